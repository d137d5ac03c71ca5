"""Run one function over many items: in this process, on all cores, or on a Dask cluster.

Local workers are started by loky, which never imports the user's main module again. So a script
needs no `__main__` guard, and notebooks and Streamlit pages work, on Windows too.
"""

import gc
import os
import pickle
import signal
import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    wait,
)
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any, Generic, TypeVar

from engine.errors import DamriskError
from engine.results import ENGINE_VERSION

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")
Progress = Callable[[int, int], None]
"""Told how many items are finished, and how many there are."""

MOST_WORKERS = 60
"""Windows cannot wait on more processes at once."""
CONNECT_SECONDS = 10.0

_WORTH_A_POOL = 3.0
"""Seconds of work left that repay starting workers."""
_BATCH_SECONDS = 0.1
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


@dataclass(frozen=True)
class _Batch(Generic[Outcome]):
    outcomes: list[tuple[int, Outcome]]
    error: DamriskError | None
    seconds: float


def in_parallel(
    function: Callable[[Item], Outcome],
    items: Iterable[Item],
    total: int,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Generator[tuple[int, Outcome], None, None]:
    """Yield each item's position and `function(item)`, in the order in which they finish.

    `total` is how many items there are; they are read only a little ahead of the work. By default
    the work starts here, and moves to all cores if it proves long. `workers=1` keeps it here.
    The first error is raised as it was. An error, Ctrl-C or closing the generator stops the
    workers at once, so keep each outcome as it comes.
    """
    if workers is not None and not 1 <= workers <= MOST_WORKERS:
        raise DamriskError(f"The number of workers must be 1 to {MOST_WORKERS}, not {workers}.")
    if workers is not None and scheduler is not None:
        raise DamriskError("Give either a number of workers or a scheduler: a cluster has its own.")
    if scheduler is not None and not scheduler.strip():
        raise DamriskError("The scheduler's address is empty. Write it as tcp://HOST:8786.")
    if progress:
        progress(0, total)
    outcomes = _outcomes(function, enumerate(items), total, workers, scheduler)
    try:
        for done, outcome in enumerate(outcomes, 1):
            yield outcome
            if progress:
                progress(done, total)
    finally:
        outcomes.close()


def _outcomes(
    function: Callable[[Item], Outcome],
    items: Iterator[tuple[int, Item]],
    left: int,
    workers: int | None,
    scheduler: str | None,
) -> Generator[tuple[int, Outcome], None, None]:
    if scheduler is not None and left:
        with _cluster(scheduler) as (executor, count):
            yield from _spread(function, items, executor, count)
        return
    count = workers or 1
    if count == 1 or left <= 1:
        spent = 0.0
        for done, (position, item) in enumerate(items, 1):
            start = time.perf_counter()
            outcome = function(item)
            spent += time.perf_counter() - start
            yield position, outcome
            left -= 1
            # The first items also pay for imports, so half a second is watched before judging.
            long = spent > 0.5 and left > 1 and spent / done * left > _WORTH_A_POOL
            if workers is None and long and (count := _cores()) > 1:
                break
        else:
            return
    with _pool(min(count, left)) as executor:
        yield from _spread(function, items, executor, count)


def _spread(
    function: Callable[[Item], Outcome],
    items: Iterator[tuple[int, Item]],
    executor: Executor,
    workers: int,
) -> Iterator[tuple[int, Outcome]]:
    """Keep two batches in hand for each worker. Quick items travel together."""
    running: set[Future[_Batch[Outcome]]] = set()
    size = 1
    while True:
        while len(running) < 2 * workers and (batch := list(islice(items, size))):
            # As bytes, because Dask would look through the items for tasks of its own.
            parcel = pickle.dumps((function, batch))
            running.add(executor.submit(_work, parcel, ENGINE_VERSION))
        if not running:
            return
        # Without a timeout, Windows would not deliver Ctrl-C until a batch ends.
        finished, running = wait(running, timeout=0.2, return_when=FIRST_COMPLETED)
        for future in finished:
            done = future.result()
            yield from done.outcomes
            if done.error is not None:
                raise done.error
            size = min(2 * size, 64) if done.seconds < _BATCH_SECONDS else max(size // 2, 1)


def _work(parcel: bytes, engine_version: int) -> _Batch[Outcome]:
    if engine_version != ENGINE_VERSION:
        message = "A worker has another version of damrisk. Install the same one on every machine."
        return _Batch([], DamriskError(message), 0.0)
    function, batch = pickle.loads(parcel)
    start = time.perf_counter()
    outcomes, failure = [], None
    try:
        for position, item in batch:
            outcomes.append((position, function(item)))
    except DamriskError as error:
        failure = error
    return _Batch(outcomes, failure, time.perf_counter() - start)


def _cores() -> int:
    import loky

    return min(int(loky.cpu_count()), MOST_WORKERS)


def _serve(parent: int) -> None:
    """Make this worker leave Ctrl-C to its parent, and end if the parent is killed."""
    import psutil

    gc.set_threshold(10_000, 20, 50)  # at Python's own rate, searching for cycles costs a fifth

    def watch() -> None:
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(1)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _pool(workers: int) -> Iterator[Executor]:
    import loky

    executor = loky.ProcessPoolExecutor(
        workers,
        initializer=_serve,
        initargs=(os.getpid(),),
        env={name: value for name, value in _ONE_THREAD.items() if name not in os.environ},
    )
    try:
        yield executor
    except BrokenExecutor as error:
        raise DamriskError(
            "A worker process ended unexpectedly, most often for lack of memory. "
            "Run again with fewer workers."
        ) from error
    except BaseException:
        executor.shutdown(kill_workers=True)
        raise
    finally:
        executor.shutdown()


@contextmanager
def _cluster(address: str) -> Iterator[tuple[Executor, int]]:
    """Dask gives a lost worker's tasks to the others."""
    try:
        from distributed import Client, KilledWorker
        from distributed.client import ClosedClientError
        from distributed.comm.addressing import normalize_address
    except ImportError:
        raise DamriskError('A scheduler needs Dask: pip install "damrisk[cluster]"') from None
    try:
        client: Any = Client(  # type: ignore[no-untyped-call]
            normalize_address(address), timeout=CONNECT_SECONDS, set_as_default=False
        )
    except (OSError, ValueError) as error:
        raise DamriskError(
            f"No Dask scheduler answers at {address}. Check that it is running, and that the "
            "address has the form tcp://HOST:8786."
        ) from error
    with client:
        try:
            client.wait_for_workers(1, timeout=CONNECT_SECONDS)
        except TimeoutError:
            raise DamriskError(f"The cluster at {address} has no workers. Start some.") from None
        try:
            yield client.get_executor(pure=False), sum(client.nthreads().values())
        except ModuleNotFoundError as error:
            raise DamriskError(
                f'A worker has no module "{error.name}". Install the same version of damrisk on '
                "every machine, and in the same way: all editable, or none."
            ) from error
        except (CancelledError, ClosedClientError, KilledWorker) as error:
            raise DamriskError(
                f"The cluster at {address} dropped the work: its scheduler stopped, or one task "
                "ended several workers. Check the cluster's logs and run again."
            ) from error
