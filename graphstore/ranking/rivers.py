"""All that cascades are worked out from, read at one moment."""

import json
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from graphstore import loading, past
from graphstore.backend import ROWS_AT_ONCE, Transaction, batches
from graphstore.ranking import answers
from graphstore.ranking_rows import DamRow, Filter, Question
from graphstore.selection import Selection


class CenterLoss(NamedTuple):
    dam: str
    center: str
    annual_life_loss: float
    annual_damage: float


class LinkedDams(NamedTuple):
    chosen: list[DamRow]
    """Those that pass the filter, in the order of their ranking. Linked ones with no model last."""
    dams: dict[str, DamRow]
    """Those, and every linked dam, whatever the filter."""
    centers: list[CenterLoss]
    """Of the linked dams."""
    removed: set[str]


def linked_dams(
    tx: Transaction, question: Question, linked: Collection[str], choosing: bool
) -> LinkedDams:
    whole = replace(question, top=None, where=Filter())
    chosen = answers.dams(tx, replace(question, top=None), unassessed=False) if choosing else []
    dams = {dam.id: dam for dam in chosen}
    if others := list(tx.heads([dam for dam in linked if dam not in dams])):
        rows = answers.dams(tx, replace(whole, where=Filter(dams=others)), unassessed=False)
        dams |= {dam.id: dam for dam in rows}
    assessed, lacking = sorted(dams.keys() & linked), sorted(set(linked) - dams.keys())
    centers = _center_losses(tx, whole, assessed)
    dams |= {dam.id: dam for dam in past.without_model(tx, lacking, whole)}
    named = [dam for dam in lacking if not question.where.dams or dam in question.where.dams]
    chosen += past.without_model(tx, named, question)
    return LinkedDams(chosen, dams, centers, set(tx.removed_dams()) if lacking else set())


def _center_losses(tx: Transaction, question: Question, dams: list[str]) -> list[CenterLoss]:
    """A long list of dams takes longer to send and to look up than all dams take to read."""
    selection, wanted = Selection.of(question, loading.settings(tx).combine), set(dams)
    if len(dams) <= ROWS_AT_ONCE:
        selection = replace(selection, dams=dams)
    found = sorted(tx.rankings.center_losses(selection)) if dams else ()
    return [CenterLoss._make(row) for row in found if row[0] in wanted]


def described(tx: Transaction, dams: Sequence[str]) -> dict[str, DamRow]:
    found = {
        head.id: DamRow(head.id, head.title, json.loads(head.all_attributes), head.revision)
        for batch in batches(dams, ROWS_AT_ONCE)
        for head in tx.heads(batch).values()
    }
    lacking = [dam for dam in dams if dam not in found]
    return found | {dam.id: dam for dam in past.without_model(tx, lacking, Question())}
