"""Frames on a page, with the headings, tooltips and number formats used everywhere else."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING

import pandas as pd
import streamlit as st

from damrisk.present.display.columns import column, unqualified
from damrisk.present.display.coverage import LEGEND
from damrisk.present.display.frames import Row, records
from damrisk.present.display.numbers import MISSING
from damrisk.present.report.doubts import doubt_lines, doubts_in, farthest_first, standing, unsaid
from damrisk.present.standings import for_people
from dashboard.widgets import address, text

if TYPE_CHECKING:
    from pandas.io.formats.style import Styler

Shown = Mapping[str, str]
"""The columns to show, each with its heading; or with "" for its usual one."""

MOST_ROWS = 200
_ROW_HEIGHT = 30
_LOSSES = ("annual_life_loss", "n", "annual_damage")


def usual(*names: str) -> dict[str, str]:
    return dict.fromkeys(names, "")


def grid(
    frame: pd.DataFrame,
    shown: Shown,
    key: str,
    *,
    rows: int = 12,
) -> None:
    """A long table that scrolls and sorts. A click on a dam's row opens that dam."""
    head = frame[:MOST_ROWS].reset_index(drop=True)
    styled = _styled(head, shown)
    columns = {
        name: st.column_config.Column(
            heading or column(name).heading,
            help=text.literal(_tooltip(name)) or None,
            alignment="left",  # as its heading must be, or a number would seem to be the next one's
        )
        for name, heading in shown.items()
    }
    event = st.dataframe(
        styled,
        column_config=columns,
        hide_index=True,
        placeholder=MISSING,
        row_height=_ROW_HEIGHT,
        # Half a row in sight tells that there are more.
        height=36 + int(_ROW_HEIGHT * min(max(len(head), 1), rows - 0.4)),
        # A click on one ranking must not be read as a click on the next.
        key=f"{key}-{hash(tuple(head.get('dam', ())))}",
        on_select="rerun",
        selection_mode="single-cell",
    )
    if len(frame) > len(head):
        text.note(f"The first {len(head):,} of {len(frame):,} rows. The workbook has them all.")
    if "dam" in head and (clicked := event["selection"].get("cells")):
        address.go("dam", dam=head["dam"][clicked[0][0]])


def _styled(head: pd.DataFrame, shown: Shown) -> "Styler":
    """It shows our formats, and still sorts by value."""
    rows = [for_people(row) for row in records(head)]
    numeric = shown.keys() & set(head.select_dtypes("number"))
    cells = pd.DataFrame(
        {
            name: head[name].mask(pd.Series([row[name] is None for row in rows], dtype=bool))
            if name in numeric
            else [column(name).show(row[name]) for row in rows]
            for name in shown
        }
    )
    styled = cells.style.format({name: column(name).show for name in shown})
    for name in numeric:
        # A frame keeps a bound's number, but not that it is a bound.
        for kind in {type(row[name]) for row in rows} - {float, int, type(None)}:
            places = [place for place, row in enumerate(rows) if type(row[name]) is kind]
            styled.format(partial(_as_bound, name, kind), subset=(places, [name]))
    return styled


def _as_bound(name: str, kind: type, value: object) -> str:
    return column(name).show(kind(value))


def table(
    rows: pd.DataFrame | Sequence[Row], shown: Shown, under: Mapping[str, str] | None = None
) -> None:
    """A short table, all in sight, whose text wraps. `under` gives a column a second line."""
    listed = records(rows) if isinstance(rows, pd.DataFrame) else rows
    sides = {name: ' class="number"' if column(name).numeric else "" for name in shown}
    head = "".join(
        f'<th{sides[name]} title="{text.escape(_tooltip(name))}">'
        f"{text.escape(heading or column(name).heading)}</th>"
        for name, heading in shown.items()
    )

    def cell(row: Mapping[str, object], name: str) -> str:
        words = text.escape(column(name).show(row.get(name)))
        if under and name in under:
            words = f'<b>{words}</b><p class="note">{text.escape(str(row[under[name]]))}</p>'
        return f"<td{sides[name]}>{words}</td>"

    lines = ("".join(cell(row, name) for name in shown) for row in map(for_people, listed))
    body = "".join(f"<tr>{line}</tr>" for line in lines)
    st.html(f'<table class="table"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>')


def footnotes(frame: pd.DataFrame) -> None:
    """How a frame's figures were made, and what to beware of."""
    text.warnings(frame.attrs.get("warnings", ()))
    text.note(*frame.attrs.get("notes", ()))


def with_standing(frame: pd.DataFrame, side: str = "") -> pd.DataFrame:
    cells = [f"{name}{side}" for name in ("lines_above", "above_guideline", "standing_uncertain")]
    return frame.assign(standing=[standing(row, side) for row in records(frame.filter(cells))])


def cautions(lead: str, rows: pd.DataFrame, warnings: Iterable[str], side: str = "") -> None:
    """The doubts of these rows, under `lead`; and then the warnings that say something else."""
    doubtful = farthest_first(rows, side)
    text.doubts(lead, doubt_lines(doubtful, side))
    text.warnings(unsaid(warnings, doubts_in(doubtful, side)))


def _tooltip(name: str) -> str:
    about = column(name)
    words = f"{about.tooltip or about.heading} ({about.unit})" if about.unit else about.tooltip
    return f"{words}. {LEGEND}" if unqualified(name)[0] in _LOSSES else words
