"""What to fix and what to investigate first."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypedDict, TypeVar, Unpack

from damrisk.arguments import GuidelineChoice, one_of, overridden, several
from damrisk.frames import frame
from damrisk.portfolio import decisions_tables as tables
from damrisk.portfolio.decisions_cache import Sampling, Surveying, Valuing, Work, answers
from damrisk.portfolio.questions import Questions, figure_named, filter_notes, question_from
from damrisk.present.display.columns import column
from damrisk.present.display.numbers import counted, money
from engine.combining import Combine
from engine.decisions import investigations
from engine.decisions.appraisal import Appraisal, rank_alternatives
from engine.decisions.combinations import FREE, Forced
from engine.decisions.plan import TIME_LIMIT, Request, best_plan
from engine.decisions.results import INDICATORS, Indicator
from engine.decisions.sequence import sequence
from engine.errors import DamriskError, did_you_mean
from engine.settings import Settings
from engine.uncertainty.sampling import DEFAULT_SEED, DEFAULT_TRIALS, check_sample
from graphstore import DamRow
from graphstore.ranking.rows import Scalar
from loaders.tables.grid import CellError
from loaders.tables.numbers import Notation

if TYPE_CHECKING:
    import pandas as pd

Answer = TypeVar("Answer")
Named = str | tuple[str, str]
"""An alternative of a dam: `"DAM:ALTERNATIVE"`, or the pair of ids."""

_MOST_WARNINGS = 5


class Deciding(TypedDict, total=False):
    """Settings for this call alone, and filters that choose the dams."""

    combine: Combine | None
    guidelines: GuidelineChoice | None
    discount_rate: float | None
    vsl: float | None
    where: Mapping[str, Scalar | Iterable[Scalar]] | None
    dams: str | Iterable[str] | None
    above: bool


@dataclass(frozen=True)
class _Scope:
    settings: Settings
    dams: list[DamRow]
    """By id, so that ties fall alike in every store."""
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


class Decisions(Questions):
    def rank_alternatives(
        self,
        *,
        by: str = "csls",
        top: int | None = None,
        trials: int | None = None,
        seed: int = DEFAULT_SEED,
        **deciding: Unpack[Deciding],
    ) -> pd.DataFrame:
        """Each alternative, with those it requires, against its dam as it is. Best first.

        `by` is `csls`, `acsls`, `ewacsls`, `benefit_cost` or `disproportionality`. With `trials`,
        the chance of ending below the guidelines is added.
        """
        indicator = _indicator(by)
        _check_top(top)
        if trials is not None:
            check_sample(trials, seed)
        scope = self._scope(deciding)
        portfolio = self._surveyed(scope, indicator)
        ranked = rank_alternatives(portfolio, indicator, scope.settings)[:top]
        notes = [f"Point estimates, best {column(indicator).heading} first.", *scope.notes]
        notes += _nothing_listed(portfolio)
        columns, chances = tables.ALTERNATIVE_COLUMNS, {}
        if trials is not None:
            shown = {row.dam for row in ranked}
            dams = [dam for dam in scope.dams if dam.id in shown]
            works = [Sampling(dam, scope.settings, int(trials), int(seed)) for dam in dams]
            found = self._answers("Sampling alternatives", works)
            chances = {dam.id: each for dam, each in zip(dams, found, strict=True)}
            columns += tables.CHANCE_COLUMNS
            notes.append(f"Chances are from {trials:,} trials, seed {seed}, on the same draws.")
        rows = (
            tables.alternative_row(row, chances.get(row.dam)) | {"rank": rank}
            for rank, row in enumerate(ranked, 1)
        )
        return frame(rows, columns, notes=notes, warnings=_warnings(scope, portfolio))

    def sequence(self, *, by: str = "csls", **deciding: Unpack[Deciding]) -> tables.Sequencing:
        """The best alternative first, again and again, measured with the earlier ones built."""
        indicator = _indicator(by)
        scope = self._scope(deciding)
        portfolio = self._surveyed(scope, indicator)
        note = (
            f"Point estimates, best {column(indicator).heading} first. "
            "Risks are what remains at all these dams after each step."
        )
        result = sequence(portfolio, indicator, scope.settings)
        notes = (note, *scope.notes, *_nothing_listed(portfolio))
        return tables.Sequencing(result, notes, _warnings(scope, portfolio))

    def plan(
        self,
        budget: float | str,
        *,
        by: str = "annual_life_loss",
        force_in: str | Iterable[Named] = (),
        force_out: str | Iterable[Named] = (),
        guidelines_first: bool = False,
        time_limit: float = TIME_LIMIT,
        **deciding: Unpack[Deciding],
    ) -> tables.Planning:
        """The alternatives that leave the least of a figure, for a capital budget such as "$12M".

        With `guidelines_first`, money goes first to the dams that lie above a guideline.
        `time_limit` is the seconds that the solver may take, once the dams are evaluated.
        """
        amount, objective = _amount(budget), figure_named(by)
        scope = self._scope(deciding)
        forced = _forced(force_in, force_out, [dam.id for dam in scope.dams])
        request = Request(amount, objective, forced, guidelines_first, time_limit)
        portfolio = self._surveyed(scope, "csls", forced)
        result = best_plan(portfolio, request, scope.settings)
        warnings = (*result.warnings, *_warnings(scope, portfolio))
        notes = ("Point estimates a year.", *scope.notes, *_nothing_listed(portfolio))
        return tables.Planning(result, notes, warnings)

    def rank_investigations(
        self,
        *,
        by: str = "value_per_year",
        top: int | None = None,
        trials: int = DEFAULT_TRIALS,
        seed: int = DEFAULT_SEED,
        **deciding: Unpack[Deciding],
    ) -> pd.DataFrame:
        """Investigations, best first; and the inputs of dams that lack those or alternatives.

        `by` is `value_per_year`, `net_value`, `chance_crosses_guideline` or `share_of_variance`.
        """
        merit = one_of(by.replace("-", "_"), investigations.MERITS, "a figure to rank by")
        _check_top(top)
        investigations.check_trials(trials, seed)
        scope = self._scope(deciding)
        works = [Valuing(dam, scope.settings, int(trials), int(seed)) for dam in scope.dams]
        found = self._answers("Valuing investigations", works)
        ranked = investigations.ranked((row for each in found for row in each.rows), merit)[:top]
        notes = [
            f"From {trials:,} Latin hypercube trials a dam, seed {seed}. A value is an upper "
            "bound, as it supposes that the findings leave no doubt.",
            *scope.notes,
        ]
        if certain := sum(not each.rows for each in found):
            notes.append(f"Dams with no uncertain input, and so nothing to rank: {certain:,}.")
        rows = (
            vars(row) | {"rank": rank, "inputs": list(row.inputs)}
            for rank, row in enumerate(ranked, 1)
        )
        return frame(
            rows, tables.INVESTIGATION_COLUMNS, notes=notes, warnings=_warnings(scope, found)
        )

    def _scope(self, deciding: Deciding) -> _Scope:
        for key in deciding.keys() - Deciding.__optional_keys__:
            known = Deciding.__optional_keys__
            raise TypeError(f'"{key}" is not a keyword.{did_you_mean(key, known)}')
        settings = overridden(
            self.settings(),
            guidelines=deciding.get("guidelines"),
            discount_rate=deciding.get("discount_rate"),
            vsl=deciding.get("vsl"),
        )
        named = several(deciding.get("dams"))
        question = question_from(
            {
                "combine": deciding.get("combine"),
                "where": deciding.get("where"),
                "dams": named,
                "above": deciding.get("above", False),
            },
            settings.guidelines,
        )
        found = self._fresh(lambda store: store.rank_dams(question, unassessed=False))
        found.sort(key=lambda dam: dam.id)
        for dam in sorted(set(named) - {dam.id for dam in found}):
            self._store.load(dam)  # raises if there is none, and suggests the nearest id
        left_out = (f'dam "{d.id}" is left out: {d.unavailable}' for d in found if d.unavailable)
        way = f"by {question.combine}" if question.combine else "as each dam or the settings choose"
        return _Scope(
            settings,
            [dam for dam in found if not dam.unavailable],
            notes=(
                f"Discount rate {100 * settings.discount_rate:g}%, VSL {money(settings.vsl)}. "
                f"PFMs are combined {way}. Guidelines: {settings.guidelines.name}.",
                *filter_notes(question, settings.guidelines)[1:],
            ),
            warnings=(*self._unmatched(question.where, answered=bool(found)), *left_out),
        )

    def _surveyed(
        self, scope: _Scope, indicator: Indicator, forced: Mapping[str, Forced] | None = None
    ) -> list[Appraisal]:
        rules = forced or {}
        works = [
            Surveying(dam, scope.settings, indicator, rules.get(dam.id, FREE)) for dam in scope.dams
        ]
        return self._answers("Evaluating alternatives", works)

    def _answers(self, task: str, works: Sequence[Work[Answer]]) -> list[Answer]:
        return answers(self._store, works, self._workers, self._reporter(task))


def _nothing_listed(portfolio: Sequence[Appraisal]) -> list[str]:
    if any(each.menu.offers for each in portfolio):
        return []
    return ["No dam lists alternatives. Add them to a model, or import a sheet of them."]


def _indicator(typed: str) -> Indicator:
    return one_of(typed.replace("-", "_"), INDICATORS, "an indicator to rank by")


def _check_top(top: int | None) -> None:
    if top is not None and top < 1:
        raise DamriskError(f"top must be 1 or more, not {top}.")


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


def _warnings(
    scope: _Scope, found: Sequence[Appraisal | investigations.Findings]
) -> tuple[str, ...]:
    """The first few of each sort, so that a large portfolio does not bury its answer."""
    own = [
        f'dam "{dam.id}": {warning}'
        for dam, each in zip(scope.dams, found, strict=True)
        for warning in each.warnings
    ]
    shown: list[str] = []
    for warnings in (scope.warnings, own):
        shown += warnings[:_MOST_WARNINGS]
        if (more := len(warnings) - _MOST_WARNINGS) > 0:
            shown.append(f"And {counted(more, 'more warning')}. Ask for one dam to see its own.")
    return tuple(shown)
