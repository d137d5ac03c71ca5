"""A failure step's SRPs, followed as the load rises to that of each row: for competing PFMs.

The load's own intervals may be few, so the SRPs are read again at loads of our own. These start
below the first interval, and crowd where it matters which PFM's capacity comes first.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.combining import competing
from engine.combining.dependence import Dependence
from engine.model.flow import Flow
from engine.model.places import Site, response_sites
from engine.terms import Array, Indices, Term, Varying, join, known, lift, stack, take
from engine.trees.failure.load_chain import LoadChain, LoadChains
from engine.trees.failure.points import Points, first_loads
from engine.trees.failure.responses import response
from engine.trees.grouping import alike
from engine.trees.reader import QUANTITY, Kind, Reader
from engine.trees.rows import Column, Rows

ROUNDED = 1e-3
"""An SRP that falls by less than this share of itself is taken to stay level."""
_NOISE = 1e-14
"""What rounding leaves in an SRP that is written as 1 less something."""
_TOLERANCE, _ROUGH_TOLERANCE = 5e-4, 5e-3
"""For `competing.errors`, a bound of which only a jump reaches half."""
_ROUNDS, _POINTS = 6, 128
_SAMPLED_ROUNDS, _SAMPLED_POINTS = 2, 32
"""So many times, so many loads are added: to a point estimate at most, and to each trial."""
_FIRST_POINTS, _FEWEST_POINTS = 32, 8
_CHEAP_POINTS, _CHEAP_NUMBERS = 256, 3_000
"""In a point estimate, so many cost no more to read than a few, and often save a second round."""
_MOST_NUMBERS = 200_000
"""Fewer loads are added at once, if they would make more SRPs than this."""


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
    _found: dict[tuple[Dependence, bool], Term | None] = field(default_factory=dict, init=False)

    def times(self, factors: Array) -> "RisingLoad":
        return replace(self, srp=scaled(self.srp, factors), factors=(*self.factors, factors))

    def first_to_fail(self, dependence: Dependence, *, rough: bool = False) -> Term | None:
        """The chance that each PFM fails first, by row and trial. None with no load to follow.

        A `rough` one serves a what-if, which only sizes a caution.
        """
        if (key := (dependence, rough)) not in self._found:
            with np.errstate(all="ignore"):  # trials may ask before their arithmetic starts
                self._found[key] = self._joined(*key) if self._curves else None
        return self._found[key]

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

    def _joined(self, dependence: Dependence, rough: bool) -> Term:
        parts = [
            self._curves[chain].first_to_fail(dependence, rough)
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
        self._width = curves.count * len(step.pfms)
        self._most = max(_MOST_NUMBERS // self._width, _FEWEST_POINTS)
        self._loads = lift(_at, step.rows.term(chain.load), table)
        self._own = lift(Points.of_rows, self._loads, lift(_at, step.srp, table))

    @cached_property
    def _first(self) -> Points | Varying:
        """With the first loads of our own."""
        inside = min(_FIRST_POINTS, self._most)
        if not isinstance(self._own, Varying):
            inside = max(inside, min(_CHEAP_POINTS, _CHEAP_NUMBERS // self._width))
        below = min(inside // 2, _FIRST_POINTS)
        more = lift(first_loads, self._loads, below, inside)
        return lift(Points.with_more, self._own, more, self._read(more, below + inside))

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

    def first_to_fail(self, dependence: Dependence, rough: bool) -> Term:
        tolerance = _ROUGH_TOLERANCE if rough else _TOLERANCE
        if rough and known(self._own).suffice(dependence, tolerance):
            return known(self._own).on_rows(dependence, self._cells)
        points, sampled = self._first, isinstance(self._first, Varying)
        count = min(_SAMPLED_POINTS if sampled else _POINTS, self._most)
        for _ in range(_SAMPLED_ROUNDS if sampled else _ROUNDS):
            errors = lift(Points.errors, points, dependence)
            if not isinstance(errors, Varying) and errors.max() <= tolerance:
                break
            more = lift(Points.where_needed, points, errors, count)
            points = lift(Points.with_more, points, more, self._read(more, count))
        return lift(Points.on_rows, points, dependence, self._cells)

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
