"""Times nodes and RBF-FD weights beside treverhines-rbf, and the growth of their cost.

$QUINCE_NODES_SHARE scales the sets of nodes down, for a quick trial.
"""

import json
import os
from collections.abc import Callable
from functools import partial
from typing import TypeAlias

import numpy as np
from harness import Bench, main, timed
from numpy.typing import NDArray
from rbf.pde.fd import weight_matrix
from rbf.pde.nodes import min_energy_nodes, poisson_disc_nodes
from scipy.spatial import ConvexHull, KDTree

Array: TypeAlias = NDArray[np.float64]
Outline = tuple[Array, NDArray[np.int32]]
Generator = Callable[[Outline, float, int], Array]
SHARE = float(os.environ.get("QUINCE_NODES_SHARE", "1"))


def graded(points: Array, least: float) -> Array:
    return least * (1 + points[:, 0])


def node_command(bench: Bench, dimension: int, count: float) -> tuple[list[str], float]:
    """The command for roughly `count` graded nodes in a cube, and their least spacing."""
    least = (0.5 / (SHARE * count)) ** (1 / dimension)
    options = ["--domain", f"cube:{dimension}", "--spacing", f"{least!r} * (1 + x1)", "--json"]
    return ["nodes", *options, "-o", str(bench.scratch / "nodes.npy")], least


def describe(name: str, points: Array, least: float) -> None:
    ratios = graded(points, least) / KDTree(points).query(points, 2)[0][:, 1]
    low, high = np.percentile(ratios / ratios.mean(), [5, 95])
    print(f"  {name}: {len(points)} nodes, mean ratio {ratios.mean():.3f}, spread {high - low:.3f}")


def poisson_disc(cube: Outline, least: float, count: int) -> Array:
    return np.array(poisson_disc_nodes(partial(graded, least=least), cube)[0])


def min_energy(cube: Outline, least: float, count: int) -> Array:
    dimension = cube[0].shape[1]
    return np.array(min_energy_nodes(count, cube, lambda x: graded(x, 1) ** -dimension)[0])


def race_nodes(bench: Bench, peer: Generator, dimension: int, size: int, *options: str) -> None:
    command, least = node_command(bench, dimension, size)
    command += options
    count = json.loads(bench.quince(*command))["nodes"]
    corners = np.indices([2] * dimension).reshape(dimension, -1).T.astype(float)
    cube = (corners, ConvexHull(corners).simplices)
    theirs: list[Array] = []
    bench.race(
        f"Graded nodes in {dimension} dimensions, the whole command against {peer.__name__} "
        + " ".join(options),
        timed(lambda: bench.quince(*command)),
        timed(lambda: theirs.append(peer(cube, least, count))),
    )
    describe("Quince", np.load(bench.scratch / "nodes.npy")[:, :dimension], least)
    describe("peer", theirs[-1], least)


def nodes(bench: Bench) -> None:
    race_nodes(bench, poisson_disc, 2, 2_000)
    race_nodes(bench, poisson_disc, 3, 1_000)
    race_nodes(bench, min_energy, 2, 30_000)
    race_nodes(bench, min_energy, 3, 30_000)


def quick_nodes(bench: Bench) -> None:
    """With few steps, which still give a narrower spread than the peer's."""
    for dimension in (2, 3):
        race_nodes(bench, min_energy, dimension, 30_000, "--iterations", "6")


def weights(bench: Bench) -> None:
    for case, dimension, trend, size in (("plane", 2, 4, 30), ("space", 3, 3, 50)):
        points = np.random.default_rng(0).uniform(size=(20_000, dimension))
        laplacian = 2 * np.eye(dimension, dtype=int)
        peer = partial(weight_matrix, points, points, size, laplacian, phi="phs3", order=trend)
        weight_matrix(points[:10], points, size, laplacian, phi="phs3", order=trend)  # Compiles.
        bench.race(
            f"20,000 Laplacians of {size} nodes in {dimension} dimensions, against weight_matrix",
            partial(bench.library, "bench_stencils", f"laplacian_weights/{case}"),
            timed(peer),
            1,
        )


def cost(bench: Bench, count: int) -> Array:
    """The nodes, seconds and peak megabytes of one run."""
    command, _ = node_command(bench, 3, count)
    summary, seconds, megabytes = bench.measured(*command)
    figures = np.array([json.loads(summary)["nodes"], seconds, megabytes])
    print("{:.0f} nodes: {:.3g} s, {:.0f} MB".format(*figures), flush=True)
    return figures


def growth(bench: Bench) -> None:
    small, large = cost(bench, 110_000), cost(bench, 1_200_000)
    count, seconds, memory = large / small
    print(
        f"Ten times the nodes take {10 * seconds / count:.3g} times the time and "
        f"{10 * memory / count:.3g} times the memory"
    )


if __name__ == "__main__":
    main({"nodes": nodes, "quick-nodes": quick_nodes, "weights": weights, "growth": growth})
