"""One run of a page: who is asking, and their way to the portfolio."""

import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from typing import ParamSpec, TypeVar

import streamlit as st

from damrisk import Assessment, Portfolio, Settings
from damrisk.one_dam.averaging import by_estimate
from dashboard.serving.site import Site, reporting_to
from engine.combining import Combine
from engine.settings import Estimate

Answer = TypeVar("Answer")
Arguments = ParamSpec("Arguments")

_SECONDS_BETWEEN_UPDATES = 0.25


@dataclass(frozen=True)
class Visit:
    site: Site = field(repr=False)
    portfolio: Portfolio
    """Open for reading only, unless this visitor may edit."""
    user: str | None = field(repr=False)
    """The author of changes. None stands for the account that runs the server."""
    token: str

    @property
    def may_edit(self) -> bool:
        return not self.portfolio.read_only

    @property
    def settings(self) -> Settings:
        return self.ask(self.portfolio.settings)

    def assessment(
        self, dam: str, combine: Combine | None, estimate: Estimate, intervention: bool
    ) -> Assessment:
        """A stored dam's figures by this estimate, remembered as by `ask`."""
        point = self.ask(self.portfolio.explain, dam, combine=combine, intervention=intervention)
        key = "assessment", dam, combine, estimate, intervention
        return self.site.remembered(self.token, key, lambda: by_estimate(point, estimate))

    def ask(
        self,
        question: Callable[Arguments, Answer],
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> Answer:
        """Call a function, or recall its answer if the portfolio has not changed since.

        The function is known by its name and the arguments by their `repr`, which must tell them
        apart. All visitors share the answer, so it must not be changed.
        """
        key = self._key(question, args, kwargs)
        return self.site.remembered(self.token, key, lambda: question(*args, **kwargs))

    def knows(
        self,
        question: Callable[Arguments, object],
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> bool:
        """Whether `ask` would answer at once."""
        return self.site.knows(self.token, self._key(question, args, kwargs))

    def _key(self, question: Callable[..., object], *arguments: object) -> Hashable:
        """What is overdue depends on the day."""
        return question.__module__, question.__qualname__, repr(arguments), date.today()


@contextmanager
def progress(doing: str) -> Iterator[None]:
    """Show a spinner if the block takes a while, and a bar for the portfolio's long work in it."""
    place, shown_at = st.empty(), time.monotonic()

    def show(task: str, done: int, total: int) -> None:
        nonlocal shown_at
        if total > 1 and time.monotonic() - shown_at > _SECONDS_BETWEEN_UPDATES:
            place.progress(min(done / total, 1.0), f"{task}: {done:,} of {total:,}")
            shown_at = time.monotonic()

    try:
        with st.spinner(doing, show_time=True), reporting_to(show):
            yield
    finally:
        place.empty()
