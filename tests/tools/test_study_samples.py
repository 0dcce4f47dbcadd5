"""Studies that earlier releases saved must go on with all that they hold. Never remake a sample."""

import json
import shlex
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

SAMPLES = Path(__file__).parents[1] / "studies" / "samples"
# Release 0.1.0 wrote these.
COMPARISONS = {
    "simplex": "--function x1*x2 --domain simplex:3",
    "polytope": "--function x1*x2 --domain cube:2 --where x1+x2<1",
    "whole": "--function a*b --domain box:a=1..9,b=1..20:int --where a+b<20",
}


@pytest.mark.parametrize("kind", COMPARISONS)
def test_a_comparison_keeps_its_fits_and_refuses_other_settings(quince, kind):
    shutil.copy(SAMPLES / f"{kind}.jsonl", quince.folder / "kept")
    figures = json.loads((quince.folder / "kept").read_text().splitlines()[1])["figures"]
    settings = ["--designs", "random", "-n", 8, "--test-points", 50, "--resume", "kept"]
    other = shlex.split(COMPARISONS[kind].replace("*", "+"))
    assert "function or data" in quince.refusal("compare", *other, *settings)
    same = ["compare", *shlex.split(COMPARISONS[kind]), *settings]
    assert "settings: noise" in quince.refusal(*same, "--noise", "varying")
    for _ in range(2):
        (row,) = quince.json(*same)["rows"]
        assert {row["rmse"], row["seconds"]} <= set(map(float, figures))


def test_a_study_goes_on_from_its_runs(quince):
    shutil.copytree(SAMPLES / "run", quince.folder, dirs_exist_ok=True)
    study = quince.folder / "study"
    before = {name: (study / name).read_text() for name in ("runs.csv", "log.jsonl")}
    quince.run("predict", study / "model.json", study / "runs.csv", "-o", "now.csv")
    now, then = (pd.read_csv(quince.folder / name) for name in ("now.csv", "predicted.csv"))
    pd.testing.assert_frame_equal(now, then, rtol=1e-5, atol=1e-6)

    quince.run("run", "study.toml", "-n", 16)
    for name, text in before.items():
        assert (study / name).read_text().startswith(text)
        assert (study / name).read_text().count("\n") == text.count("\n") + 2
    assert sorted(path.name for path in study.glob("run-*")) == ["run-0015", "run-0016"]


def grows_by_resuming(quince, sample, *command):
    """Gives the study's runs before and after, and what was printed. The log must only grow."""
    shutil.copytree(SAMPLES / sample, quince.folder, dirs_exist_ok=True)
    study = quince.folder / "study"
    log, before = (study / "log.jsonl").read_text(), pd.read_csv(study / "runs.csv")
    # The record has a digest of the shell, which differs between systems.
    result = quince.run(*command, "--same-simulator")
    assert (study / "log.jsonl").read_text().startswith(log)
    after = pd.read_csv(study / "runs.csv")
    pd.testing.assert_frame_equal(after[: len(before)], before)
    return before, after, result.stdout


def test_a_study_of_curves_keeps_its_times_and_its_failures(quince):
    before, after, _ = grows_by_resuming(quince, "curves", "run", "study.toml", "-n", 14)
    assert len(before) == 12 and len(after) == 14 and before["y@2"].isna().any()
    new = after[12:].dropna()
    assert new["y@2"].values == pytest.approx(new.a * np.exp(-2 * new.k), rel=1e-5)


def test_a_calibration_finds_the_true_parameters_from_its_runs(quince):
    command = ["calibrate", "study.toml", "-n", 30, "--json"]
    before, after, printed = grows_by_resuming(quince, "calibration", *command)
    result = json.loads(printed)
    assert len(before) == 10 and result["runs"] == len(after)
    assert [found["best"] for found in result["parameters"][:2]] == pytest.approx(
        [3, 0.4], rel=0.01
    )
