"""The portfolio's risk on each day that it changed, and how much of that is newly assessed."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from datetime import date
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from damrisk.portfolio.connection import Connection
from damrisk.portfolio.program.choosing import chosen_dams
from damrisk.portfolio.program.past import assessed
from damrisk.portfolio.questions import Asking, Inquiry
from damrisk.portfolio.rankings import cautions
from damrisk.present.display.coverage import gaps
from damrisk.present.display.frames import COVERAGES, Row, risk_cells
from damrisk.present.display.numbers import counted
from engine.figures import FIGURES, RISK_FIELDS, Risk
from engine.guidelines import Guidelines
from engine.wording import first_few
from graphstore import DamRow, Question, Revision, timeline

if TYPE_CHECKING:
    import pandas as pd

_CAUSES = ("new", "rise", "fall", "removed")
_COLUMNS = (
    *("date", "dams", "dams_above", *FIGURES, "dams_new", "dams_reassessed", "dams_removed"),
    *(f"{figure}_{part}" for figure in FIGURES for part in (*_CAUSES, "first")),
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
        self._first: dict[str, Risk] = {}
        self._totals: Counter[str] = Counter()
        self._today: Counter[str] = Counter()

    def take(self, step: _Step) -> None:
        old, new = self.dams.pop(step.dam, None), step.row
        if old:
            self._totals.subtract(self._parts(old))
        if new:
            self.dams[step.dam] = new
            if new.risk:
                self._first.setdefault(step.dam, new.risk)
            self._totals.update(self._parts(new))
        if old or new:
            self._today[f"dams_{'reassessed' if old and new else 'new' if new else 'removed'}"] += 1
        before, after = old and old.risk, new and new.risk
        for figure in FIGURES:
            move = getattr(after, figure, 0) - getattr(before, figure, 0)
            cause = "removed" if not after else "new" if not before else _direction(move)
            self._today[f"{figure}_{cause}"] += abs(move)

    def _parts(self, dam: DamRow) -> dict[str, int]:
        judged = cautions.judged(self._guidelines, dam)
        figures = {name: getattr(dam.risk, name) for name in RISK_FIELDS if dam.risk}
        figures |= {f"{f}_first": getattr(self._first[dam.id], f) for f in FIGURES if dam.risk}
        return {name: Fraction(value) for name, value in figures.items()} | {  # type: ignore[return-value]
            "dams_above": bool(judged["above_guideline"]),
            "dams_uncertain": bool(judged["standing_uncertain"]),
            "dams_unavailable": dam.risk is None,
            "from_categories": dam.from_categories,
        }

    def close(self, day: date) -> Row:
        totals, today, self._today = self._totals, self._today, Counter()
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
            **{f"{f}_{cause}": float(today[f"{f}_{cause}"]) for f in FIGURES for cause in _CAUSES},
            **{f"{f}_first": risk and float(totals[f"{f}_first"]) for f in FIGURES},
            "from_categories": bool(totals["from_categories"]),
        }


def _direction(move: float) -> str:
    return "rise" if move > 0 else "fall"
