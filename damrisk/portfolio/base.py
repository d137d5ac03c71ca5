"""What every job of a portfolio shares: its store, settings, progress and workers."""

import os
from collections.abc import Callable
from functools import partial
from typing import Self

from damrisk.arguments import GuidelineChoice, one_of, overridden
from engine.combining import COMBINES, Combine
from engine.errors import DamriskError
from engine.guidelines import Guidelines
from engine.model.dam import Dam
from engine.settings import Settings
from graphstore import open_store

Progress = Callable[[str, int, int], None]
"""Told what is being done, how many are done, and how many there are."""


class PortfolioBase:
    def __init__(
        self,
        address: str | os.PathLike[str] = "portfolio.db",
        *,
        create: bool = False,
        read_only: bool = False,
        workers: int | None = None,
        progress: Progress | None = None,
    ) -> None:
        """Open a file, or an address such as `neo4j://host:7687/database`.

        Long work uses up to `workers` processes (by default one a core) and calls `progress`.
        """
        if workers is not None and workers < 1:
            raise DamriskError(f"The number of workers must be 1 or more, not {workers}.")
        self._store = open_store(address, create=create, read_only=read_only)
        self._workers = workers
        self._progress = progress
        self.address = self._store.address
        self.read_only = read_only

    def close(self) -> None:
        self._store.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.address!r})"

    def token(self) -> str:
        """Cheap to read, and changes whenever any answer could: a key for caches."""
        return self._store.token()

    def is_empty(self) -> bool:
        """Whether it has no dam, no history and no inventory."""
        return self._store.is_empty()

    def settings(self) -> Settings:
        return self._store.settings()

    def change_settings(
        self,
        *,
        combine: Combine | None = None,
        guidelines: GuidelineChoice | None = None,
        discount_rate: float | None = None,
        vsl: float | None = None,
    ) -> Settings:
        """Store the settings that are given, and return them all."""
        changed = overridden(
            self.settings(),
            combine=combine,
            guidelines=guidelines,
            discount_rate=discount_rate,
            vsl=vsl,
        )
        self._store.save_settings(changed)
        return changed

    def _guidelines(self, choice: GuidelineChoice | None) -> Guidelines:
        return overridden(self.settings(), guidelines=choice).guidelines

    def _reporter(self, task: str) -> Callable[[int, int], None] | None:
        """The caller's `progress`, for one task."""
        return self._progress and partial(self._progress, task)


def way_of_combining(asked: Combine | None, dam: Dam, settings: Settings) -> Combine:
    """What a call asks for beats the dam's own choice, which beats the portfolio's default."""
    return one_of(asked or dam.combine or settings.combine, COMBINES, "a way of combining")
