"""A best estimate with its low and high values, as a distribution whose mean is that estimate.

A point estimate takes every input at its mean. So the number that an engineer typed comes back
only if it is the mean: as the mode of a PERT, 1E-5 between 1E-6 and 1E-4 would become 2.35E-5.
"""

import math
import re
from dataclasses import dataclass

from engine.model.syntax import DISTRIBUTIONS
from loaders.tables.columns import Columns
from loaders.tables.grid import text
from loaders.tables.numbers import Range

ROUNDING = 1.5
"""How far a product may be from itself rounded to one figure."""
_DISTRIBUTION = re.compile(rf"(?:{'|'.join(DISTRIBUTIONS)}) ?\(.*\)", re.IGNORECASE)


def middle(low: float, high: float) -> float:
    """The geometric mean, as suits orders of magnitude; the midpoint of a range from 0."""
    return math.sqrt(low) * math.sqrt(high) if 0 < low < high else low / 2 + high / 2


@dataclass(frozen=True)
class Span(Range):
    """Of two categories, where its `middle` would not lie between theirs."""

    best: float


def best_of(ends: Range) -> float:
    return ends.best if isinstance(ends, Span) else middle(ends.low, ends.high)


def with_mean(mean: float, low: float, high: float) -> float | str:
    """A distribution with this mean that stays between `low` and `high`: a PERT, if one can."""
    if mean in (low, high):
        return mean
    mode = (6 * mean - low - high) / 4
    if mode > high:
        return _formula("pert", 6 * mean - 5 * high, high, high)
    if mode >= low:
        return _formula("pert", low, mode, high)
    return _formula("bounded_mean", low, mean, high)


def _formula(family: str, *arguments: float) -> str:
    return f"{family}({', '.join(f'{argument:.15g}' for argument in arguments)})"


def is_given(table: Columns, row: int, name: str) -> bool:
    return not all(table.blank(row, column) for column in (name, f"{name}_low", f"{name}_high"))


def best_estimate(table: Columns, row: int, name: str) -> float | None:
    """For a check, so nothing is reported. None if it cannot be told at a glance."""
    value = table.glance(row, name)
    if value is None and f"{name}_low" in table.index:
        low, high = table.glance(row, f"{name}_low"), table.glance(row, f"{name}_high")
        value = Range(low, high) if isinstance(low, float) and isinstance(high, float) else None
    return best_of(value) if isinstance(value, Range) else value


def read_estimate(table: Columns, row: int, name: str) -> float | str | None:
    """The value in a column and in its low and high columns. None if blank, or reported."""
    ends = [end for end in (f"{name}_low", f"{name}_high") if not table.blank(row, end)]
    cell = table.cell(row, name)
    typed: float | Range | str | None = None
    if isinstance(cell, str) and "(" in cell and _DISTRIBUTION.fullmatch(text(cell)):
        typed = text(cell)
        if table.notations[name].power:
            table.problem(row, name, "A distribution needs a header with no unit such as % or $M.")
    elif not table.blank(row, name) and (typed := table.number_or_range(row, name)) is None:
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
    if isinstance(ends, Span):
        how = f"{ends.best:.3g}, which lies between its two categories"
    table.log.note(f"a range of {name} is read as {how}; trials vary about that.", row)
    return with_mean(best_of(ends), ends.low, ends.high)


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
    value = with_mean(best, low, high)
    if isinstance(value, str):
        table.log.note(
            "a best estimate is taken as the mean; low and high set the spread of trials."
        )
    elif low < high:
        table.log.note(
            f"the best {name} equals its low or its high value, so trials do not vary it.", row
        )
    return value
