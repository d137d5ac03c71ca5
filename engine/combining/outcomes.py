"""The ways in which a failure step can end, and each PFM's part of the risk that they carry."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from engine.combining.dependence import Dependence
from engine.terms import Array


class Losses(NamedTuple):
    """One measure of loss, by PFM, center, failed pathway and trial."""

    failure: Array
    no_failure: Array
    incremental: Array

    @staticmethod
    def above(failure: Array, no_failure: Array) -> "Losses":
        return Losses(failure, no_failure, incremental(failure, no_failure))

    def times(self, factor: float) -> "Losses":
        return Losses(*(loss * factor for loss in self))


def incremental(failure: Array, no_failure: Array) -> Array:
    """What failure adds to the loss at a center: max(failure - no failure, 0)."""
    return np.maximum(failure - no_failure, 0) if no_failure.any() else failure


class StepChoice(NamedTuple):
    """What the model says of one failure step."""

    combine: str | None
    """The step's own way, if it names one."""
    dependence: Dependence
    """The step's own, or else the dam's."""


class Competition(Protocol):
    """What a way of combining needs to know of a failure step."""

    @property
    def choice(self) -> StepChoice: ...

    @property
    def srp(self) -> Array: ...

    @property
    def life_loss(self) -> Losses: ...

    @property
    def damage(self) -> Losses: ...

    def first_to_fail(self, dependence: Dependence) -> Array | None:
        """The chance that each PFM fails first as the load rises; None with no load to follow."""

    def carry(self, reach: Array, probability: Array) -> Array:
        """From a probability on each of the step's rows to a chance a year on each pathway."""


@dataclass(frozen=True)
class Outcomes:
    """Outcomes run along axis 0: single PFMs, or under enumeration some of their combinations."""

    members: Array | None
    """Which PFMs are in each; None where the outcomes are the PFMs themselves."""
    probability: Array
    """On each row of the failure step."""
    chance: Array
    """A year, on each failed pathway."""
    life_loss: Losses
    damage: Losses
    own: tuple[Array, Array] | None = None
    """The sum of the members' own life loss, and of their damage."""


class Parts(NamedTuple):
    """Each PFM's part, by trial; the losses by center too."""

    afp: Array
    life_loss: Array
    damage: Array

    def plus(self, other: "Parts") -> "Parts":
        return Parts(*(mine + theirs for mine, theirs in zip(self, other, strict=True)))


def annual(chance: Array, loss: Array) -> Array:
    """Chance times loss, summed over the pathways: by outcome, center and trial."""
    if loss.shape[-2] == 1:
        each: Array = chance.sum(axis=-2)[:, np.newaxis] * loss[:, :, 0]
        return each
    if loss.shape[-1] == 1:
        return loss[..., 0] @ chance
    total: Array = np.einsum("kmt,kcmt->kct", chance, loss)
    return total


def parts(found: Outcomes, step: Competition) -> Parts:
    """Each PFM's AFP, and its annual losses: the sum over its pathways of p_i * loss_i.

    That is the annualized incremental consequence of the DAMRAE thesis (Srivastava, 2008).
    """
    afp = found.chance.sum(axis=-2)
    if found.members is None or found.own is None:
        return Parts(
            afp, *(annual(found.chance, m.incremental) for m in (found.life_loss, found.damage))
        )
    # A combination's probability is shared equally, and its loss as its members' own losses are.
    equally = (found.members / found.members.sum(axis=1, keepdims=True)).T
    shared = []
    measures = (found.life_loss, found.damage), (step.life_loss, step.damage), found.own
    for joint, single, own in zip(*measures, strict=True):
        chance = found.chance
        if joint.incremental.shape[-2] == 1:
            chance = afp[:, np.newaxis]
        yearly = per_own_loss(joint, own) * chance[:, np.newaxis]
        shared.append((np.tensordot(found.members.T, yearly, 1) * single.failure).sum(axis=-2))
    return Parts(equally @ afp, *shared)


def per_own_loss(joint: Losses, own: Array) -> Array:
    """What a member of a combination is charged at a center, for each unit of its own loss."""
    return joint.incremental / np.where(own > 0, own, 1)
