"""`quince.run` beside BoTorch, Optuna's GP sampler and egobox, at equal budgets.

Each has its own defaults and first design, and one thread. None is told a front's reference point.
A study's score is the gap between its best feasible run and the minimum, or minus its hypervolume.
"""

import argparse
import json
import os
import time
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

os.environ["OMP_NUM_THREADS"] = os.environ["RAYON_NUM_THREADS"] = "1"

import numpy as np  # noqa: E402
from contenders import mend_torch  # noqa: E402
from functions import Array  # noqa: E402
from optima import GROUPS, MINIMA_UNSEEN, Problem  # noqa: E402
from scipy.stats import qmc, rankdata  # noqa: E402

Outputs = Callable[[Array], Sequence[float]]


def with_quince(problem: Problem, outputs: Outputs, seed: int) -> Callable[[], object]:
    import quince

    names = [f"y{k}" for k in range(problem.costs + problem.bounds)]
    return lambda: quince.run(
        lambda **x: dict(zip(names, outputs(np.array(list(x.values()))), strict=True)),
        f"cube:{problem.inputs}",
        problem.budget,
        minimize=names[: problem.costs],
        subject_to=[f"{name} <= 0" for name in names[problem.costs :]],
        seed=seed,
    )


def with_botorch(problem: Problem, outputs: Outputs, seed: int) -> Callable[[], object]:
    import torch

    mend_torch()
    from botorch.acquisition import analytic
    from botorch.acquisition.multi_objective.logei import qLogExpectedHypervolumeImprovement
    from botorch.fit import fit_gpytorch_mll
    from botorch.models import SingleTaskGP
    from botorch.optim import optimize_acqf
    from botorch.utils.multi_objective.box_decompositions import FastNondominatedPartitioning
    from botorch.utils.multi_objective.hypervolume import infer_reference_point
    from botorch.utils.multi_objective.pareto import is_non_dominated
    from gpytorch.mlls import ExactMarginalLogLikelihood

    def acquisition(model: Any, gains: Any) -> Any:
        if problem.costs > 1:
            corner = infer_reference_point(gains[is_non_dominated(gains)])
            boxes = FastNondominatedPartitioning(corner, gains)
            return qLogExpectedHypervolumeImprovement(model, corner, boxes)
        if problem.bounds == 0:
            return analytic.LogExpectedImprovement(model, gains.max())
        limits = {k + 1: (0.0, None) for k in range(problem.bounds)}
        feasible = gains[(gains[:, 1:] >= 0).all(1), 0]
        if len(feasible) == 0:
            return analytic.LogProbabilityOfFeasibility(model, limits)
        return analytic.LogConstrainedExpectedImprovement(model, feasible.max(), 0, limits)

    def study() -> None:
        torch.manual_seed(seed)
        x = torch.tensor(qmc.Sobol(problem.inputs, seed=seed).random(2 * problem.inputs + 2))
        gains = -torch.tensor([outputs(row.numpy()) for row in x], dtype=x.dtype)
        box = torch.tensor([[0.0] * problem.inputs, [1.0] * problem.inputs], dtype=x.dtype)
        while len(x) < problem.budget:
            model = SingleTaskGP(x, gains)
            fit_gpytorch_mll(ExactMarginalLogLikelihood(model.likelihood, model))
            point, _ = optimize_acqf(acquisition(model, gains), box, 1, 10, 512)
            x = torch.cat([x, point])
            gains = torch.cat([gains, -torch.tensor([outputs(point[0].numpy())], dtype=x.dtype)])

    return study


def with_optuna(problem: Problem, outputs: Outputs, seed: int) -> Callable[[], object]:
    import optuna
    import torch  # noqa: F401  Its import is no part of the time.

    def trial_costs(trial: Any) -> Sequence[float]:
        y = outputs(np.array([trial.suggest_float(f"x{j}", 0, 1) for j in range(problem.inputs)]))
        trial.set_user_attr("bounds", y[problem.costs :])
        return y[: problem.costs]

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    sampler = optuna.samplers.GPSampler(
        seed=seed,
        deterministic_objective=True,
        constraints_func=(lambda trial: trial.user_attrs["bounds"]) if problem.bounds else None,
    )
    study = optuna.create_study(directions=["minimize"] * problem.costs, sampler=sampler)
    return lambda: study.optimize(trial_costs, n_trials=problem.budget)


def with_egobox(problem: Problem, outputs: Outputs, seed: int) -> Callable[[], object]:
    import egobox

    first, box = 2 * problem.inputs + 2, [[0.0, 1.0]] * problem.inputs
    optimiser = (
        egobox.Egor(box, n_cstr=problem.bounds, n_doe=first)
        if problem.costs == 1
        else egobox.Belfegor(box, n_obj=problem.costs, n_doe=first)
    )
    return lambda: optimiser.minimize(
        lambda x: np.array([outputs(row) for row in x]), max_iters=problem.budget - first, seed=seed
    )


OPTIMISERS = {
    "quince": with_quince,
    "botorch": with_botorch,
    "optuna": with_optuna,
    "egobox": with_egobox,
}


def hypervolume(costs: Array, corner: Sequence[float]) -> float:
    costs = costs[(costs < corner).all(1)]
    if len(costs) == 0 or costs.shape[1] == 1:
        return float(corner[0] - costs.min(initial=corner[0]))
    costs = costs[np.argsort(costs[:, -1])]
    depths = np.diff([*costs[:, -1], corner[-1]])
    return float(
        sum(z * hypervolume(costs[: i + 1, :-1], corner[:-1]) for i, z in enumerate(depths))
    )


def measure(optimiser: str, problem: Problem, seed: int) -> dict[str, float]:
    """The score, and the processor's seconds for each run after the first design."""
    seen: list[Sequence[float]] = []

    def outputs(x: Array) -> Sequence[float]:
        seen.append(problem.outputs(x))
        return seen[-1]

    study = OPTIMISERS[optimiser](problem, outputs, seed)
    start = time.process_time()
    study()
    seconds = (time.process_time() - start) / (problem.budget - 2 * problem.inputs - 2)
    y = np.array(seen[: problem.budget])
    costs = y[(y[:, problem.costs :] <= 0).all(1), : problem.costs]
    if problem.reference:
        return {"score": -hypervolume(costs, problem.reference), "seconds": seconds}
    return {"score": max(costs.min(initial=np.inf) - problem.least, 1e-8), "seconds": seconds}


def show(title: str, names: list[str], optimisers: list[str], found: dict[str, Any]) -> None:
    """Ranks are taken for each problem and seed, and then averaged."""
    scores, seconds = (
        np.array([[[run[key] for run in found[name][o]] for o in optimisers] for name in names])
        for key in ("score", "seconds")
    )
    rows = {name: np.median(own, axis=1) for name, own in zip(names, scores, strict=True)}
    rows["mean rank"] = rankdata(scores, axis=1).mean((0, 2))
    rows["seconds for a point"] = seconds.mean((0, 2))
    print(f"\n{title:28}" + "".join(f"{name:>12}" for name in optimisers))
    for name, row in rows.items():
        print(f"{name:28}" + "".join(f"{value:12.4g}" for value in row), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help=f"any of: {', '.join(GROUPS)}")
    parser.add_argument("--seeds", type=int, default=5)
    for unused in ("--build", "--data"):  # benchmarks/run gives every script the same options.
        parser.add_argument(unused, help=argparse.SUPPRESS)
    parser.add_argument("--optimisers", default=",".join(OPTIMISERS))
    parser.add_argument("--keep", type=Path, help="a file of results, to which new ones are added")
    given = parser.parse_args()
    warnings.simplefilter("ignore")
    optimisers = given.optimisers.split(",")
    lines = given.keep.read_text().splitlines() if given.keep and given.keep.exists() else []
    kept = {tuple(key): result for key, result in map(json.loads, lines)}

    def result_of(optimiser: str, name: str, problem: Problem, seed: int) -> Any:
        key = (optimiser, name, seed)
        if key not in kept:
            kept[key] = measure(optimiser, problem, seed)
            if given.keep:
                with given.keep.open("a") as file:
                    print(json.dumps([key, kept[key]]), file=file)
        return kept[key]

    for case in given.cases or GROUPS:
        found = {
            name: {
                o: [result_of(o, name, problem, s) for s in range(given.seeds)] for o in optimisers
            }
            for name, problem in GROUPS[case].items()
        }
        show(case, list(found), optimisers, found)
        if case == "minima":
            show("of those, set aside", list(MINIMA_UNSEEN), optimisers, found)


if __name__ == "__main__":
    main()
