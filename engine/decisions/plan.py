"""The combination at each dam that leaves the least risk in the portfolio within the budgets."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal

from engine.decisions import knapsack, two_budgets
from engine.decisions.appraisal import Appraisal, not_given, warnings_of
from engine.decisions.combinations import Combination, Forced, from_ticks, ticks
from engine.decisions.measures import Outcome, gain, measure
from engine.decisions.results import Plan, PlannedDam, Selected
from engine.decisions.sequence import greedy, total
from engine.decisions.sites import Rules, Site, sites_of
from engine.errors import DamriskError
from engine.figures import FIGURES, Figure
from engine.results import AnnualLoss
from engine.settings import Settings
from engine.wording import first_few

TIME_LIMIT = 60.0
LARGEST_BUDGET = 1e18

_DIGITS = 12
"""Risks are compared to this many digits, so that rounding never buys a dearer plan."""
_Item = tuple[int, int, int]
"""A combination's cost, annual cost and loss."""


class OverspentError(DamriskError):
    """The forced choices alone are over a budget."""


@dataclass(frozen=True)
class Request:
    budget: float
    objective: Figure = "annual_life_loss"
    forced: Mapping[str, Forced] = field(default_factory=dict)
    """By dam."""
    guidelines_first: bool = False
    """First make least the sum of risk over limit at the dams that stay above a guideline."""
    time_limit: float = TIME_LIMIT
    annual_budget: float | None = None
    max_csls: float | None = None

    def __post_init__(self) -> None:
        amounts = {
            "budget": self.budget,
            "annual budget": self.annual_budget,
            "greatest CSLS": self.max_csls,
        }
        for name, amount in amounts.items():
            if amount is not None and not 0 <= amount <= LARGEST_BUDGET:
                raise DamriskError(
                    f"The {name} must be from 0 to {LARGEST_BUDGET:g}, not {amount:,.15g}."
                )
        if not self.time_limit >= 0:
            raise DamriskError(f"The time limit must be 0 s or more, not {self.time_limit:g}.")


def best_plan(
    portfolio: Sequence[Appraisal],
    request: Request,
    settings: Settings,
    around: Callable[[Appraisal, Combination], Appraisal] = lambda appraisal, _chosen: appraisal,
) -> Plan:
    """At a dam with too many combinations, `around` evaluates the chosen one without each part."""
    rules = Rules(request.objective, request.max_csls, settings.discount_rate)
    sites = sites_of(portfolio, request.forced, rules)
    spare = _left_after_forced(sites, "cost", request.budget)
    annual_spare = math.inf
    if request.annual_budget is not None:
        annual_spare = _left_after_forced(sites, "annual_cost", request.annual_budget)

    risks, unit = _whole([[o.counted(request.objective) for o in s.outcomes] for s in sites])
    losses = _excess_first(sites, risks) if request.guidelines_first else risks
    solution = _solved(_items(sites, losses), request)
    chosen = [site.outcomes[pick] for site, pick in zip(sites, solution.picks, strict=True)]

    unexplored = [site for site in sites if _in_reach(site, spare)]
    optimal = solution.proven and not unexplored
    bound = solution.bound
    if unexplored or (request.guidelines_first and not optimal):
        bound = _hopeful_bound(sites, risks, request)

    simple = _by_best_csls(sites, request, settings, spare, annual_spare)
    pairs = list(zip(sites, chosen, strict=True))
    selected = tuple(each for pair in pairs for each in _selected(*pair, settings, around))
    least, out_of_reach, unsure = _least_budget(sites)
    choices = [(site.appraisal, site.affordable(spare, annual_spare)) for site in sites]
    return Plan(
        budget=request.budget,
        objective=request.objective,
        guidelines_first=request.guidelines_first,
        annual_budget=request.annual_budget,
        max_csls=request.max_csls,
        cost=from_ticks(sum(ticks(each.cost) for each in selected)),
        annual_cost=from_ticks(sum(ticks(each.annual_cost) for each in selected)),
        before=total(appraisal.today.risk for appraisal in portfolio),
        after=total(outcome.risk for outcome in chosen),
        background_rise=_background_rise(chosen),
        background_matters=any(
            each.added("annual_life_loss") or each.added(request.objective)
            for _, outcomes in choices
            for each in outcomes
        ),
        selected=selected,
        dams=tuple(_planned(site.appraisal, after) for site, after in pairs if after.alternatives),
        dams_above_before=sum(bool(appraisal.today.above) for appraisal in portfolio),
        dams_above_after=sum(bool(outcome.above) for outcome in chosen),
        dams_uncertain_before=sum(bool(appraisal.today.doubts) for appraisal in portfolio),
        uncertain=tuple(site.appraisal.dam for site, after in pairs if after.doubts),
        optimal=optimal,
        bound=None if optimal else float(bound * unit),
        sequence_cost=from_ticks(
            sum(each.menu.cost(o.alternatives) for each, o in zip(portfolio, simple, strict=True))
        ),
        sequence_background_rise=_background_rise(simple),
        sequence_after=total(outcome.risk for outcome in simple),
        least_budget=from_ticks(least),
        out_of_reach=out_of_reach,
        least_budget_uncertain=tuple(s.appraisal.dam for s in sites if _least_in_doubt(s)),
        unsure_choices=tuple(
            appraisal.dam
            for appraisal, outcomes in choices
            if len(outcomes) > 1
            and any(each.doubts or each.not_saved for each in (appraisal.today, *outcomes))
        ),
        not_given=not_given(choices),
        warnings=tuple(_unproven(solution.proven, unexplored, unsure)),
    )


def _left_after_forced(
    sites: Iterable[Site], kind: Literal["cost", "annual_cost"], budget: float
) -> int:
    forced: dict[tuple[str, str], float] = {
        (site.appraisal.dam, key): getattr(offer.price, kind)
        for site in sites
        for key, offer in site.appraisal.menu.offers.items()
        if key in site.start
    }
    committed = sum(map(ticks, forced.values()))
    if committed <= ticks(budget):
        return ticks(budget) - committed
    parts = [f"{dam}:{key} {cost:,.15g}" for (dam, key), cost in forced.items() if cost]
    yearly, name = ("", "budget") if kind == "cost" else (" a year", "annual budget")
    raise OverspentError(
        f"What is forced in, with what it requires, costs {from_ticks(committed):,.15g}{yearly} "
        f"({first_few(parts, 20)}). That is over the {name} of {budget:,.15g}. "
        f"Raise the {name}, or force less in."
    )


def _items(sites: Sequence[Site], losses: Sequence[Sequence[int]]) -> list[list[_Item]]:
    return [
        list(zip(site.costs, site.annual_costs, row, strict=True))
        for site, row in zip(sites, losses, strict=True)
    ]


def _solved(groups: Sequence[Sequence[_Item]], request: Request) -> knapsack.Solution:
    budget, seconds = ticks(request.budget), request.time_limit
    if request.annual_budget is not None:
        return two_budgets.solve(groups, (budget, ticks(request.annual_budget)), seconds)
    return knapsack.solve([[(c, loss) for c, _, loss in g] for g in groups], budget, seconds)


def _by_best_csls(
    sites: Sequence[Site], request: Request, settings: Settings, spare: int, annual_spare: float
) -> list[Outcome]:
    """What the sequence would build within the same limits."""

    def allowed(place: int, built: Combination) -> bool:
        return built not in sites[place].barred

    portfolio = [site.appraisal for site in sites]
    built = {site.appraisal.dam: site.start for site in sites}
    steps = greedy(portfolio, "csls", settings, request.forced, spare, annual_spare, allowed)
    built |= {appraisal.dam: pick.built for appraisal, pick in steps}
    return [each.evaluated[built[each.dam]] for each in portfolio]


def _background_rise(outcomes: Sequence[Outcome]) -> AnnualLoss:
    return AnnualLoss(*(math.fsum(o.added(figure) for o in outcomes) for figure in FIGURES[1:]))


def _whole(figures: Sequence[Sequence[float]]) -> tuple[list[list[int]], Decimal]:
    """The figures as whole multiples of one unit, however many decades they span."""
    split = [
        [f"{value:.{_DIGITS - 1}e}".replace(".", "").split("e") for value in row] for row in figures
    ]
    lowest = min((int(power) for row in split for _, power in row), default=0)
    whole = [[int(digits) * 10 ** (int(power) - lowest) for digits, power in row] for row in split]
    return whole, Decimal(1).scaleb(lowest - _DIGITS + 1)


def _excess_first(sites: Sequence[Site], risks: Sequence[Sequence[int]]) -> list[list[int]]:
    """Losses in which any change of the excess over the guidelines outweighs all the risk."""
    excess, _ = _whole([[o.worst_ratio if o.above else 0.0 for o in s.outcomes] for s in sites])
    weight = sum(map(max, risks)) + 1
    return [
        [over * weight + risk for over, risk in zip(*rows, strict=True)]
        for rows in zip(excess, risks, strict=True)
    ]


def _in_reach(site: Site, spare: int) -> bool:
    """Whether the money left after the forced choices could buy a combination not evaluated."""
    cost = site.appraisal.unexplored_cost
    return cost is not None and cost - min(site.costs) <= spare


def _hopeful_bound(sites: Sequence[Site], risks: Sequence[Sequence[int]], request: Request) -> int:
    """The least risk, if the cheapest combination not evaluated were to leave none at its dam."""
    groups = _items(sites, risks)
    for site, group in zip(sites, groups, strict=True):
        if site.appraisal.unexplored_cost is not None:
            group.append((site.appraisal.unexplored_cost, min(site.annual_costs), 0))
    return _solved(groups, request).bound


def _least_budget(sites: Iterable[Site]) -> tuple[int, tuple[str, ...], list[Site]]:
    """The amount, the dams that it leaves above, and the sites where either might be improved."""
    amount, out_of_reach, unsure = 0, [], []
    for site in sites:
        below = [
            c for c, outcome in zip(site.costs, site.outcomes, strict=True) if not outcome.above
        ]
        amount += min(below or site.costs)
        if not below:
            out_of_reach.append(site.appraisal.dam)
        unexplored = site.appraisal.unexplored_cost
        if unexplored is not None and unexplored < min(below, default=math.inf):
            unsure.append(site)
    return amount, tuple(out_of_reach), unsure


def _least_in_doubt(site: Site) -> bool:
    """Whether the least that brings the dam below could be more, or less."""
    priced = list(zip(site.costs, site.outcomes, strict=True))
    maybe = [cost for cost, outcome in priced if not outcome.above or outcome.doubts]
    surely = [cost for cost, outcome in priced if not outcome.above and not outcome.doubts]
    return min(maybe, default=None) != min(surely, default=None)


def _unproven(proven: bool, unexplored: Iterable[Site], unsure: Iterable[Site]) -> Iterator[str]:
    if not proven:
        yield (
            "The solver reached its limit of time or memory before it proved this plan the best. "
            "A longer time limit may improve or prove it."
        )
    for appraisal in (site.appraisal for site in unexplored):
        yield (
            f'dam "{appraisal.dam}" has too many combinations of its {len(appraisal.menu.offers)} '
            "alternatives to evaluate them all. The plan chooses among "
            f"{len(appraisal.outcomes):,}, so a better one may exist. Force some alternatives in "
            "or out to narrow them down."
        )
    for site in unsure:
        yield (
            f'dam "{site.appraisal.dam}": a combination that was not evaluated may bring it below '
            "the guidelines, or do so for less, so the least budget is not proven."
        )


def _selected(
    site: Site,
    outcome: Outcome,
    settings: Settings,
    around: Callable[[Appraisal, Combination], Appraisal],
) -> Iterator[Selected]:
    menu, built = site.appraisal.menu, frozenset(outcome.alternatives)
    rests = {key: menu.rest(built, key) for key in outcome.alternatives}
    known = site.appraisal.evaluated
    if not all(rest in known for rest in rests.values()):
        known = around(site.appraisal, built).evaluated | known
    for key, rest in rests.items():
        offer, before = menu.offers[key], known.get(rest)
        own = before and measure(menu.prices(built - rest), before, outcome, settings)
        yield Selected(
            dam=site.appraisal.dam,
            dam_name=site.appraisal.name,
            alternative=key,
            name=offer.name,
            cost=offer.price.cost,
            annual_cost=offer.price.annual_cost,
            forced=key in site.start,
            gain=own.gain if own else None,
            damage_gain=own.damage_gain if own else None,
            afp_gain=gain(before, outcome, "afp") if before else None,
            csls=own.csls if own else None,
            required_by=menu.ordered(built - rest - {key}),
            could_be_lower=own.could_be_lower if own else (),
            could_be_higher=own.could_be_higher if own else (),
        )


def _planned(appraisal: Appraisal, after: Outcome) -> PlannedDam:
    return PlannedDam(
        dam=appraisal.dam,
        dam_name=appraisal.name,
        alternatives=after.alternatives,
        cost=from_ticks(appraisal.menu.cost(after.alternatives)),
        before=appraisal.today.risk,
        after=after.risk,
        above_before=appraisal.today.above,
        above_after=after.above,
        doubts_before=appraisal.today.doubts,
        doubts_after=after.doubts,
        warnings=warnings_of(after),
    )
