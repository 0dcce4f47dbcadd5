"""Times Quince's geometry beside SciPy's Qhull and fpsample."""

from functools import partial
from pathlib import Path
from typing import TypeAlias

import fpsample
import numpy as np
from harness import Bench, main, timed
from numpy.typing import NDArray
from scipy.spatial import Delaunay, Voronoi, cKDTree

Points: TypeAlias = NDArray[np.float64]


def uniform_points(count: int, dimension: int) -> Points:
    return np.random.default_rng(0).random((count, dimension))


def write_points(path: Path, points: Points) -> Path:
    header = ",".join(f"x{j + 1}" for j in range(points.shape[1]))
    np.savetxt(path, points, fmt="%.17g", delimiter=",", header=header, comments="")
    return path


def mirrored_covering_radius(points: Points) -> float:
    """With the points mirrored in the cube's faces, the farthest point is a Voronoi vertex."""
    copies = [points]
    for axis in range(points.shape[1]):
        for face in (0, 1):
            copies.append(points.copy())
            copies[-1][:, axis] = 2 * face - points[:, axis]
    # Without joggling, Qhull gives up on so many points that share spheres.
    vertices = Voronoi(np.vstack(copies), qhull_options="Qbb QJ").vertices
    inside = vertices[np.all(np.abs(vertices - 0.5) < 0.5 + 1e-9, axis=1)]
    return float(cKDTree(points).query(inside)[0].max())


def covering(bench: Bench) -> None:
    """Both sides work in memory, each on its own 200 uniform points."""
    bench.race(
        "Covering radius of 200 points in five dimensions, against Qhull",
        partial(bench.library, "bench_geometry", "covering_radius/full/200/5"),
        timed(partial(mirrored_covering_radius, uniform_points(200, 5))),
        repeats=3,
    )


def million(bench: Bench) -> None:
    """Quince's time includes reading the file; the peer's does not."""
    points = uniform_points(1_000_000, 2)
    path = write_points(bench.scratch / "million.csv", points)
    bench.race(
        "Measure of a million points in the square, against SciPy's Delaunay triangulation",
        timed(partial(bench.quince, "measure", path, "--domain", "cube:2")),
        timed(partial(Delaunay, points)),
        repeats=2,
    )


def candidates(bench: Bench) -> None:
    """Quince's time includes both files; the peer's is its best tree height, in memory."""
    points = uniform_points(100_000, 3)
    path = write_points(bench.scratch / "candidates.csv", points)
    single = points.astype(np.float32)
    peers = [
        timed(partial(fpsample.bucket_fps_kdline_sampling, single, 50_000, h=height))
        for height in (5, 6, 7, 8, 9)
    ]
    design = ("design", "--method", "greedy", "--candidates", path, "-n", 50_000)
    bench.race(
        "50,000 of 100,000 candidates in three dimensions, against fpsample",
        timed(partial(bench.quince, *design, "-o", bench.scratch / "chosen.csv")),
        min(peers, key=lambda peer: peer()),
    )


def triangle(bench: Bench) -> None:
    bench.race(
        "Greedy packing of 100,000 points on a triangle, with a million as the peer",
        partial(bench.library, "bench_geometry", "greedy/triangle/100000"),
        partial(bench.library, "bench_geometry", "greedy/triangle/1000000"),
        repeats=2,
    )


if __name__ == "__main__":
    main({"covering": covering, "million": million, "candidates": candidates, "triangle": triangle})
