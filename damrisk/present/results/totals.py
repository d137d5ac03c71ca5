"""A portfolio's headline figures."""

from dataclasses import dataclass, field

from engine.figures import Risk
from engine.settings import Estimate


@dataclass(frozen=True)
class Totals:
    """The headline figures of the dams that pass a filter: what `Portfolio.totals` returns.

    Attributes
    ----------
    assessed, not_assessed
        How many dams have a model, and how many have none.
    unavailable
        How many assessed dams have no result under this way of combining, and so add no risk.
    above_guideline
        How many lie above a guideline.
    risk
        Added over dams, so its AFP is the expected number of failures a year. None where no dam has
        a result.
    dams_uncertain
        How many have a standing that is in doubt, whether they lie above or below.
    estimate
        "point" or "mean".
    warnings
        What is in doubt, and what the total lacks.
    dams_by_category
        How many have figures that come from categories, wholly or in part.
    scenario, dams_in_scenario
        The scenario that was asked for, and the ids of the dams that have it. The other assessed
        dams are counted at their base.
    whole
        The losses that are not incremental, added over dams, under their names in a ranking: such
        as "annual_damage_background". Its coverages are the shares of the dams that give a
        background. It is empty where `risk` is None.
    """

    assessed: int
    not_assessed: int
    unavailable: int
    above_guideline: int
    risk: Risk | None
    dams_uncertain: int = 0
    estimate: Estimate = "point"
    warnings: tuple[str, ...] = ()
    dams_by_category: int = 0
    scenario: str | None = None
    dams_in_scenario: tuple[str, ...] = ()
    whole: dict[str, float] = field(default_factory=dict, hash=False)

    @property
    def life_loss_coverage(self) -> float | None:
        """The share of the dams' unadjusted AFP whose PFMs give a life loss."""
        return self.risk.life_loss_coverage if self.risk else None

    @property
    def damage_coverage(self) -> float | None:
        """The same for damage."""
        return self.risk.damage_coverage if self.risk else None
