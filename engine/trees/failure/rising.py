"""A failure step's SRPs, followed as the load rises to that of each row: for competing PFMs.

The load's own intervals may be few, so the SRPs are read again at loads of our own. These start
below the first interval, and crowd where it matters which PFM's capacity comes first.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.combining import competing
from engine.combining.dependence import Dependence
from engine.model.flow import Flow
from engine.model.places import Site, response_sites
from engine.terms import Array, Indices, Mask, Term, Varying, join, known, lift, stack, take
from engine.trees.failure.load_chain import LoadChain, LoadChains
from engine.trees.failure.responses import response
from engine.trees.grouping import alike
from engine.trees.reader import QUANTITY, Kind, Reader
from engine.trees.rows import Column, Rows

Values = NDArray[Any]

ROUNDED = 1e-3
"""An SRP that falls by less than this share of itself is taken to stay level."""
_NOISE = 1e-14
"""What rounding leaves in an SRP that is written as 1 less something."""
_TOLERANCE = 2e-4
"""For `competing.errors`, a bound that only a jump comes near."""
_ROUNDS, _POINTS = 6, 128
_SAMPLED_ROUNDS, _SAMPLED_POINTS = 2, 32
"""So many times, so many loads are added: to a point estimate at most, and to each trial."""
_FIRST_POINTS, _FEWEST_POINTS = 32, 8
_MOST_NUMBERS = 200_000
"""Fewer loads are added at once, if they would make more SRPs than this."""
_ONE_LOAD = 1e-9
"""A gap under this share of the loads at its ends is not split: PFMs that jump in it are tied."""
_BELOW = 100
"""A load that can be negative is followed from so many times its span below its first interval."""


class Fall(NamedTuple):
    """An SRP that falls as the load rises. Each end is a load and the SRP at it."""

    pfm: str
    load: str
    start: tuple[float, float]
    end: tuple[float, float]


@dataclass(frozen=True)
class RisingLoad:
    """Nothing is worked out until it is asked for, since only one way of combining does."""

    reader: Reader
    flow: Flow
    node: int
    rows: Rows
    pfms: tuple[str, ...]
    srp: Term
    factors: tuple[Array, ...] = ()
    """By PFM: those of alternatives, which `srp` holds already."""
    _found: dict[Dependence, Term | None] = field(default_factory=dict, init=False)

    def times(self, factors: Array) -> "RisingLoad":
        return replace(self, srp=scaled(self.srp, factors), factors=(*self.factors, factors))

    def first_to_fail(self, dependence: Dependence) -> Term | None:
        """The chance that each PFM fails first, by row and trial. None with no load to follow."""
        if dependence not in self._found:
            with np.errstate(all="ignore"):  # trials may ask before their arithmetic starts
                self._found[dependence] = self._joined(dependence) if self._curves else None
        return self._found[dependence]

    @cached_property
    def falls(self) -> list[Fall]:
        """In a point estimate: at most one for each PFM."""
        found = (fall for curves in self._curves.values() for fall in curves.falls())
        return list({fall.pfm: fall for fall in found}.values())

    @cached_property
    def chains(self) -> dict[LoadChain | None, Indices]:
        """The rows on which each load rises. None stands for SRPs that read no continuous load."""
        read = self.reader.reads(
            s for pfm in self.pfms for s in response_sites(self.reader.dam, pfm)
        )
        return LoadChains(self.reader.scope, self.flow, self.node, read).among(self.rows)

    @cached_property
    def _curves(self) -> dict[LoadChain, "_Curves"]:
        return {chain: _Curves(self, chain, rows) for chain, rows in self.chains.items() if chain}

    def _joined(self, dependence: Dependence) -> Term:
        parts = [
            self._curves[chain].first_to_fail(dependence)
            if chain
            else lift(competing.at_once, take(self.srp, rows), dependence)
            for chain, rows in self.chains.items()
        ]
        if len(parts) == 1:
            return parts[0]
        members = list(self.chains.values())
        return take(join(parts, list(map(len, members))), np.argsort(np.concatenate(members)))


def scaled(srp: Term, factors: Array) -> Term:
    """SRPs under alternatives' factors."""
    return lift(np.minimum, srp * factors, 1.0)


class _LenientReader(Reader):
    """For loads at which the model need not make sense. Where it gives no number, it stays so."""

    def checked(self, rows: Rows, site: Site, kind: Kind, value: Term) -> Term:
        return value if kind is QUANTITY else lift(np.clip, value, *kind.bounds)


class _Points(NamedTuple):
    """Loads in rising order: by load, curve and trial. The SRPs run by PFM first."""

    loads: Array
    srp: Array
    origin: Indices
    """Each load's place in the order of reading, in which the rows' own loads come first."""
    own: int
    """How many of those each curve has."""

    @property
    def wanted(self) -> Mask:
        return self.origin < self.own

    @property
    def below(self) -> Mask:
        """The loads under all of the rows' own."""
        return ~np.logical_or.accumulate(self.wanted)

    def curve(self) -> Array:
        """SRPs that never fall. Below the rows' loads, they are followed as far as they sink."""
        below = self.below
        depth = int(below.sum(axis=0).max()) + 1
        head, first = self.srp[:, :depth], below[:depth]
        counted = np.concatenate([np.ones_like(first[:1]), first[:-1]])
        sinking = np.fmin.accumulate(np.where(counted, head, np.nan)[:, ::-1], axis=1)[:, ::-1]
        srp = np.concatenate([np.where(first, sinking, head), self.srp[:, depth:]], axis=1)
        return competing.running(np.fmax, srp)


class _Curves:
    """The rows that share a chain. Those that differ only in the load lie on one curve."""

    def __init__(self, step: RisingLoad, chain: LoadChain, members: Indices) -> None:
        self._step, self._chain = step, chain
        self._reader = _LenientReader(step.reader.scope.aside(), step.reader.options)
        held = [step.rows.columns[name].keys[members] for name in sorted(chain.held)]
        loads = step.rows.columns[chain.load].keys[members]
        first, points = alike([loads, *held], len(members))
        on_each, curves = alike([keys[first] for keys in held], len(first))
        self._held = members[first[on_each]]
        """A row on each curve."""
        # A table with a column for each curve. A short one repeats its first row.
        sizes = np.bincount(curves.index)
        place = np.empty(len(first), np.intp)
        place[np.argsort(curves.index, kind="stable")] = np.arange(len(first))
        place -= (sizes.cumsum() - sizes)[curves.index]
        table = np.tile(self._held, (sizes.max(), 1))
        table[place, curves.index] = members[first]
        self._cells = (place * curves.count + curves.index)[points.index]
        """Where in that table each of the members lies."""
        self._most = max(_MOST_NUMBERS // (curves.count * len(step.pfms)), _FEWEST_POINTS)
        own, srp = (lift(_at, each, table) for each in (step.rows.term(chain.load), step.srp))
        inside = min(_FIRST_POINTS, self._most)
        more = lift(_first_loads, own, inside // 2, inside)
        read = self._read(more, inside // 2 + inside)
        self._first = lift(_with_more, lift(_unsorted, own, srp), more, read)

    def _read(self, loads: Term, count: int) -> Term:
        """The SRPs at so many loads on each curve: by PFM, load and curve together, and trial."""
        reader, chain, curves = self._reader, self._chain, len(self._held)
        rows = self._step.rows.pick(np.tile(self._held, count), chain.held)
        rows.columns[chain.load] = Column.of(lift(_as_rows, loads), count * curves)
        for name, site in chain.states:
            rows = Rows(rows.count, rows.columns | {name: reader.column(rows, site)})
        srp = stack([response(reader, rows, pfm) for pfm in self._step.pfms])
        for factors in self._step.factors:
            srp = scaled(srp, factors)
        return srp

    def first_to_fail(self, dependence: Dependence) -> Term:
        points, sampled = self._first, isinstance(self._first, Varying)
        count = min(_SAMPLED_POINTS if sampled else _POINTS, self._most)
        for _ in range(_SAMPLED_ROUNDS if sampled else _ROUNDS):
            errors = lift(_errors, points, dependence)
            if not isinstance(errors, Varying) and errors.max() <= _TOLERANCE:
                break
            more = lift(_where_needed, points, errors, count)
            points = lift(_with_more, points, more, self._read(more, count))
        return lift(_on_rows, points, dependence, self._cells)

    def falls(self) -> Iterator[Fall]:
        points = known(self._first)
        srp = np.where(points.below, np.nan, points.srp)[..., 0]
        lost = (1 - ROUNDED) * np.fmax.accumulate(srp, axis=1) - _NOISE - srp
        for pfm in np.flatnonzero((lost > 0).any(axis=(1, 2))):
            end, curve = np.unravel_index(np.nanargmax(lost[pfm]), lost[pfm].shape)
            own, loads = srp[pfm, :, curve], points.loads[:, curve, 0]
            start = np.nanargmax(own[:end])
            ends = ((float(loads[i]), float(own[i])) for i in (start, end))
            yield Fall(self._step.pfms[pfm], self._chain.load, *ends)


def _at(values: Array, rows: Indices) -> Array:
    """With the axes of `rows` in place of that of the rows."""
    return values.take(rows if values.shape[-2] > 1 else 0 * rows, axis=-2)


def _as_rows(loads: Array) -> Array:
    return loads.reshape(-1, loads.shape[-1])


def _first_loads(own: Array, below: int, inside: int) -> Array:
    """Evenly among the rows' loads, and ever more thinly below. Positive loads start from 0."""
    low, high = own.min(axis=0), own.max(axis=0)
    depth = np.where(low >= 0, low, _BELOW * np.maximum(high - low, -low))
    down = np.geomspace(1e-3, 1, below).reshape(-1, 1, 1)
    across = (np.arange(inside).reshape(-1, 1, 1) + 0.5) / inside
    return np.concatenate([low - depth * down, low + (high - low) * across])


def _unsorted(loads: Array, srp: Array) -> _Points:
    return _Points(loads, srp, np.arange(len(loads)).reshape(-1, 1, 1), len(loads))


def _with_more(points: _Points, loads: Array, srp: Array) -> _Points:
    """`srp` is as `_Curves._read` gives it."""
    count, curves = loads.shape[:2]
    srp = np.broadcast_to(srp, (len(srp), count * curves, srp.shape[-1]))
    srp = srp.reshape(len(srp), count, curves, -1)
    origin = len(points.loads) + np.arange(count).reshape(-1, 1, 1)
    loads = _end_to_end(points.loads, loads)
    order = np.argsort(loads, axis=0, kind="stable")
    return _Points(
        _in_order(loads, order),
        _in_order(_end_to_end(points.srp, srp), order),
        _in_order(_end_to_end(points.origin, origin), order),
        points.own,
    )


def _end_to_end(first: Values, second: Values) -> Values:
    """Along the axis of the loads."""
    shape = np.broadcast_shapes(first.shape[-2:], second.shape[-2:])
    both = [np.broadcast_to(each, (*each.shape[:-2], *shape)) for each in (first, second)]
    return np.concatenate(both, axis=-3)


def _in_order(values: Values, order: Indices) -> Values:
    """As `take_along_axis` on the axis of the loads, but several times as fast."""
    shape = np.broadcast_shapes(values.shape[-2:], order.shape[-2:])
    columns = np.arange(shape[0] * shape[1]).reshape(shape)
    flat = np.broadcast_to(values, (*values.shape[:-2], *shape)).reshape(*values.shape[:-3], -1)
    return flat.take(order * columns.size + columns, axis=-1)


def _errors(points: _Points, dependence: Dependence) -> Array:
    loads = points.loads
    wide = np.diff(loads, axis=0) > _ONE_LOAD * np.abs(loads[1:])
    return competing.errors(points.curve(), dependence, points.wanted) * wide


def _where_needed(points: _Points, errors: Array, count: int) -> Array:
    """So many more loads on each curve, in the gaps whose errors are too great."""
    weights = np.sqrt(errors) * np.where(errors > _TOLERANCE, 1, 1e-3) + 1e-12
    edges = np.concatenate([np.zeros_like(weights[:1]), weights.cumsum(axis=0)])
    # One interpolation serves all the curves, each moved 1 beyond the one before.
    shift = np.arange(edges[0].size).reshape(edges[0].shape)
    aims = shift + (np.arange(count).reshape(-1, 1, 1) + 0.5) / count
    flat = (shift + edges / edges[-1], np.broadcast_to(points.loads, edges.shape))
    places, loads = (np.moveaxis(each, 0, -1).ravel() for each in flat)
    more: Array = np.interp(aims, places, loads)
    return more


def _on_rows(points: _Points, dependence: Dependence, cells: Indices) -> Array:
    curve = points.curve()
    # A sampled SRP may sink a little. Its share then sinks with it.
    found = competing.along(curve, dependence) * (points.srp / np.where(curve > 0, curve, 1))
    places = np.empty_like(points.origin)
    np.put_along_axis(places, points.origin, np.arange(len(places)).reshape(-1, 1, 1), axis=0)
    own = _in_order(found, places[: points.own])
    return own.reshape(len(own), -1, own.shape[-1]).take(cells, axis=1)
