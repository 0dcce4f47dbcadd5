"""Whole Gaussian process fits beside every peer: time, peak memory and test error."""

import json
import signal
import statistics
import subprocess
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np
from contenders import NOT_INSTALLED, Array
from harness import Bench, main, spread
from made_data import noisy_runs, wavy_runs
from real_data import part_of

EXACT_PEERS = ("scikit-learn", "pylibkriging", "egobox", "SMT", "GPBoost")
# A peer whose fit takes longer than this many seconds runs only once.
SLOW = 15


def run_contender(name: str, data: Path, time_limit: int) -> dict[str, float] | str:
    """The figures of one fit, or why there are none."""
    worker = Path(__file__).with_name("contenders.py")
    command = [sys.executable, "-B", str(worker), name, str(data), str(time_limit)]
    result = subprocess.run(command, capture_output=True, text=True)
    if result.returncode == 0:
        return dict(json.loads(result.stdout.splitlines()[-1]))
    if result.returncode == -signal.SIGALRM:
        return f"stopped after {time_limit} s"
    if result.returncode == NOT_INSTALLED:
        return "not installed"
    return f"failed with status {result.returncode}: {result.stderr.strip()[-200:]}"


def describe(runs: list[dict[str, float]], ours: list[dict[str, float]]) -> str:
    def figure(key: str) -> str:
        own = f"{statistics.median(run[key] for run in runs):.4g}"
        if runs is ours:
            return own
        ratios = [run[key] / mine[key] for run, mine in zip(runs, ours, strict=False)]
        return f"{own}, ratio {spread(ratios)}"

    added = statistics.median(run["added"] for run in runs)
    return (
        f"fit (s) {figure('fit')}; prediction (s) {figure('predict')}; test RMSE {figure('rmse')}; "
        f"peak (MB) {figure('peak')}, of which the fit added {added:.1f}"
    )


def contest(
    bench: Bench, title: str, train: Array, test: Array, peers: Sequence[str], time_limit: int
) -> None:
    """Runs Quince and each peer in turn, again and again. A ratio is the peer's over Quince's."""
    data = bench.scratch / "data.npz"
    np.savez(data, train=train, test=test)
    runs: dict[str, list[dict[str, float]]] = {name: [] for name in ("Quince", *peers)}
    excuses: dict[str, str] = {}
    for _ in range(bench.repeats):
        for name, done in runs.items():
            if name in excuses or (name in peers and done and done[0]["fit"] > SLOW):
                continue
            result = run_contender(name, data, time_limit)
            if isinstance(result, str):
                excuses[name] = result
            else:
                done.append(result)
    if "Quince" in excuses:
        raise SystemExit(f"Quince's Python package: {excuses['Quince']}")
    print(title)
    for name, done in runs.items():
        print(f"  {name}: {describe(done, runs['Quince']) if done else excuses[name]}", flush=True)


def exact(rows: int, bench: Bench) -> None:
    train, test = np.column_stack(noisy_runs(rows)), np.column_stack(noisy_runs(2000, 1))
    contest(bench, f"{rows} rows of 8 inputs", train, test, EXACT_PEERS, bench.time_limit)


def real(name: str, peer: str, bench: Bench) -> None:
    train, test = (
        np.loadtxt(part_of(bench, name, part), delimiter=",", skiprows=1)
        for part in ("train", "test")
    )
    contest(bench, f"{name}.csv", train, test, [peer], 30 * bench.time_limit)


def vecchia(bench: Bench) -> None:
    train, test = np.column_stack(wavy_runs(20_000)), np.column_stack(wavy_runs(20_000, 1))
    title = "20,000 rows of 3 inputs, and as many queries"
    contest(bench, title, train, test, ["GPBoost Vecchia"], 30 * bench.time_limit)


if __name__ == "__main__":
    main(
        {
            **{str(rows): partial(exact, rows) for rows in (100, 500, 2000)},
            "concrete": partial(real, "concrete", "scikit-learn"),
            "vecchia": vecchia,
            "protein": partial(real, "protein", "GPBoost Vecchia"),
        }
    )
