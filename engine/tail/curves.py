"""How often each loss is exceeded, from every pathway's own probability and loss."""

from collections.abc import Iterable

import numpy as np

from engine.combining.outcomes import Outcomes
from engine.evaluation.fn import Pairs
from engine.model.dam import MEASURES
from engine.tail.results import KEYS, AtRisk, Key
from engine.terms import Array

_ROUNDING = 1e-9
"""Probabilities this close are one: a 1% flood is in the 1% tail, however it was summed."""


def failed_losses(found: Outcomes) -> dict[Key, Array]:
    """By outcome, failed pathway and trial."""
    losses = {}
    for measure, each in zip(MEASURES, (found.life_loss, found.damage), strict=True):
        losses[measure, "incremental"] = each.incremental.sum(axis=1)
        losses[measure, "failure"] = losses[measure, "total"] = each.failure.sum(axis=1)
    return losses


def unfailed_losses(no_failure: Iterable[Array]) -> dict[Key, Array]:
    """By pathway and trial. Only the total risk counts them."""
    each = zip(MEASURES, no_failure, strict=True)
    return {(measure, "total"): loss.sum(axis=0) for measure, loss in each}


class Curves:
    """Those of each of several trials. The trees are added, as they are in the F-N curve."""

    def __init__(self, trials: int = 1) -> None:
        self.trials = [{key: Pairs() for key in KEYS} for _ in range(trials)]

    def add(self, chance: Array, losses: dict[Key, Array]) -> None:
        for key, loss in losses.items():
            if not loss.any():
                continue
            own = chance.sum(axis=-2, keepdims=True) if loss.shape[-2] == 1 else chance
            shape = np.broadcast_shapes(own.shape, loss.shape, len(self.trials))
            chances, losses_of = np.broadcast_to(own, shape), np.broadcast_to(loss, shape)
            for trial, pairs in enumerate(self.trials):
                pairs[key].add(chances[..., trial], losses_of[..., trial])


class Exceedance:
    """F(x): the annual probability of a loss of x or more."""

    def __init__(self, pairs: Pairs) -> None:
        self._losses, self._chances = pairs.steps()

    def over(self, loss: float) -> float:
        """The annual probability of a greater loss."""
        return float(self._chances[self._losses > loss].max(initial=0))

    def at_risk(self, aep: float) -> AtRisk:
        """var = the greatest x with F(x) >= A        cvar = var + (area under F past var) / A

        So of the pathways whose loss is just `var`, as much counts as fills the tail up to A.
        """
        var = self._losses[self._chances >= aep * (1 - _ROUNDING)].max(initial=0)
        past = self._losses > var
        area = self._chances[past] @ np.diff(self._losses[past], prepend=var)
        return AtRisk(float(var), float(var + area / aep))
