"""Where a point estimate reads each table: within its rows, or past their ends."""

from dataclasses import dataclass, field
from math import inf

import numpy as np

from engine.terms import Array, Mask

Axis = tuple[str, int]
"""A table's name, with 0 for its rows or 1 for `across`."""


@dataclass
class Reading:
    """All the readings of one axis of a table."""

    knots: list[float]
    """In rising order."""
    lowest: float = inf
    highest: float = -inf
    """The extremes of its argument."""
    within: bool = False
    """Whether any lay within the knots."""
    only_zero: bool = True
    """Whether the table gave nothing but 0."""


@dataclass
class TableLog:
    readings: dict[Axis, Reading] = field(default_factory=dict)
    held: set[Axis] = field(default_factory=set)
    """Those read past an end, where going on with the end segment would give another value."""

    def note(self, axis: Axis, knots: Array, argument: Array, beyond: Mask, value: Array) -> None:
        if axis not in self.readings:
            self.readings[axis] = Reading(np.sort(knots[:, 0, 0]).tolist())
        reading = self.readings[axis]
        reading.lowest = min(reading.lowest, float(argument.min()))
        reading.highest = max(reading.highest, float(argument.max()))
        reading.within = reading.within or not beyond.all()
        reading.only_zero = reading.only_zero and not value.any()
