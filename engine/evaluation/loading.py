"""A tree's load: the step that sets it, and each PFM's response to it."""

import numpy as np

from engine.formulas.scope import Scope
from engine.model.dam import Continuous, Dam, Discrete, Failure
from engine.model.flow import END, STOP
from engine.model.places import step_sites
from engine.terms import Array, Indices, known
from engine.trees.attribution import Attribution, RiskTrace
from engine.trees.tree import WorkedTree


def load_step(dam: Dam, tree: WorkedTree) -> int | None:
    """Of the steps that every pathway passes before it can fail, the first continuous or discrete.

    A discrete step gives way to a continuous one that reads it, as gates do to a flood's stage.
    """
    flow, scope = tree.flow, Scope(dam)
    chosen: tuple[int, str] | None = None
    waiting = {flow.start}
    for node, stage in tree.unfailed.stages.items():
        if node in (END, STOP) or isinstance(flow.steps[node][1], Failure):
            break
        path, step = flow.steps[node]
        if waiting == {node} and isinstance(step, Continuous):
            reads = (chosen and chosen[1] in scope.reads(v) for _, v in step_sites(path, step))
            return node if chosen is None or any(reads) else chosen[0]
        if waiting == {node} and isinstance(step, Discrete) and chosen is None:
            chosen = node, step.variable
        waiting = waiting - {node} | {link.target for link in stage.departures} - {STOP}
    return None if chosen is None else chosen[0]


def branch_chances(trace: RiskTrace, node: int) -> Array:
    """The chance a year of each branch of a step on the unfailed pathways."""
    stage = trace.lattice.stages[node]
    chances = np.zeros(stage.fan.branches)
    for link in stage.departures:
        each = np.broadcast_to(trace.chance(link)[:, 0], len(link.branch))
        chances += np.bincount(link.branch, each, stage.fan.branches)
    return chances


def interval_loads(tree: WorkedTree, node: int) -> tuple[Array, Array]:
    """A continuous step's edges, and its intervals' loads, on the first pathway that reaches it."""
    partition = tree.unfailed.stages[node].partition
    assert partition is not None
    return known(partition.edges)[:, 0, 0], known(partition.loads)[:, 0, 0]


def responses(attribution: Attribution, node: int) -> tuple[Indices, Array]:
    """The branches of the load step that can happen, and each PFM's SRP on them."""
    trace = attribution.undominated
    chances = branch_chances(trace, node)
    possible = np.flatnonzero(chances > 0)
    return possible, trace.by_branch(node)[:-1, 0, possible, 0] / chances[possible]
