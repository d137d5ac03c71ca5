"""Plans of either kind, kept under a name."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar, cast

from damrisk.arguments import author_or_user
from damrisk.portfolio.connection import Connection
from damrisk.portfolio.decision_scope import NamedEarlier, covered
from damrisk.portfolio.questions import Deciding
from damrisk.portfolio.renamed_dams import DamsNow
from damrisk.present.display.frames import frame
from damrisk.present.results.origin import Planned
from damrisk.present.results.saved_plans import (
    LISTING_COLUMNS,
    PlanComparison,
    SavedPlan,
    listing_row,
    staleness,
)
from engine.errors import DamriskError, did_you_mean
from engine.guidelines import Guidelines
from engine.wording import first_few, fold, quoted
from graphstore.errors import NotFoundError
from graphstore.record import WHOLE_PORTFOLIO, Record, RecordRevision
from graphstore.records.kinds.plan import KIND, Plan

if TYPE_CHECKING:
    import pandas as pd

    from damrisk.present.results.decisions import BudgetPlan
    from damrisk.present.results.investigations import InvestigationPlan

_Answer = TypeVar("_Answer", bound="BudgetPlan | InvestigationPlan")

_LONGEST_NAME = 200
_MOST_NAMED = 10
_SETTINGS = ("combine", "guidelines", "estimate", "discount_rate", "vsl", "disproportion")


def save(
    connection: Connection, plan: Planned, name: str, replace: bool, author: str | None, note: str
) -> SavedPlan:
    if not (hasattr(plan, "origin") and isinstance(name, str)):
        raise DamriskError("Give what `plan` or `plan_investigations` returned, and then a name.")
    name = " ".join(name.split())
    if not (0 < len(name) <= _LONGEST_NAME and name.isprintable()):
        raise DamriskError(f"Give the plan a name of 1 to {_LONGEST_NAME} printable characters.")
    if taken := _records(connection).get(fold(name)):
        if not replace:
            raise DamriskError(
                f'There is already a plan "{taken.id}". Choose another name, or replace it, as '
                "with --replace."
            )
        name = taken.id
    body = Plan(
        planning=plan.origin.planning,
        question=plan.origin.question,
        answer=plan.to_dict(),
        summary=tuple(plan.summary()),
        notes=plan.notes,
        models=plan.origin.models,
    )
    record = Record(KIND, WHOLE_PORTFOLIO, name, body)
    connection.store.save_records([record], author=author_or_user(author), note=note)
    return saved(connection, name)


def every(connection: Connection) -> list[SavedPlan]:
    """The latest first."""
    latest = (history[-1] for history in connection.store.record_histories(KIND).values())
    dams = DamsNow(connection.store)
    plans = (_saved(connection, each, dams) for each in latest if each.record)
    return sorted(plans, key=lambda plan: plan.time, reverse=True)


def listing(connection: Connection) -> pd.DataFrame:
    return frame(map(listing_row, every(connection)), LISTING_COLUMNS)


def saved(connection: Connection, name: str) -> SavedPlan:
    return _saved(connection, _latest(connection, name), DamsNow(connection.store))


def again(connection: Connection, plan: SavedPlan, ask: Callable[..., _Answer]) -> _Answer:
    """`ask` is the method that answers its kind of question."""
    asked, present = keywords(plan.question), {dam.id for dam in connection.store.dams()}
    gone = sorted({*plan.dams_gone, *(asked["dams"] or ())} - present)
    for key in ("force_in", "force_out"):
        asked[key] = [(dam, choice) for dam, choice in asked[key] if dam not in gone]
    answer = ask(**asked)
    if not gone:
        return answer
    warning = (
        f'No longer in the portfolio: {quoted("dam", gone, _MOST_NAMED)} of plan "{plan.name}". '
        "The plan goes on with the dams that are left, and only their forced choices."
    )
    return dataclasses.replace(answer, warnings=(warning, *answer.warnings))


def delete(connection: Connection, name: str, author: str | None, note: str) -> None:
    key = _named(connection, name).key
    connection.store.delete_records([key], author=author_or_user(author), note=note)


def compare(connection: Connection, first: str, second: str) -> PlanComparison:
    now, revisions = DamsNow(connection.store), [_latest(connection, n) for n in (first, second)]
    one, two = (_saved(connection, each, now) for each in revisions)
    if one.planning != two.planning:
        raise DamriskError(
            f'"{one.name}" is a plan of {one.planning}s, and "{two.name}" one of {two.planning}s. '
            "Compare two of one kind."
        )
    ours, theirs = (_followed(each, now).models for each in revisions)
    warnings = [*staleness(one), *staleness(two)]
    unlike = "So their figures differ by more than what they choose."
    if differing := sorted({dam for dam, _ in ours.items() ^ theirs.items()}):
        dams = quoted("dam", differing, _MOST_NAMED)
        warnings.append(f"Only one plan covers, or they have other models of, {dams}. {unlike}")
    if settings := [key for key in _SETTINGS if one.question.get(key) != two.question.get(key)]:
        warnings.append(f"The plans go by other settings: {', '.join(settings)}. {unlike}")
    return PlanComparison(one, two, tuple(warnings))


def keywords(question: dict[str, Any]) -> dict[str, Any]:
    """A saved question, as the method that answered it takes it."""
    own = question["guidelines"]
    return question | {
        "guidelines": Guidelines(**own) if isinstance(own, dict) else own,
        "dams": question["dams"] and NamedEarlier(question["dams"]),
    }


def _records(connection: Connection) -> dict[str, Record[Plan]]:
    return {fold(record.id): record for record in connection.store.records(KIND)}


def _named(connection: Connection, name: str) -> Record[Plan]:
    records = _records(connection)
    if record := records.get(fold(name)):
        return record
    names = [each.id for each in records.values()]
    known = f" The saved plans are: {first_few(names, _MOST_NAMED) or 'none'}."
    raise NotFoundError(f'There is no saved plan "{name}".{did_you_mean(name, names) or known}')


def _latest(connection: Connection, name: str) -> RecordRevision[Plan]:
    record = _named(connection, name)
    return connection.store.record_history(KIND, record.dam, record.id)[-1]


def _record(revision: RecordRevision[Plan]) -> Record[Plan]:
    if revision.record is None:
        raise NotFoundError("The plan has just been deleted.")
    return revision.record


def _followed(revision: RecordRevision[Plan], dams: DamsNow) -> Plan:
    return dams.followed(_record(revision).body, revision.time)


def _saved(connection: Connection, revision: RecordRevision[Plan], dams: DamsNow) -> SavedPlan:
    body = _followed(revision, dams)
    then, now, notes = body.models, dams.fingerprints, body.notes
    new: list[str] = []
    if now.keys() - then.keys():
        try:
            chosen = covered(connection, cast(Deciding, keywords(body.question)))
            new = [dam for dam in chosen if dam not in then]
        except DamriskError as error:  # which must not stop a list or a report of all the plans
            notes += (f"It is not known whether its filters now choose more dams: {error}",)
    return SavedPlan(
        name=_record(revision).id,
        author=revision.author,
        time=revision.time,
        note=revision.note,
        planning=body.planning,
        question=body.question,
        answer=body.answer,
        findings=body.summary,
        notes=notes,
        dams_changed=tuple(dam for dam in then if now.get(dam, then[dam]) != then[dam]),
        dams_gone=tuple(dam for dam in then if dam not in now),
        dams_new=tuple(new),
    )
