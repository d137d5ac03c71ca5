"""Finer load panels where the F-N curve needs them.

A branch puts all its probability at one life loss, of which truly only about half has that many
deaths or more. So where life loss moves with the load, each corner of the F-N curve is too high by
half a branch. That error does not cancel, as it does in AFP and ALL.
"""

from collections.abc import Callable, Collection
from dataclasses import replace

import numpy as np

from engine.combining.way import Way
from engine.errors import KeyPath
from engine.terms import Array
from engine.trees.attribution import Attribution
from engine.trees.loads.partitions import Partitions
from engine.trees.refinement import Refined, panel_errors, split, thinned, widest
from engine.trees.tree import WorkedTree

FN_TOLERANCE = 3e-3
_MOST_BRANCHES = 200_000
_MOST_SPLITS = 100
_NEAR = 0.6
"""A corner with less than this share of the greatest F x N so far cannot decide a standing."""
_FEWEST_DEATHS = 0.3
"""F-N lines start at one death, but a branch's mean may hide a night with more."""


def refine_for_fn(
    work: Callable[[Partitions], WorkedTree], way: Way, refined: Refined, steps: Collection[KeyPath]
) -> Refined:
    """`steps` are the automatic steps on which a life loss depends."""
    errors: dict[KeyPath, Array] = {}
    for trace in refined.attribution.traces:
        for node, stage in trace.lattice.stages.items():
            if stage.partition and (path := refined.attribution.tree.flow.steps[node][0]) in steps:
                afp, lives = trace.by_branch(node)[:, :2, :, 0].swapaxes(0, 1)
                errors[path] = np.maximum(errors.get(path, 0), _errors(afp, lives))
    wanted = {path: np.ceil(e / FN_TOLERANCE).clip(1, _MOST_SPLITS) for path, e in errors.items()}
    splits = thinned(wanted, _MOST_BRANCHES / widest(refined.attribution.tree))
    left = max((float((e / splits.get(path, 1)).max()) for path, e in errors.items()), default=0.0)
    if not splits:
        return replace(refined, fn_error=left)
    panels = {path: split(each, splits.get(path, 1)) for path, each in refined.panels.items()}
    attribution = Attribution(work(panels), way)
    return Refined(attribution, panels, panel_errors(attribution).total, left)


def _errors(afp: Array, lives: Array) -> Array:
    """Each panel's error in F x N, as a share of the greatest F x N up to its own N.

    The arguments run by PFM and branch.
    """
    deaths = np.where(afp > 0, lives / afp, 0)
    order = np.argsort(deaths, axis=None, kind="stable")
    n = deaths.ravel()[order]
    risks = np.where(n >= _FEWEST_DEATHS, n * afp.ravel()[order][::-1].cumsum()[::-1], 0)
    record = np.maximum.accumulate(risks)
    weight = np.empty(afp.size)
    weight[order] = np.where(risks > _NEAR * record, n / record, 0)

    def by_panel(values: Array) -> Array:
        return values.reshape(afp.shape)[:, 1:-1].reshape(len(afp), -1, 3)

    inside = by_panel(deaths)
    least = np.where(by_panel(afp) > 0, inside, np.inf).min(axis=-1)
    moves = inside.max(axis=-1) > least * (1 + 1e-9)
    half_a_branch = by_panel(afp).sum(axis=-1) / 4
    error: Array = (moves * half_a_branch * by_panel(weight).max(axis=-1)).sum(axis=0)
    return error
