"""What every way of combining must say.

An `srp` holds system response probabilities: by PFM, row of the failure step, and trial.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np

from engine.combining.outcomes import Competition, Outcomes, Parts
from engine.terms import Array

Joint = Literal["max", "sum", "mean", "min"]
Dependence = Literal["independent", "positive", "negative"]


@dataclass(frozen=True)
class Way:
    """A way of combining. Where a PFM has no rival, every way leaves its SRP as it is."""

    joint: Joint
    dependence: Dependence

    title: ClassVar[str]
    description: ClassVar[str]
    """One sentence, for help texts and for a report's list of terms."""
    pfms_add_up: ClassVar[bool] = True
    """Whether the PFMs' AFPs add up to the dam's."""
    fail_together: ClassVar[bool] = False
    """Whether an outcome may hold several PFMs, whose losses `joint` then joins at each center."""

    @property
    def name(self) -> str:
        """That of its module."""
        return type(self).__module__.rpartition(".")[2]

    def adjusted(self, srp: Array) -> Array:
        """The probability with which each PFM is charged, where each is an outcome by itself."""
        return srp

    def failure(self, srp: Array) -> Array:
        """The probability with which the dam is charged."""
        return any_fails(srp, self.dependence)

    def survival(self, srp: Array) -> Array:
        """The chance that a pathway goes on unfailed."""
        return 1 - np.minimum(self.failure(srp), 1)

    def objection(self, pfms: int, width: int) -> str | None:
        """Why so many PFMs cannot be combined, if `width` numbers describe each outcome."""
        return None

    def numbers_held(self, pfms: int, width: int) -> int:
        """About how many numbers `outcomes` holds at once for one trial."""
        return pfms * width

    def outcomes(self, step: Competition, reach: Array) -> Iterator[Outcomes]:
        """How the step can end in a breach, given the chance a year of reaching each row."""
        srp = self.adjusted(step.srp) if len(step.srp) > 1 else step.srp
        yield Outcomes(None, srp, step.carry(reach, srp), step.life_loss, step.damage)

    def afp(self, step: Competition, reach: Array, shares: Parts) -> Array:
        """The step's whole AFP by trial, given its PFMs' shares."""
        total: Array = shares.afp.sum(axis=0)
        # Combinations too unlikely to list are in the dam's AFP, but in no PFM's.
        if len(step.srp) > 1 and (self.fail_together or not self.pfms_add_up):
            total = step.carry(reach, self.failure(step.srp)).sum(axis=-2)
        return total


def any_fails(srp: Array, dependence: Dependence) -> Array:
    """The chance U that at least one PFM fails.

        independent   U = 1 - (1 - p_1) ... (1 - p_n)
        positive      U = max(p)
        negative      U = min(1, sum(p))

    The first is that of the Best Practices slides "Combining and Portraying Risks". The other two
    are the least and the most that any dependence allows.
    """
    chance: Array = srp[0]
    if len(srp) == 1:
        return chance
    if dependence == "positive":
        chance = srp.max(axis=0)
    elif dependence == "negative":
        chance = np.minimum(1, srp.sum(axis=0))
    else:
        # 1 - prod(1 - p) would lose tiny probabilities. Here each PFM adds what the others left.
        for p in srp[1:]:
            chance = np.add(chance, p * (1 - chance))
    return chance
