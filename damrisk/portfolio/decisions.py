"""What to fix first."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from damrisk.arguments import one_of
from damrisk.portfolio.analyses.cache import answers_or_faults
from damrisk.portfolio.analyses.kinds import Sampling
from damrisk.portfolio.appraisals import appraised
from damrisk.portfolio.connection import Connection
from damrisk.portfolio.decision_scope import Named as Named
from damrisk.portfolio.decision_scope import (
    all_warnings,
    amount,
    forced_pairs,
    origin_of,
    scope_of,
)
from damrisk.portfolio.forcing import Forcing
from damrisk.portfolio.questions import (
    Deciding,
    check_top,
    figure_named,
)
from damrisk.present.display.columns import column
from damrisk.present.display.frames import frame
from damrisk.present.results import decisions as tables
from damrisk.present.results.decision_warnings import all_named, dear_measures, unknown_losses
from engine.decisions.appraisal import Appraisal, not_given
from engine.decisions.appraisal import rank_alternatives as ranked_alternatives
from engine.decisions.plan import Request, best_plan
from engine.decisions.results import INDICATORS, Indicator, Measures, Plan
from engine.decisions.sequence import sequence as best_first
from engine.decisions.trials import Chances
from engine.settings import Settings
from engine.uncertainty.sampling import DEFAULT_SEED, DEFAULT_TRIALS, check_sample

if TYPE_CHECKING:
    import pandas as pd


def rank_alternatives(
    connection: Connection,
    deciding: Deciding,
    by: str,
    top: int | None,
    trials: int | None,
    seed: int,
) -> pd.DataFrame:
    indicator = _indicator(by)
    check_top(top)
    if trials is not None:
        check_sample(trials, seed)
    scope = scope_of(connection, deciding)
    portfolio, faults = appraised(connection, scope, indicator)
    ranked = ranked_alternatives(portfolio, indicator, scope.settings)[:top]
    notes = [f"{_basis(scope.settings)}, best {column(indicator).heading} first.", *scope.notes]
    notes += (*_nothing_listed(portfolio), *_measures_notes([row.measures for row in ranked]))
    columns = tables.ALTERNATIVE_COLUMNS
    chances: dict[str, Chances] = {}
    if trials is not None:
        shown = {row.dam for row in ranked}
        dams = [dam for dam in scope.dams if dam.id in shown]
        jobs = [Sampling(dam, scope.settings, int(trials), int(seed)) for dam in dams]
        chances, unsampled = answers_or_faults(connection, jobs)
        reasons = {
            dam: [f'dam "{dam}" has no chances, as its trials fail: {error.problems[0].message}']
            for dam, error in unsampled.items()
        }
        faults += all_named(reasons, "The trials of these dams fail")
        columns += tables.CHANCE_COLUMNS
        notes.append(f"Chances are from {trials:,} trials, seed {seed}, on the same draws.")
    rows = (
        tables.alternative_row(row, chances.get(row.dam))
        | {"rank": rank, "estimate": scope.settings.estimate}
        for rank, row in enumerate(ranked, 1)
    )
    # Those of the best rows first, since only a few are shown.
    places = {dam: place for place, dam in enumerate(dict.fromkeys(row.dam for row in ranked))}
    own = sorted(_of_alternatives(portfolio), key=lambda each: places.get(each[0], len(places)))
    warnings = all_warnings(scope, (*faults, *_unknown_gains(portfolio, indicator)), own)
    return frame(rows, columns, notes=notes, warnings=warnings)


def sequence(connection: Connection, deciding: Deciding, by: str) -> tables.PrioritySequence:
    indicator = _indicator(by)
    scope = scope_of(connection, deciding)
    portfolio, faults = appraised(connection, scope, indicator)
    note = (
        f"{_basis(scope.settings)}, best {column(indicator).heading} first. "
        "Risks are what remains at all these dams after each step."
    )
    result = best_first(portfolio, indicator, scope.settings)
    bounds = _measures_notes([step.measures for step in result.steps])
    notes = (note, *scope.notes, *_nothing_listed(portfolio), *bounds)
    last = {step.dam: step.warnings for step in result.steps}
    own = (*last.items(), *_of_alternatives(portfolio))
    warnings = all_warnings(scope, (*faults, *_unknown_gains(portfolio, indicator)), own)
    return tables.PrioritySequence(result, notes, warnings, scope.settings.estimate)


def plan(
    connection: Connection,
    deciding: Deciding,
    budget: float | str,
    by: str,
    force_in: str | Iterable[Named],
    force_out: str | Iterable[Named],
    guidelines_first: bool,
    time_limit: float,
    annual_budget: float | str | None = None,
    max_csls: float | str | None = None,
    ignore_actions: bool = False,
) -> tables.BudgetPlan:
    request = Request(
        budget=amount(budget),
        objective=figure_named(by),
        guidelines_first=bool(guidelines_first),
        time_limit=time_limit,
        annual_budget=None if annual_budget is None else amount(annual_budget, "annual budget"),
        max_csls=None if max_csls is None else amount(max_csls, "greatest CSLS"),
    )
    scope = scope_of(connection, deciding)
    dams = [dam.id for dam in scope.dams]
    into, out = (forced_pairs(each, dams, "alternative") for each in (force_in, force_out))
    origin = origin_of(
        connection,
        "alternative",
        scope,
        budget=request.budget,
        annual_budget=request.annual_budget,
        max_csls=request.max_csls,
        by=request.objective,
        guidelines_first=request.guidelines_first,
        force_in=into,
        force_out=out,
        ignore_actions=bool(ignore_actions),
    )
    forcing = Forcing(into, out)
    portfolio, faults = appraised(connection, scope, "csls", forcing.rules)
    forcing.check_dams(portfolio, faults)
    if not ignore_actions:
        portfolio = forcing.with_actions(connection, scope, portfolio)
    with forcing.explained():
        request = replace(request, forced=forcing.rules)
        around = partial(forcing.around, connection, scope)
        found = best_plan(portfolio, request, scope.settings, around)
    result = replace(found, selected=tuple(map(forcing.credited, found.selected)))

    built = {dam.dam: dam.warnings for dam in result.dams}
    own = (
        *built.items(),
        *((each.dam, each.today.doubts) for each in portfolio if each.dam not in built),
        *((each.dam, each.warnings) for each in portfolio),
    )
    of_all = (
        *faults,
        *result.warnings,
        *forcing.warnings,
        *dear_measures(result, scope.settings.vsl),
        *_unknown_to(result),
    )
    notes = (f"{_basis(scope.settings)} a year.", *scope.notes, *_nothing_listed(portfolio))
    warnings = all_warnings(scope, of_all, own)
    return tables.BudgetPlan(result, notes, warnings, scope.settings.estimate, origin=origin)


def _unknown_to(plan: Plan) -> Iterator[str]:
    yield from unknown_losses(plan.not_given, plan.objective, "another plan could be better")
    judged_by_lives = plan.max_csls is not None or plan.background_matters
    if judged_by_lives and plan.objective != "annual_life_loss":
        yield from unknown_losses(plan.not_given, "csls", "the plan may wrongly refuse one of them")


def _nothing_listed(portfolio: Sequence[Appraisal]) -> list[str]:
    if any(each.menu.offers for each in portfolio):
        return []
    return ["No dam lists alternatives. Add them to a model, or import a sheet of them."]


def _indicator(typed: str) -> Indicator:
    return one_of(typed.replace("-", "_"), INDICATORS, "an indicator to rank by")


def _basis(settings: Settings) -> str:
    if settings.estimate == "point":
        return "Point estimates"
    return f"Monte Carlo means ({DEFAULT_TRIALS:,} trials, seed {DEFAULT_SEED})"


def _measures_notes(measures: Sequence[Measures]) -> Iterator[str]:
    if any(each.background_life_loss_rise or each.background_damage_rise for each in measures):
        yield "Where an alternative raises the losses without a breach, that is taken off its gain."
    if any(each.could_be_lower or each.could_be_higher for each in measures):
        yield (
            "Where an alternative acts on a PFM that gives no life loss or no damage, the measures "
            "built on that loss are only bounds, and are marked so."
        )


def _unknown_gains(portfolio: Sequence[Appraisal], indicator: Indicator) -> Iterator[str]:
    lacking = not_given((each, each.outcomes) for each in portfolio)
    effect = f"their {column(indicator).heading} is at best a bound, and the order could differ"
    return unknown_losses(lacking, indicator, effect)


def _of_alternatives(portfolio: Sequence[Appraisal]) -> list[tuple[str, Sequence[str]]]:
    return [
        (each.dam, (*each.today.doubts, *each.warnings)) for each in portfolio if each.menu.offers
    ]
