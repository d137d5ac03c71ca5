"""Finds SRPs that fall as the load rises."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.evaluation.loading import branch_chances, interval_loads, load_step, responses
from engine.model.dam import Dam, Discrete, Failure
from engine.model.flow import END, STOP
from engine.model.syntax import Lookup, parse
from engine.terms import Array
from engine.trees.attribution import Attribution
from engine.trees.tree import WorkedTree

_KEPT = 0.99
"""An SRP has fallen once it is below this share of an earlier one."""


@dataclass(frozen=True)
class Fall:
    """An SRP that is lower at a higher load. Each point is a load and its SRP."""

    tree: str
    pfm: str
    peak: tuple[float, float]
    trough: tuple[float, float]


def falls(dam: Dam, attribution: Attribution) -> Iterator[Fall]:
    """At most one for each of the tree's PFMs."""
    curves = list(_response_curves(dam, attribution)) if attribution.pfms else []
    for slot, pfm in enumerate(attribution.pfms):
        own = [(loads, srps[slot]) for loads, srps in curves] + _dipping_table(dam, pfm)
        if found := next(filter(None, (_deepest(*curve) for curve in own)), None):
            yield Fall(attribution.tree.id, pfm, *found)


def _deepest(loads: Array, srp: Array) -> tuple[tuple[float, float], tuple[float, float]] | None:
    order = np.argsort(loads, kind="stable")
    loads, srp = loads[order], srp[order]
    highest = np.maximum.accumulate(srp)
    kept = np.where(highest > 0, srp / highest, 1)
    if not (kept < _KEPT).any():
        return None
    trough = kept.argmin()
    peak = srp[:trough].argmax()
    return (loads[peak], srp[peak]), (loads[trough], srp[trough])


def _response_curves(dam: Dam, attribution: Attribution) -> Iterator[tuple[Array, Array]]:
    """For each step that sets a load: its loads, and each PFM's SRP at them."""
    tree = attribution.tree
    loads = {node: interval_loads(tree, node)[1] for node in _first_continuous(tree)}
    node = load_step(dam, tree)
    if node is not None and isinstance(step := tree.flow.steps[node][1], Discrete):
        values = [branch.value for branch in step.branches.values()]
        if all(isinstance(value, float) for value in values):
            chances = branch_chances(attribution.undominated, node)
            # Beside a continuous load, it is one too only if its greatest value is its rarest.
            # That tells an earthquake's magnitude from the number of gates that open.
            if not loads or chances[np.argmax(np.array(values))] == chances.min():
                loads[node] = np.array(values, float)
    for node, each in loads.items():
        possible, srps = responses(attribution, node)
        yield each[possible], srps


def _first_continuous(tree: WorkedTree) -> Iterator[int]:
    """The continuous steps that a pathway meets before any other, and before it can fail."""
    open_to = {tree.flow.start}
    for node, stage in tree.unfailed.stages.items():
        if node not in open_to or node in (END, STOP):
            continue
        if stage.partition is not None:
            yield node
        elif not isinstance(tree.flow.steps[node][1], Failure):
            open_to.update(link.target for link in stage.departures)


def _dipping_table(dam: Dam, pfm: str) -> list[tuple[Array, Array]]:
    """The table that is a PFM's SRP, if it runs both ways: its dip may lie between two loads.

    One that only falls may well be of freeboard, or of a factor of safety.
    """
    written = dam.pfms[pfm].p
    if not isinstance(written, str) or not isinstance(call := parse(written), Lookup):
        return []
    rows = dam.tables[call.table].rows
    if not all(len(row) == 2 and all(isinstance(cell, float) for cell in row) for row in rows):
        return []
    x, srp = np.array(rows, float).T
    return [(x, srp)] if _deepest(-x, srp) else []
