"""The next dam down the river, which a breach could make fail. That is the record's other dam."""

from pydantic import Field

from graphstore.record import Body, Kind, Labels, Record, RecordKey

_ID = "downstream"
"""Of every link, since a dam has only one."""


class Link(Body):
    chance: float = Field(ge=0, le=1)
    """That the lower dam fails, given the breach of the upper."""
    included: bool = False
    """Whether the upper dam's losses count those of the lower already."""
    notes: str | None = None


KIND = Kind(
    "link", Link, Labels(node="Link", from_dam="HAS_LINK", to_other_dam="FLOWS_TO"), loops=False
)


def record(dam: str, downstream_dam: str, link: Link) -> Record[Link]:
    return Record(KIND, dam, _ID, link, other_dam=downstream_dam)


def key(dam: str) -> RecordKey:
    return RecordKey(KIND.name, dam, _ID)
