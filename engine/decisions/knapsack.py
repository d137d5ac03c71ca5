"""Choose one item from each group, for the least total loss whose cost fits a budget.

This integer program is the multiple-choice knapsack problem. It is solved exactly, in whole
numbers: a Lagrangian bound removes most items, and dynamic programming over the groups (Nemhauser
and Ullmann), bounded by the linear relaxation, settles the rest.

`scipy.optimize.milp` checks this in the tests, but does not serve here. Its tolerances of 1e-6
cannot weigh a loss of 1e-18 beside one of 0.1, it is several times slower on these problems, and
HiGHS 1.12 prints stray lines to standard output, which spoil JSON.
"""

import time
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, pairwise
from math import gcd
from typing import NamedTuple

MOST_STATES = 500_000
"""Partial solutions held at once. Past this the proof is given up, to bound memory."""


class Item(NamedTuple):
    cost: int
    loss: int
    position: int
    """In its group as it was given."""


class Upgrade(NamedTuple):
    """The move between two neighbours on the lower convex hull of a group."""

    group: int
    cost: int
    gain: int
    start: Item
    end: Item


Group = list[Item]
"""Cheapest first, each item with less loss than the one before."""
_Trail = tuple[int, Item, "_Trail"] | None


@dataclass(frozen=True)
class Solution:
    picks: tuple[int, ...]
    """The position of the item chosen from each group."""
    proven: bool
    bound: int
    """No choice within the budget has less loss."""


def solve(groups: Sequence[Sequence[tuple[int, int]]], budget: int, seconds: float) -> Solution:
    """Items are (cost, loss), and each group's cheapest must fit.

    Of choices with equal loss, the cheapest is taken; of a group's equal items, the first.
    """
    deadline = time.monotonic() + seconds
    least = [min(cost for cost, _ in group) for group in groups]
    extras = [
        [(cost - low, loss) for cost, loss in g] for g, low in zip(groups, least, strict=True)
    ]
    unit = gcd(*(cost for group in extras for cost, _ in group)) or 1
    room = (budget - sum(least)) // unit
    # With the cost in its lowest digits, one whole number orders by loss and then by cost.
    base = room + 1
    items = [
        efficient(Item(c // unit, loss * base + c // unit, i) for i, (c, loss) in enumerate(group))
        for group in extras
    ]
    items = [[item for item in group if item.cost <= room] for group in items]

    best, price = _rounded_down(items, room)
    best, bound = _searched(core(items, room, _loss(best), price), room, best, deadline)
    return Solution(tuple(item.position for item in best), bound >= _loss(best), bound // base)


def _cost(chosen: Iterable[Item]) -> int:
    return sum(item.cost for item in chosen)


def _loss(chosen: Iterable[Item]) -> int:
    return sum(item.loss for item in chosen)


def efficient(items: Iterable[Item]) -> Group:
    kept: Group = []
    for item in sorted(items):
        if not kept or item.loss < kept[-1].loss:
            kept.append(item)
    return kept


def upgrades_of(groups: Sequence[Group]) -> list[Upgrade]:
    """Most gain for the money first, which is the order in which the linear relaxation buys."""
    found = []
    for index, group in enumerate(groups):
        hull: Group = []
        for item in group:
            while len(hull) > 1 and _above_the_chord(hull[-2], hull[-1], item):
                hull.pop()
            hull.append(item)
        found += [Upgrade(index, b.cost - a.cost, a.loss - b.loss, a, b) for a, b in pairwise(hull)]
    # Two unequal ratios differ by at least 1 / dearest^2, so this whole number keeps their order.
    scale = max((upgrade.cost for upgrade in found), default=1) ** 2
    return sorted(found, key=lambda upgrade: -(upgrade.gain * scale // upgrade.cost))


def _above_the_chord(left: Item, middle: Item, right: Item) -> bool:
    first = (left.loss - middle.loss) * (right.cost - middle.cost)
    return first < (middle.loss - right.loss) * (middle.cost - left.cost)


def _rounded_down(groups: Sequence[Group], room: int) -> tuple[list[Item], Fraction]:
    """Buy each upgrade that fits. Also gives the gain per unit cost of the first that does not."""
    chosen = [group[0] for group in groups]
    price = None
    for upgrade in upgrades_of(groups):
        if chosen[upgrade.group] is upgrade.start and upgrade.cost <= room:
            chosen[upgrade.group] = upgrade.end
            room -= upgrade.cost
        elif price is None:
            price = Fraction(upgrade.gain, upgrade.cost)
    return chosen, price or Fraction()


def core(groups: Sequence[Group], room: int, best: int, price: Fraction) -> list[Group]:
    """Without the items that, by the Lagrangian bound, no choice of loss `best` or less has."""
    gain, cost = price.as_integer_ratio()
    charged = [[item.loss * cost + item.cost * gain for item in group] for group in groups]
    floors = list(map(min, charged))
    slack = best * cost + room * gain - sum(floors)
    return [
        [item for item, charge in zip(group, charges, strict=True) if charge - floor <= slack]
        for group, charges, floor in zip(groups, charged, floors, strict=True)
    ]


def _searched(
    groups: Sequence[Group], room: int, best: list[Item], deadline: float
) -> tuple[list[Item], int]:
    """The best choice found, and a bound on all. They are equal unless the search stopped early."""
    target = _loss(best)
    # Settling the greatest losses first leaves a relaxation fine enough to judge the small ones.
    order = [index for index, group in enumerate(groups) if len(group) > 1]
    order.sort(key=lambda index: groups[index][-1].loss - groups[index][0].loss)
    upgrades = upgrades_of(groups)
    cheapest = [group[0] for group in groups]
    states: list[tuple[int, int, _Trail]] = [(_cost(cheapest), _loss(cheapest), None)]
    for index in order:
        upgrades = [upgrade for upgrade in upgrades if upgrade.group != index]
        costs = [0, *accumulate(upgrade.cost for upgrade in upgrades)]
        gains = [0, *accumulate(upgrade.gain for upgrade in upgrades)]
        first = cheapest[index]
        grown = [
            (cost + item.cost - first.cost, loss + item.loss - first.loss, (index, item, trail))
            for item in groups[index]
            for cost, loss, trail in states
        ]
        grown.sort(key=lambda state: state[:2])
        states, lowest, bound = [], None, target
        for cost, loss, trail in grown:
            if cost > room or (lowest is not None and loss >= lowest):
                continue
            lowest = loss
            whole = bisect_right(costs, room - cost) - 1
            floor = loss - gains[whole]
            if floor < target:
                target, best = floor, _completed(cheapest, trail, upgrades[:whole])
            if whole < len(upgrades):
                floor -= upgrades[whole].gain * (room - cost - costs[whole]) // upgrades[whole].cost
            if floor < target:
                states.append((cost, loss, trail))
                bound = min(bound, floor)
        if not states:
            break
        if len(states) > MOST_STATES or time.monotonic() >= deadline:
            return best, min(bound, target)
    return best, target


def _completed(cheapest: Sequence[Item], trail: _Trail, bought: Iterable[Upgrade]) -> list[Item]:
    chosen = list(cheapest)
    for upgrade in bought:
        chosen[upgrade.group] = upgrade.end
    while trail:
        index, item, trail = trail
        chosen[index] = item
    return chosen
