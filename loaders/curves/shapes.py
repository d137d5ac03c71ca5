"""Curves that are laid out in a way that is not read. Each is told how to mend it."""

import re
from itertools import combinations, islice

from engine.errors import refusal
from loaders.curves import meanings
from loaders.curves.block import Block, has_meaning
from loaders.curves.choosing import sample
from loaders.tables.grid import Grid, letters
from loaders.tables.header_rows import TITLE_ROWS
from loaders.tables.headers import words
from loaders.tables.numbers import is_number


def check_not_in_rows(grid: Grid) -> None:
    """Its headers are then at the left: a load, and what goes with it."""
    lines = {
        row: cells
        for row in islice(grid.filled_rows(), TITLE_ROWS)
        if sum(map(is_number, cells := [typed for typed in grid.texts(row)[:100] if typed])) > 1
    }
    labels = [cells[0] for cells in lines.values()]
    loads = list(filter(meanings.is_load, labels))
    wide = all(len(cells) > max(3, len(lines)) for cells in lines.values())
    if wide and 0 < len(loads) < len(labels) and all(map(has_meaning, labels)):
        raise refusal(
            grid.origin(min(lines)),
            "This curve runs along rows, and a curve is read down columns. In Excel, copy it, and "
            "use Paste Special with Transpose on an empty sheet.",
        )


def check_not_continued(block: Block) -> None:
    """A long curve is often printed in two halves, side by side under the same headers."""
    headers, columns = block.headers, block.numeric_columns[:20]
    repeats = [
        (left, right)
        for left, right in combinations(columns, 2)
        if right > left + 1 and _stem(headers[left]) == _stem(headers[right]) != ""
    ]
    going_on = [pair for pair in repeats if _goes_on(*(sample(block, c) for c in pair))]
    for left, right in going_on:
        has_load = any(meanings.is_load(headers[column]) for column in (left, left + 1))
        if has_load and (left + 1, right + 1) in going_on:
            raise refusal(
                block.origin(right),
                f"The curve seems to go on in the columns from {letters(right)}. Move their rows "
                f"below those in the columns from {letters(left)}. If this is another curve, give "
                "it headers with a name of its own.",
            )


def _stem(header: str) -> str:
    """The same for `Stage (ft)`, `Stage2` and `Stage (cont'd)`."""
    name = words(header.partition("(")[0])
    return re.sub(r"\bcont(?:inued| ?d)?\b|(?<!\d)\d\b| ", "", name)


def _goes_on(first: list[float], second: list[float]) -> bool:
    both = first + second
    return bool(first[1:] and second) and sorted(both) in (both, both[::-1])
