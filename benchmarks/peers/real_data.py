"""The test error and coverage of the default fit on real data sets, and on large ones."""

import json
import resource
import time
from pathlib import Path

import harness
from harness import Bench

OUTPUTS = {
    "irsn5d": "keff",
    "yacht": "resistance",
    "energy": "heating",
    "concrete": "strength",
    "airfoil": "spl",
    "b777_engine": "thrust",
    "meuse": "zinc",
}


def part_of(bench: Bench, name: str, part: str, most: int | None = None) -> Path:
    """A set's own "train" or "test" file, or else its share: every fifth row is a test row."""
    if (own := bench.data_file(f"{name}_{part}.csv")).exists():
        return own
    header, *rows = bench.data_file(f"{name}.csv").read_text().splitlines()
    rows = [row for i, row in enumerate(rows) if (i % 5 == 4) == (part == "test")]
    if most:
        rows = [rows[k * 389 % len(rows)] for k in range(most)]
    path = bench.scratch / f"{name}_{part}.csv"
    path.write_text("\n".join([header, *rows]) + "\n")
    return path


def report(bench: Bench, name: str, *options: object, most: int | None = None) -> None:
    train, test = part_of(bench, name, "train", most), part_of(bench, name, "test")
    start = time.perf_counter()
    summary = json.loads(bench.quince("fit", train, "--test", test, "--json", *options))
    seconds = time.perf_counter() - start
    output = summary["outputs"][0]
    print(
        f"{name} {' '.join(Path(str(option)).name for option in options)}: {summary['solver']}, "
        f"RMSE {output['test']['rmse']:.4g}, coverage {output['test']['coverage95']:.3f}, "
        f"log likelihood {output['log_likelihood']:.2f}, "
        f"{output['search']['evaluations']} evaluations, {seconds:.2f} s",
        flush=True,
    )


def defaults(bench: Bench) -> None:
    for name, output in OUTPUTS.items():
        report(bench, name, "--outputs", output)


def gradients(bench: Bench) -> None:
    observed = part_of(bench, "b777_engine_gradients", "train", 100)
    report(bench, "b777_engine", "--outputs", "thrust", most=100)
    report(bench, "b777_engine", "--outputs", "thrust", "--gradients", observed, most=100)


def large(bench: Bench) -> None:
    report(bench, "protein")
    for kernel in ("matern12", "matern12+matern12", "matern12+matern32"):
        report(bench, "satellite", "--isotropic", "--trend", "linear", "--kernel", kernel)
    print(f"Peak memory: {resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1e3:.0f} MB")


if __name__ == "__main__":
    harness.main({case.__name__: case for case in (defaults, gradients, large)})
