"""The choices that a pathway has at each step of one tree."""

from functools import lru_cache

import networkx as nx
import numpy as np

from engine.combining.way import Way
from engine.model.flow import END, STOP
from engine.pathways.breaches import Breach, Breaches, srps_in_words
from engine.pathways.events import EventGraph
from engine.pathways.order import COUNT, LEAST_COST, NEVER, NO_FAILURE, Costs, cost
from engine.pathways.search import Ending, Factor, Fork, Move
from engine.pathways.steps import StepGraph
from engine.terms import Array, known
from engine.trees.guards import ROUNDING
from engine.trees.tree import WorkedTree

_FORKS_KEPT = 20_000


class TreePathways:
    """Making it only counts the pathways. `start` makes it ready to list them."""

    def __init__(self, tree: WorkedTree, way: Way, events: EventGraph) -> None:
        self._tree = tree
        self._unfailed = StepGraph(events.reader, tree.flow, tree.unfailed)
        self._survival = {
            node: self._by_row(node, known(s)) for node, s in tree.survival(way).items()
        }
        failing = {
            node: self._by_row(node, way.at(tree.choices[node]).failure(known(srp)))
            for node, (_, srp) in tree.responses.items()
        }
        self.past_certain = any(chance.max() > 1 + ROUNDING for chance in failing.values())
        self._cut_short = {node: p for node, p in failing.items() if node not in tree.failures}
        """The chance of a breach at the steps after which every branch has `end: true`."""
        self._breaches: dict[int, Breaches] = {}
        longest_route, reach = 0, tree.reach(way)
        for node, failure in tree.failures.items():
            routes = [events.routes(pfm, tree.unfailed.stages[node].rows) for pfm in failure.pfms]
            aftermath = StepGraph(events.reader, tree.flow, failure.aftermath)
            own = way.at(failure.choice)
            self._breaches[node] = Breaches(failure, known(reach[node]), own, routes, aftermath)
            longest_route = max(longest_route, *(len(r.multipliers) for rs in routes for r in rs))
        self.longest: int = nx.dag_longest_path_length(tree.flow.graph) + longest_route + 1
        """No pathway has many more factors than this."""
        self.count = self._count()

    def _by_row(self, node: int, values: Array) -> Array:
        return np.broadcast_to(values[:, 0], self._tree.unfailed.stages[node].rows.count)

    def _count(self) -> float:
        breaching = {node: COUNT.of_branch(chance) for node, chance in self._cut_short.items()}
        breaching |= {node: breaches.count() for node, breaches in self._breaches.items()}
        steps = {node: (self._survival[node], count) for node, count in breaching.items()}
        return float(self._unfailed.totals(COUNT, np.ones(1), steps)[self._unfailed.start][0])

    def start(self, top: int) -> Fork:
        """The first choice, from which a search finds the `top` worst pathways."""
        self._worst = {node: breaches.worst(top) for node, breaches in self._breaches.items()}
        self._breach_costs: dict[int, Costs] = {
            node: np.array([breach.costs for breach in worst], complex).reshape(
                len(worst), len(self._survival[node])
            )
            for node, worst in self._worst.items()
        } | {node: cost(p[np.newaxis]) + NO_FAILURE for node, p in self._cut_short.items()}
        steps = {
            node: (self._survival[node], costs.min(axis=0, initial=NEVER))
            for node, costs in self._breach_costs.items()
        }
        self._ahead = self._unfailed.totals(LEAST_COST, np.array([complex(NO_FAILURE)]), steps)
        self._before_breach = lru_cache(_FORKS_KEPT)(self._unfailed_fork)
        self._after_breach = lru_cache(_FORKS_KEPT)(self._failed_fork)
        first = self._before_breach(self._unfailed.start, 0)
        return Fork(self._ahead[self._unfailed.start], lambda _: Move((), None, first))

    def _unfailed_fork(self, node: int, row: int) -> Fork | Ending:
        if node in (END, STOP):
            return Ending(self._tree.id)
        costs, take = self._unfailed.leaving(node, row, self._ahead)

        def go_on(index: int) -> Move:
            factors, state, *place = take(index)
            return Move(factors, state, self._before_breach(*place))

        if node not in self._survival:
            return Fork(costs, go_on)
        survival = self._survival[node][row : row + 1]
        holds = (self._failure_factor("No PFM fails", node, row, survival[0]),)

        def hold_or_breach(index: int) -> Move:
            return self._breach(node, row, index - 1) if index else go_on(0)._replace(factors=holds)

        breaching = self._breach_costs[node][:, row]
        return Fork(np.concatenate([cost(survival) + costs, breaching]), hold_or_breach)

    def _breach(self, node: int, row: int, index: int) -> Move:
        if node in self._cut_short:
            name = "A PFM fails, but every branch after it has `end: true`"
            factor = self._failure_factor(name, node, row, self._cut_short[node][row])
            return Move((factor,), None, Ending(self._tree.id))
        breaches, breach = self._breaches[node], self._worst[node][index]
        after = self._after_breach(node, breach, breaches.aftermath.start, int(breaches.entry[row]))
        return Move(breaches.factors(breach, row), None, after)

    def _failed_fork(self, failed_at: int, breach: Breach, node: int, row: int) -> Fork | Ending:
        if node == STOP:
            return Ending(self._tree.id)
        if node == END:
            return self._breaches[failed_at].ending(self._tree.id, breach, row)
        costs, take = breach.aftermath.leaving(node, row, breach.ahead)

        def go_on(index: int) -> Move:
            factors, state, *place = take(index)
            return Move(factors, state, self._after_breach(failed_at, breach, *place))

        return Fork(costs, go_on)

    def _failure_factor(self, name: str, node: int, row: int, value: float) -> Factor:
        pfms, srp = self._tree.responses[node]
        srps = srps_in_words(pfms, known(srp)[:, min(row, known(srp).shape[1] - 1), 0])
        return Factor(name + srps, float(value), self._tree.flow.steps[node][0])
