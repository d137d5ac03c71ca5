"""One person's unsaved work on one dam: its history, its risk, and how it meets the portfolio."""

import secrets
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import accumulate
from typing import Any, Literal

import yaml
from pydantic import ValidationError

from damrisk import NotFoundError
from damrisk.one_dam.reading import Upload, read_model
from damrisk.portfolio import Portfolio
from damrisk.present.display.frames import Row, records
from damrisk.present.results.assessment import Assessment
from damrisk.templates import starter_model
from dashboard.drafts.categories import without_outdated
from dashboard.drafts.document import Anchor, Node, fresh, located, opened, plain
from dashboard.drafts.merging import Merge, merged, same
from dashboard.drafts.review import FROM_TEMPLATE, Review, checked, reviewed
from engine.errors import DamriskError, InputError
from engine.model.dam import FORMAT, Dam
from engine.model.differences import Difference, differences
from engine.settings import Settings
from loaders.models import file_names, model_text

MAX_UNDO = 200

Operation = Callable[..., Node]
"""Takes a document, a place in it and any further arguments, and gives the new document."""


@dataclass(frozen=True)
class Conflict:
    """The dam's latest revision, where that is not the one that the draft started from."""

    revision: int
    signatures: tuple[str, ...]
    """Who saved each revision since, when and why."""
    theirs: Dam | None
    """None if the dam was removed."""
    differences: tuple[Difference, ...]


class Draft:
    def __init__(self, document: Node, base: Dam | None, revision: int) -> None:
        self.key = secrets.token_urlsafe(9)
        self.dam: str = document["id"]
        self.document = document
        self.base = base
        """The saved model that it started from; None for a new dam, whose revision is 0."""
        self.revision = revision
        self.note = ""
        self.touched = datetime.now(UTC)
        self.last_sound: Assessment | None = None
        self._saved = None if base is None else document
        self._undone: list[Node] = []
        self._done: deque[Node] = deque(maxlen=MAX_UNDO)
        self._review: tuple[Node, Settings, Review] | None = None

    @classmethod
    def of(cls, portfolio: Portfolio, dam: str) -> "Draft":
        saved = portfolio.load(dam)
        return cls(opened(saved.dam), saved.dam, saved.revision)

    @classmethod
    def new(
        cls, portfolio: Portfolio, dam: str, name: str, start: Dam | Literal["template", "blank"]
    ) -> "Draft":
        if not (dam := dam.strip()):
            raise DamriskError("Give the new dam an id, such as its inventory number.")
        if dam in set(portfolio.dams()["dam"]):
            raise DamriskError(f'The portfolio has a dam with the id "{dam}". Choose another.')
        document: dict[str, Any] = {"format": FORMAT}
        if isinstance(start, Dam):
            document = start.to_document()
        elif start == "template":
            document = read_model(Upload("template", starter_model().encode())).to_document()
            document |= {"description": FROM_TEMPLATE, "attributes": {"fictional": True}}
        return cls(fresh(document | {"id": dam, "name": name.strip() or dam}, ()), None, 0)

    @property
    def changed(self) -> bool:
        if self.base is None or self.document is self._saved:
            return self.base is None
        try:
            return Dam.model_validate(plain(self.document)).fingerprint() != self.base.fingerprint()
        except ValidationError:
            return True

    @property
    def can_undo(self) -> bool:
        return bool(self._done)

    @property
    def can_redo(self) -> bool:
        return bool(self._undone)

    def apply(self, place: Anchor, operation: Operation, *arguments: object) -> None:
        """Edit a part wherever it now stands, which need not be where it was last shown."""
        edited = operation(self.document, located(self.document, place), *arguments)
        self._become(without_outdated(self.document, edited))

    def undo(self) -> None:
        if self._done:
            self._undone.append(self.document)
            self.document = self._done.pop()

    def redo(self) -> None:
        if self._undone:
            self._done.append(self.document)
            self.document = self._undone.pop()

    def revert(self) -> None:
        """Go back to the saved model. This too can be undone."""
        self._become(self._saved or self.document)

    def review(self, settings: Settings) -> Review:
        document, known = self.document, self._review
        if known is None or known[0] is not document or known[1] != settings:
            known = self._review = document, settings, reviewed(document, settings)
            self.last_sound = known[2].assessment or self.last_sound
        return known[2]

    def differences(self) -> tuple[Difference, ...]:
        """From the saved model. Raises `InputError` while the draft has problems."""
        return () if self.base is None else differences(self.base, checked(self.document))

    def relinks(self, portfolio: Portfolio) -> list[Row]:
        """What saving it would do to the dam's actions, as an import's `relinked` says it."""
        names = {key: pfm.get("name") for key, pfm in self.document.get("pfms", {}).items()}
        if self.base is None or names == {key: pfm.name for key, pfm in self.base.pfms.items()}:
            return []
        try:
            model = Upload(self.file_name(), model_text(checked(self.document)).encode())
            return list(portfolio.import_files(model, dry_run=True).relinked)
        except InputError:
            return []

    def file_name(self) -> str:
        return file_names([self.dam])[self.dam]

    def text(self) -> str:
        """A model file, even of a draft with problems: importing that one lists them."""
        try:
            return model_text(checked(self.document))
        except InputError:
            return yaml.safe_dump(plain(self.document), allow_unicode=True, sort_keys=False)

    def save(self, portfolio: Portfolio, author: str | None, over: int | None = None) -> int:
        """Make a revision, and return its number. `over` is a later one to replace knowingly."""
        document = self.document
        dam = checked(document)
        if not self.note.strip() and (self.changed or over):
            raise DamriskError("Write a note that says what you changed and why, then save.")
        based_on = self.revision if over is None else over
        revision = portfolio.save(dam, based_on=based_on, author=author, note=self.note.strip())
        self.base, self.revision, self._saved, self.note = dam, revision, document, ""
        return revision

    def conflict(self, portfolio: Portfolio) -> Conflict | None:
        try:
            history = records(portfolio.history(self.dam))
        except NotFoundError:
            return None
        # An assessment that was older than the latest when it was saved displaced nothing.
        latest = accumulate((row["date"] for row in history), max)
        in_turn = (row for row, day in zip(history, latest, strict=True) if row["date"] == day)
        since = [row for row in in_turn if row["revision"] > self.revision]
        if not since or (self.base is None and since[-1]["change"] == "removed"):
            return None
        revision, removed = since[-1]["revision"], since[-1]["change"] == "removed"
        theirs = None if removed else portfolio.load_revision(self.dam, revision)
        signatures = (
            f"{row['author']} {row['change']} it on {row['time']:%Y-%m-%d at %H:%M} UTC "
            f"(revision {row['revision']})" + (f": {row['note']}" if row["note"] else ".")
            for row in since
        )
        found = differences(self.base, theirs) if self.base and theirs else ()
        return Conflict(revision, tuple(signatures), theirs, found)

    def merge_with(self, conflict: Conflict) -> Merge | None:
        """What merging would give; None where the two have no common start."""
        if self.base is None or conflict.theirs is None:
            return None
        return merged(opened(self.base), self.document, opened(conflict.theirs))

    def merge(self, conflict: Conflict) -> None:
        """Take their changes in, and stand on their revision. Nothing is saved yet."""
        merge = self.merge_with(conflict)
        if merge is None or merge.overlaps or conflict.theirs is None:
            raise DamriskError("The changes overlap, so they cannot be merged.")
        self.document, self._saved = merge.document, opened(conflict.theirs)
        self.base, self.revision = conflict.theirs, conflict.revision
        # An earlier state lacks their changes: saving it would take them back unseen.
        self._done.clear()
        self._undone.clear()

    def _become(self, document: Node) -> None:
        if not same(document, self.document):
            self._done.append(self.document)
            self._undone.clear()
            self.document, self.touched = document, datetime.now(UTC)
