"""Goals as formulas and as figures over scatter, against answers that are known in closed form."""

import csv
import io
from statistics import NormalDist

import numpy as np
import pytest

NORMAL = NormalDist()


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def best_of(quince, *arguments):
    (row,) = rows_of(quince.run("optimize", *arguments).stdout)
    return {name: float(cell) for name, cell in row.items()}


def fitted(quince, domain, function, n=30):
    quince.run("design", "--domain", domain, "-n", n, "-o", "x.csv")
    quince.run("evaluate", "x.csv", "--function", function, "-o", "runs.csv")
    quince.run("fit", "runs.csv", "--domain", domain, "--trend", "linear", "-o", "m.json")
    return "m.json"


def test_a_goal_and_a_bound_may_be_formulas_of_inputs_and_outputs(quince):
    model = fitted(quince, "box:a=1..4,b=1..4", "a + 2 * b")
    best = best_of(quince, model, "--maximize", "a * b", "--subject-to", "y / 2 <= 3")
    assert (best["a"], best["b"], best["a * b"]) == pytest.approx((3, 1.5, 4.5), rel=2e-3)
    target = best_of(quince, model, "--minimize", "abs(y - 7)", "--fix", "a=2")
    assert target["b"] == pytest.approx(2.5, rel=1e-3)


@pytest.mark.parametrize("chance", [1e-2, 1e-6])
def test_a_bound_on_a_chance_keeps_the_design_away_from_failure(quince, chance):
    model = fitted(quince, "box:t=0..10,load=0..6", "load - t")
    figure = "P(y > 0)"
    varied = ["--scatter", "t=0.3", "--vary", "load=normal:3,0.4"]
    best = best_of(
        quince, model, *varied, "--minimize", "t", "--subject-to", f"{figure} <= {chance}"
    )
    assert best["t"] == pytest.approx(3 - 0.5 * NORMAL.inv_cdf(chance), rel=3e-3)
    assert best["load"] == pytest.approx(3)
    assert best[f"{figure}_lower"] <= best[figure] <= best[f"{figure}_upper"]
    assert best[figure] == pytest.approx(chance, rel=0.1)


def test_a_quantile_allows_for_a_scatter_in_percent(quince):
    model = fitted(quince, "box:t=1..10,b=0..1", "2 * t + b")
    bound = "quantile(y, 0.95) <= 12"
    goals = ["--maximize", "t", "--subject-to", bound, "--fix", "b=0"]
    best = best_of(quince, model, "--scatter", "t=5%", *goals)
    assert best["t"] == pytest.approx(6 / (1 + 0.05 * NORMAL.inv_cdf(0.95)), rel=3e-3)


def test_scatter_prefers_a_wide_valley_to_a_deeper_narrow_one(quince):
    valleys = "-1.2 * exp(-((t - 2) / 0.4)^2) - exp(-((t - 7) / 1.5)^2)"
    model = fitted(quince, "box:t=0..10", valleys, 60)
    assert best_of(quince, model, "--minimize", "y")["t"] == pytest.approx(2, abs=0.02)
    robust = best_of(quince, model, "--minimize", "mean(y)", "--scatter", "t=0.5")
    assert robust["t"] == pytest.approx(7, abs=0.05)
    assert robust["mean(y)"] == pytest.approx(-1.5 / np.sqrt(1.5**2 + 2 * 0.5**2), rel=5e-3)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--minimize", "y + z"], "'z'"),
        (["--minimize", "sd(y)"], "--scatter"),
        (["--minimize", "y", "--scatter", "a=-1"], "sd above 0"),
        (["--minimize", "y", "--scatter", "c=1"], "'c'"),
        (["--minimize", "y", "--scatter", "a=1", "--vary", "a=normal:2,1"], "named twice"),
        (["--minimize", "quantile(y, 2)", "--scatter", "a=0.1"], "quantile"),
        (["--minimize", "mean(sd(y))", "--scatter", "a=0.1"], "sd"),
    ],
)
def test_goals_that_mean_nothing_are_refused(quince, options, words):
    model = fitted(quince, "box:a=1..4,b=1..4", "a + 2 * b", 10)
    assert words in quince.refusal("optimize", model, *options)


def test_run_goes_beyond_the_edge_where_the_scatter_reaches(quince):
    study = ["--domain", "box:t=1..3", "--function", "exp(t)", "-n", 20, "--dir", "s"]
    quince.run("run", *study, "--scatter", "t=0.3", "--maximize", "mean(y)")
    (best,) = rows_of((quince.folder / "s" / "best.csv").read_text())
    assert float(best["t"]) == pytest.approx(3)
    assert float(best["mean(y)"]) == pytest.approx(np.exp(3 + 0.3**2 / 2), rel=5e-3)
    runs = rows_of((quince.folder / "s" / "runs.csv").read_text())
    assert max(float(run["t"]) for run in runs) > 3.3
    assert "mean(y)" in (quince.folder / "s" / "report.html").read_text()


def test_a_study_that_has_no_safe_design_does_not_call_that_settled(quince):
    study = ["--domain", "box:t=1..3", "--function", "t", "-n", 16, "--scatter", "t=0.3"]
    said = quince.run("run", *study, "--minimize", "t", "--subject-to", "P(y < 2.9) <= 0.01").stdout
    assert "16 of 16 runs" in said
    assert "No point was found" in said


def test_steps_limit_the_choice_and_not_how_it_comes_out(quince):
    study = ["--domain", "box:t=1..3:step=0.5", "--function", "sin(2 * t)", "-n", 30, "--dir", "s"]
    for _ in range(2):
        quince.run("run", *study, "--scatter", "t=0.2", "--maximize", "mean(y)")
    (best,) = rows_of((quince.folder / "s" / "best.csv").read_text())
    assert float(best["t"]) == 1
    assert float(best["mean(y)"]) == pytest.approx(np.sin(2) * np.exp(-2 * 0.2**2), rel=2e-3)
    t, y = np.loadtxt(quince.folder / "s" / "runs.csv", delimiter=",", skiprows=1).T
    assert y == pytest.approx(np.sin(2 * t))
    assert t.min() < 0.9
    assert len(t) < 25


def test_the_runs_for_an_event_keep_away_from_failed_ones(quince):
    varied = ["--vary", "a=normal:1,0.5", "--vary", "b=normal:0,1", "--event", "y < -1.5"]
    quince.run("run", "--function", "sqrt(a) + b", *varied, "-n", 40, "--dir", "s")
    y = np.loadtxt(quince.folder / "s" / "runs.csv", delimiter=",", skiprows=1, usecols=2)
    assert np.isnan(y).sum() <= 8
    assert (abs(y + 1.5) < 0.2).sum() >= 5


BAR = """BEGIN { d = {d}; h = {h}; is_steel = "{metal}" == "steel"
  if (d < 1.3 && h > 7) exit 1
  stress = (is_steel ? 400 : 640) * {F} / (d * h * h)
  print "stress = " stress
  printf "life = %.5e\\n", 1e7 * (50 / stress) ^ 5
  print "mass = " d * h * (is_steel ? 7.8 : 2.7) }
"""


def test_a_study_tests_the_edge_of_its_failed_runs_before_it_stops(quince):
    (quince.folder / "bar.awk").write_text(BAR)
    study = ["--domain", "box:d=1..5:step=0.25,h=2..8,metal=steel|alu", "-n", 50]
    study += ["--command", "awk -f bar.awk", "--template", "bar.awk"]
    study += ["--result=stress", "--result=life", "--result=mass"]
    study += ["--scatter", "d=0.05", "--scatter", "h=2%", "--vary", "F=lognormal:10,0.15"]
    quince.run("run", *study, "--minimize", "mass", "--subject-to", "P(life < 1e6) <= 1e-3")
    (best,) = rows_of((quince.folder / "study/best.csv").read_text())
    # By quadrature, the lightest bar has d = 1.5 and h = 7.9975, and the next has d = 1.75.
    assert float(best["d"]) <= 1.75
    assert float(best["mean(mass)"]) == pytest.approx(
        32.39 if float(best["d"]) == 1.5 else 34.82, rel=1e-3
    )


def test_run_finds_the_probability_of_an_event(quince):
    varied = ["--vary", "r=lognormal:5,0.5", "--vary", "s=lognormal:3,0.4", "--event", "y > 1"]
    quince.run("run", "--function", "s / r", *varied, "-n", 25, "--dir", "s")
    (event,) = quince.json("propagate", "s/model.json", *varied)["events"]
    variances = np.log1p(np.array([0.5 / 5, 0.4 / 3]) ** 2)
    gap = np.log(5 / 3) - (variances[0] - variances[1]) / 2
    assert event["probability"] == pytest.approx(
        NORMAL.cdf(-gap / np.sqrt(variances.sum())), rel=0.05
    )


def test_a_model_that_is_sure_of_an_event_is_still_tested_at_its_boundary(quince):
    varied = ["--vary", "a=normal:0,1", "--vary", "b=normal:0,1", "--event", "y > 5.5"]
    quince.run("run", "--function", "a + 0.1 * b", *varied, "-n", 40, "--dir", "s")
    y = np.loadtxt(quince.folder / "s" / "runs.csv", delimiter=",", skiprows=1, usecols=2)
    assert abs(y - 5.5).min() < 0.1
    assert len(y) < 25


def test_the_likeliest_failure_of_a_plane_is_its_nearest_point(quince):
    model = fitted(quince, "box:a=-6..6,b=-6..6", "3 * a + 4 * b")
    varied = ["--vary", "a=normal:0,1", "--vary", "b=normal:0,1"]
    (event,) = quince.json("propagate", model, *varied, "--event", "y > 15")["events"]
    assert [part["value"] for part in event["likeliest"]] == pytest.approx([1.8, 2.4], abs=0.02)
    assert [part["share"] for part in event["likeliest"]] == pytest.approx([0.36, 0.64], abs=0.01)


def test_a_distribution_may_be_cut_off(quince):
    model = fitted(quince, "box:a=-6..6,b=0..1", "a + b", 10)
    varied = ["--vary", "a=normal:0,1:0..", "--vary", "b=0"]
    found = quince.json("propagate", model, *varied, "--event", "y > 2")
    assert found["outputs"][0]["mean"] == pytest.approx(np.sqrt(2 / np.pi), rel=2e-3)
    assert found["events"][0]["probability"] == pytest.approx(2 * NORMAL.cdf(-2), rel=0.02)
    assert "no values" in quince.refusal("propagate", model, "--vary", "a=uniform:0,1:2..3")


def test_run_stops_when_nothing_can_change_its_answer(quince):
    study = ["--domain", "box:a=0..1,b=0..1", "--function", "3 * a - b", "-n", 60, "--dir", "s"]
    quince.run("run", *study, "--minimize", "y")
    runs = np.loadtxt(quince.folder / "s" / "runs.csv", delimiter=",", skiprows=1, usecols=2)
    assert runs.min() == -1
    assert len(runs) < 30


def test_a_plain_name_may_be_quoted(quince):
    domain = ["--domain", "box:x=0..1,kind=y|z"]
    function = "(x - 0.3)^2 + 2 + (kind == y)"
    goals = ["--minimize", "2 * 'y' - 1 + 5 * ('kind' == 'y')", "--subject-to", '`y` * "x" <= 9']
    quince.run("run", *domain, "--function", function, *goals, "-n", 12, "--dir", "study")
    printed = quince.run("optimize", "study/model.json", *goals).stdout
    x, kind = printed.splitlines()[1].split(",")[:2]
    assert (float(x), kind) == (pytest.approx(0.3, abs=0.02), "z")
