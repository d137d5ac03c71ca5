"""Looking a value up in a one-way or two-way table."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from engine.formulas.scales import blend, fraction, off, onto
from engine.model.dam import Scale
from engine.terms import Array, Indices, Mask, Term, Varying, lift, within

_MATRIX_CELLS = 100
"""Up to this many cells, one matrix product is quicker than fetching each row's neighbours."""
_FAR = 1e6


class Position(NamedTuple):
    """Where each argument lies: `weight` of the way from one knot to another."""

    start: Indices
    end: Indices
    weight: Array
    beyond: Mask


@dataclass(frozen=True)
class Grid:
    """A table's numbers, each along axis 0, with uncertain values already sampled or averaged."""

    axes: tuple[Term, ...]
    """The x of each row; then, in a two-way table, the entries of `across`."""
    values: Term
    """Row by row."""
    columns: int
    scales: tuple[Scale, ...]
    looked_up: dict[object, Array] = field(default_factory=dict, compare=False)
    """What it gave before, by the arguments. A tree is worked many times on much the same loads."""


def in_order(knots: Array) -> Mask:
    if knots[0].size == 1:  # the usual table, for which plain Python is quicker
        each = knots.ravel().tolist()
        return np.full((1, 1), math.isfinite(sum(each)) and sorted(each) in (each, each[::-1]))
    steps = np.diff(knots, axis=0)
    ordered = (steps >= 0).all(axis=0) | (steps <= 0).all(axis=0)
    return np.asarray(ordered & np.isfinite(knots).all(axis=0))


def locate(scale: Scale, knots: Array, x: Array, extend: bool = False) -> Position:
    """Knots may run up or down.

    Beyond them, the position is that of the nearest, or with `extend` on the line of the last two.
    """
    sign = np.where(knots[-1] < knots[0], -1.0, 1.0)
    rising, along = (knots, x) if sign.min() > 0 else (sign * knots, sign * x)
    if sign.size == 1:
        passed = rising.ravel().searchsorted(along, side="right")
    else:
        passed = (rising <= along).sum(axis=0)
    start, end = np.maximum(passed - 1, 0), np.minimum(passed, len(knots) - 1)
    extend = extend and len(knots) > 1
    if extend:
        start = np.minimum(start, len(knots) - 2)
        end = start + 1
    if scale != "linear" and np.isfinite(places := onto(scale, knots)).all():
        weight = fraction("linear", _pick(places, start), _pick(places, end), onto(scale, x))
    else:
        weight = fraction(scale, _pick(knots, start), _pick(knots, end), x)
    weight = np.where(start == end, 0, weight)
    if extend:  # an argument with no place on its scale, such as 0 on `log`, lies infinitely far
        weight = np.where(np.isfinite(weight), weight, np.where(passed, _FAR, -_FAR))
    weight = np.where(np.isnan(x) | ~in_order(knots), np.nan, weight)
    beyond = (along < rising[0]) | (along > rising[-1])
    return Position(start, end, weight, beyond & (len(knots) > 1))


def interpolate(grid: Grid, positions: list[Position | Varying]) -> Term:
    values, scale = grid.values, grid.scales[-1]
    fixed = [position for position in positions if not isinstance(position, Varying)]
    if not isinstance(values, Varying) or len(fixed) < len(positions):
        return lift(_interpolate, scale, grid.columns, values, *positions)
    if any(np.isnan(position.weight).any() for position in fixed):
        return lift(_interpolate, scale, grid.columns, values, *positions)
    between_knots = all(((each.weight >= 0) & (each.weight <= 1)).all() for each in fixed)
    sampled = Varying(_Sampled(scale, grid.columns, fixed), (values,))
    return within(sampled, values.span if between_knots else None)


def _interpolate(
    scale: Scale, columns: int, values: Array, down: Position, across: Position | None = None
) -> Array:
    if across is None:
        start, end = _pick(values, down.start), _pick(values, down.end)
        if scale == "linear" or values.size > start.size:
            return blend(scale, start, end, down.weight)
        places = onto(scale, values)
        return blend(
            scale, start, end, down.weight, (_pick(places, down.start), _pick(places, down.end))
        )

    def in_row(row: Indices) -> Array:
        start, end = (_pick(values, row * columns + i) for i in (across.start, across.end))
        return blend(scale, start, end, across.weight)

    return blend(scale, in_row(down.start), in_row(down.end), down.weight)


def _pick(values: Array, index: Indices) -> Array:
    picked: Array
    if values[0].size == 1:
        picked = values.ravel()[index]
    elif values.shape[1] == index.shape[1] == 1:
        picked = values[index[:, 0], 0]
    else:
        picked = np.take_along_axis(values, index[np.newaxis], axis=0)[0]
    return picked


class _Sampled:
    """`_interpolate` for values that vary by trial, at positions that do not."""

    def __init__(self, scale: Scale, columns: int, positions: list[Position]) -> None:
        self.scale, self.columns, self.positions = scale, columns, positions
        down = positions[0]
        self.on_knots = len(positions) == 1 and not down.weight.any()
        self.all_knots = self.on_knots and np.array_equal(
            down.start.ravel(), range(down.start.size)
        )
        self._matrix: Array | None = None

    def __call__(self, values: Array) -> Array:
        start = self.positions[0].start
        if self.all_knots and values.shape[:2] == (start.size, 1):
            return values[:, 0]
        if self.on_knots:
            return _pick(values, start)
        if values.shape[1] == 1 and len(values) <= _MATRIX_CELLS:
            places = onto(self.scale, values[:, 0])
            if np.isfinite(places).all():
                return off(self.scale, self.matrix(len(values)) @ places)
        return _interpolate(self.scale, self.columns, values, *self.positions)

    def matrix(self, cells: int) -> Array:
        """On its scale the result is linear in the cells: this is the part that each one plays."""
        if self._matrix is None:
            each = np.eye(cells)[:, np.newaxis]
            self._matrix = _interpolate("linear", self.columns, each, *self.positions)
        return self._matrix
