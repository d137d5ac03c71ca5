"""A plan of investigations as a table, as JSON and in words."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

from damrisk.present.display.frames import Row, frame
from damrisk.present.display.numbers import counted, money
from damrisk.present.results.origin import Origin
from engine.decisions.investigation_results import InvestigationProgram, PlannedInvestigation

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = ("rank", *(field.name for field in fields(PlannedInvestigation)))


@dataclass(frozen=True, repr=False)
class InvestigationPlan:
    """What to study with a budget: what `Portfolio.plan_investigations` returns.

    Attributes
    ----------
    notes, warnings
        How the figures were made, and what to beware of, in sentences.
    """

    result: InvestigationProgram
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    origin: Origin

    def __repr__(self) -> str:
        result = self.result
        return f"InvestigationPlan(cost={result.cost:,.0f}, selected={len(result.selected)})"

    def rows(self) -> list[Row]:
        """The rows of `table` as plain maps, without loading pandas."""
        return [
            {"rank": rank, **vars(each), "pfms": list(each.pfms)}
            for rank, each in enumerate(self.result.selected, 1)
        ]

    def table(self) -> pd.DataFrame:
        """The investigations to pay for: those that are forced in, then most for the money first.

        Returns
        -------
        DataFrame
            `rank`, `dam`, `dam_name`, `investigation`, `name`, `pfms`, `cost` and `reason`.
            `value_per_year`, `present_value` and `net_value` are what it adds to the rows above
            it, and `cumulative_cost` and `cumulative_present_value` are running totals. `forced`,
            `action` and `action_status` say whether it had to be in the plan, and why.
        """
        notes = (*self.summary(), *self.notes)
        return frame(self.rows(), _COLUMNS, notes=notes, warnings=self.warnings)

    def to_dict(self) -> dict[str, Any]:
        """The JSON of `damrisk plan-investigations`."""
        plan = self.result
        return {
            "budget": plan.budget,
            "disproportion": self.origin.question["disproportion"],
            "cost": plan.cost,
            "value_per_year": plan.value_per_year,
            "value_per_year_se": plan.value_per_year_se,
            "present_value": plan.present_value,
            "net_value": plan.present_value - plan.cost,
            "useful_budget": plan.useful_budget,
            "optimal": plan.optimal,
            "selected": self.rows(),
            "warnings": list(self.warnings),
        }

    def summary(self, names: Mapping[str, str] | None = None) -> list[str]:
        """The plan's findings in words.

        Parameters
        ----------
        names
            What to call each dam, by its id. It is accepted as by `BudgetPlan.summary`, though
            these sentences name none.

        Returns
        -------
        list of str
            A sentence or two each.
        """
        return list(_sentences(self.result))


def _sentences(plan: InvestigationProgram) -> Iterator[str]:
    if plan.selected:
        dams = counted(len({each.dam for each in plan.selected}), "dam")
        within = "" if plan.budget is None else f" of {money(plan.budget)}"
        yield (
            f"The plan spends {money(plan.cost)}{within} on "
            f"{counted(len(plan.selected), 'investigation')} at {dams}. That is worth "
            f"{money(plan.value_per_year)} a year, with a standard error of "
            f"{money(plan.value_per_year_se)}, or {money(plan.present_value)} in all."
        )
    if plan.useful_budget > plan.cost:
        none = "" if plan.selected else "Nothing that is worth its cost fits the budget. "
        yield f"{none}A budget of {money(plan.useful_budget)} would buy all that is worth its cost."
        return
    none = "No" if plan.all_known else "As far as their values are known, no"
    if plan.selected:
        yield f"{none} other investigation adds as much as it costs, so more money buys nothing."
    else:
        yield f"{none} listed investigation is worth its cost to the choice among the alternatives."
