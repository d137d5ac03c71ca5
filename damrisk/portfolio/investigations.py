"""What to investigate first, and what to investigate with a budget."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING

from damrisk.arguments import one_of, overridden
from damrisk.portfolio.analyses.cache import answers_or_faults
from damrisk.portfolio.analyses.kinds import Valuing
from damrisk.portfolio.commitments import commitments
from damrisk.portfolio.connection import Connection
from damrisk.portfolio.decision_scope import (
    Named,
    Scope,
    all_warnings,
    amount,
    forced_pairs,
    left_out,
    origin_of,
    scope_of,
)
from damrisk.portfolio.questions import Deciding, check_top
from damrisk.present.display.frames import frame
from damrisk.present.results.decision_warnings import unknown_losses
from damrisk.present.results.decisions import plain
from damrisk.present.results.investigations import InvestigationPlan
from engine.decisions import investigations
from engine.decisions.combinations import FREE, Forced
from engine.decisions.information import STATED_ERROR
from engine.decisions.investigation_plan import Binding, Offering, best_program, check_budget
from engine.decisions.investigation_results import RankedInvestigation
from engine.decisions.investigation_sets import SET_ERROR
from engine.decisions.investigations import Valuation
from engine.decisions.prospects import SLIGHT
from engine.errors import DamriskError, InputError, did_you_mean
from engine.settings import Settings
from engine.wording import quoted

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = ("rank", *(field.name for field in fields(RankedInvestigation)))

Pair = tuple[str, str]
"""A dam's id, and that of one of its investigations."""


@dataclass(frozen=True)
class _Study:
    """The dams whose investigations are valued, and how."""

    connection: Connection
    scope: Scope
    trials: int
    seed: int

    def valued(
        self, forced: Mapping[str, Forced | None]
    ) -> tuple[dict[str, Valuation], dict[str, InputError]]:
        """Of these dams. A ranking has None for what is forced."""
        jobs = [
            Valuing(dam, self.scope.settings, self.trials, self.seed, forced[dam.id])
            for dam in self.scope.dams
            if dam.id in forced
        ]
        return answers_or_faults(self.connection, jobs)

    def notes(self) -> list[str]:
        return [
            f"From {self.trials:,} trials a dam, seed {self.seed}, and more until each value's "
            f"standard error is under {STATED_ERROR:.0%} of it or {SLIGHT:.0%} of the cost.",
            _on_disproportion(self.scope.settings),
            *self.scope.notes,
        ]


def rank_investigations(
    connection: Connection,
    deciding: Deciding,
    by: str,
    top: int | None,
    trials: int,
    seed: int,
    disproportion: float | None = None,
) -> pd.DataFrame:
    merit = one_of(by.replace("-", "_"), investigations.MERITS, "a figure to rank by")
    check_top(top)
    study = _study(connection, deciding, trials, seed, disproportion)
    found, faults = study.valued(dict.fromkeys(dam.id for dam in study.scope.dams))
    ranked = investigations.ranked((row for each in found.values() for row in each.rows), merit)
    notes = study.notes()
    if certain := sum(not each.rows for each in found.values()):
        notes.append(f"Dams with no uncertain input, and so nothing to rank: {certain:,}.")
    if deciding.get("estimate"):
        notes.append(
            "Values always come from trials: the estimate only decides which dams are above."
        )
    of_all = (*left_out(faults), *_of_values(found, study.scope.settings, merit))
    own = ((dam, each.warnings) for dam, each in found.items())
    rows = (plain(row) | {"rank": rank} for rank, row in enumerate(ranked[:top], 1))
    return frame(rows, _COLUMNS, notes=notes, warnings=all_warnings(study.scope, of_all, own))


def plan_investigations(
    connection: Connection,
    deciding: Deciding,
    budget: float | str | None,
    trials: int,
    seed: int,
    disproportion: float | None = None,
    force_in: str | Iterable[Named] = (),
    force_out: str | Iterable[Named] = (),
    ignore_actions: bool = False,
) -> InvestigationPlan:
    limit = None if budget is None else check_budget(amount(budget))
    study = _study(connection, deciding, trials, seed, disproportion)
    scope, dams = study.scope, [dam.id for dam in study.scope.dams]
    into, out = (forced_pairs(each, dams, "investigation") for each in (force_in, force_out))
    origin = origin_of(
        connection,
        "investigation",
        scope,
        budget=limit,
        trials=study.trials,
        seed=study.seed,
        disproportion=scope.settings.disproportion,
        force_in=into,
        force_out=out,
        ignore_actions=bool(ignore_actions),
    )
    found, faults = study.valued(dict.fromkeys(dams, FREE))
    listed = {dam: _listed(each) for dam, each in found.items()}
    _check_forced(into, out, listed, faults)
    bindings, of_actions = dict.fromkeys(into, Binding()), list[str]()
    if not ignore_actions:
        of_actions += _bind_actions(connection, listed, out, bindings)
    forced = {dam: Forced(_at(dam, bindings), _at(dam, out)) for dam, _ in (*bindings, *out)}
    again, more_faults = study.valued({dam: forced[dam] for dam in found if dam in forced})
    found = {
        dam: again.get(dam, v) for dam, v in found.items() if v.rows and dam not in more_faults
    }

    offerings = [
        Offering(dam, listed[dam], each.together, {k: bindings[dam, k] for k in _at(dam, bindings)})
        for dam, each in found.items()
    ]
    result = best_program(offerings, limit)
    of_all = (
        *left_out(faults | more_faults),
        *result.warnings,
        *of_actions,
        *_unvalued(offerings),
        *_of_values(found, scope.settings, "net_value"),
    )
    own = (
        (dam, (*each.together.warnings, *each.warnings))
        for dam, each in found.items()
        if each.together
    )
    together = f"Investigations at one dam are valued together, to an error of {SET_ERROR:.0%}."
    notes = [*study.notes(), together]
    if not found:
        notes.append("No dam lists investigations. `rank investigations` shows what to list first.")
    return InvestigationPlan(result, tuple(notes), all_warnings(scope, of_all, own), origin)


def _study(
    connection: Connection, deciding: Deciding, trials: int, seed: int, disproportion: float | None
) -> _Study:
    investigations.check_trials(trials, seed)
    scope = scope_of(connection, deciding)
    settings = overridden(scope.settings, disproportion=disproportion)
    return _Study(connection, replace(scope, settings=settings), int(trials), int(seed))


def _listed(valuation: Valuation) -> dict[str, RankedInvestigation]:
    return {row.investigation: row for row in valuation.rows if row.investigation is not None}


def _at(dam: str, pairs: Iterable[Pair]) -> tuple[str, ...]:
    return tuple(key for at, key in pairs if at == dam)


def _check_forced(
    into: Sequence[Pair],
    out: Sequence[Pair],
    listed: Mapping[str, Iterable[str]],
    faults: Mapping[str, InputError],
) -> None:
    for dam, key in (*into, *out):
        if dam in faults:
            if (dam, key) in into:
                raise faults[dam]
        elif key not in listed[dam]:
            known = f" Its investigations are: {', '.join(listed[dam]) or 'none'}."
            hint = did_you_mean(key, listed[dam]) or known
            raise DamriskError(f'dam "{dam}" has no investigation "{key}".{hint}')
        elif (dam, key) in into and (dam, key) in out:
            raise DamriskError(
                f'dam "{dam}": "{key}" is forced both in and out. Drop one of these.'
            )


def _bind_actions(
    connection: Connection,
    listed: Mapping[str, Mapping[str, RankedInvestigation]],
    out: Sequence[Pair],
    bindings: dict[Pair, Binding],
) -> list[str]:
    """Add those that actions have funded, begun or done. Returns the warnings."""
    binding, warnings = commitments(connection, "investigation", listed, out)
    for each in binding:
        bindings[each.dam, each.key] = Binding(each.action, each.status, paid=each.done)
        if each.done:
            warnings.append(
                f'{each}, but the model still lists "{each.key}". The plan counts it at no cost. '
                "Put its findings into the model, and remove it there."
            )
    return warnings


def _unvalued(offerings: Sequence[Offering]) -> Iterator[str]:
    if dams := [each.dam for each in offerings if each.valued is None]:
        yield (
            f"No alternatives are listed at {quoted('dam', dams, most=20)}, so investigations "
            "there have no decision to inform, and are not chosen. List what could be built."
        )
    plain_numbers = [
        f"{each.dam}:{key}"
        for each in offerings
        for key, row in each.listed.items()
        if each.valued and row.confidence and not row.inputs
    ]
    if plain_numbers:
        yield (
            f"No value can be put on {quoted('investigation', plain_numbers)}: each informs a PFM "
            "of low confidence whose probability is one plain number. Give that PFM a range."
        )


def _of_values(found: Mapping[str, Valuation], settings: Settings, merit: str) -> Iterator[str]:
    if settings.disproportion > 1 and settings.guidelines.annual_life_loss is None:
        yield (
            f"The disproportion has no effect, since {settings.guidelines.name} sets no limit on "
            "ALL. Use guidelines that have an `annual_life_loss`."
        )
    lacking: dict[str, list[str]] = {}
    for dam, each in found.items():
        for loss in each.rows[0].not_given if each.rows else ():
            lacking.setdefault(loss, []).append(dam)
    yield from unknown_losses(lacking, merit, "the value of a study there could be higher or lower")


def _on_disproportion(settings: Settings) -> str:
    if settings.disproportion == 1:
        return "Disproportion 1: a plain benefit-cost test."
    times = f"{settings.disproportion:g}"
    return f"Disproportion {times}: ALL above the guideline counts {times} times."
