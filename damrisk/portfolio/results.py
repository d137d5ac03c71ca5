"""Stored results are never shown stale: another engine version's are computed again first."""

import tempfile
import threading
import weakref
from collections.abc import Callable
from pathlib import Path
from shutil import rmtree
from typing import TypeVar

from damrisk.one_dam.running import naming_the_dam
from damrisk.portfolio.base import PortfolioBase
from damrisk.workers import in_parallel
from engine.evaluation import evaluate_all
from engine.model.dam import Dam
from graphstore import Entry, StaleResultsError, Store, open_store, prepare

Answer = TypeVar("Answer")

_ONE_AT_A_TIME = threading.Lock()  # the pages of a dashboard share one portfolio


class Results(PortfolioBase):
    _stand_in: tuple[str, Store] | None = None
    """A read-only store's token, and a private copy of it that has fresh results."""

    def _fresh(self, ask: Callable[[Store], Answer]) -> Answer:
        """Put a question that reads stored results."""
        try:
            return ask(self._store)
        except StaleResultsError:
            return ask(self._renewed())

    def _renewed(self) -> Store:
        """The store once its results are fresh; a private copy, where it may not be written."""
        with _ONE_AT_A_TIME:
            store = self._private_copy() if self.read_only else self._store
            if stale := store.stale_dams():
                entries = in_parallel(
                    stored_entry,
                    (saved.dam for saved in store.load_many(stale)),
                    len(stale),
                    workers=self._workers,
                    progress=self._reporter("Renewing results"),
                )
                store.replace_results([entry for _, entry in entries])
        return store

    def _private_copy(self) -> Store:
        token = self._store.token()
        if self._stand_in is None or self._stand_in[0] != token:
            folder = tempfile.mkdtemp(prefix="damrisk-")
            copy = open_store(Path(folder, "copy.db"), create=True)
            weakref.finalize(copy, rmtree, folder, ignore_errors=True)
            self._store.copy_to(copy)
            self._stand_in = token, copy
        return self._stand_in[1]

    def close(self) -> None:
        self._stand_in = None
        super().close()


def stored_entry(dam: Dam, based_on: int | None = None) -> Entry:
    """Evaluate a model that has no file, and make it ready to save."""
    with naming_the_dam(dam):
        return prepare(dam, evaluate_all, based_on=based_on)
