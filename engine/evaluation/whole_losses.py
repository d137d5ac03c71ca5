"""The losses that are not incremental: background, no-failure and failure.

The background is what a dam's loads would cost a year if it could not fail: the no-failure loss on
every pathway, with no failure step taking any probability away.
"""

from collections.abc import Iterable

import numpy as np

from engine.combining.outcomes import Outcomes, annual
from engine.combining.way import Way
from engine.model.dam import MEASURES, Dam
from engine.model.flow import END
from engine.terms import Array, Term, constant, lift, stack
from engine.trees.tree import WorkedTree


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
