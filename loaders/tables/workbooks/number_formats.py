"""What a number format adds to a number's meaning: a date, a unit, or the zeros of an id."""

import re
from collections.abc import Callable
from datetime import date, timedelta
from decimal import Decimal
from functools import lru_cache, partial

from loaders.tables.grid import Cell, Percent, Whole, as_shown

Shown = Callable[[float], Cell]

EPOCH, MAC_EPOCH = date(1899, 12, 30), date(1904, 1, 1)
BUILT_IN = {
    9: "0%",
    10: "0.00%",
    17: "mmm-yy",
    **dict.fromkeys((14, 15, 16, 22, *range(27, 37), *range(50, 59)), "yyyy-mm-dd"),
    **dict.fromkeys((18, 19, 20, 21, 45, 46, 47), "h:mm"),
}
"""Those of Excel's own formats that change a meaning, by their number."""

_TOKEN = re.compile(
    r'"(?P<quoted>[^"]*)"|\\(?P<escaped>.)|\[[^\]]*\]|[_*].|(?P<code>general|.)', re.I
)
_AS_TYPED = "$€£ ()<>~:kKB"
"""These are shown as they stand, even without quotation marks."""
# A small m may be meters, so it is not among them.
_POWERS = {"%": -2, "k": 3, "K": 3, "M": 6, "MM": 6, "B": 9, "bn": 9}
_POWERS |= {"thousand": 3, "million": 6, "mil": 6, "billion": 9}
_EXPONENT = re.compile(r"(?:e|[x\xd7*]10\^?)([-+]?\d\d?)", re.IGNORECASE)
_ONLY_MONEY = re.compile(r"[-+( ]*(?:[A-Z]{0,2}\$|€|£|USD|EUR|GBP|AUD|CAD|NZD|CHF)?[-( ]*")


@lru_cache(maxsize=1024)
def shown_by(code: str, epoch: date = EPOCH) -> Shown | None:
    """How to read a number in this format. None if it means just what it is."""
    before, digits, after = _parts(code[:255])
    if re.search("[dy]|mmm", digits, re.IGNORECASE):
        return partial(_date, epoch, digits.lower())
    if re.search("[hs]|mm", digits, re.IGNORECASE):
        return _time
    if "%" in digits:
        return Percent
    if re.search(r"[0#?],+(?![,0#?])", digits):  # shown in thousands or millions
        return Whole
    return between(before, len(digits) if re.fullmatch("00+", digits) else 0, after)


def between(before: str, width: int, after: str) -> Shown | None:
    """For a number that is shown between two texts, with zeros up to `width` digits."""
    unit = after.replace(" ", "").removesuffix("$")
    exponent = _EXPONENT.fullmatch(unit)
    if power := int(exponent[1]) if exponent else _POWERS.get(unit, _POWERS.get(unit.lower())):
        return partial(_scaled, power)
    before = "" if _ONLY_MONEY.fullmatch(before) else before
    return partial(_text, before, width) if before or width else None


def _parts(code: str) -> tuple[str, str, str]:
    """The text before the digits, their code, and the text after: all for a positive number."""
    before, digits, after = "", "", ""
    for token in _TOKEN.finditer(code):
        if token["code"] == ";":
            break
        if token["code"] and token["code"] not in _AS_TYPED:
            digits, after = digits + token["code"], ""
        else:
            text = token["quoted"] or token["escaped"] or token["code"] or ""
            before, after = (before, after + text) if digits else (before + text, after)
    return before, digits, after


def _date(epoch: date, code: str, days: float) -> Cell:
    if not 0 <= days < 2e6:
        return "#####"
    day = epoch + timedelta(int(days))
    return day if "d" in code else as_shown(day, shows_month="m" in code)


def _time(days: float) -> Cell:
    """Excel makes a time of `1:10`. With its seconds, it cannot pass for a number."""
    minutes, seconds = divmod(round(days * 86400), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"


def _scaled(power: int, number: float) -> Cell:
    value = Decimal(repr(number)).scaleb(power)
    return Percent(value) if power == -2 else Whole(value)


def _text(before: str, width: int, number: float) -> Cell:
    """Such as `00123`, `PFM-4`, `1 in 10000` or `<1e-06`."""
    if number.is_integer():
        return f"{before}{number:0{width}.0f}"
    return f"{before}{number:.15g}" if before else number
