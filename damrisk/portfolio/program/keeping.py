"""Adding, changing and deleting one action or review, and the history of those changes."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any
from uuid import uuid4

from pydantic import ValidationError

from damrisk.arguments import Day, author_or_user, day, is_blank, one_of, several, without_numpy
from damrisk.portfolio.connection import Connection
from damrisk.portfolio.program import actions, reviews
from damrisk.present.display.columns import column
from damrisk.present.display.frames import Row, frame
from engine.errors import DamriskError, did_you_mean
from engine.model.dam import Dam
from engine.tracking import ACTION_KINDS, STATUSES
from engine.wording import fold
from graphstore import Filter, NotFoundError, Question, Store
from graphstore.record import B, Kind, Record, RecordRevision
from graphstore.records.kinds import action, review
from graphstore.records.kinds.action import Action
from graphstore.records.kinds.review import Review

if TYPE_CHECKING:
    import pandas as pd

_CLEARED = ""
_SIGNED = ("revision", "time", "author", "note", "change", "changed")


def save_action(
    connection: Connection,
    dam: str,
    name: str,
    pfms: str | Iterable[str] | None,
    given: Mapping[str, Any],
    author: str | None,
    note: str,
) -> str:
    """`given` has the fields of an `Action`. None keeps a stored one, and "" clears it."""
    store = connection.store
    old, given = _stored_action(store, dam, name), _checked(given)
    fields = (dict(old.body) if old else {"action": name}) | given
    if "status" in given and fields["status"] != "done" and not given.get("finished"):
        fields["finished"] = None
    links = old.pfms if old else ()
    if not is_blank(pfms):
        typed = [each for each in several(pfms) if each != _CLEARED]
        links = tuple(_pfm_id(store.load(dam).dam, each) for each in typed)
        fields["pfms_gone"] = ()
    for part in ("alternative", "investigation"):
        if given.get(part) and not (old and given[part] == getattr(old.body, part)):
            options = getattr(store.load(dam).dam, f"{part}s")
            fields[part] = _id_among(options, given[part], f'Dam "{dam}" has no {part}')
    body = _valid(Action, fields, f'Action "{name}" of dam "{dam}"')
    key = old.id if old else body.action
    if not old and key in {each.id for each in store.records(action.KIND, [dam])}:
        key, body = uuid4().hex, body.model_copy(update={"number": key})  # a renumbered one has it
    record = Record(action.KIND, dam, key, body, links)
    return store.save_records([record], author=author_or_user(author), note=note)[record.key]


def delete_action(
    connection: Connection, dam: str, name: str, author: str | None, note: str
) -> None:
    store = connection.store
    if (record := _stored_action(store, dam, name)) is None:
        known = [each.body.action for each in store.records(action.KIND, [dam])]
        raise NotFoundError(f'Dam "{dam}" has no action "{name}".{did_you_mean(name, known)}')
    store.delete_records([record.key], author=author_or_user(author), note=note)


def save_review(
    connection: Connection,
    dam: str,
    date: Day,
    kind: str | None,
    given: Mapping[str, Any],
    author: str | None,
    note: str,
) -> str:
    store, blank = connection.store, _blank_review(date, kind)
    if blank.date > datetime.date.today():
        raise DamriskError(
            f"A review cannot be dated {blank.date}, which is in the future. Give that day as the "
            "`next_due` of the last one."
        )
    old = next((each for each in store.records(review.KIND, [dam]) if each.id == blank.id), None)
    fields = dict(old.body if old else blank) | _checked(given)
    body = _valid(Review, fields, f'The review of dam "{dam}" on {blank.date}')
    record = Record(review.KIND, dam, body.id, body)
    return store.save_records([record], author=author_or_user(author), note=note)[record.key]


def delete_review(
    connection: Connection, dam: str, date: Day, kind: str | None, author: str | None, note: str
) -> None:
    blank = _blank_review(date, kind)
    key = Record(review.KIND, dam, blank.id, blank).key
    connection.store.delete_records([key], author=author_or_user(author), note=note)


def _blank_review(date: Day, kind: str | None) -> Review:
    return Review(
        date=day(date), kind=None if is_blank(kind) else " ".join(str(kind).split()) or None
    )


def _stored_action(store: Store, dam: str, name: str) -> Record[Action] | None:
    """By its id, or else by its text."""
    stored = store.records(action.KIND, [dam])
    found = [each for each in stored if fold(each.body.number or each.id) == fold(str(name))]
    found = found or [each for each in stored if fold(each.body.action) == fold(str(name))]
    if len(found) > 1:
        ids = ", ".join(f'"{each.body.number or each.id}"' for each in found)
        raise DamriskError(f'Dam "{dam}" has several actions "{name}". Give the id of one: {ids}.')
    return found[0] if found else None


def _checked(given: Mapping[str, Any]) -> dict[str, Any]:
    readers: dict[str, Callable[[Any], object]] = {
        "kind": lambda typed: one_of(typed, ACTION_KINDS, "a kind of action"),
        "status": lambda typed: one_of(typed, STATUSES, "a status of an action"),
        "action_class": str,
        **dict.fromkeys(("due", "finished", "next_due"), day),
    }
    as_it_is: Callable[[Any], object] = without_numpy
    fields = {
        name: None if value == _CLEARED else readers.get(name, as_it_is)(value)
        for name, value in given.items()
        if not is_blank(value)
    }
    if isinstance(done := fields.get("finished"), datetime.date) and done > datetime.date.today():
        raise DamriskError(
            f"An action cannot have been finished on {done}, which is in the future."
        )
    return fields


def _valid(shape: type[B], fields: Mapping[str, Any], subject: str) -> B:
    try:
        return shape.model_validate(fields)
    except ValidationError as error:
        fault = error.errors()[0]
        cause = fault["msg"].removeprefix("Value error, ")
        if fault["loc"]:
            cause = f'its {fault["loc"][0]} cannot be "{fault["input"]}". {cause}'
        raise DamriskError(f"{subject} was not saved: {cause}.") from None


def _pfm_id(dam: Dam, typed: str) -> str:
    return _id_among(dam.pfms, typed, f'Dam "{dam.id}" has no PFM')


def _id_among(parts: Mapping[str, Any], typed: str, lacking: str) -> str:
    """The part with this id, or else the only one with this name."""
    if typed in parts:
        return typed
    found = [key for key in parts if fold(key) == fold(str(typed))]
    found = found or [key for key, part in parts.items() if fold(part.name) == fold(str(typed))]
    if len(found) == 1:
        return found[0]
    if found:
        raise DamriskError(f'"{typed}" could be any of {", ".join(found)}. Give its id.')
    raise NotFoundError(f'{lacking} "{typed}".{did_you_mean(str(typed), parts)}')


def action_history(connection: Connection, dams: str | Iterable[str] | None) -> pd.DataFrame:
    fields = (*actions.FIELDS, "pfms_gone")
    return _history(connection.store, action.KIND, dams, actions.stored_cells, fields)


def review_history(connection: Connection, dams: str | Iterable[str] | None) -> pd.DataFrame:
    return _history(connection.store, review.KIND, dams, reviews.stored_cells, reviews.FIELDS)


def _history(
    store: Store,
    kind: Kind[B],
    dams: str | Iterable[str] | None,
    cells: Callable[[Record[B]], Row],
    fields: Sequence[str],
) -> pd.DataFrame:
    named = several(dams)
    histories = store.record_histories(kind, named or None)
    if silent := sorted(
        set(named) - {key.dam for key in histories} - store.histories(named).keys()
    ):
        store.count_unassessed(Question(where=Filter(dams=silent)))  # raises for an unknown dam
    rows = [row for history in histories.values() for row in _revisions(history, cells, fields)]
    rows.sort(key=lambda row: row["time"])
    return frame(rows, ("dam", *fields, *_SIGNED), notes=["Oldest first. Times are in UTC."])


def _revisions(
    history: Sequence[RecordRevision[B]], cells: Callable[[Record[B]], Row], fields: Sequence[str]
) -> Iterator[Row]:
    """A deletion shows what it deleted."""
    old: Row = {}
    for revision in history:
        new = cells(revision.record) if revision.record else {}
        changed = [
            f"{column(name).heading}: {column(name).show(old[name] or None)} to "
            f"{column(name).show(new[name] or None)}"
            for name in fields
            if old and new and old[name] != new[name]
        ]
        change = "deleted" if not new else "changed" if old else "added"
        signed = vars(revision) | {"revision": revision.number}
        yield (new or old) | signed | {"change": change, "changed": "; ".join(changed)}
        old = new
