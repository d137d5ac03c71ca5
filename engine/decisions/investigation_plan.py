"""The investigations with the greatest present value less cost that fit a budget.

Each dam offers its valued sets, and one is chosen at each: a multiple-choice knapsack problem.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from engine.decisions import knapsack
from engine.decisions.combinations import from_ticks, ticks
from engine.decisions.information import Estimate
from engine.decisions.investigation_results import (
    InvestigationProgram,
    PlannedInvestigation,
    RankedInvestigation,
)
from engine.decisions.investigation_sets import ValuedSet, ValuedSets
from engine.decisions.plan import LARGEST_BUDGET
from engine.errors import DamriskError
from engine.wording import first_few, listed, quoted

_SECONDS = 60.0


@dataclass(frozen=True)
class Binding:
    """Why an investigation is forced in: an action, or else the asker's own choice."""

    action: str | None = None
    status: str | None = None
    paid: bool = False


@dataclass(frozen=True)
class Offering:
    """What one dam offers a plan."""

    dam: str
    listed: dict[str, RankedInvestigation]
    valued: ValuedSets | None
    """None if the dam lists no alternatives."""
    forced: dict[str, Binding]

    @property
    def years(self) -> float:
        return self.valued.years if self.valued else 0.0

    def choices(self) -> list[ValuedSet]:
        if self.valued is None:
            return [ValuedSet(tuple(self.forced), Estimate(), eligible=True)]
        return [each for each in self.valued.sets if each.eligible]

    def price(self, key: str) -> float:
        paid = key in self.forced and self.forced[key].paid
        return 0.0 if paid else self.listed[key].cost or 0.0

    def item(self, choice: ValuedSet) -> tuple[int, int]:
        """Its cost, and its cost less its present value, in `ticks`."""
        cost = sum(ticks(self.price(key)) for key in choice.investigations)
        return cost, cost - ticks(choice.per_year.value * self.years)


def check_budget(budget: float) -> float:
    if not 0 <= budget <= LARGEST_BUDGET:
        raise DamriskError(f"The budget must be from 0 to {LARGEST_BUDGET:g}, not {budget:,.15g}.")
    return budget


def best_program(dams: Sequence[Offering], budget: float | None) -> InvestigationProgram:
    """With no budget, all that is worth its cost."""
    choices = [dam.choices() for dam in dams]
    groups = [list(map(dam.item, own)) for dam, own in zip(dams, choices, strict=True)]
    useful = sum(min(group, key=lambda item: item[::-1])[0] for group in groups)
    room = useful if budget is None else min(ticks(budget), useful)
    if (least := sum(min(group)[0] for group in groups)) > room:
        raise _over_budget(dams, from_ticks(least), from_ticks(room))
    solution = knapsack.solve(groups, room, _SECONDS)
    chosen = [
        (dam, own[pick]) for dam, own, pick in zip(dams, choices, solution.picks, strict=True)
    ]

    rows = sorted((row for each in chosen for row in _in_turn(*each)), key=lambda row: -row[0])
    selected, spent, worth = [], 0, 0.0
    for _, row in rows:
        spent, worth = spent + ticks(row.cost), worth + (row.present_value or 0)
        selected.append(
            replace(row, cumulative_cost=from_ticks(spent), cumulative_present_value=worth)
        )
    warnings = tuple(_unproven(dams, solution.proven))
    return InvestigationProgram(
        budget=budget,
        selected=tuple(selected),
        cost=from_ticks(spent),
        value_per_year=math.fsum(choice.per_year.value for _, choice in chosen),
        value_per_year_se=math.hypot(*(choice.per_year.error for _, choice in chosen)),
        present_value=worth,
        useful_budget=from_ticks(useful),
        all_known=all(
            row.value_per_year is not None and not row.not_given
            for dam in dams
            for row in dam.listed.values()
        ),
        optimal=not warnings,
        warnings=warnings,
    )


def _in_turn(dam: Offering, choice: ValuedSet) -> Iterator[tuple[float, PlannedInvestigation]]:
    """Each investigation with what it adds, after its priority among those of all dams."""
    steps = _steps(dam, choice)
    priority = math.inf
    for place, (key, added) in enumerate(steps):
        if key not in dam.forced:
            # One that pays only with the next ranks as the two do together.
            runs = (steps[place : end + 1] for end in range(place, len(steps)))
            priority = min(priority, max(_for_the_money(dam, run) for run in runs))
        row, cost, binding = dam.listed[key], dam.price(key), dam.forced.get(key, Binding())
        known = dam.valued is not None and (added > 0 or row.value_per_year is not None)
        yield (
            priority,
            PlannedInvestigation(
                dam=dam.dam,
                dam_name=row.dam_name,
                investigation=key,
                name=row.name,
                pfms=row.pfms,
                cost=cost,
                value_per_year=added if known else None,
                present_value=added * dam.years if known else None,
                net_value=added * dam.years - cost if known else None,
                cumulative_cost=0.0,
                cumulative_present_value=0.0,
                forced=key in dam.forced,
                action=binding.action,
                action_status=binding.status,
                reason=_reason(dam, steps, place),
            ),
        )


def _reason(dam: Offering, steps: Sequence[tuple[str, float]], place: int) -> str:
    """The investigation's own, unless it is in the plan for another."""
    row = dam.listed[key := steps[place][0]]
    if binding := dam.forced.get(key):
        return (
            f'Action "{binding.action}" is {binding.status}.'
            if binding.action
            else "It is forced in."
        )
    if (row.net_value or 0) > 0:
        return row.reason
    others = listed(f'"{dam.listed[other].name}"' for other, _ in steps if other != key)
    return f"It is worth its cost only together with {others}." if others else row.reason


def _steps(dam: Offering, choice: ValuedSet) -> list[tuple[str, float]]:
    """The set taken apart from its end: the last is the one that adds least for its cost."""
    if dam.valued is None:
        return [(key, 0.0) for key in choice.investigations]
    values = {each.investigations: each.per_year.value for each in dam.valued.sets}
    keys, steps = choice.investigations, list[tuple[str, float]]()
    while keys:
        free = [key for key in keys if key not in dam.forced] or keys[-1:]
        parts = {key: tuple(other for other in keys if other != key) for key in free}
        last = min(
            ((key, values[keys] - values[part]) for key, part in parts.items() if part in values),
            key=lambda step: _for_the_money(dam, [step]),
        )
        steps.insert(0, last)
        keys = parts[last[0]]
    return steps


def _for_the_money(dam: Offering, steps: Sequence[tuple[str, float]]) -> float:
    cost = math.fsum(dam.price(key) for key, _ in steps)
    return math.fsum(added for _, added in steps) * dam.years / cost if cost else math.inf


def _unproven(dams: Sequence[Offering], solved: bool) -> Iterator[str]:
    if crowded := [dam.dam for dam in dams if dam.valued and not dam.valued.complete]:
        yield (
            f"At {quoted('dam', crowded)} there are too many sets of investigations to value them "
            "all, so a better plan may exist. Force some in or out to narrow the search."
        )
    if not solved:
        yield f"The plan is the best that was found in {_SECONDS:g} s, and is not proven the best."


def _over_budget(dams: Sequence[Offering], least: float, budget: float) -> DamriskError:
    owed = [(dam, key) for dam in dams for key in dam.forced if dam.price(key)]
    names = first_few([f"{dam.dam}:{key}" for dam, key in owed], 10)
    by_actions = any(dam.forced[key].action for dam, key in owed)
    remedy = (
        "give --ignore-actions to set aside those that actions fund"
        if by_actions
        else "force fewer"
    )
    return DamriskError(
        f"The investigations that are forced in ({names}) cost {least:,.15g}, which is over the "
        f"budget of {budget:,.15g}. Raise the budget, or {remedy}."
    )
