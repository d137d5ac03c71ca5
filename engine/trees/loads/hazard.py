"""A continuous step's hazard curve: loads with their annual exceedance probabilities (AEPs)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.errors import KeyPath
from engine.formulas.interpreter import HeldFlat, Interpreter
from engine.formulas.scope import Scope
from engine.formulas.solving import KNOT, Call, calls
from engine.model.dam import AEP, Continuous
from engine.model.places import Site
from engine.terms import Array, Term, Varying, constant, known, lift, stack
from engine.trees.guards import ROUNDING
from engine.trees.reader import PROBABILITY, QUANTITY, Reader
from engine.trees.rows import Column, Rows

MOST_POINTS = 200_000
"""A closer look at a curve takes no more points than this, over all its pathways."""


def argument_name(step: Continuous) -> str:
    """The name that the step's formula is a function of."""
    return step.variable if step.exceedance is not None else AEP


class Points(NamedTuple):
    """Points on a hazard curve, along axis 0, from the smallest load to the largest."""

    loads: Term
    aeps: Term
    held: HeldFlat


@dataclass(frozen=True)
class Hazard:
    """The curve of one continuous step."""

    reader: Reader
    rows: Rows
    """The pathways that differ in what the step reads."""
    path: KeyPath
    step: Continuous

    @property
    def by_aep(self) -> bool:
        """Whether the formula gives the load from the AEP, and not the AEP from the load."""
        return self.step.exceedance is None

    @property
    def _site(self) -> Site:
        key = "value" if self.by_aep else "exceedance"
        return (*self.path, key), getattr(self.step, key)

    def written(self, key: str) -> Term:
        """The step's `bounds` or `range`, in order of load."""
        kind = PROBABILITY if self.by_aep else QUANTITY
        sites = [((*self.path, key, i), x) for i, x in enumerate(getattr(self.step, key))]
        edges = stack([self.reader.read(self.rows, site, kind, {}) for site in sites])
        return lift(_ordered, edges, self.by_aep)

    def range(self) -> Term:
        """By default, the span of the tables that the formula calls."""
        if self.step.range is not None:
            return self.written("range")
        ends = []
        for call in self._calls():
            axis = self._axis(call)
            for extreme in (np.min, np.max):
                end = self._argument_at(call, lift(extreme, axis, 0))
                ends.append(self.reader.checked(self.rows, self._site, QUANTITY, end))
        if not ends:
            cause = f"no table's span tells the range of {argument_name(self.step)}"
            self.reader.report(self.path, f"{cause}. Add `range: [from, to]`.")
            self.reader.raise_problems()
        span = lift(_outermost, lift(_ordered, stack(ends), self.by_aep))
        if self.by_aep and not isinstance(span, Varying) and (span.min() < 0 or span.max() > 1):
            self.reader.report(
                self.path,
                f"its table spans `{AEP}` from {span.max():.6g} to {span.min():.6g}, and an AEP "
                "lies between 0 and 1. For a table of return periods write curve(1 / aep), and "
                "for one of percentages curve(100 * aep).",
            )
            self.reader.raise_problems()
        return span

    def check_rows(self, edges: Array) -> None:
        """Look at the tables' rows too: an AEP that rises between two edges would not show."""
        low, high = edges.min(axis=0), edges.max(axis=0)
        for call in self._calls():
            knots = known(self._argument_at(call, self._axis(call)))
            inside = np.where(np.isfinite(knots), knots, low).clip(low, high)
            if len(inside) * self.rows.count <= MOST_POINTS:
                self.points(_ordered(inside, self.by_aep), len(inside))

    def _calls(self) -> Iterator[Call]:
        return calls(self.reader.scope, self._site[1], argument_name(self.step))

    def _axis(self, call: Call) -> Term:
        return self.reader.interpreter(self.rows).grid(call.table).axes[call.axis]

    def _argument_at(self, call: Call, knots: Term) -> Term:
        def step(name: str) -> Term:
            return knots if name == KNOT else self.rows.term(name)

        return Interpreter(self.reader.scope, step).evaluate(call.solution, self._site[0], {})

    def points(self, arguments: Term, count: int) -> Points:
        """The curve at `count` values of the formula's argument."""
        reader, n = self.reader, self.rows.count
        reader.allow(self.path, count * n)
        name = argument_name(self.step)
        read = reader.scope.reads(self._site[1]) - {name}
        rows = self.rows.pick(np.tile(np.arange(n), count), read)
        rows.columns[name] = Column.of(lift(flatten, arguments, n), count * n)
        held = HeldFlat()
        found = reader.interpreter(rows).value(*self._site, held)
        if not isinstance(found, Varying) and not reader.sampling:
            found = self._plausible(rows, found)
        found = reader.checked(rows, self._site, QUANTITY if self.by_aep else PROBABILITY, found)
        monotone = lift(_monotone, found, count, n, self.by_aep)
        loads, aeps = (monotone, arguments) if self.by_aep else (arguments, monotone)
        return Points(loads, aeps, held)

    def _plausible(self, rows: Rows, found: Array) -> Array:
        """Report an AEP that rises with the load.

        The mean of an uncertain curve can rise, or pass 1, merely because its spread widens. So
        the curve is at fault only if its median does the same.
        """
        if self._reversal(found) is None and (self.by_aep or not (found > 1).any()):
            return found
        scope = Scope(self.reader.dam, lambda _: constant(0.5))
        scope.labels = self.reader.scope.labels
        median = Interpreter(scope, rows.term).value(*self._site, {})
        assert not isinstance(median, Varying)
        if self._reversal(found) is not None and (row := self._reversal(median)):
            before, after = (
                f"{median[i, 0]:.6g}{self.reader.at(rows, i)}" for i in (row - self.rows.count, row)
            )
            fault = (
                "the load falls as the AEP falls" if self.by_aep else "the AEP rises with the load"
            )
            self.reader.report(
                self._site[0],
                f"{fault}, from {before} to {after}. A larger load is exceeded less often: "
                "check the curve, and that it gives exceedance and not non-exceedance.",
            )
        return found if self.by_aep or (median > 1).any() else np.minimum(found, 1)

    def _reversal(self, found: Array) -> int | None:
        """The first row at which the curve has turned back."""
        if len(found) == 1:
            return None
        earlier, later = found[: -self.rows.count, 0], found[self.rows.count :, 0]
        turn = earlier - later if self.by_aep else later - earlier
        wrong = turn > ROUNDING * np.abs(earlier) + (0 if self.by_aep else 1e-15)
        return int(wrong.argmax()) + self.rows.count if wrong.any() else None


def flatten(values: Array, rows: int) -> Array:
    """Turn an axis of points, before that of the rows, into more rows."""
    if values.shape[1] != rows:
        values = np.repeat(values, rows, axis=1)
    return values.reshape(-1, values.shape[-1])


def _ordered(edges: Array, by_aep: bool) -> Array:
    return np.sort(edges, axis=0)[:: -1 if by_aep else 1]


def _outermost(edges: Array) -> Array:
    return edges[[0, -1]]


def _monotone(found: Array, count: int, rows: int, rising: bool) -> Array:
    """A sampled curve may turn back between its rows; it is held level there."""
    points = np.broadcast_to(found, (count * rows, found.shape[-1])).reshape(count, rows, -1)
    in_order = points[1:] >= points[:-1] if rising else points[1:] <= points[:-1]
    return points if in_order.all() else (np.maximum if rising else np.minimum).accumulate(points)
