"""Reads a model's values on a set of pathways, and checks that each is fit for its place."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import inf

import numpy as np

from engine.errors import InputError, KeyPath, Problem
from engine.formulas.interpreter import Interpreter
from engine.formulas.scope import Scope
from engine.model.places import Site, place_name, problem
from engine.options import Options
from engine.terms import Array, Span, Term, Varying, constant, take, within
from engine.trees.guards import ROUNDING, Guard
from engine.trees.rows import Column, Rows

MAX_BRANCHES = 2_000_000
"""At one step: its branches, times the pathways that reach it and still differ."""
MAX_TOTAL_BRANCHES = 12_000_000
_FEW_ROWS = 100


@dataclass(frozen=True)
class Kind:
    bounds: Span
    rule: str
    remedy: str


PROBABILITY = Kind((0, 1), "A probability lies between 0 and 1.", "kept within 0..1")
LOSS = Kind((0, inf), "A loss cannot be negative: write MAX(0, ...).", "kept at or above 0")
QUANTITY = Kind((-inf, inf), "", "")

_USUAL_CAUSES = (
    "Look for a division by zero, a root or logarithm of a negative number, or a power too large "
    "to hold. IF can avoid them."
)


class Reader:
    """Problems are collected, so that the user hears of all of them at once."""

    def __init__(self, scope: Scope, options: Options, *, net: bool = False) -> None:
        self.dam = scope.dam
        self.options = options
        self.scope = scope
        self.strict = scope.log is not None
        """Whether a value out of bounds is a problem. Beside the point estimate, it is put back."""
        self.net = net
        """Whether only incremental losses are wanted, summed over the centers. That is quicker."""
        self.guards: list[Guard] = []
        self.problems: dict[KeyPath, Problem] = {}
        self._interpreters: dict[Rows, Interpreter] = {}
        self._branches = 0

    def reads(self, sites: Iterable[Site]) -> frozenset[str]:
        return frozenset[str]().union(*(self.scope.reads(value) for _, value in sites))

    def intervenes(self, path: KeyPath) -> bool:
        """Whether this run credits the intervention at a place."""
        without = self.options.without
        return self.options.intervention and not (without and place_name(self.dam, path) in without)

    def interpreter(self, rows: Rows) -> Interpreter:
        if rows not in self._interpreters:
            self._interpreters[rows] = Interpreter(self.scope, rows.term)
        return self._interpreters[rows]

    def read(self, rows: Rows, site: Site, kind: Kind) -> Term:
        """A value on every row. It is computed once for all rows that look the same to it."""
        written = site[1]
        if not isinstance(written, str) and kind.bounds[0] <= written <= kind.bounds[1]:
            return constant(written)
        seen, grouping = rows.seen_by(self.scope.reads(written))
        value = self._read(seen, site, kind)
        return value if seen.count == 1 else take(value, grouping.spread)

    def column(self, rows: Rows, site: Site) -> Column:
        """The value that a step takes on every row."""
        seen, grouping = rows.seen_by(self.scope.reads(site[1]))
        value = self._read(seen, site, QUANTITY)
        return Column.of(value, seen.count).pick(grouping.index)

    def _read(self, seen: Rows, site: Site, kind: Kind) -> Term:
        """A tree is worked many times, and most of its formulas meet the same few pathways."""
        columns, values, key = sorted(seen.columns.items()), self.scope.values, None
        if seen.count <= _FEW_ROWS and all(column.pool is None for _, column in columns):
            key = site[0], b"".join(column.keys.tobytes() for _, column in columns)
            if key in values:
                return values[key]
        raw = self.interpreter(seen).value(*site)
        value = self.checked(seen, site, kind, raw)
        if (
            key is not None
            and value is raw
            and kind is not QUANTITY
            and not isinstance(value, Varying)
        ):
            values[key] = value
        return value

    def checked(self, rows: Rows, site: Site, kind: Kind, value: Term) -> Term:
        low, high = kind.bounds
        if isinstance(value, Varying):
            if value.span and low <= value.span[0] and value.span[1] <= high:
                return value
            self.guards.append(Guard(*site, kind.bounds, value, kind.remedy))
            return within(Varying(self.guards[-1], (value,)), kind.bounds)
        least, greatest = value.min(), value.max()
        if low <= least and greatest <= high and greatest - least < inf:
            return value
        self._report_unfit(rows, site, kind, value)
        return np.nan_to_num(value, posinf=0, neginf=0).clip(low, high)

    def _report_unfit(self, rows: Rows, site: Site, kind: Kind, value: Array) -> None:
        path, written = site
        what = f"`{written:.200}` gives" if isinstance(written, str) else "it is"
        outside = np.maximum(kind.bounds[0] - value, value - kind.bounds[1])[:, 0]
        if not (finite := np.isfinite(value[:, 0])).all():
            causes = " ".join(self.scope.causes) or _USUAL_CAUSES
            self.report(path, f"{what} no number{self.at(rows, int(finite.argmin()))}. {causes}")
        elif outside.max() > ROUNDING and self.strict:
            row = int(np.argmax(outside > ROUNDING))
            found = self.scope.show(value[row, 0])
            self.report(path, f"{what} {found}{self.at(rows, row)}. {kind.rule}")

    def at(self, rows: Rows, row: int) -> str:
        """Words that place a row: ` at stage = 650, time = "day"`."""
        states = [
            f"{name} = {self.scope.show(column.keys[row])}"
            for name, column in sorted(rows.columns.items())
            if name.isidentifier() and column.pool is None
        ]
        return f" at {', '.join(states)}" if states else ""

    def report(self, path: KeyPath, message: str) -> None:
        if path not in self.problems:
            self.problems[path] = problem(self.dam, path, message)

    def raise_problems(self) -> None:
        if self.problems:
            raise InputError(self.problems.values())

    def begin_tree(self) -> None:
        self._branches = 0
        self._interpreters.clear()

    def allow(self, path: KeyPath, branches: int) -> None:
        """Refuse a tree that has grown past the limit, before the memory is taken."""
        self._branches += max(branches, 300)  # even the smallest step takes time
        if branches > MAX_BRANCHES or self._branches > MAX_TOTAL_BRANCHES:
            self.report(
                path,
                f"the tree has too many distinct pathways here (the limit is {MAX_BRANCHES:,} at "
                f"one step, {MAX_TOTAL_BRANCHES:,} in all). Use fewer load intervals or branches, "
                "or let later formulas read fewer steps.",
            )
            self.raise_problems()
