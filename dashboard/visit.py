"""One run of a page: who is asking, and their way to the portfolio."""

import logging
import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import ParamSpec, TypeVar

import streamlit as st

from damrisk import DamriskError, InputError, Portfolio, Settings
from dashboard.serving.sign_in import read_sign_in
from dashboard.serving.site import Site, reporting_to, served
from dashboard.widgets import text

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
        return question.__module__, question.__qualname__, repr(arguments)


def admitted() -> Visit | None:
    """The visit; or None, with the page that asks for sign-in or refuses it."""
    site = served()
    user, editor = None, True
    if site.sign_in:
        if not (signed := _signed_in(site)):
            return None
        user, editor = signed
    elif site.user_header and not (user := st.context.headers.get(site.user_header)):
        raise DamriskError(f"The proxy did not name you in the header {site.user_header}.")
    portfolio = site.portfolio(editor=editor)
    return Visit(site, portfolio, user, portfolio.token())


def _signed_in(site: Site) -> tuple[str, bool] | None:
    """The lists are read on every run, so taking somebody off them acts at once."""
    assert site.sign_in is not None
    try:
        rules = read_sign_in(site.sign_in)
    except InputError as error:
        logging.getLogger(__name__).error("%s", error)
        raise DamriskError("Sign-in is not set up rightly. The server's log says why.") from None
    if not st.user.get("is_logged_in"):
        text.title("damrisk", "Sign in to see the portfolio.")
        st.button("Sign in", on_click=st.login, type="primary")
        return None
    user = rules.user(st.user.to_dict())
    if user and (role := rules.role(user)):
        return user, role == "editor"
    text.title("damrisk")
    text.error(
        f"{user} is not listed as a viewer or an editor. Ask whoever runs this dashboard."
        if user
        else f"The sign-in service gave no verified {rules.claim} for you."
    )
    st.button("Sign out", on_click=st.logout)
    return None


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
