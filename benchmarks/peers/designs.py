"""Times the Korobov search beside fpylll, and maximin-lhs beside SMT's ESE, on one thread each."""

import io
import json
import math

import numpy as np
from fpylll import GSO, LLL, Enumeration, IntegerMatrix
from harness import Bench, main, timed
from scipy.spatial.distance import pdist
from smt.sampling_methods import LHS


def shortest_squared(rows: list[list[int]], give_up_below: float) -> int:
    """The squared length of a shortest vector, or of the first one under the limit."""
    basis = IntegerMatrix.from_matrix(rows, int_type="long")
    gram_schmidt = GSO.Mat(basis)
    LLL.Reduction(gram_schmidt)()
    first = round(gram_schmidt.get_r(0, 0))
    if first < give_up_below:
        return int(first)
    squared, _ = Enumeration(gram_schmidt).enumerate(0, len(rows), first + 0.5, 0)[0]
    return int(round(squared))


def fpylll_search(n: int) -> int:
    """The best (n λ₁ λ₁⊥)² in seven dimensions, with Quince's symmetries and early rejection."""
    d = 7
    longest_primal = 64 ** (1 / d) * n ** (2 - 2 / d)
    best = 0
    for a in range(1, n // 2 + 1):
        inverse = pow(a, -1, n)
        if a > min(inverse, n - inverse):
            continue
        z = [pow(a, j, n) for j in range(d)]
        axes = [[int(i == j) for j in range(1, d)] for i in range(1, d)]
        dual_rows = [[n] + [0] * (d - 1)] + [[-z[i + 1], *axis] for i, axis in enumerate(axes)]
        dual = shortest_squared(dual_rows, best / longest_primal)
        if dual * longest_primal >= best:
            primal_rows = [z] + [[0] + [n * entry for entry in axis] for axis in axes]
            best = max(best, dual * shortest_squared(primal_rows, best / dual))
    return best


def korobov(bench: Bench) -> None:
    n = 8191
    command = ["design", "--domain", "cube:7", "-n", n, "--method", "korobov", "--json"]
    summary = json.loads(bench.quince(*command, "-o", bench.scratch / "lattice.csv"))
    score = (n * summary["shortest_vector"] * summary["dual_shortest_vector"]) ** 2
    if not math.isclose(score, fpylll_search(n)):
        raise SystemExit("The two searches reach different scores.")
    bench.race(
        "Korobov search, 8191 points in 7 dimensions, against fpylll",
        lambda: bench.library("bench_designs", "korobov", OMP_NUM_THREADS=1),
        timed(lambda: fpylll_search(n)),
    )


def maximin_lhs(bench: Bench) -> None:
    ours: list[float] = []
    theirs: list[float] = []

    def run_quince() -> None:
        command = ["design", "--domain", "cube:10", "-n", 200, "--method", "maximin-lhs"]
        text = bench.quince(*command, "--seed", len(ours), "--threads", 1)
        ours.append(pdist(np.loadtxt(io.StringIO(text), delimiter=",", skiprows=1)).min())

    def run_smt() -> None:
        sampler = LHS(xlimits=np.array([[0.0, 1.0]] * 10), criterion="ese", seed=len(theirs))
        theirs.append(pdist(sampler(200)).min())

    title = "Maximin Latin hypercube, 200 points in 10 dimensions, against SMT's ESE"
    bench.race(title, timed(run_quince), timed(run_smt), min(bench.repeats, 3))
    for name, distances in (("Quince", ours), ("SMT", theirs)):
        print(f"  smallest distance, {name}: {min(distances):.4f} to {max(distances):.4f}")


if __name__ == "__main__":
    main({"korobov": korobov, "maximin-lhs": maximin_lhs})
