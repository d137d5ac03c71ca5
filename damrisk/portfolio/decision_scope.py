"""The dams and settings that a question about alternatives or investigations covers."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from damrisk.arguments import overridden, several, without_numpy
from damrisk.portfolio.connection import Connection
from damrisk.portfolio.questions import (
    Deciding,
    choices_note,
    filter_notes,
    filters_of,
    question_from,
    unmatched,
)
from damrisk.present.display.numbers import money
from damrisk.present.results.decision_warnings import by_dam, first_few
from damrisk.present.results.origin import Origin, Planning
from engine.errors import InputError
from engine.guidelines import GUIDELINES
from engine.settings import Estimate, Settings
from graphstore import DamRow
from graphstore.ranking_rows import Scalar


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
    # The store's means are needed only to tell which dams are above.
    estimate: Estimate = settings.estimate if deciding.get("above") else "point"
    asked = filters_of(deciding) | {"where": where, "dams": named, "estimate": estimate}
    question = question_from(asked, settings.guidelines)
    found = sorted(connection.ranked_dams(question), key=lambda dam: dam.id)
    for dam in sorted(set(named) - {dam.id for dam in found}):
        connection.store.load(dam)  # raises if there is none, and suggests the nearest id
    no_result = (f'dam "{d.id}" is left out: {d.unavailable}' for d in found if d.unavailable)
    return Scope(
        settings,
        [dam for dam in found if not dam.unavailable],
        notes=(
            f"Discount rate {100 * settings.discount_rate:g}%, VSL {money(settings.vsl)}. "
            + choices_note(question, settings.guidelines),
            *filter_notes(question, settings.guidelines)[1:],
        ),
        warnings=(*unmatched(connection, question.where, answered=bool(found)), *no_result),
        chosen_by={
            "combine": question.combine,
            "where": where or None,
            "dams": list(named) or None,
            "above": bool(deciding.get("above")),
        },
    )


def all_warnings(
    scope: Scope, of_all: Iterable[str], of_each: Iterable[tuple[str, Iterable[str]]]
) -> tuple[str, ...]:
    return *of_all, *first_few(scope.warnings), *first_few(by_dam(of_each))


def left_out(faults: Mapping[str, InputError], of: str = "") -> list[str]:
    """Warnings that name every dam whose analysis failed, with the first few reasons."""
    reasons = [
        f'dam "{dam}" is left out{of}: {error.problems[0].message}'
        for dam, error in sorted(faults.items())
    ]
    if (shown := first_few(reasons)) == reasons:
        return shown
    return [f"These dams are left out{of}, for faults: {', '.join(sorted(faults))}.", *shown]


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
