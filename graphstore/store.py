"""A portfolio in a database. Each call is one transaction, and behaves alike on both stores."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any, Literal, Self, TypeVar

from engine.combining import Combine
from engine.model.dam import Dam
from engine.results import Result, Unavailable
from engine.settings import Settings
from graphstore import (
    analyses,
    copying,
    loading,
    past,
    redating,
    salvaging,
    saving,
    scenarios,
    verifying,
)
from graphstore.backend import Backend, ReadsDamaged, Transaction, batches
from graphstore.datatypes import (
    Analysis,
    Change,
    DamSummary,
    InventoryRow,
    Progress,
    QueryResult,
    Relink,
    Revision,
    SavedDam,
    SaveReport,
)
from graphstore.encoding.entries import Entry
from graphstore.errors import (
    DamagedError,
    DiskError,
    QueryError,
    ReadOnlyError,
    damaged,
    raise_if_cut_short,
)
from graphstore.inventory import names as inventory_names
from graphstore.migrations import FORMAT
from graphstore.ranking import answers, attributes, means, rivers
from graphstore.ranking_rows import (
    CenterRow,
    ComparisonRow,
    DamRow,
    Gap,
    Grouping,
    GroupRow,
    PfmRow,
    Question,
    Scalar,
    ThreatRow,
)
from graphstore.record import B, Kind, Record, RecordKey, RecordRevision
from graphstore.records import following
from graphstore.records import loading as record_loading
from graphstore.records import saving as record_saving

T = TypeVar("T")

LONGEST_QUERY = 3600.0
_EVERYTHING = Question()


class Store:
    """Made by `open_store`. Threads may share one; close it, or use it in a `with` block.

    Writers queue, and a reader never sees part of a save. Every fault is a `DamriskError`.
    """

    def __init__(self, backend: Backend, *, read_only: bool) -> None:
        self._backend = backend
        self._in_memory = analyses.MemoryCache()
        self.read_only = read_only
        self.address = backend.address
        """Fit to show: it holds no password."""
        self.language: Literal["SQL", "Cypher"] = backend.language

    def close(self) -> None:
        self._backend.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _write(self, work: Callable[[Transaction], T], *, upgrade: bool = True) -> T:
        if self.read_only:
            raise ReadOnlyError(f"{self.address} is open for reading only, so nothing was changed.")
        with self._damage_told():
            return self._backend.write(work, upgrade=upgrade)

    def _read(self, work: Callable[[Transaction], T]) -> T:
        with self._damage_told():
            return self._backend.read(work)

    def _examine(self, work: Callable[[Transaction], T]) -> T:
        backend = self._backend
        read = backend.read_damaged if isinstance(backend, ReadsDamaged) else backend.read
        try:
            return read(work)
        except ValueError as error:
            raise_if_cut_short(error)
            raise

    @contextmanager
    def _damage_told(self) -> Iterator[None]:
        """A value that cannot be read is damage, or else a fault of ours, which is left to show."""
        try:
            yield
        except verifying.SIGNS_OF_DAMAGE as error:
            raise_if_cut_short(error)
            if self.verify():
                raise damaged(self.address) from error
            raise

    # The portfolio

    def token(self) -> str:
        """Cheap to read. It changes whenever models, results, records, inventory or settings do."""
        return self._read(lambda tx: tx.state().token)

    def settings(self) -> Settings:
        return self._read(loading.settings)

    def change_settings(self, change: Callable[[Settings], Settings]) -> Settings:
        """`change` is given those stored, while other writers wait: nobody's change is lost."""
        return self._write(lambda tx: saving.change_settings(tx, change))

    def save_settings(self, settings: Settings) -> None:
        """Replace them all."""
        self.change_settings(lambda _: settings)

    def is_empty(self) -> bool:
        """Whether it has no dam, no history, no record and no inventory."""
        return self._read(copying.is_empty)

    def is_upgraded(self) -> bool:
        """Whether it has our format. Saving anything upgrades it, and no question does."""
        return self._read(lambda tx: tx.format == FORMAT)

    def upgrade(self) -> None:
        """Bring it to our format, after which older releases refuse it."""
        self._write(saving.touch)

    def contents(self) -> copying.WholePortfolio:
        """All but the cached analyses and means, at one moment: what `copy_store` writes."""
        return self._read(copying.read_all)

    def contents_on(self, day: date) -> copying.WholePortfolio:
        """The models in force on a day, with no records and no history: for a scratch store."""
        return self._read(lambda tx: past.portfolio_on(tx, day))

    def fill(
        self, contents: copying.WholePortfolio, progress: Progress | None = None
    ) -> SaveReport:
        """Write another's contents into this one, which is empty, in one transaction."""
        return self._write(lambda tx: copying.write_all(tx, contents, self.address, progress))

    def verify(self, progress: Progress | None = None) -> list[verifying.Damage]:
        """Check everything but the cached analyses, which are checked when they are used."""
        try:
            return self._examine(lambda tx: verifying.damage(tx, progress))
        except DamagedError as error:
            return [verifying.Damage("file", None, str(error))]

    def sound_part(
        self, author: str, progress: Progress | None = None
    ) -> tuple[copying.WholePortfolio, list[verifying.Damage]]:
        """All that can be trusted, for `copy_store`. `author` signs a history that starts anew."""
        sound, damage = self._examine(lambda tx: salvaging.sound_part(tx, author, progress))
        if damage and not (sound.revisions or sound.inventory):
            raise DamagedError(
                f"{self.address} is so damaged that no dam can be salvaged. Restore a backup."
            )
        return sound, damage

    # Models

    def save(
        self,
        entries: Iterable[Entry] = (),
        inventory: Iterable[InventoryRow] = (),
        *,
        author: str,
        note: str = "",
        renames: Mapping[str, str] | None = None,
        records: Iterable[Record[Any]] = (),
        deleted: Sequence[RecordKey] = (),
        settings: Callable[[Settings], Settings] | None = None,
        match_pfms: following.Matcher = following.by_id,
        dry_run: bool = False,
        progress: Progress | None = None,
    ) -> SaveReport:
        """Save dams (see `prepare`), inventory rows, records and settings: all of them, or none.

        Each dam that differs gets a revision; one that does not changes nothing. An entry made
        from an outdated revision raises `ConflictError`. To restore a revision or a removed dam,
        save what `load_revision` gives. A dry run only reports, and needs no right to write.

        `renames` gives old ids with their new ones. Each such dam needs an entry with the new id
        (see `with_id`), which is based on a revision of the old. Its history and records follow.

        An entry that is dated before its dam's latest only joins the history. Stored records that
        are not among `records` follow their PFMs, as `match_pfms` finds them in the new model.
        The records that are to be `deleted` are reported as changed.
        """
        moved = {old: new for old, new in (renames or {}).items() if old != new}
        given = saving.Batch(saving.distinct(entries), list(inventory), moved)
        checked = record_saving.checked(records)

        def work(tx: Transaction) -> SaveReport:
            models = saving.plan(tx, given)
            beside = record_saving.plan(tx, checked, models, given.former_ids, match_pfms, deleted)
            if not dry_run:
                if settings:
                    saving.change_settings(tx, settings)
                saving.apply(tx, given, models, author, note, progress)
                record_saving.apply(tx, beside, author, note)
            return replace(models.report(), records=beside.changes, relinked=tuple(beside.relinked))

        return self._read(work) if dry_run else self._write(work)

    def remove(
        self, dams: Sequence[str], *, author: str, note: str = "", day: date | None = None
    ) -> None:
        """Take models out, as a revision of each. A dam with no model loses its inventory row."""
        self._write(lambda tx: saving.remove(tx, dams, author, note, day))

    def dams(self) -> list[DamSummary]:
        """The dams that have a model, by id."""
        return self._read(loading.summaries)

    def listed(self) -> dict[str, str]:
        """The name of each dam of the inventory, by its id. It needs no results."""
        return self._read(inventory_names)

    def describe(self, dams: Sequence[str]) -> dict[str, DamRow]:
        """The name and attributes of each, with or without a model. It needs no results."""
        return self._read(lambda tx: rivers.described(tx, dams)) if dams else {}

    def load(self, dam: str) -> SavedDam:
        """Read a dam from its graph. An unknown id raises `NotFoundError`."""
        return self._read(lambda tx: loading.load(tx, [dam]))[0]

    def load_many(self, dams: Sequence[str] | None = None) -> Iterator[SavedDam]:
        """These dams in this order, or all by id. Each batch is read when it is needed."""
        ids = [summary.id for summary in self.dams()] if dams is None else dams
        for batch in batches(ids):
            yield from self._read(partial(loading.load, dams=batch))

    # History

    def history(self, dam: str) -> list[Revision]:
        """In the order of saving: see `timeline.py`. A removed dam keeps its history."""
        return self._read(lambda tx: loading.history(tx, dam))

    def histories(self, dams: Sequence[str] | None = None) -> dict[str, list[Revision]]:
        """The `history` of each of these dams that has one, or of all, read at one moment."""
        if dams is None:
            return self._read(loading.all_histories)
        return self._read(lambda tx: loading.histories(tx, dams))

    def load_revision(self, dam: str, revision: int | None = None) -> Dam:
        """The model at a revision; by default the last in force, even of a removed dam."""
        return self._read(lambda tx: loading.snapshot(tx, dam, revision))

    def load_as_of(self, dam: str, day: date) -> tuple[Dam, Revision] | None:
        """The model in force on a day. None if it was not yet assessed, or had been removed."""
        return self._read(lambda tx: loading.model_as_of(tx, dam, day))

    def redate(
        self,
        old: date,
        new: date,
        dams: Sequence[str] | None,
        revision: int | None,
        *,
        prepared: Callable[[list[Revision]], Iterable[Entry]],
        match_pfms: following.Matcher,
        author: str,
    ) -> tuple[list[redating.Redating], list[Relink]]:
        """Give the revisions of one date another: all of them, or none.

        `prepared` makes an entry of each revision that comes into force, based on that revision.
        """
        plan = partial(redating.plan, old=old, new=new, dams=dams, number=revision)
        if not (expected := self._read(plan)):
            return [], []
        coming = [e.now for e in expected if e.now.number != e.was.number]
        entries = {entry.id: entry for entry in prepared(coming)}

        def work(tx: Transaction) -> tuple[list[redating.Redating], list[Relink]]:
            planned = plan(tx)
            return planned, redating.apply(tx, planned, entries, match_pfms, author, old)

        return self._write(work)

    def removed(self) -> list[Revision]:
        """The revision that removed each dam that is now out of the portfolio, by id."""
        return self._read(loading.removals)

    # Records beside the models

    def save_records(
        self, records: Iterable[Record[Any]], *, author: str, note: str = "", dry_run: bool = False
    ) -> dict[RecordKey, Change]:
        """Save records of any kinds: all of them, or none. Each that differs gets a revision."""
        return self.save(records=records, author=author, note=note, dry_run=dry_run).records

    def delete_records(self, keys: Sequence[RecordKey], *, author: str, note: str = "") -> None:
        """Delete all of them or none, as a revision of each."""
        self._write(lambda tx: record_saving.delete(tx, keys, author, note))

    def records(self, kind: Kind[B], dams: Sequence[str] | None = None) -> list[Record[B]]:
        """Those of these dams, or of all, by dam and id. A removed dam keeps its records."""
        return self._read(lambda tx: record_loading.records(tx, kind, dams))

    def record_history(self, kind: Kind[B], dam: str, record: str) -> list[RecordRevision[B]]:
        """Oldest first. A deleted record keeps its history."""
        return self._read(lambda tx: record_loading.history(tx, kind, dam, record))

    def record_histories(
        self, kind: Kind[B], dams: Sequence[str] | None = None
    ) -> dict[RecordKey, list[RecordRevision[B]]]:
        """The `record_history` of every record of these dams, or of all."""
        return self._read(lambda tx: record_loading.histories(tx, kind, dams))

    # Results

    def results(self, dam: str) -> dict[Combine, Result | Unavailable]:
        """A dam's whole stored results. Like rankings, it may raise `StaleResultsError`."""
        return self._read(lambda tx: loading.results(tx, dam))

    def stale_dams(self) -> list[str]:
        """The dams whose results have another `STAMP`. Cheap."""
        return sorted(self._read(lambda tx: tx.stale_dams()))

    def replace_results(self, entries: Iterable[Entry]) -> None:
        """Renew stale results, with no new revision. A dam that has changed since is skipped.

        A store that is not upgraded raises `ReadOnlyError`: its own release may still be in use.
        """
        prepared = list(entries)
        self._add_results(lambda tx: saving.replace_results(tx, prepared))

    def analyses(self, kind: str, wanted: Iterable[tuple[str, str]]) -> list[Analysis]:
        """Those kept under these (dam, key) pairs, for the present model and engine."""
        pairs = list(dict.fromkeys(wanted))
        return self._read(lambda tx: self._in_memory.find(tx, kind, pairs))

    def keep_analyses(self, finished: Iterable[Analysis]) -> None:
        """Cache analyses. A dam keeps its latest 32 of each kind, until its model changes.

        One whose dam has changed meanwhile is dropped. A read-only or full store keeps them in
        memory.
        """
        kept = list(finished)
        try:
            if kept:
                self._write(lambda tx: analyses.keep(tx, kept), upgrade=False)
        except (ReadOnlyError, DiskError):
            self._in_memory.keep(kept)

    def keep_means(self, computed: Sequence[means.Mean]) -> None:
        """Add the means that a question lacked. One whose dam has changed since is skipped.

        Like `replace_results`, it raises `ReadOnlyError` in a store that is not upgraded.
        """
        self._add_results(lambda tx: means.keep(tx, computed))

    def _add_results(self, work: Callable[[Transaction], None]) -> None:
        if not self.is_upgraded():
            raise ReadOnlyError(f"{self.address} takes no new results until it is upgraded.")
        self._write(work)

    # Questions

    def rank_dams(
        self, question: Question = _EVERYTHING, *, unassessed: bool = True
    ) -> list[DamRow]:
        """Dams with results, then those whose way is unavailable, then those not assessed."""
        return self._read(lambda tx: answers.dams(tx, question, unassessed))

    def without_model(self, dams: Sequence[str], question: Question = _EVERYTHING) -> list[DamRow]:
        """Those of these dams, which have no model today, that pass the filter."""
        return self._read(lambda tx: past.without_model(tx, dams, question)) if dams else []

    def count_unassessed(self, question: Question = _EVERYTHING) -> int:
        """How many dams pass the filter and have no model."""
        return self._read(lambda tx: answers.count_unassessed(tx, question))

    def gaps(self, question: Question = _EVERYTHING) -> list[Gap]:
        """The dams that pass the filter and lack all or part of the ranked figure, by id."""
        return self._read(lambda tx: answers.gaps(tx, question))

    def rank_pfms(self, question: Question = _EVERYTHING) -> list[PfmRow]:
        """Every PFM, of any status unless the filter says otherwise."""
        return self._read(lambda tx: answers.pfms(tx, question))

    def rank_groups(self, grouping: Grouping, question: Question = _EVERYTHING) -> list[GroupRow]:
        """PFMs added up by category, by loading, or by both, without regard to case."""
        return self._read(lambda tx: answers.groups(tx, question, grouping))

    def rank_centers(self, question: Question = _EVERYTHING) -> list[CenterRow]:
        return self._read(lambda tx: answers.centers(tx, question))

    def centers(self) -> list[str]:
        """The names of all, in any order. It needs no results."""
        return self._read(lambda tx: tx.rankings.center_ids())

    def center(self, typed: str) -> str:
        """The center that this names, in any letter case. Raises `NotFoundError`."""
        return self._read(lambda tx: answers.center_named(tx, typed))

    def threats(
        self, center: str, question: Question = _EVERYTHING, *, by_pfm: bool = False
    ) -> list[ThreatRow]:
        """The dams, or the PFMs, that threaten a center. An unknown one raises `NotFoundError`."""
        return self._read(lambda tx: answers.threats(tx, question, center, by_pfm))

    def linked_dams(
        self, question: Question, linked: Collection[str], *, choosing: bool = True
    ) -> rivers.LinkedDams:
        """The results of the linked dams, and if `choosing` of all that pass the filter."""
        return self._read(lambda tx: rivers.linked_dams(tx, question, linked, choosing))

    def compare_ways(self, question: Question = _EVERYTHING) -> list[ComparisonRow]:
        """The ways of combining side by side, in the order of `rank_dams`."""
        return self._read(lambda tx: answers.comparison(tx, question))

    def scenario_names(self) -> dict[str, str]:
        """By id, in order: the name that its dams agree on, or else the id."""
        return self._read(scenarios.names)

    def attribute_names(self, *, unassessed: bool = True) -> list[str]:
        """The attributes that some dam has, in alphabetical order."""
        return self._read(lambda tx: attributes.names(tx, unassessed))

    def attribute_values(self, name: str, *, unassessed: bool = True) -> list[Scalar]:
        """An attribute's distinct values: numbers, then text, in order."""
        return self._read(lambda tx: attributes.values(tx, name, unassessed))

    def query(self, text: str, *, seconds: float = 30.0) -> QueryResult:
        """Run the user's own read-only query, written in `language`. Raises `QueryError`."""
        if not text.strip():
            raise QueryError(f"The query is empty. Write it in {self.language}.")
        if not 0 < seconds <= LONGEST_QUERY:
            raise QueryError(f"The time limit must be above 0 and at most {LONGEST_QUERY:g} s.")
        return self._backend.query(text, seconds)
