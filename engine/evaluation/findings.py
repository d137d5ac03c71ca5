"""Looks through a tree for what would make a reviewer doubt its result."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.evaluation.falls import Fall, falls
from engine.figures import FIGURES
from engine.formulas.interpreter import HeldFlat
from engine.model.dam import Dam
from engine.model.flow import END
from engine.model.places import describe
from engine.terms import Array, Indices, known
from engine.trees.attribution import Attribution
from engine.trees.tree import WorkedTree


@dataclass(frozen=True)
class Findings:
    """Risks are unadjusted: AFP, ALL and annual damage."""

    open_ends: dict[str, Array]
    """The risk in each open-ended load interval, by its description."""
    held_tables: dict[str, Array]
    falls: list[Fall]
    floors: list[tuple[str, str]]
    """Each PFM and center at which the failure loss is below the no-failure loss."""


def examine(dam: Dam, attribution: Attribution) -> Findings:
    return Findings(
        _open_ends(dam, attribution),
        _held_tables(attribution),
        list(falls(dam, attribution)),
        list(_floors(attribution.tree)),
    )


def _open_ends(dam: Dam, attribution: Attribution) -> dict[str, Array]:
    found: dict[str, Array] = defaultdict(lambda: np.zeros(len(FIGURES)))
    for trace in attribution.traces:
        for node, stage in trace.lattice.stages.items():
            if stage.partition is not None:
                place = describe(dam, attribution.tree.flow.steps[node][0])
                risk = trace.by_branch(node)[trace.pfms < len(attribution.pfms)].sum(axis=0)
                edges = known(stage.partition.edges)[:, 0, 0]
                found[f"below {edges[0]:.6g} in {place}"] += risk[:, 0, 0]
                found[f"above {edges[-1]:.6g} in {place}"] += risk[:, -1, 0]
    return found


def _held_tables(attribution: Attribution) -> dict[str, Array]:
    through: dict[str, Array] = defaultdict(lambda: np.zeros_like(attribution.total))
    for held, pfms, risk in _where_held(attribution):
        for table, rows in held.items():
            flagged = rows.reshape(-1, 1) if risk.shape[-2] > 1 else rows.any()
            through[table][pfms] += (risk * flagged).sum(axis=(-2, -1))
    # One pathway may meet the same table twice.
    return {t: np.minimum(risk, attribution.total)[:-1].sum(axis=0) for t, risk in through.items()}


def _where_held(attribution: Attribution) -> Iterator[tuple[HeldFlat, Indices, Array]]:
    """Tables held flat, the PFMs that this bears on, and their risk on the same rows."""
    for trace in attribution.traces:
        for node, stage in trace.lattice.stages.items():
            if stage.held:
                yield stage.held, trace.pfms, trace.by_row(node)
            if stage.partition is not None and stage.partition.held:
                yield stage.partition.held, trace.pfms, trace.by_branch(node)
    for node, failure in attribution.tree.failures.items():
        pfms = attribution.slots(node)
        if any(failure.response_held):
            yield from zip(failure.response_held, pfms, attribution.arising(node), strict=True)
        if any(failure.loss_held):
            # A table of losses bears on the losses alone, and not on the AFP.
            losses = attribution.after(node).by_row(END) * np.array([0, 1, 1]).reshape(3, 1, 1)
            yield from zip(failure.loss_held, pfms, losses, strict=True)


def _floors(tree: WorkedTree) -> Iterator[tuple[str, str]]:
    for failure in tree.failures.values():
        arrays = known(failure.arrays)
        for losses in (arrays.life_loss, arrays.damage):
            below = losses.failure < losses.no_failure * (1 - 1e-12)
            if below.any():
                can_fail = arrays.carry(np.ones((1, 1)), arrays.srp)[:, np.newaxis] > 0
                for pfm, center in np.argwhere((below & can_fail).any(axis=(2, 3))):
                    yield failure.pfms[pfm], failure.centers[center]
