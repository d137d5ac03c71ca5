"""Ctrl-C: end a command promptly, but never in a step that must be finished or undone."""

import _thread
import os
import signal
import socket
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

STATUS = 130
"""The exit status after Ctrl-C."""

_SECONDS_TO_TIDY_UP = 1.5
_in_a_held_step = threading.RLock()


@contextmanager
def held_back() -> Iterator[Callable[[], None]]:
    """Ctrl-C waits for the end of the block, or for a call of the function that is yielded."""
    handler = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(handler):
        yield lambda: None
        return
    waiting: list[FrameType | None] = []

    def let_through() -> None:
        if waiting:
            handler(signal.SIGINT, waiting.pop())

    with _in_a_held_step:
        signal.signal(signal.SIGINT, lambda _, frame: waiting.append(frame))
        try:
            yield let_through
        finally:
            signal.signal(signal.SIGINT, handler)
            let_through()


@contextmanager
def ending_the_process() -> Iterator[None]:
    """After Ctrl-C the block ends with `STATUS`. Only for a process that is damrisk's own.

    `KeyboardInterrupt` is raised once, so that the command can tidy up. If the process is still
    there a moment later, because a library is computing or waiting, it is ended outright. That
    is safe, since stores and files are written whole or not at all.
    """
    if signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield  # as in a background job, which is meant to ignore Ctrl-C
        return
    watch = _Watch()
    try:
        yield
    except BaseException:
        if not watch.pressed:  # or else a library may have made an error of its own out of it
            raise
    finally:
        watch.may_raise = False
    if watch.pressed:
        sys.exit(STATUS)


class _Watch:
    def __init__(self) -> None:
        self.pressed = False
        self.may_raise = True
        # Python runs a handler only between its own steps, but writes to this socket at once.
        self._bell, self._ear = socket.socketpair()
        self._bell.setblocking(False)
        signal.set_wakeup_fd(self._bell.fileno(), warn_on_full_buffer=False)
        threading.Thread(target=self._end_in_time, daemon=True).start()
        self._report_unraisable, sys.unraisablehook = sys.unraisablehook, self._on_unraisable
        signal.signal(signal.SIGINT, self._on_ctrl_c)

    def _on_ctrl_c(self, number: int, frame: FrameType | None) -> None:
        if not self.pressed:
            self.pressed = True
            self._bell.send(bytes([number]))  # on Windows, asyncio takes the socket's place
        if self.may_raise and not _is_a_bad_moment(frame):
            self.may_raise = False
            raise KeyboardInterrupt

    def _on_unraisable(self, lost: "sys.UnraisableHookArgs") -> None:
        """Python drops an exception in a finalizer. After Ctrl-C, half-made objects cause some."""
        if lost.exc_type is KeyboardInterrupt:
            self.may_raise = True
        elif not self.pressed:
            self._report_unraisable(lost)

    def _end_in_time(self) -> None:
        while signal.SIGINT not in self._ear.recv(64):
            pass
        deadline = time.monotonic() + _SECONDS_TO_TIDY_UP
        while time.monotonic() < deadline:
            time.sleep(0.02)
            if self.pressed and self.may_raise:
                _thread.interrupt_main()
        with _in_a_held_step:
            try:
                if processes := sys.modules.get("multiprocessing.process"):
                    for worker in processes.active_children():
                        worker.terminate()
            finally:
                os._exit(STATUS)


def _is_a_bad_moment(frame: FrameType | None) -> bool:
    """A library that is interrupted while it loads may print a traceback, or crash. pydantic takes
    any exception for a fault of the data: it goes on another way, or calls a sound model wrong.
    """
    while frame:
        module = str(frame.f_globals.get("__name__"))
        if module.startswith(("importlib._bootstrap", "_frozen_importlib", "pydantic.")):
            return True
        frame = frame.f_back
    return False
