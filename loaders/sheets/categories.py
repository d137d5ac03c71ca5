"""Likelihoods and life losses that a register gives as categories, read by the agency's scale."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from functools import cached_property

from engine.categories import CategoryScale, decade_below
from engine.errors import did_you_mean
from loaders.sheets.category_ranges import CategoryRanges
from loaders.sheets.estimates import ROUNDING
from loaders.sheets.lines import Line
from loaders.sheets.losses import is_unknown
from loaders.tables.columns import Columns
from loaders.tables.grid import CellError, letters, quoted, text
from loaders.tables.header_rows import Header
from loaders.tables.headers import listed
from loaders.tables.marks import without_footnotes
from loaders.tables.numbers import Notation, Range, failed_formula, is_blank

OF_CATEGORIES = {"afp": "likelihood", "life_loss": "life_loss_category"}
"""The column of categories that may stand for each figure."""

_SOURCES = {
    "afp": re.compile(r"(?:afp|srp)(?:_low|_high)?"),
    "life_loss": re.compile(r"annual_life_loss|life_loss(?:_day|_night)?(?:_low|_high)?"),
}
"""The columns of numbers that give each figure."""
_BELOW = re.compile(r"(?:<=?|≤|less than|below|under) ?(.+)", re.IGNORECASE)
_ABOVE = re.compile(
    r"(?:>=?|≥|more than|greater than|above|over) ?(.+)|(.+?) ?(?:\+|or more)", re.IGNORECASE
)
_BEFORE_GLOSS = re.compile(r" ?[(\[:=] ?| [-\u2013\u2014] ")
_WORDY = re.compile(r"[^\W\d_]+(?:\W+[^\W\d_]+)*\W*\d?(?:\W+\w+)*")
_LONGEST = 100


def with_categories_as_figures(header: Header) -> Header:
    """A column of categories is that of the figure, where no other gives the figure."""
    columns = dict(header.columns)
    for name, other in OF_CATEGORIES.items():
        if other in columns and not any(map(_SOURCES[name].fullmatch, columns)):
            columns[name] = columns.pop(other)
    return replace(header, columns=columns)


def read_categories(
    table: Columns,
    lines: Sequence[Line],
    scale: CategoryScale | None,
    counts: Callable[[int], bool],
) -> dict[tuple[int, str], str]:
    """Have the table give each category's range. Returns them as typed, by row and figure.

    `counts` says whether a row's status lets it carry risk. Only then must it be understood.
    """
    typed: dict[tuple[int, str], str] = {}
    likelihoods, losses = _Likelihoods(table, scale, typed), _LifeLosses(table, scale, typed)
    for line in lines:
        for figure in (likelihoods, losses):
            figure.read(line.row, required=not line.total and counts(line.row))
    return typed


class _Figure(ABC):
    """One figure of a register, in whichever of its two columns a row has it."""

    name: str
    noun: str
    notation: Notation
    as_number: str
    """How to write the figure itself."""

    def __init__(
        self, table: Columns, scale: CategoryScale | None, typed: dict[tuple[int, str], str]
    ) -> None:
        self.table, self.scale, self.typed = table, scale, typed
        self.other = OF_CATEGORIES[self.name]
        self.ranges = CategoryRanges(getattr(scale, self.noun.replace(" ", "_"), {}))
        self._sources = [name for name in table.index if _SOURCES[self.name].fullmatch(name)]
        self._reported: set[str] = set()

    def read(self, row: int, *, required: bool) -> None:
        table = self.table
        given = [name for name in self._sources if not table.blank(row, name)]
        if given and not table.blank(row, self.other) and required:
            self._compare(row)
        if self.name in given and (required or given == [self.name]):
            self._read_cell(row, self.name, required)
        elif not given and not table.blank(row, self.other):
            # "Unknown" is an answer, beside which the other column may hold mere remarks.
            said = self.name == "life_loss" and any(
                is_unknown(table, row, n) for n in self._sources
            )
            if self.scale or (required and not said):
                self._read_cell(row, self.other, required and not said)

    def is_of_categories(self, column: str) -> bool:
        """Whether its header says so."""
        return self.table.header_means(column) == self.other

    @abstractmethod
    def is_number(self, row: int, column: str, typed: str, value: float | Range) -> bool:
        """Whether a cell that can be read as this number is one, and is no category."""

    def _read_cell(self, row: int, column: str, required: bool) -> None:
        table, cell = self.table, self.table.cell(row, column)
        notation = table.notations.get(column) or replace(self.notation, mark=table.mark)
        number = None
        with suppress(CellError):
            number = notation.number_or_range(cell)
        if number is not None and not self.scale and not self.is_of_categories(column):
            return  # most cells
        typed = without_footnotes(text(cell))
        if number is not None and self.is_number(row, column, typed, number):
            if column == self.other:
                self._take(row, column, number)
        elif found := self._category(typed, notation) or _below(typed, notation):
            self._take(row, column, found)
            self.typed[row, self.name] = typed
            if self.scale and not _below(typed, notation):
                table.log.note(f'categories are read by the scale "{self.scale.name}".')
            else:
                table.log.note('"< x" is read as the range from a tenth of x to x.', row)
        elif not required:
            table.repeat(row, column, "")
        elif self._seems_a_category(row, column, typed):
            table.settle(row, self.name, None, column)
            if (fault := typed if self.scale else "no scale") not in self._reported:
                self._reported.add(fault)
                table.problem(row, column, failed_formula(cell) or self._unknown(column, typed))

    def _category(self, typed: str, notation: Notation) -> Range | None:
        """By its name; by its name and range, as drop-down lists have it; or, the top, as `> x`."""
        if found := self.ranges.find(typed):
            return found
        for gap in _BEFORE_GLOSS.finditer(typed[:_LONGEST]):
            found = self.ranges.find(typed[: gap.start()])
            if found and self._describes(typed[gap.end() :].rstrip(")] "), found):
                return found
        low = _bound(_ABOVE, typed, notation)
        return None if low is None else self.ranges.top_from(low)

    def _describes(self, gloss: str, ends: Range) -> bool:
        notation = replace(self.notation, mark=self.table.mark)
        with suppress(CellError):
            said = notation.number_or_range(gloss)
            return said == Range(ends.low, ends.high) or said == ends.low == ends.high
        below, above = (_bound(side, gloss, notation) for side in (_BELOW, _ABOVE))
        return below == ends.high or above == ends.low

    def _take(self, row: int, column: str, value: float | Range) -> None:
        table = self.table
        table.settle(row, self.name, value, column)
        if column == self.other and table.is_struck(row, column):
            table.problem(row, column, "This cell is struck out. Type the category that holds now.")
        if column == self.other and (rivals := table.header.columns[column][1:]):
            table.log.problem(
                table.header.row,
                rivals[0],
                f"Column {letters(table.index[column])} and this one could both be the category of "
                f"{self.noun}. Rename the one that is not.",
            )

    def _seems_a_category(self, row: int, column: str, typed: str) -> bool:
        """Otherwise it is a faulty number or a distribution, and the reader of those has a say."""
        title = self.table.title(column).lower()
        is_date = isinstance(self.table.cell(row, column), date) and column == self.name
        if is_date or is_unknown(self.table, row, column):
            return False
        if self.is_of_categories(column) or (typed.isdigit() and "likel" in title):
            return True
        return not typed.endswith(")") and bool(_WORDY.fullmatch(typed[:_LONGEST]))

    def _unknown(self, column: str, typed: str) -> str:
        title = self.table.title(column)
        number = self.as_number
        if self.name == "life_loss" and self.is_of_categories(column):
            number = f'If the column holds numbers of lives, give --column "{title}=life_loss".'
        if self.scale is None:
            return (
                f"{quoted(typed)} seems to be a category of {self.noun}, and there is no scale to "
                "say what it stands for. Give your agency's with --scale FILE, or upload it with "
                f"the register: `damrisk template scale` writes an example. {number}"
            )
        known = f"It has {listed(self.ranges.names)}." if self.ranges.names else "It has none."
        return (
            f'{quoted(typed)} is not a category of {self.noun} in the scale "{self.scale.name}". '
            f"{known}{did_you_mean(typed, self.ranges.names)} Write one of those, or add it to "
            f"the scale and give that with --scale FILE. {number}"
        )

    def _compare(self, row: int) -> None:
        """A number is used before the category beside it, which may be the newer of the two."""
        table = self.table
        number, category = table.glance(row, self.name), text(table.cell(row, self.other))
        ends = self._category(category, replace(self.notation, mark=table.mark))
        if ends and number is not None:
            table.log.note(
                f"the {self.noun} is given as a number, so the category beside it is not kept.", row
            )
        if not (ends and isinstance(number, float)):
            return
        if not ends.low / ROUNDING <= number <= ends.high * ROUNDING:
            table.log.warn(
                f"this {self.noun} is used, but it lies outside the category {quoted(category)} "
                "beside it. To use the category, leave the number out.",
                row,
                table.index[self.name],
            )


def _below(typed: str, notation: Notation) -> Range | None:
    high = _bound(_BELOW, typed, notation)
    return Range(*decade_below(high)) if high else None


def _bound(side: re.Pattern[str], typed: str, notation: Notation) -> float | None:
    """The x of `< x` or of `> x`."""
    with suppress(CellError):
        if found := side.fullmatch(typed[:_LONGEST]):
            return notation.number(found[1] or found[2])
    return None


class _Likelihoods(_Figure):
    name, noun, notation = "afp", "likelihood", Notation("probability")
    as_number = "Or write a probability, such as 1E-4 or 1 in 10,000."

    def is_number(self, row: int, column: str, typed: str, value: float | Range) -> bool:
        """No dam fails every year, so 1 is a category. So is `2/3`, of a scale with 2 and 3."""
        if not self.is_of_categories(column):
            has_unit = self.table.notations[column].power
            return bool(has_unit) or value == 0 or not self.ranges.find(typed)
        return not self.ranges.find(typed) and not re.fullmatch(r"1|\d ?[-/] ?\d", typed)


class _LifeLosses(_Figure):
    name, noun, notation = "life_loss", "life loss", Notation("amount")
    as_number = 'Or write a number of lives, or "unknown".'

    def is_number(self, row: int, column: str, typed: str, value: float | Range) -> bool:
        """Under `Life loss`, 3 is three lives, unless it is likelier to be the category 3."""
        table = self.table
        if self.is_of_categories(column):
            return False
        if (named := self.ranges.find(typed, loosely=False)) and _holds(named, value):
            return not isinstance(value, Range)  # a category such as "10-100"
        title, semi_quantitative = table.title(column), (row, "afp") in self.typed
        mapped = table.is_mapped(column)
        confirmed = mapped and table.vocabulary.recognise(title, {}) == (self.name, 0)
        if confirmed or not self.ranges.find(typed):
            return True
        as_categories = f'give --column "{title}=life_loss_category"'
        if named and semi_quantitative and not mapped and not self._reported:
            self._reported.add(typed)
            table.problem(
                row,
                column,
                f"{quoted(typed)} could be a number of lives, or the category of that name. If "
                f"this column holds categories, {as_categories}. If it holds lives, give --column "
                f'"{title}=life_loss". If it holds both, give each a column of its own.',
            )
        elif (named or semi_quantitative or mapped) and self._all_could_be_categories:
            table.log.warn(
                f'the numbers under "{title}" are read as lives, but each is also the number of a '
                f"category. If they are categories, {as_categories}."
            )
        return True

    @cached_property
    def _all_could_be_categories(self) -> bool:
        cells = {text(cell) for cell in self.table.column(self.name) if not is_blank(cell)}
        return all(self.ranges.find(typed) for typed in cells if typed[:1].isdigit())


def _holds(category: Range, value: float | Range) -> bool:
    """Whether a category is named for its own range, so that either reading gives the same."""
    return category == (value if isinstance(value, Range) else Range(value, value))
