"""SRPs that are known at some loads: where more are needed, and which PFM they make the first."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.combining import competing
from engine.combining.dependence import Dependence
from engine.terms import Array, Indices, Mask

Values = NDArray[Any]

_AIM = 2e-4
"""Loads are added to the gaps whose `errors` are greater."""
_ONE_LOAD = 1e-9
"""A gap under this share of the loads at its ends is not split: PFMs that jump in it are tied."""
_BELOW = 100
"""A load that can be negative is followed from so many times its span below its first interval."""


class Points(NamedTuple):
    """Loads in rising order: by load, curve and trial. The SRPs run by PFM first."""

    loads: Array
    srp: Array
    origin: Indices
    """Each load's place in the order of reading, in which the rows' own loads come first."""
    own: int
    """How many of those each curve has."""

    @staticmethod
    def of_rows(loads: Array, srp: Array) -> "Points":
        """The rows' own loads, in any order."""
        return _sorted(loads, srp, np.arange(len(loads)).reshape(-1, 1, 1), len(loads))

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

    def with_more(self, loads: Array, srp: Array) -> "Points":
        """`srp` runs by PFM, by load and curve together, and by trial."""
        count, curves = loads.shape[:2]
        srp = np.broadcast_to(srp, (len(srp), count * curves, srp.shape[-1]))
        srp = srp.reshape(len(srp), count, curves, -1)
        origin = len(self.loads) + np.arange(count).reshape(-1, 1, 1)
        pairs = (self.loads, loads), (self.srp, srp), (self.origin, origin)
        loads, srp, origin = (_end_to_end(*pair) for pair in pairs)
        return _sorted(loads, srp, origin, self.own)

    def suffice(self, dependence: Dependence, tolerance: float) -> bool:
        """Whether next to nothing fails below these loads, and they settle the order above."""
        if dependence != "independent" or len(self.loads) == 1:
            return False  # with dependence, even tiny SRPs compete
        return bool(
            max(self.srp[:, 0].sum(axis=0).max(), self.errors(dependence).max()) <= tolerance
        )

    def errors(self, dependence: Dependence) -> Array:
        loads = self.loads
        wide = np.diff(loads, axis=0) > _ONE_LOAD * np.abs(loads[1:])
        return competing.errors(self.curve(), dependence, self.wanted) * wide

    def where_needed(self, errors: Array, count: int) -> Array:
        """So many more loads on each curve, in the gaps whose errors are too great."""
        weights = np.sqrt(errors) * np.where(errors > _AIM, 1, 1e-3) + 1e-12
        edges = np.concatenate([np.zeros_like(weights[:1]), weights.cumsum(axis=0)])
        # One interpolation serves all the curves, each moved 1 beyond the one before.
        shift = np.arange(edges[0].size).reshape(edges[0].shape)
        aims = shift + (np.arange(count).reshape(-1, 1, 1) + 0.5) / count
        flat = (shift + edges / edges[-1], np.broadcast_to(self.loads, edges.shape))
        places, loads = (np.moveaxis(each, 0, -1).ravel() for each in flat)
        more: Array = np.interp(aims, places, loads)
        return more

    def on_rows(self, dependence: Dependence, cells: Indices) -> Array:
        curve = self.curve()
        # A sampled SRP may sink a little. Its share then sinks with it.
        found = competing.along(curve, dependence) * (self.srp / np.where(curve > 0, curve, 1))
        places = np.empty_like(self.origin)
        np.put_along_axis(places, self.origin, np.arange(len(places)).reshape(-1, 1, 1), axis=0)
        own = _in_order(found, places[: self.own])
        return own.reshape(len(own), -1, own.shape[-1]).take(cells, axis=1)


def first_loads(own: Array, below: int, inside: int) -> Array:
    """Evenly among the rows' loads, and ever more thinly below. Positive loads start from 0."""
    low, high = own.min(axis=0), own.max(axis=0)
    depth = np.where(low >= 0, low, _BELOW * np.maximum(high - low, -low))
    down = np.geomspace(1e-3, 1, below).reshape(-1, 1, 1)
    across = (np.arange(inside).reshape(-1, 1, 1) + 0.5) / inside
    return np.concatenate([low - depth * down, low + (high - low) * across])


def _sorted(loads: Array, srp: Array, origin: Indices, own: int) -> Points:
    order = np.argsort(loads, axis=0, kind="stable")
    return Points(_in_order(loads, order), _in_order(srp, order), _in_order(origin, order), own)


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
