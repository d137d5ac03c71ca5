"""What a report is made of. All text in these is plain: the template escapes it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import pandas as pd
import plotly.graph_objects as go

from damrisk.present.charts.layout import without_notes
from damrisk.present.display.columns import Column, column
from damrisk.present.display.frames import Row
from damrisk.present.standings import for_people

RISKS = ("afp", "annual_life_loss", "n", "annual_damage")
"""The columns of a risk, in the order in which a report shows them."""
PAGE_WIDTH = 680
"""Pixels between the margins of A4, which is narrower than US Letter."""
DIAGRAM_WIDTH = 880
"""A diagram this wide shrinks to the page with its type still at 7 points."""
_FRAMED_HEIGHT = 400
"""Of the f-N and F-N charts and the map, so that two fit on a page."""


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Paragraph:
    text: str
    aside: bool = False


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class Doubts:
    """A standing that is in doubt, set off with its reasons."""

    lead: str
    items: Sequence[str]


@dataclass(frozen=True)
class Facts:
    """Names with their values. As `headline`, they are set large and side by side."""

    pairs: Mapping[str, str]
    headline: bool = False


@dataclass(frozen=True)
class Line:
    cells: Sequence[str]
    style: Literal["", "group", "subtotal", "total"] = ""
    """A `group` has one cell, which spans the table."""


@dataclass(frozen=True)
class Table:
    caption: str
    columns: Sequence[Column]
    lines: Sequence[Line]
    note: str = ""


@dataclass(frozen=True)
class Chart:
    caption: str
    figure: go.Figure | None
    """None where there was nothing to draw, and the note says why."""
    note: str = ""


@dataclass(frozen=True)
class Gallery:
    """Small charts, two to a row."""

    charts: Sequence[Chart]


@dataclass(frozen=True)
class Diagram:
    caption: str
    svg: str
    note: str = ""


Block = Heading | Paragraph | Bullets | Doubts | Facts | Table | Chart | Gallery | Diagram


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Report:
    title: str
    subtitle: str
    sections: Sequence[Section]


def captioned(caption: str, figure: go.Figure, note: str = "") -> Chart:
    """A chart whose notes are set as text under it, where they can wrap to the page."""
    drawn, notes = without_notes(figure)
    if drawn is not None and drawn.layout.xaxis.mirror:
        drawn.update_layout(height=_FRAMED_HEIGHT)
    return Chart(caption, drawn, f"{notes} {note}".strip())


def line(row: Row, names: Iterable[str], style: Literal["", "subtotal", "total"] = "") -> Line:
    """The row's cells. One that does not apply is blank, which is not the same as missing."""
    cells = for_people(row)
    return Line([column(name).show(cells[name]) if name in row else "" for name in names], style)


def table(
    caption: str, rows: Iterable[Row | Line], shown: Mapping[str, str], note: str = ""
) -> Table:
    """`shown` gives the columns, each with a shorter heading or else an empty one."""
    columns = [
        replace(column(name), heading=heading or column(name).heading)
        for name, heading in shown.items()
    ]
    lines = [row if isinstance(row, Line) else line(row, shown) for row in rows]
    return Table(caption, columns, lines, note)


def headings(*names: str, **renamed: str) -> dict[str, str]:
    return dict.fromkeys(names, "") | renamed


def notes_of(frame: pd.DataFrame) -> str:
    """How the frame's figures were made."""
    return " ".join(frame.attrs["notes"])
