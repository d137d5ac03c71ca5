"""Tables of what one dam's risk rests on. Each starts from an assessment, and keeps its choices."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from damrisk.arguments import several
from damrisk.one_dam.reading import ModelSource
from damrisk.one_dam.running import assessed
from damrisk.present.display.frames import COVERAGES, RISK_COLUMNS, frame, risk_cells
from damrisk.present.display.numbers import counted
from damrisk.present.display.scenarios import with_scenario_column
from damrisk.present.results.sensitivity import SensitivityStudy
from engine.uncertainty import sensitivity as study
from engine.uncertainty.results import Sensitivity
from engine.uncertainty.sampling import DEFAULT_SEED, DEFAULT_TRIALS
from engine.wording import listed

if TYPE_CHECKING:
    import pandas as pd

    from damrisk.present.results.assessment import Assessment


def sensitivity(
    assessment: Assessment | ModelSource, trials: int = DEFAULT_TRIALS, seed: int = DEFAULT_SEED
) -> SensitivityStudy:
    """Which uncertain inputs matter: the tornado, and each one's share of the variance.

    Parameters
    ----------
    assessment
        What `run` or `Portfolio.explain` gave, whose choices are kept; or a model, as for `run`.
    trials, seed
        How many Latin hypercube trials to run for a dam, and the seed that makes them repeatable.

    Returns
    -------
    SensitivityStudy
        With a `table` of the inputs.

    Examples
    --------
    >>> inputs = damrisk.sensitivity("dam.yaml", trials=1000).table()
    """
    assessment = assessed(assessment)
    dam, options, point = assessment.model, assessment.options, assessment.result
    shares, warnings = study.variance_shares(dam, options, trials, seed)
    swings = study.tornado(dam, options)
    warnings = tuple(dict.fromkeys((*assessment.warnings, *warnings)))
    result = Sensitivity(point.dam, point.name, point.risk, trials, seed, swings, shares, warnings)
    notes = (
        *assessment.notes,
        "Low and high: one input at its 5th and 95th percentile, the others at their means.",
        f"Shares of the variance come from {trials:,} Monte Carlo trials, seed {seed}. What they "
        "leave of 100% is due to inputs acting together; correlated inputs can add up to more.",
    )
    return SensitivityStudy(result, notes, options.scenario)


def interventions(
    assessment: Assessment | ModelSource, only: str | Iterable[str] = ()
) -> pd.DataFrame:
    """The point estimate with and without each of a model's interventions, in every combination.

    Parameters
    ----------
    assessment
        What `run` or `Portfolio.explain` gave, whose choices are kept; or a model, as for `run`.
    only
        The interventions to vary. By default all.

    Returns
    -------
    DataFrame
        `with`, `without`, `afp`, `annual_life_loss`, `annual_damage`, `n`, and the coverages.

    Examples
    --------
    >>> cases = damrisk.interventions("dam.yaml")
    """
    assessment = assessed(assessment)
    cases = study.intervention_cases(
        assessment.model, assessment.options, several(only), assessment.guidelines
    )
    rows = (
        {"with": list(case.with_), "without": list(case.without)} | risk_cells(case.risk)
        for case in cases
    )
    lacking = () if cases[0].with_ else ("The model has no intervention.",)

    def lead(places: list[int]) -> str:
        first, *others = places
        without = cases[first].without
        likewise = f" (and likewise {counted(len(others), 'other case')})" if others else ""
        return (f"Without {listed(without)}" if without else "With every intervention") + likewise

    warnings = study.each_cause_once([case.warnings for case in cases], lead)
    table = frame(
        rows,
        ("with", "without", *RISK_COLUMNS, *COVERAGES),
        notes=assessment.notes,
        warnings=(*lacking, *warnings),
    )
    return with_scenario_column(table, assessment.options.scenario)


def sweep(
    assessment: Assessment | ModelSource, parameter: str, values: Iterable[float]
) -> pd.DataFrame:
    """The point estimate with one parameter set to each value in turn.

    Parameters
    ----------
    assessment
        What `run` or `Portfolio.explain` gave, whose choices are kept; or a model, as for `run`.
    parameter
        Its name in the model.
    values
        The values to try.

    Returns
    -------
    DataFrame
        `parameter`, `value`, `afp`, `annual_life_loss`, `annual_damage`, `n`, and the coverages.

    Examples
    --------
    >>> risks = damrisk.sweep("dam.yaml", "crest", [1018, 1020, 1022])
    """
    assessment = assessed(assessment)
    swept = study.sweep(
        assessment.model, assessment.options, parameter, tuple(values), assessment.guidelines
    )
    rows = (
        {"parameter": parameter, "value": value} | risk_cells(risk)
        for value, risk in zip(swept.values, swept.risks, strict=True)
    )
    columns = ("parameter", "value", *RISK_COLUMNS, *COVERAGES)
    table = frame(rows, columns, notes=assessment.notes, warnings=swept.warnings)
    return with_scenario_column(table, assessment.options.scenario)
