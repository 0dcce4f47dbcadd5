"""Every use of a model says where its runs cannot vouch for it, and no goal depends on a scale."""

import io

import numpy as np
import pandas as pd
import pytest

SQUARE = ["--domain", "box:a=0..1,b=0..1"]


def fitted(quince, function, n=60, domain=SQUARE, *options):
    x = quince.table("design", *domain, "-n", n)
    y = np.atleast_2d(function(*x.T))
    names = ["y", "z"][: len(y)]
    header = ",".join([*"abc"[: x.shape[1]], *names])
    data = quince.write("runs.csv", header, np.c_[x, y.T])
    quince.run("fit", data, *domain, "--outputs", ",".join(names), *options, "-o", "m.json")
    return "m.json"


def frame(result):
    return pd.read_csv(io.StringIO(result.stdout))


def test_places_where_runs_failed_are_counted_and_kept_out_of(quince):
    model = fitted(quince, lambda a, b: np.where(a > 0.7, np.nan, (a - 0.9) ** 2 + (b - 0.5) ** 2))
    queries = quince.write("q.csv", "a,b", [[0.2, 0.5], [0.95, 0.5], [0.4, 0.1]])
    assert (
        "where runs failed: 1 of 3, the first on line 3"
        in quince.run("predict", model, queries).stderr
    )
    said = quince.json("propagate", model, "--event", "y < 0.01")["warnings"]
    shares = [float(text.split(", ")[1].split("%")[0]) for text in said if "failed" in text]
    assert shares == pytest.approx([30, 100], abs=5)
    assert "where runs failed" in quince.run("sensitivity", model).stderr
    best = quince.run("optimize", model, "--minimize", "y")
    assert 0.6 < frame(best).a[0] < 0.75 and "keeps out" in best.stderr
    assert "only where runs failed" in quince.refusal(
        "optimize", model, "--minimize=y", "--fix=a=0.95"
    )


def test_the_input_that_lies_beyond_the_runs_is_named(quince):
    model = fitted(quince, lambda a, b: b / a, 30, ["--domain", "box:a=1|2|8,b=0..1"])
    queries = quince.write("q.csv", "a,b", [[0.95, 0.5]])
    for job in (
        ["predict", model, queries],
        ["propagate", model, "--vary", "a=normal:1,0.02"],
        ["sensitivity", model, "--vary", "a=uniform:0.9,3"],
        ["suggest", model, "--maximize", "y", "--domain", "box:a=0.8..0.9,b=0.2..0.8"],
    ):
        said = quince.run(*job).stderr
        assert "'a' (its runs span 1 to 8)" in said and "'b'" not in said


def test_suggest_says_when_the_model_rules_a_bound_out(quince):
    suggest = ["suggest", fitted(quince, lambda a, b: a + b, 20), "--minimize=y", "--subject-to"]
    assert "rules out" in quince.run(*suggest, "y >= 3").stderr
    assert "rules out" not in quince.run(*suggest, "y >= 1.95").stderr


@pytest.mark.parametrize("goals", [["--minimize=y"], ["--minimize=y", "--maximize=a"]])
def test_suggest_says_so_under_scatter_too(quince, goals):
    model = fitted(quince, lambda a, b: a + b, 20)
    suggest = ["suggest", model, *goals, "--scatter=a=0.05", "--subject-to"]
    assert "rules out" in quince.run(*suggest, "P(y > 100) >= 0.5").stderr
    assert "the closest has mean(y) = 2." in quince.run(*suggest, "y >= 3").stderr
    assert "rules out" not in quince.run(*suggest, "P(y > 1.9) >= 0.5").stderr


def test_suggest_says_so_if_the_scatter_is_less_than_the_model_s_doubt(quince):
    model = fitted(quince, lambda a, b: np.sin(5 * a) + b, 12)
    suggest = ["suggest", model, "--minimize=y", "--scatter=a=1e-4", "--subject-to"]
    assert "rules out" in quince.run(*suggest, "P(y > 100) >= 0.5").stderr
    assert "rules out" not in quince.run(*suggest, "P(y > 1.9) >= 0.5").stderr


def test_an_idle_input_lies_beyond_no_run(quince):
    domain = ["--domain", "box:t=0..1,h=1..2", "--active", "h: t > 0.5"]
    quince.run("run", *domain, "--function=t + (t > 0.5) * h", "-n", 20, "--dir", "study")
    optimize = ["optimize", "study/model.json", "--minimize=y", "--scatter=h=0.1", "--fix"]
    assert "beyond the runs" not in quince.run(*optimize, "t=0.2").stderr
    assert "beyond the runs in 'h'" in quince.run(*optimize, "t=0.8").stderr


def test_an_optimum_and_its_bound_hold_among_many_decades(quince):
    def outputs(a, b):
        return np.exp([90 * ((a - 0.3) ** 2 + (b - 0.4) ** 2), 60 * (b - 0.2)])

    model = fitted(quince, outputs, 40, SQUARE, "--log-output", "--kernel", "gaussian")
    free = frame(quince.run("optimize", model, "--minimize=y")).loc[0]
    assert (free.a, free.b, free.y_mean) == pytest.approx((0.3, 0.4, 1), abs=0.01)
    held = frame(quince.run("optimize", model, "--minimize=y", "--subject-to=z <= 1")).loc[0]
    assert (held.a, held.b) == pytest.approx((0.3, 0.2), abs=0.01) and held.z_mean <= 1


def test_only_inputs_that_matter_may_be_better_further_out(quince):
    model = fitted(quince, lambda a, b: a + 1e-4 * b, 20)
    said = quince.run("optimize", model, "--minimize=y").stderr
    assert "'a'" in said and "'b'" not in said


@pytest.mark.parametrize("penalty", ["1e5", "1e30", "1e4 * (2 + a)"])
def test_a_penalty_does_not_flatten_the_rest(quince, penalty):
    function = f"a - b > 0.3 ? {penalty} : sin(3 * a - 1)^2 + (b - 0.7)^2"
    runs = quince.table("run", *SQUARE, "--function", function, "-n", 28, "--minimize=y", "-o", "-")
    assert runs[:, 2].min() < 1e-5 and (runs[14:, 2] > 9).mean() < 0.3


@pytest.mark.parametrize(
    ("wobble", "is_noisy"), [("{a} * 9e4 + {b} * 7e4", False), ("{run}^2", True)]
)
def test_a_simulator_is_noisy_only_if_a_repeated_run_differs(quince, wobble, is_noisy):
    command = f"awk 'BEGIN {{ print ({{a}} - 0.4)^2 + ({{b}} - 0.5)^2 + 0.05 * sin({wobble}) }}'"
    result = quince.run("run", *SQUARE, "-n", 30, "--command", command, "--minimize", "y")
    runs, best = (pd.read_csv(quince.folder / "study" / name) for name in ("runs.csv", "best.csv"))
    assert ("judged by the model" in result.stdout) == is_noisy
    assert runs.duplicated(["a", "b"]).any()
    assert is_noisy or (best.y[0] == runs.y.min() and runs.duplicated().sum() == 1)


def test_a_comparison_gives_the_orders_that_theory_does(quince):
    line = ["compare", "--function", "sin(3 * x1)", "--domain", "cube:1", "--designs", "grid"]
    options = ["-n", "50,200", "--models", "nearest,rbf", "--kernels", "linear"]
    rows = quince.json(*line, *options)["rows"]
    assert [row["error_order"] for row in rows[:2]] == [None, None]
    assert [row["error_order"] for row in rows[2:]] == pytest.approx([1, 2], abs=0.1)
    assert rows[3]["condition_order"] == pytest.approx(2, abs=0.1) and rows[3]["solver"] == "dense"
    assert "rbf (local)" in quince.run(*line, *options, "--solver", "local").stdout
