"""The jobs that use a model, beside the fit of that model, as the inputs and objectives grow."""

import time
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from functions import SEEN, UNSEEN, Array, Function
from harness import Bench, main
from scipy.stats import qmc

import quince

ROWS = 200


def ridge(x: Array) -> Any:
    order = np.arange(1, x.shape[1] + 1)
    return np.sin(x @ (-((-1.0) ** order) / order)) + ((x[:, :3] - 0.4) ** 2).sum(1)


def growth(x: Array) -> Any:
    trend = np.exp(x @ np.arange(1, x.shape[1] + 1) ** -0.5 / 2)
    return trend * (1 + 0.5 * np.sin(3 * x[:, 0] * x[:, 1])) + 4 * (x[:, 4] - 0.3) ** 2


def least_seconds(work: Callable[[], Any]) -> float:
    times = []
    for _ in range(3):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def inputs(_: Bench) -> None:
    """Each job's time, and its ratio to the fit's."""
    for function in (ridge, growth):
        for count in (10, 40, 100):
            x = np.random.default_rng(count).random((ROWS, count))
            model = quince.AutoGP()
            fit = least_seconds(partial(model.fit, x, function(x)))
            jobs = {
                "sensitivity": partial(quince.sensitivity, model),
                "propagate": partial(quince.propagate, model),
                "optimize": partial(quince.optimize, model, minimize="y"),
                "suggest": partial(quince.suggest, model, n=4),
                "suggest --minimize": partial(quince.suggest, model, n=4, minimize="y"),
            }
            times = {name: least_seconds(job) for name, job in jobs.items()}
            words = (f"{name} {own:.2g} s ({own / fit:.2f})" for name, own in times.items())
            print(f"{function.__name__}, {count} inputs: fit {fit:.2g} s, {', '.join(words)}")


def dominated_share(costs: Array, points: Array) -> Any:
    return np.any([(points >= row).all(1) for row in costs], axis=0).mean()


def objectives(_: Bench) -> None:
    """Squared distances to random centres. The gain is in hypervolume, against random points'."""
    for count in (2, 5, 8, 20):
        seconds = []
        gains: list[float] = []
        chance: list[float] = []
        for seed in range(3):
            random = np.random.default_rng(seed)
            centres, x = random.random((count, 5)), random.random((60, 5))

            def costs(points: Array, centres: Array = centres) -> Any:
                return ((np.asarray(points)[:, None] - centres) ** 2).sum(2)

            model = quince.AutoGP(domain="cube:5").fit(x, costs(x))
            goals = [output.name for output in model.summary_.outputs]
            suggest = partial(quince.suggest, model, n=4, minimize=goals)
            seconds.append(least_seconds(suggest))
            probes = random.random((200_000, count)) * costs(x).max(0)
            before = dominated_share(costs(x), probes)
            for found, more in (gains, suggest()), (chance, random.random((4, 5))):
                found.append(dominated_share(costs(np.vstack([x, more])), probes) / before - 1)
        print(
            f"{count} objectives: {np.mean(seconds):.2g} s, hypervolume {np.mean(gains):+.1%}, "
            f"at random {np.mean(chance):+.1%}",
            flush=True,
        )


def true_indices(function: Function) -> Array:
    """The first-order indices and then the total ones, by Saltelli's estimators."""
    count = len(function.ranges)
    a, b = np.hsplit(qmc.Sobol(2 * count, seed=1).random(2**17), 2)
    at_a, at_b = function.runs(a)[1], function.runs(b)[1]
    changes = np.array(
        [function.runs(np.where(own, b, a))[1] - at_a for own in np.eye(count, dtype=bool)]
    )
    sums = np.r_[(changes * (at_b - at_b.mean())).mean(1), (changes**2).mean(1) / 2]
    return np.asarray(sums / at_b.var())


def indices(_: Bench) -> None:
    """How often a true Sobol index lies within two sds, with three and ten runs an input."""
    for kind in (quince.AutoGP, quince.GaussianProcess):
        for group, functions in ("seen", SEEN), ("unseen", UNSEEN):
            held = []
            for function in functions.values():
                count = len(function.ranges)
                truth = true_indices(function)
                for runs in (3 * count + 4, 10 * count):
                    unit = qmc.LatinHypercube(count, seed=runs).random(runs)
                    model = kind(domain=f"cube:{count}").fit(unit, function.runs(unit)[1])
                    found = quince.sensitivity(model).indices
                    value, sd = (
                        np.array(
                            [row[key + end] for key in ("first_order", "total") for row in found]
                        )
                        for end in ("", "_sd")
                    )
                    held.append(np.mean(np.abs(value - truth) <= 2 * sd + 2e-4))
            print(f"{kind.__name__}, {group}: {np.mean(held):.1%} in {len(held)} fits", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main({"inputs": inputs, "objectives": objectives, "indices": indices})
