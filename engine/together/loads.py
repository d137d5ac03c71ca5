"""Which steps of a tree are the event's load, and the AEP of each of their branches."""

import re
from collections import defaultdict
from dataclasses import dataclass

import networkx as nx
import numpy as np
from scipy.sparse import csr_array
from scipy.special import ndtri

from engine.model.dam import RETURN_PERIOD, Continuous, Discrete, Step
from engine.terms import Array, constant, known
from engine.together.ranges import matrix, running, shares
from engine.trees.attribution import Attribution
from engine.trees.grouping import alike
from engine.trees.lattice import Link, Stage
from engine.trees.loads.partitions import load_reads
from engine.trees.reader import Reader
from engine.trees.tree import WorkedTree

_GROUND_MOTION = re.compile(r"(?<![a-z])(pga|pgv|sa|shaking|acceleration|motion)(?![a-z])", re.I)
_MOST_EDGES = 4000
"""Where pathways cut a load at different places, it is cut at no more than so many of them."""


@dataclass(frozen=True)
class Load:
    """One load, on all the pathways that have it, in ranges from the greatest load down."""

    aeps: Array
    """At the edges of the ranges, from 0 up."""
    branches: dict[int, csr_array]
    """By `id` of a link that leaves its steps: each branch's share (a column) in each range."""


def _is_curve(step: Step) -> bool:
    """A register's rows at return periods become a discrete step, whose values are those."""
    if isinstance(step, Discrete) and step.variable == RETURN_PERIOD:
        return all(branch.value is not None for branch in step.branches.values())
    return isinstance(step, Continuous)


def hazard_curves(tree: WorkedTree) -> dict[str, list[int]]:
    """By name, from left to right, the steps with a hazard curve that a failure can follow."""
    found = defaultdict(list)
    for node in tree.unfailed.stages:
        curve = node in tree.flow.steps and _is_curve(tree.flow.steps[node][1])
        if curve and not tree.responses.keys().isdisjoint(tree.flow.order(node)):
            found[tree.flow.variable(node)].append(node)
    return found


def event_steps(reader: Reader, worked: Attribution, named: frozenset[str]) -> dict[str, list[int]]:
    """Those of the hazard curves that are the event's: at most one on any pathway.

    A step that the user has named comes first, then a ground motion, and then the step that is at
    its rarest when the dam fails.
    """
    curves, graph = hazard_curves(worked.tree), worked.tree.flow.graph
    if len(curves) < 2:
        return curves

    def claim(name: str) -> tuple[bool, bool, float]:
        rarity = _rarity(reader, worked, curves[name])
        return name in named, bool(_GROUND_MOTION.search(name)), round(rarity, 6)

    chosen, met = {}, set[int]()
    for name in sorted(curves, key=claim, reverse=True):
        if met.isdisjoint(curves[name]):
            chosen[name] = curves[name]
            for node in curves[name]:
                met |= nx.ancestors(graph, node) | nx.descendants(graph, node)
    return chosen


def _rarity(reader: Reader, worked: Attribution, nodes: list[int]) -> float:
    """How far the load's normal score lies from 0, on average, in the failures that follow it."""
    load, trace = load_of(reader, worked.tree, nodes), worked.unfailed
    failing = np.zeros(len(load.aeps) - 1)
    for link in (link for node in nodes for link in trace.lattice.stages[node].departures):
        each = trace.chance(link) * trace.beyond(link)[:-1, 0].sum(axis=0)
        failing += load.branches[id(link)] @ each[:, 0]
    scores = ndtri(((load.aeps[:-1] + load.aeps[1:]) / 2).clip(1e-300, 1 - 1e-15))
    return float(abs(scores @ failing) / failing.sum()) if failing.any() else 0.0


def load_of(reader: Reader, tree: WorkedTree, nodes: list[int]) -> Load:
    """A load's AEP is its chance of being exceeded on any pathway, as over all the seasons:

        AEP(x) = sum over the pathways s of P(s) * AEP(x | s)

    So the same flood is the same load, whichever branches lead to it.
    """
    reach = tree.unfailed.reach(constant(1.0), {})
    links, ends, chances = [], [], []
    for node in nodes:
        stage = tree.unfailed.stages[node]
        arriving = np.broadcast_to(known(reach[node])[:, 0], stage.rows.count)
        for link in stage.departures:
            links.append(link)
            ends.append(_ends(reader, tree, stage, link))
            chances.append(arriving[link.rows.index] * known(link.probability)[:, 0])
    # With their signs turned, the greatest loads come first, as the least AEPs do.
    upper, lower = -np.concatenate(ends, axis=1)
    upper = np.maximum(upper, np.nextafter(lower, np.inf))
    first, same = alike([lower, upper], len(lower))
    edges = np.unique([lower[first], upper[first]])
    overlapping = (upper - lower)[first].sum() > 1.5 * np.ptp(edges)
    if overlapping and len(edges) > _MOST_EDGES:
        edges = edges[np.linspace(0, len(edges) - 1, _MOST_EDGES).astype(np.intp)]
    spread = shares(lower[first], upper[first], edges)
    branches, start = {}, 0
    for link in links:
        count = len(link.branch)
        index = same.index[start : start + count]
        branches[id(link)] = spread @ matrix(
            np.ones(1), index, np.arange(count), (len(first), count)
        )
        start += count
    in_range = spread @ np.bincount(same.index, np.concatenate(chances))
    return Load(np.minimum(running(in_range), 1), branches)


def _ends(reader: Reader, tree: WorkedTree, stage: Stage, link: Link) -> Array:
    """The least and the greatest load of each branch of a link."""
    path, step = tree.flow.steps[link.source]
    if stage.partition is None:
        assert stage.fan.value is not None
        value = stage.fan.value.keys[link.branch * stage.rows.count + link.rows.index]
        return np.stack([value, value])
    assert isinstance(step, Continuous)
    curves = stage.rows.seen_by(load_reads(reader, path, step))[1]
    inner = known(stage.partition.edges)[..., 0]
    # An open-ended interval has the load of its one edge, and lies just beyond it.
    below, above = np.nextafter(inner[:1], -np.inf), np.nextafter(inner[-1:], np.inf)
    edges = np.concatenate([below, inner, above])
    edges = np.broadcast_to(edges, (len(edges), curves.count))
    curve = curves.index[link.rows.index]
    return np.stack([edges[link.branch, curve], edges[link.branch + 1, curve]])
