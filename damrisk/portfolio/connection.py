"""What every job of a portfolio shares: its store, its workers and its progress.

Stored results are never shown stale: another version's are computed again first. Means are
computed when a question first needs them.
"""

import datetime
import logging
import tempfile
import threading
import weakref
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from shutil import rmtree
from typing import TypeVar

from damrisk.arguments import Day, GuidelineChoice, day, one_of, overridden
from damrisk.one_dam.reading import naming_the_dam
from damrisk.portfolio.analyses.means import means_of
from damrisk.workers import in_parallel
from engine.combining import COMBINES, Combine
from engine.errors import InputError
from engine.evaluation import evaluate_all
from engine.guidelines import Guidelines
from engine.model.dam import Dam
from engine.model.scenarios import naming_scenario
from engine.model.ways import own_combine, with_setting
from engine.settings import Settings
from graphstore import (
    DamRow,
    DiskError,
    Entry,
    MissingMeansError,
    Question,
    ReadOnlyError,
    StaleResultsError,
    Store,
    open_store,
    prepare,
)
from graphstore.copying import WholePortfolio
from graphstore.scenarios import InScenario, portfolio_in

Answer = TypeVar("Answer")
Progress = Callable[[str, int, int], None]
"""Told what is being done, how many are done, and how many there are."""

_ONE_AT_A_TIME = threading.Lock()  # the pages of a dashboard share one portfolio
_ATTEMPTS = 8


class Connection:
    def __init__(self, store: Store, workers: int | None, progress: Progress | None) -> None:
        self.store, self.workers, self.progress = store, workers, progress
        self._stand_in: tuple[str, Store] | None = None
        """The token of a store that takes no results, and a private copy that has fresh ones."""
        self._averaging = threading.Lock()
        self._last_ranked: tuple[object, list[DamRow]] = (None, [])
        self.as_of: datetime.date | None = None
        """The day of a scratch store that holds the portfolio as it then stood."""
        self.scenario: InScenario | None = None
        """That of a scratch store whose dams are in a scenario."""
        self._last_scratch: tuple[object, Connection | None] = (None, None)

    def close(self) -> None:
        self._stand_in, self._last_scratch = None, (None, None)
        self.store.close()

    def on(self, as_of: Day | None, scenario: str | None = None) -> "Connection":
        """The portfolio as it stood on that day, in that scenario. It answers any ranking."""
        if as_of is None and scenario is None:
            return self
        then = None if as_of is None else day(as_of)
        asked, (last, other) = (self.store.token(), then, scenario), self._last_scratch
        if other is None or asked != last:
            contents, within = self.store.contents_on(then or datetime.date.max), None
            if scenario is not None:
                contents, within = portfolio_in(contents, scenario)
            other = Connection(_scratch_store(contents), self.workers, self.progress)
            other.as_of, other.scenario = then, within
            if scenario is not None:
                try:
                    other.renewed()
                except InputError as error:
                    raise naming_scenario(error, scenario) from None
            self._last_scratch = asked, other
        return other

    def guidelines(self, choice: GuidelineChoice | None) -> Guidelines:
        """Those that a call asks for, or else the portfolio's."""
        return overridden(self.store.settings(), guidelines=choice).guidelines

    def reporter(self, task: str) -> Callable[[int, int], None] | None:
        """The caller's `progress`, for one task."""
        return self.progress and partial(self.progress, task)

    def fresh(self, ask: Callable[[Store], Answer]) -> Answer:
        """Put a question that reads stored results, computing first what it lacks."""
        for _ in range(_ATTEMPTS):  # a question may lack several things, and others may save
            store = self._standing_in() or self.store
            try:
                return ask(store)
            except StaleResultsError:
                self.renewed()
            except MissingMeansError as missing:
                self._add_means(missing.dams)
        return ask(self._standing_in() or self.store)

    def ranked_dams(self, question: Question, *, unassessed: bool = False) -> list[DamRow]:
        """The last answer is kept, since a ranking and its totals are asked for together."""
        asked, (last, dams) = (self.store.token(), question, unassessed), self._last_ranked
        if asked != last:
            dams = self.fresh(lambda store: store.rank_dams(question, unassessed=unassessed))
            self._last_ranked = (None, []) if unassessed else (asked, dams)
        return dams

    def count_unassessed(self, question: Question) -> int:
        return self.fresh(lambda store: store.count_unassessed(question))

    def renewed(self) -> Store:
        """The store once its results are fresh; a private copy, where it takes no results."""
        with _ONE_AT_A_TIME:
            token, store = self.store.token(), self._standing_in() or self.store
            if not (stale := store.stale_dams()):
                return store
            renewing = in_parallel(
                stored_entry,
                (saved.dam for saved in self.store.load_many(stale)),
                len(stale),
                workers=self.workers,
                progress=self.reporter("Renewing results"),
            )
            entries = [entry for _, entry in renewing]
            try:
                self.store.replace_results(entries)
            except (ReadOnlyError, DiskError):
                self._stand_in = token, self._private_copy(entries)
                return self._stand_in[1]
            return self.store

    def upgrade(self) -> bool:
        """Whether the store had an older format. Its results are fresh afterwards."""
        older = not self.store.is_upgraded()
        self.store.upgrade()
        self.renewed()
        return older

    def _standing_in(self) -> Store | None:
        """The private copy, unless the store has changed since it was made."""
        stand_in = self._stand_in
        return stand_in[1] if stand_in and stand_in[0] == self.store.token() else None

    def _add_means(self, dams: Sequence[DamRow]) -> None:
        with self._averaging:  # the next page to ask finds them in the cache
            means = means_of(self, dams)
        with _ONE_AT_A_TIME:
            try:
                (self._standing_in() or self.store).keep_means(means)
            except (ReadOnlyError, DiskError):
                token, copy = self.store.token(), self._private_copy([])
                copy.keep_means(means)
                self._stand_in = token, copy

    def _private_copy(self, entries: list[Entry]) -> Store:
        if not self.store.read_only and not self.store.is_upgraded():
            logging.getLogger("damrisk").warning(
                "%s was stored by an older damrisk, so its results are computed anew each time it "
                "is opened. Once all its users have this version, run `damrisk upgrade`.",
                self.store.address,
            )
        copy = _scratch_store(self.store.contents())
        copy.replace_results(entries)
        return copy


def _scratch_store(contents: WholePortfolio) -> Store:
    """A file that is deleted when nothing uses it any more."""
    folder = tempfile.mkdtemp(prefix="damrisk-")
    store = open_store(Path(folder, "copy.db"), create=True)
    weakref.finalize(store, rmtree, folder, ignore_errors=True)
    store.fill(contents)
    return store


def stored_entry(dam: Dam, based_on: int | None = None, date: datetime.date | None = None) -> Entry:
    """Evaluate a model that has no file, and make it ready to save."""
    with naming_the_dam(dam):
        return prepare(dam, evaluate_all, based_on=based_on, date=date)


def way_of_combining(asked: Combine | None, dam: Dam, settings: Settings) -> Combine:
    """What a call asks for beats the dam's own choice, which beats the portfolio's default."""
    if asked:
        return one_of(asked, COMBINES, "a way of combining")
    return with_setting(own_combine(dam), settings.combine)
