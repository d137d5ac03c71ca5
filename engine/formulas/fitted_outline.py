"""Points along a fitted curve and its confidence limits, for a chart."""

from typing import NamedTuple

import numpy as np

from engine.formulas.fitted.curve import FittedCurve
from engine.formulas.interpreter import Interpreter
from engine.formulas.scales import normal_variate
from engine.formulas.scope import Scope
from engine.model.checks.fitted import FEWEST_YEARS, MOST_YEARS
from engine.model.dam import Dam, Fitted
from engine.terms import Array, constant, known

_FIRST, _LAST = -normal_variate(np.array([0.99, 1e-8]))


class Outline(NamedTuple):
    values: Array
    fitted: Array
    """The AEP of each value, on the curve with the given moments."""
    with_record: tuple[Array, Array, Array] | None
    """Its 5th percentile, its mean and its 95th percentile."""


def outline(fitted: Fitted, dam: Dam | None = None) -> Outline | None:
    """None where the moments are not one sound set of numbers. Formulas are read in `dam`."""
    with np.errstate(all="ignore"):
        moments = [moment(each, dam) for each in fitted.moments.values()]
        plain = FittedCurve(fitted.model_copy(update={"record": None}), moments)
        if np.isnan(known(plain.mean)).any():
            return None
        values = known(plain.values_at(np.linspace(_FIRST, _LAST, 61)))[:, 0]

        def aeps(curve: FittedCurve) -> Array:
            return known(curve.aep(values)).ravel()

        if not FEWEST_YEARS <= (fitted.record or 0) <= MOST_YEARS:
            return Outline(values.ravel(), aeps(plain), None)
        low, mean, high = (
            aeps(FittedCurve(fitted, moments, [percentile]))
            for percentile in (constant(0.05), None, constant(0.95))
        )
        return Outline(values.ravel(), aeps(plain), (low, mean, high))


def moment(written: float | str, dam: Dam | None) -> Array:
    """Its point estimate. It is no number if it reads a step."""
    if not isinstance(written, str):
        return constant(written)
    if dam is None or (scope := Scope(dam)).reads(written):
        return constant(np.nan)
    return known(Interpreter(scope, lambda _: constant(np.nan)).value((), written))
