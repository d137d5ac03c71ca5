"""Which of a dam's alternatives can be built together, and what they cost."""

import heapq
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property, lru_cache

from engine.decisions.measures import Price
from engine.errors import InputError, Problem, did_you_mean
from engine.model.changes import exclusions, package
from engine.model.dam import Dam
from engine.wording import listed

Combination = frozenset[str]
NOTHING: Combination = frozenset()

_MONEY_DECIMALS = 6


@lru_cache(maxsize=4096)
def ticks(money: float) -> int:
    """Money in whole millionths, so that 0.1 and 0.2 fit a budget of 0.3."""
    return round(Decimal(str(money)).scaleb(_MONEY_DECIMALS))


def from_ticks(amount: int) -> float:
    return float(Decimal(amount).scaleb(-_MONEY_DECIMALS))


@dataclass(frozen=True)
class Forced:
    """The alternatives of one dam that must be built, and those that must not."""

    into: tuple[str, ...] = ()
    out: tuple[str, ...] = ()


FREE = Forced()


@dataclass(frozen=True)
class Offer:
    name: str
    price: Price
    package: tuple[str, ...]
    """The alternative, with all that it requires, directly or not."""
    excludes: tuple[str, ...]


@dataclass(frozen=True)
class Menu:
    """A dam's alternatives, and the rules that tie them."""

    dam: str
    offers: dict[str, Offer]
    invalid: tuple[tuple[str, ...], ...] = ()
    """Each set, of one or more, with which the model proved impossible to evaluate."""

    @cached_property
    def _ticks(self) -> dict[str, int]:
        return {key: ticks(offer.price.cost) for key, offer in self.offers.items()}

    def ordered(self, combination: Combination) -> tuple[str, ...]:
        return tuple(key for key in self.offers if key in combination)

    def prices(self, combination: Combination) -> list[Price]:
        return [self.offers[key].price for key in self.ordered(combination)]

    def cost(self, combination: Iterable[str]) -> int:
        """Capital cost, in `ticks`."""
        return sum(self._ticks[key] for key in combination)

    def annual_cost(self, combination: Iterable[str]) -> int:
        """In `ticks`."""
        return sum(ticks(self.offers[key].price.annual_cost) for key in combination)

    def clash(self, combination: Combination) -> tuple[str, ...] | None:
        """Some of them that cannot be built together, if any."""
        for key in self.ordered(combination):
            for other in self.offers[key].excludes:
                if other in combination:
                    return key, other
        return next((each for each in self.invalid if combination.issuperset(each)), None)

    def rest(self, combination: Combination, key: str) -> Combination:
        """What stands without this alternative, and so without those that require it."""
        return frozenset(other for other in combination if key not in self.offers[other].package)

    def without(self, combination: Combination) -> "Menu":
        """In which nothing that holds this combination is feasible."""
        packages = {key: self.offers[key].package for key in self.ordered(combination)}
        required = {
            other for key, own in packages.items() for other in own if key not in packages[other]
        }
        return replace(self, invalid=(*self.invalid, self.ordered(combination - required)))

    def additions(self, built: Combination, forced: Forced) -> Iterator[tuple[str, Combination]]:
        """Each alternative that can be added, and the combination once its package is."""
        for key, offer in self.offers.items():
            grown = built.union(offer.package)
            if key not in built and grown.isdisjoint(forced.out) and not self.clash(grown):
                yield key, grown

    def moves(self, built: Combination, forced: Forced) -> Iterator[tuple[str, Combination]]:
        """The `additions`, and those that take the place of what they exclude."""
        start = NOTHING.union(*(self.offers[key].package for key in forced.into))
        for key, offer in self.offers.items():
            if key not in built and set(offer.package).isdisjoint(forced.out):
                ways = self._mended(built.union(offer.package), start.union(offer.package))
                yield from ((key, each) for each in dict.fromkeys(ways))

    def _mended(self, combination: Combination, kept: Combination) -> Iterator[Combination]:
        if not (clash := self.clash(combination)):
            yield combination
        for key in clash or ():
            if key not in kept:
                yield from self._mended(self.rest(combination, key), kept)

    def cheapest_first(self, forced: Forced) -> Iterator[Combination]:
        """Every feasible combination that honours the forced choices."""
        start = self.start(forced)
        seen = {start}
        waiting = [(self.cost(start), len(start), 0, start)]
        while waiting:
            *_, built = heapq.heappop(waiting)
            yield built
            for _key, grown in self.additions(built, forced):
                if grown not in seen:
                    seen.add(grown)
                    heapq.heappush(waiting, (self.cost(grown), len(grown), len(seen), grown))

    def start(self, forced: Forced) -> Combination:
        """What is forced in, with all that it requires. Refuses choices that cannot be met."""
        if unknown := [key for key in (*forced.into, *forced.out) if key not in self.offers]:
            raise InputError(map(self._unknown, unknown))
        built = NOTHING.union(*(self.offers[key].package for key in forced.into))
        causes = [
            f'"{key}" is forced both in and out'
            if key == banned
            else f'"{key}" is forced in, but requires "{banned}", which is forced out'
            for key in forced.into
            for banned in forced.out
            if banned in self.offers[key].package
        ]
        if clash := self.clash(built):
            causes.append(f"the forced choices need {self.in_words(clash)}")
        if causes:
            raise InputError(
                Problem(f'dam "{self.dam}": {cause}. Drop one of these choices.')
                for cause in causes
            )
        return built

    def in_words(self, clash: tuple[str, ...]) -> str:
        names = listed(f'"{key}"' for key in clash)
        if len(clash) == 1:
            return f"{names}, with which the model is not valid"
        why = "are not valid together" if clash in self.invalid else "exclude each other"
        return f"{'both' if len(clash) == 2 else 'all of'} {names}, which {why}"

    def _unknown(self, key: str) -> Problem:
        known = ", ".join(self.offers) or "none"
        hint = did_you_mean(key, self.offers) or f" Its alternatives are: {known}."
        return Problem(f'dam "{self.dam}" has no alternative "{key}".{hint}')


def menu_of(dam: Dam) -> Menu:
    """Of a model that has passed its checks, so that each package can be built."""
    excluded = exclusions(dam)
    offers = {
        key: Offer(
            name=alternative.name or key,
            price=Price(alternative.cost, alternative.annual_cost, alternative.life),
            package=package(dam, key),
            excludes=tuple(other for other in dam.alternatives if {key, other} in excluded),
        )
        for key, alternative in dam.alternatives.items()
    }
    return Menu(dam.id, offers)
