"""The database ranks, filters and adds up. Here its rows get their dams and their shares."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from math import fsum

from engine.combining import COMBINES, Combine
from engine.errors import did_you_mean
from engine.figures import Figure, Risk
from engine.wording import fold
from graphstore import loading
from graphstore.backend import Transaction
from graphstore.encoding.result_rows import read_judgement
from graphstore.errors import NotFoundError
from graphstore.ranking import attributes, means
from graphstore.ranking_rows import (
    CenterRow,
    ComparisonRow,
    DamRow,
    Gap,
    Grouping,
    GroupRow,
    PfmRow,
    Question,
    Shares,
    ThreatRow,
)
from graphstore.selection import Selection

_Way = tuple[str, Combine]
"""A dam under one way of combining."""


def dams(tx: Transaction, question: Question, unassessed: bool) -> list[DamRow]:
    selection = select(tx, question)
    means.require(tx, means.lacking(tx, selection))
    ranked = tx.rankings.dams(selection)
    found = _dam_rows(tx, ranked, selection)
    rows = [found[way] for way in ranked]
    if unassessed and not selection.needs_model and len(rows) < selection.top:
        rest = tx.rankings.unassessed(replace(selection, top=selection.top - len(rows)))
        rows += [DamRow(dam, name or dam, json.loads(known)) for dam, name, known in rest]
    return rows


def count_unassessed(tx: Transaction, question: Question) -> int:
    selection = select(tx, question, reads_results=False)
    return 0 if selection.needs_model else tx.rankings.count_unassessed(selection)


def gaps(tx: Transaction, question: Question) -> list[Gap]:
    selection = select(tx, question)
    means.require(tx, means.lacking(tx, selection))
    return sorted(tx.rankings.gaps(selection))


def pfms(tx: Transaction, question: Question) -> list[PfmRow]:
    selection = select(tx, question)
    means.require(tx, means.lacking(tx, selection.whole()))
    by, ranked = selection.by, tx.rankings.pfms(selection)
    ways = list({(row.dam, row.combine) for row in ranked})
    results = tx.rankings.dam_results(ways, by, selection.estimate)
    of_dam = {result.row.id: result for result in results}
    shares = _shares([row.risk for row in ranked], by, *_totals(tx, selection))
    return [
        PfmRow(
            dam=of_dam[row.dam].row,
            id=row.id,
            name=row.name,
            category=row.category,
            status=row.status,
            loadings=tuple(filter(None, row.loadings)),
            judgement=read_judgement(row.judgement),
            risk=row.risk,
            share_of_dam=_share(_figure(row.risk, by), of_dam[row.dam].pfm_total),
            shares=share,
        )
        for row, share in zip(ranked, shares, strict=True)
    ]


def groups(tx: Transaction, question: Question, grouping: Grouping) -> list[GroupRow]:
    selection = select(tx, question)
    means.require(tx, means.lacking(tx, selection.whole()))
    by, ranked = selection.by, tx.rankings.groups(selection, grouping)
    risks = [row.risk for row in ranked]
    selected = _sum(risks, by)
    portfolio = tx.rankings.total(selection.whole()) if selection.filtered else selected
    return [
        replace(row, loading=row.loading or None, shares=share)
        for row, share in zip(ranked, _shares(risks, by, portfolio, selected), strict=True)
    ][: selection.top]


def centers(tx: Transaction, question: Question) -> list[CenterRow]:
    selection = select(tx, question)
    means.require(tx, means.lacking(tx, selection.whole()))
    by, ranked = selection.by, tx.rankings.centers(selection)
    everyone = tx.rankings.centers(selection.whole()) if selection.filtered else ranked
    risks = [row.risk for row in ranked]
    shares = _shares(risks, by, _sum((row.risk for row in everyone), by), _sum(risks, by))
    rows = [replace(row, shares=share) for row, share in zip(ranked, shares, strict=True)]
    return rows[: selection.top]


def threats(tx: Transaction, question: Question, center: str, by_pfm: bool) -> list[ThreatRow]:
    selection = select(tx, question)
    by, center = selection.by, center_named(tx, center)
    if missing := set(means.lacking(tx, selection.whole())):
        points = tx.rankings.threats(replace(selection.whole(), estimate="point"), center, False)
        means.require(tx, missing & {(row.dam, row.combine) for row in points})
    ranked = everyone = tx.rankings.threats(selection, center, by_pfm)
    if selection.filtered:
        everyone = tx.rankings.threats(selection.whole(), center, by_pfm)
    total, top = _sum((row.risk for row in everyone), by), ranked[: selection.top]
    found = _dam_rows(tx, [(row.dam, row.combine) for row in top], selection)
    return [
        ThreatRow(found[row.dam, row.combine], *row[2:], _share(_figure(row.risk, by), total))
        for row in top
    ]


def comparison(tx: Transaction, question: Question) -> list[ComparisonRow]:
    selection = select(tx, replace(question, top=None))
    means.require(tx, means.lacking(tx, selection))
    passing = tx.rankings.dams(selection)
    top = passing[: select(tx, question).top]
    if not top:
        return []
    # The same dams are ranked each way, even if fewer of them would lie above a guideline.
    same = replace(selection.whole(), dams=[dam for dam, _ in passing if selection.filtered])
    each_way = [replace(same, combine=way) for way in COMBINES]
    means.require(tx, (dam for each in each_way for dam in means.lacking(tx, each)))
    ranks = {
        ranked: rank
        for each in each_way
        for rank, ranked in enumerate(tx.rankings.dams(each), start=1)
    }
    found = _dam_rows(tx, [(dam, way) for dam, own in top for way in (own, *COMBINES)], selection)
    return [
        ComparisonRow(
            found[dam, own],
            {way: found[dam, way] for way in COMBINES},
            {way: None if found[dam, way].risk is None else ranks[dam, way] for way in COMBINES},
        )
        for dam, own in top
    ]


def select(tx: Transaction, question: Question, *, reads_results: bool = True) -> Selection:
    selection = Selection.of(question, loading.settings(tx).combine)
    if reads_results and (stale := tx.stale_dams()):
        raise loading.stale(stale)
    attributes.require(tx, (name for name, values in question.where.attributes.items() if values))
    if selection.dams:
        without_model = set(selection.dams) - tx.heads(selection.dams).keys()
        if unknown := without_model - tx.listings(list(without_model)).keys():
            raise loading.no_such_dam(tx, min(unknown))
    return selection


def center_named(tx: Transaction, typed: str) -> str:
    known = sorted(tx.rankings.center_ids())
    if typed in known:
        return typed
    if len(alike := [center for center in known if fold(center) == fold(typed)]) == 1:
        return alike[0]
    raise NotFoundError(f'No dam names a center "{typed}".{did_you_mean(typed, known)}')


def _dam_rows(tx: Transaction, wanted: Iterable[_Way], selection: Selection) -> dict[_Way, DamRow]:
    results = tx.rankings.dam_results(list(dict.fromkeys(wanted)), selection.by, selection.estimate)
    return {(row.id, row.combine): row for row, _ in results if row.combine}


def _totals(tx: Transaction, selection: Selection) -> tuple[float, float]:
    """Of the portfolio, and of the selection."""
    portfolio = tx.rankings.total(selection.whole())
    return portfolio, tx.rankings.total(selection) if selection.filtered else portfolio


def _figure(risk: Risk | None, by: Figure) -> float | None:
    return None if risk is None else float(getattr(risk, by))


def _sum(risks: Iterable[Risk | None], by: Figure) -> float:
    return fsum(_figure(risk, by) or 0.0 for risk in risks)


def _share(part: float | None, total: float | None) -> float | None:
    # A total is added up in another order than its parts, so it can be a last digit short.
    return min(part / total, 1.0) if part is not None and total else None


def _shares(
    risks: Sequence[Risk | None], by: Figure, portfolio: float, selected: float
) -> Iterator[Shares]:
    running = 0.0
    for risk in risks:
        part = _figure(risk, by)
        running += part or 0.0
        cumulative = None if part is None else _share(running, selected)
        yield Shares(_share(part, portfolio), _share(part, selected), cumulative)
