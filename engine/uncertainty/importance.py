"""Importance sampling of independent normal scores, on evenly spread points.

Each score is drawn from a density of its own, which crowds the trials where they matter. A trial's
weight is the true density over that one, so weighted means are unbiased however rare the draws.
The densities are tables, as in VEGAS (Lepage, 1978), and so may have any shape.
"""

import hashlib
import json
from functools import cache, lru_cache

import numpy as np
from numpy.typing import NDArray

from engine.formulas.scales import normal_cdf
from engine.terms import Array

Nodes = NDArray[np.uint16]
"""Places in a score's table, by score and trial."""

_BITS = 13
NODES = 1 << _BITS
"""A score takes so many values, each standing for an equal share of its sampling density."""
REACH = 7.0
"""No score lies further out. The chance of one that does is about 1e-12."""

_EDGES = np.linspace(-REACH, REACH, 281)
_CENTERS = (_EDGES[1:] + _EDGES[:-1]) / 2
_BELOW = np.concatenate(([0.0], normal_cdf(_EDGES[1:-1]), [1.0]))
_WIDE_SD = 2.8
_MOST_SOBOL = 1024


def _shares(heights: Array) -> Array:
    return np.asarray(heights / heights.sum(axis=-1, keepdims=True))


NORMAL: Array = np.diff(_BELOW)
"""A density is the chance of each narrow cell of scores. This is the true one."""
WIDE = _shares(np.exp(-((_CENTERS / _WIDE_SD) ** 2) / 2))
"""For a search: one draw in 16 lies beyond the 1e-5 tail on each side."""


def searching(scores: int, wide_share: float) -> Array:
    """Densities for so many scores, each of which is drawn wide in a share of the trials."""
    return np.tile(wide_share * WIDE + (1 - wide_share) * NORMAL, (scores, 1))


def around(scores: Array, importance: Array, blur: float) -> Array:
    """For each row of `scores`, the density of the important ones, with a normal blur."""
    cells = np.searchsorted(_EDGES[1:-1], scores)
    counts = np.array([np.bincount(row, importance, len(_CENTERS)) for row in cells])
    return _shares(counts @ np.exp(-(((_CENTERS - _CENTERS[:, np.newaxis]) / blur) ** 2) / 2))


def in_proportion(scores: Array, sizes: Array) -> Array:
    """The true density times a size that is known at some rising `scores`."""
    heights = NORMAL * np.interp(_CENTERS, scores, sizes)
    return _shares(heights) if heights.any() else NORMAL


class Sampler:
    def __init__(self, densities: Array) -> None:
        self.densities = densities
        self._tables = [_table(density.tobytes()) for density in densities]

    def __len__(self) -> int:
        return len(self._tables)

    def at(self, nodes: Nodes) -> tuple[Array, Array]:
        """The scores of these trials, and the weight of each trial."""
        scores, weights = np.empty(nodes.shape), np.ones(nodes.shape[1:])
        for row, (values, weight) in enumerate(self._tables):
            scores[row] = values.take(nodes[row])
            weights *= weight.take(nodes[row])
        return scores, weights


@lru_cache(maxsize=128)
def _table(density: bytes) -> tuple[Array, Array]:
    """Each node's score, and its true chance over its chance of being drawn."""
    from scipy.special import ndtri

    drawn = np.concatenate(([0.0], np.cumsum(np.frombuffer(density))))
    below = np.interp(np.linspace(0, drawn[-1], NODES + 1), drawn, _BELOW)
    below[0], below[-1] = 0, 1
    return ndtri((below[1:] + below[:-1]) / 2).clip(-REACH, REACH), np.diff(below) * NODES


class Chance:
    """Random numbers that depend on a key alone, and are the same in every release of NumPy."""

    def __init__(self, *key: object) -> None:
        digest = hashlib.sha256(json.dumps(key).encode()).digest()
        self._words = np.random.PCG64(int.from_bytes(digest))

    def nodes(self, *shape: int) -> Nodes:
        return (self._words.random_raw(shape) % np.uint64(NODES)).astype(np.uint16)

    def spread(self, scores: int, count: int) -> Nodes:
        """Evenly spread points, of which each alone is a random one."""
        return even_nodes(scores)[:, :count] ^ self.nodes(scores, 1)

    def shuffled(self, scores: int, count: int) -> Nodes:
        """Points at equal steps along each score, and paired at random: a Latin hypercube."""
        step = NODES // count
        ranks = np.argsort(self._words.random_raw((scores, count)), axis=1, kind="stable")
        return (ranks * step + self.nodes(scores, 1) % step).astype(np.uint16)

    def picks(self, importance: Array, count: int) -> NDArray[np.intp]:
        """So many positions, each as often as its importance deserves."""
        steps = (np.arange(count) + (self.nodes(1) + 0.5) / NODES) / count
        total = np.cumsum(importance if importance.any() else np.ones(len(importance)))
        return np.asarray(np.searchsorted(total, steps * total[-1]))


def even_nodes(scores: int) -> Nodes:
    """Sobol's points. The first 2, 4, 8, ... are evenly spread, and best in the first rows.

    They stay so under an exclusive or with any one node, which is how they are made random.
    """
    points = _sobol(min(1 << max(scores, 32).bit_length(), _MOST_SOBOL))
    return points[np.arange(scores) % len(points)]


@cache
def _sobol(scores: int) -> Nodes:
    from scipy.stats import qmc

    points = qmc.Sobol(scores, scramble=False).random_base2(_BITS)
    plain = np.ascontiguousarray(points.T * NODES, np.uint16)
    # Plain points line up along diagonals, and so can all miss a band such as a = b. So each bit
    # also flips some of the finer ones (Matousek, 1998), which leaves the points as evenly spread.
    flips, scrambled = Chance("scramble").nodes(scores, _BITS), plain.copy()
    for bit in range(1, _BITS):
        scrambled ^= (plain >> bit & 1) * (flips[:, [bit]] % (1 << bit))
    return scrambled
