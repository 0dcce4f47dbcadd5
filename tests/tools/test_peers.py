"""With the same settings, models give the values of SciPy and scikit-learn."""

import numpy as np
import pytest
from scipy.interpolate import RBFInterpolator
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, ConstantKernel, Matern, WhiteKernel

RANDOM = np.random.default_rng(0)
X = RANDOM.uniform([0, -3], [5, 4], (60, 2))
Y = np.sin(X[:, 0]) + 0.1 * X[:, 1] ** 2
NOISY = Y + RANDOM.normal(0, 0.05, 60)
QUERIES = RANDOM.uniform([0, -3], [5, 4], (25, 2))


def fit_and_predict(quince, y, *options):
    data = quince.write("data.csv", "a,b,y", np.c_[X, y])
    summary = quince.json("fit", data, "-o", "model.json", *options)
    queries = quince.write("queries.csv", "a,b", QUERIES)
    return summary["outputs"][0], quince.table("predict", "model.json", queries)[:, 2:]


@pytest.mark.parametrize("smoothing", [0, 0.3])
@pytest.mark.parametrize(
    ("ours", "theirs", "length"),
    [
        ("linear", "linear", None),
        ("thin-plate", "thin_plate_spline", None),
        ("cubic", "cubic", None),
        ("quintic", "quintic", None),
        ("multiquadric", "multiquadric", 0.8),
        ("inverse-multiquadric", "inverse_multiquadric", 0.8),
        ("inverse-quadratic", "inverse_quadratic", 0.8),
        ("gaussian", "gaussian", 0.8),
    ],
)
def test_rbf_equals_scipy(quince, ours, theirs, length, smoothing):
    options = ["--model", "rbf", "--kernel", ours, "--isotropic", "--noise", smoothing]
    if length:
        options += ["--length-scale", length]
    _, predicted = fit_and_predict(quince, Y, *options)
    peer = RBFInterpolator(X, Y, kernel=theirs, smoothing=smoothing, epsilon=1 / (length or 1))
    np.testing.assert_allclose(predicted[:, 0], peer(QUERIES), atol=1e-8, rtol=0)


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ("matern12", Matern([2, 3], nu=0.5)),
        ("matern32", Matern([2, 3], nu=1.5)),
        ("matern52", Matern([2, 3], nu=2.5)),
        ("gaussian", RBF(np.array([2, 3]) / np.sqrt(2))),
    ],
)
def test_gp_equals_scikit_learn(quince, ours, theirs):
    options = ["--kernel", ours, "--trend", "none", "--length-scale", "2,3"]
    output, predicted = fit_and_predict(quince, NOISY, *options, "--variance", 4, "--noise", 0.01)
    peer = GaussianProcessRegressor(4 * theirs, alpha=0.01, optimizer=None).fit(X, NOISY)
    expected = np.transpose(peer.predict(QUERIES, return_std=True))
    np.testing.assert_allclose(predicted, expected, atol=1e-8, rtol=0)
    assert output["log_likelihood"] == pytest.approx(peer.log_marginal_likelihood_value_, abs=1e-8)


def test_the_search_finds_scikit_learns_optimum(quince):
    output, _ = fit_and_predict(quince, NOISY, "--trend", "none")
    kernel = ConstantKernel() * Matern([2, 2], nu=2.5) + WhiteKernel(0.01)
    peer = GaussianProcessRegressor(kernel, alpha=0).fit(X, NOISY)
    assert output["log_likelihood"] == pytest.approx(peer.log_marginal_likelihood_value_, abs=2e-3)
    np.testing.assert_allclose(output["length_scales"], peer.kernel_.k1.k2.length_scale, rtol=0.03)
