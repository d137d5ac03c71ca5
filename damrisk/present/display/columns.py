"""Every table column, by its name in JSON and in frames: what to call it and how to show it."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from numbers import Real
from typing import Literal

from damrisk.present.display import numbers
from engine.combining import COMBINES

Kind = Literal["text", "flag", "exact", "number", "rate", "probability", "share", "money"]

_FORMATS: dict[Kind, Callable[[float], str]] = {
    "exact": numbers.exact,
    "number": numbers.number,
    "rate": numbers.rate,
    "probability": numbers.probability,
    "share": numbers.share,
    "money": numbers.money,
}


@dataclass(frozen=True)
class Column:
    heading: str
    kind: Kind = "text"
    tooltip: str = ""
    unit: str = ""

    @property
    def title(self) -> str:
        """The heading with its unit."""
        return f"{self.heading} ({self.unit})" if self.unit else self.heading

    @property
    def numeric(self) -> bool:
        return self.kind in _FORMATS

    def show(self, value: object) -> str:
        """A cell as plain text. Whoever puts it in a page must still escape it."""
        # pandas and numpy are known by their types' names, so that `run` need not load them.
        kind = type(value).__name__
        if value is None or kind in ("NAType", "NaTType") or (kind == "float" and value != value):
            return numbers.MISSING
        if kind == "bool" or (self.kind == "flag" and value in (0, 1)):
            return "yes" if value else "no"
        if isinstance(value, float | Real):
            figure = value if isinstance(value, numbers.Marked) else float(value)
            return _FORMATS.get(self.kind, numbers.exact)(figure)
        if isinstance(value, list | tuple):
            return ", ".join(map(self.show, value))
        return str(value)


_YEARLY, _LIVES, _DOLLARS, _PER_LIFE = "per year", "lives per year", "$ per year", "$ per life"
_ONLY_BOUNDS = "Measures that are only bounds, since a loss that would be saved is not given"
_OF_TRIALS = "The part of the Monte Carlo trials in which it is so"
_FROM_BASE = "The scenario's figure less that of the base"
_OF_BASE = "(base - scenario) / base. It is negative where the risk grows"
_IF_KNOWN = "The part of the variance that would go, on average, if this input were known"

COLUMNS: dict[str, Column] = {
    "rank": Column("Rank", "exact", "Place in this ranking, from 1"),
    "dam": Column("Dam id", tooltip="The dam's key in the portfolio"),
    "dam_name": Column("Dam"),
    "name": Column("Name"),
    "pfm": Column("PFM id", tooltip="Potential failure mode: its key in the dam's model"),
    "center": Column("Center", tooltip="Consequence center: a place that a breach would flood"),
    "tree": Column("Tree", tooltip="The event tree of one initiating event"),
    "category": Column("Category", tooltip="The kind of failure, for comparing across dams"),
    "loading": Column("Loading", tooltip="The initiating event: flood, earthquake or static"),
    "status": Column("Status", tooltip="Excluded and mitigated failure modes carry no risk"),
    "combine": Column("Way of combining", tooltip="How failure modes under one load are combined"),
    "afp": Column("AFP", "rate", "Annual failure probability", _YEARLY),
    "annual_life_loss": Column(
        "ALL", "rate", "Annualized life loss: probability times incremental life loss", _LIVES
    ),
    "annual_damage": Column(
        "Annual damage", "money", "Probability times incremental damage", _DOLLARS
    ),
    "n": Column("N", "number", "Mean incremental life loss given failure: ALL / AFP", "lives"),
    "individual_risk": Column(
        "Individual risk", "rate", "The chance that a failure kills the one most at risk", _YEARLY
    ),
    "life_loss_coverage": Column(
        "Life loss coverage", "share", "The part of the unadjusted AFP whose PFMs give a life loss"
    ),
    "damage_coverage": Column(
        "Damage coverage", "share", "The part of the unadjusted AFP whose PFMs give a damage"
    ),
    "life_loss_coverage_background": Column(
        "Background life loss given", "share", "Whether any tree gives a life loss without a breach"
    ),
    "damage_coverage_background": Column(
        "Background damage given", "share", "Whether any tree gives a damage without a breach"
    ),
    "estimate": Column("Estimate", tooltip="The point estimate, or the Monte Carlo mean"),
    "ranked_by": Column("Ranked by", tooltip="The figure that the ranks and shares are of"),
    "aep": Column("AEP", "rate", "Annual exceedance probability", _YEARLY),
    "any": Column("Any fails", "rate", "The chance that at least one of the dams fails", _YEARLY),
    "two_or_more": Column(
        "Two or more fail", "rate", "The chance that at least two of the dams fail", _YEARLY
    ),
    "correlation": Column("Correlation", "exact", "Of the normal scores of the dams' loads"),
    "event_load": Column("Load", tooltip="The step of the tree that is taken as the event's load"),
    "aep_together": Column("In one event", "rate", "The chance of N or more deaths", _YEARLY),
    "aep_independent": Column(
        "Independent", "rate", "The chance of N or more deaths, with independent loads", _YEARLY
    ),
    "srp": Column(
        "SRP", "probability", "System response probability: the chance of breach, given the load"
    ),
    "probability": Column("Probability", "probability"),
    "life_loss": Column("Life loss", "number", unit="lives"),
    "damage": Column("Damage", "money"),
    "share_of_dam": Column("Share of dam", "share", "This row's part of its dam's risk"),
    "share_of_portfolio": Column(
        "Share of portfolio", "share", "This row's part of the risk of all dams"
    ),
    "cumulative_share": Column(
        "Cumulative share", "share", "The part of the risk in this row and all above it"
    ),
    "latitude": Column("Latitude", "exact", unit="degrees north"),
    "longitude": Column("Longitude", "exact", unit="degrees east"),
    "revision": Column("Revision", "exact", "The number of a saved version of the dam's model"),
    "alternative": Column("Alternative id", tooltip="The key of a measure that reduces risk"),
    "cost": Column("Cost", "money", "What is paid once, at the start"),
    "annual_cost": Column("Annual cost", "money", "What is paid every year", _DOLLARS),
    "cumulative_cost": Column("Spent so far", "money", "The cost of this row and all above it"),
    "annualized_cost": Column(
        "Annualized cost",
        "money",
        "Capital cost spread over the measure's life at the discount rate, plus annual cost",
        _DOLLARS,
    ),
    "csls": Column(
        "CSLS",
        "money",
        "Cost per statistical life saved: annualized cost / gain in lives a year",
        _PER_LIFE,
    ),
    "acsls": Column(
        "ACSLS",
        "money",
        "Adjusted cost per statistical life saved: net of the damage avoided. "
        "A negative one means that the measure pays for itself",
        _PER_LIFE,
    ),
    "ewacsls": Column(
        "EWACSLS",
        "money",
        "Equity-weighted adjusted cost per statistical life saved: "
        "lower where the measure reduces an individual risk that is above its limit",
        _PER_LIFE,
    ),
    "benefit_cost": Column(
        "Benefit-cost ratio", "number", "Annual benefit divided by annualized cost"
    ),
    "disproportionality": Column(
        "Disproportionality",
        "number",
        "Adjusted cost per statistical life saved, divided by the value of a statistical life",
    ),
    "investigation": Column("Investigation id", tooltip="The key of a study that settles inputs"),
    "value_per_year": Column(
        "Value",
        "money",
        "Expected gain from deciding after the investigation and not before",
        _DOLLARS,
    ),
    "value_per_year_at_most": Column(
        "Value, at most", "money", "The value, with twice its error added", _DOLLARS
    ),
    "could_not_tell": Column(
        "Could not tell", "flag", "Whether the trials ran out before the stated error was met"
    ),
    "resolves": Column("Resolves", "share", "The part of the doubt that the investigation removes"),
    "life_loss_at_stake": Column(
        "ALL at stake", "rate", "How far the findings would move the dam's ALL, on average", _LIVES
    ),
    "cumulative_present_value": Column(
        "Worth so far", "money", "The present value of this row and all above it"
    ),
    "present_value": Column("Present value", "money", "The value of all years, discounted"),
    "chance_decision_changes": Column(
        "Chance decision changes", "share", "How likely the findings are to change what is built"
    ),
    "net_value": Column("Net value", "money", "Present value less the investigation's cost"),
    "chance_crosses_guideline": Column(
        "Chance of crossing",
        "share",
        "How likely the findings are to move the dam's expected risk across a guideline",
    ),
    "share_of_variance": Column(
        "Share of variance", "share", "The part of the variance of the risk that would be removed"
    ),
    "chance_below": Column("Chance below", "share", "The share of trials below every guideline"),
    "annual_benefit": Column(
        "Annual benefit", "money", "The damage gain + VSL x the gain", _DOLLARS
    ),
    "gain": Column(
        "Gain", "rate", "The fall in ALL, less any rise in life loss without a breach", _LIVES
    ),
    "damage_gain": Column(
        "Damage gain",
        "money",
        "The fall in annual damage, less any rise without a breach",
        _DOLLARS,
    ),
    "afp_gain": Column("Fall in AFP", "rate", "The fall in annual failure probability", _YEARLY),
    "background_life_loss_rise": Column(
        "Rise in background life loss", "rate", "In the loss if the dam could not fail", _LIVES
    ),
    "background_damage_rise": Column(
        "Rise in background damage", "money", "In the loss if the dam could not fail", _DOLLARS
    ),
    "replaces": Column("Replaces", tooltip="Earlier measures: cost and gain are the differences"),
    "required_by": Column(
        "Required by", tooltip="Chosen measures that need this one: its gain and CSLS include them"
    ),
    "budget": Column("Budget", "money"),
    "annual_budget": Column("Annual budget", "money", unit=_DOLLARS),
    "planning": Column("Chooses", tooltip="Whether it is a plan of alternatives or investigations"),
    "out_of_date": Column("Out of date", "flag", "Whether its dams have changed since its saving"),
    "includes": Column("Includes", tooltip="Measures that it requires, counted in this row"),
    "raises": Column("Raises", tooltip="Risks that are greater with the measure than without"),
    "could_be_lower": Column("Could be lower", tooltip=_ONLY_BOUNDS),
    "could_be_higher": Column("Could be higher", tooltip=_ONLY_BOUNDS),
    "not_given": Column("Not given", tooltip="Losses of which the value counts only a part"),
    "forced": Column("Forced", "flag", "Forced into the plan, or required by a measure that is"),
    "dams_above": Column("Dams above", "exact", "How many dams lie above a guideline"),
    "dams_uncertain": Column("Dams in doubt", "exact", "How many dams' standings are in doubt"),
    "input": Column("Input", tooltip="An uncertain input of the model"),
    "shared_with": Column("Moves with", tooltip="Inputs that share its percentile"),
    "variance_share_afp": Column("Share of AFP's variance", "share", _IF_KNOWN),
    "variance_share_annual_life_loss": Column("Share of ALL's variance", "share", _IF_KNOWN),
    "chance_above_afp": Column("Chance above AFP guideline", "share", _OF_TRIALS),
    "chance_above_annual_life_loss": Column("Chance above ALL guideline", "share", _OF_TRIALS),
    "chance_above_societal": Column("Chance above F-N line", "share", _OF_TRIALS),
    "chance_top_ten": Column("Chance of top ten", "share", _OF_TRIALS),
    "reason": Column("Reason"),
    "above_guideline": Column("Above guideline", "flag", "Whether it lies above any line"),
    "standing_uncertain": Column(
        "In doubt", "flag", "Whether it could lie on the other side of a guideline's line"
    ),
    "doubts": Column("Doubts", tooltip="Why it could lie on the other side of a line"),
    "lines_above": Column("Lines above", tooltip="The lines of the guidelines that it lies above"),
    "guideline_ratio": Column(
        "Ratio to guideline", "number", "Risk divided by the limit, for the line where that is most"
    ),
    "special_scrutiny": Column(
        "Special scrutiny", "flag", "A very large life loss with a very small probability"
    ),
    "risk": Column("Risk", "rate", unit=_YEARLY),
    "limit": Column("Limit", "rate", "The guideline's line", _YEARLY),
    "assessed": Column("Assessed", "flag", "Without a model, a dam's risk is unknown and not zero"),
    "unavailable": Column("Why no result", tooltip="Why this way of combining gives no result"),
    "dams": Column("Dams", "exact"),
    "pfms": Column("PFMs", tooltip="Potential failure modes"),
    "dams_unavailable": Column("Dams left out", "exact", "Those with no result this way"),
    "share_of_selection": Column(
        "Share of selection", "share", "This row's part of the risk that passes the filters"
    ),
    "dominant": Column("Dominant", "flag", "One of the few that make up 80% of the risk"),
    "rank_changes": Column("Rank changes", "flag", "Whether the way of combining moves its rank"),
    "standing_changes": Column(
        "Standing changes", "flag", "Whether the way of combining moves it across a guideline"
    ),
    "afp_ratio": Column("AFP, after / before", "number", "The factor by which it moved"),
    "annual_life_loss_ratio": Column(
        "ALL, after / before", "number", "The factor by which it moved"
    ),
    "annual_damage_ratio": Column(
        "Annual damage, after / before", "number", "The factor by which it moved"
    ),
    "from_categories": Column(
        "From categories", "flag", "Whether its figures come from categories, wholly or in part"
    ),
    "likelihood_category": Column("Likelihood", tooltip="The category of its AFP, as typed"),
    "life_loss_category": Column("Consequence", tooltip="The category of its life loss, as typed"),
    "confidence": Column("Confidence", tooltip="The team's confidence in its estimate"),
    "more_likely": Column("More likely", tooltip="The evidence for this failure mode"),
    "less_likely": Column("Less likely", tooltip="The evidence against this failure mode"),
    "scenario": Column("Scenario", tooltip="The id of a what-if. Without one, the dam is as it is"),
    "leading_pfm": Column("Leading PFM id", tooltip="The failure mode with the greatest ALL"),
    "leading_pfm_name": Column("Leading PFM", tooltip="The failure mode with the greatest ALL"),
    "afp_change": Column("AFP, change", "rate", _FROM_BASE, _YEARLY),
    "annual_life_loss_change": Column("ALL, change", "rate", _FROM_BASE, _LIVES),
    "annual_damage_change": Column("Damage, change", "money", _FROM_BASE, _DOLLARS),
    "afp_share_removed": Column("AFP removed", "share", _OF_BASE),
    "annual_life_loss_share_removed": Column("ALL removed", "share", _OF_BASE),
    "annual_damage_share_removed": Column("Damage removed", "share", _OF_BASE),
    "pfm_name": Column("Failure mode"),
    "pfm_names": Column("Failure modes"),
    "pfms_gone": Column("PFMs gone", tooltip="Those that it named, and that have left the model"),
    "date": Column("Date"),
    "overdue": Column("Overdue", "flag"),
    "days_overdue": Column("Days overdue", "exact"),
    "dam_annual_life_loss": Column("Dam's ALL", "rate", "Of the whole dam", _LIVES),
    "class": Column("Class", tooltip="The agency's own action class, as the review gave it"),
    "latest": Column("Latest", "flag", "Whether it is the dam's last review of its kind"),
    "assessed_on": Column("Assessed on", tooltip="The day of the dam's latest assessment"),
    "finished_by": Column("Day known from", tooltip="How the day of finishing is known"),
    "in_force": Column("In force", "flag", "The revision with the latest date, which rankings use"),
    "dams_new": Column("Newly assessed", "exact", "Dams first assessed on this day"),
    "dams_reassessed": Column("Reassessed", "exact", "Dams assessed again on this day"),
    "dams_removed": Column("Removed", "exact", "Dams taken out of the portfolio on this day"),
    "downstream_dam": Column("Downstream dam", tooltip="The id of the next dam down the river"),
    "downstream_state": Column("Downstream dam is", tooltip="Assessed, not assessed or removed"),
    "chance": Column(
        "Chance", "probability", "That the downstream dam fails, given the breach of this one"
    ),
    "included": Column("Included", "flag", "Whether its losses count the downstream dam already"),
    "afp_induced": Column(
        "Induced AFP", "rate", "The chance of failing because a dam above fails first", _YEARLY
    ),
    "rank_change": Column("Places gained", "exact", "Its rank alone, less its rank with cascade"),
    "through": Column("Through", tooltip="The nearest dams below that its breach could make fail"),
    "river": Column("River", tooltip="The id of the lowest dam that its links lead to"),
    "unknown_losses": Column("Unknown below", tooltip="Dams below whose loss is not all known"),
    "unknown_above": Column("Unknown above", tooltip="Dams above whose AFP is not known"),
    "direct": Column("Direct", "flag", "Whether its own model names the center"),
    "no_failure_probability": Column("Probability of no failure", "probability"),
    "integration_error": Column(
        "Integration error", "rate", "The estimated relative error of the load partitions"
    ),
}

_QUALIFIERS: dict[str, tuple[str, str]] = {
    "before": ("before", "before the measure or the change"),
    "after": ("after", "after the measure or the change"),
    "new": ("newly assessed", "what the dams first assessed on this day add"),
    "rise": ("rise", "the rises at dams assessed again on this day"),
    "fall": ("fall", "the falls at dams assessed again on this day"),
    "removed": ("removed", "what went with the dams removed on this day"),
    "first": ("as first assessed", "with each dam as it was first assessed"),
    "with_cascade": ("with cascade", "with one breach causing the next: a screening estimate"),
    "reduction": ("reduction", "the fall that the measure brings"),
    "unadjusted": ("unadjusted", "before failure modes under one load are combined"),
    "no_failure": ("no failure", "not incremental, but where the dam holds"),
    "background": ("background", "not incremental, but if the dam could not fail"),
    "failure": ("failure", "not incremental, but the whole loss where the dam fails"),
    "var": ("value at risk", "the loss that is exceeded with the tail's annual probability"),
    "cvar": ("tail mean", "the mean loss in the tail: the conditional value at risk"),
    "total": ("total", "not incremental, but all losses, with or without failure"),
    "least": ("least", "the least incremental loss on any failure pathway"),
    "greatest": ("greatest", "the greatest incremental loss on any failure pathway"),
    **{way: (way, f"with failure modes combined by {way}") for way in COMBINES},
    "mean": ("mean", "the mean of the Monte Carlo trials"),
    "sd": ("sd", "the standard deviation of the Monte Carlo trials"),
    "se": ("standard error", "the sampling error of the Monte Carlo estimate"),
    "p5": ("5th percentile", "5% of the Monte Carlo trials lie below this"),
    "p25": ("25th percentile", "25% of the Monte Carlo trials lie below this"),
    "p75": ("75th percentile", "75% of the Monte Carlo trials lie below this"),
    "point": ("point estimate", "with every uncertain input at its mean"),
    "low": ("input low", "with this input at its 5th percentile and the others at their means"),
    "high": ("input high", "with this input at its 95th percentile and the others at their means"),
    "p50": ("median", "half of the Monte Carlo trials lie below this"),
    "p95": ("95th percentile", "95% of the Monte Carlo trials lie below this"),
}
CAUSES = ("new", "rise", "fall", "removed")
"""The qualifiers that say what moved a total. A difference of two bounds is no bound."""
_QUALIFIED = re.compile(r"(?P<first>{0})_(.+)|(.+?)_(?P<last>{0})".format("|".join(_QUALIFIERS)))


def unqualified(name: str) -> tuple[str, str | None]:
    """The listed column that a name is derived from, and how: `afp` and `after`."""
    match = None if name in COLUMNS else _QUALIFIED.fullmatch(name)
    if match and (listed := match[2] or match[3]) in COLUMNS:
        return listed, match["first"] or match["last"]
    return name, None


def column(name: str) -> Column:
    """A listed column; one derived from it, such as `afp_after`; or else a plain one."""
    listed, qualifier = unqualified(name)
    if base := COLUMNS.get(listed):
        if qualifier is None:
            return base
        word, meaning = _QUALIFIERS[qualifier]
        tooltip = f"{base.tooltip or base.heading}; {meaning}"
        return replace(base, heading=f"{base.heading}, {word}", tooltip=tooltip)
    words = name.replace("_", " ")
    kind: Kind = "share" if name.startswith(("share_", "chance_")) else "text"
    return Column(words[:1].upper() + words[1:], kind)
