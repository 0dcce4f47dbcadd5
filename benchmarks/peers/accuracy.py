"""The error and the coverage of the automatic model, beside plain `fit` and the peers' defaults.

    benchmarks/run accuracy simulators --data FOLDER

The folder's parent holds accuracy_cases.csv, which names each case's file, inputs, output and
number of training rows, and the RMSE of the first release on it. PEERS=BoTorch,SMT in the
environment picks some peers, and PEERS= none.
"""

import os
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from contenders import mend_torch, sklearn_gp
from functions import SEEN, UNSEEN, Array, Function
from harness import Bench, main
from scipy.stats import qmc

import quince

# Fits, and gives the mean and the 95% interval of a new observation at the queries.
Contender: TypeAlias = Callable[[Any, Array, Any], tuple[Array, Array, Array]]


class Case(NamedTuple):
    name: str
    splits: list[tuple[Any, Array, Any, Array]]  # Training x and y, then test x and y.
    reference: float | None = None  # An RMSE to divide by. By default that of plain `fit`.


def ours(estimator: type[quince.GaussianProcess]) -> Contender:
    def run(x: Any, y: Array, queries: Any) -> tuple[Array, Array, Array]:
        model = estimator().fit(x, y)
        return model.predict(queries), *model.interval(queries, with_noise=True)

    return run


def scaled(peer: Callable[[Array, Array, Array], tuple[Any, Any]]) -> Contender:
    """A peer gets inputs in [0, 1] and a standardised output, and gives a mean and an sd."""

    def run(x: Any, y: Array, queries: Any) -> tuple[Array, Array, Array]:
        both = pd.get_dummies(pd.concat([pd.DataFrame(x), pd.DataFrame(queries)])).to_numpy(float)
        low, span = both[: len(y)].min(0), np.ptp(both[: len(y)], axis=0)
        unit = (both - low)[:, span > 0] / span[span > 0]
        mean, sd = peer(unit[: len(y)].copy(), (y - y.mean()) / y.std(), unit[len(y) :].copy())
        mean, reach = y.mean() + y.std() * np.ravel(mean), 1.96 * y.std() * np.ravel(sd)
        return mean, mean - reach, mean + reach

    return run


def botorch(x: Array, y: Array, queries: Array) -> tuple[Any, Any]:
    import torch

    mend_torch()
    from botorch.fit import fit_gpytorch_mll
    from botorch.models import SingleTaskGP
    from gpytorch.mlls import ExactMarginalLogLikelihood

    model = SingleTaskGP(torch.tensor(x), torch.tensor(y[:, None]))
    fit_gpytorch_mll(ExactMarginalLogLikelihood(model.likelihood, model))
    with torch.no_grad():
        posterior = model.posterior(torch.tensor(queries), observation_noise=True)
        return posterior.mean.numpy(), posterior.variance.sqrt().numpy()


def libkriging(x: Array, y: Array, queries: Array) -> tuple[Any, Any]:
    from pylibkriging import Kriging

    mean, sd, *_ = Kriging(y, x, "matern5_2", noise="nugget").predict(queries, True, False, False)
    return mean, sd


def smt(x: Array, y: Array, queries: Array) -> tuple[Any, Any]:
    from smt.surrogate_models import KRG

    model = KRG(corr="matern52", eval_noise=True, print_global=False)
    model.set_training_values(x, y)
    model.train()
    return model.predict_values(queries), np.sqrt(model.predict_variances(queries))


def scikit_learn(x: Array, y: Array, queries: Array) -> tuple[Any, Any]:
    mean, sd = sklearn_gp(x.shape[1]).fit(x, y).predict(queries, return_std=True)
    return mean, sd


PEERS = {"BoTorch": botorch, "libKriging": libkriging, "SMT": smt, "scikit-learn": scikit_learn}


def contenders() -> Iterator[tuple[str, Contender]]:
    yield "plain", ours(quince.GaussianProcess)
    yield "auto", ours(quince.AutoGP)
    for name in filter(None, os.environ.get("PEERS", ",".join(PEERS)).split(",")):
        yield name, scaled(PEERS[name])


def measure(contender: Contender, case: Case) -> tuple[float, float, float]:
    """The geometric mean of the RMSEs, the mean coverage, and the seconds to fit and predict."""
    errors, coverages, start = [], [], time.perf_counter()
    for x, y, queries, truth in case.splits:
        mean, lower, upper = contender(x, y, queries)
        errors.append(np.sqrt(np.mean((mean - truth) ** 2)))
        coverages.append(np.mean((lower <= truth) & (truth <= upper)))
    seconds = (time.perf_counter() - start) / len(case.splits)
    return float(np.exp(np.mean(np.log(errors)))), float(np.mean(coverages)), seconds


def compare(cases: Iterable[Case]) -> None:
    """Prints each case's ratio of errors and coverage, and then each contender's summary."""
    figures: dict[str, list[tuple[float, float, float]]] = {name: [] for name, _ in contenders()}
    for case in cases:
        reference, cells = case.reference, []
        for name, contender in contenders():
            try:
                error, coverage, seconds = measure(contender, case)
            except (ImportError, RuntimeError, ValueError) as failure:
                cells.append(f"{name} {type(failure).__name__}")
                continue
            reference = reference or error
            figures[name].append((error / reference, coverage, seconds))
            cells.append(f"{name} {error / reference:.3f} ({coverage:.2f})")
        print(f"{case.name:32}", *cells, sep="  ", flush=True)
    for name, rows in figures.items():
        if rows:
            ratios, coverages, times = np.array(rows).T
            print(
                f"{name}: {len(rows)} cases, error {np.exp(np.log(ratios).mean()):.3f}, worst "
                f"{ratios.max():.2f}, coverage {coverages.mean():.3f}, {(coverages < 0.85).sum()} "
                f"under 0.85, median {np.median(times):.3g} s"
            )


def table_case(bench: Bench, row: Any, orders: int, most_tests: int | None) -> Case:
    table = pd.read_csv(bench.data_file(row.file))
    x, y = table.iloc[:, : row.inputs], table[row.output].to_numpy(float)
    x = x.astype({name: "category" for name in x.select_dtypes(exclude="number")})
    splits = []
    for seed in range(orders):
        order = np.random.default_rng(seed).permutation(len(y))
        train, test = order[: row.train_rows], order[row.train_rows :][:most_tests]
        splits.append((x.iloc[train], y[train], x.iloc[test], y[test]))
    return Case(f"{os.path.basename(row.file)[:-4]} {row.output}", splits, row.release_rmse)


def simulators(bench: Bench) -> None:
    listed = pd.read_csv(bench.data_file("../accuracy_cases.csv"))
    compare(table_case(bench, row, 3, 1000) for row in listed.itertuples())


def categories(bench: Bench) -> None:
    listed = pd.DataFrame(
        [
            ("categories/perovskites.csv", 3, "hse_gap", 60, 0.322),
            ("categories/redoxmers.csv", 4, "ered", 150, 0.0687),
            ("categories/suzuki.csv", 5, "yield", 300, 15.3),
            ("categories/buchwald.csv", 4, "yield", 300, 13.4),
            ("categories/diamond.csv", 4, "price", 100, 432),
        ],
        columns=["file", "inputs", "output", "train_rows", "release_rmse"],
    )
    compare(table_case(bench, row, 1, None) for row in listed.itertuples())


def function_case(name: str, function: Function) -> Case:
    """Ten runs an input, in three Latin hypercubes."""
    inputs = len(function.ranges)
    test = function.runs(np.random.default_rng(99).random((1000, inputs)))
    designs = [qmc.LatinHypercube(inputs, seed=seed).random(10 * inputs) for seed in range(3)]
    return Case(name, [(*function.runs(design), *test) for design in designs])


def functions(_: Bench) -> None:
    compare(function_case(*each) for each in {**SEEN, **UNSEEN}.items())


def speed(bench: Bench) -> None:
    """Whole fits of eight inputs, with one prediction."""
    function = SEEN["borehole"]
    others = dict(contenders())
    for rows, peer in ((100, "scikit-learn"), (200, "plain"), (200, "BoTorch"), (2000, "plain")):
        if peer not in others:
            continue
        x, y = function.runs(np.random.default_rng(0).random((rows, 8)))
        y = y + np.random.default_rng(1).normal(0, 0.5, rows)
        case = Case("", [(x, y, x[:1], y[:1])])
        other = others[peer]
        measure(other, Case("", [(x[:30], y[:30], x[:1], y[:1])]))  # Imports.

        def timer(contender: Contender, case: Case = case) -> Callable[[], float]:
            return lambda: measure(contender, case)[2]

        bench.race(f"auto, {rows} rows, beside {peer}", timer(ours(quince.AutoGP)), timer(other))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main({each.__name__: each for each in (simulators, categories, functions, speed)})
