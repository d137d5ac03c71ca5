"""A continuous step's hazard curve: loads with their annual exceedance probabilities (AEPs)."""

import zlib
from dataclasses import dataclass
from functools import cached_property
from itertools import filterfalse
from operator import getitem
from typing import NamedTuple

import numpy as np

from engine.errors import KeyPath
from engine.formulas.fitted.curve import FittedCurve
from engine.formulas.interpolation import Grid
from engine.formulas.interpreter import Interpreter
from engine.formulas.scales import blend, normal_variate
from engine.formulas.scope import Draw, Scope
from engine.formulas.solving import KNOT, Call, calls
from engine.model.dam import AEP, Continuous, Scale
from engine.model.places import Site
from engine.terms import Array, Term, Varying, constant, known, lift, stack
from engine.trees.guards import ROUNDING
from engine.trees.reader import PROBABILITY, QUANTITY, Reader
from engine.trees.rows import Column, Rows

MOST_POINTS = 200_000
"""A closer look at a curve takes no more points than this, over all its pathways."""
NEGLIGIBLE_AEP = 1e-15
_NEGLIGIBLY_COMMON = 1e-6
"""An extended or fitted curve runs from an AEP of 1 less this, to `NEGLIGIBLE_AEP`."""
_FITTED_SPAN = -normal_variate(np.array([1 - _NEGLIGIBLY_COMMON, NEGLIGIBLE_AEP]))
_FAR_PERCENTILE = 1e-4
_OUTWARD = np.concatenate([[0], np.geomspace(1e-2, 1e6, 200)]).reshape(-1, 1, 1)
_PROBES = 32
_SEARCHES = 6
"""The AEP of a load is found by cutting its bracket into so many parts, so many times."""


def argument_name(step: Continuous) -> str:
    """The name that the step's formula is a function of."""
    return step.variable if step.exceedance is not None else AEP


class Points(NamedTuple):
    """Points on a hazard curve, along axis 0, from the smallest load to the largest."""

    loads: Term
    aeps: Term


@dataclass(frozen=True)
class Hazard:
    """The curve of one continuous step."""

    reader: Reader
    rows: Rows
    """The pathways that differ in what the step reads."""
    path: KeyPath
    step: Continuous
    range_of: "Hazard | None" = None
    """Another curve, whose range this one takes."""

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
        written = getattr(self.step, key)
        if all(isinstance(x, float) and kind.bounds[0] <= x <= kind.bounds[1] for x in written):
            return _ordered(np.reshape(written, (-1, 1, 1)), self.by_aep)
        sites = [((*self.path, key, i), x) for i, x in enumerate(written)]
        edges = stack([self.reader.read(self.rows, site, kind) for site in sites])
        return lift(_ordered, edges, self.by_aep)

    def given_edges(self) -> Term:
        """The formula's argument at the step's `bounds`, or at the edges of its `intervals`."""
        if self.step.bounds is not None:
            return self.written("bounds")
        count = self.step.intervals or 1
        if self.step.range is None and all(map(self._is_fitted, self._calls)) and self._calls:
            return (self.range_of or self)._evenly_rarer(count)
        return lift(
            spaced, "z" if self.by_aep else "linear", self.range(), np.arange(count) / count
        )

    def _evenly_rarer(self, count: int) -> Term:
        """Edges at equal steps of the AEP's normal variate, for a curve that is all fitted.

        Equal steps of load would leave all of its probability in the first interval.
        """
        variates = np.linspace(_FITTED_SPAN[0], _FITTED_SPAN[1], count + 1)
        each = [self._fitted_arguments(call, variates, None) for call in self._calls]
        return lift(_merged, self.range(), *each)

    @cached_property
    def ends(self) -> Term:
        """The formula's argument at the first and the last edge of the step's intervals."""
        return lift(_outermost, self.written("bounds")) if self.step.bounds else self.range()

    def range(self) -> Term:
        if self.range_of is not None:
            return self.range_of.range()
        if self.step.range is not None:
            return self.written("range")
        if not self._calls:
            cause = f"no table's span tells the range of {argument_name(self.step)}"
            self.reader.report(self.path, f"{cause}. Add `range: [from, to]`.")
            self.reader.raise_problems()
        return self._span()

    @cached_property
    def whole_range(self) -> Array:
        """As far as the curve is known, whatever the step's own range."""
        if self._calls:
            return known(self._span())
        return known(self._until_negligible(self.ends))

    def _span(self) -> Term:
        """That of the tables which the formula calls, or with `extend` as far as it matters."""
        ends = []
        for call in self._calls:
            for end in self._ends_of(call):
                ends.append(self.reader.checked(self.rows, self._site, QUANTITY, end))
        span = lift(_outermost, lift(_ordered, stack(ends), self.by_aep))
        if self.by_aep and not isinstance(span, Varying) and (span.min() < 0 or span.max() > 1):
            self.reader.report(
                self.path,
                f"its table spans `{AEP}` from {span.max():.6g} to {span.min():.6g}, and an AEP "
                "lies between 0 and 1. For a table of return periods write curve(1 / aep), and "
                "for one of percentages curve(100 * aep).",
            )
            self.reader.raise_problems()
        extended = any(self.reader.dam.tables[call.table].extend for call in self._calls)
        return self._until_negligible(span) if extended else span

    def _ends_of(self, call: Call) -> list[Term]:
        """A fitted curve reaches as far as its uncertain moments could take it.

        So all trials share one range, and a threshold stays on an edge of their partition.
        """
        if not self._is_fitted(call):
            axis = self._axis(call)
            return [self._argument_at(call, lift(each, axis, 0)) for each in (np.min, np.max)]
        usual = self._fitted_arguments(call, _FITTED_SPAN, None)
        if not self._reads_varying:
            usual = _widened(known(usual), known(self._fitted_arguments(call, _FITTED_SPAN, _far)))
        return [lift(getitem, usual, end) for end in (0, 1)]

    @cached_property
    def _reads_varying(self) -> bool:
        """Whether the formula reads another step whose value differs from trial to trial."""
        names = self.reader.scope.reads(self._site[1]) - {argument_name(self.step)}
        return any(isinstance(self.rows.term(name), Varying) for name in names)

    def _is_fitted(self, call: Call) -> bool:
        return self.reader.dam.tables[call.table].fitted is not None

    @property
    def calls_fitted(self) -> bool:
        return any(map(self._is_fitted, self._calls))

    def _fitted_arguments(self, call: Call, variates: Array, draw: Draw | None) -> Term:
        """The formula's argument where a fitted table's mean curve has these normal variates."""
        scope = self.reader.scope.sampling(draw)
        curve = Interpreter(scope, self.rows.term).table(call.table)
        assert isinstance(curve, FittedCurve)
        self.reader.scope.causes |= scope.causes
        return self._argument_at(call, curve.values_at(variates), scope)

    def _until_negligible(self, span: Term) -> Term:
        """A wider span, beyond which the mean curve leaves next to no probability."""
        if self.by_aep:
            return lift(_outermost_aeps, span)
        reader = Reader(self.reader.scope.sampling(None), self.reader.options)
        mean = Hazard(reader, self.rows, self.path, self.step)
        loads = lift(_outward, span)
        return lift(_where_negligible, loads, mean.points(loads, 2 * len(_OUTWARD)).aeps)

    def arguments_at(self, loads: Array, ends: Array) -> Array:
        """The formula's argument at these loads, on each pathway, kept between `ends`."""
        wanted = loads[:, np.newaxis, np.newaxis]
        if not self.by_aep:
            return wanted.clip(ends[0], ends[1])
        low = np.zeros((len(loads), self.rows.count, 1))
        width = 1.0
        for _ in range(_SEARCHES if len(loads) * _PROBES * self.rows.count <= MOST_POINTS else 0):
            width /= _PROBES
            probes = low[:, np.newaxis] + width * np.arange(1, _PROBES + 1).reshape(-1, 1, 1)
            aeps = blend("z", ends[0], ends[1], probes).reshape(-1, self.rows.count, 1)
            reached = known(self._formula(aeps, len(aeps))[1])
            reached = np.broadcast_to(reached, (aeps.size, 1)).reshape(probes.shape)
            low += width * (reached < wanted[:, np.newaxis]).sum(axis=1)
        return blend("z", ends[0], ends[1], low.clip(0, 1))

    def check_rows(self, edges: Array) -> None:
        """Look at the tables' rows too: an AEP that rises between two edges would not show."""
        low, high = edges.min(axis=0), edges.max(axis=0)
        for call in filterfalse(self._is_fitted, self._calls):
            knots = known(self._argument_at(call, self._axis(call)))
            inside = np.where(np.isfinite(knots), knots, low).clip(low, high)
            if len(inside) * self.rows.count <= MOST_POINTS:
                self.points(_ordered(inside, self.by_aep), len(inside))

    @cached_property
    def _calls(self) -> list[Call]:
        """A fitted table whose moments read the load itself has no span to tell."""
        scope, name = self.reader.scope, argument_name(self.step)
        return [
            call
            for call in calls(scope, self._site[1], name)
            if not (self._is_fitted(call) and name in scope.table_reads(call.table))
        ]

    def _axis(self, call: Call) -> Term:
        grid = self.reader.interpreter(self.rows).table(call.table)
        assert isinstance(grid, Grid)
        return grid.axes[call.axis]

    def _argument_at(self, call: Call, knots: Term, scope: Scope | None = None) -> Term:
        def step(name: str) -> Term:
            return knots if name == KNOT else self.rows.term(name)

        return Interpreter(scope or self.reader.scope, step).evaluate(call.solution, self._site[0])

    def points(self, arguments: Term, count: int) -> Points:
        """The curve at `count` values of the formula's argument."""
        reader, n = self.reader, self.rows.count
        rows, found = self._formula(arguments, count)
        if not isinstance(found, Varying) and reader.strict:
            found = self._plausible(rows, found)
        found = reader.checked(rows, self._site, QUANTITY if self.by_aep else PROBABILITY, found)
        monotone = lift(_monotone, found, count, n, self.by_aep)
        loads, aeps = (monotone, arguments) if self.by_aep else (arguments, monotone)
        return Points(loads, aeps)

    def _formula(self, arguments: Term, count: int) -> tuple[Rows, Term]:
        """Its value at each argument on each pathway, unchecked."""
        reader, n = self.reader, self.rows.count
        reader.allow(self.path, count * n)
        name = argument_name(self.step)
        read = reader.scope.reads(self._site[1]) - {name}
        rows = self.rows.pick(np.tile(np.arange(n), count), read)
        rows.columns[name] = Column.of(lift(flatten, arguments, n), count * n)
        return rows, reader.interpreter(rows).value(*self._site)

    def _plausible(self, rows: Rows, found: Array) -> Array:
        """Report an AEP that rises with the load.

        The mean of an uncertain curve can rise, or pass 1, merely because its spread widens. So
        the curve is at fault only if its median does the same.
        """
        if self._reversal(found) is None and (self.by_aep or not (found > 1).any()):
            return found
        scope = self.reader.scope.sampling(lambda _: constant(0.5))
        median = Interpreter(scope, rows.term).value(*self._site)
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


def spaced(scale: Scale, edges: Array, fractions: Array) -> Array:
    """Points at these fractions of the way through each interval, and the last edge."""
    weight = fractions[:, np.newaxis, np.newaxis]
    inner = blend(scale, edges[:-1, np.newaxis], edges[1:, np.newaxis], weight)
    return np.concatenate([inner.reshape(-1, *edges.shape[1:]), edges[-1:]])


def _far(name: str) -> Array:
    """An input's far percentiles, high or low in an order of its own, as if in 32 trials."""
    bits = zlib.crc32(name.encode()) >> np.arange(16) & 1
    return np.where([*bits, *(1 - bits)], 1 - _FAR_PERCENTILE, _FAR_PERCENTILE)[np.newaxis]


def _widened(ends: Array, others: Array) -> Array:
    """To take in the `others`, which run by trial. One of those may well be no number."""
    others = np.where(np.isfinite(others), others, ends)
    ends = np.broadcast_to(ends, others.shape)
    both = np.concatenate([ends, others])
    return np.stack([each(both, axis=(0, 2))[:, np.newaxis] for each in (np.min, np.max)])


def _merged(ends: Array, *edges: Array) -> Array:
    """As many edges as each curve has, taken evenly from those of all, and out to the `ends`."""
    shape = np.broadcast_shapes(*(each.shape[1:] for each in (ends, *edges)))
    ends, *every = (np.broadcast_to(each, (len(each), *shape)) for each in (ends, *edges))
    inner = np.sort(np.concatenate(every), axis=0)[len(edges) : -len(edges) : len(edges)]
    return np.concatenate([ends[:1], inner, ends[1:]])


def _outermost_aeps(span: Array) -> Array:
    return np.stack(
        [np.maximum(span[0], 1 - _NEGLIGIBLY_COMMON), np.minimum(span[1], NEGLIGIBLE_AEP)]
    )


def _outward(span: Array) -> Array:
    """Loads ever farther from each end, in rising order. Those that are positive stay so."""
    low, high = span
    distance = (high - low) * _OUTWARD
    below = np.where(low >= 0, low / (1 + distance / np.where(low > 0, low, 1)), low - distance)
    return np.concatenate([below[::-1], high + distance])


def _where_negligible(loads: Array, aeps: Array) -> Array:
    """Of `_outward` loads, the first each way with next to nothing beyond, or nothing to gain."""
    loads, aeps = np.broadcast_arrays(loads, aeps)
    half = len(_OUTWARD)
    sides = (
        (loads[:half][::-1], 1 - aeps[:half][::-1], _NEGLIGIBLY_COMMON),
        (loads[half:], aeps[half:], NEGLIGIBLE_AEP),
    )
    ends = []
    for outward, beyond, negligible in sides:
        enough = beyond <= np.maximum(negligible, 1.001 * beyond.min(axis=0))
        ends.append(np.take_along_axis(outward, enough.argmax(axis=0)[np.newaxis], axis=0))
    return np.concatenate(ends)


def _ordered(edges: Array, by_aep: bool) -> Array:
    return np.sort(edges, axis=0)[:: -1 if by_aep else 1]


def _outermost(edges: Array) -> Array:
    return edges[[0, -1]]


def _monotone(found: Array, count: int, rows: int, rising: bool) -> Array:
    """A sampled curve may turn back between its rows; it is held level there."""
    points = np.broadcast_to(found, (count * rows, found.shape[-1])).reshape(count, rows, -1)
    in_order = points[1:] >= points[:-1] if rising else points[1:] <= points[:-1]
    return points if in_order.all() else (np.maximum if rising else np.minimum).accumulate(points)
