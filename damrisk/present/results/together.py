"""Several dams in one flood or earthquake, with their tables."""

from __future__ import annotations

from bisect import bisect_left
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from damrisk.arguments import one_of
from damrisk.present.display.frames import Row, frame
from damrisk.present.display.scenarios import with_scenario_column
from engine.results import FnCurve

if TYPE_CHECKING:
    import pandas as pd

TOGETHER, INDEPENDENT = "In one event", "Independent"
SHEETS = {
    "Chances": "chances",
    "F-N side by side": "fn_levels",
    "F-N curves": "fn_curve",
    "Dams": "dams",
    "Left out": "left_out",
}
"""A workbook's sheets, each with the name of its table."""

_FEW_CORNERS = 12
_ROUND_NUMBERS = tuple(first * 10.0**power for power in range(8) for first in (1, 3))
_FIGURES = ("any", "two_or_more", "annual_life_loss")
_COLUMNS = {
    "chances": ("case", "correlation", *_FIGURES, "life_loss_coverage"),
    "fn_levels": ("life_loss", "aep_together", "aep_independent"),
    "fn_curve": ("case", "life_loss", "aep"),
    "dams": ("dam", "name", "event_load", "afp", "annual_life_loss", "life_loss_coverage"),
    "left_out": ("dam", "name", "reason"),
}


@dataclass(frozen=True)
class JointRisk:
    """The figures of several dams, at one correlation of their loads.

    Attributes
    ----------
    correlation, any, two_or_more, annual_life_loss, fn_curve
        As in `Together`.
    """

    correlation: float
    any: float
    two_or_more: float
    annual_life_loss: float | None
    fn_curve: FnCurve | None


@dataclass(frozen=True, repr=False)
class Together:
    """Several dams in one flood or earthquake: what `Portfolio.together` returns.

    Attributes
    ----------
    loading, correlation, scenario
        As they were asked for.
    any, two_or_more
        The annual chance that at least one of the dams fails, and that at least two do.
    annual_life_loss, fn_curve
        Of all the dams, with no life counted twice. The curve has `n` and `f`. Both are None if no
        dam gives a life loss.
    independent
        The same four figures, if the dams' loads were independent.
    life_loss_coverage
        The share of the dams' AFP whose PFMs give a life loss. Under 1, life loss is a lower bound.
    notes, warnings
        How the figures were made, and what to beware of, in sentences.
    """

    loading: str
    correlation: float
    any: float
    two_or_more: float
    annual_life_loss: float | None
    fn_curve: FnCurve | None
    independent: JointRisk
    life_loss_coverage: float | None
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    _dams: tuple[Row, ...]
    _left_out: tuple[Row, ...]
    scenario: str | None = None

    def __repr__(self) -> str:
        figures = f"any={self.any:.4g}, two_or_more={self.two_or_more:.4g}"
        return f"Together({self.loading!r}, dams={len(self._dams)}, {figures})"

    def rows(self, name: str = "chances") -> list[Row]:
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
        cases = self._cases().items()
        match name := one_of(name, _COLUMNS, "a table"):
            case "chances":
                coverage = {"life_loss_coverage": self.life_loss_coverage}
                rows = [{"case": case} | vars(risk) | coverage for case, risk in cases]
            case "fn_curve":
                rows = [{"case": case} | row for case, risk in cases for row in _points(risk) or ()]
            case "fn_levels":
                rows = self._levels()
            case _:
                rows = list(self._dams if name == "dams" else self._left_out)
        return [{key: row[key] for key in _COLUMNS[name]} for row in rows]

    def table(self, name: str = "chances") -> pd.DataFrame:
        """One of the tables.

        Parameters
        ----------
        name
            "chances" has a row for the one event and a row for independent dams. "fn_curve" has
            every corner of both curves, and "fn_levels" sets them side by side at 1, 3, 10, 30 ...
            deaths, or at each corner if they are few. "dams" are those that are counted, and
            "left_out" the others.

        Returns
        -------
        DataFrame
            "chances": `case`, `correlation`, `any`, `two_or_more`, `annual_life_loss`. "fn_curve":
            `case`, `life_loss`, `aep`. "fn_levels": `life_loss`, `aep_together`, `aep_independent`.
            "dams": `dam`, `name`, `event_load`, and the `afp` and `annual_life_loss` of this
            loading. "left_out": `dam`, `name`, `reason`.
        """
        columns = _COLUMNS[one_of(name, _COLUMNS, "a table")]
        table = frame(self.rows(name), columns, notes=self.notes, warnings=self.warnings)
        return table if "dam" in table else with_scenario_column(table, self.scenario)

    def to_dict(self) -> dict[str, Any]:
        """The JSON of `damrisk together`."""
        together, independent = (
            {name: getattr(risk, name) for name in _FIGURES} | {"fn_curve": _points(risk)}
            for risk in self._cases().values()
        )
        return {
            "loading": self.loading,
            "correlation": self.correlation,
            "scenario": self.scenario,
            **together,
            "independent": independent,
            "life_loss_coverage": self.life_loss_coverage,
            "dams": self.rows("dams"),
            "left_out": self.rows("left_out"),
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        }

    def _cases(self) -> dict[str, JointRisk]:
        figures = self.any, self.two_or_more, self.annual_life_loss, self.fn_curve
        return {TOGETHER: JointRisk(self.correlation, *figures), INDEPENDENT: self.independent}

    def _levels(self) -> list[Row]:
        together, independent = self._cases().values()
        levels = self.fn_curve.n if self.fn_curve else ()
        rows = (
            {"life_loss": n, "aep_together": _exceeding(together.fn_curve, n)}
            | {"aep_independent": _exceeding(independent.fn_curve, n)}
            for n in (levels if len(levels) <= _FEW_CORNERS else _ROUND_NUMBERS)
        )
        return [row for row in rows if row["aep_together"] or row["aep_independent"]]


def _exceeding(curve: FnCurve | None, deaths: float) -> float | None:
    """The annual probability of so many deaths or more. None where the curve does not tell."""
    if curve is None:
        return None
    place = bisect_left(curve.n, deaths * (1 - 1e-12))
    return curve.f[place] if place < len(curve.f) else None


def _points(risk: JointRisk) -> list[Row] | None:
    if (curve := risk.fn_curve) is None:
        return None
    return [{"life_loss": n, "aep": f} for n, f in zip(curve.n, curve.f, strict=True)]
