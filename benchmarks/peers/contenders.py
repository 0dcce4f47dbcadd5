"""One Gaussian process fit by one package, in a process of its own so that its memory shows.

    contenders.py NAME DATA.npz SECONDS

prints JSON. Each peer gets scaled data, its own defaults, and the nearest model that it has to
Quince's default: Matérn 5/2 with a length scale for each input, a constant trend and fitted noise.
"""

import json
import signal
import statistics
import sys
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
# Gives the mean at some queries, having found the variance too.
Predictor: TypeAlias = Callable[[Array], Any]
NOT_INSTALLED = 3


def fit_quince(x: Array, y: Array) -> Predictor:
    import quince

    model = quince.GaussianProcess().fit(x, y)
    return lambda queries: model.predict(queries, return_std=True)[0]


def mend_torch() -> None:
    """BoTorch's linear_operator wraps its conjugate gradients in a function that PyTorch no longer
    has. Problems of these sizes never reach them."""
    import torch

    vars(torch.jit).setdefault("script", lambda function: function)


def sklearn_gp(inputs: int, **options: Any) -> Any:
    from sklearn.gaussian_process import GaussianProcessRegressor
    from sklearn.gaussian_process.kernels import ConstantKernel, Matern, WhiteKernel

    kernel = ConstantKernel() * Matern(np.ones(inputs), nu=2.5) + WhiteKernel(0.01)
    return GaussianProcessRegressor(kernel, normalize_y=True, **options)


def fit_sklearn(x: Array, y: Array) -> Predictor:
    model = sklearn_gp(x.shape[1]).fit(x, y)
    return lambda queries: model.predict(queries, return_std=True)[0]


def fit_smt(x: Array, y: Array) -> Predictor:
    from smt.surrogate_models import KRG

    model = KRG(corr="matern52", eval_noise=True, print_global=False)
    model.set_training_values(x, y)
    model.train()
    return lambda queries: (model.predict_values(queries), model.predict_variances(queries))[0]


def fit_libkriging(x: Array, y: Array) -> Predictor:
    from pylibkriging import Kriging

    model = Kriging(y, x, "matern5_2", noise="nugget")
    return lambda queries: model.predict(queries, True, False, False)[0]


def fit_egobox(x: Array, y: Array) -> Predictor:
    """Its exact model has no noise."""
    from egobox import CorrelationSpec, Gpx, RegressionSpec

    builder = Gpx.builder(
        regr_spec=RegressionSpec.CONSTANT, corr_spec=CorrelationSpec.MATERN52, seed=0
    )
    model = builder.fit(x, y)
    return lambda queries: (model.predict(queries), model.predict_var(queries))[0]


def fit_gpboost(x: Array, y: Array, approximation: str = "none") -> Predictor:
    """It misreads an array that is not contiguous."""
    from gpboost import GPModel

    model = GPModel(
        gp_coords=x.copy(), cov_function="matern_ard", cov_fct_shape=2.5, gp_approx=approximation
    )
    model.fit(y=y.copy())
    return lambda queries: model.predict(gp_coords_pred=queries, predict_var=True)["mu"]


def fit_vecchia(x: Array, y: Array) -> Predictor:
    """Quince merges copies of a row, so the peer is spared them too."""
    rows = np.random.default_rng(0).permutation(np.unique(np.c_[x, y], axis=0))
    return fit_gpboost(rows[:, :-1], rows[:, -1], "vecchia")


CONTENDERS: dict[str, Callable[[Array, Array], Predictor]] = {
    "Quince": fit_quince,
    "scikit-learn": fit_sklearn,
    "SMT": fit_smt,
    "pylibkriging": fit_libkriging,
    "egobox": fit_egobox,
    "GPBoost": fit_gpboost,
    "GPBoost Vecchia": fit_vecchia,
}


def megabytes(key: str) -> float:
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(key)) * 1024 / 1e6


def measure(name: str, train: Array, test: Array, time_limit: int) -> dict[str, float]:
    """The alarm ends the process when a fit passes the time limit."""
    low, span = np.zeros(train.shape[1]), np.ones(train.shape[1])
    if name != "Quince":
        low, span = train.min(0), np.ptp(train, axis=0)
        low[-1], span[-1] = train[:, -1].mean(), train[:, -1].std()
    train, test = (train - low) / span, (test - low) / span
    x, y = train[:, :-1].copy(), train[:, -1].copy()

    CONTENDERS[name](x[:30], y[:30])  # Imports, and starts the threads.
    Path("/proc/self/clear_refs").write_text("5")  # Resets the peak.
    before = megabytes("VmRSS")
    times: list[float] = []
    while sum(times) < 0.5:
        signal.alarm(time_limit)
        start = time.perf_counter()
        predictor = CONTENDERS[name](x, y)
        times.append(time.perf_counter() - start)
        if len(times) == 1:
            peak = megabytes("VmHWM")
    signal.alarm(0)
    start = time.perf_counter()
    errors = np.ravel(predictor(test[:, :-1].copy())) - test[:, -1]
    return {
        "predict": time.perf_counter() - start,
        "fit": statistics.median(times),
        "peak": peak,
        "added": peak - before,
        "rmse": float(span[-1] * np.sqrt(np.mean(errors**2))),
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    data = np.load(sys.argv[2])
    try:
        print(json.dumps(measure(sys.argv[1], data["train"], data["test"], int(sys.argv[3]))))
    except ImportError:
        sys.exit(NOT_INSTALLED)
