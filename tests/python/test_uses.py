"""Optimising, propagating and exporting give what the command does."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import quince

pytestmark = pytest.mark.filterwarnings("ignore::quince.QuinceWarning")


@pytest.fixture
def model(runs, box):
    runs["cost"] = runs.t * runs.p
    fitted = quince.GaussianProcess(domain=box).fit(runs[["t", "p"]], runs[["flow", "cost"]])
    fitted.save("model.json")
    return fitted


def test_propagate_and_sensitivity_are_the_commands(model, command):
    vary = {"t": "normal:350,8", "p": "uniform:2,4"}
    flags = ["model.json", "--vary", "t=normal:350,8", "--vary", "p=uniform:2,4", "--samples", 2048]
    options = {"event": "flow < -3", "correlation": {("t", "p"): 0.5}, "samples": 2048}
    result = quince.propagate(model, vary, **options, report="python.html")
    more = ["--event", "flow < -3", "--correlation", "t,p=0.5", "--report", "command.html"]
    assert result == command.json("propagate", *flags, *more)
    assert Path("python.html").read_text() == Path("command.html").read_text()
    frame = quince.propagate(model, vary, **options, as_frame=True).set_index(["name", "figure"])
    assert frame.upper["flow < -3", "probability"] == result.events[0].probability_upper
    assert frame.lower["cost", "quantile 0.05"] == result.outputs[1].quantiles_lower["0.05"]

    indices = quince.sensitivity(model, vary=vary, pairs=True, samples=2048)
    assert indices == command.json("sensitivity", *flags, "--pairs")


def test_draws_are_a_frame_or_an_array(model, runs):
    expected = model.predict(runs[["t", "p"]]).mean(0)
    for draws in (runs[["p", "t"]], runs[["t", "p"]].to_numpy()):
        outputs = quince.propagate(model, draws=draws).outputs
        assert [output.mean for output in outputs] == pytest.approx(expected)
    with pytest.raises(quince.Error, match="parameter sd"):
        quince.propagate(model, "t=normal:350,0")


def test_optimize_gives_arrays_or_the_commands_table(model, command):
    goals = {"maximize": "flow", "subject_to": "cost <= 1000", "fix": {"p": 3}}
    flags = ["--maximize", "flow", "--subject-to", "cost <= 1000", "--fix", "p=3"]
    frame = quince.optimize(model, **goals, as_frame=True)
    printed = command.frame("optimize", "model.json", *flags)
    pd.testing.assert_frame_equal(frame, printed, check_dtype=False)
    front = quince.optimize(model, maximize="flow", minimize="cost", n=15)
    assert front.points.shape == (15, 2)
    assert np.array([front.mean, front.sd]) == pytest.approx(
        np.array(model.predict(front.points, return_std=True))
    )
    with pytest.warns(quince.QuinceWarning, match="edge of the data"):
        quince.optimize(model, minimize="cost")


@pytest.mark.parametrize("ending", ["c", "py", "html"])
def test_export_model_writes_the_commands_file(model, command, ending):
    command.run("export", "model.json", "-o", f"model.{ending}")
    expected = Path(f"model.{ending}").read_bytes()
    Path(f"model.{ending}").unlink()
    quince.export_model(model, Path(f"model.{ending}"))
    assert Path(f"model.{ending}").read_bytes() == expected


def test_in_a_notebook_a_model_shows_its_report_and_styles_nothing_else(model):
    assert quince.GaussianProcess()._repr_html_() is None
    shown = model._repr_html_()
    assert "<h2>flow</h2>" in shown and "<svg" in shown and "<body" not in shown
    rules = re.findall(r"([^{}]+)\{", re.search("<style>(.*)</style>", shown, re.DOTALL)[1])
    assert rules and all(s.strip().startswith(".quince") for r in rules for s in r.split(","))
