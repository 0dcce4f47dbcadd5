"""What is done with a fitted model."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._errors import warn
from ._frames import as_table, column_names, frame_columns, is_frame, records_to_frame, to_frame
from ._inputs import Words
from ._jobs import Assignments, Frame, Path, do
from ._models import RBF, GaussianProcess
from ._record import Record, reported
from ._studies import _fitted, model_or_sheet
from ._surrogate import Surrogate


def sensitivity(
    model: GaussianProcess | RBF,
    domain: str | None = None,
    *,
    samples: int | None = None,
    seed: int = 0,
    as_frame: bool = False,
    vary: Assignments = (),
    pairs: bool = False,
    report: Path | None = None,
    where: Words = (),
) -> Any:
    """The Sobol indices of a fitted model, as `quince sensitivity --json` has them.

    Each of the record's `indices` has an `output`, an `input`, its `first_order` and `total`
    shares of the variance, and their `first_order_sd` and `total_sd`. For a curve, `curve` has the
    same for all outputs together.

    Args:
        model: A fitted model.
        domain: A box, in which the inputs are uniform. By default the model's, or the bounding box
            of its runs.
        samples: Base points of the estimate. By default, as many as the model's doubt makes useful.
        seed: Seeds them.
        as_frame: Give the indices as a pandas frame, with any pairs as its last rows.
        vary: Other distributions for some inputs, as for `propagate`.
        pairs: Add `pairs` to the record. Each has an `output`, an `input`, the `other` one, their
            `second_order` share and its `second_order_sd`.
        report: Draw the indices and the main effects in this HTML file.
        where: Conditions on the domain. `vary` must name the inputs that they tie together.
    """
    result = reported(do(_core.sensitivity, locals(), model=_fitted(model))["json"])
    if pairs:
        result.setdefault("pairs", [])
    return records_to_frame(result.indices + result.get("pairs", [])) if as_frame else result


def _draws_from(model: GaussianProcess | RBF, draws: ArrayLike) -> Frame:
    if is_frame(draws) and column_names(draws):
        return Frame(lambda _: as_table(frame_columns(draws, "draws")))
    return Frame(lambda _: _core.model_table(model._queries(draws, "draws"), model._fitted()))


def _figure_rows(result: Record) -> list[dict[str, object]]:
    def row(name: str, figure: str, values: Sequence[object]) -> dict[str, object]:
        ends = dict(zip(("value", "lower", "upper"), values, strict=True))
        return {"name": name, "figure": figure, **ends}

    def parts(record: Record, key: str) -> list[Any]:
        return [record[key + ending] for ending in ("", "_lower", "_upper")]

    rows = []
    for output in result.outputs:
        rows += [row(output.name, key, parts(output, key)) for key in ("mean", "sd")]
        for level in output.quantiles:
            values = [part[level] for part in parts(output, "quantiles")]
            rows.append(row(output.name, f"quantile {level}", values))
    return rows + [row(e.event, "probability", parts(e, "probability")) for e in result.events]


def propagate(
    model: GaussianProcess | RBF,
    vary: Assignments = (),
    *,
    event: Words = (),
    correlation: Mapping[tuple[str, str], float] | Words = (),
    draws: ArrayLike | None = None,
    quantiles: float | Sequence[float] | None = None,
    domain: str | None = None,
    where: Words = (),
    samples: int | None = None,
    seed: int = 0,
    report: Path | None = None,
    as_frame: bool = False,
) -> Any:
    """The outputs' distributions under uncertain inputs, as `quince propagate --json` has them.

    Each of the record's `outputs` has a `name`, a `mean`, an `sd` and `quantiles`, and each of its
    `events` a `probability`. Beside each figure, like `mean`, stand `mean_lower` and `mean_upper`:
    what the model's own doubt and the sampling leave open, at 95%. An event's `likeliest` lists
    each input's `name`, `value` and `share` at the point where it is most likely to happen.

    Args:
        model: A fitted model.
        vary: Assignments or constants, like {"t": "normal:350,5", "p": 3} or "t=normal:350,5".
            They are normal:mean,sd, lognormal:mean,sd (of the value itself), uniform:low,high,
            triangular:low,mode,high, weibull:shape,scale, gumbel:location,scale and
            beta:a,b,low,high. Ends cut one off, as in "normal:350,5:340..360". An input that is not
            named is uniform in the domain.
        event: Conditions on the outputs and inputs, like "y > 3".
        correlation: Of a Gaussian copula, like {("a", "b"): 0.5} or "a,b=0.5".
        draws: Your own sample: an array of all the inputs, or a frame of some.
        quantiles: Their probabilities. By default seven, from 0.01 to 0.99.
        domain: By default the model's, or the bounding box of its runs.
        where: Conditions on that domain, like "x1 + x2 <= 1".
        samples: Points at which the model is evaluated.
        seed: Seeds them.
        report: Draw the histograms and their events in this HTML file.
        as_frame: Give a pandas frame, with a row for each figure.
    """
    found = do(
        _core.propagate,
        locals(),
        model=_fitted(model),
        draws=None if draws is None else _draws_from(model, draws),
    )
    result = reported(found["json"])
    return records_to_frame(_figure_rows(result)) if as_frame else result


def optimize(
    model: GaussianProcess | RBF | Any,
    domain: str | None = None,
    *,
    minimize: Words = (),
    maximize: Words = (),
    subject_to: Words = (),
    fix: Assignments = None,
    scatter: Assignments = None,
    vary: Assignments = None,
    where: Words = (),
    active: Words | None = None,
    pass_fail: Words | None = None,
    failed: float | Sequence[float] | Literal["none"] | None = None,
    n: int | None = None,
    seed: int = 0,
    report: Path | None = None,
    as_frame: bool = False,
) -> Any:
    """The point at which a model's mean is best; for several goals, the Pareto front.

    The record has `points`, with one row a point and the model's inputs as columns; their `mean`
    and `sd`, shaped as `predict` gives them; `warnings`; and the `answer` in words. An RBF's
    `sd` is None. `figures` has a record for each formula and figure of the goals, by its text, with
    the `value` at each point and the `lower` and `upper` end of its 95% interval.

    Args:
        model: A fitted model. If it was fitted to arrays, its outputs are y, or y1, y2, ...
            Or a table of runs, as a file or a data frame, for which the result is a data frame.
        domain: By default the model's, or the bounding box of its runs.
        minimize: Outputs or formulas to make small, like "drag / lift".
        maximize: The same, to make large.
        subject_to: Bounds on them, like "stress <= 300" or "P(stress > 300) <= 1e-4".
        fix: Inputs to hold, like {"t": 350, "metal": "steel"}.
        scatter: The sds with which inputs come out about their choice, like {"t": 0.06, "w": "2%"}.
            Goals may then use mean(y), sd(y), quantile(y, 0.95) and P(y > 3).
        vary: Inputs that are not chosen, with distributions as for `propagate`.
        active: Inputs that count only under a condition, like "h: layout == channel".
        pass_fail: Outputs that have two values, whose chances are fitted.
        failed: Values in a table that mark a failed run, like -1, or "none".
        where: Conditions on the domain, like "x1 + x2 <= 1".
        n: The most points of a front. By default 200.
        seed: Seeds the points that the search starts from.
        report: Draw the front, or slices through the best point, in this HTML file.
        as_frame: Give the pandas frame that `quince optimize` prints, with a category's text.
    """
    as_frame = as_frame or not isinstance(model, Surrogate)
    found = do(_core.optimize, locals(), model=model_or_sheet(model))
    warn(found["warnings"])
    if as_frame:
        return to_frame(found["table"])
    return Record(
        points=found["points"],
        mean=model._joined(list(found["mean"].T)),
        sd=model._joined(list(found["sd"].T)) if found["sd"].size else None,
        warnings=found["warnings"],
        answer=found["answer"],
        figures={
            name: Record(zip(("value", "lower", "upper"), np.array(rows).T, strict=True))
            for name, rows in found["figures"].items()
        },
    )


def export_model(
    model: GaussianProcess | RBF,
    path: Path,
    *,
    sd: bool = True,
    domain: str | None = None,
    where: Words = (),
) -> None:
    """Write a model as a file that predicts without Quince.

    Args:
        model: A fitted model.
        path: Its ending gives the format: .c for C99, .py for Python with NumPy, .fmu for an
            FMI 2.0 unit, or .html for a page with sliders.
        sd: Include a Gaussian process's sd. Without it the file is far smaller.
        domain: The ranges of the sliders and the start values. By default the model's, or the
            bounding box of its runs.
        where: Conditions on that domain, which the page names.
    """
    warn(do(_core.export_model, locals(), model=_fitted(model))["warnings"])
