"""The examples of Vlasiuk, Michaels, Flyer and Fornberg's "Fast high-dimensional node generation
with variable density", at full size, and the comparison of stencils in its Section 5.1."""

import json
import sys
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

sys.path.insert(0, str(Path(__file__).parents[1] / "peers"))
from harness import Bench, main  # noqa: E402

Array: TypeAlias = NDArray[np.float64]

# A made-up relief of ridges and basins, from 5 km under the sea to 4 km over it, in Earth radii and
# exaggerated a hundredfold.
RELIEF = (
    "0.9895 + 0.05 * sin(3*x + 1) * cos(4*y) * sin(3*z + 2) + 0.02 * sin(11*x) * sin(13*y + 9*z)"
)


def written(bench: Bench, name: str, points: Array) -> Path:
    path = bench.scratch / name
    np.savetxt(path, points, fmt="%.17g", delimiter=",", header="x,y,z", comments="")
    return path


def run_nodes(bench: Bench, title: str, *arguments: object) -> Array:
    """Prints the statistics, and returns the nodes."""
    path = bench.scratch / "nodes.npy"
    summary = json.loads(bench.quince("nodes", *arguments, "-o", path, "--json"))
    for part in ("all", "boundary"):
        figures = summary[part]
        if figures["nodes"] == 0:
            continue
        print(
            f"{title}, {part}: {figures['nodes']} nodes, neighbour ratios "
            f"{figures['neighbor_ratio_4_1']:.3f} and {figures['neighbor_ratio_12_2']:.3f}"
        )
        for name in ("spacing_ratio", "nearest_distance", "hole_radius"):
            values = ", ".join(f"{key} {value:.5g}" for key, value in figures[name].items())
            print(f"  {name}: {values}", flush=True)
    return np.array(np.load(path)[:, :3])


def cloud(bench: Bench) -> None:
    points = written(bench, "points.csv", np.random.default_rng(0).uniform(-1, 1, (100, 3)))
    domain = ["--domain", "box:x=-1..1,y=-1..1,z=-1..1"]
    run_nodes(bench, "Point cloud", *domain, "--distance-to", points, "--spacing", "(d1 + d2) / 20")


def shell(bench: Bench) -> None:
    face = run_nodes(bench, "One face", "--domain", "sphere:3", "-n", 12100)
    fixed = written(bench, "faces.csv", np.vstack([face, 2.85 * face]))
    spacing = "0.0349 * sqrt(x^2 + y^2 + z^2)"
    run_nodes(bench, "Shell", "--domain", "shell:1,2.85", "--spacing", spacing, "--fixed", fixed)


def atmosphere(bench: Bench) -> None:
    domain = ["--domain", "shell:0.9,1.1", "--where", f"sqrt(x^2 + y^2 + z^2) >= {RELIEF}"]
    run_nodes(bench, "Atmosphere", *domain, "--spacing", 0.01124)


def joint_condition_number(offsets: Array) -> float:
    """Of the whole matrix of r⁵ and the quadratics, which is the one that the paper reports."""
    products = [offsets[:, i] * offsets[:, j] for i in range(3) for j in range(i, 3)]
    trend = np.column_stack([np.ones(len(offsets)), offsets, *products])
    matrix = np.block([[cdist(offsets, offsets) ** 5, trend], [trend.T, np.zeros((10, 10))]])
    sizes = np.abs(np.linalg.eigvalsh(matrix))
    return float(sizes.max() / sizes.min())


def comparison(bench: Bench) -> None:
    cube = ["--domain", "box:x=0..1,y=0..1,z=0..1", "-n", 1000]
    commands = {
        "Riesz": ["nodes", *cube],
        "Halton": ["design", *cube, "--method", "halton", "--no-scramble"],
        "grid": ["design", *cube, "--method", "grid"],
    }
    centres = np.random.default_rng(0).normal(0.5, 0.05, (500, 3))
    at = ["--at", written(bench, "centres.csv", centres), "-o", bench.scratch / "weights.mtx"]
    print("Mean condition numbers: of the whole matrix, and on the trend's null space")
    for name, command in commands.items():
        path = bench.scratch / "set.csv"
        bench.quince(*command, "-o", path)
        nodes = np.loadtxt(path, delimiter=",", skiprows=1)[:, :3]
        for size in (30, 50, 100, 200):
            _, rows = KDTree(nodes).query(centres, size)
            whole = np.mean([joint_condition_number(one) for one in nodes[rows] - centres[:, None]])
            settings = ["--operator", "dx", "--kernel", "quintic", "--neighbors", size, "--json"]
            restricted = json.loads(bench.quince("stencils", path, *at, *settings))
            mean = restricted["condition_number"]["mean"]
            print(f"  {name}, {size} neighbours: {whole:.3g}, {mean:.3g}", flush=True)


if __name__ == "__main__":
    main({"cloud": cloud, "shell": shell, "atmosphere": atmosphere, "comparison": comparison})
