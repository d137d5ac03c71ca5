"""Made-up records of n years, and the moments that are fitted to them: the parametric bootstrap.

Each year is the parent's value at a standard normal score. The n scores are

    score_i = a + b * pattern_i

where a is their mean, b their standard deviation, and the pattern has a mean of 0 and a standard
deviation of 1. These three are independent, so a record takes only three draws, however long it
is: a is normal, b follows the chi distribution, and the pattern is picked from a fixed stock.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from engine.formulas.fitted.families import Shape, frequency_factor
from engine.formulas.scales import normal_cdf, normal_variate
from engine.terms import Array, Indices

RARE = normal_variate(np.array([1 - 1e-3]))
"""Records are ordered by the value that their fit gives to an AEP of 1 in 1,000."""

_STEP = 0.01
_SCORES: Array = _STEP * np.arange(-1200, 1201, dtype=np.float64)
_YEARS_IN_STOCK = 4_000_000
_STOCK = 500, 50_000
"""The fewest and the most patterns."""
_TILTS = (0, 0, 1.5, 3, 4.5)
_KEPT = np.linspace(-4, 6, 4001)
"""The normal scores at which a pattern is kept, once the stock is put in order."""
_YEARS_AT_ONCE = 50_000


class Moments(NamedTuple):
    """Of each record, where the parent has a mean of 0 and a standard deviation of 1."""

    mean: Array
    sd: Array
    skew: Array


class Records:
    def __init__(self, shape: Shape, skew: float, years: int) -> None:
        self._shape, self._years = shape, years
        if shape == "normal":  # whose mean and sd are a and b themselves
            return
        self._parent = frequency_factor(shape, _SCORES, np.array(skew))
        self._rises = np.diff(self._parent)
        self._patterns, chances = _stock(years)
        every = np.arange(len(chances))
        order = np.argsort(self.rare_value(self._fitted(0 * chances, 1 + 0 * chances, every)))
        percentiles = normal_cdf(_KEPT)
        self._between = (percentiles[1:] + percentiles[:-1]) / 2
        kept = order[np.searchsorted(chances[order].cumsum()[:-1], percentiles)]
        used, self._by_percentile = np.unique(kept, return_inverse=True)
        self._patterns = self._patterns[used].astype(np.float32)

    def moments(self, draws: Array) -> Moments:
        """Of the records with these standard normal draws of a, b and the pattern, along axis 0."""
        freedom = self._years - 1
        chi_square = frequency_factor("pearson3", draws[1], np.array(math.sqrt(8 / freedom)))
        a = draws[0] / math.sqrt(self._years)
        b = np.sqrt(1 + math.sqrt(2 / freedom) * chi_square)
        if self._shape == "normal":
            return Moments(a, b, np.zeros_like(a))
        place = np.searchsorted(self._between, normal_cdf(draws[2]))
        return self._fitted(a, b, self._by_percentile[place])

    def rare_value(self, fit: Moments) -> Array:
        skews = np.sinh(np.linspace(-5.5, 5.5, 441))
        factors = np.broadcast_to(frequency_factor(self._shape, RARE, skews), skews.shape)
        return fit.mean + fit.sd * np.interp(fit.skew, skews, factors)

    def _fitted(self, a: Array, b: Array, patterns: Indices) -> Moments:
        found, count = np.empty((3, len(a))), max(_YEARS_AT_ONCE // self._years, 1)
        for start in range(0, len(a), count):
            some = slice(start, start + count)
            scores = a[some, np.newaxis] + b[some, np.newaxis] * self._patterns[patterns[some]]
            place = ((scores - _SCORES[0]) / _STEP).clip(0, len(_SCORES) - 2)
            below = place.astype(np.intp)
            years = self._parent.take(below) + (place - below) * self._rises.take(below)
            found[:, some] = _sample_moments(years)
        return Moments(*found)


def _sample_moments(years: Array) -> Moments:
    """Of each row, with the usual corrections for a small sample.

    sd^2 = sum((x - mean)^2) / (n - 1)      skew = n sum((x - mean)^3) / ((n - 1) (n - 2) sd^3)
    """
    n, mean = years.shape[1], years.mean(axis=1)
    apart = years - mean[:, np.newaxis]
    squares = apart * apart
    sd = np.sqrt(squares.sum(axis=1) / (n - 1)).clip(1e-12)
    return Moments(mean, sd, (squares * apart).sum(axis=1) * n / ((n - 1) * (n - 2) * sd**3))


@lru_cache(maxsize=1)
def _stock(years: int) -> tuple[Array, Array]:
    """Random patterns, the same in every run, with the chance that each stands for.

    The far tail of the mean curve is made by rare records of high skew. So most patterns are drawn
    from densities that are tilted toward those, and weighted to make up for it:

        chance = 1 / mean over the densities of product(tilted density / true density)
    """
    count = int(np.clip(_YEARS_IN_STOCK // years, *_STOCK)) // len(_TILTS)
    edges = _SCORES[400:-400:5]
    centers, true = (edges[1:] + edges[:-1]) / 2, np.diff(normal_cdf(edges)).clip(1e-17)
    toward_skew = (centers**3 - 3 * centers) / math.sqrt(6 * years)
    tilted = true * np.exp(np.outer(_TILTS, toward_skew).clip(-5, 50))
    tilted = np.minimum(tilted, np.maximum(3 * true, 0.01 / years))  # an outlier or so a record
    tilted /= tilted.sum(axis=1, keepdims=True)
    ratios = np.log(tilted / true)
    words = np.random.PCG64(years)  # only its raw words are the same in every release of NumPy
    patterns, chances = [], []
    for density in tilted:
        percentiles = words.random_raw((count, years)) / 2.0**64
        place = np.interp(percentiles, np.append(0, density.cumsum()), np.arange(len(edges)))
        cells = place.astype(np.intp).clip(max=len(centers) - 1)
        likelier = np.array([each.take(cells).sum(axis=1) for each in ratios])
        chances.append(1 / np.exp(likelier.clip(max=700)).mean(axis=0))
        place -= place.mean(axis=1, keepdims=True)
        patterns.append(place / place.std(axis=1, ddof=1, keepdims=True))
    weights = np.concatenate(chances)
    return np.concatenate(patterns), weights / weights.sum()
