"""Test functions on the unit cube that Quince does not have built in, for the accuracy benchmarks.

Most are from Surjanovic and Bingham, "Virtual Library of Simulation Experiments".
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy import cos, exp, log, pi, sin, sqrt
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]


class Function(NamedTuple):
    """`formula` takes one array for each input, whose range is in `ranges`."""

    formula: Callable[..., Any]
    ranges: list[tuple[float, float]]

    def runs(self, unit: Array) -> tuple[Array, Array]:
        low, high = np.array(self.ranges).T
        x = low + unit * (high - low)
        return x, self.formula(*x.T)


def cube(inputs: int, low: float = 0, high: float = 1) -> list[tuple[float, float]]:
    return [(low, high)] * inputs


def borehole(*x: Array) -> Any:
    rw, r, tu, hu, tl, hl, length, kw = x
    ratio = log(r / rw)
    return (
        2 * pi * tu * (hu - hl) / (ratio * (1 + 2 * length * tu / (ratio * rw**2 * kw) + tu / tl))
    )


def circuit(*x: Array) -> Any:
    rb1, rb2, rf, rc1, rc2, beta = x
    gain = beta * (rc2 + 9)
    return ((12 * rb2 / (rb1 + rb2) + 0.74) * gain + 11.35 * rf + 0.74 * rf * gain / rc1) / (
        gain + rf
    )


def piston(*x: Array) -> Any:
    mass, area, v0, spring, p0, ambient, t0 = x
    force, gas = p0 * area + 19.62 * mass - spring * v0 / area, p0 * v0 * ambient / t0
    volume = area / (2 * spring) * (sqrt(force**2 + 4 * spring * gas) - force)
    return 2 * pi * sqrt(mass / (spring + gas * (area / volume) ** 2))


def wing(*x: Array) -> Any:
    sw, fuel, aspect, sweep, q, taper, tc, nz, gross, paint = x
    c = cos(np.radians(sweep))
    shape = (aspect / c**2) ** 0.6 * q**0.006 * taper**0.04 * (100 * tc / c) ** -0.3
    return 0.036 * sw**0.758 * fuel**0.0035 * shape * (nz * gross) ** 0.49 + sw * paint


def robot_arm(*x: Array) -> Any:
    angles, lengths = np.cumsum(x[:4], axis=0), np.array(x[4:])
    return np.abs((lengths * exp(1j * angles)).sum(0))


def welch(*x: Array) -> Any:
    small = 0.05 * x[1] + 0.08 * x[2] - 0.03 * x[5] + 0.03 * x[6] - 0.09 * x[8] - 0.07 * x[10]
    large = 5 * x[11] / (1 + x[0]) + 5 * (x[3] - x[19]) ** 2 + x[4] + 40 * x[18] ** 3 - 5 * x[18]
    return large + small + 0.25 * x[12] ** 2 - 0.04 * x[13] + 0.06 * x[14]


def hartmann3(*x: Array) -> Any:
    widths = np.array([[3, 10, 30], [0.1, 10, 35], [3, 10, 30], [0.1, 10, 35]])
    centres = 1e-4 * np.array(
        [[3689, 1170, 2673], [4699, 4387, 7470], [1091, 8732, 5547], [381, 5743, 8828]]
    )
    distances = (widths * (np.array(x).T[:, None] - centres) ** 2).sum(2)
    return -exp(-distances) @ [1, 1.2, 3, 3.2]


def franke(a: Array, b: Array) -> Any:
    x, y = 9 * a, 9 * b
    hills = 0.75 * exp(-((x - 2) ** 2 + (y - 2) ** 2) / 4) + 0.5 * exp(
        -((x - 7) ** 2 + (y - 3) ** 2) / 4
    )
    return (
        hills
        + 0.75 * exp(-((x + 1) ** 2) / 49 - (y + 1) / 10)
        - 0.2 * exp(-((x - 4) ** 2) - (y - 7) ** 2)
    )


def dette_pepelyshev(*x: Array) -> Any:
    curved = 4 * (x[0] - 2 + 8 * x[1] - 8 * x[1] ** 2) ** 2 + (3 - 4 * x[1]) ** 2
    tail = sum((k + 1) * log(1 + sum(x[2 : k + 1])) for k in range(3, len(x)))
    return curved + 16 * sqrt(x[2] + 1) * (2 * x[2] - 1) ** 2 + tail


def goldstein_price(a: Array, b: Array) -> Any:
    first = 1 + (a + b + 1) ** 2 * (19 - 14 * a + 3 * a**2 - 14 * b + 6 * a * b + 3 * b**2)
    return first * (
        30 + (2 * a - 3 * b) ** 2 * (18 - 32 * a + 12 * a**2 + 48 * b - 36 * a * b + 27 * b**2)
    )


def oscillator(*x: Array) -> Any:
    mass, first, second, limit, force, time = x
    rate = sqrt((first + second) / mass)
    return 3 * limit - np.abs(2 * force / (mass * rate**2) * sin(rate * time / 2))


def spill(mass: Array, diffusion: Array, place: Array, delay: Array) -> Any:
    def plume(distance: Any, time: Any) -> Any:
        return mass / sqrt(4 * pi * diffusion * time) * exp(-(distance**2) / (4 * diffusion * time))

    return plume(1.5, 40) + plume(1.5 - place, 40 - delay)


def weighted(x: tuple[Array, ...]) -> Any:
    return np.linspace(2, 0.5, len(x)) @ np.array(x)


# The automatic model's members and priors were chosen with these in view.
SEEN = {
    "borehole": Function(
        borehole,
        [
            (0.05, 0.15),
            (100, 5e4),
            (63070, 115600),
            (990, 1110),
            (63.1, 116),
            (700, 820),
            (1120, 1680),
            (9855, 12045),
        ],
    ),
    "circuit": Function(
        circuit, [(50, 150), (25, 70), (0.5, 3), (1.2, 2.5), (0.25, 1.2), (50, 300)]
    ),
    "piston": Function(
        piston,
        [(30, 60), (0.005, 0.02), (0.002, 0.01), (1e3, 5e3), (9e4, 11e4), (290, 296), (340, 360)],
    ),
    "robot arm": Function(robot_arm, cube(4, 0, 2 * pi) + cube(4)),
    "ishigami": Function(
        lambda a, b, c: sin(a) * (1 + 0.1 * c**4) + 7 * sin(b) ** 2, cube(3, -pi, pi)
    ),
    "friedman": Function(
        lambda a, b, c, d, e: 10 * sin(pi * a * b) + 20 * (c - 0.5) ** 2 + 10 * d + 5 * e, cube(5)
    ),
    "franke": Function(franke, cube(2)),
    "hartmann 3": Function(hartmann3, cube(3)),
    "dette-pepelyshev": Function(dette_pepelyshev, cube(8)),
    "goldstein-price": Function(goldstein_price, cube(2, -2, 2)),
    "corner peak": Function(lambda *x: (1 + weighted(x) / 3) ** -(len(x) + 1), cube(5)),
    "front": Function(lambda *x: np.tanh(4 * (weighted(x) - 2.5)), cube(4)),
    "g-function": Function(
        lambda *x: np.prod([(abs(4 * v - 2) + k) / (1 + k) for k, v in enumerate(x)], 0), cube(5)
    ),
    "rosenbrock": Function(
        lambda *x: sum(
            100 * (b - a**2) ** 2 + (a - 1) ** 2 for a, b in zip(x, x[1:], strict=False)
        ),
        cube(4, -2, 2),
    ),
    "currin": Function(
        lambda a, b: (1 - exp(-0.5 / b))
        * np.polyval([2300, 1900, 2092, 60], a)
        / np.polyval([100, 500, 4, 20], a),
        cube(2, 1e-6),
    ),
    "oscillator": Function(
        oscillator, [(0.8, 1.2), (0.7, 1.3), (0.07, 0.13), (0.35, 0.65), (0.4, 1.6), (0.4, 1.6)]
    ),
}
# These were set aside until then.
UNSEEN = {
    "wing weight": Function(
        wing,
        [
            (150, 200),
            (220, 300),
            (6, 10),
            (-10, 10),
            (16, 45),
            (0.5, 1),
            (0.08, 0.18),
            (2.5, 6),
            (1700, 2500),
            (0.025, 0.08),
        ],
    ),
    "welch": Function(welch, cube(20, -0.5, 0.5)),
    "branin": Function(
        lambda a, b: (b - 5.1 * (a / 2 / pi) ** 2 + 5 * a / pi - 6) ** 2
        + 10 * (1 - 1 / 8 / pi) * cos(a)
        + 10,
        [(-5, 10), (0, 15)],
    ),
    "spill": Function(spill, [(7, 13), (0.02, 0.12), (0.01, 3), (30.01, 30.295)]),
    "park": Function(
        lambda a, b, c, d: a / 2 * (sqrt(1 + (b + c**2) * d / a**2) - 1)
        + (a + 3 * d) * exp(1 + sin(c)),
        cube(4, 1e-6),
    ),
    "gramacy-lee": Function(
        lambda a, b, c, d, e, f: exp(sin((0.9 * (a + 0.48)) ** 10)) + b * c + d, cube(6)
    ),
    "impedance": Function(
        lambda r, w, c, k: sqrt(r**2 + (w * c - 1 / (w * k)) ** 2),
        [(0, 100), (40 * pi, 560 * pi), (0, 1), (1, 11)],
    ),
    "oscillatory": Function(lambda *x: cos(1 + weighted(x)), cube(6)),
    "product peak": Function(
        lambda *x: np.prod([1 / (0.2 + (v - 0.4) ** 2) for v in x], 0), cube(4)
    ),
    "styblinski-tang": Function(
        lambda *x: sum(v**4 - 16 * v**2 + 5 * v for v in x) / 2, cube(4, -5, 5)
    ),
    "ackley": Function(
        lambda *x: -20 * exp(-0.2 * sqrt(np.mean(np.square(x), 0)))
        - exp(np.mean(cos(2 * pi * np.array(x)), 0)),
        cube(3, -5, 5),
    ),
    "camel": Function(
        lambda a, b: (4 - 2.1 * a**2 + a**4 / 3) * a**2 + a * b + (4 * b**2 - 4) * b**2,
        [(-2, 2), (-1, 1)],
    ),
}
