"""The ways in which a failure step can end, and each PFM's part of the risk that they carry."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.formulas.terms import Array, Indices
from engine.model.dam import Joint
from engine.trees.failure import enumeration
from engine.trees.failure.combining import Way, common_cause_adjusted, union
from engine.trees.failure.enumeration import Fold
from engine.trees.failure.losses import Losses
from engine.trees.failure.step import FailureArrays, FailureStep

MAX_HALF_TABLE = 60_000_000
_BLOCK = 500_000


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
    left_out: float = 0.0


class Parts(NamedTuple):
    """Each PFM's part, by trial; the losses by center too."""

    afp: Array
    life_loss: Array
    damage: Array

    def plus(self, other: "Parts") -> "Parts":
        return Parts(*(mine + theirs for mine, theirs in zip(self, other, strict=True)))


def objection(failure: FailureStep, way: Way) -> str | None:
    """Why this failure step cannot be combined in this way, if it cannot."""
    count = len(failure.pfms)
    if way.combine != "enumeration":
        return None
    if way.dependence == "negative" and count > 2:
        return (
            f"enumeration with negative dependence takes two PFMs at most, and {count} compete "
            "here. Choose another dependence or way of combining."
        )
    if count > enumeration.MAX_PFMS:
        return (
            f"enumeration takes {enumeration.MAX_PFMS} PFMs at most, and {count} compete here. "
            "Choose another way of combining."
        )
    if enumeration_width(failure) > MAX_HALF_TABLE or failure.width << count > 100 * MAX_HALF_TABLE:
        return (
            f"enumerating {count} PFMs on so many pathways would take too long. Use fewer load "
            "intervals, or another way of combining."
        )
    return None


def enumeration_width(failure: FailureStep) -> int:
    """About how many numbers enumeration holds at once for one trial."""
    return failure.width << min(len(failure.pfms), max(4, (len(failure.pfms) + 1) // 2))


def outcomes(arrays: FailureArrays, reach: Array, way: Way) -> Iterator[Outcomes]:
    if way.combine == "enumeration" and len(arrays.srp) > 1:
        yield from _combinations(arrays, reach, way)
        return
    srp = arrays.srp
    if way.combine == "cca" and len(srp) > 1:
        srp = common_cause_adjusted(srp, way.dependence)
    yield Outcomes(None, srp, arrays.carry(reach, srp), arrays.life_loss, arrays.damage)


def _combinations(arrays: FailureArrays, reach: Array, way: Way) -> Iterator[Outcomes]:
    listed, left_out = enumeration.worth_listing(arrays.srp, reach, way.dependence)
    listed = listed if len(listed) else np.array([1])
    probability = enumeration.probabilities(arrays.srp, way.dependence)
    life_loss, damage = (_joint(losses, way.joint) for losses in (arrays.life_loss, arrays.damage))
    widest = max(
        arrays.carry(reach, arrays.srp[:1]).size,
        *(part[0].size for part in (arrays.srp, arrays.life_loss[2], arrays.damage[2])),
        len(arrays.srp),
    )
    step = max(1, _BLOCK // widest)
    for start in range(0, len(listed), step):
        found = listed[start : start + step]
        members = enumeration.members(found, len(arrays.srp))
        each = probability(found)
        (lives, own_lives), (money, own_money) = life_loss(found, members), damage(found, members)
        own = own_lives, own_money
        yield Outcomes(members, each, arrays.carry(reach, each), lives, money, own, left_out)
        left_out = 0.0


def _joint(losses: Losses, joint: Joint) -> Callable[[Indices, Array], tuple[Losses, Array]]:
    """Gives the losses of combinations, and the sums of their members' own."""
    total = Fold(np.add, losses.failure, 0)
    extreme = None
    if joint == "max":
        extreme = Fold(np.maximum, losses.failure, 0)
    elif joint == "min":
        extreme = Fold(np.minimum, losses.failure, np.inf)

    def of(combinations: Indices, members: Array) -> tuple[Losses, Array]:
        own = total(combinations)
        whole = own if extreme is None else extreme(combinations)
        if joint == "mean":
            whole = own / members.sum(axis=1).reshape(-1, 1, 1, 1)
        return Losses.above(whole, losses.no_failure), own

    return of


def annual(chance: Array, loss: Array) -> Array:
    """Chance times loss, summed over the pathways: by outcome, center and trial."""
    if loss.shape[-2] == 1:
        each: Array = chance.sum(axis=-2)[:, np.newaxis] * loss[:, :, 0]
        return each
    if loss.shape[-1] == 1:
        return loss[..., 0] @ chance
    total: Array = np.einsum("kmt,kcmt->kct", chance, loss)
    return total


def parts(found: Outcomes, arrays: FailureArrays) -> Parts:
    afp = found.chance.sum(axis=-2)
    if found.members is None or found.own is None:
        return Parts(
            afp, *(annual(found.chance, m.incremental) for m in (found.life_loss, found.damage))
        )
    # A combination's probability is shared equally, and its loss as its members' own losses are.
    equally = (found.members / found.members.sum(axis=1, keepdims=True)).T
    shared = []
    measures = (found.life_loss, found.damage), (arrays.life_loss, arrays.damage), found.own
    for joint, single, own in zip(*measures, strict=True):
        chance = found.chance
        if joint.incremental.shape[-2] == 1:
            chance = afp[:, np.newaxis]
        per_own_loss = joint.incremental / np.where(own > 0, own, 1) * chance[:, np.newaxis]
        shared.append(
            (np.tensordot(found.members.T, per_own_loss, 1) * single.failure).sum(axis=-2)
        )
    return Parts(equally @ afp, *shared)


def failure_probability(arrays: FailureArrays, reach: Array, way: Way, shares: Parts) -> Array:
    """The step's whole AFP, by trial."""
    total: Array = shares.afp.sum(axis=0)
    if way.combine in ("union", "enumeration") and len(arrays.srp) > 1:
        total = arrays.carry(reach, union(arrays.srp, way.dependence)).sum(axis=-2)
    return total
