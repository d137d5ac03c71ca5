"""The answers on what to investigate. A figure that is undefined is None, never NaN."""

from dataclasses import dataclass


@dataclass(frozen=True)
class RankedInvestigation:
    """A listed investigation, or one uncertain input. Each `_se` is a standard error."""

    dam: str
    dam_name: str
    investigation: str | None
    """None in the row of an uncertain input."""
    name: str
    inputs: tuple[str, ...]
    """The uncertain inputs that it would settle."""
    cost: float | None
    value_per_year: float | None
    """With perfect findings, so an upper bound unless `not_given`. None with no alternatives."""
    value_per_year_se: float | None
    present_value: float | None
    net_value: float | None
    """Present value less cost."""
    chance_decision_changes: float | None
    chance_decision_changes_se: float | None
    chance_crosses_guideline: float
    chance_crosses_guideline_se: float
    share_of_variance: float
    """Of ALL; of AFP at a dam with no life loss."""
    share_of_variance_se: float
    reason: str
    standing_uncertain: bool
    doubts: tuple[str, ...]
    """What could change the dam's standing, and so the chance of crossing a guideline."""
    life_loss_coverage: float | None
    damage_coverage: float | None
    """Of the dam as it is."""
    not_given: tuple[str, ...]
    """The losses of which the value counts only a part, since some PFMs do not give them."""


@dataclass(frozen=True)
class PlannedInvestigation:
    """Its values are what it adds to the investigations before it, so rows can be added."""

    dam: str
    dam_name: str
    investigation: str
    name: str
    pfms: tuple[str, ...]
    """Those whose probability it informs."""
    cost: float
    value_per_year: float
    present_value: float
    net_value: float
    cumulative_cost: float
    cumulative_present_value: float
    forced: bool


@dataclass(frozen=True)
class InvestigationProgram:
    """The investigations with the greatest present value less cost that fit a budget."""

    budget: float
    selected: tuple[PlannedInvestigation, ...]
    """Most value for the money first."""
    cost: float
    value_per_year: float
    value_per_year_se: float
    present_value: float
    useful_budget: float
    """What the program would cost if there were no limit. More money buys nothing."""
    optimal: bool
    """Whether no other set is better, by more than the errors. If not, `warnings` says why."""
    warnings: tuple[str, ...]
