"""Decimal marks: whether `1,200` is twelve hundred or one and a fifth."""

import re
from collections import Counter
from collections.abc import Iterable
from enum import Enum

from loaders.tables.grid import Cell, CellError

DIGITS = r"(?:\d[\d.,]*\d|[.,]?\d+|\d)"
_TOKEN = re.compile(rf"(?P<whole>(?:\bin|/|:) ?)?(?P<dollar>\$ ?)?(?P<digits>{DIGITS})(?P<e>e)?")
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_SLIP = re.compile(r"[1-9]\d*,\d{2,}")
_WELL_FORMED = {
    ".": re.compile(r"(?:[1-9]\d{0,2}(?:,\d{2,3})*,\d{3}|\d*)(?:\.\d+)?"),
    ",": re.compile(r"(?:[1-9]\d{0,2}(?:\.\d{3})+|\d*)(?:,\d+)?"),
}
_OTHER = {".": ",", ",": "."}


class Mark(Enum):
    """A sheet's decimal mark."""

    POINT = "."
    COMMA = ","
    LIKELY_POINT = "likely point"
    UNKNOWN = "unknown"
    MIXED = "mixed"
    """Points, and so few commas that `1,20` may be a slip for `1,200`."""


def decimal_mark(cells: Iterable[Cell], separator: str | None) -> Mark:
    """The mark that these numeric cells show. Failing that, the one that suits the separator."""
    shown = Counter(
        _shown(token)
        for cell in set(cells)
        if isinstance(cell, str) and ("." in cell or "," in cell) and "(" not in cell[1:]
        for token in _TOKEN.finditer(cell[:100].lower())
    )
    if shown["."] and shown[","]:
        return Mark.MIXED if shown[","] < 3 else Mark.UNKNOWN
    if shown["."] or shown[","]:
        return Mark.POINT if shown["."] else Mark.COMMA
    return {";": Mark.UNKNOWN, "\t": Mark.LIKELY_POINT}.get(separator or "", Mark.POINT)


def plain_digits(digits: str, mark: Mark, *, known: str | None = None) -> str | None:
    """The digits with a decimal point and no grouping, or None if they are not a number.

    `known` is "whole" or "decimal" where the context settles a form such as `1,200`.
    """
    if digits.isdecimal():
        return digits
    own = _own_mark(digits)
    if own is None:
        own = _settled(digits, mark, known)
    elif mark is Mark.MIXED and known is None and _SLIP.fullmatch(digits):
        raise CellError(
            "has a decimal comma, but other numbers in the sheet have a decimal point. "
            "Use one mark throughout."
        )
    if not _WELL_FORMED[own].fullmatch(digits):
        return None
    return digits.replace(_OTHER[own], "").replace(",", ".")


def _own_mark(digits: str) -> str | None:
    """The decimal mark that digits with a point or a comma imply, if they imply one."""
    if _EITHER.fullmatch(digits):
        return None
    last = "." if digits.rfind(".") > digits.rfind(",") else ","
    return last if digits.count(last) == 1 else _OTHER[last]


def _settled(digits: str, mark: Mark, known: str | None) -> str:
    sign = digits[-4]
    if known:
        return sign if known == "decimal" else _OTHER[sign]
    if mark in (Mark.POINT, Mark.COMMA):
        return str(mark.value)
    if mark is Mark.LIKELY_POINT and sign == ".":
        return "."
    whole, fraction = digits.replace(sign, ""), f"{digits}0"
    raise CellError(
        f"could be {whole} or {float(digits.replace(',', '.')):g}, and the other numbers in the "
        f"sheet do not settle it. Write {whole} or {fraction}."
    )


def _shown(token: re.Match[str]) -> str | None:
    digits = token["digits"]
    if digits.isdecimal():
        return None
    if own := _own_mark(digits):
        return own if _WELL_FORMED[own].fullmatch(digits) else None
    sign = digits[-4]
    if token["e"]:
        return sign
    if token["whole"]:
        return _OTHER[sign]
    return "." if token["dollar"] and sign == "," else None
