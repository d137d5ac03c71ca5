"""The F-N curve: the annual probability of N or more deaths, from every pathway's own pair."""

from collections.abc import Iterable

import numpy as np

from engine.results import FnCurve
from engine.terms import Array

MOST_PAIRS = 3_000_000
_BINS_PER_E = 2000
_LOG_SPAN = 40
_BINS_A_DECADE = 200
_BINS = 6 * _BINS_A_DECADE
_BIN_WIDTH = 10 ** (1 / _BINS_A_DECADE)
_SAME = 1e-12
"""Losses this close differ by rounding alone."""


class Pairs:
    """Collects (probability, life loss) pairs.

    Past MOST_PAIRS, losses within 0.05% of each other are merged at their mean, which keeps the
    area under the curve.
    """

    def __init__(self, parts: Iterable["Pairs"] = ()) -> None:
        self._chances: list[Array] = []
        self._losses: list[Array] = []
        self._size = 0
        self._bins: Array | None = None
        for part in parts:
            self._chances += part._chances
            self._losses += part._losses
            self._size += part._size
            if part._bins is not None:
                self._bins = part._bins if self._bins is None else self._bins + part._bins

    def add(self, chance: Array, loss: Array) -> None:
        """Both have one shape."""
        deadly = (chance > 0) & (loss > 0)
        self._chances.append(chance[deadly])
        self._losses.append(loss[deadly])
        self._size += len(self._losses[-1])
        if self._size > MOST_PAIRS:
            self._merge()

    def _merge(self) -> None:
        chance, loss = np.concatenate([[], *self._chances]), np.concatenate([[], *self._losses])
        count = 2 * _LOG_SPAN * _BINS_PER_E
        index = ((np.log(loss) + _LOG_SPAN) * _BINS_PER_E).clip(0, count - 1).astype(np.intp)
        bins = np.array(
            [np.bincount(index, each, count) for each in (chance, chance * loss)], float
        )
        self._bins = bins if self._bins is None else self._bins + bins
        self._chances, self._losses, self._size = [], [], 0

    def steps(self) -> tuple[Array, Array]:
        """Each loss that can occur, from the least up, and the probability of it or more."""
        if self._bins is not None:
            self._merge()
            chance, risk = self._bins[:, self._bins[0] > 0]
            loss = risk / chance
        else:
            chance, loss = np.concatenate([[], *self._chances]), np.concatenate([[], *self._losses])
        order = np.argsort(loss, kind="stable")
        n, f = loss[order], chance[order][::-1].cumsum()[::-1]
        new = np.diff(n, prepend=0) > _SAME * n
        return n[new], f[new]

    def curve(self) -> FnCurve:
        """F(N) = the sum of the probabilities of the pathways with N or more deaths.

        The construction is that of the DAMRAE thesis (Srivastava, 2008), for societal risk.
        """
        n, f = self.steps()
        return FnCurve(tuple(n.tolist()), tuple(f.tolist()))

    def corners(self) -> FnCurve:
        """From one death on, the corners at which F x N is greater than at any before.

        Any other lies further than one of these below every guideline's line, level or falling.
        """
        n, f = self.steps()
        n, f = np.maximum(n[n >= 1 - _SAME], 1), f[n >= 1 - _SAME]
        record = f * n >= np.maximum.accumulate(f * n)
        return FnCurve(tuple(n[record].tolist()), tuple(f[record].tolist()))


class Bins:
    """The pairs from one death on, gathered by their loss. Two sets of them can be added."""

    def __init__(self, sums: Array | None = None) -> None:
        self.sums = np.zeros((2, _BINS)) if sums is None else sums
        """In each bin: the probability, and the probability times the loss."""

    def add(self, chance: Array, loss: Array) -> None:
        alike = tuple(axis for axis, size in enumerate(loss.shape) if size == 1)
        chance, loss = np.broadcast_arrays(chance.sum(axis=alike, keepdims=True), loss)
        deadly = loss >= 1 - _SAME
        chance, loss = chance[deadly], loss[deadly]
        index = np.minimum(np.log10(loss) * _BINS_A_DECADE, _BINS - 1).astype(np.intp)
        self.sums[0] += np.bincount(index, chance, _BINS)
        self.sums[1] += np.bincount(index, chance * loss, _BINS)

    def corners(self, apart: float = 0.0) -> FnCurve:
        """As `Pairs.corners`, each bin at its mean loss. Of those under `apart` apart, the last."""
        filled = np.flatnonzero(self.sums[0] > _SAME * self.sums[0].max(initial=0))
        chance, risk = self.sums[:, filled]
        edge = 10 ** (filled / _BINS_A_DECADE)
        n = (risk / chance).clip(edge, np.where(filled < _BINS - 1, edge * _BIN_WIDTH, np.inf))
        f = chance[::-1].cumsum()[::-1]
        record = f * n >= np.maximum.accumulate(f * n)
        n, f = n[record], f[record]
        if apart:
            level = np.floor(np.log(f * n) / apart)
            last = np.diff(level, append=np.inf) > 0
            n, f = n[last], f[last]
        return FnCurve(tuple(n.tolist()), tuple(f.tolist()))


def exceeded(levels: Array, chance: Array, loss: Array) -> Array:
    """By level and trial (the last axis): the chance of that many deaths or more."""
    order = np.argsort(levels)
    passed = np.searchsorted(levels[order] * (1 - _SAME), loss, side="right")
    passed, chance = np.broadcast_arrays(passed, chance)
    trials = chance.shape[-1]
    index = passed * trials + np.arange(trials)
    exactly = np.bincount(index.ravel(), chance.ravel(), (len(levels) + 1) * trials)
    found = np.empty((len(levels), trials))
    found[order] = exactly.reshape(-1, trials)[:0:-1].cumsum(axis=0)[::-1]
    return found
