"""The experiment behind the design method `auto`.

For each test function it fits the default Gaussian process to designs of 10, 20 and 30 points for
each input, and prints each method's test error over that of scrambled Sobol points, as a geometric
mean over the sizes. Errors are means over the seeds. `auto` is tuned on the "choice" functions
only; the others are there to check that choice.
"""

import argparse
import json
import subprocess
from pathlib import Path
from statistics import geometric_mean

BASELINE = "sobol"
DIMENSIONS = {
    "franke": 2,
    "fourier2d": 2,
    "ridge": 2,
    "runge": 2,
    "arctan": 2,
    "gaussian-peak": 2,
    "oscillatory": 2,
    "branin": 2,
    "genz-continuous": 3,
    "genz-gaussian": 3,
    "ishigami": 3,
    "pairwise-sine": 5,
    "otl-circuit": 6,
    "hartmann6": 6,
    "piston": 7,
    "borehole": 8,
    "wing-weight": 10,
}
SET_ASIDE = list(DIMENSIONS)[1::3]
GROUPS = {"choice": [name for name in DIMENSIONS if name not in SET_ASIDE], "set-aside": SET_ASIDE}


def relative_errors(given: argparse.Namespace, function: str) -> list[float]:
    """Each design's error over the baseline's."""
    sizes = [factor * DIMENSIONS[function] for factor in given.factors]
    options = {
        "--function": function,
        "--designs": ",".join([BASELINE, *given.designs]),
        "-n": ",".join(map(str, sizes)),
        "--models": "gp",
        "--kernels": "matern52",
        "--repeats": given.repeats,
        "--seed": given.seed,
        "--threads": given.threads,
    }
    command = [given.build / "bin" / "quince", "compare", "--json"]
    command += [str(word) for option in options.items() for word in option]
    rows = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)["rows"]
    for row in rows:
        if "error" in row:
            raise SystemExit(f"{row['design']} failed on {function}: {row['error']}")
    rmse = {(row["design"], row["points"]): row["rmse"] for row in rows}
    return [
        geometric_mean(rmse[design, n] / rmse[BASELINE, n] for n in sizes)
        for design in given.designs
    ]


def print_row(title: str, cells: list[str]) -> None:
    print(f"{title:<18}" + "".join(f"{cell:>16}" for cell in cells), flush=True)


def print_mean(title: str, rows: list[list[float]]) -> None:
    print_row(title, [f"{geometric_mean(column):.3f}" for column in zip(*rows, strict=True)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=Path("build/check"))
    parser.add_argument("--groups", nargs="+", choices=list(GROUPS), default=list(GROUPS))
    parser.add_argument("--designs", nargs="+", default=["auto", "maximin-lhs", "maxpro"])
    parser.add_argument("--factors", nargs="+", type=int, default=[10, 20, 30], help="n / d")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--threads", type=int, default=0)
    given = parser.parse_args()

    print_row("", given.designs)
    everything = []
    for group in given.groups:
        rows = []
        for function in GROUPS[group]:
            rows.append(relative_errors(given, function))
            print_mean(function, rows[-1:])
        print_mean(f"= {group}", rows)
        everything += rows
    if len(given.groups) > 1:
        print_mean("= all", everything)


if __name__ == "__main__":
    main()
