"""What Gaussian processes and RBF interpolants have in common."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._errors import Error, warn, writing
from ._estimator import Regressor, not_fitted
from ._inputs import Array, Words, as_columns, as_numbers, as_rows, column_names
from ._record import parsed

Values: TypeAlias = float | Sequence[float] | Array | None
Bounds: TypeAlias = tuple[float, float] | None


def dataset(
    X: ArrayLike,
    y: ArrayLike,
    known_noise: ArrayLike | None = None,
    gradients: ArrayLike | None = None,
) -> _core.Dataset:
    """Data for the library, with the names of its columns. Some words are scikit-learn's own."""
    inputs = as_rows(X, "X")
    if inputs.shape[1] == 0:
        raise Error(
            f"X has 0 feature(s) (shape={inputs.shape}) while a minimum of 1 is required",
            "Give one column for each input",
        )
    if y is None:
        raise Error("A fit requires y to be passed, but the target y is None", "Give the outputs")
    if gradients is not None:
        slopes = as_numbers(gradients, "gradients")
        gradients = as_columns(slopes.reshape(len(slopes), -1), "gradients")
    return _core.Dataset(
        inputs,
        as_columns(y, "y"),
        inputs=column_names(X),
        outputs=column_names(y),
        noise=None if known_noise is None else as_columns(known_noise, "known_noise"),
        gradients=gradients,
    )


@dataclass(kw_only=True, eq=False, repr=False)
class Surrogate(Regressor):
    """An estimator around one of the library's models, whose `_kind` is "gp" or "rbf"."""

    _kind: ClassVar[str]

    kernel: str = "matern52"
    trend: int | str | None = None
    length_scale: Values = None
    length_scale_start: Values = None
    length_scale_bounds: Bounds = None
    noise: float | None = None
    noise_start: float | None = None
    noise_bounds: Bounds = None
    isotropic: bool = False
    log_output: bool = False
    solver: str = "auto"
    neighbors: int | None = None
    starts: int | None = None
    seed: int = 0
    log_inputs: Words | None = None
    periodic: Words | None = None
    output_bounds: str | None = None

    def fit(
        self,
        X: ArrayLike,
        y: ArrayLike,
        *,
        known_noise: ArrayLike | None = None,
        gradients: ArrayLike | None = None,
    ) -> Self:
        """Fit the model, and issue the warnings of its summary. The data needs no scaling.

        Args:
            X: One row a run, one column an input. A data frame's names are kept.
            y: One value a run, or one column an output. Each output is fitted on its own.
            known_noise: Each run's noise variance, for all outputs or with a column for each.
            gradients: Observed derivatives, in the shape that `gradient(X)` has.
        """
        data = dataset(X, y, known_noise, gradients)
        model = _core.fit(self._kind, data, **self.get_params())
        self._adopt(model, named=bool(column_names(X)), flat=np.asarray(y).ndim == 1)
        warn(self.summary_.warnings)
        return self

    def predict(self, X: ArrayLike) -> Array:
        """The model's value at each row of X. A data frame's columns are matched by name."""
        return self._predicted(X, ["mean"])[0]

    def gradient(self, X: ArrayLike) -> Array:
        """The derivatives of `predict`, with a last axis for the inputs."""
        return self._predicted(X, ["gradient"], gradient=True)[0]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the file that `load` and the command read, whole or not at all."""
        model = self._fitted()
        with writing():
            model.save(os.fsencode(path))

    # A pickle holds the model as the text of its file, which later releases read too.
    def __getstate__(self) -> dict[str, Any]:
        state = vars(self).copy()
        if "_model" in state:
            state["_model"] = self._model.text()
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if "_model" in state:
            self._model = _core.parse_model(state["_model"], "the pickle")

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "_model")

    def _adopt(self, model: _core.Model, *, named: bool, flat: bool) -> None:
        self._model = model
        self._flat = flat
        self.summary_ = parsed(model.summary())
        self.n_features_in_ = len(self.summary_.inputs)
        vars(self).pop("feature_names_in_", None)
        if named:
            self.feature_names_in_ = np.array(self.summary_.inputs, dtype=object)

    def _fitted(self) -> _core.Model:
        if not self.__sklearn_is_fitted__():
            raise not_fitted(self)
        return self._model

    def _queries(self, X: Any, what: str = "X") -> Array:
        """Rows with the model's inputs as columns."""
        self._fitted()
        names, inputs = column_names(X), self.summary_.inputs
        if hasattr(X, "columns") and names and names != inputs:
            missing = [name for name in inputs if name not in names]
            if not missing:
                X = X[inputs]
            elif hasattr(self, "feature_names_in_"):
                raise Error(
                    f"{what} lacks the columns {', '.join(missing)}",
                    "Give the columns that the model was fitted to",
                )
        queries = as_rows(X, what)
        if queries.shape[1] != len(inputs):
            raise Error(
                f"{what} has {queries.shape[1]} features, but {type(self).__name__} is expecting "
                f"{len(inputs)} features as input",
                "Give one column for each input",
            )
        return queries

    def _outputs(self) -> range:
        return range(len(self.summary_.outputs))

    def _joined(self, parts: list[Array], axis: int = 1) -> Array:
        """The outputs' results, with an axis for the outputs unless y had none."""
        return parts[0] if self._flat else np.stack(parts, axis)

    def _predicted(self, X: ArrayLike, names: list[str], **options: bool) -> list[Array]:
        queries = self._queries(X)
        results = [self._model.predict(queries, output=k, **options) for k in self._outputs()]
        warn(message for result in results for message in result["warnings"])
        return [self._joined([result[name] for result in results]) for name in names]
