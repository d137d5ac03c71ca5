"""The answers on what to investigate. A figure that is undefined is None, never NaN."""

from dataclasses import dataclass

from engine.model.dam import Confidence


@dataclass(frozen=True)
class RankedInvestigation:
    """A listed investigation, one uncertain input, or a PFM of low confidence.

    Each `_se` is a standard error. A PFM whose probability is one plain number has no figures.
    """

    dam: str
    dam_name: str
    investigation: str | None
    """None in the row of an uncertain input, or of a PFM of low confidence."""
    name: str
    inputs: tuple[str, ...]
    """The uncertain inputs that it would settle."""
    cost: float | None
    value_per_year: float | None
    """None with no alternatives, and where the trials could not tell it from 0."""
    value_per_year_se: float | None
    present_value: float | None
    net_value: float | None
    """Present value less cost."""
    chance_decision_changes: float | None
    chance_decision_changes_se: float | None
    chance_crosses_guideline: float | None
    chance_crosses_guideline_se: float | None
    share_of_variance: float | None
    """Of ALL; of AFP at a dam with no life loss."""
    share_of_variance_se: float | None
    reason: str
    standing_uncertain: bool
    doubts: tuple[str, ...]
    """What could change the dam's standing, and so the chance of crossing a guideline."""
    life_loss_coverage: float | None
    damage_coverage: float | None
    """Of the dam as it is."""
    not_given: tuple[str, ...]
    """The losses of which the value counts only a part, since some PFMs do not give them."""
    resolves: float
    value_per_year_at_most: float | None
    could_not_tell: bool
    """Whether the trials ran out before the stated error was met."""
    life_loss_at_stake: float | None
    """How far the findings would move the dam's expected ALL, on average."""
    pfms: tuple[str, ...]
    """Those whose probability it informs."""
    confidence: Confidence | None
    """It is "low" where it would inform a PFM of low confidence that is near or above a line."""
    guideline_ratio: float | None
    """That PFM's risk over the limit, for the line where that is greatest."""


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
    value_per_year: float | None
    """None for one that is forced in, and whose value is not known."""
    present_value: float | None
    net_value: float | None
    cumulative_cost: float
    cumulative_present_value: float
    forced: bool
    action: str | None
    action_status: str | None
    """The action that has funded, begun or done it. One that is done costs nothing more."""
    reason: str


@dataclass(frozen=True)
class InvestigationProgram:
    """The investigations with the greatest present value less cost that fit a budget."""

    budget: float | None
    """None for no limit."""
    selected: tuple[PlannedInvestigation, ...]
    """Most value for the money first."""
    cost: float
    value_per_year: float
    value_per_year_se: float
    present_value: float
    useful_budget: float
    """What the program would cost if there were no limit. More money buys nothing."""
    all_known: bool
    """False if some listed investigation has no value, or one that leaves out a loss."""
    optimal: bool
    """Whether no other set is better, by more than the errors. If not, `warnings` says why."""
    warnings: tuple[str, ...]
