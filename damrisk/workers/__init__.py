"""Run one function over many items: in this process, on all cores, or on a Dask cluster."""

import pickle
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from dataclasses import dataclass
from itertools import islice
from typing import Generic, TypeVar

from damrisk.workers.cluster import dask_workers
from damrisk.workers.pool import local_workers
from engine.errors import DamriskError
from engine.results import ENGINE_VERSION

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")
Progress = Callable[[int, int], None]
"""Told how many items are finished, and how many there are."""

MOST_WORKERS = 60
"""Windows cannot wait on more processes at once."""
CONNECT_SECONDS = 10.0
"""How long a cluster may be without its scheduler, or without any worker."""

_WORTH_A_POOL = 3.0
"""Seconds of work left that repay starting workers."""
_BATCH_SECONDS = 0.1


class _WorkerMemoryError(MemoryError):
    """It was a worker that ran out, and not this process."""


@dataclass(frozen=True)
class _Batch(Generic[Outcome]):
    outcomes: list[tuple[int, Outcome]]
    error: Exception | None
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
        with dask_workers(scheduler, CONNECT_SECONDS) as (executor, count, check):
            try:
                yield from _spread(function, items, executor, count, check)
            except _WorkerMemoryError as error:
                raise DamriskError(
                    f"A worker of the cluster at {scheduler} ran out of memory. Give the workers "
                    "more, or ask for fewer trials."
                ) from error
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
    with local_workers(min(count, left)) as (executor, check):
        yield from _spread(function, items, executor, count, check)


def _spread(
    function: Callable[[Item], Outcome],
    items: Iterator[tuple[int, Item]],
    executor: Executor,
    workers: int,
    check: Callable[[], None],
) -> Iterator[tuple[int, Outcome]]:
    """Keep two batches in hand for each worker. Quick items travel together.

    `check` sees to it that the wait ends if the workers are lost.
    """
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
        if not finished:
            check()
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
    outcomes = []
    failure: Exception | None = None
    try:
        for position, item in batch:
            outcomes.append((position, function(item)))
    except DamriskError as error:
        failure = error
    except MemoryError as error:
        failure = _WorkerMemoryError(str(error))
    return _Batch(outcomes, failure, time.perf_counter() - start)


def _cores() -> int:
    import loky

    return min(int(loky.cpu_count()), MOST_WORKERS)
