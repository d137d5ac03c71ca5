"""Finds SRPs that fall as the load rises."""

from collections.abc import Iterator

import numpy as np

from engine.evaluation.cautions.what_ifs import Concern, WhatIfs
from engine.evaluation.loading import branch_chances, interval_loads, load_step, responses
from engine.evaluation.study import Study
from engine.model.dam import Dam, Discrete, Failure
from engine.model.flow import END, STOP
from engine.model.syntax import Lookup, parse
from engine.terms import Array
from engine.trees.attribution import Attribution
from engine.trees.tree import WorkedTree

_KEPT = 0.99
"""An SRP has fallen once it is below this share of an earlier one."""
_FAR_RARER = 0.02
"""A branch with less than this share of another's chance is by far the rarer."""


def fall_concerns(what_ifs: WhatIfs, study: Study) -> Iterator[Concern]:
    """At most one for each PFM of each tree. Its size is what the SRP would add if it stayed up."""
    for found in study.trees:
        attribution = found.coarse.attribution
        curves = list(_response_curves(study.dam, attribution)) if attribution.pfms else []
        for slot, pfm in enumerate(attribution.pfms):
            own = [(loads, chances, srps[slot]) for loads, chances, srps in curves]
            for loads, chances, srp in (*own, *_dipping_table(study.dam, pfm)):
                if fall := _deepest(loads, srp):
                    start, end = (f"{value:.3g} at {load:.6g}" for load, value in fall)
                    order = np.argsort(loads, kind="stable")
                    kept_up = chances[order] @ np.maximum.accumulate(srp[order])
                    risk = what_ifs.sketch(what_ifs.trees[attribution.tree.id], study.factors).pfms
                    shift, place = what_ifs.nothing(), what_ifs.slots[pfm]
                    shift.pfms[:, place] = risk[:, place] * (kept_up / (chances @ srp) - 1)
                    yield Concern(
                        f'The SRP of PFM "{pfm}" falls as the load rises in tree '
                        f'"{attribution.tree.id}": from {start} to {end}.',
                        "Check its curve.",
                        [shift],
                        notable=1 - _KEPT,
                        doubtful=False,
                    )
                    break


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


def _response_curves(dam: Dam, attribution: Attribution) -> Iterator[tuple[Array, Array, Array]]:
    """For each step that sets a load: its loads, their chances, and each PFM's SRP at them."""
    tree = attribution.tree
    loads = {node: interval_loads(tree, node)[1] for node in _first_continuous(tree)}
    node = load_step(dam, tree)
    if node is not None and isinstance(step := tree.flow.steps[node][1], Discrete):
        values = [branch.value for branch in step.branches.values()]
        if all(isinstance(value, float) for value in values):
            chances = branch_chances(attribution.undominated, node)
            least, greatest = (chances[at(np.array(values))] for at in (np.argmin, np.argmax))
            # Beside a continuous load, it is one too only if its greatest value is its rarest.
            # That tells an earthquake's magnitude from the number of gates that open. Alone, it
            # is a load unless its least is by far the rarest, as with freeboard.
            if greatest == chances.min() or (not loads and least > _FAR_RARER * greatest):
                loads[node] = np.array(values, float)
    for node, each in loads.items():
        possible, srps = responses(attribution, node)
        yield each[possible], branch_chances(attribution.undominated, node)[possible], srps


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


def _dipping_table(dam: Dam, pfm: str) -> list[tuple[Array, Array, Array]]:
    """The table that is a PFM's SRP, if it runs both ways: its dip may lie between two loads.

    One that only falls may well be of freeboard, or of a factor of safety. Its rows are taken
    as equally likely.
    """
    written = dam.pfms[pfm].p
    if not isinstance(written, str) or not isinstance(call := parse(written), Lookup):
        return []
    rows = dam.tables[call.table].rows
    if not rows or not all(
        len(row) == 2 and all(isinstance(cell, float) for cell in row) for row in rows
    ):
        return []
    x, srp = np.array(rows, float).T
    return [(x, np.ones(len(x)), srp)] if _deepest(-x, srp) else []
