"""The machine's best matrix-product rate, and a likelihood's time beside its cost at that rate."""

import statistics

import numpy as np
from harness import Bench, main, spread, timed
from threadpoolctl import threadpool_info

ROWS = 4000


def likelihood(bench: Bench) -> None:
    """The factor, its inverse and their product take n³/3 operations each."""
    a = np.random.default_rng(0).random((ROWS, ROWS))
    b, c = a.copy(), a.copy()
    product = timed(lambda: np.matmul(a, b, out=c))
    numpy_rate = own_rate = 0.0
    times = []
    for _ in range(bench.repeats):
        numpy_rate = max(numpy_rate, 2 * ROWS**3 / product())
        own = bench.library("bench_compute", f"inverse_product/{ROWS}")
        own_rate = max(own_rate, ROWS**3 / 3 / own)
        times.append(bench.library("bench_models", f"likelihood/{ROWS}"))
    blas = threadpool_info()[0]
    least = ROWS**3 / max(numpy_rate, own_rate)
    print(
        f"Best matrix product: NumPy {numpy_rate / 1e9:.1f} GFlop/s ({blas.get('architecture')}, "
        f"{blas['num_threads']} threads), Quince {own_rate / 1e9:.1f}\n"
        f"n³ operations at {ROWS} rows: {least:.3g} s. One likelihood with its gradient: "
        f"{statistics.median(times):.3g} s, {spread([time / least for time in times])} times that"
    )


if __name__ == "__main__":
    main({"likelihood": likelihood})
