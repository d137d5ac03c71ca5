"""The dams ranked with their cascades, and one river in full."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from damrisk.portfolio.connection import Connection
from damrisk.portfolio.questions import Asking, Inquiry, filter_notes
from damrisk.portfolio.rankings import cautions, omissions
from damrisk.portfolio.rivers import links
from damrisk.portfolio.rivers.following import COVERAGE_OF, Followed
from damrisk.present.display.coverage import is_short
from damrisk.present.display.frames import COVERAGES, Row, frame
from damrisk.present.results.rivers import SCREENING, River
from engine.model.dam import own_center
from engine.wording import first_few
from graphstore import DamRow, Gap, NotFoundError, Question
from graphstore.records.kinds import link

if TYPE_CHECKING:
    import pandas as pd

_RANKS = ("rank_with_cascade", "rank", "rank_change")
_COLUMNS = (
    *("dam", "name", "afp", "afp_induced", "afp_with_cascade"),
    *(name for loss in COVERAGE_OF for name in (loss, f"{loss}_with_cascade")),
    *("downstream_dam", "chance", "included", "through", "river", "state"),
    *("unknown_losses", "unknown_above", "could_be_higher", "combine", *COVERAGES),
    "from_categories",
)
_MOST_TOLD = 5
_ONLY_LINKED = "Only linked dams are shown, and their ranks count the dams with no link too."


def cascades(connection: Connection, then: Connection, asked: Asking, linked: bool) -> pd.DataFrame:
    """The links are those of `connection`, and the results those of `then`, which may be past."""
    inquiry = Inquiry(then, asked)
    question = inquiry.question
    followed = Followed(connection.store.records(link.KIND), then, question)
    rows = _ranked([followed.cells(dam, question.by) for dam in followed.chosen], question)
    rows = [row for row in rows if row["river"] or not linked][: question.top]
    shown = [row["dam"] for row in rows]
    used = followed.rested_on(shown)
    return inquiry.table(
        rows,
        (*_RANKS, *_COLUMNS, "estimate"),
        notes=(
            SCREENING,
            *([_ONLY_LINKED] if linked else []),
            *link_notes(followed, then),
            *_rises(rows, followed, question),
            *cautions.by_category(used),
        ),
        warnings=(
            *followed.warnings(shown, question.by),
            *omissions.hidden_dams(then, question),
            *cautions.resting_on_doubt(inquiry.guidelines, used),
            *_gaps(followed.chosen, question),
        ),
    )


def link_notes(followed: Followed, then: Connection) -> list[str]:
    if not followed.network.flows:
        return ["No dams are linked. Import a sheet with Dam, Downstream dam and Chance."]
    return ["The links are today's."] if then.as_of else []


def _ranked(rows: list[Row], question: Question) -> list[Row]:
    """The rows come in their ordinary order, which ties keep."""
    known = [row for row in rows if row["afp"] is not None]
    for rank, row in enumerate(known, 1):
        row["rank"] = rank
    known.sort(key=lambda row: -row[f"{question.by}_with_cascade"])
    for rank, row in enumerate(known, 1):
        row |= {"rank_with_cascade": rank, "rank_change": row["rank"] - rank}
    return known + [row for row in rows if row["afp"] is None]


def _rises(rows: Sequence[Row], followed: Followed, question: Question) -> list[str]:
    """A sentence for each of the highest dams that rise."""

    def cause(row: Row) -> str:
        if question.by == "afp":
            return "through the dams above it"
        return f"through {first_few([followed.dams[dam].name for dam in row['through']], 3)}"

    risen = [row for row in rows if row.get("rank_change", 0) > 0]
    if followed.network.flows and rows and not any(row.get("rank_change") for row in rows):
        return ["No rank changes."]
    return [
        f"{row['name']} rises from rank {row['rank']:,} to {row['rank_with_cascade']:,}, "
        f"{cause(row)}."
        for row in risen[:_MOST_TOLD]
    ]


def _gaps(dams: Sequence[DamRow], question: Question) -> list[str]:
    coverage = COVERAGE_OF.get(question.by)
    found = [
        Gap(dam.id, dam.name, dam.combine, dam.unavailable)
        for dam in dams
        if dam.combine and (not dam.risk or (coverage and is_short(getattr(dam.risk, coverage))))
    ]
    return cautions.unavailable(found) + cautions.incomplete(found, question.by)


def river(connection: Connection, dam: str, asked: Asking) -> River:
    inquiry = Inquiry(connection, asked)
    stored = connection.store.records(link.KIND)
    rivers = links.network_of(stored).river
    dam = dam if dam in rivers else links.ids_of(connection.store, dam)[0]
    if dam not in rivers:
        raise NotFoundError(f'Dam "{dam}" has no link to another dam.')
    its_links = [each for each in stored if rivers[each.dam] == rivers[dam]]
    followed = Followed(its_links, connection, inquiry.question, choosing=False)
    ids = followed.network.dams[::-1]
    dams = [followed.dams[key] for key in ids]
    described = connection.store.describe(ids)
    rows = [
        followed.cells(each)
        | links.place_cells(described[each.id])
        | {"life_loss": _mean_life_loss(each)}
        for each in dams
    ]
    made = filter_notes(inquiry.question, inquiry.guidelines, ranked=False)
    notes = (*made, SCREENING, *cautions.by_category(dams))
    warnings = (*followed.warnings(ids), *cautions.resting_on_doubt(inquiry.guidelines, dams))
    centers = (row for each in dams for row in _center_rows(each, followed))
    return River(
        dams[-1].id,
        dams[-1].name,
        frame(rows, (*_COLUMNS, "life_loss", *links.PLACE), notes=notes, warnings=warnings),
        frame(centers, ("dam", "center", "life_loss", "damage", *COVERAGES), notes=notes),
        notes,
        warnings,
    )


def _mean_life_loss(dam: DamRow) -> float | None:
    return dam.risk.n if dam.risk and dam.risk.life_loss_coverage else None


def _center_rows(dam: DamRow, followed: Followed) -> list[Row]:
    """A loss that the dam gives at no center is missing."""
    covered = {name: dam.risk and getattr(dam.risk, name) for name in COVERAGES}
    return [
        {"dam": dam.id, "center": None if center == own_center(dam.id) else center}
        | covered
        | {
            loss.removeprefix("annual_"): followed.losses[loss][dam.id][center]
            for loss, coverage in COVERAGE_OF.items()
            if covered[coverage]
        }
        for center in followed.losses["annual_life_loss"].get(dam.id, ())
    ]
