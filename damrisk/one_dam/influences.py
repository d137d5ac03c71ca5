"""Tables of what one dam's risk rests on. Each starts from an assessment, and keeps its choices."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from damrisk.arguments import one_of, several
from damrisk.frames import RISK_COLUMNS, frame, risk_cells
from damrisk.one_dam.running import ModelSource, assessed
from engine.figures import FIGURES, Figure
from engine.uncertainty import sensitivity as study
from engine.uncertainty.results import Sensitivity
from engine.uncertainty.sampling import DEFAULT_SEED, DEFAULT_TRIALS

if TYPE_CHECKING:
    import pandas as pd

    from damrisk.one_dam.assessment import Assessment

_SHARES = ("variance_share_afp", "variance_share_annual_life_loss")
_SWINGS = tuple(f"{measure}_{end}" for measure in FIGURES for end in ("point", "low", "high"))


@dataclass(frozen=True, repr=False)
class InputStudy:
    """What `sensitivity` returns."""

    result: Sensitivity
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        return f"InputStudy(dam={self.result.dam!r}, inputs={len(self.result.tornado)})"

    def table(self, by: Figure = "annual_life_loss") -> pd.DataFrame:
        """A row for each input: its swing and its shares of the variance. Widest `by` first."""
        result, figure = self.result, one_of(by, FIGURES, "a figure")
        swings = sorted(
            result.tornado, key=lambda s: -abs(getattr(s.high, figure) - getattr(s.low, figure))
        )
        shares = {share.input: share for share in result.variance_shares}
        rows = (
            {
                "input": swing.input,
                "shared_with": list(swing.shared_with),
                **risk_cells(result.point_estimate, "{}_point"),
                **risk_cells(swing.low, "{}_low"),
                **risk_cells(swing.high, "{}_high"),
                "variance_share_afp": shares[swing.input].afp,
                "variance_share_annual_life_loss": shares[swing.input].annual_life_loss,
            }
            for swing in swings
        )
        columns = ("input", "shared_with", *_SWINGS, *_SHARES)
        return frame(rows, columns, notes=self.notes, warnings=result.warnings)


def sensitivity(
    assessment: Assessment | ModelSource, trials: int = DEFAULT_TRIALS, seed: int = DEFAULT_SEED
) -> InputStudy:
    """The tornado, and each input's share of the variance of AFP and of ALL."""
    assessment = assessed(assessment)
    dam, options, point = assessment.model, assessment.options, assessment.result
    shares, warnings = study.variance_shares(dam, options, trials, seed)
    swings = study.tornado(dam, options)
    warnings = tuple(dict.fromkeys((*point.warnings, *warnings)))
    result = Sensitivity(point.dam, point.name, point.risk, trials, seed, swings, shares, warnings)
    notes = (
        *assessment.notes,
        "Low and high: one input at its 5th and 95th percentile, the others at their means.",
        f"Shares of the variance come from {trials:,} Monte Carlo trials, seed {seed}. What they "
        "leave of 100% is due to inputs acting together; correlated inputs can add up to more.",
    )
    return InputStudy(result, notes)


def interventions(
    assessment: Assessment | ModelSource, only: str | Iterable[str] = ()
) -> pd.DataFrame:
    """The point estimate for every with/without combination of interventions, or of `only` some."""
    assessment = assessed(assessment)
    cases = study.intervention_cases(assessment.model, assessment.options, several(only))
    rows = (
        {"with": list(case.with_), "without": list(case.without)} | risk_cells(case.risk)
        for case in cases
    )
    lacking = () if cases[0].with_ else ("The model has no intervention.",)
    return frame(
        rows,
        ("with", "without", *RISK_COLUMNS),
        notes=assessment.notes,
        warnings=(*lacking, *assessment.warnings),
    )


def sweep(
    assessment: Assessment | ModelSource, parameter: str, values: Iterable[float]
) -> pd.DataFrame:
    """The point estimate with a parameter set to each value in turn."""
    assessment = assessed(assessment)
    swept = study.sweep(assessment.model, assessment.options, parameter, tuple(values))
    rows = (
        {"parameter": parameter, "value": value} | risk_cells(risk)
        for value, risk in zip(swept.values, swept.risks, strict=True)
    )
    columns = ("parameter", "value", *RISK_COLUMNS)
    return frame(rows, columns, notes=assessment.notes, warnings=swept.warnings)
