"""What has moved since a day, and why."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from datetime import date
from typing import TYPE_CHECKING, NamedTuple

from damrisk.portfolio.connection import Connection
from damrisk.portfolio.program import actions
from damrisk.portfolio.program.choosing import chosen_dams
from damrisk.portfolio.program.past import Assessed, assessed
from damrisk.portfolio.program.pfm_moves import PfmMove, greatest_move
from damrisk.portfolio.questions import Asking, Inquiry
from damrisk.portfolio.rankings import cautions
from damrisk.present.display.columns import column
from damrisk.present.display.coverage import is_unknown
from damrisk.present.display.frames import COVERAGES, RISK_COLUMNS, Row, risk_cells
from damrisk.present.display.numbers import counted
from engine.errors import DamriskError
from engine.figures import FIGURES, Figure
from engine.wording import first_few
from graphstore import DamRow, Gap, Revision, timeline

if TYPE_CHECKING:
    import pandas as pd

CHANGES = ("rose", "fell", "newly assessed", "removed", "unknown")
_SIDES = ("before", "after")
_STANDING = ("above_guideline", "standing_uncertain")
_COLUMNS = (
    *("dam", "dam_name", "change"),
    *(f"{cell}_{side}" for cell in ("rank", *RISK_COLUMNS, "date") for side in _SIDES),
    *("pfm", "pfm_name", "why"),
    *(
        f"{cell}_{side}"
        for cell in (*_STANDING, "revision", "from_categories", *COVERAGES)
        for side in _SIDES
    ),
    *("estimate", "ranked_by"),
)


class _State(NamedTuple):
    """The dams that had a model on one day."""

    revisions: dict[str, Revision]
    rows: dict[str, DamRow]
    ranks: dict[str, int]


def changes(connection: Connection, asked: Asking, since: date, until: date | None) -> pd.DataFrame:
    if since > (until or date.today()):
        raise DamriskError(f"Give a day before {until or 'today'} to compare with, not {since}.")
    inquiry = Inquiry(connection, asked)
    by, histories = inquiry.question.by, connection.store.histories()
    chosen = chosen_dams(connection, inquiry.question, histories)
    then, now = (
        _in_force({dam: histories.get(dam, []) for dam in chosen}, day)
        for day in (since, until or date.max)
    )
    differing = {dam for dam in chosen if then.get(dam) != now.get(dam)}
    needed = [
        revision
        for dam in chosen
        for revision in (then.get(dam), now.get(dam))
        if revision and (dam in differing or revision.number != chosen[dam].revision)
    ]
    past = assessed(connection, needed, inquiry.question)
    states = [_state(revisions, past, chosen, by) for revisions in (then, now)]
    finished = actions.finished_at(connection, sorted(differing))
    rows = []
    for dam in differing:
        old, new = (state.rows.get(dam) for state in states)
        if moved := _what_moved(old, new, by):
            change, figure = moved
            move = _pfm_move(connection, then.get(dam), now.get(dam), past, figure)
            between = (r for r in histories[dam] if since < r.date <= (until or date.max))
            done = [
                f'"{action}"'
                for day, action in finished.get(dam, ())
                if old and new and then[dam].date < day <= now[dam].date
            ]
            why = _why(move, done, timeline.in_order(between))
            row = {"dam": dam, "dam_name": chosen[dam].name, "change": change, "why": why}
            row |= {"pfm": move.pfm, "pfm_name": move.name} if move else {}
            for side, state in zip(_SIDES, states, strict=True):
                row |= _side(inquiry, state, dam, side)
            rows.append(row)
    rows.sort(key=lambda row: (CHANGES.index(row["change"]), -_size(row, by), row["dam"]))
    dams = [row for state in states for row in state.rows.values()]
    moved_dams = [s.rows[row["dam"]] for row in rows for s in states if row["dam"] in s.rows]
    notes = [
        f"From {since} to {until or 'today'}, both evaluated with today's settings. A dam that is "
        "newly assessed adds risk that was there before, but unknown. Other dams' ranks may have "
        f"shifted, though their figures have not. Rises come first, the greatest in "
        f"{column(by).heading} at the top.",
        *cautions.by_category(moved_dams),
    ]
    if same := len(differing) - len(rows):
        notes.append(f"Saved anew with the same figures: {counted(same, 'dam')}.")
    gaps = {
        Gap(d.id, d.name, d.combine, d.unavailable) for d in dams if d.combine and d.unavailable
    }
    warnings = [
        *cautions.unavailable(sorted(gaps)),
        *cautions.resting_on_doubt(inquiry.guidelines, moved_dams),
    ]
    return inquiry.table(rows, _COLUMNS, notes=notes, warnings=warnings)


def _in_force(histories: Mapping[str, list[Revision]], day: date) -> dict[str, Revision]:
    found = (timeline.in_force(history, day) for history in histories.values())
    return {revision.dam: revision for revision in found if revision and not revision.removal}


def _state(
    revisions: dict[str, Revision],
    past: Mapping[Revision, Assessed],
    present: Mapping[str, DamRow],
    by: Figure,
) -> _State:
    """Ranked as `rank_dams` would rank it."""
    rows = {dam: past[r].row if r in past else present[dam] for dam, r in revisions.items()}
    tie = "annual_life_loss" if by == "afp" else "afp"
    order = sorted(
        (-getattr(row.risk, by), -getattr(row.risk, tie), dam)
        for dam, row in rows.items()
        if row.risk
    )
    return _State(revisions, rows, {dam: rank for rank, (*_, dam) in enumerate(order, 1)})


def _what_moved(old: DamRow | None, new: DamRow | None, by: Figure) -> tuple[str, Figure] | None:
    """One of `CHANGES`, and the figure that shows it: `by`, unless only another has moved."""
    if old is None or new is None:
        risk = next(row.risk for row in (old, new) if row)
        return "newly assessed" if new else "removed", by if getattr(risk, by, 0) else "afp"
    if old.risk is None or new.risk is None:
        return "unknown", by
    for figure in (by, *FIGURES):
        before, after = getattr(old.risk, figure), getattr(new.risk, figure)
        known = not (is_unknown(old.risk, figure) or is_unknown(new.risk, figure))
        if known and not math.isclose(before, after):
            return "rose" if after > before else "fell", figure
    for figure in (by, *FIGURES):  # a loss that was unknown has not risen by being given
        if is_unknown(old.risk, figure) != is_unknown(new.risk, figure):
            return "unknown" if is_unknown(new.risk, figure) else "newly assessed", figure
    return None


def _pfm_move(
    connection: Connection,
    before: Revision | None,
    after: Revision | None,
    past: Mapping[Revision, Assessed],
    figure: Figure,
) -> PfmMove | None:
    if any(each and past[each].row.unavailable for each in (before, after)):
        return None
    load = connection.store.load_revision
    old, new = ((load(r.dam, r.number), past[r].pfms) if r else None for r in (before, after))
    return greatest_move(old, new, figure)


def _why(move: PfmMove | None, finished: Sequence[str], between: Sequence[Revision]) -> str:
    sentences = [move.reason if move else "One of its assessments has no result, or no PFM."]
    if finished:
        sentences.append(f"Finished meanwhile: {first_few(finished, 3)}.")
    if notes := list(dict.fromkeys(f'"{each.note}"' for each in between if each.note)):
        sentences.append(f"Noted: {first_few(notes[::-1], 3)}.")
    return " ".join(sentences)


def _side(inquiry: Inquiry, state: _State, dam: str, side: str) -> Row:
    if (row := state.rows.get(dam)) is None:
        return {}
    judged, revision = cautions.judged(inquiry.guidelines, row), state.revisions[dam]
    cells = {
        "rank": state.ranks.get(dam),
        "date": revision.date,
        "revision": revision.number,
        "from_categories": row.from_categories,
        **risk_cells(row.risk),
        **{name: judged[name] for name in _STANDING},
    }
    return {f"{name}_{side}": cell for name, cell in cells.items()}


def _size(row: Row, by: Figure) -> float:
    return float(abs((row.get(f"{by}_after") or 0) - (row.get(f"{by}_before") or 0)))
