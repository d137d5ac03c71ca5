"""What a register says of a PFM beside its figures: where it is, the evidence, and how sure."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import get_args

from engine.model.dam import Confidence
from loaders.sheets.rows import Judgement
from loaders.tables.columns import Columns
from loaders.tables.grid import quoted, text
from loaders.tables.headers import words
from loaders.tables.numbers import failed_formula, is_blank

_SPELLINGS: dict[Confidence, str] = {
    "low": "low l lo poor weak",
    "moderate": "moderate m mod medium med mid fair average",
    "high": "high h hi good strong excellent",
}
_LEVELS = {word: level for level, known in _SPELLINGS.items() for word in known.split()}
_IDLE = ("to", "or", "very", "v", "confidence")
_REMARK = re.compile(r"[(:;,]| [-\u2013\u2014] |(?<=\w{4})\. ")
_BULLETS = "\u2022\u25e6\u25aa\u25cf\uf0b7"
_MARK = re.compile(r"^(?:[-*\xb7\u2013\u2014]+(?![\d.])|o(?= )|\(?(?:\d\d?|[a-z])[.)](?= )) ?")
_EVIDENCE = ("more_likely", "less_likely")


def lowest(levels: Iterable[Confidence | None]) -> Confidence | None:
    return min(filter(None, levels), key=get_args(Confidence).index, default=None)


def rows_of_evidence(table: Columns) -> set[int]:
    """Those that hold nothing else, and so add to the PFM above."""
    columns = {at for name in _EVIDENCE for at in table.header.columns.get(name, ())}
    grid = table.grid
    return {
        row
        for row in (grid.filled_rows(table.header.row + 1) if columns else ())
        if not any(
            typed and column not in columns and (row, column) not in grid.merged
            for column, typed in enumerate(grid.texts(row))
        )
    }


def read_judgement(table: Columns, rows: Sequence[int]) -> Judgement:
    """`rows` are a PFM's own, and those of evidence below it."""
    more, less = (tuple(_items(table, rows, name)) for name in _EVIDENCE)
    location = next((text(typed) for _, typed in _cells(table, rows[0], "location")), None)
    return Judgement(location, _confidence(table, rows[0]), more, less)


def _cells(table: Columns, row: int, name: str) -> Iterator[tuple[int, str]]:
    """The column and the text, with its line breaks, of each cell that says something."""
    for column in table.header.columns.get(name, ()):
        first = column == table.index[name]
        cell = table.cell(row, name) if first else table.grid.cell(row, column)
        if not (is_blank(cell) or failed_formula(cell) or (row, column) in table.grid.struck):
            yield column, cell if isinstance(cell, str) else text(cell)


def _items(table: Columns, rows: Sequence[int], name: str) -> Iterator[str]:
    """One for each line or bullet. Among bullets, a line with none goes on from the last."""
    for _, typed in (cell for row in rows for cell in _cells(table, row, name)):
        lines = [text(line) for line in re.sub(f"[{_BULLETS}]", "\n- ", typed).splitlines()]
        lines = [line for line in lines if line]
        items: list[str] = []
        for line in lines:
            if items and _MARK.match(lines[0]) and not _MARK.match(line):
                items[-1] = f"{items[-1]} {line}".strip()
            else:
                items.append(_MARK.sub("", line))
        yield from (item for item in items if item and words(item) != "none")


def _confidence(table: Columns, row: int) -> Confidence | None:
    levels: set[Confidence] = set()
    for column, typed in _cells(table, row, "confidence"):
        said = [word for word in words(_REMARK.split(typed)[0]).split() if word not in _IDLE]
        if said and all(word in _LEVELS for word in said):
            levels.update(_LEVELS[word] for word in said)
        else:
            title = quoted(table.header.texts[column])
            table.log.warn(
                f"the confidence under {title} is not understood, and is left out. Write low, "
                "moderate or high.",
                row,
            )
    if len(levels) > 1:
        table.log.note("of two levels of confidence, the lower is kept.", row)
    return lowest(levels)
