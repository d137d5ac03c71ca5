"""A table with named columns: finding its header, and reading its rows."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise

from loaders.tables.decimal_marks import decimal_mark
from loaders.tables.grid import Cell, CellError, Grid, letters, quoted, text
from loaders.tables.headers import Vocabulary, key, listed, stacked, unit_power
from loaders.tables.numbers import Notation, failed_formula, is_blank, is_number
from loaders.tables.problem_log import ProblemLog

TITLE_ROWS = 50
"""How many filled rows may stand above a header."""
_WIDEST = 500
_UNITS = {-2: "as percentages", 3: "in thousands", 6: "in millions", 9: "in billions"}
_MONEY_UNIT = re.compile(
    r"\bin (thousand|million)s\b|[$€£] ?(k|mm?|'?000s?|(thousand|million)s?)\b", re.IGNORECASE
)
_AS_TEXT = re.compile(r'="(.*)"|\'(\d+)')


@dataclass(frozen=True)
class Header:
    row: int
    """Its last row, if it has two."""
    texts: Sequence[str]
    columns: dict[str, list[int]]
    """By our name for them, best first."""


def find_header(grid: Grid, vocabulary: Vocabulary, mapped: Mapping[str, str]) -> Header:
    """The row, or pair of rows, near the top in which most of these headers stand."""

    def header(row: int, texts: Sequence[str]) -> Header:
        found = [
            (*meaning, column)
            for column, typed in enumerate(texts)
            if typed and (meaning := vocabulary.recognise(typed, mapped))
        ]
        columns: dict[str, list[int]] = {}
        for name, _, column in sorted(found, key=lambda item: item[1:]):
            columns.setdefault(name, []).append(column)
        return Header(row, texts, columns)

    best = Header(0, (), {})
    for row in islice(grid.filled_rows(), TITLE_ROWS):
        texts = grid.texts(row)[:_WIDEST]
        candidate = header(row, texts)
        if len(candidate.columns) > len(best.columns):
            best = candidate
        if row and best.row >= row - 1 and not any(map(is_number, texts)):
            upper = grid.texts(row - 1)[:_WIDEST]
            both = header(row, _either(stacked(upper, texts), texts, vocabulary, mapped))
            if sum(map(bool, upper)) > 1 and _says_more(both, best):
                best = both
    return best


def _either(
    joined: list[str], lower: list[str], vocabulary: Vocabulary, mapped: Mapping[str, str]
) -> list[str]:
    """The joined headers, but the lower alone under a caption such as `Consequences`."""
    return [
        below if below and not vocabulary.recognise(both, mapped) else both
        for both, below in zip(joined, [*lower, *[""] * len(joined)], strict=False)
    ]


def _says_more(both: Header, best: Header) -> bool:
    """Whether a second row of headers adds columns, or only units."""
    if len(both.columns) != len(best.columns):
        return len(both.columns) > len(best.columns)
    return both.columns == best.columns and both.texts != best.texts


class Columns:
    """The cells below a header, by our names for its columns. Problems go to `log`."""

    def __init__(self, grid: Grid, header: Header, vocabulary: Vocabulary) -> None:
        self.grid = grid
        self.header = header
        self.log = ProblemLog(grid)
        self.index = {name: columns[0] for name, columns in header.columns.items()}
        self._vocabulary = vocabulary
        self._unread: list[str] = []
        numeric = {name: q for name in self.index if (q := vocabulary.fields[name].quantity)}
        cells = (cell for name in numeric for cell in self.column(name))
        mark = decimal_mark(cells, grid.separator)
        self.notations = {
            name: Notation(quantity, mark, self._power(name)) for name, quantity in numeric.items()
        }

    def _power(self, name: str) -> int:
        power = unit_power(self.title(name))
        quantity = self._vocabulary.fields[name].quantity
        if quantity == "number" or not power:
            return 0
        if quantity == "probability":  # "AFP x 10^6" and "AFP per million" both count millionths
            power = -abs(power)
        unit = _UNITS.get(power, f"in units of 1E{power}")
        self.log.note(f'plain numbers under "{self.title(name)}" are read {unit}.')
        return power

    def check_headers(self, mapped: Mapping[str, str]) -> None:
        """Refuse two columns for one number, and tell of the columns that are not read."""
        texts = self.header.texts
        for name, (first, *others) in self.header.columns.items():
            rivals = [c for c in others if name in self.notations or texts[c] == texts[first]]
            if rivals and (key(texts[first]) not in mapped or key(texts[rivals[0]]) in mapped):
                self.log.problem(
                    self.header.row,
                    rivals[0],
                    f'"{texts[first]}" (column {letters(first)}) and "{texts[rivals[0]]}" could '
                    f"both be the {name}. Rename one, or choose with "
                    f'--column "{texts[first]}={name}".',
                )
        self._check_titles()
        read = set(self.index.values())
        self._unread = [
            typed
            for column, typed in enumerate(texts)
            if typed and column not in read and mapped.get(key(typed)) != "ignore"
        ]
        if self._unread:
            self.log.note(f"these columns are not read: {listed(self._unread)}.")

    def _check_titles(self) -> None:
        """Refuse money whose unit stands in a title, where it may or may not apply."""
        plain = [
            n for n, how in self.notations.items() if how.quantity == "money" and not how.power
        ]
        for row in range(self.header.row + 1) if plain else ():
            for column, typed in enumerate(self.grid.texts(row)):
                in_header = typed in "".join(self.header.texts[column : column + 1])
                if not in_header and _MONEY_UNIT.search(typed):
                    title = self.title(plain[0])
                    self.log.problem(
                        row,
                        column,
                        f'{quoted(typed)} gives a unit that the header "{title}" lacks. '
                        f'Move the unit to the header, as in "{title} ($M)".',
                    )

    def rows(self) -> Iterator[int]:
        """The filled rows below the header, but for its repeats and for rows out of step."""
        repeat = self.grid.texts(self.header.row)
        first = min(self.index.values())
        heading = self.grid.text(self.header.row, first)
        for row in aligned_rows(self.grid, self.header.row, len(self.header.texts), self.log):
            if self.grid.text(row, first) == heading and self.grid.texts(row) == repeat:
                self.log.note("a repeat of the header is skipped.", row)
            else:
                yield row

    def title(self, name: str) -> str:
        return self.header.texts[self.index[name]]

    def column(self, name: str) -> Iterator[Cell]:
        index = self.index[name]
        return (row[index] for row in self.grid.rows[self.header.row + 1 :] if index < len(row))

    def cell(self, row: int, name: str) -> Cell:
        return self.grid.cell(row, self.index[name]) if name in self.index else ""

    def blank(self, row: int, name: str) -> bool:
        return name not in self.index or is_blank(self.cell(row, name))

    def text(self, row: int, name: str) -> str | None:
        """A name or an id, as typed: `00123` keeps its zeros. None if the cell is empty."""
        typed = text(self.cell(row, name))
        if typed.startswith("#") and (message := failed_formula(typed)):
            self.problem(row, name, message)
        elif typed.startswith(("=", "'")) and (guarded := _AS_TEXT.fullmatch(typed)):
            return guarded[1] or guarded[2]
        return typed or None

    def number(self, row: int, name: str) -> float | None:
        """None if the cell is blank, or if it is faulty and has been reported."""
        try:
            return self.notations[name].number(self.cell(row, name)) if name in self.index else None
        except CellError as error:
            self.problem(row, name, str(error))
            return None

    def problem(self, row: int, name: str, message: str) -> None:
        if name not in self.index and self._unread:
            message += (
                f" These columns are not read: {listed(self._unread)}. If one holds the {name}, "
                f'give --column "Your header={name}".'
            )
        self.log.problem(row, self.index.get(name), message)


def aligned_rows(grid: Grid, header: int, width: int, log: ProblemLog) -> Iterator[int]:
    """The filled rows below a header, but for those that an unquoted separator has shifted."""
    rows = list(grid.filled_rows(header + 1))
    lengths = Counter(len(grid.rows[row]) for row in [header, *rows])
    usual = max(width, lengths.most_common(1)[0][0])
    for row in rows:
        cells = grid.rows[row]
        if grid.separator is None or len(cells) <= width or width >= _WIDEST:
            yield row
        elif any(map(text, cells[width:])) or (len(cells) > usual and _splits_number(cells)):
            split = _splits_number(cells) if grid.separator == "," else None
            log.problem(
                row,
                None,
                "This row has more cells than the header, so its values may be in the wrong "
                f"columns. Put quotation marks around {split or 'a cell that holds the separator'}"
                ", or give every column a header.",
            )
        else:
            yield row


def _splits_number(cells: Sequence[Cell]) -> str | None:
    joined = (f"{text(left)},{text(right)}" for left, right in pairwise(cells))
    grouped = (pair for pair in joined if re.fullmatch(r"(.*[^\d.-])?\d{1,3},\d{3}(\.\d+)?", pair))
    return next(map(quoted, grouped), None)
