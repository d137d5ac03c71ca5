"""Text and tables for a terminal. Words wrap; a figure is never cut, and no text is markup."""

import re
import shutil
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from itertools import zip_longest
from typing import TextIO

from damrisk.present.display.columns import Column, column
from damrisk.present.display.numbers import AT_LEAST, AT_MOST, MISSING, ROUGHLY

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")
_GAP = "  "
_NARROWEST_TEXT = 12
_WIDTH_IN_A_PIPE = 200


def printable(text: str) -> str:
    """With control characters spelled out, so that a name cannot steer the terminal."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)


def plain_figure(text: str) -> str:
    """In signs that every code page has."""
    if text == MISSING:
        return "-"
    return text.replace(AT_LEAST, ">= ").replace(AT_MOST, "<= ").replace(ROUGHLY, "~")


def paragraph(text: str, stream: TextIO) -> str:
    text = printable(text)
    if not stream.isatty():
        return text
    return textwrap.fill(text, _width(stream), break_long_words=False, break_on_hyphens=False)


def hanging(label: str, text: str, stream: TextIO) -> str:
    """The text after its label, wrapped as a table's cell is."""
    lines = _wrapped(printable(text), max(_width(stream) - len(label), _NARROWEST_TEXT))
    return label + f"\n{' ' * len(label)}".join(lines)


def table_lines(
    rows: Iterable[Mapping[str, object]], columns: Sequence[str] | Mapping[str, str], stream: TextIO
) -> Iterator[str]:
    """Laid out here since rich's tables drop digits when narrow, and take minutes when long."""
    from rich.cells import cell_len

    specs = {name: column(name) for name in columns}
    given = columns if isinstance(columns, Mapping) else {}
    headings = [printable(given.get(name) or spec.heading) for name, spec in specs.items()]
    listed = list(rows)
    body = [[_cell(spec, row.get(name)) for name, spec in specs.items()] for row in listed]
    figures = [
        _holds_figures(spec, [row.get(name) for row in listed]) for name, spec in specs.items()
    ]
    widest = [max((cell_len(cells[i]) for cells in body), default=0) for i in range(len(specs))]
    widths = [max(size, cell_len(heading)) for size, heading in zip(widest, headings, strict=True)]
    least = [
        max(size if whole else min(size, _NARROWEST_TEXT), *map(cell_len, heading.split()), 1)
        for size, whole, heading in zip(widest, figures, headings, strict=True)
    ]
    _narrow(widths, least, widest, _width(stream) - len(_GAP) * (len(widths) - 1))

    for cells in (headings, ["-" * width for width in widths], *body):
        for parts in zip_longest(*map(_wrapped, cells, widths), fillvalue=""):
            spaces = (
                " " * (size - cell_len(part)) for part, size in zip(parts, widths, strict=True)
            )
            yield _GAP.join(
                space + part if right else part + space
                for part, space, right in zip(parts, spaces, figures, strict=True)
            ).rstrip()


def _holds_figures(spec: Column, values: Iterable[object]) -> bool:
    kinds = set(map(type, values))
    return bool(kinds & {int, float}) or (spec.numeric and str not in kinds)


def _narrow(widths: list[int], least: list[int], widest: list[int], room: int) -> None:
    """Wrap long headings first, then the widest text. What is still too wide stays so."""
    for _ in range(sum(widths) - room):
        loose = [index for index, width in enumerate(widths) if width > least[index]]
        if not loose:
            return
        widths[max(loose, key=lambda i: (widths[i] > widest[i], widths[i]))] -= 1


def _wrapped(text: str, width: int) -> list[str]:
    from rich.cells import cell_len, chop_cells

    if cell_len(text) <= width:
        return [text]
    return [piece for line in textwrap.wrap(text, width) for piece in chop_cells(line, width)]


def _cell(spec: Column, value: object) -> str:
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M}"
    if isinstance(value, Mapping):
        value = [f"{key}: {item}" for key, item in value.items()]
    return printable(plain_figure(spec.show(value)))


def _width(stream: TextIO) -> int:
    """The terminal's, or what COLUMNS says. One is spare: Windows wraps a line that is full."""
    return shutil.get_terminal_size((80 if stream.isatty() else _WIDTH_IN_A_PIPE, 24)).columns - 1
