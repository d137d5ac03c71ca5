"""The F-N curve: the annual probability of N or more deaths, from every pathway's own pair."""

from collections.abc import Iterable

import numpy as np

from engine.results import FnCurve
from engine.terms import Array

MOST_PAIRS = 3_000_000
_BINS_PER_E = 2000
_LOG_SPAN = 40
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

    @property
    def merged(self) -> bool:
        return self._bins is not None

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

    def _arrays(self) -> tuple[Array, Array]:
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
        n, f = self._arrays()
        return FnCurve(tuple(n.tolist()), tuple(f.tolist()))

    def corners(self) -> FnCurve:
        """From one death on, the corners at which F x N is greater than at any before.

        Any other lies further than one of these below every guideline's line, level or falling.
        """
        n, f = self._arrays()
        n, f = np.maximum(n[n >= 1 - _SAME], 1), f[n >= 1 - _SAME]
        record = f * n >= np.maximum.accumulate(f * n)
        return FnCurve(tuple(n[record].tolist()), tuple(f[record].tolist()))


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
