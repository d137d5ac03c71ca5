"""A dam's document while rows are laid into it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, TypeVar

from engine.errors import KeyPath, Problem
from loaders.sheets.rows import Row

R = TypeVar("R", bound=Row)
T = TypeVar("T")
Document = dict[str, Any]


@dataclass
class Draft:
    document: Document
    origin: str
    """The dam's first row."""
    origins: dict[KeyPath, str] = field(default_factory=dict)
    """The row of each entry, such as `("pfms", "piping")`."""
    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    past: date | None = None
    """Its date, if it is older than the dam's latest assessment."""

    @property
    def _subject(self) -> str:
        return f'dam "{self.document["id"]}"' + (f", as of {self.past}" if self.past else "")

    def problem(self, origin: str, message: str) -> None:
        self.problems.append(Problem(f'dam "{self.document["id"]}": {message}', origin=origin))

    def note(self, message: str) -> None:
        if (note := f"{self._subject}: {message}") not in self.notes:
            self.notes.append(note)

    def warn(self, message: str) -> None:
        self.warnings.append(f"{self._subject}: {message}")

    def agreed(
        self, rows: Sequence[R], what: str, value: Callable[[R], T | None], remedy: str = ""
    ) -> T | None:
        """The one value that these rows give, though some may leave it blank."""
        given = [(row, found) for row in rows if (found := value(row)) is not None]
        for row, found in given[1:]:
            if _folded(found) != _folded(given[0][1]):
                self.problem(
                    row.origin,
                    f"the {what} is {_shown(found)} here, but {_shown(given[0][1])} at "
                    f"{given[0][0].origin}. {remedy or 'Make them the same.'}",
                )
                break
        return given[0][1] if given else None

    def remarks(self, rows: Sequence[Row]) -> Document:
        """The name, description and source of the item that these rows are about."""
        item = rows[0].item.id
        return present(
            name=self.agreed(
                rows, f'name of "{item}"', lambda row: row.item.name, "Give each its own id."
            ),
            description=_joined(row.description for row in rows),
            source=_joined(row.source for row in rows),
        )


def grouped(rows: Iterable[R], key: Callable[[R], str]) -> dict[str, list[R]]:
    """Rows by a name in any letter case, under its first spelling."""
    spellings: dict[str, str] = {}
    groups: dict[str, list[R]] = {}
    for row in rows:
        groups.setdefault(spellings.setdefault(key(row).casefold(), key(row)), []).append(row)
    return groups


def present(**entries: object) -> Document:
    return {key: value for key, value in entries.items() if value is not None}


def _joined(texts: Iterable[str | None]) -> str | None:
    return "\n".join(dict.fromkeys(filter(None, texts))) or None


def _folded(value: object) -> object:
    return value.casefold() if isinstance(value, str) else value


def _shown(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else f'"{value}"'
