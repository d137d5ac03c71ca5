"""An input's share of a result's variance, Var(E[result | input]) / Var(result), from trials."""

import numpy as np

from engine.terms import Array

FEWEST_TRIALS = 200
_TRIALS_A_BIN = 10
_FEW = 5
_NOISE = 1e-12
"""A result whose sd is under this fraction of its mean varies by rounding alone."""


def variance_share(percentiles: Array, results: Array) -> float | None:
    """Sobol's first-order index; None if the results do not vary.

        S = Var(E[result | input]) / Var(result)

    E[result | input] is fitted by a straight line in each of many bins of the input's normal
    score. Each trial is predicted from the others in its bin, so noise is not counted as
    explained, and an idle input gets a share near 0.
    """
    from scipy.special import ndtri

    mean, sd = results.mean(), results.std()
    if sd <= _NOISE * abs(mean):
        return None
    bins = np.searchsorted(_edges(len(results)), percentiles)
    sizes = np.bincount(bins)[bins]

    def bin_sums(values: Array) -> Array:
        return np.bincount(bins, values).astype(np.float64)[bins]

    scores = ndtri(percentiles)
    x = scores - bin_sums(scores) / sizes
    y = (results - mean) / sd
    squares = bin_sums(x * x)
    fitted = bin_sums(y) / sizes + x * bin_sums(x * y) / squares
    leverage = 1 / sizes + x * x / squares
    predicted = (fitted - leverage * y) / (1 - leverage)
    return float(np.clip(np.mean(y * predicted), 0, 1))


def few_trials_decide(results: Array) -> bool:
    """Whether a handful of trials make over half of the variance, which no fit can then explain."""
    mean, sd = results.mean(), results.std()
    if sd <= _NOISE * abs(mean):
        return False
    squares = np.square((results - mean) / sd)
    return bool(np.partition(squares, -_FEW)[-_FEW:].sum() > len(results) / 2)


def _edges(trials: int) -> Array:
    """Even bins, the two outer ones halved again and again: risks are often made in the tails."""
    count = round(trials ** (1 / 3))
    tails = [width for k in range(1, 9) if (width := 0.5**k / count) * trials >= _TRIALS_A_BIN]
    return np.sort([*np.arange(1, count) / count, *tails, *(1 - width for width in tails)])
