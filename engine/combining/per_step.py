"""The way of a dam whose failure steps name different ways of combining."""

from dataclasses import dataclass

from engine.combining import DEFAULT_COMBINE, WAYS, Combine, per_step
from engine.combining.outcomes import StepChoice
from engine.combining.way import Way
from engine.terms import Array


@dataclass(frozen=True)
class WayPerStep(Way):
    """It combines nothing itself, but hands each failure step to that step's own way."""

    otherwise: Combine | None
    """The way of the steps that name none. None if they all do."""
    used: frozenset[Combine]

    title = "Each failure step's own way"

    @property
    def name(self) -> str:
        return per_step(self.otherwise)

    @property
    def names(self) -> frozenset[str]:
        return self.used

    @property
    def pfms_add_up(self) -> bool:  # type: ignore[override]
        return all(WAYS[name].pfms_add_up for name in self.used)

    @property
    def fail_together(self) -> bool:  # type: ignore[override]
        return any(WAYS[name].fail_together for name in self.used)

    def at(self, step: StepChoice) -> Way:
        own = WAYS[step.combine or self.otherwise or DEFAULT_COMBINE]
        return own(self.joint, self.dependence).at(step)

    def failure(self, srp: Array) -> Array:
        raise TypeError("This way differs between failure steps: ask `Way.at` for one.")
