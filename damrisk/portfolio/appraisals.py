"""Stored dams under each combination of their alternatives."""

from collections.abc import Mapping

from damrisk.portfolio.analyses.cache import answers, answers_or_faults
from damrisk.portfolio.analyses.kinds import Appraising
from damrisk.portfolio.connection import Connection
from damrisk.portfolio.decision_scope import Scope, left_out
from damrisk.present.results.decision_warnings import all_named, by_dam
from engine.decisions.appraisal import Appraisal
from engine.decisions.appraising import Aim
from engine.decisions.combinations import FREE, Combination, Forced
from engine.decisions.results import Indicator


def appraised(
    connection: Connection,
    scope: Scope,
    indicator: Indicator,
    forced: Mapping[str, Forced] | None = None,
) -> tuple[list[Appraisal], list[str]]:
    """With warnings of the dams and alternatives that are left out for a fault."""
    rules = forced or {}
    jobs = [
        Appraising(dam, scope.settings, Aim(indicator, rules.get(dam.id, FREE)))
        for dam in scope.dams
    ]
    found, failed = answers_or_faults(connection, jobs)
    faults = {dam: by_dam([(dam, each.faults)]) for dam, each in found.items()}
    heading = "These dams have alternatives that are not valid, alone or together"
    return list(found.values()), [*left_out(failed), *all_named(faults, heading)]


def aimed_at(connection: Connection, scope: Scope, dam: str, forced: Forced) -> Appraisal:
    """A dam with too many combinations, searched anew for these choices."""
    row = next(each for each in scope.dams if each.id == dam)
    return answers(connection, [Appraising(row, scope.settings, Aim("csls", forced))])[0]


def around(connection: Connection, scope: Scope, dam: Appraisal, built: Combination) -> Appraisal:
    """One combination, and what is left of it without each of its parts."""
    others = dam.menu.ordered(frozenset(dam.menu.offers) - built)
    return aimed_at(connection, scope, dam.dam, Forced(dam.menu.ordered(built), others))
