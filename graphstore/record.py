"""A record, its kind, and one step of its history."""

from dataclasses import dataclass
from datetime import datetime
from typing import Annotated, Generic, NamedTuple, TypeVar

from pydantic import BaseModel, ConfigDict, StringConstraints

WHOLE_PORTFOLIO = ""
"""The `dam` of a record that belongs to no one dam."""

_STRICT = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)
_EdgeType = Annotated[str, StringConstraints(pattern=r"^[A-Z][A-Z_]*$")]


class Body(BaseModel):
    """The base of what a record says. A field that a later release adds must have a default."""

    model_config = _STRICT


class AboutPfms(Body):
    """The base of a body whose record follows its PFMs: see `records/following.py`."""

    pfms_gone: tuple[str, ...] = ()
    """The PFMs that it named and that have left the model, each as `id: name`, or its id."""


B = TypeVar("B", bound=Body)


class Labels(BaseModel):
    """How a kind shows in Neo4j. These are plain words, because they enter a statement's text.

    They are stored with each record, so that a damrisk that lacks the kind still draws it rightly.
    """

    model_config = _STRICT

    node: Annotated[str, StringConstraints(pattern=r"^[A-Z][A-Za-z]*$")]
    from_dam: _EdgeType
    """The edge from the dam to the record."""
    to_pfms: _EdgeType | None = None
    """The edge from the record to each of its PFMs. None for a kind that has none."""
    to_other_dam: _EdgeType | None = None
    """The edge from the record's dam straight to the other. None for a kind that has none."""


@dataclass(frozen=True)
class Kind(Generic[B]):
    name: str
    body: type[B]
    labels: Labels
    loops: bool = True
    """Whether its records may lead from dam to other dam and back to the first."""


@dataclass(frozen=True)
class Record(Generic[B]):
    kind: Kind[B]
    dam: str
    id: str
    """Unique among its dam's records of this kind."""
    body: B
    pfms: tuple[str, ...] = ()
    """Of its dam."""
    other_dam: str | None = None

    @property
    def key(self) -> "RecordKey":
        return RecordKey(self.kind.name, self.dam, self.id)


class RecordKey(NamedTuple):
    kind: str
    dam: str
    id: str

    def __str__(self) -> str:
        return f'{self.kind} "{self.id}" of dam "{self.dam}"'


@dataclass(frozen=True)
class RecordRevision(Generic[B]):
    number: int
    """From 1, for each record."""
    author: str
    time: datetime
    note: str
    record: Record[B] | None
    """None where this revision deleted it."""


class RecordRow(NamedTuple):
    """A revision of any kind, as a database holds it. `labels`, `body` and `pfms` are JSON."""

    kind: str
    dam: str
    id: str
    number: int
    author: str
    time: str
    note: str
    labels: str
    body: str | None
    """None for a deletion."""
    pfms: str
    other_dam: str | None
    in_force: bool
    """Whether it is the latest revision, and no deletion."""

    @property
    def key(self) -> RecordKey:
        return RecordKey(self.kind, self.dam, self.id)
