"""The dams and settings that a question about alternatives or investigations covers."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from damrisk.arguments import overridden, several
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
from engine.settings import Estimate, Settings
from graphstore import DamRow


@dataclass(frozen=True)
class Scope:
    settings: Settings
    dams: list[DamRow]
    """By id, so that ties fall alike in every store."""
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def scope_of(connection: Connection, deciding: Deciding) -> Scope:
    settings = overridden(
        connection.store.settings(),
        guidelines=deciding.get("guidelines"),
        discount_rate=deciding.get("discount_rate"),
        vsl=deciding.get("vsl"),
        estimate=deciding.get("estimate"),
    )
    named = several(deciding.get("dams"))
    # The store's means are needed only to tell which dams are above.
    estimate: Estimate = settings.estimate if deciding.get("above") else "point"
    asked = filters_of(deciding) | {"dams": named, "estimate": estimate}
    question = question_from(asked, settings.guidelines)
    found = sorted(connection.ranked_dams(question), key=lambda dam: dam.id)
    for dam in sorted(set(named) - {dam.id for dam in found}):
        connection.store.load(dam)  # raises if there is none, and suggests the nearest id
    left_out = (f'dam "{d.id}" is left out: {d.unavailable}' for d in found if d.unavailable)
    return Scope(
        settings,
        [dam for dam in found if not dam.unavailable],
        notes=(
            f"Discount rate {100 * settings.discount_rate:g}%, VSL {money(settings.vsl)}. "
            + choices_note(question, settings.guidelines),
            *filter_notes(question, settings.guidelines)[1:],
        ),
        warnings=(*unmatched(connection, question.where, answered=bool(found)), *left_out),
    )


def all_warnings(
    scope: Scope, of_all: Iterable[str], of_each: Iterable[tuple[str, Iterable[str]]]
) -> tuple[str, ...]:
    return *of_all, *first_few(scope.warnings), *first_few(by_dam(of_each))
