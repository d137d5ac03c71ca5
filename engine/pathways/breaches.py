"""The ways in which a pathway can breach at a failure step: an outcome, a PFM of it, and a route.

    probability = the route's events * the alternatives' factors * adjustment * share

The first two make up the route's part of the PFM's SRP. The adjustment is whatever the way of
combining does to that SRP: the outcome's probability divided by it. The share is 1 / n, where the
outcome is that n PFMs fail together.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from engine.combining.outcomes import Outcomes, per_own_loss
from engine.combining.way import Way
from engine.pathways.events import Route
from engine.pathways.order import COUNT, LEAST_COST, NEVER, Costs, cost, cost_of_failing
from engine.pathways.search import Ending, Factor
from engine.pathways.steps import StepGraph
from engine.terms import Array, Indices, known
from engine.trees.failure.step import FailureStep
from engine.wording import first_few

_BLOCK = 1_000_000
_MOST_NAMED = 20


def srps_in_words(pfms: Sequence[str], srps: Array) -> str:
    """What a reviewer needs to work out an adjustment, or the chance that no PFM fails."""
    listed = [f"{pfm} {srp:.6g}" for pfm, srp in zip(pfms, srps.tolist(), strict=True) if srp]
    return f" (SRP of {first_few(listed, _MOST_NAMED)})" if listed else ""


@dataclass(frozen=True, eq=False)
class Breach:
    pfm: int
    """Its position in the failure step."""
    fails_with: tuple[str, ...]
    route: Route
    outcome: Array
    """The outcome's probability, on each row of the failure step."""
    costs: Costs
    """The least cost of a pathway that breaches so, from each of those rows."""
    losses: Array
    """The four losses of an `Ending`, on each row at the end of the tree."""
    aftermath: StepGraph

    @cached_property
    def ahead(self) -> dict[int, Costs]:
        return self.aftermath.totals(LEAST_COST, cost_of_failing(self.losses[2]))


class Breaches:
    def __init__(
        self,
        failure: FailureStep,
        reach: Array,
        way: Way,
        routes: Sequence[Sequence[Route]],
        aftermath: StepGraph,
    ) -> None:
        """`routes` holds those of each of the step's PFMs."""
        self._failure, self._reach, self._way, self._routes = failure, reach, way, routes
        self._arrays = known(failure.arrays)
        self.aftermath = aftermath
        self.entry: Indices = failure.entry.index
        """For each row of the step, the row at which its breaches enter the aftermath."""
        self._srp = np.broadcast_to(self._arrays.srp[..., 0], (len(routes), len(self.entry)))
        self._route_factors = cache(Route.factors)
        self._srps = cache(lambda row: srps_in_words(failure.pfms, self._srp[:, row]))

    def count(self) -> Array:
        """How many pathways breach from each row."""
        routes = np.array([sum(route.share > 0 for route in each) for each in self._routes])
        breaches = np.zeros(len(self.entry))
        for found, members in self._outcomes():
            breaches += (members.T @ (found.probability[..., 0] > 0) * routes).sum(axis=0)
        onward = self.aftermath.totals(COUNT, np.ones(1))[self.aftermath.start]
        return COUNT.in_turn(breaches, onward[self.entry])

    def worst(self, top: int) -> list[Breach]:
        """Enough of the breaches to hold the `top` worst of every row: there may be millions."""
        kept: list[Breach] = []
        to_beat, room = np.full(len(self.entry), NEVER), 2 * top
        for breach in self._beating(to_beat):
            kept.append(breach)
            if len(kept) > room:
                costs = np.array([each.costs for each in kept])
                best = np.argsort(costs, axis=0, kind="stable")[:top]
                ranked = np.take_along_axis(costs, best, axis=0)
                kept = [kept[i] for i in np.unique(best[np.isfinite(ranked)])]
                to_beat[:], room = ranked[-1], 2 * max(len(kept), top)
        return kept

    def factors(self, breach: Breach, row: int) -> tuple[Factor, ...]:
        factors, place = self._route_factors(breach.route, row), self._failure.path
        adjustment = float(breach.outcome[row] / self._srp[breach.pfm, row])
        if breach.fails_with:
            together = len(breach.fails_with) + 1
            name = f"Failing with it: {', '.join(breach.fails_with)} and no other PFM"
            return (
                *factors,
                Factor(name + self._srps(row), adjustment, place),
                Factor(f"Equal share of {together} PFMs that fail together", 1 / together, place),
            )
        if adjustment == 1:
            return factors
        name = "No other PFM fails" if self._way.fail_together else self._way.title
        return (*factors, Factor(name + self._srps(row), adjustment, place))

    def ending(self, tree: str, breach: Breach, row: int) -> Ending:
        losses = breach.losses[:, min(row, breach.losses.shape[1] - 1)].tolist()
        return Ending(tree, self._failure.pfms[breach.pfm], breach.fails_with, *losses)

    def _outcomes(self) -> Iterator[tuple[Outcomes, Array]]:
        """In blocks, each with 1 for the PFMs that are in each outcome."""
        for found in self._way.outcomes(self._arrays, self._reach):
            yield found, np.eye(len(self._routes)) if found.members is None else found.members

    def _beating(self, to_beat: Costs) -> Iterator[Breach]:
        """Those that cost less than `to_beat` on some row. It may be lowered meanwhile."""
        pfms, aftermath = self._failure.pfms, self.aftermath
        size = max(1, _BLOCK // max(aftermath.widest, len(self.entry)))
        for found, members in self._outcomes():
            together = members.sum(axis=1, keepdims=True)
            shared = cost(found.probability[..., 0] / together)
            outcome = np.broadcast_to(found.probability[..., 0], (len(members), len(self.entry)))
            whole = [m.incremental[..., 0].sum(axis=1) for m in (found.life_loss, found.damage)]
            rates = self._rates(found, together)
            for pfm, routes in enumerate(self._routes):
                its = np.flatnonzero(members[:, pfm])
                for block in (its[start : start + size] for start in range(0, len(its), size)):
                    losses = [loss[block] for loss in whole]
                    losses += self._charged(rates, block, pfm) if rates else losses
                    ahead = aftermath.totals(LEAST_COST, cost_of_failing(losses[2]))
                    beyond = shared[block] + ahead[aftermath.start][:, self.entry]
                    for route in routes:
                        costs = cost(route.share) + beyond
                        for i in np.flatnonzero((costs < to_beat).any(axis=1)):
                            others = (j for j in np.flatnonzero(members[block[i]]) if j != pfm)
                            yield Breach(
                                pfm=pfm,
                                fails_with=tuple(pfms[j] for j in others),
                                route=route,
                                outcome=outcome[block[i]].copy(),
                                costs=costs[i].copy(),
                                losses=np.array(np.broadcast_arrays(*(m[i] for m in losses))),
                                aftermath=aftermath,
                            )

    def _rates(self, found: Outcomes, together: Array) -> list[Array]:
        """What a combination charges for each unit of a member's own life loss, and damage."""
        if found.own is None:
            return []
        measures = zip((found.life_loss, found.damage), found.own, strict=True)
        return [per_own_loss(*pair)[..., 0] * together[..., np.newaxis] for pair in measures]

    def _charged(self, rates: Sequence[Array], block: Indices, pfm: int) -> list[Array]:
        measures = zip(rates, (self._arrays.life_loss, self._arrays.damage), strict=True)
        return [(rate[block] * own.failure[pfm, ..., 0]).sum(axis=1) for rate, own in measures]
