"""The steps of a Gaussian process beside scikit-learn, and RBF interpolation beside SciPy."""

from functools import partial

import harness
from contenders import sklearn_gp
from harness import Bench, timed
from made_data import noisy_runs
from scipy.interpolate import RBFInterpolator


def likelihood(bench: Bench) -> None:
    peer = sklearn_gp(8, optimizer=None).fit(*noisy_runs(2000))
    bench.race(
        "One likelihood with its gradient, 2,000 rows",
        lambda: bench.library("bench_models", "likelihood/2000"),
        timed(lambda: peer.log_marginal_likelihood(peer.kernel_.theta, eval_gradient=True)),
    )


def race_predictions(bench: Bench, rows: int, count: int) -> None:
    peer = sklearn_gp(8, optimizer=None).fit(*noisy_runs(rows))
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
    for case, title in (
        ("rbf_solve", "the solve alone"),
        ("rbf_fit", "with Quince's whole report"),
    ):
        bench.race(
            f"A cubic RBF of 5,000 rows, {title}",
            partial(bench.library, "bench_models", f"{case}/5000"),
            timed(lambda: RBFInterpolator(x, y, kernel="cubic")),
        )
    peer = RBFInterpolator(x, y, kernel="cubic")
    bench.race(
        "Its values at 20,000 points",
        lambda: bench.library("bench_models", "rbf_values/5000"),
        timed(lambda: peer(queries)),
    )


if __name__ == "__main__":
    harness.main({case.__name__: case for case in (likelihood, prediction, rbf)})
