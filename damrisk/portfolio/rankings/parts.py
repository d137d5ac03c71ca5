"""Where the risk lies within and across dams: failure modes, their groups, and centers."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, get_args

from damrisk.arguments import one_of, several
from damrisk.portfolio.connection import Connection
from damrisk.portfolio.questions import Asking, Inquiry
from damrisk.portfolio.rankings import cautions, omissions
from damrisk.present.display.categories import JUDGEMENT_COLUMNS, category_notes, judgement_cells
from damrisk.present.display.frames import COVERAGES, RISK_COLUMNS, Row, risk_cells
from damrisk.present.standings import STANDING_COLUMNS, combining_notes
from engine.model.dam import Confidence
from graphstore import DamRow, Grouping, Question, Shares, ThreatRow

if TYPE_CHECKING:
    import pandas as pd

DOMINANT_SHARE = 0.8

_SHARES = ("share_of_portfolio", "share_of_selection", "cumulative_share")
_BASIS = (*COVERAGES, "estimate", "ranked_by")
_PFM_COLUMNS = (
    *("rank", "dam", "dam_name", "pfm", "name", "category", "loading", "status", *RISK_COLUMNS),
    *("share_of_dam", *_SHARES, "dominant", *STANDING_COLUMNS, "combine", "unavailable"),
    *_BASIS,
    *JUDGEMENT_COLUMNS,
)


def rank_pfms(
    connection: Connection,
    asked: Asking,
    dominant: bool,
    confidence: str | Iterable[str] | None = None,
) -> pd.DataFrame:
    inquiry = Inquiry(connection, asked)
    levels: tuple[Confidence, ...] = get_args(Confidence)
    wanted = [one_of(each, levels, "a confidence") for each in several(confidence)]
    where = replace(inquiry.question.where, confidences=wanted)
    inquiry.question = replace(inquiry.question, where=where)
    found = connection.fresh(lambda store: store.rank_pfms(inquiry.question))
    rows = [
        {
            "rank": pfm.risk and rank,
            "dam": pfm.dam.id,
            "dam_name": pfm.dam.name,
            "pfm": pfm.id,
            "name": pfm.name,
            "category": pfm.category,
            "loading": ", ".join(pfm.loadings) or None,
            "status": pfm.status,
            **risk_cells(pfm.risk),
            "share_of_dam": pfm.share_of_dam,
            **_share_cells(pfm.shares),
            "dominant": _dominates(pfm.shares),
            **cautions.judged(inquiry.guidelines, pfm.dam, pfm),
            "combine": pfm.dam.combine,
            "unavailable": pfm.dam.unavailable,
            **judgement_cells(pfm.judgement),
        }
        for rank, pfm in enumerate(found, 1)
        if not dominant or _dominates(pfm.shares)
    ]
    on_combining = combining_notes(pfm.dam.combine for pfm in found)
    rough = [str(row["name"]) for row in rows if row["from_categories"]]
    return inquiry.table(
        rows,
        _PFM_COLUMNS,
        notes=(*on_combining, *category_notes(rough, "PFM")),
        warnings=(
            *omissions.hidden_pfms(connection, inquiry.question),
            *cautions.in_doubt(rows, "PFM"),
            *omissions.gaps(connection, inquiry.question, (pfm.risk for pfm in found)),
        ),
    )


def rank_groups(connection: Connection, asked: Asking, group: Grouping) -> pd.DataFrame:
    inquiry = Inquiry(connection, asked)
    groupings: tuple[Grouping, ...] = get_args(Grouping)
    group = one_of(group, groupings, "a way of grouping")
    found = connection.fresh(lambda store: store.rank_groups(group, inquiry.question))
    rows = (
        {
            "rank": each.risk and rank,
            "category": each.category,
            "loading": each.loading,
            "dams": each.dams,
            "pfms": each.pfms,
            **risk_cells(each.risk),
            **_share_cells(each.shares),
            "dams_unavailable": each.unavailable,
        }
        for rank, each in enumerate(found, 1)
    )
    on_combining = combining_notes([inquiry.question.combine])
    keys = ("category", "loading") if group == "both" else (group,)
    return inquiry.table(
        rows,
        ("rank", *keys, "dams", "pfms", *RISK_COLUMNS, *_SHARES, "dams_unavailable", *_BASIS),
        notes=(*on_combining, *cautions.by_category(_dams(connection, inquiry))),
        warnings=(
            *omissions.hidden_pfms(connection, inquiry.question),
            *cautions.resting_on_doubt(inquiry.guidelines, _dams(connection, inquiry)),
            *omissions.gaps(connection, inquiry.question, (each.risk for each in found)),
        ),
    )


def rank_centers(connection: Connection, asked: Asking) -> pd.DataFrame:
    inquiry = Inquiry(connection, asked)
    found = connection.fresh(lambda store: store.rank_centers(inquiry.question))
    rows = (
        {
            "rank": center.risk and rank,
            "center": center.id,
            "name": center.id,
            "dams": center.dams,
            **risk_cells(center.risk),
            **_share_cells(center.shares),
            "dams_unavailable": center.unavailable,
        }
        for rank, center in enumerate(found, 1)
    )
    return inquiry.table(
        rows,
        ("rank", "center", "name", "dams", *RISK_COLUMNS, *_SHARES, "dams_unavailable", *_BASIS),
        notes=cautions.by_category(_dams(connection, inquiry)),
        warnings=(
            *omissions.hidden_dams(connection, inquiry.question),
            *cautions.resting_on_doubt(inquiry.guidelines, _dams(connection, inquiry)),
            *omissions.gaps(connection, inquiry.question, (center.risk for center in found)),
            *cautions.namesakes(center.id for center in found),
        ),
    )


def threats(connection: Connection, asked: Asking, center: str, pfms: bool) -> pd.DataFrame:
    inquiry = Inquiry(connection, asked)
    found = connection.fresh(lambda store: store.threats(center, inquiry.question, by_pfm=pfms))
    rows = (
        {
            "rank": threat.risk and rank,
            "dam": threat.dam.id,
            "dam_name": threat.dam.name,
            "pfm": threat.pfm,
            "name": threat.pfm_name if pfms else threat.dam.name,
            "category": threat.category,
            **risk_cells(threat.risk),
            "share_of_center": threat.share_of_center,
            "combine": threat.dam.combine,
        }
        for rank, threat in enumerate(found, 1)
    )
    keys = ("dam_name", "pfm", "name", "category") if pfms else ("name",)
    return inquiry.table(
        rows,
        ("rank", "dam", *keys, *RISK_COLUMNS, "share_of_center", "combine", *_BASIS),
        notes=[
            f"The losses are those at {center} alone.",
            *cautions.by_category(threat.dam for threat in found),
        ],
        warnings=(
            *cautions.resting_on_doubt(inquiry.guidelines, (threat.dam for threat in found)),
            *_threats_omitted(connection, inquiry.question, center, pfms, found),
        ),
    )


def _dams(connection: Connection, inquiry: Inquiry) -> list[DamRow]:
    """Those whose parts are added up."""
    return connection.ranked_dams(replace(inquiry.question, top=None))


def _threats_omitted(
    connection: Connection, question: Question, center: str, pfms: bool, found: list[ThreatRow]
) -> list[str]:
    """Only the dams that threaten the center are asked about, since no other belongs here."""
    every = found
    if (whole := omissions.uncut(question)) != question:
        every = connection.fresh(lambda store: store.threats(center, whole, by_pfm=pfms))
    if not every:
        return []
    dams = list(dict.fromkeys(threat.dam.id for threat in every))
    asked = replace(question, where=replace(question.where, dams=dams))
    if pfms:
        hidden = omissions.hidden_pfms(connection, asked, {(t.dam.id, t.pfm) for t in every})
    else:
        hidden = omissions.hidden_dams(connection, asked)
    return hidden + omissions.gaps(connection, asked, (threat.risk for threat in found))


def _share_cells(shares: Shares) -> Row:
    values = (shares.of_portfolio, shares.of_selection, shares.cumulative)
    return dict(zip(_SHARES, values, strict=True))


def _dominates(shares: Shares) -> bool:
    """Whether the rows above this one fall short of the dominant share."""
    if not shares.of_selection or shares.cumulative is None:
        return False
    return shares.cumulative - shares.of_selection < DOMINANT_SHARE - 1e-12
