"""Analyses of stored dams: read from the store where they are kept, else computed and kept."""

import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from functools import cache
from itertools import islice
from typing import Any, ClassVar, Generic, Protocol, TypeVar, cast

from pydantic import TypeAdapter

from damrisk.one_dam.reading import naming_the_dam
from damrisk.workers import in_parallel
from engine.errors import DamriskError, InputError, Problem
from engine.model.dam import Dam
from graphstore import Analysis, DamRow, Store

Answer = TypeVar("Answer")

_DAMS_A_READ = 50
_SECONDS_BETWEEN_SAVES = 2.0
_SECONDS_AFTER_CTRL_C = 0.75
_HOW_TO_GO_ON = (
    "To go on, mend each dam named above and save or import it again, or choose other dams, as "
    "with --dam or --where. The work on those that finished is kept."
)


class Workplace(Protocol):
    """Where analyses are kept, and how they are run: a portfolio's `Connection`."""

    store: Store
    workers: int | None

    def reporter(self, task: str) -> Callable[[int, int], None] | None: ...


@dataclass(frozen=True)
class Job(ABC, Generic[Answer]):
    """An analysis of one dam. Each kind is a subclass, whose fields travel to a worker process."""

    kind: ClassVar[str]
    """Its name in the store."""
    task: ClassVar[str]
    """Its name for `progress`."""
    record: ClassVar[type]
    """What is kept, as JSON."""

    row: DamRow

    @abstractmethod
    def key(self) -> str:
        """All that the answer depends on, beside the dam's model and the engine's version."""

    @abstractmethod
    def compute(self, dam: Dam) -> Answer: ...

    def possible_keys(self) -> Sequence[str]:
        """For a kind whose answer may prove to depend on less than `key` holds."""
        return [self.key()]

    def key_for(self, answer: Answer) -> str:
        """Which of the `possible_keys` to keep this answer under."""
        return self.key()

    def written(self, answer: Answer) -> str:
        return as_json(self.record).dump_json(answer).decode()

    def read(self, payload: str) -> Answer:
        return cast(Answer, as_json(self.record).validate_json(payload))


@cache
def as_json(record: type) -> TypeAdapter[Any]:
    return TypeAdapter(record)


def answers(workplace: Workplace, jobs: Sequence[Job[Answer]]) -> list[Answer]:
    """The answer to each of these jobs, which are of one kind and for different dams."""
    found: dict[str, Answer] = {}
    gather(workplace, jobs, found.__setitem__)
    return [found[job.row.id] for job in jobs]


def answers_or_faults(
    workplace: Workplace, jobs: Sequence[Job[Answer]]
) -> tuple[dict[str, Answer], dict[str, InputError]]:
    """By dam, in the order of the jobs. A dam with a problem is no error here."""
    found: dict[str, Answer] = {}
    _, faults = _gathered(workplace, jobs, found.__setitem__, None)
    return {job.row.id: found[job.row.id] for job in jobs if job.row.id in found}, faults


def gather(
    workplace: Workplace,
    jobs: Sequence[Job[Answer]],
    take: Callable[[str, Answer], None],
    scheduler: str | None = None,
) -> int:
    """Hand each dam's id and answer to `take` as they come. Returns how many were computed.

    A dam with a problem does not stop the others: all problems are raised at the end.
    """
    computed, faults = _gathered(workplace, jobs, take, scheduler)
    if faults:
        raise advised((each for error in faults.values() for each in error.problems), _HOW_TO_GO_ON)
    return computed


def _gathered(
    workplace: Workplace,
    jobs: Sequence[Job[Answer]],
    take: Callable[[str, Answer], None],
    scheduler: str | None,
) -> tuple[int, dict[str, InputError]]:
    faults: dict[str, InputError] = {}
    missing = {job.row.id: job for job in jobs}
    for kept in _kept(workplace.store, jobs):
        if job := missing.pop(kept.dam, None):
            take(kept.dam, job.read(kept.payload))
    if jobs:
        with closing(_computed(workplace, missing, jobs[0].task, scheduler)) as finished:
            for dam, new in finished:
                if isinstance(new, InputError):
                    faults[dam] = new
                else:
                    take(dam, missing[dam].read(new.payload))
    return len(missing), {dam: faults[dam] for dam in missing if dam in faults}


def _kept(store: Store, jobs: Sequence[Job[Answer]]) -> Iterator[Analysis]:
    rest = iter(jobs)
    while batch := list(islice(rest, _DAMS_A_READ)):
        wanted = [(job.row.id, key) for job in batch for key in job.possible_keys()]
        yield from store.analyses(batch[0].kind, wanted)


def _computed(
    workplace: Workplace, jobs: Mapping[str, Job[Answer]], task: str, scheduler: str | None
) -> Generator[tuple[str, Analysis | InputError], None, None]:
    """Each dam's id and outcome. What is finished before an error or Ctrl-C is kept."""
    store = workplace.store
    outcomes = in_parallel(
        _attempt,
        ((saved.dam, jobs[saved.dam.id]) for saved in store.load_many(list(jobs))),
        len(jobs),
        workers=workplace.workers,
        scheduler=scheduler,
        progress=workplace.reporter(task),
    )
    unsaved: list[Analysis] = []
    saved_at = time.monotonic()
    try:
        with closing(outcomes):
            for _, (dam, outcome) in outcomes:
                if isinstance(outcome, Analysis):
                    unsaved.append(outcome)
                yield dam, outcome
                if time.monotonic() - saved_at > _SECONDS_BETWEEN_SAVES:
                    store.keep_analyses(unsaved)
                    unsaved, saved_at = [], time.monotonic()
    except (KeyboardInterrupt, GeneratorExit):
        _keep_in_haste(store, unsaved)
        unsaved = []
        raise
    finally:
        store.keep_analyses(unsaved)


def _keep_in_haste(store: Store, finished: list[Analysis]) -> None:
    """After Ctrl-C, nobody wants to wait for another writer's lock."""

    def keep() -> None:
        with suppress(DamriskError):
            store.keep_analyses(finished)

    keeping = threading.Thread(target=keep, daemon=True)
    keeping.start()
    keeping.join(_SECONDS_AFTER_CTRL_C)


def _attempt(work: tuple[Dam, Job[Any]]) -> tuple[str, Analysis | InputError]:
    dam, job = work
    try:
        with naming_the_dam(dam):
            answer = job.compute(dam)
    except InputError as error:
        return dam.id, error
    key, payload = job.key_for(answer), job.written(answer)
    return dam.id, Analysis(dam.id, dam.fingerprint(), job.kind, key, payload)


def advised(problems: Iterable[Problem], advice: str) -> InputError:
    """With a closing line that is not counted as one more problem."""
    *others, last = problems
    return InputError((*others, replace(last, message=f"{last.message}\n{advice}")))
