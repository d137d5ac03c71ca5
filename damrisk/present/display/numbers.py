"""Numbers as people read them: two or three significant figures, and never a false zero."""

import functools
import math
from collections.abc import Callable

from engine.wording import percent

MISSING = "\u2013"
"""Stands for a figure that is unknown or undefined, which is not the same as 0."""
AT_LEAST, AT_MOST = "\u2265 ", "\u2264 "
ROUGHLY = "\u2248 "

_MAGNITUDES = ((1e12, "T"), (1e9, "B"), (1e6, "M"), (1e3, "k"))


class AtLeast(float):
    """A figure that lacks some of its parts, and is shown as a lower bound."""


class AtMost(float):
    """A figure that is shown as an upper bound, as a cost per life is if some lives are unknown."""


class Roughly(float):
    """A figure that comes from a category."""


Marked = AtLeast | AtMost | Roughly
BOUND_MARKS: dict[type, str] = {AtLeast: AT_LEAST, AtMost: AT_MOST, Roughly: ROUGHLY}


def _or_missing(show: Callable[[float], str]) -> Callable[[float | None], str]:
    @functools.wraps(show)
    def show_any(value: float | None) -> str:
        if value is None or math.isnan(value):
            return MISSING
        if math.isinf(value):
            return "\u221e" if value > 0 else "-\u221e"
        text = show(value + 0.0)  # no negative zero
        return BOUND_MARKS.get(type(value), "") + text

    return show_any


@_or_missing
def rate(value: float) -> str:
    """A figure that spans decades, such as AFP or ALL: 2.3e-6, 1.0e-1, 2.5."""
    if value == 0 or abs(_rounded(value, 2)) >= 1:
        return number(value)
    return _scientific(value)


@_or_missing
def number(value: float) -> str:
    """Any plain figure: 2.3e-6, 0.025, 12.5, 1,230."""
    short = _rounded(value, 3)
    if short and not 0.01 <= abs(short) < 1e9:
        return _scientific(value)
    return f"{short:,.0f}" if abs(short) >= 1000 else f"{short:g}"


@_or_missing
def probability(value: float) -> str:
    """Like `number`, but what is short of certain is never shown as 1."""
    if 0.999 < value < 1:
        return f"{value:.6g}" if value < 0.999999 else ">0.999999"
    return number(value)


@_or_missing
def money(value: float) -> str:
    """$950, $12.5k, -$2.5M."""
    sign, size = "-" if value < 0 else "", _rounded(abs(value), 3)
    unit, suffix = next((pair for pair in _MAGNITUDES if size >= pair[0]), (1, ""))
    return f"{sign}${size:.2f}" if 0.01 <= size < 10 else f"{sign}${number(size / unit)}{suffix}"


share = _or_missing(percent)


@_or_missing
def exact(value: float) -> str:
    """A count, or a value that rounding would spoil, such as an elevation: 1,234.5."""
    return _scientific(value) if 0 < abs(value) < 1e-3 else f"{value:,.10g}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def as_written(value: float | str) -> str:
    """An input, with all its digits: a number such as 1.234e-5, or a formula."""
    return value if isinstance(value, str) else f"{value:.15g}".replace("e-0", "e-")


def _rounded(value: float, figures: int) -> float:
    return float(f"{value:.{figures}g}")


def _scientific(value: float) -> str:
    digits, exponent = f"{value:.1e}".split("e")
    return f"{digits}e{int(exponent)}"
