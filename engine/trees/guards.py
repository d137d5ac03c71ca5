"""Keeps sampled values within their bounds, and counts how often that was needed."""

from dataclasses import dataclass

import numpy as np

from engine.errors import KeyPath
from engine.terms import Array, Span, Varying

ROUNDING = 1e-9
"""A value this little outside its bounds is put on them without a word."""


@dataclass(eq=False)
class Guard:
    path: KeyPath
    written: float | str
    bounds: Span
    raw: Varying
    remedy: str
    """What is done to a value outside the bounds, in words that follow "was"."""
    trials: int = 0
    """In how many trials it acted."""

    def __call__(self, values: Array) -> Array:
        least, greatest = values.min(), values.max()
        if not (np.isfinite(least) and np.isfinite(greatest)):
            raise NoNumberError(self, int(np.argmin(np.isfinite(values).all(axis=0))))
        low, high = self.bounds
        if low <= least and greatest <= high:
            return values
        outside = (values < low - ROUNDING) | (values > high + ROUNDING)
        self.trials += int(outside.any(axis=0).sum())
        return values.clip(low, high)


class NoNumberError(ArithmeticError):
    def __init__(self, guard: Guard, trial: int) -> None:
        super().__init__(guard.path)
        self.guard = guard
        self.trial = trial
        """Counted from the start of the chunk."""
