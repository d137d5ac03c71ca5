"""Rankings, sequences and plans as tables, as JSON and in words."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

from damrisk.arguments import one_of
from damrisk.present.display.frames import COVERAGES, Row, frame, risk_cells
from damrisk.present.results.origin import Origin
from damrisk.present.results.plan_summary import plan_summary
from engine.decisions.results import (
    FixSequence,
    Measures,
    Plan,
    PlannedDam,
    RankedAlternative,
    Selected,
)
from engine.decisions.trials import Chances
from engine.figures import FIGURES, Risk
from engine.results import AnnualLoss
from engine.settings import Estimate

if TYPE_CHECKING:
    import pandas as pd

_IDENTITY = ("rank", "dam", "dam_name", "alternative", "name", "includes")
_BOUNDS = ("could_be_lower", "could_be_higher")
_GAINS = ("gain", "damage_gain", "background_life_loss_rise", "background_damage_rise")
_MEASURES = tuple(each.name for each in fields(Measures) if each.name not in (*_BOUNDS, *_GAINS))
_SIDES = ("before", "after")
_DOUBT = ("standing_uncertain", "doubts")
_CHANGE = (
    *(f"{figure}_{side}" for figure in FIGURES for side in _SIDES),
    *("above_guideline_before", "above_guideline_after", "lines_above_after"),
)
_BASIS = (*(f"{cell}_{side}" for cell in (*_DOUBT, *COVERAGES) for side in _SIDES), "estimate")
ALTERNATIVE_COLUMNS = (*_IDENTITY, *_MEASURES, *_CHANGE, "raises", *_BOUNDS, *_BASIS, *_GAINS)
CHANCE_COLUMNS = ("chance_below_before", "chance_below_after")
_STEP_COLUMNS = (
    *(*_IDENTITY, *_MEASURES, "cumulative_cost", *FIGURES, "dams_above", "dams_uncertain"),
    *(*_BOUNDS, *_DOUBT, *COVERAGES, "estimate", "replaces", *_GAINS),
)
_PLAN_COLUMNS = {
    "selected": tuple(each.name for each in fields(Selected)),
    "dams": ("dam", "dam_name", "alternatives", "cost", *_CHANGE, *_BASIS),
}


def plain(record: object) -> Row:
    """A record's fields as cells, with lists for its tuples."""
    return {k: list(v) if isinstance(v, tuple) else v for k, v in vars(record).items()}


def alternative_row(ranked: RankedAlternative, chances: Chances | None) -> Row:
    row = plain(ranked) | plain(ranked.measures) | _change(ranked)
    if chances:
        row["chance_below_before"] = chances.today
        row["chance_below_after"] = chances.after.get(ranked.alternative)
    return row


def _change(record: RankedAlternative | PlannedDam) -> Row:
    return {
        **_figures(record.before, "{}_before"),
        **_figures(record.after, "{}_after"),
        "above_guideline_before": bool(record.above_before),
        "above_guideline_after": bool(record.above_after),
        "lines_above_after": list(record.above_after),
        "standing_uncertain_before": bool(record.doubts_before),
        "standing_uncertain_after": bool(record.doubts_after),
    }


def _figures(risk: Risk, pattern: str = "{}") -> Row:
    return risk_cells(risk, pattern, (*FIGURES, *COVERAGES))


def _rises(rise: AnnualLoss) -> Row:
    return {
        "background_life_loss_rise": rise.annual_life_loss,
        "background_damage_rise": rise.annual_damage,
    }


def _counts(above: int, uncertain: int) -> Row:
    return {"dams_above": above, "dams_uncertain": uncertain}


@dataclass(frozen=True, repr=False)
class PrioritySequence:
    """Alternatives in the order in which to build them: what `Portfolio.sequence` returns.

    Attributes
    ----------
    notes, warnings
        How the figures were made, and what to beware of, in sentences.
    estimate
        Whether the risks are "point" estimates, or the Monte Carlo "mean".
    """

    result: FixSequence
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    estimate: Estimate = "point"

    def __repr__(self) -> str:
        return f"PrioritySequence(by={self.result.indicator!r}, steps={len(self.result.steps)})"

    def rows(self) -> list[Row]:
        """The rows of `table` as plain maps, without loading pandas."""
        cells = (
            plain(step)
            | plain(step.measures)
            | _figures(step.remaining)
            | {"rank": rank, "standing_uncertain": bool(step.doubts), "estimate": self.estimate}
            for rank, step in enumerate(self.result.steps, 1)
        )
        return [{name: row[name] for name in _STEP_COLUMNS} for row in cells]

    def table(self) -> pd.DataFrame:
        """The steps, in order.

        Returns
        -------
        DataFrame
            The names, costs and indicators of `Portfolio.rank_alternatives`, `cumulative_cost`, and
            what remains after the step: `afp`, `annual_life_loss`, `annual_damage`, their
            coverages, `dams_above` and `dams_uncertain`. `standing_uncertain` and `doubts` are of
            the step's dam. `replaces` lists the earlier measures whose place the step takes: its
            costs and gains are then the differences.
        """
        return frame(self.rows(), _STEP_COLUMNS, notes=self.notes, warnings=self.warnings)

    def to_dict(self) -> dict[str, Any]:
        """The JSON of `damrisk sequence`."""
        result = self.result
        return {
            "by": result.indicator,
            "estimate": self.estimate,
            "before": _figures(result.before)
            | _counts(result.dams_above_before, result.dams_uncertain_before),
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
    estimate
        Whether the risks are "point" estimates, or the Monte Carlo "mean".
    """

    result: Plan
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    estimate: Estimate = "point"
    origin: Origin = field(kw_only=True)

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
            return [plain(each) for each in self.result.selected]
        cells = (
            plain(dam) | _change(dam) | {"estimate": self.estimate} for dam in self.result.dams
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
            `dam`, `dam_name` and `cost`. Alternatives add `alternative`, `name`, `annual_cost`,
            `forced`, and the `action` that forced them with its `action_status`; and, given the
            rest of the plan, `gain`, `damage_gain`, `afp_gain` and `csls`, which include the
            measures in `required_by`.
            Dams add `alternatives`, `lines_above_after` and `estimate`; and as
            `..._before` and `..._after` each figure, each coverage, `above_guideline`,
            `standing_uncertain` and `doubts`.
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
            "estimate": self.estimate,
            "guidelines_first": plan.guidelines_first,
            "annual_budget": plan.annual_budget,
            "max_csls": plan.max_csls,
            "cost": plan.cost,
            "annual_cost": plan.annual_cost,
            **_figures(plan.after),
            **_rises(plan.background_rise),
            **_counts(plan.dams_above_after, plan.dams_uncertain_after),
            "before": _figures(plan.before)
            | _counts(plan.dams_above_before, plan.dams_uncertain_before),
            "optimal": plan.optimal,
            "bound": plan.bound,
            "sequence": {"cost": plan.sequence_cost, **_figures(plan.sequence_after)}
            | _rises(plan.sequence_background_rise),
            "gain_over_sequence": plan.gain_over_sequence,
            "least_budget": plan.least_budget,
            "out_of_reach": list(plan.out_of_reach),
            "least_budget_uncertain": list(plan.least_budget_uncertain),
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
        return list(plan_summary(self.result, names or {}))
