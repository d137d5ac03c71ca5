"""Choose one item from each group, for the least total loss that fits two budgets at once.

Whatever fits both budgets also fits any weighted sum of them, and that is a problem of `knapsack`.
Its linear relaxation, under the tightest weights, removes most items. Dynamic programming settles
the rest, bounded under several weights. The search first keeps only the most promising partial
solutions, and is repeated with more until it has to drop none: that is the proof.

Costs and losses are whole numbers. Only the bounds are floats, rounded to the safe side.
"""

import math
import time
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.decisions.knapsack import Item, Solution, core, efficient, upgrades_of
from engine.terms import Array

WIDTHS = (30, 300, 3_000, 30_000, 200_000)
"""Partial solutions held at once in each search. Past the last the proof is given up."""

_FARTHEST = 48.0
"""A tilt is the log2 of the annual budget's weight, where 0 weighs both whole budgets alike."""
_FINEST = 0.02
_NEARBY = (0, -0.1, 0.1, -0.3, 0.3, -0.7, 0.7, -1.5, 1.5, -3, 3, -6, 6, -math.inf, math.inf)
_FEW = 20
_OTHER_SCALE = 2**24
_GRAIN = 1024
_SAFETY = 1e-11
_FLOAT_BITS = 900

_Whole = NDArray[Any]
"""Whole numbers, which are Python's own where they would overflow."""


class _Choice(NamedTuple):
    loss: int
    cost: int
    annual: int
    position: int


_Groups = Sequence[Sequence[_Choice]]
_Rooms = tuple[int, int]


def solve(
    groups: Sequence[Sequence[tuple[int, int, int]]], budgets: tuple[int, int], seconds: float
) -> Solution:
    """Items are (cost, annual cost, loss). Each group has one that is least in both costs, and
    those must fit.

    Of choices with equal loss, the cheapest is taken, and of those the cheapest each year.
    """
    deadline = time.monotonic() + seconds
    (costs, room), (annuals, annual_room) = (_rebased(groups, k, budgets[k]) for k in (0, 1))
    rooms, base = (room, annual_room), (room + 1) * (annual_room + 1)
    open_ = [
        _undominated(
            _Choice(item[2] * base + cost * (annual_room + 1) + annual, cost, annual, position)
            for position, (item, cost, annual) in enumerate(zip(*each, strict=True))
            if cost <= room and annual <= annual_room
        )
        for each in zip(groups, costs, annuals, strict=True)
    ]
    best, bound = [group[-1] for group in open_], 0
    for width in WIDTHS:
        tilt, relaxed = _tightest(open_, rooms)
        if width == WIDTHS[0]:
            best = relaxed.bought(best, rooms)
        open_ = relaxed.core(best)
        best, found = _searched(open_, rooms, tilt, best, width, deadline)
        bound = max(bound, found, relaxed.bound)
        if bound >= _loss(best) or time.monotonic() >= deadline:
            break
    return Solution(tuple(each.position for each in best), bound >= _loss(best), bound // base)


def _rebased(
    groups: Sequence[Sequence[tuple[int, int, int]]], kind: int, budget: int
) -> tuple[list[list[int]], int]:
    """One kind of cost beyond each group's least, and the room for that, in the largest unit."""
    least = [min(item[kind] for item in group) for group in groups]
    extras = [[item[kind] - low for item in g] for g, low in zip(groups, least, strict=True)]
    unit = math.gcd(*(cost for group in extras for cost in group)) or 1
    room = min(budget - sum(least), sum(map(max, extras)))
    return [[cost // unit for cost in group] for group in extras], room // unit


def _loss(chosen: Sequence[_Choice]) -> int:
    return sum(each.loss for each in chosen)


class _Staircase:
    """Tells whether a pair of costs is worth keeping, when pairs come in order of rising loss."""

    def __init__(self) -> None:
        self._costs: list[int] = []
        self._annuals: list[int] = []
        """Negated, so that both lists rise."""

    def admits(self, cost: int, annual: int) -> bool:
        place = bisect_right(self._costs, cost)
        if place and self._annuals[place - 1] >= -annual:
            return False
        beaten = slice(bisect_left(self._costs, cost), bisect_right(self._annuals, -annual))
        self._costs[beaten], self._annuals[beaten] = [cost], [-annual]
        return True


def _undominated(choices: Iterable[_Choice]) -> list[_Choice]:
    """Least loss first, so the last is the one that costs nothing."""
    stairs = _Staircase()
    return [each for each in sorted(choices) if stairs.admits(each.cost, each.annual)]


def _weights(rooms: _Rooms, tilt: float) -> tuple[int, int]:
    if math.isinf(tilt):
        return (0, 1) if tilt > 0 else (1, 0)
    ratio = Fraction(2**tilt) * Fraction(rooms[0] + 1, rooms[1] + 1)
    return (round(_GRAIN / ratio), _GRAIN) if ratio < 1 else (_GRAIN, round(_GRAIN * ratio))


class _Relaxation:
    """The best that parts of items could do, within one weighted sum of the budgets."""

    def __init__(self, groups: _Groups, rooms: _Rooms, tilt: float) -> None:
        self.weights = _weights(rooms, tilt)
        self._groups, self._room = groups, self._weighed(*rooms)
        self._items = [
            [Item(self._weighed(c.cost, c.annual), c.loss, i) for i, c in enumerate(group)]
            for group in groups
        ]
        fronts = list(map(efficient, self._items))
        self.cheapest = [front[0] for front in fronts]
        self.upgrades = upgrades_of(fronts)

        chosen, left = list(self.cheapest), self._room - sum(item.cost for item in self.cheapest)
        self._price, part = Fraction(), Fraction()
        for upgrade in self.upgrades:
            if upgrade.cost > left:
                self._price = Fraction(upgrade.gain, upgrade.cost)
                start, end = (
                    groups[upgrade.group][i.position] for i in (upgrade.start, upgrade.end)
                )
                part = Fraction(left, upgrade.cost) * (end.annual - start.annual)
                break
            chosen[upgrade.group], left = upgrade.end, left - upgrade.cost
        self.bound = sum(item.loss for item in chosen) - math.floor(self._price * left)
        annual = sum(g[item.position].annual for g, item in zip(groups, chosen, strict=True))
        self.overspends_yearly = annual + part > rooms[1]

    def _weighed(self, cost: int, annual: int) -> int:
        return self.weights[0] * cost + self.weights[1] * annual

    def bought(self, start: Sequence[_Choice], rooms: _Rooms) -> list[_Choice]:
        """Each upgrade in turn that fits both budgets, from choices that cost nothing."""
        chosen, (left, annual_left) = list(start), rooms
        for upgrade in self.upgrades:
            old, new = chosen[upgrade.group], self._groups[upgrade.group][upgrade.end.position]
            more, annual_more = new.cost - old.cost, new.annual - old.annual
            if more <= left and annual_more <= annual_left:
                chosen[upgrade.group] = new
                left, annual_left = left - more, annual_left - annual_more
        return chosen

    def core(self, best: Sequence[_Choice]) -> list[list[_Choice]]:
        """Without the items that are in no choice as good as `best`."""
        kept = core(self._items, self._room, _loss(best), self._price)
        return [[g[i.position] for i in items] for g, items in zip(self._groups, kept, strict=True)]


def _tightest(groups: _Groups, rooms: _Rooms) -> tuple[float, _Relaxation]:
    """By bisection: whichever budget the relaxation overspends needs more weight."""
    low, high = -_FARTHEST, _FARTHEST
    tried: list[tuple[float, _Relaxation]] = []
    while high - low > _FINEST:
        tilt = (low + high) / 2
        relaxed = _Relaxation(groups, rooms, tilt)
        tried = [max((*tried, (tilt, relaxed)), key=lambda each: each[1].bound)]
        low, high = (tilt, high) if relaxed.overspends_yearly else (low, tilt)
    return tried[0]


class _Outlook:
    """The least loss that the groups yet to be settled must add, beyond each one's least."""

    def __init__(self, groups: _Groups, rooms: _Rooms, tilt: float, shift: int) -> None:
        relaxed = _Relaxation(groups, rooms, tilt)
        self._weights = [float(weight) for weight in relaxed.weights]
        self._least = _sums_from(np.array([float(item.cost) for item in relaxed.cheapest]))
        self._group = np.array([each.group for each in relaxed.upgrades], int)
        self._cost = np.array([float(each.cost) for each in relaxed.upgrades])
        self._gain = np.array([float(each.gain >> shift) for each in relaxed.upgrades])

    def loss(self, first: int, left: Array, annual_left: Array) -> Array:
        """For the groups from `first` on, and each pair of what is left of the budgets."""
        ahead = self._group >= first
        spent = self._least[first] + np.concatenate(([0], np.cumsum(self._cost[ahead])))
        room = (self._weights[0] * left + self._weights[1] * annual_left) * (1 + _SAFETY)
        return np.asarray(np.interp(room, spent, _sums_from(self._gain[ahead]), left=np.inf))


def _sums_from(values: Array) -> Array:
    """The sum from each place on, and a last 0."""
    return np.append(np.cumsum(values[::-1])[::-1], 0)


def _searched(
    groups: _Groups, rooms: _Rooms, tilt: float, best: list[_Choice], width: int, deadline: float
) -> tuple[list[_Choice], int]:
    """The best choice found, and a bound on all. They are equal unless some states were dropped."""
    # Settling the greatest losses first leaves a relaxation fine enough to judge the small ones.
    order = [index for index, group in enumerate(groups) if len(group) > 1]
    order.sort(key=lambda index: -_spread(groups[index]))
    stages = [groups[index] for index in order]
    settled = [group[0] for group in groups if len(group) == 1]
    target = bound = _loss(best)
    shift = max(sum(group[-1].loss for group in groups).bit_length() - _FLOAT_BITS, 0)
    outlooks = [_Outlook(stages, rooms, tilt + step, shift) for step in _NEARBY]
    since = 0

    whole = np.int64 if max(rooms) < 2**62 else object
    left = np.array([rooms[0] - sum(each.cost for each in settled)], whole)
    annual_left = np.array([rooms[1] - sum(each.annual for each in settled)], whole)
    loss = np.array([sum(group[0].loss for group in groups)], object)
    most = [sum(max(each[kind] for each in group) for group in stages) for kind in (1, 2)]
    trail = []
    for stage, group in enumerate(stages):
        if len(loss) > _FEW and _spread(stages[since]) > _spread(group) * _OTHER_SCALE:
            # What is left is so much smaller that the budgets' weights for it may be quite others.
            since, now = stage, (int(left[0]), int(annual_left[0]))
            tilt = _tightest(stages[since:], now)[0]
            outlooks = [_Outlook(stages[since:], now, tilt + step, shift) for step in _NEARBY]
        # Money that the remaining groups could not spend makes no state better than another.
        most = [m - max(each[kind] for each in group) for m, kind in zip(most, (1, 2), strict=True)]
        left = _after(left, [each.cost for each in group], min(most[0], rooms[0]))
        annual_left = _after(annual_left, [each.annual for each in group], min(most[1], rooms[1]))
        loss = np.add.outer(loss, np.array([c.loss - group[0].loss for c in group], object)).ravel()
        kept = np.flatnonzero((left >= 0) & (annual_left >= 0) & (loss < target))

        money = left[kept].astype(float), annual_left[kept].astype(float)
        ahead = np.max([each.loss(stage + 1 - since, *money) for each in outlooks], axis=0) * (
            1 - _SAFETY
        )
        hopeful = ahead <= ((target - loss[kept]) >> shift).astype(float)
        kept, ahead = kept[hopeful], ahead[hopeful]
        if not len(kept):
            return best, bound

        useful = _front(loss[kept], left[kept], annual_left[kept])
        kept, ahead = kept[useful], ahead[useful]
        late = time.monotonic() >= deadline
        if len(kept) > width or late:
            lowest = loss[kept[0]]
            promise = ((loss[kept] - lowest) >> shift).astype(float) + ahead
            ranked = np.argsort(promise, kind="stable")
            dropped = promise[ranked[0 if late else width]]
            bound = min(bound, lowest + (int(dropped * (1 - _SAFETY)) << shift))
            if late:
                return best, bound
            kept = kept[np.sort(ranked[:width])]
        trail.append(kept.astype(np.int32))
        left, annual_left, loss = left[kept], annual_left[kept], loss[kept]

    best, state = [group[0] for group in groups], 0
    for index, kept in zip(reversed(order), reversed(trail), strict=True):
        state, place = divmod(int(kept[state]), len(groups[index]))
        best[index] = groups[index][place]
    return best, min(bound, _loss(best))


def _spread(group: Sequence[_Choice]) -> int:
    return group[-1].loss - group[0].loss


def _after(left: _Whole, costs: Sequence[int], most: int) -> _Whole:
    """What each state has left after each cost, state by state."""
    return np.asarray(
        np.minimum(np.subtract.outer(left, np.array(costs, left.dtype)).ravel(), most)
    )


def _front(loss: _Whole, left: _Whole, annual_left: _Whole) -> list[int]:
    """The places of the states that no other beats in all three, least loss first."""
    stairs, losses = _Staircase(), loss.tolist()
    costs, annuals = (-left).tolist(), (-annual_left).tolist()
    order = sorted(range(len(losses)), key=losses.__getitem__)
    return [place for place in order if stairs.admits(costs[place], annuals[place])]
