"""The local GP beside GPBoost's Vecchia model, and its growth up to a million rows."""

import json
import subprocess
import time
from pathlib import Path

import gpboost
import harness
import numpy as np
from harness import Bench
from real_data import part_of


def measured_fit(bench: Bench, *arguments: object) -> tuple[float, float, float]:
    """The seconds, peak megabytes and test RMSE of one whole `quince fit`."""
    # A child's peak counts that of the process which forked it, so that must be a small one.
    command = [
        "/usr/bin/time",
        "-f",
        "%M",
        bench.build / "bin" / "quince",
        "fit",
        "--json",
        *arguments,
    ]
    start = time.perf_counter()
    result = subprocess.run(list(map(str, command)), check=True, capture_output=True, text=True)
    seconds = time.perf_counter() - start
    rmse = json.loads(result.stdout)["outputs"][0]["test"]["rmse"]
    return seconds, int(result.stderr.split()[-1]) / 1e3, rmse


def peer_fit(train: Path, test: Path, cov_function: str) -> tuple[float, float]:
    """The seconds of GPBoost's fit and prediction on scaled data, and its test RMSE.

    Quince merges copies of a row, so the peer is spared them too.
    """
    rows = np.unique(np.loadtxt(train, delimiter=",", skiprows=1), axis=0)
    held = np.loadtxt(test, delimiter=",", skiprows=1)
    centre, spread = rows.mean(0), rows.std(0)
    rows, held = (rows - centre) / spread, (held - centre) / spread
    start = time.perf_counter()
    model = gpboost.GPModel(
        gp_coords=rows[:, :-1], cov_function=cov_function, cov_fct_shape=2.5, gp_approx="vecchia"
    )
    model.fit(y=rows[:, -1])
    mean = model.predict(gp_coords_pred=held[:, :-1], predict_var=True)["mu"]
    seconds = time.perf_counter() - start
    return seconds, float(spread[-1] * np.sqrt(np.mean((mean - held[:, -1]) ** 2)))


def race_gpboost(bench: Bench, title: str, train: Path, test: Path) -> None:
    seconds, _, rmse = measured_fit(bench, train, "--test", test)
    peer_seconds, peer_rmse = peer_fit(train, test, "matern_ard")
    print(
        f"{title}: Quince {seconds:.1f} s, peer {peer_seconds:.1f} s, ratio "
        f"{peer_seconds / seconds:.3g}; test RMSE {rmse:.4g} and {peer_rmse:.4g}",
        flush=True,
    )


def made_table(bench: Bench, count: int) -> Path:
    """Three inputs, and a wavy output with noise of sd 0.1."""
    random = np.random.default_rng(count)
    x = random.random((count, 3))
    y = np.sin(9 * x[:, 0]) * np.cos(14 * x[:, 1]) + np.sin(20 * x[:, 0] * x[:, 2])
    path = bench.scratch / f"{count}.csv"
    rows = np.c_[x, y + random.normal(0, 0.1, count)]
    np.savetxt(path, rows, fmt="%.8g", delimiter=",", header="a,b,c,y", comments="")
    return path


def protein(bench: Bench) -> None:
    train, test = (part_of(bench, "protein", part) for part in ("train", "test"))
    race_gpboost(bench, "protein.csv", train, test)


def made(bench: Bench) -> None:
    race_gpboost(
        bench, "20,000 rows of 3 inputs", made_table(bench, 20000), made_table(bench, 5000)
    )


def growth(bench: Bench) -> None:
    test = made_table(bench, 5000)
    for count in (100_000, 200_000, 1_000_000):
        seconds, megabytes, rmse = measured_fit(bench, made_table(bench, count), "--test", test)
        print(
            f"{count} rows: {seconds:.1f} s, {megabytes:.0f} MB, test RMSE {rmse:.4f}", flush=True
        )


if __name__ == "__main__":
    harness.main({case.__name__: case for case in (protein, made, growth)})
