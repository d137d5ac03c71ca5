"""What a result is expected to be once some inputs are known, fitted to one set of trials.

This is the regression method for the value of partial information (Strong, Oakley and Brennan).
Each trial is predicted from all the others, so a fit to noise earns nothing.
"""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from engine.terms import Array

_FINE_KNOTS = np.arange(-2.5, 2.6, 0.5)
_COARSE_KNOTS = np.array([-1.0, 0.0, 1.0, 2.0])
_TRIALS_PAST_A_KNOT = 10
_TRIALS_A_TERM = 10
_MOST_TERMS = 250
_ROUNDING = 1e-11


class Regression:
    """Ever richer least-squares fits on the known inputs; each result gets the one it supports."""

    def __init__(self, percentiles: Sequence[Array], guides: Array) -> None:
        """`guides` (figures, trials) are risks that depend on the known inputs alone.

        Run with all other inputs at their means, they carry the shape of the model. Where it is a
        product of its inputs, as most of an event tree is, they are the answer up to a factor.
        """
        from scipy.special import ndtri

        count = len(percentiles[0])
        guides = guides[varies(guides)]
        guides = guides / np.abs(guides).mean(axis=1, keepdims=True)
        # Scatter grows with the risk. Unweighted, a few extreme trials would decide the fit.
        self._weights = 1 / (1 + np.abs(guides).sum(axis=0) / max(len(guides), 1))

        scores = [ndtri(each) for each in percentiles]
        knots = _FINE_KNOTS if len(scores) <= 3 else _COARSE_KNOTS
        levels = [
            [*guides],
            [*percentiles, *scores],
            [bend for score in scores for bend in _bends(score, knots)],
            [one * other for one, other in combinations(scores, 2)],
        ]
        terms = [np.ones(count)]
        self._bases = [self._basis(terms)]
        for level in levels:
            if level and len(terms) + len(level) <= min(_MOST_TERMS, count // _TRIALS_A_TERM):
                terms += level
                self._bases.append(self._basis(terms))

    def expected(self, results: Array) -> Array:
        """E[result | known inputs] in each trial, for each row of `results`.

        A result keeps its plain mean unless a fit predicts it better by two standard errors,
        which noise all but never does. A still richer fit must be better by one.
        """
        expected = np.repeat(results.mean(axis=1, keepdims=True), results.shape[1], axis=1)
        rows = np.flatnonzero(varies(results))
        scales = np.abs(results[rows]).max(axis=1, keepdims=True)
        weighted = results[rows] / scales * self._weights
        least = _misses(self._bases[0], weighted) ** 2
        margin = np.full(len(rows), 2.0)
        for basis in self._bases[1:]:
            misses = _misses(basis, weighted)
            gain = least - misses**2
            better = gain.mean(axis=1) > margin * standard_error(gain)
            margin[better] = 1.0
            least[better] = misses[better] ** 2
            expected[rows[better]] = ((weighted - misses) / self._weights * scales)[better]
        return expected

    def _basis(self, terms: Sequence[Array]) -> Array:
        """Orthonormal rows that span the weighted terms, of which some may repeat others."""
        design = np.array(terms) * self._weights
        design /= np.linalg.norm(design, axis=1, keepdims=True)
        values, vectors = np.linalg.eigh(design @ design.T)
        kept = values > _ROUNDING * values[-1]
        basis: Array = (vectors[:, kept] / np.sqrt(values[kept])).T @ design
        return basis


def varies(results: Array) -> NDArray[np.bool_]:
    """Which rows differ between trials by more than rounding."""
    return np.asarray(np.ptp(results, axis=1) > _ROUNDING * np.abs(results).max(axis=1))


def standard_error(values: Array) -> Array:
    """Of the mean along the last axis. A Latin hypercube's true error is usually smaller."""
    return np.asarray(values.std(axis=-1, ddof=1) / np.sqrt(values.shape[-1]))


def _bends(score: Array, knots: Array) -> list[Array]:
    """The terms of a linear spline."""
    bends = (np.maximum(score - knot if knot >= 0 else knot - score, 0) for knot in knots)
    return [bend for bend in bends if np.count_nonzero(bend) >= _TRIALS_PAST_A_KNOT]


def _misses(basis: Array, results: Array) -> Array:
    """Each trial's residual under the fit that leaves it out."""
    leverage = np.einsum("ij,ij->j", basis, basis)
    misses: Array = (results - results @ basis.T @ basis) / np.maximum(1 - leverage, 1e-6)
    return misses
