"""The loads at which a tree's formulas turn: its tables' rows, its thresholds and its peaks.

A partition starts with an edge at each, so that it does not miss a response to a narrow band of
loads. Every formula that depends on the load is followed from the inside out, over a grid of loads
and for each branch of the other steps that it reads. Each turn that is found joins the grid. So in
`ABS(stage - 412) < 0.001` the kink of ABS shows that the comparison changes on both sides of it.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from copy import copy
from functools import cached_property
from itertools import combinations
from math import prod
from typing import NamedTuple

import numpy as np

from engine.errors import KeyPath
from engine.formulas.fitted.curve import FittedCurve
from engine.formulas.interpreter import Interpreter
from engine.formulas.scope import Scope
from engine.formulas.table_log import Axis
from engine.model.dam import Continuous, Discrete, Exposure, Intervention, State
from engine.model.flow import Flow
from engine.model.syntax import (
    COMPARISONS,
    Chain,
    Expression,
    Label,
    Lookup,
    Name,
    Operation,
    parse,
    parts,
)
from engine.model.uses import definitions, formulas_in, tree_pfms, tree_sites
from engine.terms import Array, Indices, Mask, Span, Term, constant, known

FAR = 100
"""Turns are looked for up to so many times the load's range beyond either end of it."""
_GRID = np.union1d(
    np.linspace(0, 1, 257), 0.5 + np.outer([-1, 1], 0.5 + np.geomspace(0.01, FAR, 60))
)
_FITTED_VARIATES = np.arange(-8.0, 9, 2)
"""A fitted table has no rows. Its values at these normal variates stand for them."""
_MOST_CASES = 64
"""Of the combinations of the other steps' branches, so many are tried."""
_MOST_TURNS = 200
_ZOOM = np.linspace(0, 1, 33)
_ZOOMS = 5

Curve = Callable[[Array], Array]
"""Gives an expression's value at each load (the last axis), in each case."""


class Marks(NamedTuple):
    turns: Array
    """Thresholds, kinks and peaks, with the first and last row of each table."""
    rows: Array
    """The other rows of tables, at which a response only bends."""


class StepValues:
    """What each step of a tree may be set to, and so which steps a formula depends on."""

    def __init__(self, scope: Scope, flow: Flow) -> None:
        self._scope = scope
        self.options: dict[str, list[Expression]] = defaultdict(list)
        for _, step in flow.steps.values():
            match step:
                case State():
                    values = [parse(step.value)]
                case Discrete() | Exposure():
                    branches = step.branches.items()
                    values = [Label(k) if b.value is None else parse(b.value) for k, b in branches]
                case Intervention():
                    values = [Label("successful"), Label("unsuccessful")]
                case Continuous():
                    values = [parse(edge) for edge in step.bounds or step.range or ()]
                case _:
                    continue
            self.options[step.variable] = list(dict.fromkeys(self.options[step.variable] + values))
        self._read_by = {
            name: frozenset[str]().union(
                *(scope.steps_in(v) for v in values if type(v) is not float)
            )
            for name, values in self.options.items()
        }

    def behind(self, expression: Expression) -> set[str]:
        """The steps that an expression reads, and those that their values read in turn."""
        found: set[str] = set()
        waiting = set(self._scope.steps_in(expression))
        while waiting:
            found.add(name := waiting.pop())
            waiting |= self._read_by.get(name, frozenset()) - found
        return found


class Landmarks:
    """Those of the continuous step at `path`."""

    def __init__(self, scope: Scope, tree: str, flow: Flow, path: KeyPath, load: str) -> None:
        self._scope, self._tree, self._flow = scope.aside(), tree, flow
        self._path, self._load = path, load
        self._found: Marks | None = None

    def within(self, loads: Span, most: int) -> Array:
        """So many of those between these loads. The turns come first."""
        turns, rows = (each[(each > loads[0]) & (each < loads[1])] for each in self.around(loads))
        turns = _thinned(turns, most)
        return np.union1d(turns, _thinned(rows, most - len(turns)))

    def around(self, loads: Span) -> Marks:
        """Found once, most finely between these loads."""
        if self._found is None:
            low, high = loads
            grid = low + (high - low or abs(high) or 1) * _GRID
            if 0 < 30 * low < high:
                grid = np.union1d(grid, np.geomspace(low / 30, high, 256))
            self._found = self._scan(grid)
        return self._found

    def under(self, scope: Scope) -> "Landmarks":
        """Those of the same step, in a model whose tables differ."""
        other = copy(self)
        other._scope, other._found = scope.aside(), None
        return other

    @cached_property
    def _steps(self) -> StepValues:
        return StepValues(self._scope, self._flow)

    @cached_property
    def tables(self) -> dict[Axis, bool]:
        """The axes whose argument moves with the load, and whether it is the load itself."""
        return {
            (lookup.table, axis): argument == Name(self._load)
            for lookup in self._expressions
            if isinstance(lookup, Lookup)
            for axis, argument in enumerate(lookup.arguments)
            if self._load in self._steps.behind(argument)
        }

    @cached_property
    def _expressions(self) -> list[Expression]:
        """Those that depend on the load, each after all that stand within it."""
        dam = self._scope.dam
        sites = list(tree_sites(dam, self._tree, self._flow, tree_pfms(dam, self._flow)))
        sites = [site for site in sites if site[0][: len(self._path)] != self._path]
        sites += (
            site for each in sorted(definitions(dam, sites)) for site in formulas_in(dam, each)
        )
        formulas = (parse(value) for _, value in sites if isinstance(value, str))
        reading = (each for each in formulas if self._load in self._steps.behind(each))
        return list(dict.fromkeys(part for each in reading for part in reversed(list(parts(each)))))

    def _scan(self, grid: Array) -> Marks:
        turns, rows = [grid[:0]], [grid[:0]]
        gaps = list(dict.fromkeys(gap for each in self._expressions for gap in _gaps(each)))
        curves = [curve for gap in gaps if (curve := self._curve(gap))]
        # Twice, since a turn may stand in a parameter or a state that a later formula reads.
        for curve in curves * 2 if len(curves) > 1 else curves:
            turns.append(_peaks(curve, grid))
            turns.append(_zeros(curve, np.union1d(grid, turns[-1])))
            grid = np.unique(np.concatenate([grid, *turns[-2:]]))
        for lookup in (each for each in self._expressions if isinstance(each, Lookup)):
            for axis, argument in enumerate(lookup.arguments):
                if curve := self._curve(argument):
                    knots, turning = self._knots(lookup.table, axis)
                    loads, which = _passing(curve(grid), grid, knots)
                    turns.append(loads[turning[which]])
                    rows.append(loads[~turning[which]])
        return Marks(_distinct(np.concatenate(turns)), _distinct(np.concatenate(rows)))

    def _knots(self, name: str, axis: int) -> tuple[Array, Mask]:
        """A table's knots in rising order, and at which of them it starts, ends or turns back."""
        table = self._scope.dam.tables[name]
        if table.fitted:
            return self._fitted_knots(name)
        written = table.across or () if axis else [row[0] for row in table.rows]
        knots = np.array([self._constant(x) for x in written])
        turning = np.zeros(len(knots), bool)
        turning[[0, -1]] = True
        if not axis and len(knots) > 2:
            slopes = np.sign(np.diff([self._constant(row[-1]) for row in table.rows]))
            turning[1:-1] = slopes[1:] != slopes[:-1]
        order = np.argsort(knots)[: np.isfinite(knots).sum()]
        return knots[order], turning[order]

    def _fitted_knots(self, name: str) -> tuple[Array, Mask]:
        curve = Interpreter(self._scope, lambda _: constant(np.nan)).table(name)
        assert isinstance(curve, FittedCurve)
        knots = known(curve.values_at(_FITTED_VARIATES)).ravel()
        knots = np.unique(knots[np.isfinite(knots)])
        return knots, np.zeros(len(knots), bool)

    def _constant(self, value: float | str) -> float:
        if not isinstance(value, str):
            return value
        unknown = Interpreter(self._scope, lambda _: constant(np.nan))
        return float(known(unknown.value((), value)).flat[0])

    def _curve(self, expression: Expression) -> Curve | None:
        names = self._steps.behind(expression)
        if self._load not in names:
            return None
        counts = {
            name: len(self._steps.options[name]) or 1 for name in sorted(names - {self._load})
        }
        total = prod(counts.values())
        cases = [total * case // min(total, _MOST_CASES) for case in range(min(total, _MOST_CASES))]
        picks = {}
        for name, count in counts.items():
            picks[name], cases = np.array([c % count for c in cases]), [c // count for c in cases]

        def curve(loads: Array) -> Array:
            values: dict[str, Term] = {self._load: np.tile(loads, len(cases))[:, np.newaxis]}

            def step(name: str) -> Term:
                if name not in values:
                    values[name] = value = constant(np.nan)  # states may name each other
                    for place, option in enumerate(self._steps.options[name]):
                        chosen = (picks[name] == place).repeat(len(loads))[:, np.newaxis]
                        value = np.where(chosen, known(interpreter.evaluate(option, ())), value)
                    values[name] = value
                return values[name]

            interpreter = Interpreter(self._scope, step)
            found = known(interpreter.evaluate(expression, ()))
            return np.broadcast_to(found, (len(cases) * len(loads), 1)).reshape(len(cases), -1)

        return curve


def _gaps(expression: Expression) -> Iterator[Expression]:
    """The expressions at whose zeros or peaks this one turns."""
    match expression:
        case Operation(operator, arguments) if operator in (*COMPARISONS, "MIN", "MAX"):
            yield from (Chain(("-",), pair) for pair in combinations(arguments[:8], 2))
        case Operation("NORMCDF", (x, mean, _)):
            yield Chain(("-",), (x, mean))
        case Operation("ABS" | "EXP" | "^", (inner, *_)):
            yield inner
        case Chain(("*" | "/", *_), factors):
            yield from (factor for factor in factors if isinstance(factor, Chain))


def _zeros(curve: Curve, grid: Array) -> Array:
    """Two loads for each change of sign: just before it, and just past it."""
    signs = np.sign(curve(grid))
    case, place = (each[:_MOST_TURNS] for each in np.nonzero(np.abs(np.diff(signs)) > 0))
    low, high = grid[place], grid[place + 1]
    for _ in range(_ZOOMS if len(case) else 0):
        loads, values = _between(curve, case, low, high)
        changed = (np.sign(values) != np.sign(values[:, :1])).argmax(axis=1).clip(1)
        low, high = (loads[np.arange(len(case)), changed - back] for back in (1, 0))
    return np.concatenate([low, high])


def _peaks(curve: Curve, grid: Array) -> Array:
    """The loads at which a curve turns back."""
    slopes = np.sign(np.diff(curve(grid)))
    case, place = (each[:_MOST_TURNS] for each in np.nonzero(slopes[:, 1:] * slopes[:, :-1] < 0))
    low, high = grid[place], grid[place + 2]
    for _ in range(_ZOOMS if len(case) else 0):
        loads, values = _between(curve, case, low, high)
        top = (values * slopes[case, place, np.newaxis]).argmax(axis=1).clip(1, len(_ZOOM) - 2)
        low, high = (loads[np.arange(len(case)), top + side] for side in (-1, 1))
    return (low + high) / 2


def _between(curve: Curve, case: Indices, low: Array, high: Array) -> tuple[Array, Array]:
    """Loads across each bracket, and the curve at them in that bracket's own case."""
    loads = low[:, np.newaxis] + (high - low)[:, np.newaxis] * _ZOOM
    loads[:, -1] = high
    values = curve(loads.ravel()).reshape(-1, *loads.shape)
    return loads, values[case, np.arange(len(case))]


def _passing(values: Array, grid: Array, knots: Array) -> tuple[Array, Indices]:
    """The loads at which a table's argument passes its knots, and which knot each is."""
    passed = np.searchsorted(knots, values)
    finite = np.isfinite(values[:, 1:] + values[:, :-1])
    counts = np.abs(np.diff(passed)) * finite
    case, place = (each.repeat(counts[counts > 0]) for each in np.nonzero(counts))
    within = np.arange(len(case)) - (counts.cumsum().reshape(counts.shape) - counts)[case, place]
    which = np.minimum(passed[case, place], passed[case, place + 1]) + within
    before, after = values[case, place], values[case, place + 1]
    return grid[place] + (knots[which] - before) / (after - before) * np.diff(grid)[place], which


def _distinct(loads: Array) -> Array:
    ordered = np.sort(loads)
    return ordered[np.diff(ordered, prepend=-np.inf) > 1e-13 * np.abs(ordered)]


def _thinned(loads: Array, most: int) -> Array:
    return loads[:: 1 + (len(loads) - 1) // most] if most > 0 and len(loads) else loads[:0]
