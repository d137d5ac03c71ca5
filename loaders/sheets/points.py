"""Rows at return periods: points on one hazard curve, between which a response is interpolated."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

_SLICES_IN_A_DECADE = 10
_LEAST_SLICES = 8
_MOST_SLICES = 900


@dataclass(frozen=True)
class Slice:
    """The loads that are rarer than one AEP, but not rarer than another."""

    aep: float
    next_aep: float

    @property
    def probability(self) -> float:
        return self.aep - self.next_aep

    @property
    def years(self) -> float:
        """The return period that stands for it: that of the mean of log(return period).

        So it gives the exact mean of a response that is linear in that logarithm.
        """
        if not self.next_aep:
            return 1 / self.aep
        span = math.log(self.aep / self.next_aep)
        return math.exp(1 - self.next_aep * span / self.probability) / self.aep


def slices(aeps: Iterable[float], *, fine: bool) -> Iterator[Slice]:
    """From the most frequent of these AEPs on. `fine` is for responses that vary between them."""
    levels = sorted(set(aeps), reverse=True)
    for upper, lower in pairwise(levels):
        wanted = max(_LEAST_SLICES, math.ceil(_SLICES_IN_A_DECADE * math.log10(upper / lower)))
        count = max(1, min(wanted, _MOST_SLICES // len(levels))) if fine else 1
        inner = [upper * (lower / upper) ** (step / count) for step in range(1, count)]
        edges = sorted(
            {upper, *(edge for edge in inner if lower < edge < upper), lower}, reverse=True
        )
        yield from (Slice(*pair) for pair in pairwise(edges))
    yield Slice(levels[-1], 0.0)


def annual_probability(srps: Mapping[float, float]) -> float:
    """The AFP of a PFM that has these SRPs, by AEP."""
    aeps = sorted(srps, reverse=True)
    logs, values = [-math.log(aep) for aep in aeps], [srps[aep] for aep in aeps]
    parts = slices(aeps, fine=False)
    return sum(s.probability * float(np.interp(math.log(s.years), logs, values)) for s in parts)
