"""What `quince.run` gains when the goal is an accurate model, and how it keeps workers busy."""

import argparse
import json
import resource
import subprocess
import tempfile
import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from functions import SEEN, UNSEEN, Array, Function
from scipy.stats import gmean

import quince

RUNS_AN_INPUT = 15
SOBOL_FACTORS = (1, 1.5, 2, 3, 4, 6)
CIRCUIT = (
    'BEGIN { g = b * (e + 9); printf "y = %.17g\\n", '
    "((12 * c / (a + c) + 0.74) * g + 11.35 * f + 0.74 * f * g / d) / (g + f) }"
)


def box_of(function: Function) -> str:
    return "box:" + ",".join(f"x{j + 1}={a!r}..{b!r}" for j, (a, b) in enumerate(function.ranges))


def error_of(model: Any, function: Function) -> float:
    x, y = function.runs(np.random.default_rng(1).random((2000, len(function.ranges))))
    return float(np.sqrt(np.mean((model.predict(x) - y) ** 2)))


def sobol_error(model: Any, function: Function, n: int, seed: int) -> float:
    x = quince.design(box_of(function), n, method="sobol", seed=seed)
    return error_of(model.fit(x, function.formula(*x.T)), function)


def equal_runs(model: Any, function: Function, error: float, seed: int, most: float) -> float:
    """How many times as many Sobol runs reach this error, between the sizes tried, up to `most`."""
    n, errors = RUNS_AN_INPUT * len(function.ranges), []
    factors = [factor for factor in (0.5, *SOBOL_FACTORS) if factor <= most]
    for factor in factors:
        errors.append(sobol_error(model, function, round(factor * n), seed))
        if errors[-1] <= error:
            break
    falling = -np.log(np.minimum.accumulate(errors))
    return float(np.exp(np.interp(-np.log(error), falling, np.log(factors[: len(errors)]))))


def accuracy(given: argparse.Namespace) -> None:
    titles = ["error/plain", "error/auto", "runs, plain", "runs, auto"]
    print(f"{'Sobol design with':20}" + "".join(f"{title:>13}" for title in titles))
    rows: dict[str, Array] = {}
    for name, function in (SEEN | UNSEEN).items():
        n, figures = RUNS_AN_INPUT * len(function.ranges), []
        if len(function.ranges) > given.most_inputs:
            continue
        for seed in range(given.seeds):
            study = quince.run(
                lambda f=function, **x: f.formula(*np.c_[list(x.values())])[0],
                box_of(function),
                n,
                seed=seed,
            )
            error = error_of(study.model, function)
            models = quince.GaussianProcess(), quince.AutoGP()
            figures.append(
                [error / sobol_error(model, function, n, seed) for model in models]
                + [
                    equal_runs(model, function, error, seed, most)
                    for model, most in zip(models, (6, given.most_factor), strict=True)
                ]
            )
        rows[name] = gmean(figures)
        print(f"{name:20}" + "".join(f"{value:13.3g}" for value in rows[name]), flush=True)
    for title, names in (
        ("all", list(rows)),
        ("set aside", [name for name in rows if name in UNSEEN]),
    ):
        means = gmean([rows[name] for name in names])
        print(f"{f'{title} ({len(names)})':20}" + "".join(f"{value:13.3g}" for value in means))


def circuit_study(given: argparse.Namespace, folder: Path, pause: float, *options: object) -> float:
    """The seconds that a study of the six-input circuit takes, with awk as its simulator."""
    (folder / "circuit.awk").write_text(CIRCUIT)
    values = " ".join(f"-v {name}={{x{j + 1}}}" for j, name in enumerate("acfdeb"))
    (folder / "circuit.sh").write_text(f"sleep {pause}; awk {values} -f {{here}}/circuit.awk")
    start = time.perf_counter()
    command = [given.build.resolve() / "bin" / "quince", "run", "--domain", box_of(SEEN["circuit"])]
    command += ["--command", "sh circuit.sh", "--template", "circuit.sh", "--result", "y", *options]
    subprocess.run(list(map(str, command)), cwd=folder, check=True, capture_output=True)
    return time.perf_counter() - start


def run_times(study: Path) -> tuple[Array, Array]:
    """When each run started and ended, by its files' times and not by Quince's own account."""
    runs = sorted(study.glob("run-*"))
    starts, ends = (
        np.array([(run / name).stat().st_mtime for run in runs])
        for name in ("inputs.json", "stdout.txt")
    )
    return starts, ends


def workers(given: argparse.Namespace) -> None:
    ratios = []
    for seed in range(given.seeds):
        with tempfile.TemporaryDirectory() as scratch:
            folder, options = Path(scratch), ("-n", 200, "--seed", seed)
            whole = circuit_study(given, folder, 1, *options, "--jobs", 8, "--dir", "eight")
            # With one job the points do not depend on how long a run takes.
            circuit_study(given, folder, 0, *options, "--dir", "one")
            starts, ends = run_times(folder / "eight")
            eight, one = (
                error_of(quince.load(folder / name / "model.json"), SEEN["circuit"])
                for name in ("eight", "one")
            )
        span = ends.max() - starts.min()
        ratios.append(eight / one)
        print(
            f"seed {seed}: busy {200 / 8 / span:.1%} from the first run to the last, "
            f"{200 / 8 / whole:.1%} of the whole command; error {eight:.3g}, "
            f"and {one:.3g} with one job",
            flush=True,
        )
    print(f"error of eight jobs over that of one: {gmean(ratios):.3g}")


def long(given: argparse.Namespace) -> None:
    for goal in ((), ("--minimize", "y")):
        with tempfile.TemporaryDirectory() as scratch:
            before = resource.getrusage(resource.RUSAGE_CHILDREN)
            circuit_study(given, Path(scratch), 0, "-n", given.long_runs, *goal)
            after = resource.getrusage(resource.RUSAGE_CHILDREN)
            starts, ends = run_times(Path(scratch) / "study")
            log = (Path(scratch) / "study" / "log.jsonl").read_text().splitlines()
        assert [json.loads(line)["status"] for line in log] == ["ok"] * given.long_runs
        gaps = (starts[1:] - ends[:-1])[given.long_runs // 2 :]
        print(
            f"{' '.join(goal) or 'accuracy'}: between the later runs {np.median(gaps):.3g} s in "
            f"the median, {gaps.mean():.3g} s on average and {gaps.max():.3g} s at most; "
            f"{after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime:.0f} s of "
            f"processor time in all; at most {after.ru_maxrss / 1000:.0f} MB",
            flush=True,
        )


def main() -> None:
    cases = {"accuracy": accuracy, "workers": workers, "long": long}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help=f"any of: {', '.join(cases)}")
    parser.add_argument("--build", type=Path, default=Path("build/check"))
    parser.add_argument("--data", help=argparse.SUPPRESS)  # benchmarks/run gives it to all.
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--most-inputs", type=int, default=20)
    parser.add_argument(
        "--most-factor", type=float, default=4, help="of Sobol runs for the automatic model"
    )
    parser.add_argument("--long-runs", type=int, default=2000)
    given = parser.parse_args()
    warnings.simplefilter("ignore")
    for name in given.cases or cases:
        cases[name](given)


if __name__ == "__main__":
    main()
