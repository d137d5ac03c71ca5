"""A tree's pathways, enumerated by traversing its graph.

A step's value is dropped as soon as nothing to its right reads it, and pathways that then look the
same are merged into one row. So the cost follows the number of distinct states, which does not
double with each step, and a shared sub-tree is worked once.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from engine.model.dam import Continuous, Discrete, Exposure, Intervention, State
from engine.model.flow import END, MAX_STEPS, STOP, Flow
from engine.model.places import step_sites
from engine.terms import Array, Indices, Term, Varying, join, known, lift, take
from engine.trees.branches import CERTAIN, Fan, discrete_fan, intervention_fan, state_fan
from engine.trees.grouping import Grouping, apart
from engine.trees.loads.partitions import Partition, Partitions, load_reads, partition
from engine.trees.reader import Reader
from engine.trees.rows import Column, Rows, concatenate

Names = frozenset[str]
Branch = TypeVar("Branch", int, Indices)


def mark_of(name: str) -> str:
    """Not a step's name: the column that tells which step gave this name its value."""
    return f" set {name}"


def mark(node: int, branch: Branch) -> Branch:
    """What that column holds. The branch is 0, but for a step that lists its branches."""
    return branch * MAX_STEPS + node


@dataclass
class Link:
    """The branches that lead from one step to another. Those that cannot happen are left out."""

    source: int
    target: int
    rows: Grouping
    """The row of the source that each starts from."""
    branch: Indices
    probability: Term
    into: Indices = field(init=False)
    """The row of the target that each arrives at."""


@dataclass
class Stage:
    """The distinct pathways that reach one step."""

    rows: Rows
    arrivals: list[Link]
    merging: Grouping
    fan: Fan = CERTAIN
    partition: Partition | None = None
    departures: list[Link] = field(default_factory=list)


@dataclass(frozen=True)
class Lattice:
    stages: dict[int, Stage]
    """By node, each after all that lead to it."""

    def reach(self, start: Term, survival: Mapping[int, Term]) -> dict[int, Term]:
        """The probability of each row: over the routes to it, the sum of their branches' products.

        These are the two rules of an event tree (Best Practices, section A-5.3). Only `survival` of
        the probability goes on past a failure step.
        """
        reached: dict[int, Term] = {}
        leaving: dict[int, Term] = {}
        for node, stage in self.stages.items():
            reached[node] = start
            if stage.arrivals:
                parts = [_along(link, leaving[link.source]) for link in stage.arrivals]
                arriving = join(parts, [len(link.branch) for link in stage.arrivals])
                merging = stage.merging
                reached[node] = arriving if merging.one_each else lift(merging.sum, arriving)
            leaving[node] = reached[node] * survival[node] if node in survival else reached[node]
        return reached

    def expect(self, gains: Mapping[int, Array], survival: Mapping[int, Term]) -> dict[int, Array]:
        """For each row of a point estimate, the expected total of the gains from there on."""
        expected: dict[int, Array] = {}
        for node, stage in reversed(self.stages.items()):
            onward = np.zeros((1, 1))
            for link in stage.departures:
                ahead = known(take(expected[link.target], link.into) * link.probability)
                onward = onward + link.rows.sum(ahead)
            if node in survival:
                onward = onward * known(survival[node])
            expected[node] = onward + gains[node] if node in gains else onward
        return expected


def _along(link: Link, leaving: Term) -> Term:
    taken = take(leaving, link.rows.spread)
    return taken if link.probability is CERTAIN.probability else taken * link.probability


def live_names(
    reader: Reader, flow: Flow, start: int, at_end: Names, at_failure: Callable[[int], Names] | None
) -> dict[int, Names]:
    """For each node, the steps to its left that it, or anything to its right, reads."""
    live = {END: at_end, STOP: Names()}
    for node in reversed(flow.order(start)):
        if node in (END, STOP):
            continue
        path, step = flow.steps[node]
        ahead = Names().union(*(live[target] for target in flow.targets(node)))
        own = {flow.variable(node), mark_of(flow.variable(node))}
        if isinstance(step, Continuous):
            live[node] = ahead - own | load_reads(reader, path, step)
        elif isinstance(step, Discrete | Exposure | State | Intervention):
            live[node] = ahead - own | reader.reads(step_sites(path, step))
        else:
            live[node] = ahead | at_failure(node) if at_failure else ahead
    return live


def traverse(
    reader: Reader,
    flow: Flow,
    start: int,
    rows: Rows,
    live: Mapping[int, Names],
    panels: Partitions,
) -> Lattice:
    """Follow every pathway from `start`, where `rows` arrive, to the end of the tree."""
    stages: dict[int, Stage] = {}
    arriving: dict[int, list[tuple[Link, Rows]]] = defaultdict(list)
    for node in flow.order(start):
        if node == start:
            stages[node] = Stage(rows, [], apart(rows.count)[1])
        elif node in arriving:
            stages[node] = _merge(stages, arriving.pop(node), live[node])
        if node not in stages or node in (END, STOP):
            continue
        stage = stages[node]
        _branch(reader, flow, node, stage, panels)
        for link, edges in _links(flow, node, stage):
            stage.departures.append(link)
            marks = mark_of(variable := flow.variable(node))
            carried = stage.rows.pick(link.rows.index, live[link.target] - {variable, marks})
            if marks in live[link.target]:
                listed = isinstance(flow.steps[node][1], Discrete | Exposure)
                carried.columns[marks] = Column(mark(node, link.branch * listed).astype(float))
            if variable in live[link.target] and stage.fan.value is not None:
                carried.columns[variable] = stage.fan.value.pick(edges)
            arriving[link.target].append((link, carried))
    return Lattice(stages)


def _branch(reader: Reader, flow: Flow, node: int, stage: Stage, panels: Partitions) -> None:
    path, step = flow.steps[node]
    match step:
        case Discrete() | Exposure():
            stage.fan = discrete_fan(reader, stage.rows, path, step)
        case Intervention():
            stage.fan = intervention_fan(reader, stage.rows, path, step)
        case Continuous():
            stage.partition = partition(reader, stage.rows, path, step, panels.get(path))
            stage.fan = stage.partition.fan
        case State():
            reader.allow(path, stage.rows.count)
            stage.fan = state_fan(reader, stage.rows, path, step)
        case _:
            reader.allow(path, stage.rows.count)


def _links(flow: Flow, node: int, stage: Stage) -> list[tuple[Link, Indices]]:
    """The links that leave a stage, each with its places in the stage's fan."""
    fan, count = stage.fan, stage.rows.count
    targets = flow.targets(node)
    possible = np.ones(fan.branches * count, bool)
    if not isinstance(fan.probability, Varying):
        possible &= fan.probability[:, 0] > 0
    links = []
    for target in dict.fromkeys(targets):
        leading = np.equal(targets, target)
        edges = np.flatnonzero(possible if leading.all() else possible & leading.repeat(count))
        if len(edges):
            branch, row = np.divmod(edges, count)
            probability = take(fan.probability, None if len(edges) == len(possible) else edges)
            links.append((Link(node, target, Grouping(row, count), branch, probability), edges))
    return links


def _merge(stages: Mapping[int, Stage], arriving: list[tuple[Link, Rows]], live: Names) -> Stage:
    links = [link for link, _ in arriving]
    rows = arriving[0][1]
    if len(arriving) > 1:
        columns = {name: concatenate([r.columns[name] for _, r in arriving]) for name in live}
        rows = Rows(sum(part.count for _, part in arriving), columns)
    source = stages[links[0].source]
    # Rows that all differed still do, if no step was dropped and the new one tells branches apart.
    gained = len(live) - len(source.rows.columns)
    automatic = source.partition is not None and source.partition.panels is not None
    kept = len(links) == 1 and live >= source.rows.columns.keys()
    if kept and not automatic and (gained or source.fan.branches == 1):
        merging = apart(rows.count)[1]
    else:
        rows, merging = rows.merged(live)
    start = 0
    for link in links:
        link.into = merging.index[start : start + len(link.branch)]
        start += len(link.branch)
    return Stage(rows, links, merging)
