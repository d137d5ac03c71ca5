"""All that cascades are worked out from, read at one moment."""

import json
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from graphstore import past
from graphstore.backend import ROWS_AT_ONCE, Transaction, batches
from graphstore.ranking import answers, means
from graphstore.ranking_rows import DamRow, Filter, Question
from graphstore.selection import DamFigures


class LinkedDams(NamedTuple):
    """Cascades read every dam, so a result's row is spared its attributes and its F-N curve, unless
    there is something to remark on it.
    """

    chosen: list[DamRow]
    """Those that pass the filter, in the order of their ranking. Linked ones with no model last."""
    dams: dict[str, DamRow]
    """Those, and every linked dam, whatever the filter."""
    centers: dict[str, list[tuple[str, float, float]]]
    """By linked dam: its centers in order, each with the annual life loss and damage there."""
    removed: set[str]


def linked_dams(
    tx: Transaction, question: Question, linked: Collection[str], choosing: bool
) -> LinkedDams:
    whole = replace(question, top=None, where=Filter())
    ranked = _figures(tx, replace(question, top=None)) if choosing else {}
    found = dict(ranked)
    if others := list(tx.heads([dam for dam in linked if dam not in found])):
        found |= _figures(tx, replace(whole, where=Filter(dams=others)))
    dams = {
        dam: DamRow(dam, each.name, {}, each.revision, each.combine, each.risk, each.unavailable)
        for dam, each in found.items()
    }
    remarkable = [(dam, each.combine) for dam, each in found.items() if each.remarkable]
    in_full = (
        tx.rankings.dam_results(remarkable, question.by, question.estimate) if remarkable else []
    )
    dams |= {row.id: row for row, _ in in_full}
    lacking = sorted(set(linked) - dams.keys())
    dams |= {dam.id: dam for dam in past.without_model(tx, lacking, whole)}
    named = [dam for dam in lacking if not question.where.dams or dam in question.where.dams]
    return LinkedDams(
        [*map(dams.__getitem__, ranked), *past.without_model(tx, named, question)],
        dams,
        {dam: sorted(each.centers) for dam, each in found.items() if dam in linked},
        set(tx.removed_dams()) if lacking else set(),
    )


def _figures(tx: Transaction, question: Question) -> dict[str, DamFigures]:
    selection = answers.select(tx, question)
    means.require(tx, means.lacking(tx, selection))
    return {each.dam: each for each in tx.rankings.dam_figures(selection)}


def described(tx: Transaction, dams: Sequence[str]) -> dict[str, DamRow]:
    found = {
        head.id: DamRow(head.id, head.title, json.loads(head.all_attributes), head.revision)
        for batch in batches(dams, ROWS_AT_ONCE)
        for head in tx.heads(batch).values()
    }
    lacking = [dam for dam in dams if dam not in found]
    return found | {dam.id: dam for dam in past.without_model(tx, lacking, Question())}
