"""Rankings, sequences and plans as tables, as JSON and in words."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

from damrisk.arguments import one_of
from damrisk.present.display.columns import column
from damrisk.present.display.numbers import money
from damrisk.present.frames import Row, frame
from engine.decisions.results import (
    FixSequence,
    Measures,
    Plan,
    PlannedDam,
    RankedAlternative,
    RankedInvestigation,
    Selected,
)
from engine.decisions.trials import Chances
from engine.figures import FIGURES, Risk

if TYPE_CHECKING:
    import pandas as pd

_IDENTITY = ("rank", "dam", "dam_name", "alternative", "name", "includes")
_MEASURES = tuple(field.name for field in fields(Measures))
_CHANGE = (
    *(f"{figure}_{when}" for figure in FIGURES for when in ("before", "after")),
    *("above_guideline_before", "above_guideline_after", "lines_above_after"),
)
ALTERNATIVE_COLUMNS = (*_IDENTITY, *_MEASURES, *_CHANGE, "raises")
CHANCE_COLUMNS = ("chance_below_before", "chance_below_after")
INVESTIGATION_COLUMNS = ("rank", *(field.name for field in fields(RankedInvestigation)))
_STEP_COLUMNS = (*_IDENTITY, *_MEASURES, "cumulative_cost", *FIGURES, "dams_above")
_PLAN_COLUMNS = {
    "selected": tuple(field.name for field in fields(Selected)),
    "dams": ("dam", "dam_name", "alternatives", "cost", *_CHANGE),
}
_MOST_NAMED = 5


def alternative_row(ranked: RankedAlternative, chances: Chances | None) -> Row:
    row = vars(ranked) | vars(ranked.measures) | _change(ranked)
    row |= {"includes": list(ranked.includes), "raises": list(ranked.raises)}
    if chances:
        row["chance_below_before"] = chances.today
        row["chance_below_after"] = chances.after[ranked.alternative]
    return row


def _change(record: RankedAlternative | PlannedDam) -> Row:
    return {
        **_figures(record.before, "{}_before"),
        **_figures(record.after, "{}_after"),
        "above_guideline_before": bool(record.above_before),
        "above_guideline_after": bool(record.above_after),
        "lines_above_after": list(record.above_after),
    }


def _figures(risk: Risk, pattern: str = "{}") -> Row:
    return {pattern.format(figure): getattr(risk, figure) for figure in FIGURES}


@dataclass(frozen=True, repr=False)
class PrioritySequence:
    """Alternatives in the order in which to build them: what `Portfolio.sequence` returns.

    Attributes
    ----------
    notes, warnings
        How the figures were made, and what to beware of, in sentences.
    """

    result: FixSequence
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    def __repr__(self) -> str:
        return f"PrioritySequence(by={self.result.indicator!r}, steps={len(self.result.steps)})"

    def rows(self) -> list[Row]:
        """The rows of `table` as plain maps, without loading pandas."""
        cells = (
            vars(step)
            | vars(step.measures)
            | _figures(step.remaining)
            | {"rank": rank, "includes": list(step.includes)}
            for rank, step in enumerate(self.result.steps, 1)
        )
        return [{name: row[name] for name in _STEP_COLUMNS} for row in cells]

    def table(self) -> pd.DataFrame:
        """The steps, in order.

        Returns
        -------
        DataFrame
            The names, costs and indicators of `Portfolio.rank_alternatives`, `cumulative_cost`, and
            what remains after the step: `afp`, `annual_life_loss`, `annual_damage` and
            `dams_above`.
        """
        return frame(self.rows(), _STEP_COLUMNS, notes=self.notes, warnings=self.warnings)

    def to_dict(self) -> dict[str, Any]:
        """The JSON of `damrisk sequence`."""
        result = self.result
        return {
            "by": result.indicator,
            "before": _figures(result.before) | {"dams_above": result.dams_above_before},
            "steps": self.rows(),
            "warnings": list(self.warnings),
        }


@dataclass(frozen=True, repr=False)
class BudgetPlan:
    """What to build with a budget: what `Portfolio.plan` returns.

    Attributes
    ----------
    notes, warnings
        How the figures were made, and what to beware of, in sentences.
    """

    result: Plan
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    def __repr__(self) -> str:
        return f"BudgetPlan(cost={self.result.cost:,.0f}, selected={len(self.result.selected)})"

    def rows(self, name: str = "selected") -> list[Row]:
        """A table as plain maps, without loading pandas.

        Parameters
        ----------
        name
            As for `table`.

        Returns
        -------
        list of dict
            The rows.
        """
        name = one_of(name, _PLAN_COLUMNS, "a table")
        if name == "selected":
            return [dict(vars(each)) for each in self.result.selected]
        cells = (
            vars(dam) | _change(dam) | {"alternatives": list(dam.alternatives)}
            for dam in self.result.dams
        )
        return [{key: row[key] for key in _PLAN_COLUMNS[name]} for row in cells]

    def table(self, name: str = "selected") -> pd.DataFrame:
        """What is built, or where.

        Parameters
        ----------
        name
            "selected" for the alternatives, or "dams" for the dams at which they are built.

        Returns
        -------
        DataFrame
            `dam`, `dam_name` and `cost`. Alternatives add `alternative`, `name`, `annual_cost` and
            `forced`. Dams add `alternatives`, each figure and `above_guideline` as `..._before` and
            `..._after`, and `lines_above_after`.
        """
        columns = _PLAN_COLUMNS[one_of(name, _PLAN_COLUMNS, "a table")]
        notes = (*self.summary(), *self.notes)
        return frame(self.rows(name), columns, notes=notes, warnings=self.warnings)

    def to_dict(self) -> dict[str, Any]:
        """The JSON of `damrisk plan`."""
        plan = self.result
        return {
            "budget": plan.budget,
            "by": plan.objective,
            "guidelines_first": plan.guidelines_first,
            "cost": plan.cost,
            "annual_cost": plan.annual_cost,
            **_figures(plan.after),
            "dams_above": plan.dams_above_after,
            "before": _figures(plan.before) | {"dams_above": plan.dams_above_before},
            "optimal": plan.optimal,
            "bound": plan.bound,
            "sequence": {"cost": plan.sequence_cost, **_figures(plan.sequence_after)},
            "gain_over_sequence": plan.gain_over_sequence,
            "least_budget": plan.least_budget,
            "out_of_reach": list(plan.out_of_reach),
            "selected": self.rows("selected"),
            "dams": self.rows("dams"),
            "warnings": list(self.warnings),
        }

    def summary(self, names: Mapping[str, str] | None = None) -> list[str]:
        """The plan's findings in words.

        Parameters
        ----------
        names
            What to call each dam, by its id. By default the id itself.

        Returns
        -------
        list of str
            A sentence or two each.
        """
        return list(_sentences(self.result, names or {}))


def _sentences(plan: Plan, names: Mapping[str, str]) -> Iterator[str]:
    about = column(plan.objective)
    figure = about.heading if about.heading.isupper() else about.heading.lower()
    before, after, simple = (
        about.show(getattr(risk, plan.objective))
        for risk in (plan.before, plan.after, plan.sequence_after)
    )
    upkeep = f", and {money(plan.annual_cost)} a year" if plan.annual_cost else ""
    yield (
        f"The plan spends {money(plan.cost)} of {money(plan.budget)}{upkeep}. "
        f"The portfolio's {figure} goes from {before} to {after}, and the number of dams above a "
        f"guideline from {plan.dams_above_before:,} to {plan.dams_above_after:,}."
    )
    if not plan.optimal:
        yield (
            "This plan is not proven to be the best. No plan within the budget leaves less "
            f"{figure} than {about.show(plan.bound)}."
        )
    elif plan.guidelines_first:
        yield "It is proven that no plan within the budget does more for dams above a guideline."
    else:
        yield f"It is proven that no plan within the budget leaves less {figure}."

    gain = plan.gain_over_sequence
    verdict = (
        f"{about.show(abs(gain))} {'more' if gain > 0 else 'less'} than" if gain else "as much as"
    )
    yield (
        f"Taking the best CSLS first would spend {money(plan.sequence_cost)} and leave {simple}, "
        f"which is {verdict} the plan."
    )
    stuck = [names.get(dam, dam) for dam in plan.out_of_reach]
    if plan.least_budget:
        yield (
            "The least budget that brings below the guidelines every dam that can get there is "
            f"${plan.least_budget:,.15g}."
        )
    if stuck:
        more = f" and {len(stuck) - _MOST_NAMED:,} more" if len(stuck) > _MOST_NAMED else ""
        yield (
            "No allowed combination of alternatives brings these dams below the guidelines: "
            f"{', '.join(stuck[:_MOST_NAMED])}{more}."
        )
