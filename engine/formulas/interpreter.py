"""Evaluates formulas on many pathways at once. Nothing is ever handed to `eval`."""

from collections.abc import Callable, Sequence
from operator import getitem

import numpy as np

from engine.errors import KeyPath
from engine.formulas import distributions
from engine.formulas.interpolation import Grid, in_order, interpolate, locate
from engine.formulas.operators import OPERATORS
from engine.formulas.scales import normal_variate
from engine.formulas.scope import Scope
from engine.model.dam import Table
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
from engine.terms import Array, Mask, Term, Varying, constant, lift, stack

HeldFlat = dict[str, Mask]
"""For each table, the pathways on which it is held flat beyond its end."""


class Interpreter:
    """Evaluates formulas on one set of pathways, whose steps have the values `step` gives."""

    def __init__(self, scope: Scope, step: Callable[[str], Term]) -> None:
        self._scope = scope
        self._step = step
        self._parameters: dict[str, tuple[Term, HeldFlat]] = {}
        self._grids: dict[str, Grid] = {}

    def value(self, path: KeyPath, written: float | str, held: HeldFlat) -> Term:
        """The value written at a place. Tables that are held flat are added to `held`."""
        return self.evaluate(parse(written), path, held)

    def evaluate(self, expression: Expression, path: KeyPath, held: HeldFlat) -> Term:
        if isinstance(expression, float):
            return constant(expression)
        if isinstance(expression, Name):
            return self._name(expression.name, held)
        if isinstance(expression, Label):
            return constant(self._scope.code(expression.text))
        if isinstance(expression, Operation) and expression.operator == "IF":
            return self._choose(expression.arguments, path, held)
        arguments = [self.evaluate(argument, path, held) for argument in expression.arguments]
        match expression:
            case Chain():
                result = arguments[0]
                for operator, argument in zip(expression.operators, arguments[1:], strict=True):
                    result = lift(OPERATORS[operator], result, argument)
                return result
            case Lookup():
                return self._look_up(expression.table, arguments, held)
            case Distribution():
                return self._distribution(expression.family, arguments, path, expression.ordinal)
        return lift(OPERATORS[expression.operator], *arguments)

    def _name(self, name: str, held: HeldFlat) -> Term:
        scope = self._scope
        if name not in scope.dam.parameters:
            return self._step(name)
        if name in scope.parameters:
            return scope.parameters[name]
        if name not in self._parameters:
            written, its_held = scope.dam.parameters[name].value, HeldFlat()
            value = self.value(("parameters", name, "value"), written, its_held)
            self._parameters[name] = value, its_held
            if isinstance(value, Varying):
                scope.derived.append((name, value))
            if not scope.reads(written) and not its_held:
                scope.parameters[name] = value
        value, its_held = self._parameters[name]
        for table, rows in its_held.items():
            hold(held, table, rows)
        return value

    def _choose(self, arguments: Sequence[Expression], path: KeyPath, held: HeldFlat) -> Term:
        condition = self.evaluate(arguments[0], path, held)
        sides = []
        for side, chosen_by in zip(arguments[1:], (np.not_equal, np.equal), strict=True):
            if isinstance(condition, Varying):
                sides.append(self.evaluate(side, path, {}))
            elif (chosen := chosen_by(condition, 0)).any():
                side_held = HeldFlat()
                sides.append(self.evaluate(side, path, side_held))
                for table, rows in side_held.items():
                    hold(held, table, rows & chosen)
            else:
                sides.append(constant(0.0))
        return lift(OPERATORS["IF"], condition, *sides)

    def _distribution(
        self, family: str, arguments: Sequence[Term], path: KeyPath, ordinal: int = 1
    ) -> Term:
        scope = self._scope
        if drawn := scope.percentile(path, ordinal):
            name, percentile = drawn
            value = scope.sampled[name] = distributions.quantile(family, arguments, percentile)
        else:
            value = distributions.mean(family, arguments)
        if not isinstance(value, Varying) and np.isnan(value).any():
            place = describe(scope.dam, path)
            scope.causes[f"In the {family} of {place}, {distributions.RULES[family]}."] = None
        return value

    def _look_up(self, name: str, arguments: Sequence[Term], held: HeldFlat) -> Term:
        grid = self.grid(name)
        positions = [
            lift(locate, scale, knots, argument)
            for scale, knots, argument in zip(grid.scales, grid.axes, arguments, strict=False)
        ]
        for position in positions:
            if not isinstance(position, Varying):
                hold(held, name, position.beyond)
        return interpolate(grid, positions)

    def grid(self, name: str) -> Grid:
        grids = self._grids if self._scope.table_reads(name) else self._scope.grids
        if name not in grids:
            grids[name] = self._fill(name, self._scope.dam.tables[name])
        return grids[name]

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
        values = self._settle(path, table, lift(_by_argument, cells, table.depth))
        return Grid(tuple(axes), values, len(table.across or [0]), table.scales)

    def _cells(self, sites: Sequence[Site]) -> Term:
        numbers = [cell for _, cell in sites]
        if not any(isinstance(cell, str) for cell in numbers):
            return np.array(numbers).reshape(-1, 1, 1)
        cells = [self.value(path, cell, {}) for path, cell in sites]
        for (path, written), cell in zip(sites, cells, strict=True):
            if not isinstance(cell, Varying) and not np.isfinite(cell).all():
                place = describe(self._scope.dam, path)
                self._scope.causes[f"In {place}, `{written!s:.200}` gives none."] = None
        return stack(cells)

    def _settle(self, path: KeyPath, table: Table, cells: Term) -> Term:
        """One value for each place in a table: sampled or averaged first, if it is uncertain."""
        if table.percentiles is not None:
            described = table.scales[-1], table.percentiles, cells
            if drawn := self._scope.percentile(path):
                z = lift(normal_variate, drawn[1])
                return lift(distributions.between_percentiles, *described, z)
            return lift(distributions.mean_of_percentiles, *described)
        arguments: list[Term] = [lift(getitem, cells, i) for i in range(table.depth)]
        if table.distribution is None:
            return arguments[0]
        return self._distribution(table.distribution, arguments, path)


def _by_argument(cells: Array, depth: int) -> Array:
    return cells.reshape(-1, depth, *cells.shape[1:]).swapaxes(0, 1)


def hold(held: HeldFlat, table: str, rows: Mask) -> None:
    """Note more pathways on which a table is held flat."""
    if rows.any():
        held[table] = held[table] | rows if table in held else rows
