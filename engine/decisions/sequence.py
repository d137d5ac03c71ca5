"""The best step first, again and again, with each dam measured anew after a step at it."""

import heapq
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction

from engine.decisions.appraisal import Appraisal, Pick, picks, warnings_of
from engine.decisions.combinations import FREE, NOTHING, Combination, Forced, from_ticks
from engine.decisions.results import FixSequence, Indicator, SequenceStep
from engine.figures import Risk, values_of
from engine.settings import Settings


def total(risks: Iterable[Risk]) -> Risk:
    return Risk(*map(math.fsum, zip(*map(values_of, risks), strict=True)))


def greedy(
    portfolio: Sequence[Appraisal],
    indicator: Indicator,
    settings: Settings,
    forced: Mapping[str, Forced],
    budget: float = math.inf,
    annual_budget: float = math.inf,
    allowed: Callable[[int, Combination], bool] = lambda _place, _built: True,
) -> Iterator[tuple[Appraisal, Pick]]:
    """Each step after the forced choices, passing over what the budgets (in ticks) cannot pay,
    and what is not `allowed` at the dam in that place of the portfolio."""
    rules = [forced.get(appraisal.dam, FREE) for appraisal in portfolio]
    built = [appraisal.menu.start(rule) for appraisal, rule in zip(portfolio, rules, strict=True)]
    waiting: list[tuple[float, float, int, Pick]] = []

    def fits(pick: Pick) -> bool:
        return pick.cost <= budget and pick.annual_cost <= annual_budget

    def offer(index: int) -> None:
        menu, outcome = portfolio[index].menu, portfolio[index].evaluated.get
        for pick in picks(menu, outcome, built[index], rules[index], indicator, settings):
            if fits(pick) and allowed(index, pick.built):
                heapq.heappush(waiting, (pick.merit, -pick.measures.annual_benefit, index, pick))
                return

    for index in range(len(portfolio)):
        offer(index)
    while waiting:
        *_, index, pick = heapq.heappop(waiting)
        if fits(pick):
            budget -= pick.cost
            annual_budget -= pick.annual_cost
            built[index] = pick.built
            yield portfolio[index], pick
        offer(index)


def sequence(
    portfolio: Sequence[Appraisal], indicator: Indicator, settings: Settings
) -> FixSequence:
    before = total(appraisal.today.risk for appraisal in portfolio)
    above = above_before = sum(bool(appraisal.today.above) for appraisal in portfolio)
    uncertain = uncertain_before = sum(bool(appraisal.today.doubts) for appraisal in portfolio)
    # Exact, because what remains at the end may be 1e-18 of what there was.
    figures = [values_of(appraisal.today.risk) for appraisal in portfolio]
    remaining = [sum(map(Fraction, column), Fraction()) for column in zip(*figures, strict=True)]
    built = {appraisal.dam: NOTHING for appraisal in portfolio}
    spent, steps = 0, []
    for appraisal, pick in greedy(portfolio, indicator, settings, {}):
        old, new = appraisal.evaluated[built[appraisal.dam]], appraisal.evaluated[pick.built]
        changes = zip(remaining, values_of(old.risk), values_of(new.risk), strict=True)
        remaining = [left - Fraction(was) + Fraction(now) for left, was, now in changes]
        above += bool(new.above) - bool(old.above)
        uncertain += bool(new.doubts) - bool(old.doubts)
        spent += pick.cost
        steps.append(
            SequenceStep(
                dam=appraisal.dam,
                dam_name=appraisal.name,
                alternative=pick.alternative,
                name=appraisal.menu.offers[pick.alternative].name,
                includes=appraisal.menu.ordered(
                    pick.built - built[appraisal.dam] - {pick.alternative}
                ),
                replaces=appraisal.menu.ordered(built[appraisal.dam] - pick.built),
                measures=pick.measures,
                cumulative_cost=from_ticks(spent),
                remaining=Risk(*map(float, remaining)),
                dams_above=above,
                dams_uncertain=uncertain,
                doubts=new.doubts,
                warnings=warnings_of(new),
            )
        )
        built[appraisal.dam] = pick.built
    return FixSequence(indicator, before, above_before, uncertain_before, tuple(steps))
