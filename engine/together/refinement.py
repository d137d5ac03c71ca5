"""Finer load panels, for a dam whose failures are counted together with those of others.

A dam's own partition is fine where its own risk lies. But another dam may fail only at far rarer
loads, or within one wide panel, and the chance that both fail rests on the response just there.
"""

from collections.abc import Collection

import numpy as np

from engine.combining.way import Way
from engine.errors import KeyPath
from engine.evaluation.loading import branch_chances
from engine.terms import Array
from engine.trees.attribution import Attribution, RiskTrace
from engine.trees.reader import Reader
from engine.trees.refinement import Refined, split, thinned, widest
from engine.trees.tree import work

_CHANGE = 0.1
"""Across a panel that matters, the logarithm of the response changes by about this at most."""
_AEP_CHANGE = 0.12
"""The same for the AEP."""
_FN_CHANGE = 0.03
"""The same where life loss moves with the load, since each branch is a step of the F-N curve."""
_RAREST_FN = 1e-10
_MATTERS = 0.1
"""A panel matters fully if it holds this share of the failures at its loads and all rarer ones."""
_RAREST = 1e-16
_ROUNDS = 3
_NEAR_ENOUGH = 2
"""A tree is not worked yet again just to split some panels in so many."""
_MOST_SPLITS = 24
_MOST_BRANCHES = 150_000


def refined_throughout(
    reader: Reader, way: Way, refined: Refined, nodes: Collection[int]
) -> Attribution:
    """The tree, with the automatic partitions of these steps split wherever the response moves."""
    worked, panels = refined.attribution, dict(refined.panels)
    tree = worked.tree
    for done in range(_ROUNDS):
        wanted: dict[KeyPath, Array] = {}
        for node in nodes:
            if (path := tree.flow.steps[node][0]) in panels:
                wanted[path] = np.maximum(wanted.get(path, 1), _splits(worked.unfailed, node))
        splits = thinned(wanted, _MOST_BRANCHES / widest(worked.tree))
        if not splits or (done and max(into.max() for into in splits.values()) <= _NEAR_ENOUGH):
            break
        panels |= {path: split(panels[path], into) for path, into in splits.items()}
        worked = Attribution(work(reader, tree.id, tree.flow, panels), way)
    return worked


def _splits(trace: RiskTrace, node: int) -> Array:
    """Into how many to split each panel, by the AFP and the ALL on its three branches."""
    chances = branch_chances(trace, node)
    risks = trace.by_branch(node)[:-1, :2, :, 0].sum(axis=0)

    def by_panel(values: Array) -> Array:
        return values[..., 1:-1].reshape(*values.shape[:-1], -1, 3)

    def at_or_beyond(values: Array) -> Array:
        return by_panel(values[..., ::-1].cumsum(axis=-1)[..., ::-1])[..., 0]

    given_load = by_panel(np.where(chances > 0, risks / chances, np.nan))
    most, least = np.fmax.reduce(given_load, axis=-1), np.fmin.reduce(given_load, axis=-1)
    chance, aep = by_panel(chances).sum(axis=-1), at_or_beyond(chances)
    # The error falls as the square of the splits, so the fewest follow the cube root of its size.
    share = most * chance / (at_or_beyond(risks) + _RAREST * risks.sum(axis=-1, keepdims=True))
    matters = np.cbrt(np.minimum(share / _MATTERS, 1))
    lives = given_load[1] / given_load[0]
    moves = np.fmax.reduce(lives, axis=-1) > 1.0001 * np.fmin.reduce(lives, axis=-1)
    allowed = np.where(moves & (aep > _RAREST_FN), _FN_CHANGE, _AEP_CHANGE)
    change = np.maximum(2 * (most - least) / (most + least) / _CHANGE, chance / aep / allowed)
    into: Array = np.nan_to_num(change * matters).max(axis=0).round().clip(1, _MOST_SPLITS)
    return np.where(aep > _RAREST, into, 1)
