"""The combination at each dam that leaves the least risk in the portfolio for a capital budget."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from engine.decisions.appraisal import Appraisal, not_given, warnings_of
from engine.decisions.combinations import FREE, Combination, Forced, from_ticks, ticks
from engine.decisions.knapsack import solve
from engine.decisions.measures import Outcome
from engine.decisions.results import Plan, PlannedDam, Selected
from engine.decisions.sequence import greedy, total
from engine.errors import DamriskError, InputError, Problem
from engine.figures import Figure
from engine.settings import Settings

TIME_LIMIT = 60.0
LARGEST_BUDGET = 1e18

_DIGITS = 12
"""Risks are compared to this many digits, so that rounding never buys a dearer plan."""


@dataclass(frozen=True)
class Request:
    budget: float
    objective: Figure = "annual_life_loss"
    forced: Mapping[str, Forced] = field(default_factory=dict)
    """By dam."""
    guidelines_first: bool = False
    """First make least the sum of risk over limit at the dams that stay above a guideline."""
    time_limit: float = TIME_LIMIT

    def __post_init__(self) -> None:
        if not 0 <= self.budget <= LARGEST_BUDGET:
            raise DamriskError(
                f"The budget must be from 0 to {LARGEST_BUDGET:g}, not {self.budget:,.15g}."
            )
        if not self.time_limit >= 0:
            raise DamriskError(f"The time limit must be 0 s or more, not {self.time_limit:g}.")


@dataclass(frozen=True)
class _Site:
    """A dam, with the outcomes that the forced choices allow and what each costs."""

    appraisal: Appraisal
    start: Combination
    outcomes: list[Outcome]
    costs: list[int]


def best_plan(portfolio: Sequence[Appraisal], request: Request, settings: Settings) -> Plan:
    sites = _sites(portfolio, request.forced, settings.discount_rate)
    budget = ticks(request.budget)
    committed = sum(site.appraisal.menu.cost(site.start) for site in sites)
    if committed > budget:
        raise _overspent(sites, committed, request.budget)

    risks, unit = _whole([[getattr(o.risk, request.objective) for o in s.outcomes] for s in sites])
    losses = _excess_first(sites, risks) if request.guidelines_first else risks
    groups = [list(zip(s.costs, row, strict=True)) for s, row in zip(sites, losses, strict=True)]
    solution = solve(groups, budget, request.time_limit)
    chosen = [site.outcomes[pick] for site, pick in zip(sites, solution.picks, strict=True)]

    unexplored = [site for site in sites if _in_reach(site, budget - committed)]
    optimal = solution.proven and not unexplored
    bound = solution.bound
    if unexplored or (request.guidelines_first and not optimal):
        bound = _hopeful_bound(sites, risks, budget, request.time_limit)

    simple = {site.appraisal.dam: site.start for site in sites}
    for appraisal, pick in greedy(portfolio, "csls", settings, request.forced, budget - committed):
        simple[appraisal.dam] = pick.built

    pairs = list(zip(sites, chosen, strict=True))
    selected = tuple(each for pair in pairs for each in _selected(*pair))
    least, out_of_reach, unsure = _least_budget(sites)
    choices = [(site.appraisal, _affordable(site, budget - committed)) for site in sites]
    return Plan(
        budget=request.budget,
        objective=request.objective,
        guidelines_first=request.guidelines_first,
        cost=from_ticks(sum(ticks(each.cost) for each in selected)),
        annual_cost=math.fsum(each.annual_cost for each in selected),
        before=total(appraisal.today.risk for appraisal in portfolio),
        after=total(outcome.risk for outcome in chosen),
        selected=selected,
        dams=tuple(_planned(site.appraisal, after) for site, after in pairs if after.alternatives),
        dams_above_before=sum(bool(appraisal.today.above) for appraisal in portfolio),
        dams_above_after=sum(bool(outcome.above) for outcome in chosen),
        dams_uncertain_before=sum(bool(appraisal.today.doubts) for appraisal in portfolio),
        uncertain=tuple(site.appraisal.dam for site, after in pairs if after.doubts),
        optimal=optimal,
        bound=None if optimal else float(bound * unit),
        sequence_cost=from_ticks(sum(each.menu.cost(simple[each.dam]) for each in portfolio)),
        sequence_after=total(each.evaluated[simple[each.dam]].risk for each in portfolio),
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


def _sites(
    portfolio: Iterable[Appraisal], forced: Mapping[str, Forced], rate: float
) -> list[_Site]:
    sites = []
    problems: list[Problem] = []
    for appraisal in portfolio:
        menu, rule = appraisal.menu, forced.get(appraisal.dam, FREE)
        try:
            start = menu.start(rule)
        except InputError as error:
            problems += error.problems
            continue
        yearly = {key: offer.price.annualized(rate) for key, offer in menu.offers.items()}
        # The solver takes the first of equals, which should be the cheapest to keep up.
        allowed = sorted(
            (sum(yearly[key] for key in outcome.alternatives), len(built), place)
            for place, (built, outcome) in enumerate(appraisal.evaluated.items())
            if start <= built and built.isdisjoint(rule.out)
        )
        outcomes = [appraisal.outcomes[place] for *_, place in allowed]
        sites.append(
            _Site(appraisal, start, outcomes, [menu.cost(o.alternatives) for o in outcomes])
        )
    if problems:
        raise InputError(problems)
    return sites


def _overspent(sites: Iterable[_Site], committed: int, budget: float) -> DamriskError:
    parts = ", ".join(
        f"{site.appraisal.dam}:{key} {offer.price.cost:,.15g}"
        for site in sites
        for key, offer in site.appraisal.menu.offers.items()
        if key in site.start
    )
    return DamriskError(
        f"What is forced in, with what it requires, costs {from_ticks(committed):,.15g} ({parts}). "
        f"That is over the budget of {budget:,.15g}. Raise the budget, or force less in."
    )


def _whole(figures: Sequence[Sequence[float]]) -> tuple[list[list[int]], Decimal]:
    """The figures as whole multiples of one unit, however many decades they span."""
    split = [
        [f"{value:.{_DIGITS - 1}e}".replace(".", "").split("e") for value in row] for row in figures
    ]
    lowest = min((int(power) for row in split for _, power in row), default=0)
    whole = [[int(digits) * 10 ** (int(power) - lowest) for digits, power in row] for row in split]
    return whole, Decimal(1).scaleb(lowest - _DIGITS + 1)


def _excess_first(sites: Sequence[_Site], risks: Sequence[Sequence[int]]) -> list[list[int]]:
    """Losses in which any change of the excess over the guidelines outweighs all the risk."""
    excess, _ = _whole([[o.worst_ratio if o.above else 0.0 for o in s.outcomes] for s in sites])
    weight = sum(map(max, risks)) + 1
    return [
        [over * weight + risk for over, risk in zip(*rows, strict=True)]
        for rows in zip(excess, risks, strict=True)
    ]


def _in_reach(site: _Site, spare: int) -> bool:
    """Whether the money left after the forced choices could buy a combination not evaluated."""
    cost = site.appraisal.unexplored_cost
    return cost is not None and cost - min(site.costs) <= spare


def _hopeful_bound(
    sites: Sequence[_Site], risks: Sequence[Sequence[int]], budget: int, seconds: float
) -> int:
    """The least risk, if the cheapest combination not evaluated were to leave none at its dam."""
    groups = [list(zip(s.costs, row, strict=True)) for s, row in zip(sites, risks, strict=True)]
    for site, group in zip(sites, groups, strict=True):
        if site.appraisal.unexplored_cost is not None:
            group.append((site.appraisal.unexplored_cost, 0))
    return solve(groups, budget, seconds).bound


def _least_budget(sites: Iterable[_Site]) -> tuple[int, tuple[str, ...], list[_Site]]:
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


def _least_in_doubt(site: _Site) -> bool:
    """Whether the least that brings the dam below could be more, or less."""
    priced = list(zip(site.costs, site.outcomes, strict=True))
    maybe = [cost for cost, outcome in priced if not outcome.above or outcome.doubts]
    surely = [cost for cost, outcome in priced if not outcome.above and not outcome.doubts]
    return min(maybe, default=None) != min(surely, default=None)


def _affordable(site: _Site, spare: int) -> list[Outcome]:
    most = min(site.costs) + spare
    return [o for cost, o in zip(site.costs, site.outcomes, strict=True) if cost <= most]


def _unproven(proven: bool, unexplored: Iterable[_Site], unsure: Iterable[_Site]) -> Iterator[str]:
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


def _selected(site: _Site, outcome: Outcome) -> Iterator[Selected]:
    for key in outcome.alternatives:
        offer = site.appraisal.menu.offers[key]
        yield Selected(
            dam=site.appraisal.dam,
            dam_name=site.appraisal.name,
            alternative=key,
            name=offer.name,
            cost=offer.price.cost,
            annual_cost=offer.price.annual_cost,
            forced=key in site.start,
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
