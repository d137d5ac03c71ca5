"""What every way of combining must say.

An `srp` holds system response probabilities: by PFM, row of the failure step, and trial.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import ClassVar, Literal

import numpy as np

from engine.combining.dependence import PER_STEP, PerStep, any_fails
from engine.combining.dependence import Dependence as Dependence
from engine.combining.outcomes import Competition, Outcomes, Parts, StepChoice
from engine.terms import Array

Joint = Literal["max", "sum", "mean", "min"]


@dataclass(frozen=True)
class Way:
    """A way of combining. Where a PFM has no rival, every way leaves its SRP as it is.

    A dam's failure steps may differ. `outcomes` and `afp` see to that themselves; the other methods
    are to be asked of the way `at` one step.
    """

    joint: Joint
    dependence: Dependence | PerStep

    title: ClassVar[str]
    description: ClassVar[str]
    """One sentence, for help texts and for a report's list of terms."""
    pfms_add_up: ClassVar[bool] = True
    """Whether the PFMs' AFPs add up to the dam's."""
    fail_together: ClassVar[bool] = False
    """Whether an outcome may hold several PFMs, whose losses `joint` then joins at each center."""
    follows_load: ClassVar[bool] = False
    """Whether it needs the SRPs under all smaller loads too, and so SRPs that never fall."""

    @property
    def name(self) -> str:
        """That of its module."""
        return type(self).__module__.rpartition(".")[2]

    @property
    def names(self) -> frozenset[str]:
        """Those of the ways that it uses at any step."""
        return frozenset([self.name])

    def at(self, step: StepChoice) -> "Way":
        """The way that holds at one failure step."""
        return replace(self, dependence=step.dependence) if self.dependence == PER_STEP else self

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
        return self.at(step.choice).own_outcomes(step, reach)

    def own_outcomes(self, step: Competition, reach: Array) -> Iterator[Outcomes]:
        """Those at a step where this way holds."""
        srp = self.adjusted(step.srp) if len(step.srp) > 1 else step.srp
        yield Outcomes(None, srp, step.carry(reach, srp), step.life_loss, step.damage)

    def afp(self, step: Competition, reach: Array, shares: Parts) -> Array:
        """The step's whole AFP by trial, given its PFMs' shares."""
        total: Array = shares.afp.sum(axis=0)
        # Combinations too unlikely to list are in the dam's AFP, but in no PFM's.
        way = self.at(step.choice)
        if len(step.srp) > 1 and (way.fail_together or not way.pfms_add_up):
            total = step.carry(reach, way.failure(step.srp)).sum(axis=-2)
        return total
