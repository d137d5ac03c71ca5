"""Workers on a Dask cluster. Dask gives a lost worker's tasks to the others."""

import logging
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor
from contextlib import contextmanager, suppress
from typing import Any

from engine.errors import DamriskError

_SECONDS_BETWEEN_CHECKS = 1.0
_SECONDS_TO_CLOSE = 1.0
_SILENCE_OF_A_LOST_WORKER = 6
"""In multiples of the patience. A worker's heartbeat can wait behind a long calculation."""


@contextmanager
def dask_workers(
    address: str, patience: float
) -> Iterator[tuple[Executor, int, Callable[[], None]]]:
    """The workers, how many tasks they run at once, and a check to make while waiting for them.

    `patience` is the seconds for which the scheduler may be silent, or without a worker.
    """
    try:
        from distributed import Client, KilledWorker
        from distributed.client import ClosedClientError
        from distributed.comm.addressing import normalize_address
    except ImportError:
        raise DamriskError('A scheduler needs Dask: pip install "damrisk[cluster]"') from None
    with _without_the_clients_log():
        try:
            client: Any = Client(  # type: ignore[no-untyped-call]
                normalize_address(address), timeout=patience, set_as_default=False
            )
        except (OSError, ValueError) as error:
            raise DamriskError(
                f"No Dask scheduler answers at {address}. Check that it is running, and that the "
                "address has the form tcp://HOST:8786."
            ) from error
        try:
            health = _Health(client, address, patience)
            yield client.get_executor(pure=False), health.threads_at_the_start(), health.check
        except ModuleNotFoundError as error:
            raise DamriskError(
                f'A worker has no module "{error.name}". Install the same version of damrisk on '
                "every machine, and in the same way: all editable, or none."
            ) from error
        except KilledWorker as error:
            raise DamriskError(
                f"One task ended several workers of the cluster at {address}, most often for lack "
                "of memory. Give the workers more, or ask for fewer trials."
            ) from error
        except (CancelledError, ClosedClientError) as error:
            raise _scheduler_lost(address) from error
        finally:
            with suppress(OSError):  # a timeout is one
                client.close(timeout=_SECONDS_TO_CLOSE)


class _Health:
    """Dask itself waits for ever for a worker to come, or for a scheduler that is silent."""

    def __init__(self, client: Any, address: str, patience: float) -> None:
        self._client, self._address, self._patience = client, address, patience
        self._heartbeats: set[float] = set()
        self._checked = self._had_workers = self._heard = time.monotonic()

    def threads_at_the_start(self) -> int:
        while not (workers := self._able_workers()):
            if time.monotonic() - self._had_workers > self._patience:
                raise DamriskError(f"The cluster at {self._address} has no workers. Start some.")
            time.sleep(0.1)
        return sum(worker["nthreads"] for worker in workers)

    def check(self) -> None:
        now = time.monotonic()
        if now - self._checked < _SECONDS_BETWEEN_CHECKS:
            return
        if now - self._checked > self._patience:  # it was this process that was busy or asleep
            self._had_workers = self._heard = now
        heartbeats = {worker["last_seen"] for worker in self._able_workers()}
        if heartbeats:
            self._had_workers = now
        if heartbeats != self._heartbeats:
            self._heartbeats, self._heard = heartbeats, now
        self._checked = time.monotonic()
        if (
            now - self._had_workers > self._patience
            or now - self._heard > self._patience * _SILENCE_OF_A_LOST_WORKER
        ):
            raise DamriskError(
                f"The cluster at {self._address} has lost its last worker: it ended, fell silent "
                "or has no memory left. Start workers, and run again."
            )

    def _able_workers(self) -> list[dict[str, Any]]:
        """Dask pauses a worker that is short of memory, which then only finishes what it began."""
        client, scheduler = self._client, self._client.scheduler
        if client.status != "running":
            raise _scheduler_lost(self._address)
        try:
            state = client.sync(scheduler.identity, n_workers=-1, callback_timeout=self._patience)
        except (OSError, RuntimeError) as error:
            raise _scheduler_lost(self._address) from error
        return [
            worker
            for worker in state["workers"].values()
            if worker["status"] == "running"
            or worker["metrics"].get("task_counts", {}).get("executing")
        ]


def _scheduler_lost(address: str) -> DamriskError:
    return DamriskError(
        f"The Dask scheduler at {address} has stopped, or no longer answers. Check it and the "
        "network, and run again."
    )


@contextmanager
def _without_the_clients_log() -> Iterator[None]:
    """Dask logs tracebacks for faults that are reported here in one line."""

    def drop(_: logging.LogRecord) -> bool:
        return False

    logs = [logging.getLogger(f"distributed.{part}") for part in ("client", "batched")]
    for log in logs:
        log.addFilter(drop)
    try:
        yield
    finally:
        for log in logs:
            log.removeFilter(drop)
