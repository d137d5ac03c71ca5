"""The answers on what to fix. A figure that is undefined is None, never NaN."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

from engine.figures import Figure, Risk
from engine.results import AnnualLoss

Indicator = Literal["csls", "acsls", "ewacsls", "benefit_cost", "disproportionality"]
INDICATORS: tuple[Indicator, ...] = get_args(Indicator)

_ROUNDING = 1e-14


@dataclass(frozen=True)
class Measures:
    """What a step from one state of a dam to another costs, and how that compares with its gain."""

    cost: float
    annual_cost: float
    annualized_cost: float
    csls: float | None
    """None where there is no gain. So too `acsls`, `ewacsls` and `disproportionality`."""
    acsls: float | None
    ewacsls: float | None
    benefit_cost: float | None
    """None where it costs nothing."""
    disproportionality: float | None
    annual_benefit: float
    """The damage gain + VSL x the gain."""
    gain: float
    """In lives a year: the fall in ALL, less any rise in background life loss."""
    damage_gain: float
    background_life_loss_rise: float
    background_damage_rise: float
    could_be_lower: tuple[str, ...] = ()
    could_be_higher: tuple[str, ...] = ()
    """The measures that are only bounds, since the step acts on a loss that is not given."""


@dataclass(frozen=True)
class RankedAlternative:
    """An alternative, together with those that it requires, against the dam as it is."""

    dam: str
    dam_name: str
    alternative: str
    name: str
    includes: tuple[str, ...]
    """The alternatives that it requires. Their costs and effects are part of this row."""
    before: Risk
    after: Risk
    measures: Measures
    above_before: tuple[str, ...]
    above_after: tuple[str, ...]
    """The guideline lines that the dam lies above; empty where it is below them all."""
    doubts_before: tuple[str, ...]
    doubts_after: tuple[str, ...]
    """Why that standing could be otherwise; empty where it is certain."""
    raises: tuple[str, ...]
    """Each risk that it raises, in words."""


@dataclass(frozen=True)
class SequenceStep:
    dam: str
    dam_name: str
    alternative: str
    name: str
    includes: tuple[str, ...]
    """The alternatives that it requires and that no earlier step built."""
    replaces: tuple[str, ...]
    """The earlier ones whose place it takes. Its costs and gains are the differences."""
    measures: Measures
    """Against the dam as the earlier steps left it."""
    cumulative_cost: float
    remaining: Risk
    """Of the whole portfolio, after this step. Its AFP is the sum over dams."""
    dams_above: int
    """How many dams lie above a guideline after this step."""
    dams_uncertain: int
    """At how many the standing is then in doubt."""
    doubts: tuple[str, ...]
    """Why this dam's standing could then be otherwise."""
    warnings: tuple[str, ...]
    """Those doubts, and any fall in risk that is not counted, each with what is built."""


@dataclass(frozen=True)
class FixSequence:
    """The curve of risk against money runs from (0, `before`) through each step."""

    indicator: Indicator
    before: Risk
    dams_above_before: int
    dams_uncertain_before: int
    steps: tuple[SequenceStep, ...]


@dataclass(frozen=True)
class Selected:
    dam: str
    dam_name: str
    alternative: str
    name: str
    cost: float
    annual_cost: float
    forced: bool
    """Whether it was forced in, or is required by one that was."""
    gain: float | None
    """Given the rest of the plan, as are the next three. None where that was not evaluated."""
    damage_gain: float | None
    afp_gain: float | None
    csls: float | None
    """Also None where there is no gain."""
    required_by: tuple[str, ...]
    """The chosen alternatives that could not stand without it. Those four figures include them."""
    could_be_lower: tuple[str, ...] = ()
    could_be_higher: tuple[str, ...] = ()
    action: str | None = None
    action_status: str | None = None
    """Of the action that forced it in, if any."""


@dataclass(frozen=True)
class PlannedDam:
    """A dam at which the plan builds something."""

    dam: str
    dam_name: str
    alternatives: tuple[str, ...]
    cost: float
    before: Risk
    after: Risk
    above_before: tuple[str, ...]
    above_after: tuple[str, ...]
    doubts_before: tuple[str, ...]
    doubts_after: tuple[str, ...]
    warnings: tuple[str, ...]
    """Those doubts, and any fall in risk that is not counted, each with what is built."""


@dataclass(frozen=True)
class Plan:
    budget: float
    objective: Figure
    guidelines_first: bool
    annual_budget: float | None
    max_csls: float | None
    cost: float
    annual_cost: float
    before: Risk
    after: Risk
    """What remains in the whole portfolio."""
    background_rise: AnnualLoss
    """What the plan adds to the losses that come without a breach."""
    background_matters: bool
    """Whether any choice within the budgets would add to the life loss or the objective so."""
    selected: tuple[Selected, ...]
    dams: tuple[PlannedDam, ...]
    dams_above_before: int
    dams_above_after: int
    dams_uncertain_before: int
    """At how many dams the standing is in doubt."""
    uncertain: tuple[str, ...]
    """The dams at which it is after the plan."""
    optimal: bool
    """Whether it is proven that no plan is better. If not, `warnings` says why."""
    bound: float | None
    """Where it is not proven: no plan within the budget leaves less of the objective than this,
    with any rise in background loss counted in."""
    sequence_cost: float
    sequence_background_rise: AnnualLoss
    sequence_after: Risk
    """What remains if the same budget goes to the best CSLS that still fits, again and again."""
    least_budget: float
    """The least that brings below the guidelines every dam that can get there."""
    out_of_reach: tuple[str, ...]
    """The dams that no combination of their alternatives brings below the guidelines."""
    least_budget_uncertain: tuple[str, ...]
    """The dams at which those two rest on a standing that is in doubt."""
    unsure_choices: tuple[str, ...]
    """The dams with a choice within the budget, and a doubt about their standing or its gain."""
    not_given: dict[str, tuple[str, ...]]
    """For each loss, the dams at which what the budget could save of it is not all known."""
    warnings: tuple[str, ...] = ()

    @property
    def dams_uncertain_after(self) -> int:
        return len(self.uncertain)

    @property
    def gain_over_sequence(self) -> float:
        """How much less of the objective remains than after the sequence, with each one's rise in
        background loss counted in."""
        left = self._counted(self.sequence_after, self.sequence_background_rise)
        planned = self._counted(self.after, self.background_rise)
        return 0.0 if math.isclose(left, planned, rel_tol=_ROUNDING) else left - planned

    def _counted(self, risk: Risk, rise: AnnualLoss) -> float:
        added = 0.0 if self.objective == "afp" else getattr(rise, self.objective)
        return float(getattr(risk, self.objective) + added)
