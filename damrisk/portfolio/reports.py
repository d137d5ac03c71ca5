"""Reports, gathered from the portfolio's other answers so that they agree with them."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime

import pandas as pd

from damrisk.arguments import overridden
from damrisk.one_dam.averaging import by_estimate
from damrisk.one_dam.influences import sensitivity
from damrisk.one_dam.monte_carlo import monte_carlo
from damrisk.one_dam.tail import with_tail_spread
from damrisk.portfolio import decisions, history, saved_plans, uncertainty
from damrisk.portfolio.analyses.cache import advised
from damrisk.portfolio.connection import Connection
from damrisk.portfolio.explaining import explain, scenarios
from damrisk.portfolio.investigations import plan_investigations, rank_investigations
from damrisk.portfolio.program import actions, reviews, trend
from damrisk.portfolio.questions import Asking, Deciding, filters_of, within
from damrisk.portfolio.rankings.dams import compare_ways, rank_dams
from damrisk.portfolio.rankings.dams import totals as total_risk
from damrisk.portfolio.rankings.parts import rank_centers, rank_groups, rank_pfms, threats
from damrisk.portfolio.rivers.cascades import cascades, river
from damrisk.portfolio.rivers.links import links
from damrisk.present.display.frames import frame
from damrisk.present.report.basis import Basis
from damrisk.present.report.dam import DamStudy, dam_report
from damrisk.present.report.findings import leading_figure
from damrisk.present.report.page import html
from damrisk.present.report.portfolio import PortfolioStudy, portfolio_report
from damrisk.present.report.program import PortfolioProgram, Program
from damrisk.present.report.rivers import Rivers
from damrisk.present.results.investigations import InvestigationPlan
from engine.decisions import investigations
from engine.errors import DamriskError, InputError
from engine.model.inputs import all_inputs
from engine.options import Options
from engine.uncertainty.sampling import check_sample

_CURVES = 6
_CENTERS = 10
_RIVERS = 2


def report(
    connection: Connection,
    deciding: Deciding,
    dam: str | None,
    trials: int,
    seed: int,
    top: int,
    details: int,
    scenario: str | None = None,
    tail: float | str | None = None,
) -> str:
    if trials:
        check_sample(trials, seed)
    if top < 1 or details < 0:
        raise DamriskError("top must be 1 or more, and details 0 or more.")
    if dam is not None and _is_filtered(deciding):
        raise DamriskError("Name one dam, or give filters for a report on several, not both.")
    if dam is None and scenario is not None:
        raise DamriskError(
            "A report in a scenario is on one dam, so name it. For the portfolio in a scenario, "
            "use the rankings."
        )
    if dam is None and tail is not None:
        raise DamriskError("A tail is that of one dam, so name it.")
    before = _state(connection, dam)
    settings = overridden(
        connection.store.settings(),
        combine=deciding.get("combine"),
        guidelines=deciding.get("guidelines"),
        discount_rate=deciding.get("discount_rate"),
        vsl=deciding.get("vsl"),
        estimate=deciding.get("estimate"),
    )
    basis = Basis(settings, trials, seed, datetime.now(UTC))
    deciding["guidelines"], deciding["estimate"] = settings.guidelines, settings.estimate
    if dam is None:
        report = portfolio_report(
            _portfolio_study(connection, basis, top, details, deciding), basis
        )
    else:
        report = dam_report(_dam_study(connection, dam, basis, deciding, scenario, tail), basis)
    if _state(connection, dam) != before:
        raise DamriskError(
            "The portfolio changed while the report was being made, so its figures might not "
            "agree with each other. Make it again."
        )
    return html(report)


def _is_filtered(deciding: Deciding) -> bool:
    return any(deciding.get(key) for key in ("where", "dams", "above"))


def _state(connection: Connection, dam: str | None) -> object:
    dams = {each.id: each.revision for each in connection.store.dams() if dam in (None, each.id)}
    return connection.store.settings(), dams


def _dam_study(
    connection: Connection,
    dam: str,
    basis: Basis,
    deciding: Deciding,
    scenario: str | None,
    tail: float | str | None,
) -> DamStudy:
    combine, guidelines = deciding.get("combine"), basis.settings.guidelines
    assessment = explain(
        connection, dam, combine=combine, guidelines=guidelines, scenario=scenario, tail=tail
    )
    deciding = deciding | {"dams": dam}
    trials, seed = basis.trials, basis.seed
    run = inputs = compared = None
    if trials and all_inputs(assessment.model):
        with _running_trials():
            if scenario is None:  # which the store may have kept
                run = uncertainty.monte_carlo(connection, dam, trials, seed, combine, guidelines)
                run = with_tail_spread(run, assessment)
            else:
                run = monte_carlo(assessment, trials, seed)
            inputs = sensitivity(assessment, trials, seed)
    if assessment.model.scenarios:
        options = Options(combine, scenario=scenario)
        compared = scenarios(connection, dam, None, options, guidelines, None, seed)
    saved = connection.store.load(dam)
    # Alternatives and investigations are judged only for the dam as it is.
    as_it_is = scenario is None
    alternatives = _alternatives(connection, basis, deciding) if as_it_is else frame((), ["csls"])
    studied = as_it_is and run is not None
    return DamStudy(
        revision=saved.revision,
        attributes=saved.attributes,
        assessment=by_estimate(assessment, basis.settings.estimate),
        point=assessment,
        ways=compare_ways(connection.on(None, scenario), filters_of(deciding)),
        history=history.revisions(connection, dam),
        program=_program(connection, filters_of(deciding)),
        alternatives=alternatives,
        monte_carlo=run,
        inputs=inputs,
        investigation_plan=_investigation_plan(connection, basis, deciding) if studied else None,
        investigations=_investigations(connection, basis, deciding) if studied else None,
        scenarios=compared,
    )


def _portfolio_study(
    connection: Connection, basis: Basis, top: int, details: int, deciding: Deciding
) -> PortfolioStudy:
    combine, guidelines = deciding.get("combine"), basis.settings.guidelines
    asked = filters_of(deciding)
    alternatives = _alternatives(connection, basis, deciding)
    totals = total_risk(connection, asked)
    if totals.risk is None:
        raise DamriskError(
            "There is no dam with a result to report on. Import a model or a register, "
            "or widen the filters."
        )
    asked["by"] = leading_figure(totals.risk)
    dams = rank_dams(connection, asked, unassessed=False, show=("latitude", "longitude"))
    judged = list(dams.loc[dams["afp"].notna(), "dam"])
    worst = [
        explain(connection, dam, combine=combine, guidelines=guidelines)
        for dam in judged[: max(_CURVES, details)]
    ]
    of_pfms = within(asked, judged)
    centers = rank_centers(connection, asked)
    trials, seed = basis.trials, basis.seed
    run = None
    if trials:
        with _running_trials():
            run = uncertainty.uncertainty(connection, asked, trials, seed, None, lenient=True)
    return PortfolioStudy(
        top=top,
        totals=totals,
        risk=totals.risk,
        dams=dams,
        pfms=rank_pfms(connection, of_pfms, dominant=False),
        groups=rank_groups(connection, of_pfms, "both"),
        centers=centers,
        program=PortfolioProgram(
            **vars(_program(connection, asked)),
            trend=trend.trend(connection, asked),
            unaddressed=actions.unaddressed_pfms(connection, asked),
        ),
        threats={
            name: threats(connection, of_pfms, name, pfms=False)
            for name in centers["center"][:_CENTERS]
        },
        worst=worst[:_CURVES],
        detailed=[(by_estimate(dam, basis.settings.estimate), dam) for dam in worst[:details]],
        alternatives=alternatives,
        sequence=decisions.sequence(connection, deciding, "csls"),
        plans=[] if _is_filtered(deciding) else saved_plans.every(connection),
        monte_carlo=run,
        investigation_plan=_investigation_plan(connection, basis, deciding) if trials else None,
        investigations=_investigations(connection, basis, deciding) if trials else None,
        rivers=_rivers(connection, asked),
    )


def _rivers(connection: Connection, asked: Asking) -> Rivers | None:
    """The rivers that are drawn are those of the worst linked dams."""
    if (every := links(connection, None)).empty:
        return None
    if (linked := cascades(connection, connection, asked, linked=True)).empty:
        return None
    whole: Asking = {"combine": asked.get("combine"), "estimate": asked.get("estimate")}
    worst = linked["river"].unique()[:_RIVERS]
    return Rivers(every, linked, [river(connection, dam, whole) for dam in worst])


def _program(connection: Connection, asked: Asking) -> Program:
    return Program(
        actions=actions.actions(connection, asked, False, None, None),
        reviews=reviews.reviews(connection, asked, False, earlier=True),
        to_reassess=actions.dams_to_reassess(connection, asked),
    )


def _alternatives(connection: Connection, basis: Basis, deciding: Deciding) -> pd.DataFrame:
    return decisions.rank_alternatives(connection, deciding, "csls", None, None, basis.seed)


def _investigations(connection: Connection, basis: Basis, deciding: Deciding) -> pd.DataFrame:
    trials = _trials_for_studies(basis)
    return rank_investigations(connection, deciding, "value_per_year", None, trials, basis.seed)


def _investigation_plan(
    connection: Connection, basis: Basis, deciding: Deciding
) -> InvestigationPlan:
    """All that is worth its cost. Ask for it first, since the ranking reads its work."""
    return plan_investigations(connection, deciding, None, _trials_for_studies(basis), basis.seed)


def _trials_for_studies(basis: Basis) -> int:
    """The report's, as far as that method's own limits allow."""
    return min(max(basis.trials, investigations.FEWEST_TRIALS), investigations.MOST_TRIALS)


@contextmanager
def _running_trials() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        way_out = "For a report with point estimates only, give --trials 0."
        raise advised(error.problems, way_out) from None
