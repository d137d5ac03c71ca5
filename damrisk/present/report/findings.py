"""What the figures say, in plain sentences."""

from collections.abc import Iterator, Sequence

import pandas as pd

from damrisk.present.display import coverage
from damrisk.present.display.columns import column
from damrisk.present.display.frames import records
from damrisk.present.display.numbers import AT_LEAST, counted, rate, share
from damrisk.present.report.doubts import count_finding, standing_finding
from damrisk.present.report.wording import yearly_chance
from damrisk.present.results.assessment import Assessment
from damrisk.present.results.monte_carlo import chances_above
from damrisk.present.results.portfolio_monte_carlo import PortfolioMonteCarlo
from engine.figures import Figure, Risk, total
from engine.guidelines import LINE_NAMES
from engine.uncertainty.results import RiskSpread, Uncertainty
from engine.wording import listed, quoted


def leading_figure(risk: Risk) -> Figure:
    """What to rank by: ALL, unless no life is at risk."""
    return "annual_life_loss" if risk.annual_life_loss else "afp"


def worst_first(risk: Risk) -> tuple[float, float]:
    return -risk.annual_life_loss, -risk.afp


def dam_findings(assessment: Assessment) -> Iterator[str]:
    """A standing that is in doubt is left out: it is to be set apart, with its reasons."""
    result, risk = assessment.result, assessment.result.risk
    if not risk.afp:
        in_doubt = ", but that is in doubt" if assessment.standing_uncertain else ""
        yield f"The model gives this dam no chance of failure{in_doubt}."
        return
    yield f"The chance of failure is {yearly_chance(risk.afp)}. {_deaths(risk)}"
    if not assessment.standing_uncertain:
        yield standing_finding(assessment)
    yield from _gap("life loss", risk.life_loss_coverage, "ALL")
    yield from _gap("damage", risk.damage_coverage, "annual damage")
    by = leading_figure(risk)
    figure = _known(by, risk.life_loss_coverage)
    if len(pfms := [(pfm.name, pfm.risk) for pfm in result.pfms if pfm.risk.afp]) > 1:
        yield f"The leading failure mode is {_largest(pfms, by, figure)}."
    if len(trees := [(tree.name, tree.risk) for tree in result.trees if tree.risk.afp]) > 1:
        yield f"The leading event tree is {_largest(trees, by, figure)}."
    if risk.annual_life_loss and len(result.centers) > 1:
        yield f"The place most at risk is {_largest(list(result.centers.items()), by, figure)}."


def _deaths(risk: Risk) -> str:
    if risk.annual_life_loss:
        return f"The mean life loss given failure is {coverage.show(risk, 'n')}."
    if coverage.is_short(risk.life_loss_coverage):
        return "The life loss given failure is not known."
    return "The model gives no incremental life loss."


def _gap(loss: str, covered: float | None, figure: str) -> Iterator[str]:
    if covered == 0:
        yield f"No failure mode gives its {loss}, so {figure} is not estimated."
    elif covered is not None and covered < 1:
        yield (
            f"Failure modes with {share(1 - covered)} of the AFP give no {loss}, so {figure} is "
            "only a lower bound."
        )


def _known(by: Figure, covered: float | None) -> str:
    """What a share is of."""
    partly = by == "annual_life_loss" and coverage.is_short(covered)
    return f"known {column(by).heading}" if partly else column(by).heading


def _largest(parts: list[tuple[str, Risk]], by: Figure, figure: str) -> str:
    name, risk = max(parts, key=lambda part: getattr(part[1], by))
    whole = sum(getattr(each, by) for _, each in parts)
    return f"\u201c{name}\u201d, with {share(getattr(risk, by) / whole)} of the {figure}"


def uncertainty_finding(run: Uncertainty, doubts: Sequence[str]) -> str:
    """`doubts` are the dam's, which the trials may share."""
    by = leading_figure(run.spread.mean)
    parts = {LINE_NAMES[line]: part for line, part in chances_above(run).items()}
    chances = [
        f"for {line} in {share(part).replace(AT_LEAST, 'at least ')}"
        for line, part in parts.items()
        if part is not None
    ]
    above = f" The dam is above the guideline {listed(chances)} of the trials." if chances else ""
    if unknown := [line for line, part in parts.items() if part is None]:
        above += f" With no life loss given, the trials say nothing of {listed(unknown)}."
    doubt = (
        " The trials hold only what is modelled, and the standing is in doubt." if doubts else ""
    )
    return _range(run.spread, by, run.covered) + above + doubt


def not_quantified(run: PortfolioMonteCarlo) -> str:
    """Where no dam that was run has an uncertain input."""
    if not run.result.left_out:
        return "No model has an uncertain input, so uncertainty is not quantified."
    others = " No other model has an uncertain input." if run.dams else ""
    return f"Uncertainty is not quantified.{_left_out(run)}{others}"


def _left_out(run: PortfolioMonteCarlo) -> str:
    dams = list(run.result.left_out)
    return f" The trials leave out {quoted('dam', dams)}, which could not be run." if dams else ""


def total_finding(run: PortfolioMonteCarlo, by: Figure) -> str:
    fixed = sum(not dam.inputs for dam in run.dams.values())
    if fixed == len(run.dams):
        return not_quantified(run)
    caution = f" That range holds no uncertainty for {counted(fixed, 'dam')} with fixed inputs."
    covered = total(dam.covered for dam in run.dams.values())
    return _range(run.result.total, by, covered) + (caution if fixed else "") + _left_out(run)


def _range(spread: RiskSpread, by: Figure, covered: Risk) -> str:
    figure, name = getattr(spread, by), _known(by, covered.life_loss_coverage)
    return (
        f"In 90% of the Monte Carlo trials, {name} lies between {rate(figure.p5)} "
        f"and {rate(figure.p95)}. Its mean is {rate(figure.mean)}."
    )


def portfolio_findings(
    dams: pd.DataFrame, pfms: pd.DataFrame, groups: pd.DataFrame, centers: pd.DataFrame, by: Figure
) -> Iterator[str]:
    """From the rankings by this figure, of which `dams` holds only those with a result."""
    figure, whole = _known(by, dams["life_loss_coverage"].min()), dams[by].sum()
    yield count_finding(records(dams))
    if not whole:
        return
    worst = coverage.marked(records(dams[:1])[0])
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
            f"{share(place['share_of_selection'])} of the {figure}, "
            f"from {counted(place['dams'], 'dam')}."
        )
