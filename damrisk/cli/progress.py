"""Progress on standard error: a bar in a terminal, and an occasional line in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.progress import Progress, TaskID

_SECONDS_BEFORE_A_BAR = 0.5
_SECONDS_BETWEEN_LINES = 5.0


@contextmanager
def shown_progress() -> Iterator[Callable[[str, int, int], None]]:
    """A function to tell of a task, how much is done and its total. Quick work shows nothing."""
    display = _Display()
    try:
        yield display.bar if sys.stderr.isatty() else display.line
    finally:
        display.clear()


class _Display:
    def __init__(self) -> None:
        self._since = time.monotonic()
        self._bar: tuple[Progress, TaskID] | None = None

    def line(self, task: str, done: int, total: int) -> None:
        if time.monotonic() - self._since > _SECONDS_BETWEEN_LINES:
            self._since = time.monotonic()
            print(f"{task}: {done:,} of {total:,}", file=sys.stderr, flush=True)

    def bar(self, task: str, done: int, total: int) -> None:
        if done >= total:
            self.clear()
        elif self._bar:
            self._bar[0].update(self._bar[1], description=task, completed=done, total=total)
        elif time.monotonic() - self._since > _SECONDS_BEFORE_A_BAR:
            from rich import console, progress

            bars = progress.Progress(
                progress.TextColumn("{task.description}", markup=False),
                progress.BarColumn(),
                progress.MofNCompleteColumn(),
                progress.TimeRemainingColumn(),
                console=console.Console(stderr=True),
                transient=True,
                redirect_stdout=False,
            )
            self._bar = bars, bars.add_task(task, total=total, completed=done)
            bars.start()
            bars.console.show_cursor()  # or a command that is ended outright would leave it hidden

    def clear(self) -> None:
        if self._bar:
            self._bar[0].stop()
            self._bar = None
