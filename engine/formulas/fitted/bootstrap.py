"""The curves that a short record could have given: a trial's, their mean, and their limits.

All is in frequency factors of the parent, so one `Bootstrap` serves any mean and any sd.
"""

from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

import numpy as np

from engine.formulas.fitted.families import Shape, aep
from engine.formulas.fitted.records import Moments, Records
from engine.formulas.scales import normal_cdf, normal_variate
from engine.terms import Array

if TYPE_CHECKING:
    from scipy.interpolate import RegularGridInterpolator

_CURVES = 4096
_STRETCH = np.array([[2.2], [1.3], [1.3]])
"""The curves that are averaged are drawn so much wider than they fall, and weighted for it."""
_PLASTIC = 1.324717957244746
"""Multiples of its inverse powers spread evenly over a square."""
_FIRST_FACTORS = np.sinh(np.linspace(-6, 8, 29))
_HALVINGS = 9
_WIDEST_STEP = 0.25
"""The mean curve is worked out at such steps of its normal variate, and interpolated between."""
_FINER = 64
_EXACT_FROM = 0.8
"""Under this skew, the quick form of a refitted curve is within 0.4% of its AEP."""
_LIMITS = np.linspace(-4, 4, 81)


class Bootstrap:
    def __init__(self, shape: Shape, skew: float, years: int) -> None:
        self._shape, self._records = shape, Records(shape, skew, years)
        order = np.arange(_CURVES) + 0.5
        even = np.array([order / _CURVES, order / _PLASTIC % 1, order / _PLASTIC**2 % 1])
        self._even = normal_variate(even)
        self._axes = self._level_tilt_and_bend()

    def _level_tilt_and_bend(self) -> Array:
        """The record's three draws, turned so that they stay independent and standard normal.

        The first is then the one that raises the curve at rare values. The second raises it at
        frequent ones, and the third is what is left.
        """
        draws = self._even[:, ::9]
        rare = self._records.rare_value(self._records.moments(draws))
        level = np.linalg.lstsq(np.vstack([draws, np.ones(len(rare))]).T, rare)[0][:3]
        level[2] *= self._shape != "normal"
        axes, signs = np.linalg.qr(np.array([level, [1, 0, 0], [0, 0, 1]]).T)
        return np.asarray(axes * np.sign(signs.diagonal()), float)

    def refitted(self, *scores: Array) -> Moments:
        """The fit of each trial, from the normal scores of its level, its tilt and its bend."""
        turned = zip(self._axes.T, np.broadcast_arrays(*scores), strict=False)
        draws = np.sum([np.multiply.outer(axis, score) for axis, score in turned], axis=0)
        fit = self._records.moments(draws.reshape(3, -1).clip(-10, 10))
        return Moments(*(each.reshape(draws.shape[1:]) for each in fit))

    def aep_of(self, fit: Moments, k: Array) -> Array:
        return aep(self._shape, (k - fit.mean) / fit.sd, fit.skew, _EXACT_FROM)

    def mean_aep(self, k: Array) -> Array:
        """The AEP of k, averaged over all the curves."""
        return normal_cdf(-np.interp(k, *self._mean_curve))

    def mean_factor(self, z: Array) -> Array:
        """The inverse of `mean_aep`, as `families.frequency_factor` is of a single curve."""
        factors, variates = self._mean_curve
        return np.interp(z, variates, factors)

    def limit_aep(self, k: Array, score: Array) -> Array:
        """A confidence limit: the percentile of k's AEP that has this normal score."""
        points = np.broadcast_arrays(k.clip(*self._limits.grid[0][[0, -1]]), score.clip(-4, 4))
        return normal_cdf(-self._limits(tuple(points)))

    @cached_property
    def _curves(self) -> tuple[Moments, Array]:
        """Evenly spread fits, with their weights."""
        scores = _STRETCH * self._even
        weights = np.exp(((self._even**2) - scores**2).sum(axis=0) / 2)
        return self.refitted(*scores), weights / weights.sum()

    def _aeps(self, factors: Array) -> Array:
        """By factor and curve."""
        return self.aep_of(self._curves[0], factors[:, np.newaxis])

    @cached_property
    def _knots(self) -> tuple[Array, Array]:
        """Factors, crowded where the mean curve is steep, with its normal variate at each."""
        factors, variates, new = np.empty(0), np.empty(0), _FIRST_FACTORS
        for _ in range(_HALVINGS):
            found = _variate((self._aeps(new) * self._curves[1]).sum(axis=1))
            factors, order = np.unique(np.append(factors, new), return_index=True)
            variates = np.append(variates, found)[order]
            steep = np.diff(variates.clip(-5, 8.5)) > _WIDEST_STEP
            new = (factors[1:] + factors[:-1])[steep] / 2
        return factors, np.maximum.accumulate(variates)

    @cached_property
    def _mean_curve(self) -> tuple[Array, Array]:
        from scipy.interpolate import PchipInterpolator

        factors, variates = self._knots
        places = np.arange((len(factors) - 1) * _FINER + 1) / _FINER
        fine = np.interp(places, np.arange(len(factors)), factors)
        return fine, np.maximum.accumulate(PchipInterpolator(factors, variates)(fine))

    @cached_property
    def _limits(self) -> "RegularGridInterpolator[np.float64]":
        from scipy.interpolate import RegularGridInterpolator

        factors, weights, rows = self._mean_curve[0][:: _FINER // 2], self._curves[1], []
        for aeps in self._aeps(factors):
            order = np.argsort(aeps, kind="stable")
            below = weights[order].cumsum() - weights[order] / 2
            rows.append(np.interp(normal_cdf(_LIMITS), below, aeps[order]))
        variates = np.maximum.accumulate(_variate(np.array(rows)))
        return RegularGridInterpolator((factors, _LIMITS), variates, bounds_error=False)


@lru_cache(maxsize=32)
def bootstrap(shape: Shape, skew: float, years: int) -> Bootstrap:
    return Bootstrap(shape, skew, years)


def _variate(aeps: Array) -> Array:
    return -normal_variate(aeps.clip(1e-300, 1 - 1e-15))
