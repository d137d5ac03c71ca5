"""Numbers, probabilities, money and ranges, as people type them."""

import math
import re
import unicodedata
from dataclasses import dataclass
from datetime import date
from typing import Literal

from loaders.tables.decimal_marks import DIGITS, Mark, plain_digits
from loaders.tables.grid import NOT_CALCULATED, Cell, CellError, Whole, quoted, text
from loaders.tables.marks import has_raised_digits, is_power_or_footnote, without_footnotes

Quantity = Literal["number", "probability", "amount", "money", "years"]
"""An amount is a number that is not negative. Years are one too, and may say `100-yr`."""

POWERS = {
    **dict.fromkeys(("%", "percent", "pct"), -2),
    **dict.fromkeys(("k", "thousand", "thousands"), 3),
    **dict.fromkeys(("m", "mm", "mn", "mil", "mio", "million", "millions"), 6),
    **dict.fromkeys(("b", "bn", "billion", "billions"), 9),
}
CURRENCY = r"(?:(?:us|au|nz|ca|a|c)?\$|€|£|usd|eur|gbp|aud|cad|nzd|chf)"
_BLANKS = {"", "-", "--", "---", "n/a", "na", "n.a.", "tbd", "null", "nan", "unknown", "?"}
_HOW = {
    "number": "a number. Write it as 1200 or 1.2E3.",
    "amount": "a number of 0 or more. Write it as 1200 or 1.2E3.",
    "years": "a number of years. Write it as 500.",
    "probability": "a probability. Write 0.05, 5%, 5E-2 or 1 in 20.",
    "money": "an amount of money, 0 or more. Write 2500000 or $2.5M.",
}
_DASHES = str.maketrans(
    dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-") | {"\u2044": "/"}
)
_LETTERED_NOTE = re.compile(r"(?<=\d) ?\([a-f]\)$")
"""A footnote after a number. After a name, it could be part of the name."""
_GROUPED = re.compile(r"(?<![\d.,])[1-9]\d{0,2}(?:[ '\u2019]\d{3})+(?!\d)")
_NUMBER = re.compile(
    rf"""(?P<sign>[-+]?)\ ?(?P<before>{CURRENCY})?\ ?
    (?:10\^\(?(?P<alone>[-+]?\d+)\)?
      |(?P<digits>{DIGITS})\.?
       (?:\ ?(?:e|[x\xd7*\xb7]\ ?10(?:\^|(?=-)))\(?(?P<exponent>[-+]?\d+)\)?)?)
    \ ?(?P<unit>{"|".join(POWERS)})?\ ?(?P<after>{CURRENCY})?""",
    re.VERBOSE | re.ASCII,
)
_PLAIN = re.compile(r"-?[0-9]{1,15}(?:\.[0-9]{1,17})?(?:[eE][-+]?[0-9]{1,2})?")
_ODDS = re.compile(r"(.+?)(?: ?[/:] ?| in |-in-)(.+?)(?:[ -]?(?:years?|yrs?))?")
_IDLE_WORDS = {
    "probability": re.compile(r" ?(?:/ ?|per )(?:yr|year|annum)$"),
    "years": re.compile(r"^1(?: ?[/:] ?| in |-in-)|[ -]?(?:years?|yrs?)\b\.?| ?\([a-z]+\)$"),
}
_BETWEEN = re.compile(r" ?(?:\bto\b|(?<=\d)to|\band\b|\.\.+|~|-) ?")
_NEGATIVE = re.compile(r"\(([\d.,]+)\)|([\d.,]+)-")
"""As accountants write it."""
_MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_LONGEST = 100


@dataclass(frozen=True)
class Range:
    low: float
    high: float


@dataclass(frozen=True)
class Notation:
    """How the numbers of one column are written."""

    quantity: Quantity = "number"
    mark: Mark = Mark.POINT
    power: int = 0
    """The power of ten in the header (6 for `$M`), for cells that carry no unit of their own."""

    def number(self, cell: Cell) -> float | None:
        """The cell's number, or None if it is blank."""
        value = self.number_or_range(cell)
        if isinstance(value, Range):
            raise CellError(f"{quoted(cell)} is a range. Write one number here.")
        return value

    def number_or_range(self, cell: Cell) -> float | Range | None:
        if isinstance(cell, float):
            own_unit = isinstance(cell, Whole) or not self.power
            return self._checked(cell, float(cell) if own_unit else _scaled(repr(cell), self.power))
        if isinstance(cell, date):
            raise CellError(
                f"Excel has turned this cell into the date {cell}. "
                'Format it as text and type it again. Where a range is allowed, write "1 to 10".'
            )
        if self.mark is Mark.POINT and not self.power and _PLAIN.fullmatch(cell):
            return self._checked(cell, float(cell))  # most cells, several times faster
        if is_blank(cell):
            return None
        typed = _tidied(cell)
        if self.quantity in _IDLE_WORDS:
            typed = _IDLE_WORDS[self.quantity].sub("", typed)
        try:
            value = self._single(typed)
            ends = self._ends(typed) if value is None else None
        except CellError as error:
            raise CellError(f"{quoted(cell)} {error}") from None
        if ends is None:
            return self._checked(cell, value)
        low, high = sorted(self._checked(cell, end) for end in ends)
        return Range(low, high)

    def _checked(self, cell: Cell, value: float | None) -> float:
        if value is None or not math.isfinite(value) or (value < 0 and self.quantity != "number"):
            cause = _slip(cell) or f"is not {_HOW[self.quantity]}"
            raise CellError(failed_formula(cell) or f"{quoted(cell)} {cause}")
        if self.quantity == "probability" and value > 1:
            raise CellError(
                f"{quoted(cell)} is more than 1, so it is not a probability. "
                'Write a percentage with its % sign, and a return period as "1 in 500".'
            )
        return value + 0.0

    def _single(self, typed: str) -> float | None:
        if self.quantity == "money" and re.fullmatch(rf"{CURRENCY} ?-+", typed):
            return 0.0  # as the accounting format shows it
        if self.quantity in ("probability", "number") and (odds := _ODDS.fullmatch(typed)):
            count = Notation("amount", self.mark)
            times, within = count._plain(odds[1]), count._plain(odds[2], "whole")
            return times / within if times is not None and within else None
        return self._plain(typed, {"probability": "decimal", "years": "whole"}.get(self.quantity))

    def _plain(self, typed: str, known: str | None = None) -> float | None:
        parts = _NUMBER.fullmatch(typed)
        if not parts or not self._allows(parts):
            return None
        if parts["exponent"]:
            known = "decimal"
        elif known == "whole" and parts["unit"]:
            known = None
        digits = plain_digits(parts["digits"] or "1", self.mark, known=known)
        if digits is None:
            return None
        power = POWERS[parts["unit"]] if parts["unit"] else self.power
        exponent = int(parts["alone"] or parts["exponent"] or 0) + power
        value = float(f"{parts['sign']}{digits}e{exponent}")
        return None if value == 0 and float(digits) else value

    def _allows(self, parts: re.Match[str]) -> bool:
        if (parts["before"] or parts["after"]) and self.quantity not in ("money", "number"):
            return False
        if not parts["unit"]:
            return True
        if POWERS[parts["unit"]] < 0:
            return self.quantity in ("probability", "number")
        if self.quantity == "number":  # in a curve, "12 m" is twelve meters
            return bool(parts["before"] or parts["after"])
        return self.quantity != "probability"

    def _ends(self, typed: str) -> tuple[float, float] | None:
        typed = re.sub("^(?:between|from) ", "", typed)
        for gap in _BETWEEN.finditer(typed):
            left, right = typed[: gap.start()], typed[gap.end() :]
            first, second = self._single(left), self._single(right)
            if first is not None and second is not None:
                return self._with_shared_unit(left, right, first), second
        return None

    def _with_shared_unit(self, left: str, right: str, first: float) -> float:
        """The first end of a range: in `1-5%` and `$2 to 5M`, it takes the unit of the second."""
        start, end = _NUMBER.fullmatch(left), _NUMBER.fullmatch(right)
        if (
            not start
            or not end
            or not first
            or start["unit"]
            or start["exponent"]
            or start["alone"]
        ):
            return first
        unclear = CellError("could be read in two ways. Write both ends of the range in full.")
        if (end["exponent"] or "").startswith("-") and first >= 1:
            raise unclear
        if not end["unit"]:
            return first
        shared, second = self._single(start[0] + end["unit"]), self._single(right)
        if shared is None or second is None or shared > second:
            raise unclear
        return shared


def is_blank(cell: Cell) -> bool:
    """Whether the cell is empty, or holds a mark that stands for no value."""
    return (
        isinstance(cell, str)
        and without_footnotes(text(cell)).translate(_DASHES).lower() in _BLANKS
    )


def is_number(cell: Cell) -> bool:
    """Whether the cell looks like a number, whatever the decimal mark."""
    if not isinstance(cell, str):
        return isinstance(cell, float)
    typed = _tidied(cell)
    odds = _ODDS.fullmatch(typed)
    return all(_NUMBER.fullmatch(part) for part in (odds.groups() if odds else [typed]))


def failed_formula(cell: Cell) -> str | None:
    """The message for a cell that holds one of Excel's errors."""
    if cell == NOT_CALCULATED:
        return (
            "This formula was saved without its result. Open the workbook in Excel, set its "
            "calculation to Automatic, press Ctrl+Alt+F9 and save it."
        )
    if isinstance(cell, str) and re.fullmatch(r"#(N/A|[A-Z/0]+[!?]|##+)", cell.strip()):
        return f"The cell shows {cell.strip()} and no value. Mend its formula, or type the value."
    return None


def _slip(cell: Cell) -> str | None:
    if is_power_or_footnote(text(cell)):
        return "could be a power of ten, or 10 with a footnote. Write the plain number."
    if re.fullmatch(r"[<>\u2264\u2265]=? ?[\d.].*|.*\d\+", text(cell)):
        return "is only a bound. Write a best estimate in its place."
    if re.fullmatch(rf"\d\d?-(?:{_MONTHS})|(?:{_MONTHS})-\d\d?", text(cell).lower()):
        return 'looks like a range that Excel has turned into a date. Write it as "1 to 10".'
    return None


def _scaled(digits: str, power: int) -> float:
    """Shift the decimal point in the text: 0.07 / 100 is not the float that 0.0007 is."""
    mantissa, _, exponent = digits.partition("e")
    return float(f"{mantissa}e{int(exponent or 0) + power}") if digits[-1].isdigit() else math.nan


def _tidied(cell: str) -> str:
    """Empty for what is too long, or has raised digits that are no exponent and no footnote."""
    typed = text(cell)
    if len(typed) > _LONGEST or (not typed.isascii() and is_power_or_footnote(typed)):
        return ""
    typed = without_footnotes(typed if typed.isascii() else typed.translate(_DASHES))
    if not typed.isascii():
        typed = "" if has_raised_digits(typed) else unicodedata.normalize("NFKC", typed)
        typed = typed.translate(_DASHES)
    typed = _LETTERED_NOTE.sub("", typed).lower().removeprefix("=").strip("'\"")
    if negative := _NEGATIVE.fullmatch(typed):
        typed = f"-{negative[1] or negative[2]}"
    return _GROUPED.sub(lambda group: re.sub(r"\D", "", group[0]), typed)
