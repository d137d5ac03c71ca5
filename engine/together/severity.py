"""The event's severity W, which all the dams share, and the quadrature over it.

A dam's load has the normal score Z = sqrt(R) * W + sqrt(1 - R) * E, where W and the dam's own E
are independent standard normals. So any two scores have the correlation R. Given W, the dams are
independent, and a figure for all of them is one integral over W. Scores here are those of the AEP:
the rarest events come first.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.sparse import csr_array
from scipy.special import ndtr, ndtri

from engine.terms import Array
from engine.together.ranges import spans
from engine.together.response import Profile

_AS_ONE = 2e-4
"""If sqrt(1 - R) is under this, R = 1 gives the same figures to 0.1%, even for a sudden SRP."""
_LONGEST_STEP = 0.2
_REACH = 9.0
"""A normal variable lies more than this from its mean with a chance of 1e-19."""
_RAREST_SCORE = -37.0


class Severities(Protocol):
    @property
    def weights(self) -> Array:
        """The chance a year of each severity. They add up to 1."""

    def ranges(self, aeps: Array) -> csr_array:
        """At each severity (a row), the chance that a dam's AEP lies between each two of these."""


def severities(profiles: Sequence[Profile], correlation: float) -> Severities:
    if correlation == 0:
        return _Independent()
    aeps = np.unique(np.concatenate([profile.aeps for profile in profiles]))
    shared, own = np.sqrt(correlation), np.sqrt(1 - correlation)
    if own < _AS_ONE:
        return _OneAep(aeps)
    step = min(_LONGEST_STEP, own / shared / 2)
    rarest = max(ndtri(aeps[1]).clip(max=0) - _REACH, _RAREST_SCORE)
    return _Scores(np.arange(rarest, _REACH, step), shared, own)


class _Independent:
    """The severity tells nothing, so one stands for all."""

    weights = np.ones(1)

    def ranges(self, aeps: Array) -> csr_array:
        return csr_array(np.diff(aeps)[np.newaxis])


@dataclass(frozen=True)
class _OneAep:
    """Ranges with an edge wherever any dam has one. No response changes in one: a sum is exact."""

    aeps: Array

    @property
    def weights(self) -> Array:
        return np.diff(self.aeps)

    def ranges(self, aeps: Array) -> csr_array:
        edges = np.searchsorted(self.aeps, aeps)
        edges[[0, -1]] = 0, (count := len(self.aeps) - 1)
        own = np.arange(len(aeps) - 1).repeat(np.diff(edges))
        return csr_array((np.ones(count), own, np.arange(count + 1)), shape=(count, len(aeps) - 1))


@dataclass(frozen=True)
class _Scores:
    """Evenly spaced values of W, for the trapezoidal rule.

    E blurs each response over a width of sqrt((1 - R) / R). With two points to that width the rule
    is exact but for rounding, however sudden the response is.
    """

    scores: Array
    shared: float
    own: float

    @property
    def weights(self) -> Array:
        density = np.exp(-(self.scores**2) / 2)
        weights: Array = density / density.sum()
        return weights

    def ranges(self, aeps: Array) -> csr_array:
        edges, mean = ndtri(aeps), self.shared * self.scores
        # When the score is a rare z, E is near z * sqrt(1 - R).
        far = self.own * (_REACH - self.own * self.scores[0])
        first = np.maximum(np.searchsorted(edges, mean - far) - 1, 0)
        last = np.minimum(np.searchsorted(edges, mean + far), len(edges) - 1)
        row, edge = spans(first, last + 1)
        score = (edges[edge] - mean[row]) / self.own
        # Each chance is taken from its nearer tail: two numbers near 1 have no digits to differ in.
        tail, above = ndtr(-np.abs(score)), score > 0
        chance = np.where(above[:-1] == above[1:], np.abs(np.diff(tail)), 1 - tail[:-1] - tail[1:])
        inside = row[:-1] == row[1:]
        starts = np.append(0, (last - first).cumsum())
        shape = len(mean), len(edges) - 1
        return csr_array((chance[inside], edge[:-1][inside], starts), shape=shape)
