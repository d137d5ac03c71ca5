"""What all visitors share: the open portfolio, and the answers that it has given."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any, TypeVar

from damrisk.portfolio import Portfolio
from damrisk.portfolio.connection import Progress
from engine.errors import DamriskError

Answer = TypeVar("Answer")

_MOST_ANSWERS = 300
_listener: ContextVar[Progress | None] = ContextVar("listener", default=None)
_served: list["Site"] = []


class Site:
    """Within a `with` block it is the one that `served` gives to the pages."""

    def __init__(
        self,
        address: str,
        *,
        create: bool = False,
        read_only: bool = False,
        sign_in: Path | None = None,
        user_header: str | None = None,
    ) -> None:
        self.sign_in = sign_in
        self.user_header = user_header
        self._writer = Portfolio(address, create=create, read_only=read_only, progress=_report)
        self._reader = Portfolio(address, read_only=True, progress=_report)
        self._answers: OrderedDict[tuple[str, Hashable], Any] = OrderedDict()
        self._lock = threading.Lock()

    def __enter__(self) -> "Site":
        _served.append(self)
        return self

    def __exit__(self, *_: object) -> None:
        _served.remove(self)
        self._reader.close()
        self._writer.close()

    def portfolio(self, *, editor: bool) -> Portfolio:
        """Anybody else gets one whose store refuses every change, whatever a page asks of it."""
        return self._writer if editor else self._reader

    def knows(self, token: str, key: Hashable) -> bool:
        return (token, key) in self._answers

    def remembered(self, token: str, key: Hashable, work: Callable[[], Answer]) -> Answer:
        """The answer under this key for this state of the portfolio. Do not change it."""
        with self._lock:
            if (token, key) in self._answers:
                self._answers.move_to_end((token, key))
                known: Answer = self._answers[token, key]
                return known
            for outdated in [each for each in self._answers if each[0] != token]:
                del self._answers[outdated]
        answer = work()
        with self._lock:
            self._answers[token, key] = answer
            if len(self._answers) > _MOST_ANSWERS:
                self._answers.popitem(last=False)
        return answer


def served() -> Site:
    if not _served:
        raise DamriskError("Start the dashboard with `damrisk serve`, which sets its safeguards.")
    return _served[-1]


@contextmanager
def reporting_to(listener: Progress) -> Iterator[None]:
    """Hear of the progress of this thread's work alone, though the portfolio is shared."""
    before = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(before)


def _report(task: str, done: int, total: int) -> None:
    if listener := _listener.get():
        listener(task, done, total)
