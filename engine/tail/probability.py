"""A tail's annual probability, as people type it."""

import re
from numbers import Real

from engine.errors import DamriskError

_NUMBER = r"[\d.,]+(?:e[-+]?\d+)?"
_TYPED = re.compile(rf"(?:(?P<one_in>1 ?(?:/|in) ?))?(?P<number>{_NUMBER}) ?(?P<percent>%)?")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(,\d{3})+")


def tail_probability(given: float | str) -> float:
    """From a number, or from text such as "0.01", "1e-4", "1%" or "1/1000"."""
    aep = _read(given)
    if aep is not None and 0 < aep < 1:
        return aep
    hint = ""
    if aep is not None and 1 < aep < float("inf") and not str(given).strip().endswith("%"):
        hint = f" For the 1-in-{aep:,.10g} year, give 1/{aep:.10g}."
        if 50 < aep < 100:
            hint += f" For a confidence of {aep:g}%, give {100 - aep:g}%."
    raise DamriskError(
        "The tail is an annual probability over 0 and under 1, such as 0.01, 1% or 1/100, "
        f'and not "{given!s:.40}".{hint}'
    )


def _read(given: object) -> float | None:
    if isinstance(given, Real):
        return float(given)
    typed = _TYPED.fullmatch(" ".join(str(given).lower().split()))
    if not typed or (typed["one_in"] and typed["percent"]):
        return None
    text = typed["number"]
    try:
        number = float(text.replace(",", "" if _THOUSANDS.fullmatch(text) else "."))
        return 1 / number if typed["one_in"] else number / 100 if typed["percent"] else number
    except (ValueError, ZeroDivisionError):
        return None
