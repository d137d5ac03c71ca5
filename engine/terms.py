"""Terms: arrays whose last two axes are pathways and trials.

An axis of length 1 stands for "the same for all". A term that is the same in every trial is a plain
array, computed at once. One that is not is `Varying`: a note of how to compute it, which a
`Program` follows for one chunk of trials at a time. So one evaluator serves point estimates and
Monte Carlo runs, and whatever does not depend on the trial is computed only once.
"""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from numpy.typing import NDArray

T = TypeVar("T")
Array = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
Span = tuple[float, float]


class Varying(NDArrayOperatorsMixin):
    """A call that waits for the trials. Arithmetic on it gives another."""

    def __init__(self, function: Callable[..., Any], arguments: tuple[object, ...]) -> None:
        self.function = function
        self.arguments = arguments
        self.span: Span | None = None
        """Where known: it is a number within these bounds in every trial, and needs no check."""

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        return NotImplemented if options or method != "__call__" else Varying(ufunc, inputs)


class Percentile(Varying):
    """The percentile, between 0 and 1, that each trial draws for one uncertain input."""

    def __init__(self, name: str) -> None:
        super().__init__(np.asarray, ())
        self.name = name


Term = Array | Varying


def lift(function: Callable[..., T], *arguments: object) -> T | Varying:
    """Call a function of arrays: now if all are known, else for each chunk of trials."""
    for argument in arguments:
        if isinstance(argument, Varying):
            return Varying(function, arguments)
    return function(*arguments)


def known(term: T | Varying) -> T:
    """The value of a term in a point estimate, where nothing varies."""
    if isinstance(term, Varying):
        raise TypeError("This term varies from trial to trial.")
    return term


def constant(number: float) -> Array:
    return np.array([[number]])


def span(term: Term) -> Span | None:
    if isinstance(term, Varying):
        return term.span
    return (float(term.min()), float(term.max())) if np.isfinite(term).all() else None


def within(term: Term, bounds: Span | None) -> Term:
    """Note the bounds of a term that was just made."""
    if isinstance(term, Varying):
        term.span = bounds
    return term


def take(term: Term, rows: Indices | None) -> Term:
    """The term at these rows; None stands for all of them, in order."""
    if rows is None:
        return term
    if isinstance(term, Varying):
        return within(Varying(_take, (term, rows)), term.span)
    return _take(term, rows)


def _take(values: Array, rows: Indices) -> Array:
    return values if values.shape[-2] == 1 else values.take(rows, axis=-2)


def stack(terms: Sequence[Term]) -> Term:
    """The terms along a new first axis."""
    return lift(_stack, *terms)


def _stack(*arrays: Array) -> Array:
    if len(arrays) == 1:
        return arrays[0][np.newaxis]
    shapes = {array.shape for array in arrays}
    shape = shapes.pop() if len(shapes) == 1 else np.broadcast_shapes(*shapes)
    stacked = np.empty((len(arrays), *shape))
    for position, array in enumerate(arrays):
        stacked[position] = array
    return stacked


def join(terms: Sequence[Term], counts: Sequence[int]) -> Term:
    """The rows of each term in turn, given how many rows each stands for."""
    return terms[0] if len(terms) == 1 else lift(_join, counts, *terms)


def _join(counts: Sequence[int], *arrays: Array) -> Array:
    leading = np.broadcast_shapes(*{array.shape[:-2] for array in arrays})
    joined = np.empty((*leading, sum(counts), max(array.shape[-1] for array in arrays)))
    start = 0
    for count, array in zip(counts, arrays, strict=True):
        joined[..., start : start + count, :] = array
        start += count
    return joined
