"""Other cuts of a continuous step, which show how much its own cut could be missing."""

from dataclasses import dataclass, replace
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from engine.formulas.scales import blend
from engine.terms import Array, Span, known, lift
from engine.trees.loads.hazard import Hazard, spaced
from engine.trees.loads.partitions import Cut, Cutting, Panels, cut_by, interval_chances, own_cut
from engine.trees.reader import Reader

_ROUGHLY = 12
_CLOSELY = 200
"""The slices of a curve that goes on past its step's range: for a first look, and for its size."""
_MOST_TURNS = 12


def _with_turns(hazard: Hazard, arguments: Array, turns: Array) -> Array:
    """Arguments in order of load, with one more for each of these loads that lies between them."""
    if not len(turns):
        return arguments
    more = hazard.arguments_at(turns, arguments[[0, -1]])
    shape = np.broadcast_shapes(arguments.shape[1:], more.shape[1:])
    both = [np.broadcast_to(each, (len(each), *shape)) for each in (arguments, more)]
    return np.sort(np.concatenate(both), axis=0)[:: -1 if hazard.by_aep else 1]


@dataclass(frozen=True)
class Finer:
    """Each of a step's given intervals in slices, with an edge at each turn of a response too."""

    slices: int
    turns: Array

    def __call__(self, hazard: Hazard) -> Cut:
        given = known(hazard.given_edges())
        even = np.arange(self.slices) / self.slices
        arguments = spaced("z" if hazard.by_aep else "log", given, even)
        arguments = _with_turns(hazard, arguments, self.turns)
        loads, aeps = map(known, hazard.points(arguments, len(arguments)))
        middles = np.concatenate([loads[:1], (loads[:-1] + loads[1:]) / 2, loads[-1:]])
        return Cut(len(middles), loads, interval_chances(aeps), middles)


@dataclass(frozen=True)
class SameRange:
    """A step's cut, over the range that it has for another reader."""

    cut: Cutting | None
    reader: Reader

    def __call__(self, hazard: Hazard) -> Cut:
        return cut_by(replace(hazard, range_of=replace(hazard, reader=self.reader)), self.cut)


class _Branches(NamedTuple):
    chances: Array
    loads: Array


@dataclass(frozen=True)
class OpenEnd:
    """One of the two open-ended intervals of a step, which the step takes at the load of its edge.

    Its probability may be spread along the curve, where that goes on past the step's range. What
    is left at the end of the curve could lie at any of the `guesses`.
    """

    rare: bool
    guesses: Array
    """Loads ever farther out. The first stands for the end of the curve itself."""
    goes_on: bool
    """Whether the step has a range of its own, so that its curve may reach farther."""
    turns: Array
    """The loads beyond this end at which a response turns."""

    @staticmethod
    def of(loads: Span, turns: Array, *, rare: bool, goes_on: bool) -> "OpenEnd":
        """The guesses lie near the end of these loads, at and between the turns, and past them."""
        low, high = loads
        edge, outward = (high, 1) if rare else (low, -1)
        width = high - low or abs(edge) or 1
        away = np.sort(outward * (turns - edge))
        away = away[away > 0]
        if len(away) > _MOST_TURNS:
            away = away[np.linspace(0, len(away) - 1, _MOST_TURNS, dtype=int)]
        near, past = (
            width * np.array([0.02, 0.1, 0.3]),
            away.max(initial=0) + width * np.array([0.1, 1]),
        )
        found = edge + outward * np.unique(
            np.concatenate([near, away, (away[1:] + away[:-1]) / 2, past])
        )
        if low >= 0:  # then the load is no depth over a crest, and may well be unable to pass 0
            found = np.maximum(found, low / 100)
        return OpenEnd(rare, np.append(-outward * np.inf, found), goes_on, edge + outward * away)

    @property
    def first_guess(self) -> int:
        """Its place among this end's branches of `EveryGuess`."""
        return 1 + (_ROUGHLY + len(self.turns) if self.goes_on else 0)

    def as_it_is(self, cut: Cut) -> _Branches:
        place = [-1 if self.rare else 0]
        return _Branches(known(cut.chances)[place], known(cut.loads)[place])

    def along_curve(self, hazard: Hazard, cut: Cut, count: int) -> tuple[_Branches, _Branches]:
        """Slices of the rest of the curve, and what is left beyond them at each guess."""
        tail = self.as_it_is(cut)
        slices, left = _Branches(tail.chances[:0], tail.loads[:0]), tail
        if self.goes_on:
            slices, left = self._onward(hazard, tail, count)
        guesses = self.guesses[:, np.newaxis, np.newaxis]
        loads = (np.maximum if self.rare else np.minimum)(left.loads, guesses)
        return slices, _Branches(left.chances.repeat(len(guesses), axis=0), loads)

    def _onward(self, hazard: Hazard, tail: _Branches, count: int) -> tuple[_Branches, _Branches]:
        place, order = (-1, 1) if self.rare else (0, -1)
        start = known(hazard.ends)[place]
        farthest = np.maximum if self.rare != hazard.by_aep else np.minimum
        end = farthest(start, hazard.whole_range[place])
        if (end == start).all():
            size = count + len(self.turns)
            return _Branches(np.zeros((size, 1, 1)), tail.loads.repeat(size, axis=0)), tail
        crowded = np.linspace(0, 1, count + 1).reshape(-1, 1, 1) ** 2
        arguments = blend("z" if hazard.by_aep else "linear", start, end, crowded)[::order]
        arguments = _with_turns(hazard, arguments, self.turns)
        loads, aeps = (known(each)[::order] for each in hazard.points(arguments, len(arguments)))
        beyond = np.minimum.accumulate(np.minimum(aeps if self.rare else 1 - aeps, tail.chances))
        beyond[0] = tail.chances[0]
        slices = _Branches(beyond[:-1] - beyond[1:], (loads[:-1] + loads[1:]) / 2)
        return slices, _Branches(beyond[-1:], loads[-1:])


@dataclass(frozen=True)
class EveryGuess:
    """Only the open ends, each several times over, so that one pass gives the risk of each form.

    The branches of an end are: itself as it is, the slices of its curve, and its guesses.
    """

    panels: Panels | None
    ends: tuple[OpenEnd, ...]

    def __call__(self, hazard: Hazard) -> Cut:
        cut = own_cut(hazard, self.panels)
        forms = ((end.as_it_is(cut), *end.along_curve(hazard, cut, _ROUGHLY)) for end in self.ends)
        return _joined(cut, [branches for form in forms for branches in form])


@dataclass(frozen=True)
class OneGuess:
    """The step's own cut, with one open end spread along its curve and the rest at one guess."""

    panels: Panels | None
    end: OpenEnd
    guess: int
    closely: bool = True

    def __call__(self, hazard: Hazard) -> Cut:
        cut = own_cut(hazard, self.panels)
        others = slice(None, -1) if self.end.rare else slice(1, None)
        slices, guesses = self.end.along_curve(hazard, cut, _CLOSELY if self.closely else _ROUGHLY)
        kept = _Branches(known(cut.chances)[others], known(cut.loads)[others])
        return _joined(cut, [kept, slices, _Branches(*(each[[self.guess]] for each in guesses))])


@dataclass(frozen=True)
class Farthest:
    """Only one open end, all of it at its farthest guess; or for comparison as it is."""

    panels: Panels | None
    end: OpenEnd
    as_it_is: bool = False

    def __call__(self, hazard: Hazard) -> Cut:
        cut = own_cut(hazard, self.panels)
        place = slice(-1, None) if self.end.rare else slice(1)
        chances, loads = (lift(itemgetter(place), each) for each in (cut.chances, cut.loads))
        farthest = np.full((1, 1, 1), self.end.guesses[-1])
        return Cut(1, cut.edges, chances, loads if self.as_it_is else farthest)


def _joined(cut: Cut, parts: list[_Branches]) -> Cut:
    rows = max(each.shape[1] for part in parts for each in part)
    chances, loads = (
        np.concatenate([np.broadcast_to(each, (len(each), rows, 1)) for each in column])
        for column in zip(*parts, strict=True)
    )
    return Cut(len(chances), cut.edges, chances, loads)
