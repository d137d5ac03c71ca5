"""Rows of actions and reviews, laid over the records that are stored. None is ever deleted."""

import datetime
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from pydantic import ValidationError

from damrisk.intake.directory import Directory
from damrisk.intake.edits import UndoneEdit, undone_in_record
from damrisk.intake.identities import displaced, matched, one_for_each, unused
from damrisk.intake.links import Findings, Laying, Links
from engine.wording import fold
from graphstore import Entry, Store
from graphstore.loading import first_fault
from graphstore.record import Body, Kind, Record, RecordKey, RecordRevision
from graphstore.records.kinds import action, review
from graphstore.records.kinds.action import Action
from graphstore.records.kinds.review import Review
from loaders.sheets import Sheets
from loaders.sheets.rows import Named, RecordRow
from loaders.sheets.tracking import STILL_OPEN
from loaders.tables.grid import text
from loaders.tables.headers import listed
from loaders.tables.numbers import is_blank

B = TypeVar("B", bound=Body)
Histories = dict[str, list[RecordRevision[B]]]
"""Of one dam's records of one kind, by their ids."""


@dataclass
class Laid(Findings):
    records: list[Record[Any]] = field(default_factory=list)
    undone: list[UndoneEdit] = field(default_factory=list)
    deleted: list[RecordKey] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def lay_records(
    sheets: Sequence[Sheets],
    store: Store | None,
    directory: Directory,
    entries: Mapping[str, Entry],
    renames: Mapping[str, str],
    day: datetime.date | None,
) -> Laid:
    """`entries` are the models of the same import, `renames` its new ids, and `day` its date."""
    laid = Laid()
    actions = _by_dam((row for file in sheets for row in file.actions), directory, laid)
    reviews = _by_dam((row for file in sheets for row in file.reviews), directory, laid)
    former = {new: old for old, new in renames.items()}
    models = store.histories([former.get(dam, dam) for dam in actions]) if store else {}
    for dam, histories in _histories(store, action.KIND, actions, former).items():
        history = models.get(former.get(dam, dam), ())
        links = Links(dam, entries.get(dam), history, store, laid, day)
        _lay_actions(dam, actions[dam], histories, links, laid)
    for dam, its_reviews in _histories(store, review.KIND, reviews, former).items():
        _lay_reviews(dam, reviews[dam], its_reviews, laid)
    return laid


def _by_dam(
    rows: Iterable[RecordRow], directory: Directory, laid: Laid
) -> dict[str, list[RecordRow]]:
    ids: dict[Named, str | None] = {}
    found = defaultdict(list)
    for row in rows:
        if row.dam not in ids:
            try:
                ids[row.dam] = directory.id_of(row.dam)
            except LookupError as error:
                ids[row.dam] = None
                laid.problem(row.origin_of("dam"), str(error))
        if dam := ids[row.dam]:
            found[dam].append(row)
    return found


def _histories(
    store: Store | None, kind: Kind[B], dams: Iterable[str], former: Mapping[str, str]
) -> dict[str, Histories[B]]:
    found: dict[str, Histories[B]] = {dam: {} for dam in dams}
    now = {former.get(dam, dam): dam for dam in found}
    for key, history in store.record_histories(kind, list(now)).items() if store and now else ():
        found[now[key.dam]][key.id] = history
    return found


def _in_force(dam: str, histories: Histories[B]) -> list[Record[B]]:
    last = (history[-1].record for history in histories.values())
    return [replace(record, dam=dam) for record in last if record]


def _with(body: B | type[B], values: Mapping[str, object], row: RecordRow, laid: Laid) -> B | None:
    """A stored body with these values, or a new one."""
    shape, stored = (body, {}) if isinstance(body, type) else (type(body), dict(body))
    changed = {name: v for name, v in values.items() if not _is_same(v, stored.get(name))}
    try:
        return shape.model_validate(stored | changed)
    except ValidationError as error:
        laid.problem(row.origin, f"This row does not fit what is stored ({first_fault(error)}).")
        return None


def _is_same(typed: object, stored: object) -> bool:
    """Whether a stored value would come back from a sheet as this one, which differs from it."""
    if isinstance(typed, float) and isinstance(stored, float):
        return math.isclose(typed, stored, rel_tol=1e-14)
    if isinstance(stored, str):
        return is_blank(stored) if typed is None else text(str(typed)) == text(stored)
    return False


def _keep(record: Record[B], title: str, histories: Histories[B], laid: Laid) -> None:
    laid.records.append(record)
    laid.undone += undone_in_record(record, title, histories.get(record.id, ()))


def _lay_actions(
    dam: str, rows: Sequence[RecordRow], histories: Histories[Action], links: Links, laid: Laid
) -> None:
    rows, stored = one_for_each(rows, laid), _in_force(dam, histories)
    found = matched(rows, stored, laid)
    taken = {fold(record.id) for record in stored}
    laying: list[Laying] = []
    for row, old in zip(rows, found, strict=True):
        record = links.followed(old) if old else _new_action(dam, row, taken, laid)
        if record and (body := _action(record, row, links, laid)):
            earlier = {each.record.pfms for each in histories[old.id] if each.record} if old else ()
            laying.append(Laying(replace(record, body=body), row, set(earlier)))
    records = links.with_pfms(laying)
    for record in records:
        _keep(record, f'action "{record.body.action}"', histories, laid)
    others = [each for each in stored if each not in found]
    laid.records += map(links.followed, displaced(others, records, laid))
    if unlisted := [each.body.action for each in others if each.body.is_open]:
        laid.warnings.append(
            f'dam "{dam}": the sheet does not list these open actions, which stay open: '
            f"{listed(unlisted)}. If one is over, or has only been reworded, list it as it was, "
            'with the status "done" or "dropped". A column "Action ID" lets the wording change.'
        )


def _new_action(dam: str, row: RecordRow, taken: set[str], laid: Laid) -> Record[Action] | None:
    wording = row.given.get("action")
    if not isinstance(wording, str):
        message = f'Dam "{dam}" has no action "{row.number}" yet, so say what is to be done.'
        laid.problem(row.origin_of("action"), message)
        return None
    key = unused(row.number if row.number and fold(row.number) not in taken else wording, taken)
    return Record(action.KIND, dam, key, Action(action=wording))


def _action(record: Record[Action], row: RecordRow, links: Links, laid: Laid) -> Action | None:
    """A blank cell takes a value away. But every action has a wording and a status."""
    values = {
        name: value
        for name, value in row.given.items()
        if name != "pfms" and (value is not None or name not in ("action", "status"))
    }
    for name in values.keys() & {"alternative", "investigation"}:
        values[name] = links.carried_out(row, name, getattr(record.body, name))
    if values.get("status") == STILL_OPEN:
        values["status"] = record.body.status if record.body.is_open else "proposed"
    if values.get("status", "done") != "done":
        values["finished"] = None
    if row.number:
        values["number"] = None if fold(row.number) == fold(record.id) else row.number
    return _with(record.body, values, row, laid)


def _lay_reviews(
    dam: str, rows: Sequence[RecordRow], histories: Histories[Review], laid: Laid
) -> None:
    stored = {record.id: record.body for record in _in_force(dam, histories)}
    firsts: dict[str, tuple[RecordRow, Review]] = {}
    for row in rows:
        values = {"action_class" if k == "class" else k: v for k, v in row.given.items()}
        if (new := _with(Review, values, row, laid)) is None:
            continue
        that_day = [each for each in stored.values() if each.date == new.date]
        only = that_day[0] if new.kind is None and len(that_day) == 1 else None
        if (old := stored.get(new.id, only)) and new.kind is None:
            values.pop("kind", None)
        if (body := _with(old, values, row, laid) if old else new) is None:
            continue
        first, same = firsts.setdefault(body.id, (row, body))
        if first is row:
            _keep(
                Record(review.KIND, dam, body.id, body), f"review of {body.date}", histories, laid
            )
        elif same != body:
            message = f"This review is also at {first.origin}, and differs. Keep one of the rows."
            laid.problem(row.origin, message)
    _question_unlisted(dam, [body for _, body in firsts.values()], stored, laid)


def _question_unlisted(
    dam: str, given: Sequence[Review], stored: Mapping[str, Review], laid: Laid
) -> None:
    """A review whose date or kind is corrected is added, and the mistaken one stays."""
    added = [each for each in given if each.id not in stored]
    for kind in dict.fromkeys(fold(each.kind) for each in added):
        its_kind = (each for each in (*given, *stored.values()) if fold(each.kind) == kind)
        latest = max(its_kind, key=lambda each: each.date)
        if latest not in given:
            laid.warnings.append(
                f'dam "{dam}": the sheet does not list its stored review "{latest.id}", which '
                "stays the latest of its kind. If that date was a mistake, delete the review, in "
                "the dashboard or with `delete_review`."
            )
    kinds, days = {fold(each.kind) for each in given}, {each.date for each in given}
    for old in stored.values() if added else ():
        if old.date in days and fold(old.kind) not in kinds:
            laid.warnings.append(
                f'dam "{dam}": its review of {old.date} is stored as "{old.kind or "of no kind"}", '
                "and is now added under another kind. If they are one review, delete the old one."
            )
