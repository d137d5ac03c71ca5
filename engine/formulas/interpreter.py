"""Evaluates formulas on many pathways at once. Nothing is ever handed to `eval`."""

from collections.abc import Callable, Sequence
from operator import getitem

import numpy as np

from engine.errors import KeyPath
from engine.formulas import distributions
from engine.formulas.fitted.curve import RULE, FittedCurve
from engine.formulas.interpolation import Grid, Position, in_order, interpolate, locate
from engine.formulas.operators import OPERATORS
from engine.formulas.scope import Scope
from engine.formulas.uncertain import Limits, from_distribution, from_percentiles
from engine.model.dam import MEAN, Fitted, Table
from engine.model.inputs import table_ordinals
from engine.model.places import Site, describe
from engine.model.syntax import (
    Chain,
    Distribution,
    Expression,
    Label,
    Lookup,
    Name,
    Operation,
    parse,
)
from engine.terms import Array, Term, Varying, constant, known, lift, stack

_FEW_ARGUMENTS = 2000


class Interpreter:
    """Evaluates formulas on one set of pathways, whose steps have the values `step` gives."""

    def __init__(self, scope: Scope, step: Callable[[str], Term]) -> None:
        self._scope = scope
        self._step = step
        self._parameters: dict[str, Term] = {}
        self._grids: dict[str, Grid | FittedCurve] = {}

    def value(self, path: KeyPath, written: float | str) -> Term:
        """The value written at a place."""
        return self.evaluate(parse(written), path)

    def evaluate(self, expression: Expression, path: KeyPath) -> Term:
        if isinstance(expression, float):
            return constant(expression)
        if isinstance(expression, Name):
            return self._name(expression.name)
        if isinstance(expression, Label):
            return constant(self._scope.code(expression.text))
        if isinstance(expression, Operation) and expression.operator == "IF":
            return self._choose(expression.arguments, path)
        arguments = [self.evaluate(argument, path) for argument in expression.arguments]
        match expression:
            case Chain():
                result = arguments[0]
                for operator, argument in zip(expression.operators, arguments[1:], strict=True):
                    result = lift(OPERATORS[operator], result, argument)
                return result
            case Lookup():
                return self._look_up(expression.table, arguments)
            case Distribution():
                return self._inline(expression, arguments, path)
        return lift(OPERATORS[expression.operator], *arguments)

    def _name(self, name: str) -> Term:
        scope = self._scope
        if name not in scope.dam.parameters:
            return self._step(name)
        if name in scope.parameters:
            return scope.parameters[name]
        if name not in self._parameters:
            written = scope.dam.parameters[name].value
            value = self._parameters[name] = self.value(("parameters", name, "value"), written)
            if isinstance(value, Varying):
                scope.derived.append((name, value))
            if not scope.reads(written):
                scope.parameters[name] = value
        return self._parameters[name]

    def _choose(self, arguments: Sequence[Expression], path: KeyPath) -> Term:
        condition = self.evaluate(arguments[0], path)
        sides = [
            self.evaluate(side, path)
            if isinstance(condition, Varying) or chosen_by(condition, 0).any()
            else constant(0.0)
            for side, chosen_by in zip(arguments[1:], (np.not_equal, np.equal), strict=True)
        ]
        return lift(OPERATORS["IF"], condition, *sides)

    def _inline(self, call: Distribution, arguments: Sequence[Term], path: KeyPath) -> Term:
        drawn = self._scope.percentile(path, call.ordinal)
        # In trials the reader keeps it within 0 and 1, and says how often it had to.
        capped = drawn is None and (*path, call.ordinal) in self._scope.roles.probabilities
        return self._distribution(call.family, arguments, path, drawn, Limits(capped))

    def _distribution(
        self,
        family: str,
        arguments: Sequence[Term],
        path: KeyPath,
        drawn: tuple[str, Term] | None,
        limits: Limits,
        knots: Term | None = None,
    ) -> Term:
        scope = self._scope
        value = from_distribution(family, arguments, drawn[1] if drawn else None, limits, knots)
        if drawn:
            scope.sampled[drawn[0]] = value
        if not isinstance(value, Varying) and np.isnan(value).any():
            place = describe(scope.dam, path)
            scope.causes[f"In the {family} of {place}, {distributions.RULES[family]}."] = None
        return value

    def _look_up(self, name: str, arguments: Sequence[Term]) -> Term:
        grid, extend, log = self.table(name), self._scope.dam.tables[name].extend, self._scope.log
        if isinstance(grid, FittedCurve):
            return grid.aep(arguments[0])
        few = [a for a in arguments if not isinstance(a, Varying) and a.size <= _FEW_ARGUMENTS]
        key = (extend, *(each.tobytes() for each in few)) if len(few) == len(arguments) else None
        if log is None and key in grid.looked_up:
            return grid.looked_up[key]
        value, positions = self._interpolated(name, grid, arguments, extend=extend)
        if key and not isinstance(value, Varying):
            grid.looked_up[key] = value
        if log is not None:
            beyond = [known(position).beyond for position in positions]
            for axis, (knots, argument) in enumerate(zip(grid.axes, arguments, strict=True)):
                log.note((name, axis), known(knots), known(argument), beyond[axis], known(value))
            past = {(name, axis) for axis, each in enumerate(beyond) if each.any()} - log.held
            if past and not extend:
                going_on, _ = self._interpolated(name, grid, arguments, extend=True)
                differs = np.abs(known(going_on - value)) > 1e-9 * np.abs(known(value))
                log.held |= {axis for axis in past if (differs & beyond[axis[1]]).any()}
        return value

    def _interpolated(
        self, name: str, grid: Grid, arguments: Sequence[Term], *, extend: bool
    ) -> tuple[Term, list[Position | Varying]]:
        positions = [
            lift(locate, scale, knots, argument, extend)
            for scale, knots, argument in zip(grid.scales, grid.axes, arguments, strict=False)
        ]
        value = interpolate(grid, positions)
        return lift(np.clip, value, *self._scope.roles.bounds(name)) if extend else value, positions

    def table(self, name: str) -> Grid | FittedCurve:
        grids = self._grids if self._scope.table_reads(name) else self._scope.grids
        if name not in grids:
            table = self._scope.dam.tables[name]
            grids[name] = self._fit(name, table.fitted) if table.fitted else self._fill(name, table)
        return grids[name]

    def _fit(self, name: str, fitted: Fitted) -> FittedCurve:
        scope, path = self._scope, ("tables", name)
        moments = [self.value((*path, "fitted", key), x) for key, x in fitted.moments.items()]
        drawn = (scope.percentile(path, each) for each in table_ordinals(scope.dam.tables[name]))
        curve = FittedCurve(fitted, moments, [None if each is None else each[1] for each in drawn])
        if not isinstance(curve.mean, Varying) and np.isnan(curve.mean).any():
            scope.causes[f'In the fit of table "{name}", {RULE}.'] = None
        return curve

    def _fill(self, name: str, table: Table) -> Grid:
        path = ("tables", name)
        rows = list(enumerate(table.rows))
        axes = [self._cells([((*path, "rows", i, 0), row[0]) for i, row in rows])]
        if table.across is not None:
            axes.append(
                self._cells([((*path, "across", i), x) for i, x in enumerate(table.across)])
            )
        numbers = (
            axis for axis in axes if not isinstance(axis, Varying) and np.isfinite(axis).all()
        )
        if not all(in_order(axis).all() for axis in numbers):
            self._scope.causes[f'The rows of table "{name}" must run up or down in x.'] = None
        cells = self._cells(
            [((*path, "rows", i, j), row[j]) for i, row in rows for j in range(1, len(row))]
        )
        values = self._settle(name, table, lift(_by_argument, cells, table.depth), axes)
        return Grid(tuple(axes), values, len(table.across or [0]), table.scales)

    def _cells(self, sites: Sequence[Site]) -> Term:
        numbers = [cell for _, cell in sites]
        if not any(isinstance(cell, str) for cell in numbers):
            return np.array(numbers).reshape(-1, 1, 1)
        cells = [self.value(path, cell) for path, cell in sites]
        for (path, written), cell in zip(sites, cells, strict=True):
            if not isinstance(cell, Varying) and not np.isfinite(cell).all():
                place = describe(self._scope.dam, path)
                self._scope.causes[f"In {place}, `{written!s:.200}` gives none."] = None
        return stack(cells)

    def _settle(self, name: str, table: Table, cells: Term, axes: Sequence[Term]) -> Term:
        """One value for each place in a table: sampled or averaged first, if it is uncertain."""
        if not table.uncertain:
            return lift(getitem, cells, 0)
        path, roles = ("tables", name), self._scope.roles
        drawn, hazard = self._scope.percentile(path), roles.hazards.get(name)
        limits = Limits(path in roles.probabilities, hazard, len(table.across or [0]))
        knots = axes[hazard.axis] if hazard else None
        if table.distribution is not None:
            arguments: list[Term] = [lift(getitem, cells, i) for i in range(table.depth)]
            return self._distribution(table.distribution, arguments, path, drawn, limits, knots)
        columns = table.percentiles or ()
        if MEAN in columns and not drawn:
            return lift(getitem, cells, columns.index(MEAN))
        at_levels = lift(np.take, cells, [i for i, each in enumerate(columns) if each != MEAN], 0)
        percentile = drawn[1] if drawn else None
        return from_percentiles(
            table.scales[-1], table.levels, at_levels, percentile, limits, knots
        )


def _by_argument(cells: Array, depth: int) -> Array:
    return cells.reshape(-1, depth, *cells.shape[1:]).swapaxes(0, 1)
