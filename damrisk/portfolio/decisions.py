"""What to fix first."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from damrisk.arguments import one_of
from damrisk.portfolio.analyses.cache import answers
from damrisk.portfolio.analyses.kinds import Appraising, Sampling
from damrisk.portfolio.connection import Connection
from damrisk.portfolio.decision_scope import Scope, all_warnings, scope_of
from damrisk.portfolio.questions import (
    Deciding,
    check_top,
    figure_named,
)
from damrisk.present.display.columns import column
from damrisk.present.display.frames import frame
from damrisk.present.results import decisions as tables
from damrisk.present.results.decision_warnings import unknown_losses
from engine.decisions.appraisal import Appraisal, not_given
from engine.decisions.appraisal import rank_alternatives as ranked_alternatives
from engine.decisions.appraising import Aim
from engine.decisions.combinations import FREE, Forced
from engine.decisions.plan import Request, best_plan
from engine.decisions.results import INDICATORS, Indicator, Measures
from engine.decisions.sequence import sequence as best_first
from engine.errors import DamriskError, did_you_mean
from engine.settings import Settings
from engine.uncertainty.sampling import DEFAULT_SEED, DEFAULT_TRIALS, check_sample
from loaders.tables.grid import CellError
from loaders.tables.numbers import Notation

if TYPE_CHECKING:
    import pandas as pd

Named = str | tuple[str, str]
"""An alternative of a dam: `"DAM:ALTERNATIVE"`, or the pair of ids."""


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
    portfolio = _appraised(connection, scope, indicator)
    ranked = ranked_alternatives(portfolio, indicator, scope.settings)[:top]
    notes = [f"{_basis(scope.settings)}, best {column(indicator).heading} first.", *scope.notes]
    notes += (*_nothing_listed(portfolio), *_bounds_note(row.measures for row in ranked))
    columns, chances = tables.ALTERNATIVE_COLUMNS, {}
    if trials is not None:
        shown = {row.dam for row in ranked}
        dams = [dam for dam in scope.dams if dam.id in shown]
        jobs = [Sampling(dam, scope.settings, int(trials), int(seed)) for dam in dams]
        found = answers(connection, jobs)
        chances = {dam.id: each for dam, each in zip(dams, found, strict=True)}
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
    warnings = all_warnings(scope, _unknown_gains(portfolio, indicator), own)
    return frame(rows, columns, notes=notes, warnings=warnings)


def sequence(connection: Connection, deciding: Deciding, by: str) -> tables.PrioritySequence:
    indicator = _indicator(by)
    scope = scope_of(connection, deciding)
    portfolio = _appraised(connection, scope, indicator)
    note = (
        f"{_basis(scope.settings)}, best {column(indicator).heading} first. "
        "Risks are what remains at all these dams after each step."
    )
    result = best_first(portfolio, indicator, scope.settings)
    bounds = _bounds_note(step.measures for step in result.steps)
    notes = (note, *scope.notes, *_nothing_listed(portfolio), *bounds)
    last = {step.dam: step.warnings for step in result.steps}
    own = (*last.items(), *_of_alternatives(portfolio))
    warnings = all_warnings(scope, _unknown_gains(portfolio, indicator), own)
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
) -> tables.BudgetPlan:
    amount, objective = _amount(budget), figure_named(by)
    scope = scope_of(connection, deciding)
    forced = _forced(force_in, force_out, [dam.id for dam in scope.dams])
    request = Request(amount, objective, forced, guidelines_first, time_limit)
    portfolio = _appraised(connection, scope, "csls", forced)
    result = best_plan(portfolio, request, scope.settings)
    unknown = unknown_losses(result.not_given, objective, "another plan could be better")
    built = {dam.dam: dam.warnings for dam in result.dams}
    own = (
        *built.items(),
        *((each.dam, each.today.doubts) for each in portfolio if each.dam not in built),
        *((each.dam, each.warnings) for each in portfolio),
    )
    warnings = all_warnings(scope, (*result.warnings, *unknown), own)
    notes = (f"{_basis(scope.settings)} a year.", *scope.notes, *_nothing_listed(portfolio))
    return tables.BudgetPlan(result, notes, warnings, scope.settings.estimate)


def _appraised(
    connection: Connection,
    scope: Scope,
    indicator: Indicator,
    forced: Mapping[str, Forced] | None = None,
) -> list[Appraisal]:
    rules = forced or {}
    jobs = [
        Appraising(dam, scope.settings, Aim(indicator, rules.get(dam.id, FREE)))
        for dam in scope.dams
    ]
    return answers(connection, jobs)


def _nothing_listed(portfolio: Sequence[Appraisal]) -> list[str]:
    if any(each.menu.offers for each in portfolio):
        return []
    return ["No dam lists alternatives. Add them to a model, or import a sheet of them."]


def _indicator(typed: str) -> Indicator:
    return one_of(typed.replace("-", "_"), INDICATORS, "an indicator to rank by")


def _amount(budget: float | str) -> float:
    if not isinstance(budget, str):
        return float(budget)
    try:
        amount = Notation("money").number(budget)
    except CellError as error:
        raise DamriskError(f"The budget {error}") from None
    if amount is None:
        raise DamriskError("The budget is blank. Write it as 12e6, 12,000,000 or 12M.")
    return amount


def _forced(
    into: str | Iterable[Named], out: str | Iterable[Named], dams: Sequence[str]
) -> dict[str, Forced]:
    ins, outs = (
        [_pair(each, dams) for each in ([named] if isinstance(named, str) else named)]
        for named in (into, out)
    )
    return {
        dam: Forced(*(tuple(key for at, key in pairs if at == dam) for pairs in (ins, outs)))
        for dam, _ in (*ins, *outs)
    }


def _pair(named: Named, dams: Sequence[str]) -> tuple[str, str]:
    if isinstance(named, str):
        # An id may itself hold a colon.
        splits = [(named[:i], named[i + 1 :]) for i, letter in enumerate(named) if letter == ":"]
        if not splits:
            raise DamriskError(f'Name a forced choice as DAM:ALTERNATIVE, not "{named}".')
        named = next((split for split in splits if split[0] in dams), splits[0])
    dam, alternative = named
    if dam not in dams:
        raise DamriskError(
            f'"{alternative}" is forced at dam "{dam}", which is not among the dams that are '
            f"planned for.{did_you_mean(dam, dams)}"
        )
    return dam, alternative


def _basis(settings: Settings) -> str:
    if settings.estimate == "point":
        return "Point estimates"
    return f"Monte Carlo means ({DEFAULT_TRIALS:,} trials, seed {DEFAULT_SEED})"


def _bounds_note(measures: Iterable[Measures]) -> list[str]:
    if not any(each.could_be_lower or each.could_be_higher for each in measures):
        return []
    return [
        "Where an alternative acts on a PFM that gives no life loss or no damage, the measures "
        "built on that loss are only bounds, and are marked so."
    ]


def _unknown_gains(portfolio: Sequence[Appraisal], indicator: Indicator) -> Iterator[str]:
    lacking = not_given((each, each.outcomes) for each in portfolio)
    effect = f"their {column(indicator).heading} is at best a bound, and the order could differ"
    return unknown_losses(lacking, indicator, effect)


def _of_alternatives(portfolio: Sequence[Appraisal]) -> list[tuple[str, Sequence[str]]]:
    return [
        (each.dam, (*each.today.doubts, *each.warnings)) for each in portfolio if each.menu.offers
    ]
