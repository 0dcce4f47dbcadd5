"""The machine's best matrix-product rate, and two times beside their cost at that rate."""

import statistics

import numpy as np
from harness import Bench, Timer, main, spread, timed
from made_data import noisy_runs
from threadpoolctl import threadpool_info

ROWS = 4000


def matrix_product() -> Timer:
    a = np.random.default_rng(0).random((ROWS, ROWS))
    b, c = a.copy(), a.copy()
    return timed(lambda: np.matmul(a, b, out=c))


def likelihood(bench: Bench) -> None:
    """The factor, its inverse and their product take n³/3 operations each."""
    product = matrix_product()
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


def prediction(bench: Bench) -> None:
    """The sds at m points take n²m operations. Start-up is the time for a single point."""
    n, m = 3000, 40_000
    runs, points, one, model, out = (
        bench.scratch / name for name in ("runs.npy", "x.npy", "1.npy", "model.json", "out.npy")
    )
    np.save(runs, np.column_stack(noisy_runs(n)))
    np.save(points, noisy_runs(m, 1)[0])
    np.save(one, noisy_runs(1, 1)[0])
    bench.quince("fit", runs, "--length-scale", 1, "--variance", 1, "--noise", 0.01, "-o", model)
    product = matrix_product()
    rates, times = [], []
    for _ in range(bench.repeats):
        rates.append(2 * ROWS**3 / product())
        whole, start = (bench.measured("predict", model, x, "-o", out)[1] for x in (points, one))
        times.append(whole - start)
    least = n * n * m / max(rates)
    print(
        f"n²m operations at NumPy's best rate: {least:.3g} s. Means and sds at {m} points from {n} "
        f"rows: {statistics.median(times):.3g} s, {spread([time / least for time in times])} times "
        "that"
    )


if __name__ == "__main__":
    main({"likelihood": likelihood, "prediction": prediction})
