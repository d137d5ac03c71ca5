"""A lattice as a networkx graph of steps, whose edges hold the branches that can happen."""

from collections.abc import Callable, Mapping
from functools import cache

import networkx as nx
import numpy as np

from engine.evaluation.ranges import range_labels
from engine.model.dam import Continuous, Intervention, State
from engine.model.flow import END, STOP, Flow
from engine.pathways.order import Costs, Totalling, Totals, cost
from engine.pathways.search import Factor
from engine.pathways.search import State as StateTaken
from engine.terms import Array, Indices, known
from engine.trees.lattice import Lattice, Link
from engine.trees.loads.partitions import load_reads
from engine.trees.reader import Reader


class _Branches:
    """Those of one link, sorted by the row that they start from."""

    def __init__(self, link: Link) -> None:
        order = np.argsort(link.rows.index, kind="stable")
        self.branch, self.into = link.branch[order], link.into[order]
        self.probability = np.broadcast_to(known(link.probability)[:, 0], len(order))[order]
        self.cost = cost(self.probability)
        self.starts = link.rows.index[order].searchsorted(np.arange(link.rows.count + 1))
        """Where each row's branches start, and where the last row's end."""
        self.rows = np.flatnonzero(np.diff(self.starts))
        """Those that have any."""


class StepGraph:
    """The steps of a tree on which the dam has not failed, or those after one failure step."""

    def __init__(self, reader: Reader, flow: Flow, lattice: Lattice) -> None:
        self._reader, self._flow, self._stages = reader, flow, lattice.stages
        self.start = next(iter(lattice.stages))
        self._graph: nx.DiGraph[int] = nx.DiGraph()
        self._graph.add_node(self.start)
        self.widest = 1
        for stage in lattice.stages.values():
            self.widest = max(self.widest, stage.rows.count * stage.fan.branches)
            for link in stage.departures:
                self._graph.add_edge(link.source, link.target, branches=_Branches(link))
        self._from_the_right = list(nx.topological_sort(self._graph))[::-1]
        self._intervals = cache(self._interval_labels)
        self._named = cache(self._name)

    def totals(
        self,
        how: Totalling,
        at_end: Totals,
        failure_steps: Mapping[int, tuple[Array, Totals]] | None = None,
    ) -> dict[int, Totals]:
        """For each row of each step, the total of the routes from there on.

        A failure step gives its chance of survival, and the total of the routes that breach there.
        """
        totals: dict[int, Totals] = {}
        for node in self._from_the_right:
            shape = (*at_end.shape[:-1], self._stages[node].rows.count)
            if node in (END, STOP):
                totals[node] = np.broadcast_to(at_end if node == END else how.no_failure, shape)
                continue
            total = np.full(shape, how.no_route)
            for target, edge in self._graph[node].items():
                out: _Branches = edge["branches"]
                each = how.in_turn(how.of_branch(out.probability), totals[target][..., out.into])
                by_row = how.either.reduceat(each, out.starts[out.rows], axis=-1)
                total[..., out.rows] = how.either(total[..., out.rows], by_row)
            if failure_steps and node in failure_steps:
                survival, breaching = failure_steps[node]
                total = how.either(how.in_turn(how.of_branch(survival), total), breaching)
            totals[node] = total
        return totals

    def leaving(
        self, node: int, row: int, ahead: Mapping[int, Costs]
    ) -> tuple[Costs, Callable[[int], tuple[tuple[Factor, ...], StateTaken | None, int, int]]]:
        """The least cost through each branch from a row, and how to take the branch at an index.

        Taking it gives its factors, its state, and the node and the row that it leads to.
        """
        costs: list[Costs] = []
        spans: list[tuple[int, _Branches, range]] = []
        for target, edge in self._graph[node].items():
            out: _Branches = edge["branches"]
            first, last = out.starts[row : row + 2].tolist()
            costs.append(out.cost[first:last] + ahead[target][out.into[first:last]])
            spans.append((target, out, range(first, last)))

        def take(index: int) -> tuple[tuple[Factor, ...], StateTaken | None, int, int]:
            for target, out, span in spans:
                if index < len(span):
                    at = span[index]
                    named = self._named(node, row, int(out.branch[at]), float(out.probability[at]))
                    return *named, target, int(out.into[at])
                index -= len(span)
            raise IndexError(index)

        return np.concatenate(costs), take

    def _name(
        self, node: int, row: int, branch: int, probability: float
    ) -> tuple[tuple[Factor, ...], StateTaken | None]:
        (path, step), stage = self._flow.steps[node], self._stages[node]
        if stage.fan.value is None:  # a failure step
            return (), None
        variable = self._flow.variable(node)
        value = float(stage.fan.value.keys[branch * stage.rows.count + row])
        if isinstance(step, State):
            labels = (label for label, code in self._reader.scope.labels.items() if code == value)
            return (), (variable, next(labels, f"{value:.8g}"))
        if isinstance(step, Continuous):
            curves: Indices = stage.rows.seen_by(load_reads(self._reader, path, step))[1].index
            label = self._intervals(node, int(curves[row]))[branch]
            name = f"{variable}: {label}, taken at {value:.8g}"
        else:
            label = stage.fan.labels[branch]
            name = f"{variable}: {label}"
            path = path if isinstance(step, Intervention) else (*path, "branches", label)
        return (Factor(name, probability, path),), (variable, label)

    def _interval_labels(self, node: int, curve: int) -> list[str]:
        """Rows that differ in what a continuous step reads may each have their own edges."""
        partition = self._stages[node].partition
        assert partition is not None
        edges = known(partition.edges)
        return range_labels(edges[:, min(curve, edges.shape[1] - 1), 0])
