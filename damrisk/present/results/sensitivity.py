"""Which of a dam's uncertain inputs matter, as a table."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from damrisk.arguments import one_of
from damrisk.present.display.frames import COVERAGES, frame, risk_cells
from damrisk.present.display.scenarios import with_scenario_column
from engine.figures import FIGURES, Figure
from engine.uncertainty.results import Sensitivity

if TYPE_CHECKING:
    import pandas as pd


_SHARES = ("variance_share_afp", "variance_share_annual_life_loss")
_SWINGS = tuple(f"{measure}_{end}" for measure in FIGURES for end in ("point", "low", "high"))


@dataclass(frozen=True, repr=False)
class SensitivityStudy:
    """Which of a dam's uncertain inputs matter: what `sensitivity` returns.

    Attributes
    ----------
    notes
        How the figures were made, in sentences.
    """

    result: Sensitivity
    notes: tuple[str, ...]
    _scenario: str | None = None

    def __repr__(self) -> str:
        return f"SensitivityStudy(dam={self.result.dam!r}, inputs={len(self.result.tornado)})"

    def table(self, by: Figure = "annual_life_loss") -> pd.DataFrame:
        """A row for each input, with the widest swing first.

        Parameters
        ----------
        by
            The figure whose swing orders the rows.

        Returns
        -------
        DataFrame
            `input`, `shared_with`, each figure's `..._point`, `_low` and `_high`,
            `variance_share_afp`, `variance_share_annual_life_loss`, and the point's coverages.
        """
        result, figure = self.result, one_of(by, FIGURES, "a figure")
        swings = sorted(
            result.tornado, key=lambda s: -abs(getattr(s.high, figure) - getattr(s.low, figure))
        )
        shares = {share.input: share for share in result.variance_shares}
        rows = (
            {
                "input": swing.input,
                "shared_with": list(swing.shared_with),
                **risk_cells(result.point_estimate, names=COVERAGES),
                **risk_cells(result.point_estimate, "{}_point"),
                **risk_cells(swing.low, "{}_low"),
                **risk_cells(swing.high, "{}_high"),
                "variance_share_afp": shares[swing.input].afp,
                "variance_share_annual_life_loss": shares[swing.input].annual_life_loss,
            }
            for swing in swings
        )
        columns = ("input", "shared_with", *_SWINGS, *_SHARES, *COVERAGES)
        table = frame(rows, columns, notes=self.notes, warnings=result.warnings)
        return with_scenario_column(table, self._scenario)
