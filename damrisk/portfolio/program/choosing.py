"""Which dams a question about the program covers. They need not have a model today."""

from collections.abc import Iterable
from dataclasses import replace

from damrisk.portfolio.connection import Connection
from graphstore import DamRow, Question


def chosen_dams(
    connection: Connection, question: Question, others: Iterable[str]
) -> dict[str, DamRow]:
    """The assessed dams that pass the filter, worst first. Then those of `others` that pass it
    and have no model: they were removed, or are only in the inventory.
    """
    store, named = connection.store, set(question.where.dams)
    modelled = {dam.id for dam in store.dams()}
    lacking = set(others) - modelled
    if named:
        lacking &= named
    asked = replace(question, top=None, where=replace(question.where, dams=sorted(named - lacking)))
    assessed = connection.ranked_dams(asked) if asked.where.dams or not named else []
    return {dam.id: dam for dam in (*assessed, *store.without_model(sorted(lacking), question))}
