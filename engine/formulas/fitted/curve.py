"""A fitted table as formulas read it: in a point estimate, a trial, or at a confidence limit."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from engine.formulas.fitted import families
from engine.formulas.fitted.bootstrap import Bootstrap, bootstrap
from engine.formulas.fitted.records import Moments
from engine.formulas.scales import normal_variate
from engine.model.checks.fitted import MOST_LOG_MEAN, MOST_LOG_SD, MOST_SKEW
from engine.model.dam import Fitted
from engine.terms import Array, Term, Varying, constant, known, lift

RULE = (
    f"sd must be above 0, and skew within {MOST_SKEW} of 0. The moments of log10 are at most "
    f"{MOST_LOG_MEAN} for the mean and {MOST_LOG_SD} for sd"
)

_SHAPES: dict[str, families.Shape] = {
    "normal": "normal",
    "lognormal": "normal",
    "gumbel": "gumbel",
    "pearson3": "pearson3",
    "lp3": "pearson3",
}
_MOST_DECADES = 30
"""No curve is followed farther from its mean. A very short record could lead past any number."""


class FittedCurve:
    def __init__(
        self, fitted: Fitted, moments: Sequence[Term], percentiles: Sequence[Term | None] = ()
    ) -> None:
        """`moments` are the values of `fitted.moments`.

        `percentiles` are those of its record's inputs. With none drawn, this is the mean curve.
        With the first alone, it is the confidence limit at that percentile.
        """
        self._shape, self._logarithmic = _SHAPES[fitted.distribution], fitted.logarithmic
        mean, self._sd, self._skew = (*moments, constant(0.0))[:3]
        self.mean = lift(_checked, fitted.logarithmic, mean, self._sd, self._skew)
        """No number wherever the moments break the `RULE`."""
        self._years = fitted.record
        self._drawn = [each is not None for each in percentiles]
        self._scores = [
            constant(0.0) if each is None else lift(_score, each) for each in percentiles
        ]

    def aep(self, value: Term) -> Term:
        k = lift(_factor, self._logarithmic, value, self.mean, self._sd)
        if (refits := self._bootstrap) is None:
            return lift(families.aep, self._shape, k, self._skew)
        if any(self._drawn[1:]):
            return lift(refits.aep_of, self._refitted, k)
        if any(self._drawn):
            return lift(refits.limit_aep, k, self._scores[0])
        return lift(refits.mean_aep, k)

    def values_at(self, z: Array) -> Term:
        """Along a first axis, the mean curve's values at the AEPs with these normal variates."""
        z, refits = z.reshape(-1, 1, 1), self._bootstrap
        if refits is None:
            k = lift(families.frequency_factor, self._shape, z, self._skew)
        else:
            k = refits.mean_factor(z)
        return lift(_value, self._logarithmic, k, self.mean, self._sd)

    @cached_property
    def _bootstrap(self) -> Bootstrap | None:
        if self._years is None:
            return None
        skew = known(self._skew).item()  # the checks let it be only one number
        return bootstrap(self._shape, skew, self._years) if abs(skew) <= MOST_SKEW else None

    @cached_property
    def _refitted(self) -> Moments | Varying:
        assert self._bootstrap is not None
        return lift(self._bootstrap.refitted, *self._scores)


def _checked(logarithmic: bool, mean: Array, sd: Array, skew: Array) -> Array:
    sound = (sd > 0) & (np.abs(skew) <= MOST_SKEW)
    if logarithmic:
        sound = sound & (np.abs(mean) <= MOST_LOG_MEAN) & (sd <= MOST_LOG_SD)
    return np.where(sound, mean, np.nan)


def _score(percentile: Array) -> Array:
    return normal_variate(percentile).clip(-9, 9)


def _factor(logarithmic: bool, value: Array, mean: Array, sd: Array) -> Array:
    """A value at or below 0 has a logarithm of minus infinity, and so is always exceeded."""
    x: Array = np.log10(np.maximum(value, 0)) if logarithmic else value
    return (x - mean) / sd


def _value(logarithmic: bool, k: Array, mean: Array, sd: Array) -> Array:
    if logarithmic:
        value: Array = 10 ** (mean + (k * sd).clip(-_MOST_DECADES, _MOST_DECADES))
        return value
    return mean + k * sd
