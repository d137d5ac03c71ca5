"""Individual risk: the annual chance that a failure kills the person most at risk."""

import numpy as np

from engine.combining.outcomes import Outcomes
from engine.terms import Array
from engine.trees.failure.step import FailureStep


def individual_risk(found: Outcomes, failure: FailureStep) -> Array:
    """Each PFM's part, by trial.

        IR = the sum over failure pathways of probability * min(fatality rate, life loss)

    Nobody's chance of dying can exceed the expected number of deaths. Where no life loss is given,
    the rate stands alone. PFMs that fail together share their outcome equally.
    """
    rate, unknown = failure.fatality_rate, ~failure.life_loss_given
    if found.members is not None:
        unknown = found.members @ unknown > 0
    dying = np.minimum(found.life_loss.incremental.sum(axis=1), rate)
    dying[unknown] = rate
    each: Array = (found.chance * dying).sum(axis=-2)
    if found.members is not None:
        each = (found.members / found.members.sum(axis=1, keepdims=True)).T @ each
    return each


def settled(failure: FailureStep, own: Array, lives: Array, afp: Array) -> tuple[Array, Array]:
    """The step's individual risk and its PFMs', from their parts and their ALL, by trial.

    A way of combining that counts overlaps twice does not kill one person twice, and one that
    shares a joint loss does not charge a PFM with more than its deaths.
    """
    whole = np.minimum(own.sum(axis=0), failure.fatality_rate * afp)
    return whole, np.where(failure.life_loss_given[:, np.newaxis], np.minimum(own, lives), own)
