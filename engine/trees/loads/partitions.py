"""Load partitions: a continuous step cut into intervals, each with a probability and a load."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.errors import KeyPath
from engine.formulas.interpreter import HeldFlat
from engine.formulas.scales import blend, fraction
from engine.model.dam import Continuous, Index, Scale
from engine.model.places import step_sites
from engine.terms import Array, Mask, Term, Varying, known, lift, take
from engine.trees.branches import Fan
from engine.trees.loads.hazard import MOST_POINTS, Hazard, argument_name, flatten
from engine.trees.reader import Reader
from engine.trees.rows import Column, Rows

WIDE = 30
"""Positive loads whose ends differ by this factor are partitioned on a log scale."""

# An interval's mean or median load is found from thin slices of it.
_MOST_SLICES = 2048
_SAMPLED_SLICES = 32

_PROBES = 32
_SEARCHES = 6
"""The AEP of a landmark is found by cutting its bracket into so many parts, so many times."""


@dataclass(frozen=True)
class Panels:
    """An automatic partition. Each panel has a load at either edge and one in the middle.

    Each of the three stands for the part of the panel nearest to it: a quarter, a half, a quarter.
    """

    edges: Array
    """As fractions of the step's range, from 0 to 1."""
    landmarks: Array | None = None
    """Loads at which the response is known to turn, still to be made edges."""


@dataclass(frozen=True)
class Partition:
    """The intervals run along axis 0. The first and the last are open-ended."""

    fan: Fan
    edges: Term
    loads: Term
    panels: Panels | None
    held: dict[str, Mask]
    """For each table, the intervals whose load is held flat beyond its end."""


class _Cut(NamedTuple):
    """A curve cut at `size` edges, with their loads and AEPs, and the load of each interval."""

    size: int
    edges: Term
    aeps: Term
    loads: Term
    held: HeldFlat
    """On whichever points of the curve were looked at."""


def load_reads(reader: Reader, path: KeyPath, step: Continuous) -> frozenset[str]:
    return reader.reads(step_sites(path, step)) - {argument_name(step)}


def partition(
    reader: Reader, rows: Rows, path: KeyPath, step: Continuous, panels: Panels | None
) -> Partition:
    seen, grouping = rows.seen_by(load_reads(reader, path, step))
    hazard = Hazard(reader, seen, path, step)
    if panels is None:
        cut = _given(hazard)
    else:
        panels, cut = _automatic(hazard, panels)
    intervals = cut.size + 1
    reader.allow(path, intervals * rows.count)
    index = (np.arange(intervals)[:, np.newaxis] * seen.count + grouping.index).ravel()
    probability = lift(flatten, lift(_probabilities, cut.aeps), seen.count)
    column = Column.of(lift(flatten, cut.loads, seen.count), intervals * seen.count)
    fan = Fan(
        intervals, take(probability, None if grouping.one_each else index), column.pick(index)
    )
    return Partition(fan, cut.edges, cut.loads, panels, _held_intervals(hazard, cut))


def _probabilities(aeps: Array) -> Array:
    """Each interval's probability, from the AEPs at its edges (Best Practices, section A-5.8).

        P_i = AEP(lower edge) - AEP(upper edge)

    The first interval starts at an AEP of 1, and the last ends at 0.
    """
    return np.concatenate([1 - aeps[:1], aeps[:-1] - aeps[1:], aeps[-1:]])


def _spaced(scale: Scale, edges: Array, fractions: Array) -> Array:
    """Points at these fractions of the way through each interval, and the last edge."""
    weight = fractions[:, np.newaxis, np.newaxis]
    inner = blend(scale, edges[:-1, np.newaxis], edges[1:, np.newaxis], weight)
    return np.concatenate([inner.reshape(-1, *edges.shape[1:]), edges[-1:]])


def _given(hazard: Hazard) -> _Cut:
    """Cut at the step's `bounds`, or into its number of `intervals`."""
    step = hazard.step
    scale: Scale = "z" if hazard.by_aep else "linear"
    if step.bounds is not None:
        count, arguments = len(step.bounds), hazard.written("bounds")
    else:
        count = (step.intervals or 1) + 1
        arguments = lift(_spaced, scale, hazard.range(), np.arange(count - 1) / (count - 1))
    if not hazard.reader.sampling:
        hazard.check_rows(known(arguments))
    edges, aeps, held = hazard.points(arguments, count)
    if step.index in ("geometric", "arithmetic") or count == 1:
        return _Cut(count, edges, aeps, lift(_between_edges, step.index, edges), held)
    pairs = MOST_POINTS // (2 * count * hazard.rows.count)
    slices = int(np.clip(2 * pairs, 4, _MOST_SLICES))
    if isinstance(edges, Varying) or isinstance(aeps, Varying):
        slices = min(slices, _SAMPLED_SLICES)
    # On a log scale, since the probability of a wide interval crowds at its lower edge.
    fine = lift(_spaced, "z" if hazard.by_aep else "log", arguments, np.arange(slices) / slices)
    curve = hazard.points(fine, (count - 1) * slices + 1)
    loads = lift(_weighted, step.index, curve.loads, curve.aeps, slices)
    return _Cut(count, edges, aeps, loads, curve.held)


def _with_open_ends(edges: Array, inner: Array) -> Array:
    ends = np.broadcast_to(edges[[0, -1]], (2, *inner.shape[1:]))
    return np.concatenate([ends[:1], inner, ends[1:]])


def _between_edges(index: Index, edges: Array) -> Array:
    """Each interval's index load: sqrt(lower * upper), or (lower + upper) / 2.

    The geometric mean is the custom of Best Practices, section A-5.8.
    """
    lower, upper = edges[:-1], edges[1:]
    inner = (lower + upper) / 2
    if index == "geometric":
        inner = np.where((lower > 0) & (lower < upper), np.sqrt(lower * upper), inner)
    return _with_open_ends(edges, inner)


def _weighted(index: Index, loads: Array, aeps: Array, slices: int) -> Array:
    """Each interval's probability-weighted mean or median load, from thin slices of it.

    mean = sum(P_k * x_k) / sum(P_k)        the median has half of sum(P_k) below it
    """
    loads, aeps = np.broadcast_arrays(loads, aeps)
    shape = (-1, slices, *loads.shape[1:])
    lower, upper = loads[:-1].reshape(shape), loads[1:].reshape(shape)
    chance = (aeps[:-1] - aeps[1:]).reshape(shape)
    total = chance.sum(axis=1)
    if index == "mean":
        # Richardson's extrapolation from slices twice as thick, as in Simpson's rule.
        thin = (chance * (lower + upper)).sum(axis=1)
        thick = ((chance[:, ::2] + chance[:, 1::2]) * (lower[:, ::2] + upper[:, 1::2])).sum(axis=1)
        inner = (4 * thin - thick) / (6 * total)
    else:
        still_needed = total[:, np.newaxis] / 2 - (chance.cumsum(axis=1) - chance)
        passed = np.where(chance > 0, (still_needed / chance).clip(0, 1), still_needed > 0)
        inner = lower[:, 0] + (passed * (upper - lower)).sum(axis=1)
    return _with_open_ends(loads, np.where(total > 0, inner, (lower[:, 0] + upper[:, -1]) / 2))


def _automatic(hazard: Hazard, panels: Panels) -> tuple[Panels, _Cut]:
    ends = hazard.range()
    edges = panels.edges
    if panels.landmarks is not None and not isinstance(ends, Varying) and ends[0].size == 1:
        found = _fractions_at(hazard, ends, panels.landmarks)
        edges = np.union1d(edges, found[(found > 0) & (found < 1)])
    quarters = (edges[:-1, np.newaxis] + np.diff(edges)[:, np.newaxis] * np.arange(4) / 4).ravel()
    arguments = lift(_along_range, ends, hazard.by_aep, quarters)
    loads, aeps, held = hazard.points(arguments, len(quarters) + 1)
    first = 4 * np.arange(len(edges) - 1)[:, np.newaxis]
    last = len(quarters)
    at_edges = np.append((first + np.array([0, 1, 3])).ravel(), last)
    at_loads = np.concatenate([[0], (first + np.array([0, 2, 4])).ravel(), [last]])
    return Panels(edges), _Cut(
        len(at_edges),
        lift(np.take, loads, at_edges, 0),
        lift(np.take, aeps, at_edges, 0),
        lift(np.take, loads, at_loads, 0),
        held,
    )


def _fractions_at(hazard: Hazard, ends: Array, loads: Array) -> Array:
    """How far along the range these loads lie."""
    if not hazard.by_aep:
        return fraction(_scale(ends, False), ends[0, 0], ends[1, 0], loads)
    if not 0 < len(loads) * _PROBES * hazard.rows.count <= MOST_POINTS:
        return loads[:0]
    starts, width = np.zeros(len(loads)), 1.0
    for _ in range(_SEARCHES):
        width /= _PROBES
        probes = np.unique(starts[:, np.newaxis] + width * np.arange(_PROBES))
        curve = hazard.points(_along_range(ends, True, probes), len(probes) + 1)
        reached = known(curve.loads)[:, 0, 0]
        starts = probes[(np.searchsorted(reached[:-1], loads) - 1).clip(0)]
    inside: Array = starts[loads < reached[-1]]
    return inside


def _scale(ends: Array, by_aep: bool) -> Scale:
    if by_aep:
        return "z"
    return "log" if ((ends[0] > 0) & (ends[1] > WIDE * ends[0])).all() else "linear"


def _along_range(ends: Array, by_aep: bool, fractions: Array) -> Array:
    # A range that varies by trial keeps one scale, whichever trials share its chunk.
    scale = _scale(ends, by_aep) if ends.shape[-1] == 1 or by_aep else "linear"
    return _spaced(scale, ends, fractions)


def _held_intervals(hazard: Hazard, cut: _Cut) -> HeldFlat:
    """Where the AEP is held flat an interval has no probability, so only loads can be held."""
    held, intervals = HeldFlat(), cut.size + 1
    for table, rows in cut.held.items() if hazard.by_aep else ():
        points = np.asarray(rows.reshape(-1, min(hazard.rows.count, len(rows))).any(axis=1))
        middles = (np.arange(intervals) - 0.5) / max(intervals - 2, 1) * (len(points) - 1)
        lower, upper = (near(middles).clip(0, len(points) - 1) for near in (np.floor, np.ceil))
        held[table] = points[lower.astype(int)] & points[upper.astype(int)]
    return held
