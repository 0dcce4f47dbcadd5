"""`propagate` and `sensitivity --vary`, against SciPy's distributions and closed forms."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.stats import qmc
from test_reports import HOSTILE, Page


def fit(quince, function, ranges, runs, *options, outputs="y", seed=0):
    low, high = np.array(ranges, float).T
    x = low + (high - low) * qmc.LatinHypercube(len(ranges), seed=seed).random(runs)
    names = ",".join("abcdefghij"[: len(ranges)])
    quince.write("runs.csv", f"{names},{outputs}", np.c_[x, np.transpose(function(*x.T))])
    plain = [] if "--model" in options else ["--model", "gp"]
    quince.run("fit", "runs.csv", *plain, "--outputs", outputs, *options, "-o", "model.json")


def exact(trend):
    """For a function that the trend holds, so that the model has neither error nor doubt."""
    return ["--trend", trend, "--length-scale", 3, "--variance", 1e-10, "--noise", 0]


def fit_plane(quince, function, ranges):
    fit(quince, function, ranges, 40, *exact("linear"))


def repeated(flag, *values):
    return [word for value in values for word in (flag, value)]


def holds(record, key, truth, slack=0.0):
    """Whether the truth is within the interval, made half as wide again."""
    value, lower, upper = (np.array(record[key + end]) for end in ("", "_lower", "_upper"))
    return value - 1.5 * (value - lower) - slack <= truth <= value + 1.5 * (upper - value) + slack


@pytest.mark.parametrize(
    ("text", "law"),
    [
        ("normal:5,2", stats.norm(5, 2)),
        ("lognormal:5,2", stats.lognorm(np.sqrt(np.log(1.16)), scale=5 / np.sqrt(1.16))),
        ("uniform:2,7", stats.uniform(2, 5)),
        ("triangular:1,2,6", stats.triang(0.2, 1, 5)),
        ("weibull:1.5,4", stats.weibull_min(1.5, scale=4)),
        ("gumbel:3,2", stats.gumbel_r(3, 2)),
        ("beta:2,5,1,9", stats.beta(2, 5, 1, 8)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_distribution_is_scipys_far_into_its_tails(quince, text, law):
    fit_plane(quince, lambda a, b: a, [(-10, 40), (0, 1)])
    events = repeated("--event", f"y > {law.isf(1e-5)}", f"y > {law.ppf(1e-4)}")
    result = quince.json("propagate", "model.json", "--vary", f"a={text}", *events)
    (y,) = result["outputs"]
    assert (y["mean"], y["sd"]) == pytest.approx((law.mean(), law.std()), rel=2e-3)
    levels = np.array(list(y["quantiles"]), float)
    assert list(y["quantiles"].values()) == pytest.approx(law.ppf(levels), abs=0.005 * law.std())
    assert result["events"][0]["probability"] == pytest.approx(1e-5, rel=0.1)
    assert 1 - result["events"][1]["probability"] == pytest.approx(1e-4, rel=0.1)


def test_an_accurate_model_agrees_with_draws_of_the_true_function(quince):
    def function(a, b, c):
        return np.exp(a / 2) * b + np.sin(c)

    fit(quince, function, [(-2.5, 2.5), (0.3, 2.5), (0, 3)], 150)
    vary = repeated("--vary", "a=normal:0,0.5", "b=lognormal:1,0.2", "c=uniform:0,3")
    result = quince.json("propagate", "model.json", *vary, "--event", "y > 2.5 && c < 2")
    random, count = np.random.default_rng(0), 4_000_000
    c, spread = random.uniform(0, 3, count), np.sqrt(np.log(1.04))
    y = function(random.normal(0, 0.5, count), random.lognormal(-(spread**2) / 2, spread, count), c)
    (output,), (event,) = result["outputs"], result["events"]
    error, chance = 3 * y.std() / np.sqrt(count), np.mean((y > 2.5) & (c < 2))
    assert holds(output, "mean", y.mean(), error) and holds(output, "sd", y.std(), error)
    assert holds(event, "probability", chance, 3 * np.sqrt(chance / count))
    assert output["mean_upper"] - output["mean_lower"] < 0.01 * y.std()
    assert event["probability_upper"] < 1.1 * event["probability_lower"]
    for level in output["quantiles"]:
        ends = {end: output[f"quantiles{end}"][level] for end in ("", "_lower", "_upper")}
        assert holds(ends, "", np.quantile(y, float(level)), 4 * error)
    assert result["warnings"] == []


def test_probabilities_of_a_millionth_are_found_whatever_the_shape_of_the_event(quince):
    def function(*x):
        return np.sum(x, 0), np.sum(np.square(x), 0)

    fit(quince, function, [(-6, 6)] * 6, 80, *exact("quadratic"), outputs="y,z")
    edge = stats.norm.isf(5e-7) * np.sqrt(6)
    events = [
        f"y > {stats.norm.isf(1e-6) * np.sqrt(6)}",
        f"abs(y) > {edge}",
        f"y > {edge} || 1000 * a > {1000 * stats.norm.isf(5e-7)}",
        f"z >= {stats.chi2(6).isf(1e-6)}",
        f"a > {stats.norm.isf(1e-3)} && y - a < {stats.norm.ppf(1e-3) * np.sqrt(5)}",
    ]
    vary = repeated("--vary", *(f"{name}=normal:0,1" for name in "abcdef"))
    result = quince.json("propagate", "model.json", *vary, *repeated("--event", *events, "z < -9"))
    for event in result["events"][:-1]:
        assert event["probability"] == pytest.approx(1e-6, rel=0.2), event
        assert holds(event, "probability", 1e-6) and event["probability_upper"] < 2e-6, event
    assert result["events"][-1]["probability"] == 0 < result["events"][-1]["probability_upper"]


def test_the_intervals_of_poor_models_hold_the_truth_and_are_not_much_too_wide(quince):
    def function(a, b, c, d, e):
        return 10 * np.sin(np.pi * a * b) + 20 * (c - 0.5) ** 2 + 10 * d + 5 * e

    y = function(*qmc.Sobol(5, seed=0).random(2**18).T)
    vary = ["--domain", "cube:5", "--event", "y > 20", "--samples", 4096]
    rows = []
    for seed in range(20):
        fit(quince, function, [(0, 1)] * 5, 25, seed=seed)
        result = quince.json("propagate", "model.json", *vary)
        figures = result["outputs"][0] | result["events"][0]
        keys = ("mean", "sd", "probability")
        rows.append([[figures[key + end] for key in keys] for end in ("", "_lower", "_upper")])
    value, lower, upper = np.swapaxes(rows, 0, 1)
    truth = np.array([y.mean(), y.std(), np.mean(y > 20)])
    assert (((lower <= truth) & (truth <= upper)).sum(0) >= 17).all()
    assert (np.median(upper - lower, 0) / 2 < 3 * np.sqrt(((value - truth) ** 2).mean(0))).all()


def test_doubt_alone_can_make_a_rare_event_possible(quince):
    fit(quince, lambda a: np.sin(2 * a), [(-2, 2)], 9)
    result = quince.json(
        "propagate", "model.json", "--vary", "a=normal:0,0.8", "--event", "y > 1.5"
    )
    (event,) = result["events"]
    assert event["probability"] < 1e-5 < event["probability_upper"] < 0.02
    assert "beyond the runs" in result["warnings"][0] and "'a'" in result["warnings"][0]


def test_correlations_are_those_of_a_gaussian_copula(quince):
    fit_plane(quince, lambda a, b, c: a + b + c, [(-9, 9)] * 3)
    vary = repeated("--vary", "a=normal:0,1", "b=normal:1,2", "c=0.5")
    for rho in (0.6, -1):
        sd = np.sqrt(5 + 4 * rho)
        more = ["--correlation", f"a, b={rho}", "--event", f"y > {1.5 + 4 * sd}"]
        result = quince.json("propagate", "model.json", *vary, *more)
        assert result["outputs"][0]["sd"] == pytest.approx(sd, rel=2e-3)
        assert result["events"][0]["probability"] == pytest.approx(stats.norm.sf(4), rel=0.1)
    clash = repeated("--correlation", "a,b=0.9", "b,c=0.9", "a,c=-0.9")
    assert "contradict" in quince.refusal("propagate", "model.json", *clash)
    assert "fixed at" in quince.refusal(
        "propagate", "model.json", *vary, "--correlation", "a,c=0.1"
    )


def test_a_table_of_draws_is_the_distribution(quince):
    fit(quince, lambda a, b: a * b, [(0, 2), (0, 2)], 40)
    draws = np.random.default_rng(0).beta(2, 3, (300, 2)).cumsum(1)
    quince.write("draws.csv", "b,a", draws)
    y = quince.table("predict", "model.json", "draws.csv")[:, 2]
    events = repeated("--event", "y > 0.5", "y > 9")
    result = quince.json("propagate", "model.json", "--draws", "draws.csv", *events)
    (output,) = result["outputs"]
    assert (output["mean"], output["sd"]) == pytest.approx((y.mean(), y.std()), rel=1e-7)
    assert output["quantiles"]["0.95"] == pytest.approx(np.quantile(y, 0.95), rel=1e-7)
    assert result["events"][0]["probability"] == pytest.approx(np.mean(y > 0.5))
    assert "too few" in result["warnings"][-1]

    quince.write("some.csv", "a", draws[:, 1])
    result = quince.json(
        "propagate", "model.json", "--draws", "some.csv", "--vary", "b=uniform:1,2"
    )
    assert result["outputs"][0]["mean"] == pytest.approx(1.5 * draws[:, 1].mean(), rel=3e-3)


def test_inputs_that_are_not_named_are_uniform_in_a_typed_domain_or_a_polytope(quince):
    domain = ["--domain", "box:rate=1e-2..1:log,metal=steel|brass|tin"]
    quince.run("design", *domain, "-n", 45, "-o", "plan.csv")
    runs = pd.read_csv(quince.folder / "plan.csv")
    runs["load [kN]"] = np.log10(runs.rate) + 3 * (runs.metal == "tin")
    runs.to_csv(quince.folder / "runs.csv", index=False)
    quince.run("fit", "--model=gp", "runs.csv", *domain, "-o", "model.json")
    result = quince.json("propagate", "model.json", "--event", "load [kN] > -0.5 && metal != brass")
    assert result["outputs"][0]["mean"] == pytest.approx(0, abs=0.003)
    assert result["events"][0]["probability"] == pytest.approx(1 / 3 + 1 / 12, abs=0.003)
    result = quince.json("propagate", "model.json", "--vary", "metal=tin")
    assert result["outputs"][0]["mean"] == pytest.approx(2, abs=0.003)
    assert "logarithm" in quince.refusal("propagate", "model.json", "--vary", "rate=normal:0.5,0.2")
    assert "steel, brass" in quince.refusal(
        "propagate", "model.json", "--vary", "metal=uniform:0,1"
    )

    fit_plane(quince, lambda a, b, c: a + c, [(0, 1)] * 3)
    cut = ["propagate", "model.json", "--domain", "box:a=0..1,b=0..1,c=0..1", "--where", "a+b <= 1"]
    assert holds(quince.json(*cut, "--vary", "c=0.5")["outputs"][0], "mean", 1 / 3 + 0.5)
    assert "ties b to a" in quince.refusal(*cut, "--vary", "a=0.5")


def test_what_makes_no_sense_is_refused_by_name(quince):
    fit(quince, lambda a, b: a * b, [(0, 2), (0, 2)], 12)
    for option, value, named in [
        ("--vary", "a=normal:1,-2", "parameter sd of the normal distribution of 'a'"),
        ("--vary", "a=normal:1,5%", "parameter sd"),
        ("--vary", "a=normal:nan,1", "parameter mean"),
        ("--vary", "a=normal:1", "a=normal:mean,sd"),
        ("--vary", "a=lognormal:0,1", "parameter mean"),
        ("--vary", "a=uniform:2,2", "parameter high"),
        ("--vary", "a=triangular:0,3,2", "parameter mode"),
        ("--vary", "a=weibull:0,1", "parameter shape"),
        ("--vary", "a=gumbel:0,0", "parameter scale"),
        ("--vary", "a=beta:1,-1,0,1", "parameter b "),
        ("--vary", "a=gauss:0,1", "normal"),
        ("--vary", "q=1", "'q'"),
        ("--event", "y + 1", "compares nothing"),
        ("--event", "w > 1", "'w'"),
        ("--correlation", "a,b=1.5", "-1 to 1"),
        ("--quantiles", "95", "between 0 and 1"),
        ("--quantiles", "1e-7", "--samples"),
    ]:
        assert named in quince.refusal("propagate", "model.json", option, value)


def test_no_figure_depends_on_the_threads(quince, monkeypatch):
    fit(quince, lambda a, b: np.exp(a) * b, [(-4, 4), (0, 2)], 30)
    arguments = ["model.json", "--vary", "a=normal:0,0.7", "--event", "y > 30", "--samples", 8192]
    printed = set()
    for threads in "13":
        monkeypatch.setenv("OMP_NUM_THREADS", threads)
        printed.add(quince.run("propagate", *arguments, "--json").stdout)
    assert len(printed) == 1


def test_indices_under_distributions_and_of_pairs_are_the_closed_forms(quince):
    fit(quince, lambda a, b, c, d: a * b + c + d, [(-9, 9)] * 4, 40, *exact("quadratic"))
    vary = repeated("--vary", "a=normal:1,1", "b=normal:0,2", "c=uniform:0,6", "d=1")
    result = quince.json("sensitivity", "model.json", *vary, "--pairs", "--report", "r.html")
    first, total = np.array([[i["first_order"], i["total"]] for i in result["indices"]]).T
    assert first == pytest.approx(np.array([0, 4, 3, 0]) / 11, abs=0.01)
    assert total == pytest.approx(np.array([4, 8, 3, 0]) / 11, abs=0.01)
    pairs = {pair["input"] + pair["other"]: pair["second_order"] for pair in result["pairs"]}
    assert pairs == pytest.approx(dict.fromkeys(pairs, 0) | {"ab": 4 / 11}, abs=0.01)
    assert len(pairs) == 6 and 0 < result["pairs"][0]["second_order_sd"] < 0.01
    assert quince.json("sensitivity", "model.json", *vary)["indices"] == result["indices"]
    page = Page(quince.folder / "r.html")
    assert {"a with b", f"{pairs['ab']:.3f}"} <= set(page.texts)
    assert page.tags.count("polyline") == 3


def test_a_mixture_has_the_figures_of_its_predictions(quince):
    random = np.random.default_rng(0)
    x, points = random.random((30, 3)), random.random((200_000, 3))
    quince.write(
        "runs.csv", "a,b,c,y", np.c_[x, np.exp(np.sin(5 * x[:, 0] * x[:, 1]) + abs(x[:, 2] - 0.4))]
    )
    domain = ["--domain", "box:a=0..1,b=0..1,c=0..1"]
    fitted = quince.json("fit", "runs.csv", *domain, "-o", "model.json")
    assert len(fitted["outputs"][0]["members"]) > 1
    np.save(quince.folder / "points.npy", points)
    quince.run("predict", "model.json", "points.npy", "-o", "means.csv")
    means = np.loadtxt(quince.folder / "means.csv", delimiter=",", skiprows=1, usecols=3)
    (y,) = quince.json("propagate", "model.json", "--quantiles", "0.01,0.5,0.99")["outputs"]
    expected = [means.mean(), means.std(), *np.quantile(means, [0.01, 0.5, 0.99])]
    assert [y["mean"], y["sd"], *y["quantiles"].values()] == pytest.approx(expected, rel=0.008)


def test_whole_numbers_under_a_tight_sum_are_equally_likely(quince):
    """Of the C(28, 8) ways to share at most 20 among eight, 2 in 7 give the first nothing."""
    names = "abcdefgh"
    box = "box:" + ",".join(f"{name}=0..20:int" for name in names)
    domain = ["--domain", box, "--where", "+".join(names) + "<=20"]
    quince.run("design", *domain, "--method", "random", "-n", 2000, "-o", "x.csv")
    x = np.loadtxt(quince.folder / "x.csv", delimiter=",", skiprows=1)
    assert x.sum(1).max() == 20 and np.mean(x == 0) == pytest.approx(2 / 7, abs=0.012)
    quince.write("runs.csv", ",".join(names) + ",y", np.c_[x[:40], x[:40].sum(1)])
    quince.run("fit", "runs.csv", *domain, *exact("linear"), "-o", "model.json")
    (y,) = quince.json("propagate", "model.json", "--samples", 4096)["outputs"]
    assert y["mean"] == pytest.approx(20 * 8 / 9, abs=0.1)


def test_the_report_marks_each_event_and_keeps_names_as_text(quince):
    fit(quince, lambda a, b: a + b, [(0, 1)] * 2, 12, outputs=HOSTILE)
    event = f"{HOSTILE} > 1.2"
    result = quince.json("propagate", "model.json", "--event", event, "--report", "r.html")
    page = Page(quince.folder / "r.html")
    assert f"{event}, with probability {result['events'][0]['probability']:.3g}" in page.texts
    assert HOSTILE in page.texts and page.tags.count("polyline") == 1
