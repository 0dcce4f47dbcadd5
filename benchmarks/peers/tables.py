"""Times the table reader beside pandas."""

from pathlib import Path

import numpy as np
import pandas as pd
from harness import Bench, Timer, main, timed


def write_table(bench: Bench, rows: int, number_format: str) -> Path:
    """Five columns; a block of rows is repeated, since NumPy writes text slowly."""
    path = bench.scratch / f"{rows}.csv"
    block = np.random.default_rng(0).normal(size=(50_000, 5))
    lines = "".join(",".join(number_format % value for value in row) + "\n" for row in block)
    path.write_text("a,b,c,d,e\n" + lines * (rows // len(block)))
    return path


def reader(bench: Bench, path: Path) -> Timer:
    return lambda: bench.library("bench_io", "read_named_file", QUINCE_TABLE=path)


def race_pandas(bench: Bench, digits: int) -> None:
    path = write_table(bench, 1_000_000, f"%.{digits}g")
    title = f"A million rows of {digits} digits, against pandas.read_csv"
    bench.race(title, reader(bench, path), timed(lambda: pd.read_csv(path)))


def read(bench: Bench) -> None:
    race_pandas(bench, 17)
    race_pandas(bench, 6)


def scaling(bench: Bench) -> None:
    few, many = (reader(bench, write_table(bench, rows, "%.17g")) for rows in (100_000, 1_000_000))
    bench.race("100,000 rows, against Quince itself on a million", few, many)


if __name__ == "__main__":
    main({"read": read, "scaling": scaling})
