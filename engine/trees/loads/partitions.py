"""Load partitions: a continuous step cut into intervals, each with a probability and a load."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.errors import KeyPath
from engine.formulas.scales import fraction
from engine.model.dam import Continuous, Index, Scale
from engine.model.places import step_sites
from engine.terms import Array, Span, Term, Varying, known, lift, take
from engine.trees.branches import Fan
from engine.trees.loads.hazard import MOST_POINTS, Hazard, argument_name, flatten, spaced
from engine.trees.reader import Reader
from engine.trees.rows import Column, Rows

WIDE = 30
"""Positive loads whose ends differ by this factor are partitioned on a log scale."""

# An interval's mean or median load is found from thin slices of it.
_MOST_SLICES = 2048
_SAMPLED_SLICES = 32
_MOST_CURVES = 8


@dataclass(frozen=True)
class Panels:
    """An automatic partition. Each panel has a load at either edge and one in the middle.

    Each of the three stands for the part of the panel nearest to it: a quarter, a half, a quarter.
    """

    edges: Array
    """As fractions of the step's range, from 0 to 1."""
    landmarks: Callable[[Span], Array] | None = None
    """Gives the loads within a span at which the response turns, still to be made edges."""


@dataclass(frozen=True)
class Partition:
    """The intervals run along axis 0. The first and the last are open-ended."""

    fan: Fan
    edges: Term
    loads: Term
    panels: Panels | None


class Cut(NamedTuple):
    """A curve cut into `size` branches: the loads at their edges, their chances and their loads."""

    size: int
    edges: Term
    chances: Term
    loads: Term
    panels: Panels | None = None


Cutting = Panels | Callable[[Hazard], Cut]
"""How a step is cut, where that is not as its own `bounds` or `intervals` say."""
Partitions = Mapping[KeyPath, Cutting]


def load_reads(reader: Reader, path: KeyPath, step: Continuous) -> frozenset[str]:
    return reader.reads(step_sites(path, step)) - {argument_name(step)}


def partition(
    reader: Reader, rows: Rows, path: KeyPath, step: Continuous, cutting: Cutting | None
) -> Partition:
    seen, grouping = rows.seen_by(load_reads(reader, path, step))
    hazard = Hazard(reader, seen, path, step)
    cut = cut_by(hazard, cutting)
    intervals = cut.size
    reader.allow(path, intervals * rows.count)
    index = (np.arange(intervals)[:, np.newaxis] * seen.count + grouping.index).ravel()
    probability = lift(flatten, cut.chances, seen.count)
    column = Column.of(lift(flatten, cut.loads, seen.count), intervals * seen.count)
    fan = Fan(
        intervals, take(probability, None if grouping.one_each else index), column.pick(index)
    )
    return Partition(fan, cut.edges, cut.loads, cut.panels)


def cut_by(hazard: Hazard, cutting: Cutting | None) -> Cut:
    return cutting(hazard) if callable(cutting) else own_cut(hazard, cutting)


def own_cut(hazard: Hazard, panels: Panels | None) -> Cut:
    return _given(hazard) if panels is None else _automatic(hazard, panels)


def interval_chances(aeps: Array) -> Array:
    """Each interval's probability, from the AEPs at its edges (Best Practices, section A-5.8).

        P_i = AEP(lower edge) - AEP(upper edge)

    The first interval starts at an AEP of 1, and the last ends at 0.
    """
    return np.concatenate([1 - aeps[:1], aeps[:-1] - aeps[1:], aeps[-1:]])


def _given(hazard: Hazard) -> Cut:
    """Cut at the step's `bounds`, or into its number of `intervals`."""
    step = hazard.step
    count = len(step.bounds) if step.bounds else (step.intervals or 1) + 1
    arguments = hazard.given_edges()
    if hazard.reader.strict:
        hazard.check_rows(known(arguments))
    edges, aeps = hazard.points(arguments, count)
    chances = lift(interval_chances, aeps)
    if step.index in ("geometric", "arithmetic") or count == 1:
        return Cut(count + 1, edges, chances, lift(_between_edges, step.index, edges))
    pairs = MOST_POINTS // (2 * count * hazard.rows.count)
    slices = int(np.clip(2 * pairs, 4, _MOST_SLICES))
    if isinstance(edges, Varying) or isinstance(aeps, Varying):
        slices = min(slices, _SAMPLED_SLICES)
    # On a log scale, since the probability of a wide interval crowds at its lower edge.
    fine = lift(spaced, "z" if hazard.by_aep else "log", arguments, np.arange(slices) / slices)
    curve = hazard.points(fine, (count - 1) * slices + 1)
    loads = lift(_weighted, step.index, curve.loads, curve.aeps, slices)
    return Cut(count + 1, edges, chances, loads)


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


def _automatic(hazard: Hazard, panels: Panels) -> Cut:
    ends = hazard.range()
    edges = panels.edges
    if panels.landmarks is not None and not isinstance(ends, Varying):
        edges = np.union1d(edges, _fractions_at(hazard, ends, panels.landmarks))
    quarters = (edges[:-1, np.newaxis] + np.diff(edges)[:, np.newaxis] * np.arange(4) / 4).ravel()
    arguments = lift(_along_range, ends, hazard.by_aep, hazard.calls_fitted, quarters)
    loads, aeps = hazard.points(arguments, len(quarters) + 1)
    first = 4 * np.arange(len(edges) - 1)[:, np.newaxis]
    last = len(quarters)
    at_edges = np.append((first + np.array([0, 1, 3])).ravel(), last)
    at_loads = np.concatenate([[0], (first + np.array([0, 2, 4])).ravel(), [last]])
    return Cut(
        len(at_loads),
        lift(np.take, loads, at_edges, 0),
        lift(interval_chances, lift(np.take, aeps, at_edges, 0)),
        lift(np.take, loads, at_loads, 0),
        Panels(edges),
    )


def _fractions_at(hazard: Hazard, ends: Array, landmarks: Callable[[Span], Array]) -> Array:
    """How far along the range the landmarks lie, on each of a few pathways whose curves differ."""
    reach = known(hazard.points(ends, 2).loads)
    if not len(loads := landmarks((float(reach.min()), float(reach.max())))):
        return loads
    arguments = hazard.arguments_at(loads, ends)
    found = fraction(_scale(ends, hazard.by_aep), ends[0], ends[1], arguments)
    found = found[:, :: 1 + found.shape[1] // _MOST_CURVES]
    inside: Array = found[(found > 1e-12) & (found < 1 - 1e-12)]
    return inside


def _scale(ends: Array, by_aep: bool) -> Scale:
    if by_aep:
        return "z"
    return "log" if ((ends[0] > 0) & (ends[1] > WIDE * ends[0])).all() else "linear"


def _along_range(ends: Array, by_aep: bool, fitted: bool, fractions: Array) -> Array:
    if fitted and ends.shape[-1] > 1:  # far too wide for a linear scale, in any trial that is wide
        wide = ((ends[0] > 0) & (ends[1] > WIDE * ends[0])).all(axis=0)
        return np.where(wide, spaced("log", ends, fractions), spaced("linear", ends, fractions))
    # A range that varies by trial keeps one scale, whichever trials share its chunk.
    scale = _scale(ends, by_aep) if ends.shape[-1] == 1 or by_aep else "linear"
    return spaced(scale, ends, fractions)
