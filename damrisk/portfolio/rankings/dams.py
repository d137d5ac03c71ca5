"""Which dams bear the risk, their total, and whether the way of combining matters."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

from damrisk.arguments import several
from damrisk.portfolio.connection import Connection
from damrisk.portfolio.questions import Asking, Inquiry
from damrisk.portfolio.rankings import cautions, omissions
from damrisk.present.display.coverage import gaps
from damrisk.present.display.frames import COVERAGES, RISK_COLUMNS, Row, risk_cells
from damrisk.present.display.kinds import WHOLE_COLUMNS, added_cells, whole_cells
from damrisk.present.results.totals import Totals
from damrisk.present.standings import STANDING_COLUMNS
from engine.combining import COMBINES, Combine
from engine.errors import did_you_mean
from engine.figures import FIGURES, total
from graphstore import DamRow, Gap, Question

if TYPE_CHECKING:
    import pandas as pd

_Ranks = dict[Combine, int | None]

_DAM_COLUMNS = (
    *("rank", "dam", "name", *RISK_COLUMNS, *STANDING_COLUMNS),
    *("assessed", "combine", "revision", "unavailable", *COVERAGES, "estimate"),
    *("from_categories", *WHOLE_COLUMNS, "warnings"),
)
_WAY_COLUMNS = (
    *("rank", "dam", "name", "combine"),
    *(f"{cell}_{way}" for cell in (*FIGURES, "rank", "above_guideline") for way in COMBINES),
    *("rank_changes", "standing_changes"),
    *(f"{cell}_{way}" for cell in ("standing_uncertain", *COVERAGES) for way in COMBINES),
    *("above_guideline", "standing_uncertain", "doubts", *COVERAGES, "estimate", "from_categories"),
    *FIGURES,
)


def rank_dams(
    connection: Connection, asked: Asking, unassessed: bool, show: str | Iterable[str]
) -> pd.DataFrame:
    inquiry = Inquiry(connection, asked)
    question = inquiry.question
    found = connection.ranked_dams(question, unassessed=unassessed)
    shown, misspelt = _attribute_columns(connection, several(show))
    rows = [
        {
            "rank": dam.risk and rank,
            "dam": dam.id,
            "name": dam.name,
            **risk_cells(dam.risk),
            **cautions.judged(inquiry.guidelines, dam),
            "assessed": dam.revision is not None,
            "combine": dam.combine,
            "revision": dam.revision,
            "unavailable": dam.unavailable,
            "from_categories": dam.from_categories,
            **whole_cells(dam.whole if dam.risk else None),
            **_attribute_cells(dam, shown),
        }
        for rank, dam in enumerate(found, 1)
    ]
    notes = cautions.by_category(found)
    if unknown := sum(dam.revision is None for dam in found):
        if question.top:
            unknown = connection.count_unassessed(replace(question, top=None))
        notes.append(f"Dams not assessed: {unknown:,}. Their risk is unknown, not zero.")
    warnings = (*misspelt, *cautions.riskless(found), *_warnings(connection, question, found, rows))
    return inquiry.table(rows, (*_DAM_COLUMNS, *shown), notes=notes, warnings=warnings)


def compare_ways(connection: Connection, asked: Asking) -> pd.DataFrame:
    inquiry = Inquiry(connection, asked)
    found = connection.fresh(lambda store: store.compare_ways(inquiry.question))
    rows = []
    partial = [each.ranks for each in found if None in each.ranks.values()]
    for rank, each in enumerate(found, 1):
        dam = each.dam
        row: Row = {"rank": dam.risk and rank, "dam": dam.id, "name": dam.name}
        standings = set()
        for way, result in each.ways.items():
            judged = cautions.judged(inquiry.guidelines, result)
            row |= risk_cells(result.risk, f"{{}}_{way}")
            row[f"rank_{way}"] = each.ranks[way]
            for cell in ("above_guideline", "standing_uncertain"):
                row[f"{cell}_{way}"] = judged[cell]
            if result.risk:
                standings.add((*judged["lines_above"], judged["special_scrutiny"]))
        row |= (
            risk_cells(dam.risk)
            | cautions.judged(inquiry.guidelines, dam)
            | {"combine": dam.combine, "from_categories": dam.from_categories}
        )
        if dam.risk:  # a dam that is combined per step has a standing of its own
            standings.add((*row["lines_above"], row["special_scrutiny"]))
        row["rank_changes"] = _rank_changes(each.ranks, partial)
        row["standing_changes"] = len(standings) > 1
        rows.append(row)
    other_ways = (
        Gap(dam.id, dam.name, way, dam.unavailable)
        for each in found
        for way, dam in each.ways.items()
        if way != each.dam.combine
    )
    return inquiry.table(
        rows,
        _WAY_COLUMNS,
        notes=cautions.by_category(each.dam for each in found),
        warnings=[
            *_warnings(connection, inquiry.question, [each.dam for each in found], rows),
            *(
                f"{warning} The dams below move up in that ranking, which is not flagged."
                for warning in cautions.unavailable(other_ways)
            ),
        ],
    )


def totals(connection: Connection, asked: Asking) -> Totals:
    inquiry = Inquiry(connection, asked)
    whole = replace(inquiry.question, top=None)
    dams = connection.ranked_dams(whole)
    risks = [dam.risk for dam in dams if dam.risk]
    rows = [{"name": dam.name} | cautions.judged(inquiry.guidelines, dam) for dam in dams]
    covered = (risk_cells(risk, names=COVERAGES) for risk in risks)
    # A total has every figure, so it tells of the gaps in each and not of those in one.
    warnings = _warnings(connection, replace(whole, by="afp"), dams, rows) + gaps(covered)
    key, has_it = connection.scenario or (None, {})
    return Totals(
        assessed=len(dams),
        not_assessed=connection.count_unassessed(whole),
        unavailable=len(dams) - len(risks),
        above_guideline=sum(bool(row["lines_above"]) for row in rows),
        risk=total(risks) if risks else None,
        dams_uncertain=sum(bool(row["standing_uncertain"]) for row in rows),
        estimate=whole.estimate,
        warnings=tuple(warnings),
        whole=added_cells([dam.whole for dam in dams if dam.risk]),
        dams_by_category=sum(dam.from_categories for dam in dams),
        scenario=key,
        dams_in_scenario=tuple(dam.id for dam in dams if has_it.get(dam.id)),
    )


def _warnings(
    connection: Connection, question: Question, dams: list[DamRow], rows: list[Row]
) -> list[str]:
    return [
        *omissions.hidden_dams(connection, question),
        *cautions.in_doubt(rows, "dam"),
        *omissions.gaps(connection, question, (dam.risk for dam in dams)),
    ]


def _attribute_columns(
    connection: Connection, names: tuple[str, ...]
) -> tuple[dict[str, str], list[str]]:
    """Each column with the attribute that fills it, and a warning for each that none has."""
    known: list[str] = []
    folded: set[str] = set()
    for unassessed in (False, True):  # an inventory is slow to search
        if not folded.issuperset(map(str.casefold, names)):
            known = connection.store.attribute_names(unassessed=unassessed)
            folded = set(map(str.casefold, known))
    columns = {
        f"attribute_{name}" if name in _DAM_COLUMNS else name: name.casefold() for name in names
    }
    return columns, [
        f'No dam has the attribute "{name}".{did_you_mean(name, known)}'
        for name in names
        if name.casefold() not in folded
    ]


def _attribute_cells(dam: DamRow, columns: dict[str, str]) -> Row:
    facts = {name.casefold(): value for name, value in dam.attributes.items()} if columns else {}
    return {heading: facts.get(name) for heading, name in columns.items()}


def _rank_changes(ranks: _Ranks, partial: list[_Ranks]) -> bool:
    """A dam that one way cannot rank, as those in `partial`, must not seem to move all below it."""
    places = {
        place - sum((other[way] or place) < place for other in partial)
        for way, place in ranks.items()
        if place
    }
    return len(places) > 1
