"""Problems for optimisers. Each takes a point of the unit cube, and gives its costs and then the
outputs that must not exceed 0."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import cocoex
import numpy as np
from functions import SEEN, UNSEEN, Array, Function, cube
from numpy import cos, exp, pi, sin, sqrt


class Problem(NamedTuple):
    inputs: int
    outputs: Callable[[Array], Sequence[float]]
    least: float = 0
    bounds: int = 0
    reference: tuple[float, ...] = ()  # For a front: the corner of its hypervolume.

    @property
    def costs(self) -> int:
        return len(self.reference) or 1

    @property
    def budget(self) -> int:
        return 10 * self.inputs + (10 if self.costs + self.bounds == 1 else 20)


def scaled(function: Function, least: float = 0, **others: Any) -> Problem:
    def outputs(unit: Array) -> Sequence[float]:
        return [float(y) for y in np.ravel(function.runs(unit[np.newaxis])[1])]

    return Problem(len(function.ranges), outputs, least, **others)


def bbob(number: int, inputs: int) -> Problem:
    """From Hansen et al., "COCO: a platform for comparing continuous optimizers"."""
    problem = cocoex.BareProblem("bbob", number, inputs, 1)
    return Problem(inputs, lambda unit: [float(problem(10 * unit - 5))], problem.best_value())


def hartmann6(*x: Array) -> Any:
    widths = [
        [10, 3, 17, 3.5, 1.7, 8],
        [0.05, 10, 17, 0.1, 8, 14],
        [3, 3.5, 1.7, 10, 17, 8],
        [17, 8, 0.05, 10, 0.1, 14],
    ]
    centres = [
        [1312, 1696, 5569, 124, 8283, 5886],
        [2329, 4135, 8307, 3736, 1004, 9991],
        [2348, 1451, 3522, 2883, 3047, 6650],
        [4047, 8828, 8732, 5743, 1091, 381],
    ]
    distances = ((np.array(x).T[:, None] - 1e-4 * np.array(centres)) ** 2 * np.array(widths)).sum(2)
    return -exp(-distances) @ [1, 1.2, 3, 3.2]


def gramacy(a: Array, b: Array) -> Any:
    return a + b, 1.5 - a - 2 * b - sin(2 * pi * (a**2 - 2 * b)) / 2, a**2 + b**2 - 1.5


def pressure_vessel(shell: Array, head: Array, radius: Array, length: Array) -> Any:
    cost = 0.6224 * shell * radius * length + 1.7781 * head * radius**2
    cost += 3.1661 * shell**2 * length + 19.84 * shell**2 * radius
    volume = pi * radius**2 * length + 4 / 3 * pi * radius**3
    return cost, 0.0193 * radius - shell, 0.00954 * radius - head, 1 - volume / 1_296_000


def gardner(a: Array, b: Array) -> Any:
    return sin(a) + b, sin(a) * sin(b) + 0.95


def branin_currin(a: Array, b: Array) -> Any:
    return UNSEEN["branin"].formula(15 * a - 5, 15 * b), SEEN["currin"].formula(a, b + 1e-12)


def zdt1(*x: Array) -> Any:
    g = 1 + 9 * np.mean(x[1:], axis=0)
    return x[0], g * (1 - sqrt(x[0] / g))


def dtlz2(*x: Array) -> Any:
    radius, a, b = 1 + sum((v - 0.5) ** 2 for v in x[2:]), pi / 2 * x[0], pi / 2 * x[1]
    return radius * cos(a) * cos(b), radius * cos(a) * sin(b), radius * sin(a)


# The constants of `run` were chosen with the first of these in view, and the second were set aside.
MINIMA_SEEN = {
    "branin": scaled(UNSEEN["branin"], 0.39788735772973816),
    "goldstein-price": scaled(SEEN["goldstein-price"], 3),
    "hartmann 3": scaled(SEEN["hartmann 3"], -3.862779787332663),
    "ackley 3": scaled(Function(UNSEEN["ackley"].formula, cube(3, -4, 6)), -20 - np.e),
    "bbob 2 ellipsoid 3": bbob(2, 3),
    "bbob 8 rosenbrock 4": bbob(8, 4),
    "bbob 13 sharp ridge 3": bbob(13, 3),
    "bbob 15 rastrigin 2": bbob(15, 2),
    "bbob 21 gallagher 3": bbob(21, 3),
}
MINIMA_UNSEEN = {
    "camel": scaled(UNSEEN["camel"], -1.0316284534898774),
    "hartmann 6": scaled(Function(hartmann6, cube(6)), -3.3223680114155147),
    "styblinski-tang 4": scaled(UNSEEN["styblinski-tang"], -156.66466281508565),
    "bbob 1 sphere 5": bbob(1, 5),
    "bbob 6 sector 2": bbob(6, 2),
    "bbob 10 turned ellipsoid 2": bbob(10, 2),
    "bbob 14 powers 4": bbob(14, 4),
    "bbob 17 schaffer 3": bbob(17, 3),
}
GROUPS = {
    "minima": MINIMA_SEEN | MINIMA_UNSEEN,
    "constrained": {
        "gramacy": scaled(Function(gramacy, cube(2)), 0.599788, bounds=2),
        "gardner": scaled(Function(gardner, cube(2, 0, 6)), 0.253235, bounds=1),
        "pressure vessel": scaled(
            Function(pressure_vessel, [(0, 3), (0, 3), (10, 60), (10, 200)]), 5885.33, bounds=3
        ),
    },
    "fronts": {
        "branin-currin": scaled(Function(branin_currin, cube(2)), reference=(18, 6)),
        "zdt1 4": scaled(Function(zdt1, cube(4)), reference=(1.1, 1.1)),
        "dtlz2 4": scaled(Function(dtlz2, cube(4)), reference=(1.1, 1.1, 1.1)),
    },
}
