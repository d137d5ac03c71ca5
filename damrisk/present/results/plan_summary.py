"""A plan's findings in words, with what is in doubt."""

from collections.abc import Iterator, Mapping, Sequence

from damrisk.present.display.columns import column
from damrisk.present.display.coverage import is_short
from damrisk.present.display.numbers import money, rate
from engine.decisions.results import Plan, Selected
from engine.figures import Figure, Risk
from engine.results import AnnualLoss
from engine.wording import first_few, listed

_MOST_NAMED = 5
_MOST_FORCED = 20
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
    moves = f"goes from {before} to {after}, and the number of dams above a guideline"
    if before == after == _UNKNOWN:
        moves = "is not known. The number of dams above a guideline goes"
    yield (
        f"The plan spends {money(plan.cost)} of {money(plan.budget)}{upkeep(plan)}. "
        f"The portfolio's {figure} {moves} from {plan.dams_above_before:,} to "
        f"{plan.dams_above_after:,}."
    )
    if plan.uncertain:
        yield f"After the plan, the standing of these dams is in doubt: {named(plan.uncertain)}."

    net = ", once any rise in the losses without a breach counts" * plan.background_matters
    if before == after == _UNKNOWN and not plan.guidelines_first:
        proof = (
            f"No {_LOSSES[plan.objective].replace('_', ' ')} is given, so {figure} cannot tell one "
            "plan from another. Give it, or plan by AFP."
        )
    elif not plan.optimal:
        proof = (
            f"This plan is not proven to be the best. No plan {_limits(plan)} leaves less "
            f"{figure} than {about.show(plan.bound)}{net}."
        )
    else:
        claim = (
            "does more for dams above a guideline"
            if plan.guidelines_first
            else f"leaves less {figure}"
        )
        proof = f"It is proven that no plan {_limits(plan)} {claim}{net}."
    if open_ := [names.get(dam, dam) for dam in left_open(plan)]:
        proof += (
            " The plan holds only for the models as they are, and these leave open what could "
            f"change the choice: {', '.join(open_)}."
        )
    yield proof
    if added := _added(plan.background_rise):
        yield f"Without any breach, the plan adds {added} a year. That is taken off its gain."
    yield from _by_actions(plan.selected, names)

    if simple != _UNKNOWN:
        gain = plan.gain_over_sequence
        more = f"{about.show(abs(gain))} {'more' if gain > 0 else 'less'} than"
        added = _added(plan.sequence_background_rise)
        beside = f" It would add {added} a year without any breach." if added else ""
        yield (
            f"Taking the best CSLS first would spend {money(plan.sequence_cost)} and leave "
            f"{simple}, which is {more if gain else 'as much as'} the plan{net}.{beside}"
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


def upkeep(plan: Plan) -> str:
    """To follow what is spent at the start."""
    if plan.annual_budget is not None:
        return f", and {money(plan.annual_cost)} of {money(plan.annual_budget)} a year"
    return f", and {money(plan.annual_cost)} a year" if plan.annual_cost else ""


def _limits(plan: Plan) -> str:
    budgets = "within the budget" if plan.annual_budget is None else "within both budgets"
    if plan.max_csls is None:
        return budgets
    free = "unforced " * any(each.forced for each in plan.selected)
    return f"{budgets}, with no {free}measure over {money(plan.max_csls)} a life,"


def _added(rise: AnnualLoss) -> str:
    lives = [f"{rate(rise.annual_life_loss)} deaths"] * bool(rise.annual_life_loss)
    return listed(lives + [f"{money(rise.annual_damage)} of damage"] * bool(rise.annual_damage))


def _by_actions(selected: Sequence[Selected], names: Mapping[str, str]) -> Iterator[str]:
    if forced := [each for each in selected if each.action]:
        measures = [f"{e.name} at {names.get(e.dam, e.dam)} ({e.action_status})" for e in forced]
        yield f"Actions force in these measures: {first_few(measures, _MOST_FORCED)}."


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
