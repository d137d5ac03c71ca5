"""The loads that a model's formulas single out: its tables' rows, and the turns of its IFs.

An automatic partition starts with an edge at each, so that it does not miss a response to a narrow
band of loads. They are found wherever a formula reads the load, or a straight line of it such as
`stage - crest`.
"""

from collections.abc import Iterator
from typing import NamedTuple

from engine.errors import KeyPath
from engine.model.dam import Dam, State
from engine.model.flow import Flow
from engine.model.places import all_sites
from engine.model.syntax import (
    COMPARISONS,
    Chain,
    Expression,
    Lookup,
    Name,
    Operation,
    parse,
    parts,
)

_BESIDE = 1e-9


class _Line(NamedTuple):
    slope: float
    intercept: float


def landmarks(dam: Dam, flow: Flow, path: KeyPath, load: str) -> Iterator[float]:
    """For the continuous step at `path`, which sets `load`."""
    lines = _Lines(dam, flow, load)
    for place, written in all_sites(dam):
        if isinstance(written, str) and place[: len(path)] != path:
            for part in parts(parse(written)):
                if isinstance(part, Lookup):
                    yield from _knots(dam, part, lines)
                elif isinstance(part, Operation) and part.operator in COMPARISONS:
                    gap = lines.of(Chain(("-",), part.arguments))
                    if gap and gap.slope:
                        x = -gap.intercept / gap.slope
                        yield from (x + side * _BESIDE * (abs(x) or 1) for side in (-1, 1))


def _knots(dam: Dam, lookup: Lookup, lines: "_Lines") -> Iterator[float]:
    table = dam.tables[lookup.table]
    axes = (row[0] for row in table.rows), table.across or ()
    for argument, knots in zip(lookup.arguments, axes, strict=False):
        if (line := lines.of(argument)) and line.slope:
            yield from ((x - line.intercept) / line.slope for x in knots if isinstance(x, float))


class _Lines:
    """Expressions as straight lines of the load; None for those that are not."""

    def __init__(self, dam: Dam, flow: Flow, load: str) -> None:
        states = {s.variable: s.value for _, s in flow.steps.values() if isinstance(s, State)}
        self._written = states | {key: each.value for key, each in dam.parameters.items()}
        self._known: dict[str, _Line | None] = {load: _Line(1, 0)}

    def of(self, expression: Expression) -> _Line | None:
        if isinstance(expression, float):
            return _Line(0, expression)
        if isinstance(expression, Name):
            if (name := expression.name) not in self._known:
                self._known[name] = None  # states on different branches may name each other
                if name in self._written:
                    self._known[name] = self.of(parse(self._written[name]))
            return self._known[name]
        if not isinstance(expression, Chain):
            return None
        line = self.of(expression.arguments[0])
        for operator, argument in zip(expression.operators, expression.arguments[1:], strict=True):
            line = line and _combined(operator, line, self.of(argument))
        return line


def _combined(operator: str, left: _Line, right: _Line | None) -> _Line | None:
    if right is None:
        return None
    if operator in "+-":
        sign = 1 if operator == "+" else -1
        return _Line(left.slope + sign * right.slope, left.intercept + sign * right.intercept)
    if operator == "*" and not (left.slope and right.slope):
        slope = left.slope * right.intercept + right.slope * left.intercept
        return _Line(slope, left.intercept * right.intercept)
    if operator == "/" and right.intercept and not right.slope:
        return _Line(left.slope / right.intercept, left.intercept / right.intercept)
    return None
