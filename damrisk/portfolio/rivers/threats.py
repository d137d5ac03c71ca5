"""What threatens a center, with the dams whose breach reaches it through another's."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from math import fsum
from typing import TYPE_CHECKING

from damrisk.portfolio.connection import Connection
from damrisk.portfolio.questions import Asking, Inquiry
from damrisk.portfolio.rankings import cautions, omissions
from damrisk.portfolio.rivers.cascades import link_notes
from damrisk.portfolio.rivers.following import COVERAGE_OF, Followed
from damrisk.present.display.frames import COVERAGES, RISK_COLUMNS, Row, risk_cells
from damrisk.present.results.rivers import SCREENING
from engine.cascades import MOST_LISTED, Network
from engine.errors import DamriskError
from engine.figures import FIGURES, Figure, Risk
from engine.wording import first_few
from graphstore import Gap, Question
from graphstore.records.kinds import link

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = (
    *("rank", "dam", "name", *RISK_COLUMNS, "share_of_center", "combine", *COVERAGES),
    *("estimate", "ranked_by", "direct", "through", "could_be_higher"),
)


def threats(
    connection: Connection, then: Connection, asked: Asking, center: str, pfms: bool
) -> pd.DataFrame:
    if pfms:
        raise DamriskError(
            "A cascade starts from a whole dam, so the dams upstream cannot be listed by PFM."
        )
    inquiry = Inquiry(then, asked)
    question, by = inquiry.question, inquiry.question.by
    whole = Question(by, combine=question.combine, estimate=question.estimate)
    found = then.fresh(lambda store: store.threats(center, whole))
    followed = Followed(connection.store.records(link.KIND), then, question)
    center, direct = then.store.center(center), {each.dam.id: each.risk for each in found}
    unplaced = _unplaced(followed.network, direct)
    every = _rows(followed, center, direct, unplaced)
    dams = {each.dam.id: each.dam for each in found} | followed.dams
    total = fsum(row[by] or 0.0 for row in every.values())
    rows: list[Row] = [
        every[dam.id] | {"name": dam.name, "combine": dam.combine}
        for dam in followed.chosen
        if dam.id in every
    ]
    tie = "annual_life_loss" if by == "afp" else "afp"
    rows.sort(key=lambda row: (row[by] is None, -(row[by] or 0), -(row[tie] or 0), row["dam"]))
    for rank, row in enumerate(rows, 1):
        if row[by] is not None:
            row |= {"rank": rank, "share_of_center": min(row[by] / total, 1.0) if total else None}
    shown = [row["dam"] for row in rows]
    gaps = (
        Gap(d.id, d.name, d.combine, d.unavailable)
        for d in map(dams.__getitem__, shown)
        if d.combine
    )
    used = followed.rested_on(shown)
    return inquiry.table(
        rows[: question.top],
        _COLUMNS,
        notes=(
            f"The losses are those at {center} alone, with those of the dams that fail in turn.",
            SCREENING,
            *link_notes(followed, then),
            *cautions.by_category(used),
        ),
        warnings=(
            *followed.warnings(shown, by),
            *_unplaced_in_words(followed, unplaced, shown, center),
            *omissions.hidden_dams(then, question),
            *cautions.resting_on_doubt(inquiry.guidelines, used),
            *cautions.unavailable(gaps),
        ),
    )


def _unplaced(network: Network, direct: Collection[str]) -> set[str]:
    """The dams with no loss at the center, though they include a dam that floods it."""
    return {
        dam
        for dam, flow in network.flows.items()
        if flow.chance and flow.included and flow.downstream_dam in direct and dam not in direct
    }


def _unplaced_in_words(
    followed: Followed, unplaced: set[str], shown: Collection[str], center: str
) -> Iterator[str]:
    below = followed.network.below(unplaced)
    if dams := unplaced & {each for dam in shown for each in (dam, *below.get(dam, ()))}:
        names = first_few(sorted(followed.dams[dam].name for dam in dams), MOST_LISTED)
        yield (
            f"No loss at {center} is given for {names}, though the link from there is marked "
            f"Included and the next dam floods {center}. That loss is unknown here. Give it under "
            "that center, or take the mark off."
        )


def _rows(
    followed: Followed, center: str, direct: dict[str, Risk | None], unplaced: set[str]
) -> dict[str, Row]:
    """By dam, whatever the filter. The AFP counts as a loss of 1 wherever the center is flooded."""
    network, afps = followed.network, followed.afps
    # A dam whose losses are included in another's still fails, and floods the center.
    flooding = Network(flow._replace(included=False) for flow in network.flows.values())
    own = {dam: risk for dam, risk in direct.items() if risk and afps.get(dam)}
    added: dict[Figure, dict[str, float]] = {
        figure: (flooding if figure == "afp" else network).added(
            {dam: {center: getattr(at, figure) / afps[dam]} for dam, at in own.items()}
        )
        for figure in FIGURES
    }
    through = network.below(set(direct))
    lacking = unplaced | {dam for dam, below in network.below(unplaced).items() if below}
    short = {
        loss: network.below(
            {dam for dam, risk in direct.items() if not risk or getattr(risk, coverage) != 1},
            counted=True,
        )
        for loss, coverage in COVERAGE_OF.items()
    }
    rows = {}
    for dam in dict.fromkeys((*direct, *filter(through.get, through))):
        risk = direct[dam] if dam in direct else Risk() if dam in afps else None
        row: Row = {"dam": dam, "direct": dam in direct, "through": list(through.get(dam, ()))}
        row |= risk_cells(risk)
        if risk and dam in afps:
            row |= {name: row[name] + afps[dam] * added[name][dam] for name in FIGURES}
            row["n"] = row["annual_life_loss"] / row["afp"] if row["afp"] else None
        row["could_be_higher"] = []
        for loss, coverage in COVERAGE_OF.items():
            if dam in lacking or short[loss].get(dam) or followed.unknown_below[loss].get(dam):
                if row[loss] or row[coverage]:
                    row["could_be_higher"].append(loss)
                elif risk:
                    row[coverage] = 0.0  # as for any loss that is not given at all
        rows[dam] = row
    return rows
