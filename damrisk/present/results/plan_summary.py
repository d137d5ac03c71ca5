"""A plan's findings in words, with what is in doubt."""

from collections.abc import Iterator, Mapping, Sequence

from damrisk.present.display.columns import column
from damrisk.present.display.coverage import is_short
from damrisk.present.display.numbers import money
from engine.decisions.results import Plan
from engine.figures import Figure, Risk
from engine.wording import first_few

_MOST_NAMED = 5
_UNKNOWN = "an unknown amount"
_LOSSES = {"annual_life_loss": "life_loss", "annual_damage": "damage"}


def plan_summary(plan: Plan, names: Mapping[str, str]) -> Iterator[str]:
    def named(dams: Sequence[str]) -> str:
        return first_few([names.get(dam, dam) for dam in dams], _MOST_NAMED)

    about = column(plan.objective)
    figure = about.heading if about.heading.isupper() else about.heading.lower()
    before, after, simple = (
        _amount(risk, plan.objective) for risk in (plan.before, plan.after, plan.sequence_after)
    )
    upkeep = f", and {money(plan.annual_cost)} a year" if plan.annual_cost else ""
    moves = f"goes from {before} to {after}, and the number of dams above a guideline"
    if before == after == _UNKNOWN:
        moves = "is not known. The number of dams above a guideline goes"
    yield (
        f"The plan spends {money(plan.cost)} of {money(plan.budget)}{upkeep}. "
        f"The portfolio's {figure} {moves} from {plan.dams_above_before:,} to "
        f"{plan.dams_above_after:,}."
    )
    if plan.uncertain:
        yield f"After the plan, the standing of these dams is in doubt: {named(plan.uncertain)}."

    if before == after == _UNKNOWN and not plan.guidelines_first:
        proof = (
            f"No {_LOSSES[plan.objective].replace('_', ' ')} is given, so {figure} cannot tell one "
            "plan from another. Give it, or plan by AFP."
        )
    elif not plan.optimal:
        proof = (
            "This plan is not proven to be the best. No plan within the budget leaves less "
            f"{figure} than {about.show(plan.bound)}."
        )
    else:
        claim = (
            "does more for dams above a guideline"
            if plan.guidelines_first
            else f"leaves less {figure}"
        )
        proof = f"It is proven that no plan within the budget {claim}."
    if open_ := [names.get(dam, dam) for dam in left_open(plan)]:
        proof += (
            " The plan holds only for the models as they are, and these leave open what could "
            f"change the choice: {', '.join(open_)}."
        )
    yield proof

    if simple != _UNKNOWN:
        gain = plan.gain_over_sequence
        more = f"{about.show(abs(gain))} {'more' if gain > 0 else 'less'} than"
        yield (
            f"Taking the best CSLS first would spend {money(plan.sequence_cost)} and leave "
            f"{simple}, which is {more if gain else 'as much as'} the plan."
        )
    if plan.least_budget:
        yield (
            "The least budget that brings below the guidelines every dam that can get there is "
            f"${plan.least_budget:,.15g}."
        )
    if plan.out_of_reach:
        yield (
            "No allowed combination of alternatives brings these dams below the guidelines: "
            f"{named(plan.out_of_reach)}."
        )
    if plan.least_budget_uncertain:
        yield (
            "What it takes to be below the guidelines is in doubt at these dams: "
            f"{named(plan.least_budget_uncertain)}."
        )


def _amount(risk: Risk, figure: Figure) -> str:
    coverage = getattr(risk, f"{_LOSSES[figure]}_coverage") if figure in _LOSSES else None
    shown = column(figure).show(getattr(risk, figure))
    if not is_short(coverage):
        return shown
    return f"at least {shown}" if coverage else _UNKNOWN


def left_open(plan: Plan) -> list[str]:
    """The dams whose models could, once completed, make another plan the best."""
    lacking = plan.not_given.get(_LOSSES.get(plan.objective, ""), ())
    standings = plan.least_budget_uncertain if plan.guidelines_first else ()
    return list(dict.fromkeys((*plan.unsure_choices, *lacking, *standings)))
