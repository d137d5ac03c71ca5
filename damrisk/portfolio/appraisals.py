"""Stored dams under each combination of their alternatives."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from damrisk.portfolio.analyses.cache import answers, answers_or_faults
from damrisk.portfolio.analyses.kinds import Appraising
from damrisk.portfolio.connection import Connection
from damrisk.portfolio.decision_scope import Scope, left_out
from damrisk.present.results.decision_warnings import all_named, by_dam
from engine.decisions.appraisal import Appraisal
from engine.decisions.appraising import Aim, Subject
from engine.decisions.combinations import FREE, Combination, Forced
from engine.decisions.results import Indicator
from engine.model.dam import Dam


@dataclass(frozen=True)
class _AsBuilt(Appraising):
    """Of a dam whose model shows some of its alternatives already."""

    built: tuple[str, ...]

    def _subject(self, dam: Dam) -> Subject:
        return replace(super()._subject(dam), built=self.built)

    def _key(self, *choices: object) -> str:
        return super()._key(*choices, *([self.built] if self.built else []))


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


def aimed_at(
    connection: Connection, scope: Scope, dam: str, forced: Forced, built: Combination
) -> Appraisal:
    """A dam searched anew for these choices, without the alternatives that its model shows."""
    row = next(each for each in scope.dams if each.id == dam)
    job = _AsBuilt(row, scope.settings, Aim("csls", forced), tuple(sorted(built)))
    return answers(connection, [job])[0]
