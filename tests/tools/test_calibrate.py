"""`quince calibrate`, beside closed forms, quadrature and SciPy's least squares."""

import html
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, stats

FERMENTER = Path(__file__).parents[2] / "examples" / "fermenter"
T = np.linspace(0, 1, 25)
NOISE = np.random.default_rng(0).normal(size=25)
DECAY = 2 * np.exp(-3 * T) + 0.05 * NOISE
BOX = "box:a=1..4,k=1..8"
LINE = ["--domain", "box:a=-5..9,b=-9..5", "--function", "a + b * t"]

# It fails where a exceeds its third argument.
SCRIPT = """#!/bin/sh
awk -v a="$1" -v k="$2" -v most="${3:-99}" 'BEGIN { if (a > most) exit 1; print "t,y"
  for (i = 0; i <= 24; i++) printf "%.17g,%.17g\\n", i / 24, a * exp(-k * i / 24) }'
"""


def calibrate(quince, t, y, *options):
    return quince.json(
        "calibrate", "--measured", quince.write("m.csv", "t,y", np.c_[t, y]), *options
    )


def figures(found, key):
    return np.array([each[key] for each in found["parameters"]])


def causes(found):
    return {each["cause"]: each["subjects"] for each in found["verdict"]["findings"]}


def simulator(quince, *more):
    (quince.folder / "decay").write_text(SCRIPT)
    command = " ".join(["sh {here}/decay {a} {k}", *more])
    return ["--domain", BOX, "--command", command, "--along", "t"]


def quadrature(log_density, a, k):
    """The means and sds of a density on a grid."""
    grid = np.array(np.meshgrid(a, k)).reshape(2, -1)
    logs = log_density(*grid[:, :, None])
    weights = np.exp(logs - logs.max())
    means = np.average(grid, 1, weights)
    return means, np.sqrt(np.average((grid - means[:, None]) ** 2, 1, weights))


def test_a_formula_gives_the_last_column_of_numbers(quince):
    rows = "".join(f"{t},{y},{'ok' if t < 0.5 else ''}\n" for t, y in zip(T, DECAY, strict=True))
    (quince.folder / "m.csv").write_text("t,y,note\n" + rows)
    found = quince.json("calibrate", "--measured", "m.csv", *LINE)
    assert figures(found, "best")[:2] == pytest.approx(np.polyfit(T, DECAY, 1)[::-1], rel=1e-4)


def decay_posterior():
    """An sd that is uniform in its logarithm integrates to this power of the misfit."""
    return quadrature(
        lambda a, k: -12.5 * np.log(((DECAY - a * np.exp(-k * T)) ** 2).sum(1)),
        np.linspace(1.7, 2.3, 200),
        np.linspace(2.3, 3.7, 200),
    )


def assert_agrees(found, means, sds, within=0.1):
    count = len(means)
    assert (figures(found, "mean")[:count] - means) / sds == pytest.approx(0, abs=within)
    assert figures(found, "sd")[:count] == pytest.approx(sds, rel=within)


def test_a_line_has_students_posterior(quince):
    t, y = T[::2], 1 - 2 * T[::2] + 0.1 * NOISE[::2]
    found = calibrate(quince, t, y, *LINE)
    fit = stats.linregress(t, y)
    best, errors = np.array([[fit.intercept, fit.slope], [fit.intercept_stderr, fit.stderr]])
    assert figures(found, "best")[:2] == pytest.approx(best, rel=1e-7)
    assert figures(found, "standard_error")[:2] == pytest.approx(errors, rel=1e-3)
    assert_agrees(found, best, errors * stats.t(11).std())
    for key, share in (("lower", 0.025), ("upper", 0.975)):
        scores = (figures(found, key)[:2] - best) / errors
        assert scores == pytest.approx(stats.t(11).ppf(share), abs=0.25)
    assert found["verdict"]["grade"] == "good" and found["runs"] == 0


def test_the_best_fit_is_scipys(quince):
    best, covariance = optimize.curve_fit(lambda t, a, k: a * np.exp(-k * t), T, DECAY, [2, 3])
    found = calibrate(
        quince, T, DECAY, "--domain", "box:a=0.1..90,k=0.01..50:log", "--function", "a*exp(-k*t)"
    )
    assert figures(found, "best")[:2] == pytest.approx(best, rel=1e-5)
    assert figures(found, "standard_error")[:2] == pytest.approx(np.diag(covariance) ** 0.5, 1e-3)


def test_a_prior_and_known_errors_are_conjugate(quince):
    y, sd = np.array([1.2, 0.7, 1.6]), np.array([0.2, 0.4, 0.8])
    measured = quince.write("m.csv", "y,y_sd", np.c_[y, sd])
    found = quince.json(
        *("calibrate", "--measured", measured, "--domain", "box:a=-5..5,c=0..1"),
        *("--function", "a + c", "--prior", "a=normal:0.5,0.3", "--prior", "c=0.25"),
    )
    precision = 0.3**-2 + sum(sd**-2)
    mean = (0.5 / 0.3**2 + sum((y - 0.25) / sd**2)) / precision
    assert figures(found, "name").tolist() == ["a"]
    assert_agrees(found, np.array([mean]), np.array([precision**-0.5]))


@pytest.mark.parametrize("error", ["lognormal", "student"])
def test_other_errors_agree_with_quadrature(quince, error):
    y = 2 * np.exp(-3 * T + 0.1 * NOISE)
    if error == "student":
        y[[3, 17]] += 2

    def log_density(a, k):
        if error == "student":
            return stats.t.logpdf(y - a * np.exp(-k * T), 4, scale=0.1).sum(1)
        return stats.norm.logpdf(np.log(y / a) + k * T, scale=0.1).sum(1)

    options = ["--domain", BOX, "--function", "a*exp(-k*t)", "--error", error]
    found = calibrate(quince, T, y, *options, "--prior", "y_sd=0.1")
    grid = np.linspace(1.4, 2.6, 150), np.linspace(1.8, 4.2, 150)
    assert_agrees(found, *quadrature(log_density, *grid))


def test_an_outlier_is_named(quince):
    y = 1 + 0.05 * NOISE
    y[9] = 3
    found = calibrate(quince, T, y, *LINE)
    assert "outliers" in causes(found) and "line 11 of m.csv" in found["verdict"]["text"]


def test_errors_that_grow_with_the_values_are_told_from_outliers(quince):
    t = np.linspace(0, 1, 100)
    y = 2 * np.exp(-6 * t + 0.2 * np.random.default_rng(3).normal(size=100))
    options = ["--domain", BOX, "--function", "a * exp(-k * t)", "--discrepancy", "none"]
    assert "--error lognormal" in calibrate(quince, t, y, *options)["verdict"]["text"]
    assert calibrate(quince, t, y, *options, "--error", "lognormal")["verdict"]["grade"] == "good"


def test_modes_keep_their_shares(quince):
    found = calibrate(
        *(quince, T, 4 * T + 0.05 * NOISE, "--domain", "box:a=-3..3", "--function", "a^2 * t"),
        *("--prior", "a=normal:1,2"),
    )
    odds = stats.norm.pdf(2, 1, 2) / stats.norm.pdf(-2, 1, 2)
    assert [mode["point"]["a"] for mode in found["modes"]] == pytest.approx([2, -2], abs=0.02)
    assert found["modes"][0]["probability"] == pytest.approx(odds / (1 + odds), abs=0.04)
    assert "modes" in causes(found)


def test_the_verdict_names_what_the_data_leaves_open(quince):
    found = calibrate(
        *(quince, T, 2 * T + 1 + 0.02 * NOISE, "--function", "a * b * t + c + 1e-6 * d * t^2"),
        *("--domain", "box:a=0.5..3,b=0.5..3,c=1.01..2,d=0..1", "--discrepancy", "none"),
    )
    assert causes(found) == {
        "explained": ["y"],
        "combination": ["a", "b"],
        "unfixed": ["d"],
        "bound": ["c"],
    }


def test_a_bias_is_found_and_the_predictions_allow_for_it(quince):
    t = np.linspace(0, 1, 80)
    truth = 1 + t + 0.2 * np.sin(9 * t)
    y = truth + 0.03 * np.random.default_rng(1).normal(size=80)

    def held(found):
        low, high = np.array([(each["lower"], each["upper"]) for each in found["predictions"]]).T
        return np.mean((low < truth) & (truth < high)), np.mean(high - low)

    found, plain = (calibrate(quince, t, y, *LINE, "--discrepancy", w) for w in ("auto", "none"))
    assert {"unexplained", "discrepancy"} <= set(causes(found))
    assert held(found)[0] > 0.85 and held(found)[1] < 0.1
    assert figures(found, "mean")[2] == pytest.approx(0.03, rel=0.25)
    assert plain["verdict"]["grade"] == "poor" and held(plain)[0] < 0.5


def test_correlated_errors_do_not_narrow_the_posterior(quince):
    t = np.linspace(0, 1, 200)
    covariance = 0.01 * 0.85 ** abs(np.subtract.outer(*2 * [np.arange(200)]))
    design = np.c_[np.ones(200), t]
    exact = np.linalg.inv(design.T @ np.linalg.solve(covariance, design))[1, 1] ** 0.5
    errors = np.random.default_rng(0).normal(size=(7, 200)) @ np.linalg.cholesky(covariance).T
    slopes = [calibrate(quince, t, 1 + t + each, *LINE)["parameters"][1] for each in errors]
    assert max(each["standard_error"] for each in slopes) < 0.5 * exact
    assert np.mean([each["sd"] for each in slopes]) == pytest.approx(exact, rel=0.25)


def test_a_simulator_gives_the_exact_posterior_and_stops_early(quince):
    found = calibrate(quince, T, DECAY, *simulator(quince), "-n", 60)
    assert_agrees(found, *decay_posterior(), 0.15)
    assert found["runs"] < 30 and "settled" in causes(found)
    draws = np.loadtxt(quince.folder / "study" / "posterior.csv", delimiter=",", skiprows=1)
    assert draws.mean(0) == pytest.approx(figures(found, "mean"))


def test_a_small_budget_is_owned_up_to_and_can_be_raised(quince):
    options, log = simulator(quince), quince.folder / "study" / "log.jsonl"
    found = calibrate(quince, T, DECAY, *options, "-n", 6)
    assert found["runs"] == 6 and "unsettled" in causes(found)
    first = log.read_text()
    found = calibrate(quince, T, DECAY, *options, "-n", 60, "--jobs", 3)
    assert log.read_text().startswith(first) and "settled" in causes(found)
    assert_agrees(found, *decay_posterior(), 0.15)
    assert calibrate(quince, T, DECAY, *options, "-n", 60)["runs"] == found["runs"]


def test_rows_may_be_taken_out_of_a_study_and_added_where_it_has_places(quince):
    options = [*simulator(quince), "-n", 60, "--at", 0.3]
    before = calibrate(quince, T, DECAY, *options)
    after = calibrate(quince, [*T[5:], 0.3], [*DECAY[5:], 0.8], *options)
    assert len(after["predictions"]) == 21 and after["runs"] < 2 * before["runs"]
    assert figures(after, "sd")[0] > 2 * figures(before, "sd")[0]
    measured = quince.write("m.csv", "t,y", np.c_[[*T, 0.31], [*DECAY, 0.8]])
    assert "line 27 of m.csv" in quince.refusal("calibrate", "--measured", measured, *options)


def test_curves_may_run_along_dates(quince):
    (quince.folder / "m.csv").write_text("day,y,y_sd\n2020-02-29,2.0,0.1\n2020-03-02,6.0,0.1\n")
    (quince.folder / "rise").write_text('printf "day,y\\n2020-02-28,0\\n2020-03-03,%s\\n" "$1"')
    found = quince.json(
        *("calibrate", "--measured", "m.csv", "--domain", "box:a=0..20", "--along", "day"),
        *("--command", "sh {here}/rise {a}", "-n", 20),
    )
    assert_agrees(found, np.array([8]), np.array([0.1 / np.hypot(0.25, 0.75)]))


def test_a_forgotten_along_is_asked_for(quince):
    measured = quince.write("m.csv", "t,y", np.c_[T, DECAY])
    message = quince.refusal("calibrate", "--measured", measured, *simulator(quince)[:-2], "-n", 60)
    assert "--along t" in message and len(list(quince.folder.glob("study/run-*"))) <= 8


def test_data_in_other_units_is_no_mere_bias(quince):
    found = calibrate(quince, T, DECAY + 273, "--domain", BOX, "--function", "a * exp(-k * t)")
    assert found["verdict"]["grade"] == "poor" and "units" in found["verdict"]["text"]


def test_outputs_chooses_the_data_and_a_folder_gets_the_answer(quince):
    plain = calibrate(quince, T, DECAY, *LINE)
    measured = quince.write("wide.csv", "y,t,other", np.c_[DECAY, T, NOISE])
    found = quince.json("calibrate", "--measured", measured, *LINE, "--outputs", "y", "--dir", "d")
    assert found["parameters"] == plain["parameters"]
    assert {path.name for path in quince.folder.glob("d/*")} == {"posterior.csv", "report.html"}


def test_failed_runs_are_kept_away_from(quince):
    found = calibrate(quince, T, DECAY, *simulator(quince, "2.6"), "-n", 60)
    assert "NaN" in (quince.folder / "study" / "runs.csv").read_text()
    assert_agrees(found, *decay_posterior(), 0.15)


def test_a_model_of_runs_stands_for_the_simulator(quince):
    quince.run("design", "--domain", BOX + ",t=0..1", "-n", 120, "-o", "x.csv")
    quince.run("evaluate", "x.csv", "--function", "a * exp(-k * t)", "-o", "runs.csv")
    quince.run("fit", "runs.csv", "--model", "gp", "--kernel", "gaussian", "-o", "model.json")
    found = calibrate(quince, T, DECAY, "--model", "model.json", "-o", "draws.csv")
    assert_agrees(found, *decay_posterior(), 0.2)
    assert found["runs"] == 0

    spread = quince.json("propagate", "model.json", "--draws", "draws.csv", "--vary", "t=0.5")
    a, k, _ = np.loadtxt(quince.folder / "draws.csv", delimiter=",", skiprows=1).T
    # Each is the simulator's mean over the draws, to within the model's own error.
    means = [spread["outputs"][0]["mean"], found["predictions"][12]["predicted"]]
    assert means == pytest.approx([np.mean(a * np.exp(-k / 2))] * 2, abs=0.005)


def test_the_example_finds_the_parameters_that_made_its_data(quince):
    shutil.copytree(FERMENTER, quince.folder, dirs_exist_ok=True)
    found = quince.json("calibrate", "growth.toml")
    options = (FERMENTER / "growth.toml").read_text().split("\n", 2)[2]
    assert options in (FERMENTER.parents[1] / "docs" / "calibrate.md").read_text()
    truth = [0.42, 4, 0.48, 0.03, 0.15, 0.15, 0.3]
    assert max(abs(figures(found, "mean") - truth) / figures(found, "sd")) < 3
    assert {"explained", "settled"} <= set(causes(found))


def test_the_page_keeps_text_as_text_and_threads_change_nothing(quince):
    measured = quince.write("m.csv", "t,<b>y</b>", np.c_[T, DECAY])
    options = ["calibrate", "--measured", measured, *LINE, "--report", "page.html", "--json"]
    one, two = (quince.run(*options, "--threads", count).stdout for count in (1, 2))
    assert one == two and len(json.loads(one)["predictions"]) == 25
    page = (quince.folder / "page.html").read_text()
    assert "<b>y</b>_sd" in html.unescape(page) and "<b>y" not in page
    assert "residual / sd" in page and "Prior and posterior" in page


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        ("t,z\n0,1\n0.5,2\n1,3\n", [], ["'z'", "m.csv"]),
        ("t,y\n0,1\n0.5,2\n7,3\n", [], ["7", "m.csv"]),
        ("time,y\n0,1\n0.5,2\n1,3\n", [], ["no column 't'"]),
        ("t,y\n0,1\n0.5,<0.1\n1,3\n0.7,2\n", [], ["Line 3", "<0.1"]),
        ("t,y,z\n0,1,bdl\n0.5,2,bdl\n1,3,0.2\n0.7,2,bdl\n", [], ["Line 2", "'z'", "bdl"]),
        ("t,y\n0,1\n0.5,2\n1,3\n", ["--outputs", "t"], ["'t'", "--outputs"]),
        ("t,y,y_sd\n0,1,0.1\n0.5,2,0\n", [], ["'y_sd'", "line 3"]),
        ("t,y\n0,1\n0.5,0\n1,3\n", ["--error", "lognormal"], ["line 3", "logarithm"]),
        ("t,y,k\n0,1,2\n0.5,2,9\n1,3,2\n", [], ["'k'", "line 3", "range"]),
        ("t,y\n0,1\n1,2\n", [], ["2 values for 2 parameters"]),
        ("t,y\n0,1\n0.5,2\n1,3\n", ["--prior", "kk=normal:1,1"], ["'kk'"]),
        ("t,y\n0,1\n0.5,2\n1,3\n", ["--prior", "k=uniform:20,30"], ["prior of 'k'", "range"]),
    ],
)
def test_bad_input_is_refused_before_the_budget_is_spent(quince, table, options, words):
    (quince.folder / "m.csv").write_text(table)
    message = quince.refusal(
        "calibrate", "--measured", "m.csv", *simulator(quince), "-n", 60, *options
    )
    assert [word for word in words if word not in message] == [], message
    assert len(list(quince.folder.glob("study/run-*"))) <= 8
