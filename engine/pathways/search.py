"""A best-first search that gives pathways one at a time, the worst first.

The least cost beyond every choice is known exactly, so no step is wasted: each pathway takes one
descent, however many there are in all. The whole list and its head come from this one search.
"""

import heapq
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

import numpy as np

from engine.errors import KeyPath
from engine.pathways.order import NEVER, Costs


class Factor(NamedTuple):
    name: str
    value: float
    place: KeyPath
    """The branch, step, event, PFM or alternative that it comes from."""


State = tuple[str, str]
"""A step's name, and its branch, load interval or value."""


class Ending(NamedTuple):
    """What happens on a pathway. Losses are incremental."""

    tree: str
    pfm: str | None = None
    fails_with: tuple[str, ...] = ()
    life_loss: float = 0.0
    damage: float = 0.0
    charged_life_loss: float = 0.0
    charged_damage: float = 0.0
    """Times the probability, these two give the PFM's part of the annual losses. They differ from
    the losses only where PFMs fail together, and share a loss otherwise than its probability."""


@dataclass(frozen=True, slots=True)
class Pathway:
    states: tuple[State, ...]
    factors: tuple[Factor, ...]
    ending: Ending

    @property
    def probability(self) -> float:
        # Sorted, so that the same factors round alike on every pathway.
        return math.prod(sorted(factor.value for factor in self.factors), start=1.0)


class Move(NamedTuple):
    factors: tuple[Factor, ...]
    state: State | None
    leads_to: "Fork | Ending"


class Fork:
    """The moves that are open at one point of a pathway, ranked. Each is made only when taken."""

    def __init__(self, costs: Costs, move: Callable[[int], Move]) -> None:
        """`costs` holds, for each move, the least cost of a route that starts with it."""
        order = np.argsort(costs, kind="stable")[: np.count_nonzero(np.isfinite(costs))]
        self._order: list[int] = order.tolist()
        self._move = move
        self.costs: list[complex] = costs[order].tolist()

    @property
    def best(self) -> complex:
        return self.costs[0] if self.costs else NEVER

    def move(self, rank: int) -> Move:
        return self._move(self._order[rank])


_Trail = tuple["_Trail", Move] | None
"""The moves so far: all but the last, and the last."""


def worst_first(start: Fork) -> Iterator[Pathway]:
    waiting: list[tuple[float, float, int, _Trail, Fork, int]] = []
    arrival = count()

    def put_by(cost: complex, trail: _Trail, fork: Fork, rank: int) -> None:
        heapq.heappush(waiting, (cost.real, cost.imag, next(arrival), trail, fork, rank))

    if start.costs:
        put_by(start.best, None, start, 0)
    while waiting:
        here: Fork | Ending
        real, imaginary, _, trail, here, rank = heapq.heappop(waiting)
        cost = complex(real, imaginary)
        while isinstance(here, Fork):
            if rank + 1 < len(here.costs):
                put_by(cost + (here.costs[rank + 1] - here.costs[rank]), trail, here, rank + 1)
            move = here.move(rank)
            trail, here, rank = (trail, move), move.leads_to, 0
        yield _pathway(trail, here)


def _pathway(trail: _Trail, ending: Ending) -> Pathway:
    moves = []
    while trail is not None:
        trail, move = trail
        moves.append(move)
    moves.reverse()
    return Pathway(
        tuple([move.state for move in moves if move.state]),
        tuple([factor for move in moves for factor in move.factors]),
        ending,
    )
