"""A table with named columns: the cells below its header, and what becomes of each row."""

import re
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import pairwise

from loaders.tables.accounts import ColumnAccount, SheetAccount
from loaders.tables.decimal_marks import decimal_mark
from loaders.tables.grid import Cell, CellError, Grid, Place, letters, quoted, text
from loaders.tables.header_rows import WIDEST, Header
from loaders.tables.headers import Vocabulary, key, listed, unit_power, words
from loaders.tables.marks import is_ditto, without_footnotes
from loaders.tables.numbers import Notation, Range, failed_formula, is_blank, is_number
from loaders.tables.problem_log import ProblemLog

_UNITS = {-2: "as percentages", 3: "in thousands", 6: "in millions", 9: "in billions"}
_AS_TEXT = re.compile(r'="(.*)"|\'(\d+)')
_PROSE = ("notes", "source")


class Columns:
    """The cells below a header, by our names for its columns. Problems go to `log`.

    A reader calls `use` or `leave_out` for each of the `rows`, and `account` holds it to that.
    """

    def __init__(
        self, grid: Grid, header: Header, vocabulary: Vocabulary, mapped: Mapping[str, str]
    ) -> None:
        self.grid = grid
        self.header = header
        self.log = ProblemLog(grid)
        self.index = {name: columns[0] for name, columns in header.columns.items()}
        self.vocabulary = vocabulary
        self._ignored = {typed for typed, name in mapped.items() if name == "ignore"}
        self._mapped = mapped
        self._settled: dict[tuple[int, str], tuple[float | Range | None, str]] = {}
        self._repeats: dict[tuple[int, str], Cell] = {}
        self._owners: dict[tuple[Place, Hashable], Hashable] = {}
        self._used: set[int] = set()
        self._left_out: dict[int, str] = {}
        numeric = {name: q for name in self.index if (q := vocabulary.fields[name].quantity)}
        cells = (cell for name in numeric for cell in self.column(name))
        self.mark = mark = decimal_mark(cells, grid.separator)
        self.notations = {
            name: Notation(quantity, mark, self._power(name)) for name, quantity in numeric.items()
        }

    # The header

    def _power(self, name: str) -> int:
        power, field = unit_power(self.title(name)), self.vocabulary.fields[name]
        if field.quantity == "number" or not power:
            return 0
        if field.quantity == "probability" or (field.quantity == "amount" and field.yearly):
            power = -abs(power)  # "AFP x 10^6" and "AFP per million" both count millionths
        self.log.note(f'plain numbers under "{self.title(name)}" are read {_unit(power)}.')
        return power

    def pass_over(self, *names: str) -> None:
        """Do not read these columns."""
        for name in names:
            self.index.pop(name, None)
            self.notations.pop(name, None)

    @property
    def figures(self) -> list[str]:
        """The columns of probabilities, losses and costs, and not of facts such as a latitude."""
        return [name for name, how in self.notations.items() if how.quantity != "number"]

    def _names(self) -> dict[int, str]:
        """Of the columns that are read."""
        return {
            column: name
            for name in self.index
            for column in self.header.columns[name]
            if column == self.index[name] or self.vocabulary.fields[name].incidental
        }

    def unread_columns(self) -> dict[int, str]:
        """The header of each, but for those that the user has said to ignore."""
        read = self._names()
        headed = ((column, typed) for column, typed in enumerate(self.header.texts) if typed)
        return {
            c: typed for c, typed in headed if c not in read and key(typed) not in self._ignored
        }

    def _unread(self) -> list[str]:
        """First those that share a word with a column which the sheet lacks."""
        lacking = " ".join(self.vocabulary.fields.keys() - self.index.keys())
        hints = set(re.findall("[a-z]{4,}", lacking))
        unread = self.unread_columns().values()
        return sorted(unread, key=lambda typed: hints.isdisjoint(words(typed).split()))

    def name_unread_columns(self) -> None:
        if unread := self._unread():
            self.log.note(f"these columns are not read: {listed(unread)}.")
        if headless := [letters(at) for at in self._headless]:
            self.log.note(f"these columns have no header, and are not read: {listed(headless)}.")

    @cached_property
    def _headless(self) -> list[int]:
        below, texts = self.grid.rows[self.header.row + 1 :], self.header.texts
        columns = range(min(max(map(len, below), default=0), WIDEST))
        return [
            at
            for at in columns
            if not any(texts[at : at + 1]) and any(text(row[at]) for row in below if at < len(row))
        ]

    def title(self, name: str) -> str:
        return self.header.texts[self.index[name]]

    def header_means(self, name: str) -> str | None:
        """Our name for this column's header, which differs where it stands in for another."""
        found = self.vocabulary.recognise(self.title(name), self._mapped)
        return found[0] if found else None

    def is_mapped(self, name: str) -> bool:
        """Whether the user has said what this column is."""
        return key(self.title(name)) in self._mapped

    # The rows

    def rows(self) -> Iterator[int]:
        """The filled rows below the header, but for its repeats and for rows out of step."""
        grid, first = self.grid, min(self.index.values())
        lines = range(self.header.top, self.header.row + 1)
        starts = {grid.text(line, first) for line in lines}
        repeats = [list(map(key, grid.texts(line))) for line in lines]
        for row in aligned_rows(grid, self.header.row, len(self.header.texts), self.log):
            if grid.text(row, first) in starts and list(map(key, grid.texts(row))) in repeats:
                self.leave_out(row, "a repeat of the header")
            elif self._is_another_header(row):
                message = "This header differs from the one above. Make them the same, or give "
                self.log.problem(row, None, f"{message}this table a sheet of its own.")
                return
            else:
                yield row

    def _is_another_header(self, row: int) -> bool:
        cells = (self.grid.text(row, self.index[name]) for name in self.figures)
        headers = (typed for typed in cells if typed[:1].isalpha())
        return sum(bool(self.vocabulary.recognise(typed, {})) for typed in headers) > 1

    def use(self, row: int) -> None:
        self._used.add(row)
        if row in self.grid.hidden_rows and self.grid.filtered:
            self.log.note("a row that is hidden by a filter is read.", row)
        elif row in self.grid.hidden_rows:
            remedy = "If it should not count, delete it or strike it out."
            self.log.warn(f"a hidden row is read. {remedy}", row)

    def leave_out(self, row: int, reason: str) -> None:
        """`reason` says what the row is, as in `a row of totals`."""
        self._used.discard(row)
        self._left_out[row] = reason
        self.log.note(f"{reason} is skipped.", row)

    def rows_of_text(self) -> list[int]:
        """Those that are left out, and hold no number."""
        return [row for row in self._left_out if not any(map(is_number, self.grid.rows[row]))]

    def refuse_struck_cells(self, row: int) -> None:
        for name in self.index if self.grid.struck else ():
            matters = name not in _PROSE and not self.vocabulary.fields[name].incidental
            if matters and self.is_struck(row, name):
                self.problem(
                    row,
                    name,
                    "This cell is struck out, but the rest of its row is not. Type the value "
                    "that holds now, or strike out the whole row to leave it out.",
                )

    def account(self, kind: str) -> SheetAccount:
        """Raises `InputError` with the problems. A row that has no account is one of them."""
        self.log.settle()
        left_out: dict[str, list[int]] = {}
        in_header = 0
        for row in self.grid.filled_rows():
            if self.header.top <= row <= self.header.row:
                in_header += 1
            elif row < self.header.top or row in self._left_out:
                reason = self._left_out.get(row, "a title above the header")
                left_out.setdefault(reason, []).append(row + 1)
            elif row not in self._used:
                self.log.problem(row, None, "This row is not understood. Mend it, or delete it.")
        self.log.settle()
        grid = self.grid
        columns = tuple(self._columns())
        return SheetAccount(
            grid.file, grid.sheet, kind, in_header, len(self._used), left_out, columns
        )

    def _columns(self) -> Iterator[ColumnAccount]:
        names = self._names()
        headed = (column for column, typed in enumerate(self.header.texts) if typed)
        for column in sorted([*headed, *self._headless]):
            name = names.get(column)
            power = self.notations[name].power if name in self.notations else 0
            header = "".join(self.header.texts[column : column + 1])
            yield ColumnAccount(letters(column), header, name, _unit(power) if power else None)

    # The cells

    def column(self, name: str) -> Iterator[Cell]:
        index = self.index[name]
        return (row[index] for row in self.grid.rows[self.header.row + 1 :] if index < len(row))

    def cell(self, row: int, name: str) -> Cell:
        """A number that is merged across its low and high columns, or day and night, is each."""
        if (row, name) in self._repeats:
            return self._repeats[row, name]
        if name not in self.index:
            return ""
        column = self.index[name]
        if self.grid.merged and name in self.notations:
            _, left = self.grid.merged.get((row, column), (row, column))
            alike = (self.index.get(other) for other in self.vocabulary.fields[name].names())
            column = left if left in alike else column
        return self.grid.cell(row, column)

    def repeat(self, row: int, name: str, cell: Cell) -> None:
        """Read this in place of a ditto mark, or of a blank that stands for it."""
        self._repeats[row, name] = cell

    def settle(self, row: int, name: str, value: float | Range | None, source: str) -> None:
        """Give a figure that has been read from the column `source`. None is one at fault."""
        self._settled[row, name] = value, source

    def is_repeated(self, row: int, name: str) -> bool:
        return (row, name) in self._repeats

    def is_ditto(self, row: int, name: str) -> bool:
        return is_ditto(self.cell(row, name))

    def is_struck(self, row: int, name: str) -> bool:
        return (row, self.index.get(name)) in self.grid.struck

    def is_merged_from_above(self, row: int, name: str) -> bool:
        return name in self.index and self.grid.merged.get((row, self.index[name]), (row,))[0] < row

    def spans_rows(self, row: int, name: str) -> bool:
        return self.is_merged_from_above(row, name) or self.is_merged_from_above(row + 1, name)

    def claim(
        self, row: int, name: str, owner: Hashable, owners: str, within: Hashable = None
    ) -> None:
        """Refuse a merged cell that two owners, `within` one whole, would each count in full."""
        if self.grid.merged and not self.blank(row, name):
            name = self._settled.get((row, name), (None, name))[1]
            place = row, self.index[name]
            if (
                self._owners.setdefault((self.grid.merged.get(place, place), within), owner)
                != owner
            ):
                self.problem(
                    row,
                    name,
                    f"This cell is merged over several {owners}, so its value would count once "
                    "for each. Give each its own share, or make them one row.",
                )

    def blank(self, row: int, name: str) -> bool:
        cell = self.cell(row, name)
        return (cell == "" or is_blank(cell)) and (row, name) not in self._settled

    def text(self, row: int, name: str) -> str | None:
        """A name or an id, as typed: `00123` keeps its zeros. None if the cell is empty."""
        if not (typed := text(self.cell(row, name))):
            return None
        if typed.startswith("#") and (message := failed_formula(typed)):
            self.problem(row, name, message)
        elif typed.startswith(("=", "'")) and (guarded := _AS_TEXT.fullmatch(typed)):
            return guarded[1] or guarded[2]
        if name in _PROSE:
            return None if self.is_struck(row, name) else typed or None
        return self._unmarked(row, typed) or None

    def _unmarked(self, row: int, typed: str) -> str:
        bare = without_footnotes(typed)
        if len(bare) < len(typed):
            self.log.note("a footnote mark is passed over.", row)
        return bare

    def number(self, row: int, name: str) -> float | None:
        """None if the cell is blank, or if it is faulty and has been reported."""
        value = self.number_or_range(row, name)
        if isinstance(value, Range):
            self.problem(
                row, name, f"{quoted(self.cell(row, name))} is a range. Write one number here."
            )
            return None
        return value

    def number_or_range(self, row: int, name: str) -> float | Range | None:
        if (row, name) in self._settled:
            return self._settled[row, name][0]
        if name not in self.index:
            return None
        if isinstance(cell := self.cell(row, name), str):
            self._unmarked(row, cell)
        try:
            return self.notations[name].number_or_range(cell)
        except CellError as error:
            self.problem(row, name, str(error))
            return None

    def glance(self, row: int, name: str) -> float | Range | None:
        """For a check. What cannot be read is not reported."""
        if (row, name) in self._settled:
            return self._settled[row, name][0]
        with suppress(CellError):
            if name in self.notations:
                return self.notations[name].number_or_range(self.cell(row, name))
        return None

    def problem(self, row: int, name: str, message: str) -> None:
        if name not in self.index and (unread := self._unread()):
            message += (
                f" These columns are not read: {listed(unread)}. If one holds the {name}, "
                f'give --column "Your header={name}".'
            )
        self.log.problem(row, self.index.get(name), message)


def _unit(power: int) -> str:
    return _UNITS.get(power, f"in units of 1E{power}")


def aligned_rows(grid: Grid, header: int, width: int, log: ProblemLog) -> Iterator[int]:
    """The filled rows below a header, but for those that an unquoted separator has shifted."""
    rows = list(grid.filled_rows(header + 1))
    lengths = Counter(len(grid.rows[row]) for row in [header, *rows])
    usual = max(width, lengths.most_common(1)[0][0])
    for row in rows:
        cells = grid.rows[row]
        if grid.separator is None or len(cells) <= width or width >= WIDEST:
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
