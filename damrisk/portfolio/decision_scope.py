"""The dams and settings that a question about alternatives or investigations covers."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from damrisk.arguments import overridden, several, without_numpy
from damrisk.portfolio.connection import Connection
from damrisk.portfolio.questions import (
    Deciding,
    choices_note,
    filter_notes,
    filters_of,
    past_notes,
    question_from,
    unmatched,
)
from damrisk.portfolio.rankings.cautions import by_category
from damrisk.present.display.numbers import money
from damrisk.present.results.decision_warnings import all_named, by_dam, first_few
from damrisk.present.results.origin import Origin, Planning
from engine.errors import DamriskError, InputError, did_you_mean
from engine.guidelines import GUIDELINES
from engine.settings import Estimate, Settings
from graphstore import DamRow, Question
from graphstore.ranking_rows import Scalar
from loaders.tables.grid import CellError
from loaders.tables.numbers import Notation

Named = str | tuple[str, str]
"""An alternative or an investigation of a dam: `"DAM:ID"`, or the pair of ids."""


class NamedEarlier(tuple[str, ...]):
    """The `dams` of a saved question. Any that has gone since is passed over, not refused."""


@dataclass(frozen=True)
class Scope:
    settings: Settings
    dams: list[DamRow]
    """By id, so that ties fall alike in every store."""
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    chosen_by: Deciding
    """The way of combining and the filters, as JSON can hold them."""


def scope_of(connection: Connection, deciding: Deciding) -> Scope:
    settings = overridden(
        connection.store.settings(),
        guidelines=deciding.get("guidelines"),
        discount_rate=deciding.get("discount_rate"),
        vsl=deciding.get("vsl"),
        estimate=deciding.get("estimate"),
    )
    named = several(deciding.get("dams"))
    where = {
        name: [value] if isinstance(value, Scalar) else list(value)
        for name, value in without_numpy(deciding.get("where") or {}).items()
    }
    question = _question(deciding | {"where": where, "dams": named}, settings)
    earlier = isinstance(deciding.get("dams"), NamedEarlier)
    found = _ranked(connection, question, earlier)
    for dam in () if earlier else sorted(set(named) - {dam.id for dam in found}):
        connection.store.load(dam)  # raises if there is none, and suggests the nearest id
    candidates = found
    if question.where.above:  # which a dam with no result is not known to be
        any_standing = replace(question, where=replace(question.where, above=None))
        candidates = _ranked(connection, any_standing, earlier)
    no_result = (f'dam "{d.id}" is left out: {d.unavailable}' for d in candidates if d.unavailable)
    return Scope(
        settings,
        [dam for dam in found if not dam.unavailable],
        notes=(
            f"Discount rate {100 * settings.discount_rate:g}%, VSL {money(settings.vsl)}. "
            + choices_note(question, settings.guidelines),
            *filter_notes(question, settings.guidelines)[1:],
            *past_notes(connection),
            *by_category(found),
        ),
        warnings=(*unmatched(connection, question.where, answered=bool(found)), *no_result),
        chosen_by={
            "combine": question.combine,
            "where": where or None,
            "dams": list(named) or None,
            "above": bool(deciding.get("above")),
        },
    )


def covered(connection: Connection, deciding: Deciding) -> list[str]:
    """The ids of the dams of `scope_of`, with no complaint about one that is named and gone."""
    settings = overridden(
        connection.store.settings(),
        guidelines=deciding.get("guidelines"),
        estimate=deciding.get("estimate"),
    )
    found = _ranked(connection, _question(deciding, settings), pass_over_gone=True)
    return [dam.id for dam in found if not dam.unavailable]


def _ranked(connection: Connection, question: Question, pass_over_gone: bool) -> list[DamRow]:
    if pass_over_gone and (named := question.where.dams):
        present = {dam.id for dam in connection.store.dams()}
        if not (left := [dam for dam in named if dam in present]):
            return []  # to name none would be to choose all
        question = replace(question, where=replace(question.where, dams=left))
    return sorted(connection.ranked_dams(question), key=lambda dam: dam.id)


def _question(deciding: Deciding, settings: Settings) -> Question:
    # The store's means are needed only to tell which dams are above.
    estimate: Estimate = settings.estimate if deciding.get("above") else "point"
    return question_from(filters_of(deciding) | {"estimate": estimate}, settings.guidelines)


def all_warnings(
    scope: Scope, of_all: Iterable[str], of_each: Iterable[tuple[str, Iterable[str]]]
) -> tuple[str, ...]:
    return *of_all, *first_few(scope.warnings), *first_few(by_dam(of_each))


def left_out(faults: Mapping[str, InputError]) -> list[str]:
    """Warnings for the dams whose analysis failed."""
    reasons = {
        dam: [f'dam "{dam}" is left out altogether: {error.problems[0].message}']
        for dam, error in faults.items()
    }
    return all_named(reasons, "These dams are left out for a fault")


def amount(typed: float | str, name: str = "budget") -> float:
    if not isinstance(typed, str):
        return float(typed)
    try:
        found = Notation("money").number(typed)
    except CellError as error:
        raise DamriskError(f"The {name} {error}") from None
    if found is None:
        raise DamriskError(f"The {name} is blank. Write it as 12e6, 12,000,000 or 12M.")
    return found


def forced_pairs(
    named: str | Iterable[Named], dams: Sequence[str], planning: Planning
) -> list[tuple[str, str]]:
    """The dam and the id of each forced choice, once."""
    each = [named] if isinstance(named, str) else named
    return list(dict.fromkeys(_pair(one, dams, planning) for one in each))


def _pair(named: Named, dams: Sequence[str], planning: Planning) -> tuple[str, str]:
    if isinstance(named, str):
        # An id may itself hold a colon.
        splits = [(named[:i], named[i + 1 :]) for i, letter in enumerate(named) if letter == ":"]
        if not splits:
            raise DamriskError(f'Name a forced choice as DAM:{planning.upper()}, not "{named}".')
        named = next((split for split in splits if split[0] in dams), splits[0])
    dam, key = named
    if dam not in dams:
        raise DamriskError(
            f'"{key}" is forced at dam "{dam}", which is not among the dams that are '
            f"planned for.{did_you_mean(dam, dams)}"
        )
    return dam, key


def origin_of(connection: Connection, planning: Planning, scope: Scope, **asked: object) -> Origin:
    """`asked` holds the plan's own keywords, such as its budget."""
    settings, guidelines = scope.settings, scope.settings.guidelines
    own_set = guidelines.model_dump(mode="json")
    question = {
        **asked,
        **scope.chosen_by,
        "guidelines": next((k for k, v in GUIDELINES.items() if v == guidelines), own_set),
        "discount_rate": settings.discount_rate,
        "vsl": settings.vsl,
        "estimate": settings.estimate,
    }
    covered = {dam.id for dam in scope.dams}
    models = {dam.id: dam.fingerprint for dam in connection.store.dams() if dam.id in covered}
    return Origin(planning, without_numpy(question), models)
