"""The combinations among which a plan may choose at each dam.

Each measure is judged given the rest of its dam's combination: against what would stand without
it. Those that require it would go too, so they are judged with it, and an access road is not
refused for saving nobody. What is forced in is never judged.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from engine.decisions.appraisal import Appraisal
from engine.decisions.combinations import FREE, Combination, Forced
from engine.decisions.measures import Outcome, gain, harms
from engine.errors import InputError, Problem
from engine.figures import Figure

_ROUNDING = 1e-12


@dataclass(frozen=True)
class Rules:
    """No measure may add more life loss without a breach than it saves, nor more of the
    objective, nor cost over `max_csls` for each life."""

    objective: Figure
    max_csls: float | None
    discount_rate: float


@dataclass(frozen=True)
class Site:
    """A dam, with the outcomes that a plan may choose and what each costs, in ticks."""

    appraisal: Appraisal
    start: Combination
    """What is forced in, with what that requires."""
    outcomes: list[Outcome]
    costs: list[int]
    annual_costs: list[int]
    barred: dict[Combination, Outcome]
    """Those that honour the forced choices, but break a rule."""

    def affordable(self, spare: int, annual_spare: float) -> list[Outcome]:
        """With the barred ones, since what a model leaves open may be what bars them."""
        menu = self.appraisal.menu
        most, annual_most = min(self.costs) + spare, min(self.annual_costs) + annual_spare
        return [
            each
            for each in (*self.outcomes, *self.barred.values())
            if menu.cost(each.alternatives) <= most
            and (annual_most == math.inf or menu.annual_cost(each.alternatives) <= annual_most)
        ]


def sites_of(
    portfolio: Iterable[Appraisal], forced: Mapping[str, Forced], rules: Rules
) -> list[Site]:
    """Refuses forced choices that cannot be met."""
    sites = []
    problems: list[Problem] = []
    for appraisal in portfolio:
        try:
            sites.append(_site(appraisal, forced.get(appraisal.dam, FREE), rules))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(problems)
    return sites


def _site(appraisal: Appraisal, forced: Forced, rules: Rules) -> Site:
    menu, evaluated = appraisal.menu, appraisal.evaluated
    start = menu.start(forced)
    yearly = {key: each.price.annualized(rules.discount_rate) for key, each in menu.offers.items()}
    raised = [
        figure
        for figure in dict.fromkeys(("annual_life_loss", rules.objective))
        if any(outcome.added(figure) for outcome in appraisal.outcomes)
    ]

    def breaks_a_rule(built: Combination) -> bool:
        after = evaluated[built]
        if any(harms(evaluated[start], after, figure) for figure in raised):
            return True
        for key in built - start:
            rest = menu.rest(built, key)
            before = evaluated.get(rest)  # one that cannot be judged is not bought
            if not before or any(harms(before, after, figure) for figure in raised):
                return True
            if rules.max_csls is not None:
                cost = math.fsum(yearly[each] for each in built - rest)
                if cost > rules.max_csls * gain(before, after) * (1 + _ROUNDING):
                    return True
        return False

    possible = [built for built in evaluated if start <= built and built.isdisjoint(forced.out)]
    judged = possible if raised or rules.max_csls is not None else ()
    barred = {built: evaluated[built] for built in judged if breaks_a_rule(built)}
    # The solver takes the first of equals, which should be the cheapest to keep up.
    outcomes = sorted(
        (evaluated[built] for built in possible if built not in barred),
        key=lambda each: (sum(yearly[key] for key in each.alternatives), len(each.alternatives)),
    )
    costs = [menu.cost(each.alternatives) for each in outcomes]
    annual_costs = [menu.annual_cost(each.alternatives) for each in outcomes]
    return Site(appraisal, start, outcomes, costs, annual_costs, barred)
