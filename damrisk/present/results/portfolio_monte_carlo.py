"""A portfolio's Monte Carlo results, with their tables."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

from damrisk.arguments import one_of
from damrisk.present.display.coverage import gaps
from damrisk.present.display.frames import COVERAGES, Row, frame, risk_cells
from damrisk.present.display.numbers import counted
from damrisk.present.display.scenarios import with_scenario_column
from damrisk.present.results.monte_carlo import (
    BASIS_COLUMNS,
    SPREAD_COLUMNS,
    basis_cells,
    spread_cells,
)
from engine.figures import Risk
from engine.uncertainty.results import PortfolioUncertainty, Uncertainty
from engine.wording import quoted

if TYPE_CHECKING:
    import pandas as pd

_RANKS = ("rank_p5", "rank_p50", "rank_p95", "chance_top_ten")
_COVERAGE = {"annual_life_loss": "life_loss_coverage", "annual_damage": "damage_coverage"}
_COLUMNS = {
    "dams": ("rank", "dam", "name", *_RANKS, *SPREAD_COLUMNS, "warnings", *BASIS_COLUMNS),
    "pfms": ("dam", "dam_name", "pfm", "name", *SPREAD_COLUMNS, *BASIS_COLUMNS),
    "total": (
        "name",
        *(name for name in SPREAD_COLUMNS if not name.startswith("chance_")),
        "dams_uncertain",
        *COVERAGES,
    ),
}


@dataclass(frozen=True, repr=False)
class PortfolioMonteCarlo:
    """The trials of many dams: what `Portfolio.uncertainty` returns.

    Attributes
    ----------
    computed
        How many dams were run now. The others' results were already stored.
    notes
        How the figures were made, in sentences.
    scenario, dams_in_scenario
        The scenario that was asked for, and the ids of the dams that have it.
    """

    result: PortfolioUncertainty
    dams: dict[str, Uncertainty]
    computed: int
    top: int | None
    notes: tuple[str, ...]
    scenario: str | None = None
    dams_in_scenario: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"PortfolioMonteCarlo(dams={len(self.dams)}, trials={self.result.trials})"

    @property
    def warnings(self) -> tuple[str, ...]:
        """What to beware of, in sentences."""
        result = self.result
        found = [f'Dam "{dam}" is left out: {reason}' for dam, reason in result.left_out.items()]
        if uncertain := self._uncertain():
            found.append(
                f"At {quoted('dam', uncertain)}, the model leaves open what could change the "
                "chance of lying above a guideline. See `doubts`, or ask for one dam."
            )
        if coverage := _COVERAGE.get(result.by):
            found += gaps({coverage: getattr(dam.covered, coverage)} for dam in self.dams.values())
        warned = [dam for dam in result.dams if dam.warnings]
        if warned := sorted(warned, key=lambda dam: not self.dams[dam.dam].doubts):
            more = len(warned) - 1
            others = f" There are warnings for {counted(more, 'more dam')}." if more else ""
            found.append(f'Dam "{warned[0].dam}": {" ".join(warned[0].warnings)}{others}')
        return tuple(found)

    def rows(self, name: str) -> list[Row]:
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
        name = one_of(name, _COLUMNS, "a table")
        if name == "pfms":
            by = f"{self.result.by}_mean"
            rows = sorted(self._pfms(), key=lambda row: (-row[by], -row["afp_mean"]))
        else:
            rows = list(self._dams() if name == "dams" else self._total())
        return [{key: row[key] for key in _COLUMNS[name]} for row in rows[: self.top]]

    def table(self, name: str) -> pd.DataFrame:
        """A table, with the worst Monte Carlo mean first.

        Parameters
        ----------
        name
            "dams", "pfms", or "total", which has one row.

        Returns
        -------
        DataFrame
            `name`, and each figure's `..._point`, `_mean`, `_se`, `_sd`, `_p5`, `_p25`, `_p50`,
            `_p75` and `_p95`. Dams and PFMs add their ids and `chance_above_...` for each
            guideline. Dams add `rank`, `rank_p5`, `rank_p50`, `rank_p95`, `chance_top_ten` and
            `warnings`. All have the coverages. Dams and PFMs have `standing_uncertain` and
            `doubts`, for what could change their chances, and the total has `dams_uncertain`.
        """
        columns = _COLUMNS[one_of(name, _COLUMNS, "a table")]
        table = frame(self.rows(name), columns, notes=self.notes, warnings=self.warnings)
        table = with_scenario_column(table, self.scenario)
        if self.scenario is not None and "dam" in table:
            table.loc[~table["dam"].isin(self.dams_in_scenario), "scenario"] = None
        return table

    def to_dict(self) -> dict[str, Any]:
        """The JSON of `damrisk uncertainty`."""
        result = self.result
        return {
            "estimate": "monte_carlo",
            "trials": result.trials,
            "seed": result.seed,
            "by": result.by,
            "scenario": self.scenario,
            "dams_in_scenario": list(self.dams_in_scenario),
            "joint_trials": result.joint_trials,
            "total": asdict(result.total) | self._of_all(),
            "dams": self.rows("dams"),
            "pfms": self.rows("pfms"),
            "left_out": dict(result.left_out),
            "warnings": list(self.warnings),
        }

    def _dams(self) -> Iterator[Row]:
        for rank, dam in enumerate(self.result.dams, 1):
            cells = spread_cells(dam.point_estimate, dam.spread, dam.above)
            cells |= basis_cells(self.dams[dam.dam])
            yield vars(dam) | cells | {"rank": rank, "warnings": list(dam.warnings)}

    def _pfms(self) -> Iterator[Row]:
        for dam in self.result.dams:
            for pfm in self.dams[dam.dam].pfms:
                cells = spread_cells(pfm.point_estimate, pfm.spread, pfm.above) | basis_cells(pfm)
                yield {
                    "dam": dam.dam,
                    "dam_name": dam.name,
                    "pfm": pfm.id,
                    "name": pfm.name,
                } | cells

    def _total(self) -> Iterator[Row]:
        point = sum((dam.point_estimate for dam in self.result.dams), Risk())
        yield {"name": "All dams", **spread_cells(point, self.result.total, {}), **self._of_all()}

    def _of_all(self) -> Row:
        covered = sum((self.dams[dam.dam].covered for dam in self.result.dams), Risk())
        return {"dams_uncertain": len(self._uncertain())} | risk_cells(covered, names=COVERAGES)

    def _uncertain(self) -> list[str]:
        return [dam.dam for dam in self.result.dams if self.dams[dam.dam].doubts]
