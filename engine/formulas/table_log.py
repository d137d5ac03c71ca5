"""Where a point estimate reads each table: within its rows, or past their ends."""

from dataclasses import dataclass, field
from typing import NamedTuple

from engine.terms import Array, Mask, Span

Axis = tuple[str, int]
"""A table's name, with 0 for its rows or 1 for `across`."""


class Miss(NamedTuple):
    arguments: Span
    knots: Span


@dataclass
class TableLog:
    within: set[Axis] = field(default_factory=set)
    held: set[Axis] = field(default_factory=set)
    """Those read past an end, where going on with the end segment would give another value."""
    _misses: dict[Axis, Miss] = field(default_factory=dict)

    def note(self, axis: Axis, knots: Array, argument: Array, beyond: Mask) -> None:
        if not beyond.all():
            self.within.add(axis)
        elif axis not in self.within:
            low, high = float(argument.min()), float(argument.max())
            if earlier := self._misses.get(axis):
                low, high = min(low, earlier.arguments[0]), max(high, earlier.arguments[1])
            self._misses[axis] = Miss((low, high), (float(knots.min()), float(knots.max())))

    def never_within(self) -> dict[Axis, Miss]:
        return {axis: miss for axis, miss in self._misses.items() if axis not in self.within}
