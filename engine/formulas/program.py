"""Computes varying terms for many trials, in chunks small enough to stay in the CPU's cache."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.terms import Array, Percentile, Varying

CHUNK_NUMBERS = 80_000
"""The size aimed at for a chunk's arrays. Smaller ones lose time to Python, larger to memory."""
MOST_NUMBERS = 4_000_000
FEWEST_TRIALS = 32
_PROBE = 2
_WARM_UP = 4_000_000


@dataclass(frozen=True)
class _Call:
    term: Varying
    slots: tuple[tuple[int, int], ...]
    """For each varying argument: its position, and the call that computes it."""
    spent: tuple[int, ...]
    """The calls whose results nothing needs after this one."""
    scratch: int | None
    """An argument's position, if the result may be written over it."""


class Program:
    def __init__(self, outputs: Sequence[object], hidden_width: int = 1) -> None:
        """`hidden_width` is the most numbers that one trial needs inside any one call."""
        terms = in_order_of_use(outputs)
        slot = {id(term): position for position, term in enumerate(terms)}
        self._outputs = [(output, slot.get(id(output))) for output in outputs]
        self._hidden_width = hidden_width
        self.inputs = tuple(term.name for term in terms if isinstance(term, Percentile))
        uses = Counter(id(argument) for term in terms for argument in term.arguments)
        uses.update(id(output) for output in outputs)
        remaining = uses.copy()
        self._calls = []
        for term in terms:
            varying = [(i, a) for i, a in enumerate(term.arguments) if isinstance(a, Varying)]
            remaining.subtract(id(argument) for _, argument in varying)
            spent = {slot[id(argument)] for _, argument in varying if not remaining[id(argument)]}
            fresh = (i for i, a in varying if uses[id(a)] == 1 and _is_arithmetic(a))
            self._calls.append(
                _Call(
                    term,
                    tuple((i, slot[id(argument)]) for i, argument in varying),
                    tuple(spent),
                    next(fresh, None) if _is_arithmetic(term) else None,
                )
            )

    def chunks(
        self, count: int, percentiles: Mapping[str, Array]
    ) -> Iterator[tuple[slice, list[Any]]]:
        """The outputs for each run of trials in turn. The first, short run measures the arrays."""
        # Freeing one large block makes the C library keep its memory between chunks, where it would
        # otherwise hand each array back to the system and fault it in again.
        np.empty(_WARM_UP)
        sizes: list[int] = []
        trials = slice(0, min(count, _PROBE))
        yield trials, self.run(percentiles, trials, sizes)
        step = self._chunk_length([size // trials.stop for size in sizes])
        for start in range(trials.stop, count, step):
            trials = slice(start, min(count, start + step))
            yield trials, self.run(percentiles, trials)

    def few_chunks(
        self, count: int, percentiles: Mapping[str, Array]
    ) -> Iterator[tuple[slice, list[Any]]]:
        """As `chunks`, for a run too short to be worth measuring."""
        step = max(1, 4 * CHUNK_NUMBERS // self._hidden_width)
        for start in range(0, count, step):
            trials = slice(start, min(count, start + step))
            yield trials, self.run(percentiles, trials)

    def _chunk_length(self, widths: list[int]) -> int:
        # The typical width is that of the arrays in which most of the work is done.
        work = np.cumsum(ordered := sorted([1, *widths]))
        typical = ordered[int(np.searchsorted(work, work[-1] / 2))]
        fitting = max(CHUNK_NUMBERS // typical, FEWEST_TRIALS)
        return max(1, min(fitting, MOST_NUMBERS // max(ordered[-1], self._hidden_width)))

    def run(
        self, percentiles: Mapping[str, Array], trials: slice, sizes: list[int] | None = None
    ) -> list[Any]:
        results: list[Any] = [None] * len(self._calls)
        for position, call in enumerate(self._calls):
            term = call.term
            if isinstance(term, Percentile):
                results[position] = percentiles[term.name][np.newaxis, trials]
                continue
            arguments: list[Any] = list(term.arguments)
            for place, source in call.slots:
                arguments[place] = results[source]
            if call.scratch is not None and _fits(arguments, arguments[call.scratch]):
                result = term.function(*arguments, out=arguments[call.scratch])
            else:
                result = term.function(*arguments)
            results[position] = result
            if sizes is not None and isinstance(result, np.ndarray):
                sizes.append(result.size)
            for source in call.spent:
                results[source] = None
        return [output if slot is None else results[slot] for output, slot in self._outputs]


def _is_arithmetic(term: Varying) -> bool:
    """Whether it makes a new array of floats, element by element."""
    return term.function in (np.add, np.subtract, np.multiply, np.divide, np.exp)


def _fits(arguments: list[Any], result: Array) -> bool:
    """Whether an operation on these, of which `result` is one, gives an array of its shape."""
    first, last = arguments[0], arguments[-1]
    other = last if first is result else first
    return not isinstance(other, np.ndarray) or other.shape in (result.shape, (1, 1))


def in_order_of_use(outputs: Sequence[object]) -> list[Varying]:
    """Depth first, so that a result is used soon after it is made, while it is still in cache."""
    ordered: list[Varying] = []
    seen: set[int] = set()
    waiting = [(output, False) for output in reversed(outputs)]
    while waiting:
        term, ready = waiting.pop()
        if not isinstance(term, Varying):
            continue
        if ready:
            ordered.append(term)
        elif id(term) not in seen:
            seen.add(id(term))
            waiting.append((term, True))
            waiting.extend((argument, False) for argument in reversed(term.arguments))
    return ordered
