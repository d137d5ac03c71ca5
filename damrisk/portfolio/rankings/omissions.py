"""What an answer leaves out though it could belong there. Its own rows cannot tell that."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

from damrisk.portfolio.connection import Connection
from damrisk.portfolio.rankings import cautions
from damrisk.present.display.frames import Row
from engine.figures import Risk
from graphstore import Question


def uncut(question: Question) -> Question:
    """With all the rows that pass the other filters, whatever their rank and standing."""
    return replace(question, top=None, where=replace(question.where, above=None))


def gaps(connection: Connection, question: Question, risks: Iterable[Risk | None]) -> list[str]:
    """Of dams with no result, or with only a part of the ranked figure. `risks` are the rows'."""
    found = connection.fresh(lambda store: store.gaps(uncut(question)))
    # A filter may have chosen just those PFMs of a dam that give the loss.
    coverage = "damage_coverage" if question.by == "annual_damage" else "life_loss_coverage"
    whole = question == uncut(question) and all(
        getattr(risk, coverage) in (None, 1) for risk in risks if risk
    )
    return cautions.unavailable(found) + ([] if whole else cautions.incomplete(found, question.by))


def hidden_dams(connection: Connection, question: Question) -> list[str]:
    if (lines := question.where.above) is None:
        return []
    rows = (
        {"name": dam.name} | cautions.judged(lines, dam)
        for dam in connection.ranked_dams(uncut(question))
        if dam.cautions
    )
    return cautions.hidden(list(_could_be_above(rows)), "dam")


def hidden_pfms(
    connection: Connection, question: Question, among: Collection[tuple[str, object]] | None = None
) -> list[str]:
    if (lines := question.where.above) is None:
        return []
    rows = (
        {"dam_name": pfm.dam.name, "name": pfm.name} | cautions.judged(lines, pfm.dam, pfm)
        for pfm in connection.fresh(lambda store: store.rank_pfms(uncut(question)))
        if pfm.dam.cautions and (among is None or (pfm.dam.id, pfm.id) in among)
    )
    return cautions.hidden(list(_could_be_above(rows)), "PFM")


def _could_be_above(rows: Iterable[Row]) -> Iterator[Row]:
    return (row for row in rows if row["standing_uncertain"] and not row["above_guideline"])
