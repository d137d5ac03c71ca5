"""What is known of a dam's worst years."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.model.dam import MEASURES
from engine.results import FnCurve
from engine.uncertainty.results import Spread

TAIL_KINDS = ("incremental", "failure", "total")
Key = tuple[str, str]
"""A measure of loss, and a kind of risk."""
KEYS: tuple[Key, ...] = tuple((measure, kind) for measure in MEASURES for kind in TAIL_KINDS)
_FINEST = 0.003
"""Of the corners of a curve that lie within this share of each other, on both axes, one is kept."""


class AtRisk(NamedTuple):
    var: float
    """The value at risk: the greatest loss that is reached with the tail's annual probability."""
    cvar: float
    """The mean loss in the tail."""


@dataclass(frozen=True)
class Tail:
    """Of a point estimate."""

    aep: float
    at_risk: dict[Key, AtRisk]
    curves: dict[Key, FnCurve]
    """The annual probability of each loss or more."""
    stepped: tuple[str, ...]
    """The loads with given intervals that a loss reads. It takes one value in each interval."""
    overlapping: bool
    """Whether a way of combining counts a pathway once for each PFM that fails on it."""
    warnings: tuple[str, ...]

    def corners(self, measure: str, kind: str) -> list[tuple[float, float]]:
        """As many of a curve's losses and probabilities as a chart or a table needs."""
        curve = self.curves[measure, kind]
        if not curve.n:
            return []
        points = np.array([curve.n, curve.f])
        moved = np.diff(np.log(points) // _FINEST, append=np.inf).any(axis=0)
        return [(loss, chance) for loss, chance in points.T[moved].tolist()]


@dataclass(frozen=True)
class TailSpread:
    """Over trials, each with a curve of its own."""

    point: Tail
    trials: int
    at_risk: dict[Key, tuple[Spread, Spread]]
    """As in `AtRisk`."""
