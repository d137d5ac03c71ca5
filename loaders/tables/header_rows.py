"""Finding a table's header, which may have a row of captions above it and one of units below."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from loaders.tables.grid import Grid
from loaders.tables.headers import Vocabulary, key, stacked
from loaders.tables.numbers import is_number

TITLE_ROWS = 50
"""How many filled rows may stand above a header."""
WIDEST = 500
_MOST_ROWS = 3
_ASIDE = re.compile(r"[(\[].*[)\]]|\W*")
_POWER = re.compile(r"\(?(?:x ?)?(?:1e|10\^?)[-\u2212+]?\d+\)?|\(?\$ ?'?000\)?", re.IGNORECASE)


@dataclass(frozen=True)
class Header:
    top: int
    row: int
    """Its last row."""
    texts: Sequence[str]
    columns: dict[str, list[int]]
    """By our name for them, best first."""


def find_header(grid: Grid, vocabulary: Vocabulary, mapped: Mapping[str, str]) -> Header:
    """The row near the top in which most of these headers stand, with the rows that add to it."""
    finder = _Finder(grid, vocabulary, mapped)
    rows = islice(grid.filled_rows(), TITLE_ROWS)
    singles = (finder.header(row, row, finder.texts(row)) for row in rows)
    header = max(singles, key=finder.weight, default=Header(0, 0, (), {}))
    while header.columns and header.row - header.top + 1 < _MOST_ROWS:
        if (longer := finder.with_row_below(header) or finder.with_row_above(header)) is None:
            break
        header = longer
    return header


@dataclass(frozen=True)
class _Finder:
    grid: Grid
    vocabulary: Vocabulary
    mapped: Mapping[str, str]

    def texts(self, row: int) -> list[str]:
        return self.grid.texts(row)[:WIDEST] if 0 <= row < len(self.grid.rows) else []

    def meaning(self, text: str) -> tuple[str, int] | None:
        return self.vocabulary.recognise(text, self.mapped) if text else None

    def is_numeric(self, text: str) -> bool:
        found = self.meaning(text)
        return bool(found and self.vocabulary.fields[found[0]].quantity)

    def weight(self, header: Header) -> tuple[int, int]:
        """How many columns it has that matter, and how many in all."""
        fields = self.vocabulary.fields
        return sum(not fields[name].incidental for name in header.columns), len(header.columns)

    def says_more(self, longer: Header, header: Header) -> bool:
        """Whether a further row of headers adds columns, or only units."""
        if self.weight(longer) != self.weight(header):
            return self.weight(longer) > self.weight(header)
        read = [columns[0] for columns in header.columns.values()]
        same_columns = sorted(longer.columns.values()) == sorted(header.columns.values())
        return same_columns and any(longer.texts[at] != header.texts[at] for at in read)

    def header(self, top: int, row: int, texts: Sequence[str]) -> Header:
        """A column whose header is struck out is not read, and a hidden one gives way."""
        found = [
            (meaning[1], column in self.grid.hidden_columns, column, meaning[0])
            for column, typed in enumerate(texts)
            if (meaning := self.meaning(typed))
            and not any((line, column) in self.grid.struck for line in range(top, row + 1))
        ]
        columns: dict[str, list[int]] = {}
        for *_, column, name in sorted(found):
            columns.setdefault(name, []).append(column)
        return Header(top, row, texts, columns)

    def with_row_below(self, header: Header) -> Header | None:
        """One with units, or with parts such as Low and High, belongs whatever it says."""
        below = self.texts(header.row + 1)
        above = [*header.texts, *[""] * (len(below) - len(header.texts))]
        lower = [
            "" if (header.row + 1, column) in self.grid.merged else typed
            for column, typed in enumerate(below)
        ]
        if not any(lower) or any(is_number(t) and not _POWER.fullmatch(t) for t in lower):
            return None
        longer = self.header(header.top, header.row + 1, self.joined(above, lower))
        fields = self.vocabulary.fields
        pairs = [
            (self.is_numeric(up), low)
            for up, low in zip(above, lower, strict=False)
            if low and (found := self.meaning(up)) and not fields[found[0]].incidental
        ]
        qualifies_numbers = any(numeric for numeric, _ in pairs) and all(
            numeric or _ASIDE.fullmatch(low) for numeric, low in pairs
        )
        if qualifies_numbers:
            return longer
        return longer if self.says_more(longer, header) and sum(map(bool, lower)) > 1 else None

    def with_row_above(self, header: Header) -> Header | None:
        upper = self.texts(header.top - 1)
        spans = any((header.top - 1, column) in self.grid.merged for column in range(1, len(upper)))
        if sum(map(bool, upper)) < 2 and not (spans and not any(upper[:1])):
            return None
        longer = self.header(header.top - 1, header.row, self.joined(upper, header.texts))
        tells_apart = self.twins(longer.texts) < self.twins(header.texts)
        return longer if tells_apart or self.says_more(longer, header) else None

    def twins(self, texts: Sequence[str]) -> set[str]:
        """The headers of numbers that stand more than once."""
        counts = Counter(key(typed) for typed in texts if self.is_numeric(typed))
        return {typed for typed, count in counts.items() if count > 1}

    def joined(self, upper: Sequence[str], lower: Sequence[str]) -> list[str]:
        """Two rows of headers as one.

        Under a caption such as `Consequences` the lower stands alone, unless the caption is
        needed to tell it from another, as `With remediation` is.
        """
        lower = [*lower, *[""] * (len(upper) - len(lower))]
        bracketed = [
            f"({low})"
            if low
            and self.is_numeric(up)
            and not _ASIDE.fullmatch(low)
            and not self.meaning(f"{up} {low}")
            else low
            for up, low in zip([*upper, *[""] * len(lower)], lower, strict=False)
        ]
        both = stacked(upper, bracketed)
        captions = [
            whole.removesuffix(low).strip() for whole, low in zip(both, bracketed, strict=True)
        ]
        twins = self.twins(lower)
        needed = {
            caption for caption, low in zip(captions, lower, strict=True) if key(low) in twins
        }
        texts = []
        for whole, caption, low in zip(both, captions, lower, strict=True):
            if self.meaning(whole) or (caption in needed and self.is_numeric(low)) or not low:
                texts.append(whole)
            elif self.meaning(low):
                texts.append(low)
            else:
                is_name = self.meaning(caption) and not self.is_numeric(caption)
                texts.append(caption if is_name and _ASIDE.fullmatch(low) else whole)
        return texts
