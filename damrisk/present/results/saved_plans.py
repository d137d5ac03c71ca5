"""Saved plans of either kind, and two of them side by side."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING, Any

from damrisk.arguments import one_of
from damrisk.present.display.frames import COVERAGES, Row, frame
from damrisk.present.display.numbers import counted, money
from damrisk.present.results.origin import Planning
from engine.figures import FIGURES
from engine.wording import quoted

if TYPE_CHECKING:
    import pandas as pd

_MOST_NAMED = 10
_SIDES = ("first", "second")
_FIGURES = {
    "alternative": (
        *("budget", "annual_budget", "cost", "annual_cost", *FIGURES, *COVERAGES),
        *("background_life_loss_rise", "background_damage_rise", "dams_above", "dams_uncertain"),
    ),
    "investigation": ("budget", "cost", "value_per_year", "present_value"),
}
LISTING_COLUMNS = (
    *("name", "planning", "budget", "cost", "chosen", "author", "time", "note"),
    *("out_of_date", "dams_changed", "dams_gone", "dams_new"),
)


@dataclass(frozen=True, repr=False)
class SavedPlan:
    """A plan as it was when it was saved: what `Portfolio.saved_plan` returns.

    Attributes
    ----------
    name, author, time, note
        What it is called, who saved it, when and why.
    planning
        What it chooses among: "alternative" or "investigation".
    question
        The keywords that it was asked for with: its budget, forced choices, filters and settings.
    answer
        What the plan's `to_dict` gave.
    findings, notes
        What its `summary` gave, and how its figures were made.
    dams_changed, dams_gone, dams_new
        The dams whose models have changed since; those that have left the portfolio; and those
        that its question did not cover then, and does now.
    """

    name: str
    author: str
    time: datetime
    note: str
    planning: Planning
    question: dict[str, Any]
    answer: dict[str, Any]
    findings: tuple[str, ...]
    notes: tuple[str, ...]
    dams_changed: tuple[str, ...]
    dams_gone: tuple[str, ...]
    dams_new: tuple[str, ...]

    def __repr__(self) -> str:
        return f"SavedPlan({self.name!r}, selected={len(self.answer['selected'])})"

    @property
    def out_of_date(self) -> bool:
        """Whether any of its dams has changed, gone or come since."""
        return bool(self.dams_changed or self.dams_gone or self.dams_new)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What has changed since, and then the plan's own."""
        return *staleness(self), *self.answer["warnings"]

    def table(self) -> pd.DataFrame:
        """What the plan chose.

        Returns
        -------
        DataFrame
            The columns of the plan's own `table`.
        """
        rows = self.answer["selected"]
        columns = list(rows[0]) if rows else ["dam", "dam_name", self.planning, "name", "cost"]
        return frame(rows, columns, notes=(*self.findings, *self.notes), warnings=self.warnings)

    def to_dict(self) -> dict[str, Any]:
        """The JSON of `damrisk plans show`: the plan's own, and what was saved with it."""
        saved = {key: cell for key, cell in listing_row(self).items() if key not in self.answer}
        said = {"time": self.time.isoformat(), "warnings": list(self.warnings)}
        return saved | {"question": self.question} | self.answer | said


def listing_row(plan: SavedPlan) -> Row:
    cells = vars(plan) | plan.answer | {"chosen": len(plan.answer["selected"])}
    cells |= {"name": plan.name, "out_of_date": plan.out_of_date}
    return {k: list(v) if isinstance(v := cells[k], tuple) else v for k in LISTING_COLUMNS}


def staleness(plan: SavedPlan) -> Iterator[str]:
    since = {
        "Changed": plan.dams_changed,
        "No longer in the portfolio": plan.dams_gone,
        "New to it": plan.dams_new,
    }
    if plan.out_of_date:
        dams = [f"{how}: {quoted('dam', ids, _MOST_NAMED)}." for how, ids in since.items() if ids]
        yield (
            f'Plan "{plan.name}" is shown as it was saved on {plan.time:%Y-%m-%d}, and its dams '
            f"have changed since. {' '.join(dams)} "
            "To bring it up to date, ask for it again, as with `plans again`."
        )


def in_words(value: object) -> str:
    """The value of one of a question's keywords."""
    if isinstance(value, list):
        return ", ".join(":".join(v) if isinstance(v, list) else str(v) for v in value) or "none"
    if isinstance(value, float):
        return f"{value:,.15g}"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return json.dumps(value) if isinstance(value, dict) else "none" if value is None else str(value)


@dataclass(frozen=True, repr=False)
class PlanComparison:
    """Two saved plans of one kind, side by side: what `Portfolio.compare_plans` returns.

    Attributes
    ----------
    first, second
        Each `SavedPlan`.
    warnings
        What has changed since either was saved, and whether they rest on the same models.
    """

    first: SavedPlan
    second: SavedPlan
    warnings: tuple[str, ...]

    def __repr__(self) -> str:
        return f"PlanComparison({self.first.name!r}, {self.second.name!r})"

    def table(self, name: str = "selected") -> pd.DataFrame:
        """One side of the comparison.

        Parameters
        ----------
        name
            "selected", "figures" or "questions".

        Returns
        -------
        DataFrame
            "selected" has a row for all that either plan chooses, those in only one first: `dam`,
            `dam_name`, `alternative` or `investigation`, `name`, `cost`, `in_first`, `in_second`,
            `forced_in_first` and `forced_in_second`. "figures" has a row for each `plan`, with
            what it spends and leaves. "questions" has each `keyword` in which they differ, and its
            value in the `first` and in the `second`.
        """
        rows, columns = self._tables()[one_of(name, self._tables(), "a table")]
        return frame(rows, columns, notes=self.summary(), warnings=self.warnings)

    def to_dict(self) -> dict[str, Any]:
        """The JSON of `damrisk plans compare`."""
        tables = {name: rows for name, (rows, _) in self._tables().items()}
        names = {"first": self.first.name, "second": self.second.name}
        return names | tables | {"warnings": list(self.warnings)}

    def summary(self) -> list[str]:
        """What they have in common and what each has alone, in a sentence each."""
        rows, noun = self._selected(), self.first.planning
        both = [row for row in rows if row["in_first"] and row["in_second"]]
        sentences = [f"The plans have {counted(len(both), noun)} in common."]
        for side, plan in zip(_SIDES, (self.first, self.second), strict=True):
            if own := [row for row in rows[: len(rows) - len(both)] if row[f"in_{side}"]]:
                cost = money(sum(row["cost"] for row in own))
                sentences.append(f'"{plan.name}" has {len(own):,} more, for {cost}.')
        return sentences

    def _tables(self) -> dict[str, tuple[list[Row], tuple[str, ...]]]:
        plans, figures = (self.first, self.second), _FIGURES[self.first.planning]
        flags = (f"{flag}_{side}" for flag in ("in", "forced_in") for side in _SIDES)
        totals = [{"plan": p.name} | {key: p.answer.get(key) for key in figures} for p in plans]
        asked = (
            {"keyword": key} | dict(zip(_SIDES, map(in_words, values), strict=True))
            for key in self.first.question | self.second.question
            if (values := [plan.question.get(key) for plan in plans])[0] != values[1]
        )
        return {
            "selected": (self._selected(), (*self._identity(), *flags)),
            "figures": (totals, ("plan", *figures)),
            "questions": (list(asked), ("keyword", *_SIDES)),
        }

    def _identity(self) -> tuple[str, ...]:
        return "dam", "dam_name", self.first.planning, "name", "cost"

    def _selected(self) -> list[Row]:
        first, second = (
            {(row["dam"], row[plan.planning]): row for row in plan.answer["selected"]}
            for plan in (self.first, self.second)
        )
        sides = dict(zip(_SIDES, (first, second), strict=True))
        rows = [
            {name: row[name] for name in self._identity()}
            | {f"in_{side}": key in own for side, own in sides.items()}
            | {f"forced_in_{s}": key in own and own[key]["forced"] for s, own in sides.items()}
            for key, row in (first | second).items()
        ]
        return sorted(rows, key=lambda row: (row["in_first"] == row["in_second"], row["in_second"]))
