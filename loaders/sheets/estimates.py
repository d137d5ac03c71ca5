"""A best estimate with its low and high values, as a distribution whose mean is that estimate.

A point estimate takes every input at its mean. So the number that an engineer typed comes back
only if it is the mean: as the mode of a PERT, 1E-5 between 1E-6 and 1E-4 would become 2.35E-5.
"""

import math
import re
from statistics import NormalDist

import numpy as np

from engine.formulas.distributions import capped_lognormal_mean
from engine.model.syntax import DISTRIBUTIONS
from loaders.tables.columns import Columns
from loaders.tables.grid import CellError, text
from loaders.tables.numbers import Range

_Z95 = 1.6448536269514722
_CHANCES = ("afp", "srp")
_DISTRIBUTION = re.compile(rf"(?:{'|'.join(DISTRIBUTIONS)}) ?\(.*\)", re.IGNORECASE)


def middle(low: float, high: float) -> float:
    """The geometric mean, as suits orders of magnitude; the midpoint of a range from 0."""
    return math.sqrt(low) * math.sqrt(high) if 0 < low < high else low / 2 + high / 2


def with_mean(mean: float, low: float, high: float, *, probability: bool = False) -> float | str:
    """A PERT between `low` and `high` if one has this mean, or else the nearest thing to it."""
    if mean in (0, high):
        return mean
    mode = (6 * mean - low - high) / 4
    if mode > high:
        return _formula("pert", 6 * mean - 5 * high, high, high)
    if mode >= low:
        return _formula("pert", low, mode, high)
    # Too skewed for a PERT. The 95th percentile is as many times the 5th as high is low.
    error_factor = math.sqrt(high / low) if low else high / mean
    spread = min(math.log(error_factor) / _Z95, 25)
    if probability:
        spread = min(spread, -1.5 * NormalDist().inv_cdf(mean / 2))  # or no mean under 1 would do
    variation = math.sqrt(math.expm1(spread**2))
    mean = _before_the_cap(mean, variation) if probability else mean
    return _formula("lognormal", mean, mean * variation)


def _before_the_cap(mean: float, variation: float) -> float:
    """The mean of a lognormal that has this `mean` once it is capped at 1, as a probability is."""
    if capped_lognormal_mean(np.array([mean]), np.array([mean * variation]))[0] == mean:
        return mean
    low, high = mean, 1.0
    while high - low > 1e-14 * low:
        tried = np.geomspace(low, high, 33)
        enough = int((capped_lognormal_mean(tried, tried * variation) >= mean).argmax())
        low, high = float(tried[max(enough - 1, 0)]), float(tried[enough])
    return high


def _formula(family: str, *arguments: float) -> str:
    return f"{family}({', '.join(f'{argument:.15g}' for argument in arguments)})"


def is_given(table: Columns, row: int, name: str) -> bool:
    return not all(table.blank(row, column) for column in (name, f"{name}_low", f"{name}_high"))


def read_estimate(table: Columns, row: int, name: str) -> float | str | None:
    """The value in a column and in its low and high columns. None if blank, or reported."""
    ends = [end for end in (f"{name}_low", f"{name}_high") if not table.blank(row, end)]
    cell = table.cell(row, name)
    typed: float | Range | str | None = None
    if isinstance(cell, str) and "(" in cell and _DISTRIBUTION.fullmatch(text(cell)):
        typed = text(cell)
        if table.notations[name].power:
            table.problem(row, name, "A distribution needs a header with no unit such as % or $M.")
    elif name in table.index:
        try:
            typed = table.notations[name].number_or_range(cell)
        except CellError as error:
            table.problem(row, name, str(error))
            return None
    if not ends:
        return _range(table, row, name, typed) if isinstance(typed, Range) else typed
    if isinstance(typed, Range | str):
        table.problem(row, name, "There are low and high values too. Write one number here.")
        return None
    return _bounded(table, row, name, typed, ends)


def _range(table: Columns, row: int, name: str, ends: Range) -> float | str:
    how = (
        "its geometric mean (1E-5 to 1E-4 is 3.16E-5; 10 to 100 is 31.6)"
        if ends.low
        else "its midpoint, since it starts at 0"
    )
    table.log.note(f"a range of {name} is read as {how}; trials vary about that.", row)
    return with_mean(middle(ends.low, ends.high), ends.low, ends.high, probability=name in _CHANCES)


def _bounded(
    table: Columns, row: int, name: str, best: float | None, ends: list[str]
) -> float | str | None:
    if len(ends) == 1:
        message = f"Only one of the low and high {name} is given. Give both, or neither."
        table.problem(row, ends[0], message)
        return None
    low, high = (table.number(row, end) for end in ends)
    if low is None or high is None:
        return None
    if not low <= (low if best is None else best) <= high:
        values = ", ".join(f"{value:g}" for value in (low, best, high) if value is not None)
        message = f"The values of {name} must rise from low to high, but they are {values}."
        table.problem(row, ends[0], message)
        return None
    if best is None:
        return _range(table, row, name, Range(low, high))
    value = with_mean(best, low, high, probability=name in _CHANCES)
    if isinstance(value, str):
        table.log.note(
            "a best estimate is taken as the mean; low and high set the spread of trials."
        )
    elif low < high:
        table.log.note(
            f"the best {name} is 0 or equals its high value, so trials do not vary it.", row
        )
    return value
