"""The portfolio's risk on each day that it changed, and how much of that is newly assessed."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from damrisk.portfolio.connection import Connection
from damrisk.portfolio.program.choosing import chosen_dams
from damrisk.portfolio.program.past import assessed
from damrisk.portfolio.questions import Asking, Inquiry
from damrisk.portfolio.rankings import cautions
from damrisk.present.display.columns import CAUSES
from damrisk.present.display.coverage import gaps, is_unknown
from damrisk.present.display.frames import COVERAGES, Row, risk_cells
from damrisk.present.display.numbers import counted
from engine.figures import FIGURES, RISK_FIELDS, Figure, Risk
from engine.guidelines import Guidelines
from engine.wording import first_few
from graphstore import DamRow, Question, Revision, timeline

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = (
    *("date", "dams", "dams_above", *FIGURES, "dams_new", "dams_reassessed", "dams_removed"),
    *(f"{figure}_{part}" for figure in FIGURES for part in (*CAUSES, "first")),
    *("dams_uncertain", "dams_unavailable", "from_categories", *COVERAGES, "estimate"),
)
_NOTE = (
    "Each row has every dam's latest assessment by that day, evaluated with today's settings. A "
    "dam that is newly assessed adds risk that was there before, but unknown."
)


class _Step(NamedTuple):
    day: date
    dam: str
    row: DamRow | None
    """None where the dam is removed."""


def trend(connection: Connection, asked: Asking) -> pd.DataFrame:
    inquiry = Inquiry(connection, asked)
    steps = sorted(_steps(connection, inquiry.question), key=lambda step: step.day)
    tally, rows = _Tally(inquiry.guidelines), []
    for step, following in zip(steps, (*steps[1:], None), strict=False):
        tally.take(step)
        if following is None or following.day != step.day:
            rows.append(tally.close(step.day))
    dams = [step.row for step in steps if step.row]
    warnings = [
        *cautions.resting_on_doubt(inquiry.guidelines, tally.dams.values()),
        *gaps((risk_cells(dam.risk) for dam in dams), "assessment"),
    ]
    if lacking := [f"{s.row.name} of {s.day}" for s in steps if s.row and s.row.unavailable]:
        warnings.append(
            f"There is no result for {counted(len(lacking), 'assessment')} under this way of "
            f"combining, so the totals lack them: {first_few(lacking, 5)}."
        )
    notes = (_NOTE, *cautions.by_category(dams))
    return inquiry.table(rows, _COLUMNS, notes=notes, warnings=warnings, ranked=False)


def _steps(connection: Connection, question: Question) -> Iterator[_Step]:
    histories = connection.store.histories()
    chosen = chosen_dams(connection, question, histories)
    by_day = {
        (revision.dam, revision.date): revision
        for dam in chosen
        for revision in timeline.in_order(histories.get(dam, ()))
    }

    def is_present(revision: Revision) -> bool:
        return chosen[revision.dam].revision == revision.number

    earlier = (each for each in by_day.values() if not (each.removal or is_present(each)))
    past = assessed(connection, earlier, question)
    for (dam, day), revision in by_day.items():
        if revision.removal:
            yield _Step(day, dam, None)
        else:
            yield _Step(day, dam, chosen[dam] if is_present(revision) else past[revision].row)


class _Tally:
    """Running totals. They are exact, so a large risk that goes leaves no rounding error behind."""

    def __init__(self, guidelines: Guidelines) -> None:
        self._guidelines = guidelines
        self.dams: dict[str, DamRow] = {}
        self._first: dict[tuple[str, Figure], float] = {}
        self._totals: dict[str, Fraction] = defaultdict(Fraction)
        self._today: dict[str, float] = defaultdict(int)

    def take(self, step: _Step) -> None:
        old, new = self.dams.pop(step.dam, None), step.row
        if old:
            self._count(old, -1)
        if new:
            self.dams[step.dam] = new
            for figure in FIGURES:
                if (value := _known(new, figure)) is not None:
                    self._first.setdefault((step.dam, figure), value)
            self._count(new, 1)
        if old or new:
            self._today[f"dams_{'reassessed' if old and new else 'new' if new else 'removed'}"] += 1
        for figure in FIGURES:
            before, after = _known(old, figure), _known(new, figure)
            move = (after or 0) - (before or 0)
            cause = "rise" if move > 0 else "fall"
            cause = "removed" if after is None else "new" if before is None else cause
            self._today[f"{figure}_{cause}"] += abs(move)

    def _count(self, dam: DamRow, sign: int) -> None:
        judged = cautions.judged(self._guidelines, dam)
        parts: dict[str, float] = {
            "dams_above": bool(judged["above_guideline"]),
            "dams_uncertain": bool(judged["standing_uncertain"]),
            "dams_unavailable": dam.risk is None,
            "from_categories": dam.from_categories,
        }
        parts |= {name: getattr(dam.risk, name) for name in RISK_FIELDS if dam.risk}
        known = (figure for figure in FIGURES if _known(dam, figure) is not None)
        parts |= {f"{figure}_first": self._first[dam.id, figure] for figure in known}
        for name, value in parts.items():
            self._totals[name] += sign * Fraction(value)

    def close(self, day: date) -> Row:
        totals, today, self._today = self._totals, self._today, defaultdict(int)
        known = len(self.dams) > totals["dams_unavailable"]
        risk = Risk(*(float(totals[name]) for name in RISK_FIELDS)) if known else None
        return {
            "date": day,
            "dams": len(self.dams),
            **risk_cells(risk),
            **{
                f"dams_{n}": int(totals[f"dams_{n}"]) for n in ("above", "uncertain", "unavailable")
            },
            **{f"dams_{n}": today[f"dams_{n}"] for n in ("new", "reassessed", "removed")},
            **{f"{f}_{cause}": float(today[f"{f}_{cause}"]) for f in FIGURES for cause in CAUSES},
            **{f"{f}_first": risk and float(totals[f"{f}_first"]) for f in FIGURES},
            "from_categories": bool(totals["from_categories"]),
        }


def _known(dam: DamRow | None, figure: Figure) -> float | None:
    """A loss that is given for the first time is newly assessed, and no rise."""
    if dam is None or dam.risk is None or is_unknown(dam.risk, figure):
        return None
    return float(getattr(dam.risk, figure))
