"""Long work on stored dams, spread over workers and kept in the store as it finishes."""

import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import TypeVar

from damrisk.one_dam.running import naming_the_dam
from damrisk.workers import Progress, in_parallel
from engine.errors import InputError, Problem
from engine.model.dam import Dam
from graphstore import Analysis, Store

Request = TypeVar("Request")

_SECONDS_BETWEEN_SAVES = 2.0
_HOW_TO_GO_ON = (
    "To go on, mend each dam named above and save or import it again, or choose other dams, as "
    "with --dam or --where. The work on those that finished is kept."
)


def compute(
    store: Store,
    analyse: Callable[[Dam, Request], Analysis],
    requests: Mapping[str, Request],
    take: Callable[[Analysis], None],
    *,
    workers: int | None,
    scheduler: str | None = None,
    progress: Progress | None,
) -> None:
    """Analyse each of these dams as its request says, and hand the outcome to `take`.

    What is finished before an error or Ctrl-C is kept. A dam with a problem does not stop the
    others: all problems are raised at the end.
    """
    jobs = ((saved.dam, requests[saved.dam.id]) for saved in store.load_many(list(requests)))
    attempt = partial(_attempt, analyse)
    outcomes = in_parallel(
        attempt, jobs, len(requests), workers=workers, scheduler=scheduler, progress=progress
    )
    unsaved: list[Analysis] = []
    problems: dict[int, tuple[Problem, ...]] = {}
    saved_at = time.monotonic()
    try:
        with closing(outcomes):
            for position, outcome in outcomes:
                if isinstance(outcome, InputError):
                    problems[position] = outcome.problems
                    continue
                unsaved.append(outcome)
                take(outcome)
                if time.monotonic() - saved_at > _SECONDS_BETWEEN_SAVES:
                    store.keep_analyses(unsaved)
                    unsaved, saved_at = [], time.monotonic()
    finally:
        store.keep_analyses(unsaved)
    if problems:
        found = (problem for position in sorted(problems) for problem in problems[position])
        raise advised(found, _HOW_TO_GO_ON)


def advised(problems: Iterable[Problem], advice: str) -> InputError:
    """With a closing line that is not counted as one more problem."""
    *others, last = problems
    return InputError((*others, replace(last, message=f"{last.message}\n{advice}")))


def _attempt(
    analyse: Callable[[Dam, Request], Analysis], job: tuple[Dam, Request]
) -> Analysis | InputError:
    try:
        with naming_the_dam(job[0]):
            return analyse(*job)
    except InputError as error:
        return error
