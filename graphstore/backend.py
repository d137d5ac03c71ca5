"""What a database must do for a store. The rules that both follow are written once, above it."""

import zlib
from collections.abc import Callable, Iterator, Sequence
from datetime import date, datetime
from typing import Any, Literal, NamedTuple, Protocol, TypeVar, runtime_checkable

from engine.combining import Combine
from engine.figures import FIGURES, Risk
from graphstore.datatypes import Analysis, DamSummary, QueryResult, Revision
from graphstore.encoding.flat_graph import FlatGraph
from graphstore.encoding.result_rows import DamResultRows, RiskKey, risk_cells, risk_of
from graphstore.record import RecordRow
from graphstore.selection import Rankings

T = TypeVar("T")

DAMS_AT_ONCE = 100
ROWS_AT_ONCE = 2000


class PortfolioState(NamedTuple):
    token: str
    settings: str


class DamHead(NamedTuple):
    """A dam that has a model. Attributes are JSON text."""

    id: str
    title: str
    """The model's name, else the inventory's, else the id."""
    name: str | None
    combine: Combine | None
    """As `own_combine` gives it."""
    revision: int
    fingerprint: str
    engine_version: int
    """The `STAMP` of its results."""
    own_attributes: str
    all_attributes: str
    facts: str
    shape: str


class StoredDam(NamedTuple):
    head: DamHead
    graph: FlatGraph
    figures: list[DamResultRows]
    results: bytes


class Listing(NamedTuple):
    """A row of the inventory."""

    id: str
    name: str
    priority: float
    all_attributes: str
    facts: str
    shape: str


class RevisionRow(NamedTuple):
    dam: str
    number: int
    name: str
    author: str
    time: str
    note: str
    date: str | None
    fingerprint: str | None = None
    combine: Combine | None = None
    from_sheets: bool | None = False
    risk: Risk | None = None
    snapshot: bytes | None = None

    def revision(self) -> Revision:
        time = datetime.fromisoformat(self.time)
        day = date.fromisoformat(self.date) if self.date else time.astimezone().date()
        cells: dict[str, Any] = self._asdict() | {"time": time, "date": day}
        return Revision(**{name: cell for name, cell in cells.items() if name != "snapshot"})

    def cells(self) -> tuple[object, ...]:
        """One for each of `REVISION_COLUMNS`, and the snapshot."""
        return *self[:-2], *risk_cells(self.risk)[: len(FIGURES)], self.snapshot

    @classmethod
    def of(cls, cells: Sequence[Any]) -> "RevisionRow":
        *rest, from_sheets = cells[: -len(FIGURES) - 1]
        *figures, snapshot = cells[-len(FIGURES) - 1 :]
        if snapshot is not None:
            zlib.decompress(snapshot)  # which checks it, so that no backup takes over its damage
        known = None if from_sheets is None else bool(from_sheets)
        return cls._make((*rest, known, risk_of(figures), snapshot))


REVISION_COLUMNS = (*RevisionRow._fields[:-2], *FIGURES)


StoredRisks = dict[RiskKey, Risk | None]


class Examination(Protocol):
    """What `verifying.py` needs of a database, beyond its ordinary reads."""

    def begin(self) -> list[str]:
        """The faults of the database as a whole. From now on they stop no read of a sound dam."""

    @property
    def sees_every_change(self) -> bool:
        """Whether rows have checksums, so that one which is changed or missing is noticed."""

    def is_damage(self, error: Exception) -> bool: ...

    def dam_ids(self) -> set[str]:
        """Of every dam whose model or history has left a trace."""

    def listed_ids(self) -> set[str]: ...

    def check_stored(self, dams: Sequence[str]) -> None:
        """Raise if the rows of their graphs, results and means do not give their checksums."""

    def risks(self, dams: Sequence[str]) -> dict[str, StoredRisks]:
        """The point estimates that rankings read."""


class Transaction(Protocol):
    """Ids that are not there are passed over, and lists come in any order."""

    format: int
    """The store's, which may be older than ours: see `migrations.py`."""

    @property
    def rankings(self) -> Rankings: ...

    @property
    def examination(self) -> Examination: ...

    def state(self) -> PortfolioState: ...

    def set_state(self, state: PortfolioState) -> None: ...

    def is_empty(self) -> bool:
        """Whether it has no history of a model, and no inventory."""

    def summaries(self) -> list[DamSummary]: ...

    def stale_dams(self) -> list[str]: ...

    def heads(self, dams: Sequence[str]) -> dict[str, DamHead]: ...

    def graphs(self, dams: Sequence[str]) -> dict[str, FlatGraph]: ...

    def pfm_ids(self, dams: Sequence[str]) -> dict[str, list[str]]: ...

    def results(self, dams: Sequence[str]) -> dict[str, bytes]: ...

    def put_dams(self, dams: Sequence[StoredDam]) -> None:
        """Replace all but their history, which is written first, and drop their analyses."""

    def put_means(self, means: Sequence[tuple[DamHead, DamResultRows]]) -> None:
        """Another writer may have added the same. They go when their dam's analyses do."""

    def update_heads(self, heads: Sequence[DamHead]) -> None: ...

    def delete_dams(self, dams: Sequence[str]) -> None:
        """Delete all but their history."""

    def move_dam(self, old: str, new: str) -> None:
        """Give its history to the new id. `put_dams` must follow, under that id."""

    def drop_unused_centers(self) -> None: ...

    def revisions(self, dams: Sequence[str], *, snapshots: bool = False) -> list[RevisionRow]: ...

    def removed_dams(self) -> list[str]: ...

    def snapshot(self, dam: str, revision: int) -> bytes: ...

    def add_revisions(self, revisions: Sequence[RevisionRow]) -> None: ...

    def redate(self, dam: str, revision: int, day: str, note: str) -> None: ...

    def listed_dams(self) -> list[str]: ...

    def scenario_names(self) -> list[tuple[str, str | None]]:
        """The id and the name of each scenario of each dam."""

    def listings(self, dams: Sequence[str]) -> dict[str, Listing]: ...

    def put_listings(self, listings: Sequence[Listing]) -> None: ...

    def move_listing(self, old: str, new: str) -> None: ...

    def delete_listings(self, dams: Sequence[str]) -> None: ...

    def record_rows(
        self, kind: str | None, dams: Sequence[str] | None, history: bool
    ) -> list[RecordRow]:
        """Those in force, or with `history` all. None stands for every kind, or every dam."""

    def add_record_rows(self, rows: Sequence[RecordRow]) -> None:
        """Earlier revisions of these records are then no longer in force."""

    def move_records(self, old: str, new: str) -> None:
        """Its records, and the links to it. `move_dam` or `move_listing` must follow."""

    def analyses(self, kind: str, wanted: Sequence[tuple[str, str]]) -> list[Analysis]:
        """Those under these (dam, key) pairs that bear our `STAMP`."""

    def put_analyses(self, analyses: Sequence[Analysis], keep: int) -> None:
        """Add or replace them, then keep only the latest of their dams and kinds."""


class Backend(Protocol):
    address: str
    language: Literal["SQL", "Cypher"]

    def read(self, work: Callable[[Transaction], T]) -> T:
        """Do work on one unchanging state of the portfolio. It may be run more than once."""

    def write(self, work: Callable[[Transaction], T], *, upgrade: bool) -> T:
        """Wait for other writers, then do all of the work or none. It may be run more than once.

        With `upgrade`, the work begins with the migrations that are due. `ReadOnlyError` says
        that the user has no right to write.
        """

    def query(self, text: str, seconds: float) -> QueryResult: ...

    def close(self) -> None: ...


@runtime_checkable
class ReadsDamaged(Protocol):
    """A backend whose `read` refuses some damaged stores outright."""

    def read_damaged(self, work: Callable[[Transaction], T]) -> T: ...


def batches(items: Sequence[T], size: int = DAMS_AT_ONCE) -> Iterator[Sequence[T]]:
    return (items[start : start + size] for start in range(0, len(items), size))
