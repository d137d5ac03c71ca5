"""Rank investigations, or the uncertain inputs of a dam that lists none, each with its reason."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, get_args

from engine.decisions.appraising import Subject
from engine.decisions.combinations import menu_of
from engine.decisions.information import Prospects, Worth
from engine.decisions.investigation_results import RankedInvestigation
from engine.decisions.measures import capital_recovery
from engine.errors import DamriskError
from engine.model.alternatives import changed
from engine.model.dam import Dam
from engine.model.inputs import informed_inputs
from engine.settings import Settings
from engine.uncertainty.sampling import DEFAULT_TRIALS, check_sample
from engine.wording import percent

FEWEST_TRIALS = 200
MOST_TRIALS = 200_000
_NOTHING_TO_LEARN = (
    "Nothing that it informs is uncertain (of a PFM it informs the probability, not the losses)."
)

Merit = Literal["value_per_year", "net_value", "chance_crosses_guideline", "share_of_variance"]
MERITS: tuple[Merit, ...] = get_args(Merit)


@dataclass(frozen=True)
class Valuation:
    """One dam's rows."""

    rows: tuple[RankedInvestigation, ...]
    warnings: tuple[str, ...]


def check_trials(trials: int, seed: int) -> None:
    check_sample(trials, seed)
    if not FEWEST_TRIALS <= trials <= MOST_TRIALS:
        raise DamriskError(
            f"Valuing investigations takes {FEWEST_TRIALS} to {MOST_TRIALS:,} trials, "
            f"not {trials:,}. {DEFAULT_TRIALS:,} are enough for most dams."
        )


def value_investigations(subject: Subject, settings: Settings, trials: int, seed: int) -> Valuation:
    """Each listed investigation; and each input, unless there are both those and alternatives."""
    check_trials(trials, seed)
    dam = subject.dam
    prospects = Prospects(subject, settings, trials, seed)
    studies: list[tuple[str | None, tuple[str, ...]]]
    studies = [(key, _informed(dam, key)) for key in dam.investigations]
    if not (dam.investigations and dam.alternatives):
        studies += [(None, (name,)) for name in prospects.inputs]
    rows = (_row(subject, settings, prospects, key, inputs) for key, inputs in studies)
    return Valuation(tuple(rows), tuple(prospects.warnings))


def ranked(rows: Iterable[RankedInvestigation], by: Merit) -> list[RankedInvestigation]:
    """Best first. Ties, and rows with no value, go by the guideline and variance measures."""
    return sorted(
        rows,
        key=lambda row: (
            by == "net_value" and row.net_value is None,
            -(getattr(row, by) or 0),
            -row.chance_crosses_guideline,
            -row.share_of_variance,
        ),
    )


def _informed(dam: Dam, investigation: str) -> tuple[str, ...]:
    """With the inputs that an alternative's changes put in the places which it informs."""
    offers = menu_of(dam).offers
    altered = (
        changed(dam, offers[key].package) for key, a in dam.alternatives.items() if a.changes
    )
    names = (name for model in (dam, *altered) for name in informed_inputs(model, investigation))
    return tuple(dict.fromkeys(names))


def _row(
    subject: Subject,
    settings: Settings,
    prospects: Prospects,
    key: str | None,
    inputs: tuple[str, ...],
) -> RankedInvestigation:
    dam = subject.dam
    listed = None if key is None else dam.investigations[key]
    worth = prospects.worth(inputs, quick=listed is None)
    decides = bool(dam.alternatives)
    cost = listed.cost if listed else None
    present = None
    if decides:
        years = max(alternative.life for alternative in dam.alternatives.values())
        present = worth.per_year.value / capital_recovery(settings.discount_rate, years)
    clauses = (
        _on_the_decision(dam, prospects.choice, worth, present, cost),
        _on_the_risk(worth, "ALL" if prospects.has_life_loss else "AFP"),
    )
    reason = "; ".join(clauses) + "."
    if lacking := " or ".join(loss.replace("_", " ") for loss in prospects.not_given):
        reason = f"Counting no {lacking} where none is given, {reason[0].lower()}{reason[1:]}"
    return RankedInvestigation(
        dam=dam.id,
        dam_name=subject.name,
        investigation=key,
        name=inputs[0] if key is None else dam.investigations[key].name or key,
        inputs=inputs,
        cost=cost,
        value_per_year=worth.per_year.value if decides else None,
        value_per_year_se=worth.per_year.error if decides else None,
        present_value=present,
        net_value=None if present is None or cost is None else present - cost,
        chance_decision_changes=worth.changes.value if decides else None,
        chance_decision_changes_se=worth.changes.error if decides else None,
        chance_crosses_guideline=worth.crosses.value,
        chance_crosses_guideline_se=worth.crosses.error,
        share_of_variance=worth.variance.value,
        share_of_variance_se=worth.variance.error,
        reason=reason if inputs else _NOTHING_TO_LEARN,
        standing_uncertain=bool(prospects.doubts),
        doubts=prospects.doubts,
        life_loss_coverage=prospects.point.risk.life_loss_coverage,
        damage_coverage=prospects.point.risk.damage_coverage,
        not_given=prospects.not_given,
    )


def _on_the_decision(
    dam: Dam, choice: Sequence[str], worth: Worth, present: float | None, cost: float | None
) -> str:
    def named(keys: Sequence[str]) -> str:
        return " with ".join(f'"{dam.alternatives[k].name or k}"' for k in keys) or "doing nothing"

    if present is None:
        return "The dam lists no alternatives, so there is no decision to value"
    if worth.instead is None:
        return f"In no trial do the findings change the best choice, which is {named(choice)}"
    change = (
        f"There is a chance of {percent(worth.changes.value)} that the findings change the best "
        f"choice from {named(choice)}, most often to {named(worth.instead)}"
    )
    if worth.per_year.value < 2 * worth.per_year.error:
        return f"{change}, but the value of that is within the sampling error of 0"
    if not cost:
        return change
    if present < cost:
        return f"{change}, but that repays at most {percent(present / cost)} of the cost"
    return f"{change}, which is worth up to {present / cost:,.1f} times the cost"


def _on_the_risk(worth: Worth, figure: str) -> str:
    share, crosses = worth.variance.value, worth.crosses.value
    removes = f"it would remove {percent(share) if share else 'none'} of the variance of {figure}"
    if not crosses:
        return f"{removes}, and in no trial moves the dam across a guideline"
    return f"{removes}, with a chance of {percent(crosses)} of moving the dam across a guideline"
