"""What a header says: which column this is, its unit, and whether it holds a low or high value."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from engine.wording import first_few
from loaders.tables.marks import without_footnotes
from loaders.tables.numbers import CURRENCY, POWERS, Quantity

Bound = Literal["low", "best", "high"]

_BOUNDS: dict[Bound, re.Pattern[str]] = {
    "low": re.compile(r"\b(?:low(?:er|est)?|min(?:imum)?|lrv|lb)\b"),
    "high": re.compile(r"\b(?:high(?:er|est)?|upper|max(?:imum)?|hrv|ub)\b"),
    "best": re.compile(r"\b(?:best|most likely|likely|mode|mlv|central)\b"),
}
_SHORT = "mm|mn|mil|mio|m|k|bn|b"
_THOUSANDS = r"(?:x ?)?(?:1,?|')?000'?s?"
_UNIT = re.compile(
    rf"""(?P<percent>(?<![\d.])(?<!\d\ )%|\b(?:percent(?:age)?|pct)\b)
    |(?:\b(?:in|per)\ )?\b(?P<word>million|thousand|billion)s?\b(?:\ of\b)?
    |(?:{CURRENCY}|\()\ ?(?P<after>{_SHORT})\b
    |\b(?P<before>{_SHORT})\ ?{CURRENCY}
    |\ (?P<last>mm|m|k)$
    |(?:{CURRENCY}|\()\ ?(?P<thousands>{_THOUSANDS})(?=\ ?(?:\)|$|{CURRENCY}))
    |(?:\bper\ |/\ ?|(?:\bx|\xd7)\ ?)(?P<tens>1(?:,?0){{2,9}})(?![\d,]*\d)
    |(?:[x\xd7*]\ ?|\bper\ )?(?:\b|(?<=x))(?:1e|10\^|10(?=-))\+?(?P<exponent>-?\d\d?)\b""",
    re.VERBOSE,
)
_FILLER = re.compile(
    r"\b(?:usd|us|eur|gbp|aud|cad|nzd|dollars|(?:19|20)\d\d(?! y)|estimated?|est|bound|value"
    r"|reasonable|mean|average|range|persons|people|of|in|incremental"
    r"|existing|current|baseline|conditions?)\b"
)
_YEARLY = re.compile(
    r"\b(?:(?:1 |per |a )?(?:year|yr|annum)s?(?: 1)?|annual(?:ly|i[sz]ed)?|yearly|p a)\b"
)
_SEVERAL_YEARS = re.compile(r"\b(?:in|over|per) (?:[2-9]|\d\d+)(?: 000)? ?(?:year|yr)s?\b")
_MULTIPLIER = re.compile(r"\b(?:tens?|hundreds?|lakhs?|crores?|100 ?k|10 ?[km]|100 ?m)\b")
_LOGARITHM = re.compile(r"\b(?:orders? of magnitude|ooms?|log(?:10)?)\b")
_TIME_OF_DAY = re.compile(r"\b(day|night)(?: ?time)?\b")
_SHARE_OF_TIME = re.compile(r"(\d\d?(?:\.\d+)?) ?(%|h(?:ou)?r?s?\b)")
_BRACKETED = re.compile(r"\([^()]*\)")
_CHOICES = re.compile(r"\((?:\w ?(?:-|to) ?\w|[\w ]+(?:[/,][\w ]+){2,})\)")
"""Such as `(1-5)` and `(low/moderate/high)`."""
_IDLE = ("", "optional", "required", "n", "no", "number", "s")


@dataclass(frozen=True)
class Field:
    """A column that a kind of sheet may have."""

    name: str
    spellings: str = ""
    """Other headers for it, parted by commas. Of several text columns, the earliest here wins."""
    quantity: Quantity | None = None
    bounded: bool = False
    """Whether it may have `_low` and `_high` columns beside it."""
    yearly: bool = False
    """Whether it is a figure for a year, or in years. Life loss per year is another quantity."""
    by_time_of_day: bool = False
    """Whether it may have `_day` and `_night` columns in its place."""
    incidental: bool = False
    """Whether a sheet can do without it, so that its flaws stop nothing. It may stand twice."""
    only_if_mapped: bool = False
    """Whether no header is taken for it unless the user says so."""

    def names(self) -> list[str]:
        times = ("", "_day", "_night") if self.by_time_of_day else ("",)
        ends = ("", "_low", "_high") if self.bounded else ("",)
        return [f"{self.name}{time}{end}" for time in times for end in ends]

    def unit_fault(self, header: str) -> str | None:
        """Why the numbers under this header cannot be this quantity."""
        said = _folded(header)
        powers = {_power(unit) for unit in _UNIT.finditer(said)}
        rest = words(_UNIT.sub(" ", said))
        if self.quantity in (None, "number"):
            return None
        if _LOGARITHM.search(rest):
            return (
                "holds logarithms. Give the numbers themselves: one order less is a factor of 0.1."
            )
        if len(powers) > 1 or _MULTIPLIER.search(rest):
            return "has a unit that is not clear. Give its numbers in whole units, or in $M."
        if -2 in powers and "%" in said and self.quantity != "probability":
            return f"holds percentages, and the {self.name} is no percentage."
        if self.yearly and self.quantity != "years" and _SEVERAL_YEARS.search(rest):
            return "is for several years. Give the figure for one year."
        if not self.yearly and _YEARLY.search(rest):
            return f"is a figure for a year, and the {self.name} is not."
        return None


class Vocabulary:
    """The headers of one kind of sheet."""

    def __init__(self, *fields: Field) -> None:
        self.fields = {name: field for field in fields for name in field.names()}
        self._texts: dict[str, tuple[str, int]] = {}
        self._numbers: dict[str, str] = {}
        for field in (field for field in fields if not field.only_if_mapped):
            spellings = [*filter(None, field.spellings.split(",")), field.name]
            for rank, spelling in enumerate(spellings):
                if field.quantity is None:
                    self._texts.setdefault(key(spelling), (field.name, rank))
                else:
                    self._numbers[_bare(spelling)] = field.name
        self._known = lru_cache(maxsize=4096)(self._meaning)

    def recognise(self, header: str, mapped: Mapping[str, str]) -> tuple[str, int] | None:
        """Our name for a column, and its rank among rivals. `mapped` is by `key` of the header."""
        if (ours := mapped.get(key(header))) and (ours in self.fields or ours == "ignore"):
            return None if ours == "ignore" else (ours, -1)
        return self._known(header[:200])

    def _meaning(self, header: str) -> tuple[str, int] | None:
        if found := self._texts.get(key(header)):
            return found
        if name := self._number(header) or self._for_a_time_of_day(header):
            end = bound(header)
            name = name if end in (None, "best") else f"{name}_{end}"
            sound = name in self.fields and not self.fields[name].unit_fault(header)
            return (name, 0) if sound else None
        outside, inside = _halves(header)
        found = self._texts.get(key(outside))
        if found and self.fields[found[0]].incidental and _CHOICES.fullmatch(inside):
            return found
        return found if key(inside) in self._texts or key(inside) in _IDLE else None

    def _for_a_time_of_day(self, header: str) -> str | None:
        times = _TIME_OF_DAY.findall(_folded(header))
        rest = _SHARE_OF_TIME.sub(" ", _TIME_OF_DAY.sub(" ", _folded(header)))
        name = len(times) == 1 and self._number(rest)
        return f"{name}_{times[0]}" if name else None

    def _number(self, header: str) -> str | None:
        """Every word must be understood, or the header could be that of another quantity."""
        if name := self._numbers.get(_bare(header)):
            return name
        outside, inside = _halves(header)
        yearly = bool(_YEARLY.search(words(header)))
        name, aside = self._phrase(outside, yearly), self._phrase(inside, yearly)
        if aside == name or _bare(inside, yearly=False) in _IDLE:  # as in "Life loss (lives)"
            return name
        return self._phrase(header, yearly)

    def _phrase(self, phrase: str, yearly: bool) -> str | None:
        if not yearly:
            return self._numbers.get(_bare(phrase))
        rest = _bare(phrase, yearly=False)
        found = (self._numbers.get(said) for said in (f"annual{rest}", _bare(phrase), rest))
        return next((name for name in found if name and self.fields[name].yearly), None)


@lru_cache(maxsize=4096)
def words(header: str) -> str:
    """A header in lower case, with one space between its words and no punctuation."""
    return " ".join(re.findall(r"[^\W_]+", _folded(header).replace("#", " no ")))


def key(header: str) -> str:
    """The same for every way of spacing, capitalising and punctuating a header."""
    return words(header).replace(" ", "")


def bound(header: str) -> Bound | None:
    return next((end for end, pattern in _BOUNDS.items() if pattern.search(words(header))), None)


def without_bound(header: str) -> str:
    remaining = words(header)
    for pattern in _BOUNDS.values():
        remaining = pattern.sub("", remaining)
    return " ".join(remaining.split())


def unit_power(header: str) -> int:
    """The power of ten that a header states: 6 for `Cost ($M)`, -2 for `AEP (%)`."""
    unit = _UNIT.search(_folded(header))
    return _power(unit) if unit else 0


def _power(unit: re.Match[str]) -> int:
    if unit["exponent"]:
        return int(unit["exponent"])
    if unit["tens"]:
        return unit["tens"].count("0")
    word = unit["word"] or unit["after"] or unit["before"] or unit["last"]
    return POWERS[word] if word else -2 if unit["percent"] else 3


def share_of_time(header: str) -> float | None:
    """That in `Day (10 h)` or `Day (40%)`."""
    found = _SHARE_OF_TIME.search(_folded(header))
    return float(found[1]) / (100 if found[2] == "%" else 24) if found else None


def stacked(upper: Sequence[str], lower: Sequence[str]) -> list[str]:
    """One header from two rows. An upper cell, such as `AFP`, spans the blanks to its right."""
    headers, spanning = [], ""
    for column in range(max(len(upper), len(lower))):
        above, below = (row[column] if column < len(row) else "" for row in (upper, lower))
        spanning = above or (spanning if below else "")
        headers.append(below if below == spanning else f"{spanning} {below}".strip())
    return headers


def listed(names: Iterable[str], most: int = 12) -> str:
    """Names for a message, in quotation marks."""
    return first_few([f'"{name[:60]}"' for name in names], most)


def _folded(header: str) -> str:
    plain = unicodedata.normalize("NFKC", without_footnotes(header[:200]))
    return plain.casefold().strip().translate(str.maketrans("[]_\u2212", "() -"))


def _halves(header: str) -> tuple[str, str]:
    """What is outside the brackets, and what is in them."""
    folded = _folded(header)
    return _BRACKETED.sub(" ", folded), " ".join(_BRACKETED.findall(folded))


@lru_cache(maxsize=4096)
def _bare(header: str, *, yearly: bool = True) -> str:
    """The key of a numeric column's header, without its unit, its bound and idle words."""
    said = _FILLER.sub("", without_bound(_UNIT.sub(" ", _folded(header))))
    return _YEARLY.sub("annual" if yearly else "", said).replace(" ", "")
