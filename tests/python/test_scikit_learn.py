"""The estimators inside scikit-learn, and without it."""

import subprocess
import sys

import numpy as np
import pytest
import sklearn
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

import quince

pytestmark = pytest.mark.filterwarnings("ignore::quince.QuinceWarning")
both = pytest.mark.parametrize("estimator", [quince.GaussianProcess, quince.RBF, quince.AutoGP])

X = np.random.default_rng(0).random((60, 2))
Y = np.sin(4 * X[:, 0]) + X[:, 1]


@both
@pytest.mark.filterwarnings("ignore:.*does not inherit from")
def test_check_estimator(estimator):
    check_estimator(estimator())


@both
def test_a_pipeline_is_cross_validated(estimator):
    assert cross_val_score(make_pipeline(StandardScaler(), estimator()), X, Y).min() > 0.99


def test_a_grid_search_finds_the_smooth_kernel():
    search = GridSearchCV(quince.RBF(), {"kernel": ["linear", "quintic"]}).fit(X, Y)
    assert repr(search.best_estimator_) == "RBF(kernel='quintic')"


@both
@pytest.mark.skipif(
    "enable_metadata_routing" not in sklearn.get_config(), reason="It needs scikit-learn 1.4"
)
def test_metadata_is_routed(estimator):
    noise = np.linspace(0.01, 0.1, len(X))
    with sklearn.config_context(enable_metadata_routing=True):
        pipeline = make_pipeline(StandardScaler(), estimator())
        assert cross_val_score(pipeline, X, Y, error_score="raise").min() > 0.99
        asking = quince.GaussianProcess().set_fit_request(known_noise=True)
        search = GridSearchCV(asking, {"kernel": ["matern52"]}).fit(X, Y, known_noise=noise)
    direct = quince.GaussianProcess().fit(X, Y, known_noise=noise)
    np.testing.assert_array_equal(search.predict(X), direct.predict(X))


def test_scikit_learn_and_pandas_are_not_needed():
    program = """
import sys
sys.modules["sklearn"] = sys.modules["pandas"] = None
import quince
model = quince.RBF(kernel="cubic")
try:
    model.predict([[1]])
except ValueError as error:
    print(error)
print(model.fit([[0], [1], [2], [3]], [0, 2, 4, 6]).predict([[1.5]]).round(9))
"""
    result = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert result.stdout == "This RBF is not fitted yet. Call fit first.\n[3.]\n", result.stderr
