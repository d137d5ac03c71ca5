"""What goes into a store and comes out of it, apart from rankings."""

import datetime
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

from pydantic import JsonValue

from engine.combining import Combine
from engine.figures import Risk
from engine.model.dam import Dam
from graphstore.record import RecordKey

Attributes = dict[str, JsonValue]
Change = Literal["added", "changed", "unchanged"]
Progress = Callable[[int, int], None]
"""Told how many dams and inventory rows have been written, and how many there are to write."""


@dataclass(frozen=True)
class DamSummary:
    id: str
    name: str
    """The model's name, else the inventory's, else the id."""
    fingerprint: str
    revision: int


@dataclass(frozen=True)
class SavedDam:
    """A stored dam: what `Portfolio.load` returns.

    Attributes
    ----------
    dam
        The model.
    revision
        What `Portfolio.save` takes back as `based_on`.
    attributes
        The model's own attributes, laid over those of the inventory.
    """

    dam: Dam
    revision: int
    attributes: Attributes


@dataclass(frozen=True)
class Revision:
    dam: str
    number: int
    """From 1, for each dam, in the order of saving."""
    name: str
    author: str
    time: datetime.datetime
    note: str
    date: datetime.date
    """Of its assessment: see `timeline.py`. An older release's is the day of its saving."""
    fingerprint: str | None
    """None where this revision removed the dam."""
    combine: Combine | None
    """The way of combining that applied to the dam at the time."""
    risk: Risk | None
    """None for a removal, and where that way of combining was unavailable."""
    from_sheets: bool | None = False
    """Whether an import of spreadsheets made it. None where an older release did not say."""

    @property
    def removal(self) -> bool:
        return self.fingerprint is None


@dataclass(frozen=True)
class InventoryRow:
    """Facts about a dam, which need not have a model. They are laid over those stored."""

    id: str
    name: str
    """Empty keeps the stored one."""
    attributes: Attributes


@dataclass(frozen=True)
class Changes:
    """What a save touched, or would touch.

    Attributes
    ----------
    added, changed, unchanged
        The ids, in the order given.
    """

    added: tuple[str, ...] = ()
    changed: tuple[str, ...] = ()
    unchanged: tuple[str, ...] = ()


@dataclass(frozen=True)
class Relink:
    """What a change to a dam's PFMs did to one of its records."""

    record: RecordKey
    what: str
    doubtful: bool
    """Whether somebody should look at it."""

    def __str__(self) -> str:
        kind, dam, record = self.record
        return f'{kind.capitalize()} "{record}" of dam "{dam}": {self.what}'


@dataclass(frozen=True)
class SaveReport:
    """What a save did: what `Portfolio.copy_to` returns.

    Attributes
    ----------
    dams, inventory
        The `Changes` to the models, and to the inventory.
    revisions
        The revision that holds each dam given, after the save.
    """

    dams: Changes
    inventory: Changes
    revisions: dict[str, int]
    # The rest is internal.
    past: dict[str, datetime.date] = field(default_factory=dict, repr=False)
    """The dams of which an older assessment was given, each with the date of the one in force."""
    records: dict[RecordKey, Change] = field(default_factory=dict, repr=False)
    relinked: tuple[Relink, ...] = field(default=(), repr=False)
    """With `records`, what became of the stored records whose PFMs changed, and of those given."""


@dataclass(frozen=True)
class Analysis:
    """The outcome of long work on one dam, such as a Monte Carlo summary."""

    dam: str
    fingerprint: str
    """Of the model that it was computed from."""
    kind: str
    key: str
    """Everything else that it depends on: trials, seed, way of combining, settings."""
    payload: str


@dataclass(frozen=True)
class QueryResult:
    columns: tuple[str, ...]
    rows: list[dict[str, JsonValue]]
