"""The losses that are not incremental: background, no-failure and failure.

The background is what a dam's loads would cost a year if it could not fail: the no-failure loss on
every pathway, with no failure step taking any probability away.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

import numpy as np

from engine.combining.outcomes import Losses, Outcomes, annual
from engine.combining.way import Way
from engine.model.dam import MEASURES, Dam
from engine.model.flow import END
from engine.terms import Array, Term, constant, known, lift, stack
from engine.trees.loads.partitions import Partitions
from engine.trees.refinement import Refined, refine
from engine.trees.tree import WorkedTree

_TOLERANCE = 4e-3
"""The estimate is four times the leading error. Most partitions meet this as they are."""


def background_loss(tree: WorkedTree) -> Term:
    """Life loss and damage a year, by trial."""
    if not has_background(tree):
        return np.zeros((len(MEASURES), 1))
    return lift(annual_losses, tree.unfailed.reach(constant(1.0), {})[END], *tree.no_failure)


def unfailed_losses(trees: Iterable[WorkedTree], way: Way) -> Term:
    """The background and the no-failure losses of these trees, each by measure and trial."""
    total: Term = np.zeros((2, len(MEASURES), 1))
    for tree in filter(has_background, trees):
        held = lift(annual_losses, tree.reach(way)[END], *tree.no_failure)
        total = total + stack([background_loss(tree), held])
    return total


def failure_losses(found: Outcomes) -> Array:
    """These outcomes' life loss and damage a year, with nothing taken off, by trial."""
    measures = found.life_loss, found.damage
    sums = (annual(found.chance, losses.failure).sum(axis=(0, 1)) for losses in measures)
    return np.array(np.broadcast_arrays(*sums))


def has_background(tree: WorkedTree) -> bool:
    """Whether the tree has losses without failure, and a pathway that comes to them."""
    return any(not isinstance(loss, np.ndarray) or loss.any() for loss in tree.no_failure)


def annual_losses(reach: Array, *losses: Array) -> Array:
    """Chance times loss, summed over centers and pathways: by measure and trial."""
    sums = ((loss.sum(axis=0) * reach).sum(axis=0) for loss in losses)
    return np.array(np.broadcast_arrays(*sums))


def without_pfms(dam: Dam) -> Dam | None:
    """A model with only this one's background losses. None if it has none.

    Its loads are partitioned for those losses, and so alike whatever the PFMs are.
    """
    pfms = {key: pfm.model_copy(update={"status": "excluded"}) for key, pfm in dam.pfms.items()}
    trees = {key: tree for key, tree in dam.trees.items() if tree.no_failure is not None}
    return dam.model_copy(update={"pfms": pfms, "trees": trees}) if trees else None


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
