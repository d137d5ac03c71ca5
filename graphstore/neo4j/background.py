"""Threads that can be left behind. Python would wait at its exit for those of an executor."""

from collections.abc import Callable
from concurrent.futures import Future
from queue import SimpleQueue
from threading import Thread
from typing import Any, TypeVar

T = TypeVar("T")


class Worker:
    """Does what it is given, in order, on a thread of its own."""

    def __init__(self) -> None:
        self._jobs: SimpleQueue[tuple[Callable[[], Any], Future[Any]] | None] = SimpleQueue()
        Thread(target=self._work, name="damrisk-neo4j", daemon=True).start()

    def submit(self, job: Callable[[], T]) -> Future[T]:
        outcome: Future[T] = Future()
        self._jobs.put((job, outcome))
        return outcome

    def finish_with(self, job: Callable[[], T]) -> Future[T]:
        outcome = self.submit(job)
        self._jobs.put(None)
        return outcome

    def _work(self) -> None:
        for job, outcome in iter(self._jobs.get, None):
            try:
                outcome.set_result(job())
            except BaseException as error:
                outcome.set_exception(error)


def in_background(job: Callable[[], T]) -> Future[T]:
    return Worker().finish_with(job)
