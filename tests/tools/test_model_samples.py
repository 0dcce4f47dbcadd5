"""Model files that earlier releases wrote must load, and predict what they did then.

Never remake a sample. To add a kind, add it to its table and run this file, with $QUINCE set.
"""

import os
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

SAMPLES = Path(__file__).parents[1] / "models" / "samples"
KINDS = {
    "gp": "--outputs y,z --trend linear --noise 1e-4",
    "rbf": "--model rbf --kernel inverse-multiquadric --length-scale 0.5,40",
    "sum": "--kernel matern32+gaussian --noise 1e-4",
    "polyharmonic": "--model rbf --kernel thin-plate",
    "gradients": "--gradients gradients.csv --length-scale 0.3,30",
    "log-output": "--log-output --noise 1e-4",
    "categories": "--inputs a,b,alloy --outputs z --noise 1e-4",
    "sparse": "--kernel wendland2 --solver sparse --length-scale 0.6,60",
    "local-gp": "--solver local --neighbors 8 --noise 1e-4",
    "local-rbf": "--model rbf --kernel cubic --solver local --neighbors 12",
    # Format 2.
    "typed": "--domain box:a=0..1,b=0..360:periodic,alloy=tin|iron --where a+b<300 --noise 1e-4",
    "bounded": "--output-bounds 1..3.8 --noise 1e-4",
    "mixture": "--model auto",
    "varying-noise": "--noise varying",
    "levels": "--low-fidelity cheap.csv",
    "curve": "--outputs y,z --curve",
    # Format 3.
    "global-gp": "--solver global --noise 1e-4",
    "global-rbf": "--model rbf --kernel thin-plate --solver global",
}
# Also of format 3, from a sheet with units, a failed run and a pending one.
SHEET_KINDS = {
    "grouped": "--outputs y --inputs a,b --group batch --failed=-1",
    "pass-fail": "--outputs gel --inputs a,b",
    "globe": "--outputs y --inputs a,b --lonlat b,a --model gp --noise 1e-4 --failed=-1",
    "conditional": "--outputs y --domain box:a=0..1:step=0.001,b=0..100,alloy=tin|iron "
    "--active b:alloy==tin --failed=-1",
}


def truth(a, b):
    return 2 + np.sin(4 * a) + (b / 100) ** 2


@pytest.mark.parametrize("kind", KINDS)
def test_a_sample_predicts_as_when_it_was_written(quince, kind):
    model, queries = SAMPLES / f"{kind}.json", SAMPLES / "queries.csv"
    lines = quince.run("predict", model, queries, "--gradient").stdout.splitlines()
    now = np.genfromtxt(lines, delimiter=",", names=True)
    then = np.genfromtxt(SAMPLES / f"{kind}.csv", delimiter=",", names=True)
    assert now.dtype.names == then.dtype.names
    for name in then.dtype.names[3:]:
        np.testing.assert_allclose(now[name], then[name], rtol=1e-7, atol=1e-9, err_msg=name)
    if kind != "categories":
        np.testing.assert_allclose(now["y_mean"], truth(now["a"], now["b"]), atol=0.3)


@pytest.mark.parametrize("kind", [kind for kind in KINDS if not kind.startswith("global")])
def test_a_sample_of_an_older_format_shows_its_own_scores_as_its_validation(quince, kind):
    output = quince.json("inspect", SAMPLES / f"{kind}.json")["outputs"][0]
    assert output["validation"]["rmse"] == (output["refitted"] or output["loo"])["rmse"]


@pytest.mark.parametrize("kind", SHEET_KINDS)
def test_a_sample_of_a_sheet_predicts_as_when_it_was_written(quince, kind):
    model = SAMPLES / f"{kind}.json"
    quince.run("predict", model, SAMPLES / "queries.csv", "-o", "now.csv")
    now, then = pd.read_csv(quince.folder / "now.csv"), pd.read_csv(model.with_suffix(".csv"))
    pd.testing.assert_frame_equal(now, then, rtol=1e-5, atol=1e-7)


def add_missing_samples(folder):
    a, b = (np.random.default_rng(0).random((30, 2)) * [1, 100]).round(3).T
    rows = [
        f"{a[i]},{b[i]},{truth(a[i], b[i]):.8f},{a[i] + i % 2:.3f},{('tin', 'iron')[i % 2]}\n"
        for i in range(len(a))
    ]
    (folder / "data.csv").write_text("a,b,y,z,alloy\n" + "".join(rows))
    slopes = np.column_stack([4 * np.cos(4 * a), b / 5000])
    np.savetxt(folder / "gradients.csv", slopes, delimiter=",", header="y_d_a,y_d_b")
    more = np.random.default_rng(1).random((40, 2)).round(3) * [1, 100]
    cheap = np.column_stack([more, 0.8 * truth(*more.T) + 0.02 * np.sin(1e4 * more[:, 0])])
    np.savetxt(folder / "cheap.csv", cheap, "%.6f", ",", header="a,b,y", comments="")
    noisy = truth(a, b) + 0.1 * (a + 0.1) * np.random.default_rng(2).normal(size=(4, len(a)))
    replicates = np.column_stack([np.tile(a, 4), np.tile(b, 4), noisy.ravel()])
    np.savetxt(folder / "noisy.csv", replicates, "%.6f", ",", header="a,b,y", comments="")
    sheet = pd.read_csv(folder / "data.csv").drop(columns="z")
    sheet["y"] = noisy[0].round(3)
    sheet = sheet.assign(batch=sheet.index // 5, gel=np.where(sheet.y > 2.6, "pass", "fail"))
    units, unfinished = "deg,deg,MPa,,,\n", "0.5,5,-1,tin,6,fail\n0.9,95,,iron,6,\n"
    header, rows = sheet.to_csv(index=False).split("\n", 1)
    (folder / "sheet.csv").write_text(f"{header}\n{units}{rows}{unfinished}")
    program = os.path.abspath(os.environ["QUINCE"])
    for kind, options in (KINDS | SHEET_KINDS).items():
        model = SAMPLES.resolve() / f"{kind}.json"
        if model.exists():
            continue
        outputs = [] if "--outputs" in options else ["--outputs", "y"]
        data = "noisy.csv" if kind in ("mixture", "varying-noise", "levels") else "data.csv"
        plain = [] if "--model" in options else ["--model", "gp"]
        table, more = (
            (["sheet.csv"], []) if kind in SHEET_KINDS else ([data, *plain], ["--gradient"])
        )
        fit = [program, "fit", *table, *outputs, *options.split(), "-o", model]
        subprocess.run(fit, cwd=folder, check=True)
        predict = [program, "predict", model, SAMPLES / "queries.csv", *more]
        subprocess.run([*predict, "-o", model.with_suffix(".csv")], check=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        add_missing_samples(Path(scratch))
