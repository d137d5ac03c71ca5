"""What the figures say, in plain sentences."""

from collections.abc import Iterator

import pandas as pd

from damrisk.present.display.columns import column
from damrisk.present.display.numbers import counted, number, rate, share
from damrisk.present.frames import records
from damrisk.present.report.wording import joined, times_limit, yearly_chance
from damrisk.present.results.assessment import Assessment
from damrisk.present.results.portfolio_monte_carlo import PortfolioMonteCarlo
from engine.figures import Figure, Risk
from engine.guidelines import LINE_NAMES
from engine.uncertainty.results import RiskSpread, Uncertainty

NOT_QUANTIFIED = "No model has an uncertain input, so uncertainty is not quantified."


def leading_figure(risk: Risk) -> Figure:
    """What to rank by: ALL, unless no life is at risk."""
    return "annual_life_loss" if risk.annual_life_loss else "afp"


def worst_first(risk: Risk) -> tuple[float, float]:
    return -risk.annual_life_loss, -risk.afp


def dam_findings(assessment: Assessment) -> Iterator[str]:
    result, risk = assessment.result, assessment.result.risk
    if not risk.afp:
        yield "The model gives this dam no chance of failure."
        return
    deaths = (
        f"The mean life loss given failure is {number(risk.n)}."
        if risk.annual_life_loss
        else "The model gives no incremental life loss."
    )
    yield f"The chance of failure is {yearly_chance(risk.afp)}. {deaths}"
    yield _standing(assessment)
    if risk.damage_coverage == 0:
        yield "The model gives no incremental damage, so annual damage is not estimated."
    by = leading_figure(risk)
    if len(pfms := [(pfm.name, pfm.risk) for pfm in result.pfms if pfm.risk.afp]) > 1:
        yield f"The leading failure mode is {_largest(pfms, by)}."
    if len(trees := [(tree.name, tree.risk) for tree in result.trees if tree.risk.afp]) > 1:
        yield f"The leading event tree is {_largest(trees, by)}."
    if risk.annual_life_loss and len(result.centers) > 1:
        yield f"The place most at risk is {_largest(list(result.centers.items()), by)}."


def _standing(assessment: Assessment) -> str:
    rows, name = assessment.rows("standing"), assessment.guidelines.name
    above = [row for row in rows if row["above_guideline"]]
    lines = (
        joined(
            f"{LINE_NAMES[row['line']]} ({times_limit(row['guideline_ratio'])})"
            for row in above or rows
        )
        if rows
        else "no line"
    )
    in_the_box = assessment.summary()["special_scrutiny"]
    scrutiny = " It lies in the box of special scrutiny." if in_the_box else ""
    return (
        f"The dam is {'above' if above else 'below'} the guideline ({name}) for {lines}.{scrutiny}"
    )


def _largest(parts: list[tuple[str, Risk]], by: Figure) -> str:
    name, risk = max(parts, key=lambda part: getattr(part[1], by))
    whole = sum(getattr(each, by) for _, each in parts)
    return (
        f"\u201c{name}\u201d, with {share(getattr(risk, by) / whole)} of the {column(by).heading}"
    )


def uncertainty_finding(run: Uncertainty) -> str:
    by = leading_figure(run.spread.mean)
    chances = [f"for {LINE_NAMES[line]} in {share(part)}" for line, part in run.above.items()]
    above = f" The dam is above the guideline {joined(chances)} of the trials." if chances else ""
    return _range(run.spread, by) + above


def total_finding(run: PortfolioMonteCarlo, by: Figure) -> str:
    fixed = sum(not dam.inputs for dam in run.dams.values())
    if fixed == len(run.dams):
        return NOT_QUANTIFIED
    caution = f" That range holds no uncertainty for {counted(fixed, 'dam')} with fixed inputs."
    return _range(run.result.total, by) + (caution if fixed else "")


def _range(spread: RiskSpread, by: Figure) -> str:
    figure = getattr(spread, by)
    return (
        f"In 90% of the Monte Carlo trials, {column(by).heading} lies between {rate(figure.p5)} "
        f"and {rate(figure.p95)}. Its mean is {rate(figure.mean)}."
    )


def portfolio_findings(
    dams: pd.DataFrame, pfms: pd.DataFrame, groups: pd.DataFrame, centers: pd.DataFrame, by: Figure
) -> Iterator[str]:
    """From the rankings by this figure, of which `dams` holds only those with a result."""
    figure, whole = column(by).heading, dams[by].sum()
    above = int(dams["above_guideline"].sum())
    yield (
        f"Of {counted(len(dams), 'dam')} with a result, {above:,} {'is' if above == 1 else 'are'} "
        f"above a guideline."
    )
    if not whole:
        return
    worst = records(dams[:1])[0]
    yield (
        f"{worst['name']} has the greatest {figure}, {rate(worst[by])} a year, which is "
        f"{share(worst[by] / whole)} of the total."
    )
    dominant, first = pfms[pfms["dominant"]], records(pfms[:1])[0]
    yield (
        f"{share(dominant['cumulative_share'].max())} of the {figure} comes from "
        f"{counted(len(dominant), 'failure mode')} at {counted(dominant['dam'].nunique(), 'dam')}, "
        f"out of {int((pfms['status'] == 'active').sum()):,} that are active. The leading one is "
        f"\u201c{first['name']}\u201d at {first['dam_name']}, "
        f"with {share(first['share_of_selection'])}."
    )
    for key in ("category", "loading"):
        if len(sums := groups.groupby(key)[by].sum()) > 1 and sums.max():
            part = share(sums.max() / groups[by].sum())
            yield f"The leading {key} is \u201c{sums.idxmax()}\u201d, with {part} of the {figure}."
    if by == "annual_life_loss" and len(centers) > 1:
        place = records(centers[:1])[0]
        yield (
            f"The place most at risk is {place['name']}, which bears "
            f"{share(place['share_of_selection'])} of the ALL, "
            f"from {counted(place['dams'], 'dam')}."
        )
