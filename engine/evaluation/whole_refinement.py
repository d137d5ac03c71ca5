"""Finer load panels where the losses that are not incremental need them."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from engine.combining.outcomes import Losses
from engine.combining.way import Way
from engine.evaluation.whole_losses import has_background
from engine.terms import known
from engine.trees.loads.partitions import Partitions
from engine.trees.refinement import Refined, refine
from engine.trees.tree import WorkedTree

_TOLERANCE = 4e-3
"""The estimate is four times the leading error. Most partitions meet this as they are."""


def refine_for_whole_losses(
    work: Callable[[Partitions], WorkedTree], way: Way, refined: Refined
) -> Refined:
    """Finer panels, if the background or the failure loss needs them.

    Those for the incremental loss take no heed of the no-failure loss where the dam fails.
    """
    tree = refined.attribution.tree
    if not (refined.panels and has_background(tree)):
        return refined

    def seen_as(view: Callable[[WorkedTree], WorkedTree], panels: Partitions) -> WorkedTree:
        nonlocal tree
        if panels is not refined.panels:
            tree = work(panels)
        return view(tree)

    for view in (_unfailing, _with_whole_losses):
        found = refine(partial(seen_as, view), way, refined.panels, _TOLERANCE)
        if tree is not refined.attribution.tree:
            refined = refine(work, way, found.panels)
            tree = refined.attribution.tree
    return refined


def _unfailing(tree: WorkedTree) -> WorkedTree:
    return replace(tree, responses={}, failures={})


def _with_whole_losses(tree: WorkedTree) -> WorkedTree:
    def whole(losses: Losses) -> Losses:
        return losses._replace(incremental=losses.failure)

    failures = {
        node: replace(
            each, life_loss=whole(known(each.life_loss)), damage=whole(known(each.damage))
        )
        for node, each in tree.failures.items()
    }
    return replace(tree, failures=failures)
