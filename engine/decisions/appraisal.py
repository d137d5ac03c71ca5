"""A dam's evaluated combinations: all that a ranking, a sequence or a plan needs to know of it."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from engine.decisions.combinations import FREE, NOTHING, Combination, Forced, Menu
from engine.decisions.measures import Outcome, measure, merit, unknown_savings
from engine.decisions.results import Indicator, Measures, RankedAlternative
from engine.settings import Settings
from engine.wording import listed


@dataclass(frozen=True)
class Appraisal:
    """Made by `appraise`."""

    name: str
    menu: Menu
    outcomes: tuple[Outcome, ...]
    """The dam as it is comes first."""
    raises: dict[str, tuple[str, ...]]
    """For each alternative, the risks that its package raises."""
    aimed: bool
    """Whether there were too many combinations, so that these serve only the `Aim`."""
    unexplored_cost: int | None
    """In ticks, the least cost of an allowed combination that was not evaluated, if any."""
    warnings: tuple[str, ...]
    faults: tuple[str, ...]
    """Why each of the menu's `invalid` sets is left out."""

    @property
    def dam(self) -> str:
        return self.menu.dam

    @property
    def today(self) -> Outcome:
        return self.outcomes[0]

    @cached_property
    def evaluated(self) -> dict[Combination, Outcome]:
        return {frozenset(outcome.alternatives): outcome for outcome in self.outcomes}

    def paid_for(self, built: Combination) -> "Appraisal":
        """With no capital cost for these alternatives, which the `Aim` must have forced in."""
        offers = {
            key: replace(offer, price=replace(offer.price, cost=0.0)) if key in built else offer
            for key, offer in self.menu.offers.items()
        }
        unexplored = self.unexplored_cost and self.unexplored_cost - self.menu.cost(built)
        return replace(self, menu=replace(self.menu, offers=offers), unexplored_cost=unexplored)


def said_with(alternatives: Sequence[str], warning: str) -> str:
    built = listed([f'"{key}"' for key in alternatives])
    return f"with {built}: {warning}" if built else warning


def warnings_of(outcome: Outcome) -> tuple[str, ...]:
    """What whoever counts on this outcome must know."""
    sentences = dict.fromkeys((*outcome.not_saved, *outcome.doubts))
    return tuple(said_with(outcome.alternatives, each) for each in sentences)


def not_given(choices: Iterable[tuple[Appraisal, Iterable[Outcome]]]) -> dict[str, tuple[str, ...]]:
    """For each loss, the dams at which what these outcomes save of it is not all known."""
    dams: dict[str, dict[str, None]] = {}
    for appraisal, outcomes in choices:
        for outcome in outcomes:
            for loss in unknown_savings(appraisal.today, outcome):
                dams.setdefault(loss, {})[appraisal.dam] = None
    return {loss: tuple(each) for loss, each in dams.items()}


@dataclass(frozen=True)
class Pick:
    """One more alternative at a dam, perhaps in the place of others."""

    merit: float
    alternative: str
    built: Combination
    """All that stands at the dam afterwards."""
    cost: int
    annual_cost: int
    measures: Measures


def picks(
    menu: Menu,
    outcome: Callable[[Combination], Outcome | None],
    built: Combination,
    forced: Forced,
    indicator: Indicator,
    settings: Settings,
) -> list[Pick]:
    """The next steps that gain something, best first, each measured against what is built."""
    found = []
    before = outcome(built)
    for key, grown in menu.moves(built, forced):
        if before and (after := outcome(grown)):
            unbuilt = (-price for price in menu.prices(built - grown))
            measures = measure([*menu.prices(grown - built), *unbuilt], before, after, settings)
            if (score := merit(measures, indicator)) < math.inf:
                cost = menu.cost(grown) - menu.cost(built)
                annual_cost = menu.annual_cost(grown) - menu.annual_cost(built)
                found.append(Pick(score, key, grown, cost, annual_cost, measures))
    return sorted(found, key=lambda pick: (pick.merit, -pick.measures.annual_benefit))


def rank_alternatives(
    portfolio: Iterable[Appraisal], indicator: Indicator, settings: Settings
) -> list[RankedAlternative]:
    """Best first. Those for which the indicator is undefined come last, by benefit-cost ratio."""
    return sorted(
        (row for appraisal in portfolio for row in _rows(appraisal, settings)),
        key=lambda row: (
            merit(row.measures, indicator),
            merit(row.measures, "benefit_cost"),
            -row.measures.annual_benefit,
        ),
    )


def _rows(appraisal: Appraisal, settings: Settings) -> Iterator[RankedAlternative]:
    menu, today = appraisal.menu, appraisal.today
    for key, package in menu.additions(NOTHING, FREE):
        after = appraisal.evaluated[package]
        yield RankedAlternative(
            dam=appraisal.dam,
            dam_name=appraisal.name,
            alternative=key,
            name=menu.offers[key].name,
            includes=menu.ordered(package - {key}),
            before=today.risk,
            after=after.risk,
            measures=measure(menu.prices(package), today, after, settings),
            above_before=today.above,
            above_after=after.above,
            doubts_before=today.doubts,
            doubts_after=after.doubts,
            raises=appraisal.raises[key],
        )
