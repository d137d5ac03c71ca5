"""Names, lists and shares in words, so that every message and table treats them alike."""

import re
from collections.abc import Iterable, Sequence


def fold(text: str | None) -> str:
    """Text without its case and spacing, and so without tabs and line breaks.

    Stores keep folded keys, so a change here is a change of their format.
    """
    return " ".join((text or "").casefold().split())


def first_few(items: Sequence[str], most: int) -> str:
    """Such as `a, b and 3 more`."""
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more


def listed(items: Iterable[str], word: str = "and") -> str:
    """Such as `a, b and c`."""
    each = list(items)
    return f"{', '.join(each[:-1])} {word} {each[-1]}" if len(each) > 1 else "".join(each)


def quoted(noun: str, names: Iterable[str], most: int = 6) -> str:
    """Such as `tables "a", "b"`."""
    each = [f'"{name}"' for name in dict.fromkeys(names)]
    return f"{noun if len(each) == 1 else noun + 's'} {first_few(each, most)}"


def figure(value: float, digits: int) -> str:
    """To so many significant digits: 0, 2.3e-6, 0.025 or 1,200."""
    rounded = float(f"{value:.{digits}g}")
    if rounded and not 0.01 <= abs(rounded) < 1e12:
        mantissa, power = f"{rounded:.{digits - 1}e}".split("e")
        return f"{mantissa}e{int(power)}"
    return f"{rounded:,.0f}" if abs(rounded) >= 1000 else f"{rounded:g}"


def gist(sentence: str) -> str:
    """Without its figures, so that what differs only in them is said once."""
    return re.sub(r"[<>]?\d[\d.,e+-]*", "", sentence)


def percent(fraction: float) -> str:
    """Only none is 0%, and only all is 100%."""
    hundredths = 100 * fraction
    if 0 < hundredths < 0.1:
        return "<0.1%"
    # A running total may end a rounding error short of the whole.
    if 99.9 < hundredths < 100 - 1e-9:
        return ">99.9%"
    tenths = 0 < abs(hundredths) < 9.95 or 99 < hundredths <= 99.9
    return f"{hundredths:,.{int(tenths)}f}%"
