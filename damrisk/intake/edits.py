"""The edits that a sheet would overwrite: those made in the dashboard, or from Python."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from engine.model.dam import Dam
from engine.model.differences import Difference, differences
from graphstore import Revision, Store, timeline, with_id
from graphstore.record import Record, RecordRevision

_LONGEST_VALUE = 80
_CLOSED = ("done", "dropped")


@dataclass(frozen=True)
class UndoneEdit:
    dam: str
    change: Difference
    """What the import does to the input."""
    revision: Revision | RecordRevision[Any]
    """The edit."""

    def __str__(self) -> str:
        before, after = (_short(value) for value in (self.change.before, self.change.after))
        edit = self.revision
        note = f': "{edit.note}"' if edit.note else ""
        return (
            f'dam "{self.dam}": the import undoes an edit. {self.change.place} goes from {before} '
            f"to {after}. {edit.author} edited it on {edit.time:%Y-%m-%d} (revision "
            f"{edit.number}{note}). To keep the edit, make it in the sheet too."
        )

    def to_dict(self) -> dict[str, Any]:
        return {
            "dam": self.dam,
            "input": self.change.place,
            "edited": self.change.before,
            "becomes": self.change.after,
            "revision": self.revision.number,
            "author": self.revision.author,
            "time": self.revision.time.isoformat(),
        }


def undone_edits(store: Store, dams: Sequence[tuple[Dam, Dam]]) -> Iterator[UndoneEdit]:
    """`dams` has each one as it is stored, and as the sheets make it."""
    histories = store.histories([stored.id for stored, _ in dams])
    for stored, new in dams:
        history = timeline.in_order(r for r in histories.get(stored.id, ()) if not r.removal)
        if any(not each.from_sheets for each in history[1:]):
            yield from _undone(store, history, stored, new)


def _undone(
    store: Store, history: Sequence[Revision], stored: Dam, new: Dam
) -> Iterator[UndoneEdit]:
    """Go back through the revisions, until each change has met the last one to touch its input."""
    later = with_id(stored, new.id)
    changes = list(differences(later, new))
    first_edit = next(at for at, each in enumerate(history) if at and not each.from_sheets)
    for at in range(len(history) - 1, first_edit - 1, -1):
        if not changes:
            return
        revision = history[at]
        earlier = with_id(store.load_revision(stored.id, history[at - 1].number), new.id)
        made = differences(earlier, later)
        for change in list(changes):
            touching = [each for each in made if _overlap(each.place, change.place)]
            # A revision from an older release does not say how it was made.
            is_edit = revision.from_sheets is False or (
                revision.from_sheets is None
                and any(each.before == change.after for each in touching)
            )
            if touching and is_edit:
                yield UndoneEdit(new.id, change, revision)
            if touching and (
                is_edit or any(_within(change.place, each.place) for each in touching)
            ):
                changes.remove(change)
        later = earlier


def undone_in_record(
    record: Record[Any], title: str, history: Sequence[RecordRevision[Any]]
) -> Iterator[UndoneEdit]:
    """The values that go back to what they were before a change, and an action that reopens."""
    if not history:
        return
    if (stored := history[-1].record) is None:
        yield UndoneEdit(record.dam, Difference(title, "deleted", "listed"), history[-1])
        return
    states = [(revision, _values(revision.record)) for revision in history if revision.record]
    for name, value in _values(record).items() if states[1:] else ():
        present = states[-1][1][name]
        before = [at for at, (_, values) in enumerate(states) if values[name] != present]
        reopens = name == "status" and present in _CLOSED and value not in _CLOSED
        goes_back = any(states[at][1][name] == value for at in before)
        if name == "PFMs" and dict(stored.body).get("pfms_gone"):
            continue  # a model took its PFM away, and the sheet gives it another
        if before and (reopens or goes_back):
            change = Difference(f"{title}, {name}", present, value)
            yield UndoneEdit(record.dam, change, states[before[-1] + 1][0])


def _values(record: Record[Any]) -> dict[str, str | None]:
    """By the names that users know."""
    values = dict(record.body) | {"PFMs": ", ".join(record.pfms) or None}
    values["downstream dam"] = record.other_dam
    values |= {name: "yes" if flag else "no" for name, flag in values.items() if type(flag) is bool}
    return {
        name.removeprefix("action_"): (
            f"{value:,.15g}" if isinstance(value, float) else value and str(value)
        )
        for name, value in values.items()
        if name not in ("pfms_gone", "number")
    }


def _within(place: str, whole: str) -> bool:
    return place == whole or place.startswith((f"{whole}, ", f"{whole}."))


def _overlap(first: str, second: str) -> bool:
    return _within(first, second) or _within(second, first)


def _short(value: str | None) -> str:
    if value is None:
        return "nothing"
    return value if len(value) <= _LONGEST_VALUE else f"{value[: _LONGEST_VALUE - 3]}..."
