"""Automatic load partitions: panels are split until the tree's risk is close to its integral.

A panel's three loads tell how the risk bends across it, and its quarters' probabilities how the
density slopes. The leading error is a third of the first effect plus a ninth of the second. The
estimate is four times that, with no credit where they cancel, and so also covers a jump.

That holds for a smooth density. A pool that is kept near one level piles its probability up in the
middle of a panel, where it may lie off center. So that excess counts too.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from engine.combining.way import Way
from engine.errors import KeyPath
from engine.figures import FIGURES
from engine.terms import Array
from engine.trees.attribution import Attribution, RiskTrace
from engine.trees.loads.landmarks import Landmarks
from engine.trees.loads.partitions import Panels
from engine.trees.tree import WorkedTree

TOLERANCE = 1e-3
MOST_BRANCHES = 600_000
"""Refining stops before one step has more branches than this."""
_FIRST_PANELS = (24, 24, 16, 6, 3)
"""By how many automatic steps the tree has."""
_MOST_LANDMARKS = (0, 200, 60, 8, 4)
_MARGIN = 4
_ROUNDS = 16
_SPLIT = 12
_POINT = 1e-7
"""A panel under this share of the range is as good as one load."""
_NEGLIGIBLE = 1e-7
"""A PFM with less than this share of its tree's risk is not refined for its own sake."""


@dataclass(frozen=True)
class Refined:
    attribution: Attribution
    panels: Mapping[KeyPath, Panels]
    error: Array | None
    """Estimated absolute error of the tree's unadjusted figures; None with no automatic step."""
    fn_error: float = 0.0
    """The share by which the F-N curve may be too high, where it comes nearest to a line."""


class PanelErrors(NamedTuple):
    panels: dict[KeyPath, Panels]
    """Of each automatic step that is reached."""
    by_step: dict[KeyPath, Array]
    """By PFM, figure and panel."""

    @property
    def total(self) -> Array:
        each = (error[:-1].sum(axis=(0, 2)) for error in self.by_step.values())
        return sum(each, np.zeros(len(FIGURES)))


def first_panels(landmarks: Mapping[KeyPath, Landmarks]) -> dict[KeyPath, Panels]:
    """For each of a tree's automatic steps."""
    size = min(len(landmarks), len(_FIRST_PANELS) - 1)
    edges = np.linspace(0, 1, _FIRST_PANELS[size] + 1)
    return {
        path: Panels(edges, partial(each.within, most=_MOST_LANDMARKS[size]))
        for path, each in landmarks.items()
    }


def refine(
    work: Callable[[Mapping[KeyPath, Panels]], WorkedTree],
    way: Way,
    panels: Mapping[KeyPath, Panels],
    tolerance: float = TOLERANCE,
    most_branches: int = MOST_BRANCHES,
) -> Refined:
    """Work a tree for a point estimate, starting from these partitions."""
    for remaining in reversed(range(_ROUNDS)):
        attribution = Attribution(work(panels), way)
        if not panels:
            return Refined(attribution, panels, None)
        used, errors = found = panel_errors(attribution)
        total = attribution.total
        scale = np.maximum(total, _NEGLIGIBLE * total[:-1].sum(axis=0))[..., np.newaxis]
        relative = {p: e / np.where(scale > 0, scale, np.inf) for p, e in errors.items()}
        splits = splits_for(relative, tolerance, most_branches / widest(attribution.tree))
        if not splits or not remaining:
            break
        panels = {**panels, **{p: split(used[p], splits.get(p, 1)) for p in used}}
    return Refined(attribution, {**panels, **used}, found.total)


def panel_errors(attribution: Attribution) -> PanelErrors:
    used: dict[KeyPath, Panels] = {}
    errors: dict[KeyPath, Array] = {}
    for trace in attribution.traces:
        for node, stage in trace.lattice.stages.items():
            if stage.partition and (panels := stage.partition.panels):
                path, count = attribution.tree.flow.steps[node][0], len(panels.edges) - 1
                used[path] = panels
                errors.setdefault(path, np.zeros((len(attribution.pfms) + 1, len(FIGURES), count)))
                errors[path][trace.pfms] += errors_by_panel(trace, node, panels)
    return PanelErrors(used, errors)


def errors_by_panel(trace: RiskTrace, node: int, panels: Panels) -> Array:
    stage = trace.lattice.stages[node]
    (link,) = stage.departures
    rows = stage.rows.count

    def by_part(values: Array) -> Array:
        """Left quarters, middle halves and right quarters; 0 where a branch cannot happen."""
        every = np.zeros((*values.shape[:-2], stage.fan.branches * rows))
        every[..., link.branch * rows + link.rows.index] = values[..., 0]
        return np.moveaxis(every[..., rows:-rows].reshape(*every.shape[:-1], -1, 3, rows), -2, 0)

    on_left, on_middle, on_right = by_part(trace.chance(link))
    left, middle, right = by_part(trace.beyond(link))
    left, right = (left - middle) * (on_left > 0), (right - middle) * (on_right > 0)
    bend = ((on_right + on_left) / 2 * (right + left)).sum(axis=-1)
    slope = ((on_right - on_left) / 2 * (right - left)).sum(axis=-1)
    # With no probability in either quarter, nothing tells how the risk varies across the panel.
    blind = (on_left + on_right == 0) & (np.diff(panels.edges) > _POINT)[:, np.newaxis]
    variation = np.where(blind, middle, np.maximum(np.abs(left), np.abs(right)))
    piled = (np.maximum(on_middle - on_left - on_right, 0) * variation).sum(axis=-1)
    error: Array = _MARGIN * (np.abs(bend) / 3 + np.abs(slope) / 9) + piled
    return error


def widest(tree: WorkedTree) -> int:
    lattices = [tree.unfailed, *(failure.aftermath for failure in tree.failures.values())]
    stages = (stage for lattice in lattices for stage in lattice.stages.values())
    losses = (len(c.pfms) * c.width // 12 for c in tree.failures.values())
    return max(*(stage.rows.count * stage.fan.branches for stage in stages), *losses, 1)


def splits_for(errors: dict[KeyPath, Array], tolerance: float, room: float) -> dict[KeyPath, Array]:
    """Into how many to split each panel; nothing if the errors are small or there is no room."""
    if np.all(sum(error.sum(axis=-1) for error in errors.values()) <= tolerance):
        return {}
    wanted = {}
    for path, error in errors.items():
        # Splitting in s divides an error by s squared; the fewest panels follow its cube root.
        root = np.cbrt(error)
        aim = 0.75 * tolerance / len(errors)
        each = root * np.sqrt(root.sum(axis=-1, keepdims=True) / aim)
        each *= error.sum(axis=-1, keepdims=True) > aim
        into = np.ceil(each.max(axis=(0, 1)) - 0.2).clip(1, _SPLIT)
        if each.any():
            worst = each.max(axis=(0, 1)).argmax()
            into[worst] = max(into[worst], 2)
            wanted[path] = into
    return thinned(wanted, room)


def thinned(splits: Mapping[KeyPath, Array], room: float) -> dict[KeyPath, Array]:
    """As many of these splits as make the tree no more than `room` times as wide."""
    while True:
        splits = {path: into for path, into in splits.items() if into.max() > 1}
        if not splits or np.prod([into.mean() for into in splits.values()]) <= room:
            return splits
        splits = {path: np.maximum(np.floor(into * 0.8), 1) for path, into in splits.items()}


def split(panels: Panels, into: Array | int) -> Panels:
    counts = np.broadcast_to(into, len(panels.edges) - 1)
    places = np.concatenate([[0], np.cumsum(counts)])
    return Panels(np.unique(np.interp(np.arange(places[-1] + 1), places, panels.edges)))
