"""Value a dam's investigations together, so that a plan never pays twice for one finding."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from engine.decisions.combinations import Forced
from engine.decisions.information import ROUGH_ERROR, Estimate
from engine.decisions.prospects import Prospects
from engine.model.dam import Dam
from engine.uncertainty.findings import Finding
from engine.wording import quoted

MOST_SETS = 64
"""So many of a dam's sets are valued, beside each investigation alone and a greedy search."""
SET_ERROR = 0.03
"""The standard error of a set of several, as a share of its value."""
_SURE = 2.5
"""An investigation surely adds to a set if it adds so many standard errors."""
_SHARPER = (0.02, 0.014, 0.01, 0.007, 0.005, 0.003)
"""Until that is clear, the two values are refined to errors of these shares."""
_SLIGHT_LOSS = 0.02
"""But not where leaving it out could lose only this share of the set's value."""

Keys = frozenset[str]


@dataclass(frozen=True)
class ValuedSet:
    investigations: tuple[str, ...]
    per_year: Estimate
    eligible: bool
    """Whether it holds all that are forced in, and each of the others surely adds to it."""


@dataclass(frozen=True)
class ValuedSets:
    sets: tuple[ValuedSet, ...]
    years: float
    """A value a year times this is its present value."""
    complete: bool
    """Whether every set that could be the best for some budget is among them."""
    warnings: tuple[str, ...]


def value_sets(
    dam: Dam, prospects: Prospects, alone: dict[str, Estimate], forced: Forced
) -> ValuedSets:
    """`alone` holds the value of each investigation by itself."""
    return _Search(dam, prospects, alone, forced).result()


class _Search:
    """From the forced set upward. None of it depends on the budget."""

    def __init__(
        self, dam: Dam, prospects: Prospects, alone: dict[str, Estimate], forced: Forced
    ) -> None:
        self._dam, self._prospects = dam, prospects
        self._findings = {key: prospects.finding(key) for key in dam.investigations}
        self._by_finding = {self._findings[key]: value for key, value in alone.items()}
        self._values = {Keys(): Estimate()}
        self._start = Keys(forced.into)
        self._open = [k for k in dam.investigations if k not in (*forced.into, *forced.out)]
        self._unsure: dict[str, tuple[str, ...]] = {}

    def result(self) -> ValuedSets:
        into = self._ordered(self._start)
        for count in range(len(into)):
            self._value(Keys(into[: count + 1]))
        for key in self._open:
            self._value(self._start | {key})
        complete = self._explore()
        if not complete:
            self._greedily()
        eligible = set(filter(self._eligible, self._values))
        for keys in sorted(filter(None, self._values), key=len):  # some are now known better
            self._value(keys)
        sets = tuple(
            ValuedSet(self._ordered(keys), value, keys in eligible)
            for keys, value in self._values.items()
        )
        return ValuedSets(sets, self._prospects.years, complete, tuple(self._warnings()))

    def _explore(self) -> bool:
        """Value each set that could be the best, smallest first. False if there are too many."""
        level, left = [self._start | {key} for key in self._open], MOST_SETS
        while level:
            level.sort(key=self._net, reverse=True)
            grown = dict.fromkeys(
                keys | {key} for keys in level for key in self._open if key not in keys
            )
            level = []
            for keys in filter(self._could_be_best, grown):
                if not left:
                    return False
                self._value(keys)
                level.append(keys)
                left -= 1
        return True

    def _could_be_best(self, keys: Keys) -> bool:
        """If a set cannot beat a part of itself, then neither can any set that holds it."""
        parts = [keys - {key} for key in keys - self._start]
        if any(p not in self._values or self._finding(p) == self._finding(keys) for p in parts):
            return False
        best_part = max(self._net(part) for part in self._values if self._start <= part < keys)
        return self._most - self._cost(keys) > best_part

    def _greedily(self) -> None:
        """Add the investigation that gains most, for as long as any does."""
        chosen = max((keys for keys in self._values if keys >= self._start), key=self._net)
        while grown := [chosen | {key} for key in self._open if key not in chosen]:
            for keys in grown:
                self._value(keys)
            if self._net(best := max(grown, key=self._net)) <= self._net(chosen):
                return
            chosen = best

    def _value(self, keys: Keys) -> None:
        """Never less than that of a part."""
        own = self._estimate(keys)
        parts = (value.value for part, value in self._values.items() if part < keys)
        self._values[keys] = Estimate(max(own.value, *parts), own.error)

    def _estimate(self, keys: Keys) -> Estimate:
        finding = self._finding(keys)
        if finding not in self._by_finding:
            self._by_finding[finding] = self._worth(keys, SET_ERROR)
        return self._by_finding[finding]

    def _worth(self, keys: Keys, share: float) -> Estimate:
        return self._prospects.worth(self._finding(keys), self._cost(keys), share).per_year

    @cached_property
    def _most(self) -> float:
        """No set has a greater present value."""
        every = self._start.union(self._open)
        value = self._by_finding.get(self._finding(every)) or self._worth(every, ROUGH_ERROR)
        return (value.value + 3 * value.error) * self._prospects.years

    def _eligible(self, keys: Keys) -> bool:
        free = (key for key in self._ordered(keys - self._start) if keys - {key} in self._values)
        return keys >= self._start and all(self._surely_adds(key, keys - {key}) for key in free)

    def _surely_adds(self, key: str, others: Keys) -> bool:
        """Else an error of sampling in a great value could pay for a study that adds nothing."""
        pair = others | {key}, others
        if self._finding(pair[0]) == self._finding(others):
            return False
        cost = self._dam.investigations[key].cost / self._prospects.years
        added = _difference(*(self._values[keys] for keys in pair))
        slight = _SLIGHT_LOSS * self._values[pair[0]].value
        for share in _SHARPER if others else ():
            if added.value > _SURE * added.error or added.at_most - cost <= slight:
                break
            sharper = {keys: self._worth(keys, share) for keys in pair}
            added = _difference(*sharper.values())
            # One alone keeps the value that the ranking gives it.
            self._by_finding |= {self._finding(k): v for k, v in sharper.items() if len(k) > 1}
        sure = added.value > _SURE * added.error
        if not sure and (added.value > cost or added.at_most - cost > 2 * slight):
            self._unsure.setdefault(key, self._ordered(others))
        return sure

    def _warnings(self) -> Iterator[str]:
        for key, others in self._unsure.items():
            beside = f" beside {quoted('investigation', others)}" if others else ""
            yield (
                f'The trials could not tell whether "{key}" is worth its cost{beside}, so no plan '
                "pays for that. Run more, with --trials."
            )

    def _finding(self, keys: Keys) -> Finding:
        return sum((self._findings[key] for key in self._ordered(keys)), Finding())

    def _net(self, keys: Keys) -> float:
        return self._values[keys].value * self._prospects.years - self._cost(keys)

    def _cost(self, keys: Iterable[str]) -> float:
        return math.fsum(self._dam.investigations[key].cost for key in keys)

    def _ordered(self, keys: Keys) -> tuple[str, ...]:
        return tuple(key for key in self._dam.investigations if key in keys)


def _difference(more: Estimate, less: Estimate) -> Estimate:
    return Estimate(max(more.value - less.value, 0), math.hypot(more.error, less.error))
