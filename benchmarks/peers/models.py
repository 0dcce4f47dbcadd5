"""Gaussian processes beside scikit-learn, and RBF interpolation beside SciPy."""

import json
import warnings
from pathlib import Path
from typing import Any, TypeAlias

import harness
import numpy as np
from harness import Bench, timed
from numpy.typing import NDArray
from scipy.interpolate import RBFInterpolator
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import ConstantKernel, Matern, WhiteKernel

Array: TypeAlias = NDArray[np.float64]
INPUTS = 8


def noisy_runs(count: int, seed: int = 0) -> tuple[Array, Array]:
    """Data of the kind that bench_models makes."""
    random = np.random.default_rng(seed)
    x = random.random((count, INPUTS))
    return x, np.sin(x @ np.linspace(0.2, 3, INPUTS)) + random.normal(0, 0.05, count)


def peer_gp(inputs: int, **options: Any) -> GaussianProcessRegressor:
    """The same model as Quince's default, from one start."""
    kernel = ConstantKernel() * Matern(np.ones(inputs), nu=2.5) + WhiteKernel(0.01)
    return GaussianProcessRegressor(kernel, normalize_y=True, **options)


def write_csv(path: Path, rows: Array) -> Path:
    header = ",".join(f"c{j}" for j in range(rows.shape[1]))
    np.savetxt(path, rows, delimiter=",", header=header, comments="", fmt="%.17g")
    return path


def held_out(path: Path) -> tuple[Array, Array]:
    """The training rows, and every fifth row to test on."""
    rows = np.loadtxt(path, delimiter=",", skiprows=1)
    is_test = np.arange(len(rows)) % 5 == 4
    return rows[~is_test], rows[is_test]


def likelihood(bench: Bench) -> None:
    peer = peer_gp(INPUTS, optimizer=None).fit(*noisy_runs(2000))
    bench.race(
        "One likelihood with its gradient, 2,000 rows",
        lambda: bench.library("bench_models", "likelihood/2000"),
        timed(lambda: peer.log_marginal_likelihood(peer.kernel_.theta, eval_gradient=True)),
    )


def race_fits(bench: Bench, title: str, train: Array, test: Array) -> None:
    """Quince is timed as a whole process on raw data; the peer only in fit(), on scaled data."""
    data = write_csv(bench.scratch / "train.csv", train)
    low, span = train[:, :-1].min(0), np.ptp(train[:, :-1], axis=0)
    peer = peer_gp(train.shape[1] - 1)
    bench.race(
        title,
        timed(lambda: bench.quince("fit", data)),
        timed(lambda: peer.fit((train[:, :-1] - low) / span, train[:, -1])),
        repeats=min(bench.repeats, 3),
    )
    report = bench.quince(
        "fit", data, "--test", write_csv(bench.scratch / "test.csv", test), "--json"
    )
    errors = peer.predict((test[:, :-1] - low) / span) - test[:, -1]
    ours = json.loads(report)["outputs"][0]["test"]["rmse"]
    print(f"  test RMSE: Quince {ours:.5g}, peer {np.sqrt(np.mean(errors**2)):.5g}")


def concrete(bench: Bench) -> None:
    race_fits(bench, "The whole fit of concrete.csv", *held_out(bench.data_file("concrete.csv")))


def fits(bench: Bench) -> None:
    for count in (100, 500, 2000):
        train, test = np.column_stack(noisy_runs(count)), np.column_stack(noisy_runs(2000, 1))
        race_fits(bench, f"The whole fit of {count} rows", train, test)


def race_predictions(bench: Bench, rows: int, count: int) -> None:
    peer = peer_gp(INPUTS, optimizer=None).fit(*noisy_runs(rows))
    queries = noisy_runs(count, 1)[0]
    calls = 200 if count == 1 else 1
    timer = timed(lambda: [peer.predict(queries, return_std=True) for _ in range(calls)])
    bench.race(
        f"Mean and sd at {count} points, {rows} rows",
        lambda: bench.library("bench_models", f"prediction/{rows}/{count}"),
        lambda: timer() / calls,
    )


def prediction(bench: Bench) -> None:
    for rows, count in ((100, 1), (500, 20000), (2000, 20000)):
        race_predictions(bench, rows, count)


def rbf(bench: Bench) -> None:
    x, y = noisy_runs(5000)
    queries = noisy_runs(20000, 1)[0]
    bench.race(
        "A cubic RBF of 5,000 rows, with Quince's whole report",
        lambda: bench.library("bench_models", "rbf_fit/5000"),
        timed(lambda: RBFInterpolator(x, y, kernel="cubic")),
    )
    peer = RBFInterpolator(x, y, kernel="cubic")
    bench.race(
        "Its values at 20,000 points",
        lambda: bench.library("bench_models", "rbf_values/5000"),
        timed(lambda: peer(queries)),
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    harness.main({case.__name__: case for case in (likelihood, concrete, fits, prediction, rbf)})
