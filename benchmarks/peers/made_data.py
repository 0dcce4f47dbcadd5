"""Seeded runs of made-up simulators."""

import numpy as np
from contenders import Array


def noisy_runs(count: int, seed: int = 0) -> tuple[Array, Array]:
    """Eight inputs of rising weight and noise of sd 0.05, as bench_models makes them."""
    random = np.random.default_rng(seed)
    x = random.random((count, 8))
    return x, np.sin(x @ np.linspace(0.2, 3, 8)) + random.normal(0, 0.05, count)


def wavy_runs(count: int, seed: int = 0) -> tuple[Array, Array]:
    """Three inputs, and an output with fine detail and noise of sd 0.1."""
    random = np.random.default_rng(seed)
    x = random.random((count, 3))
    y = np.sin(9 * x[:, 0]) * np.cos(14 * x[:, 1]) + np.sin(20 * x[:, 0] * x[:, 2])
    return x, y + random.normal(0, 0.1, count)
