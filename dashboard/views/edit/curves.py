"""A model's table: its shape, its grid and rows pasted from Excel; or its fitted curve."""

from dataclasses import dataclass
from itertools import count
from typing import Any

import pandas as pd
import streamlit as st

from dashboard.drafts import fitting, grids, pasting, values
from dashboard.drafts.document import Node
from dashboard.views.edit.form import Form
from dashboard.widgets import text
from engine.errors import KeyPath
from engine.model.dam import LOGARITHMIC, SKEWED

_SPREADS = {
    "": "None",
    "triangular": "Triangular",
    "pert": "PERT",
    "uniform": "Uniform",
    "loguniform": "Log-uniform",
    "normal": "Normal",
    "lognormal": "Lognormal",
    grids.PERCENTILES: "Percentiles",
}
_ROW_HEIGHT = 28
_serials = count()


@dataclass
class _Sheet:
    """A grid keeps its first rows and a list of edits, so it stays put while one types in it."""

    key: str
    headings: list[str]
    first: grids.Rows
    latest: grids.Rows


def table(form: Form, path: KeyPath) -> None:
    record = grids.table_at(form.document, path)
    family = record.get("fitted", {}).get("distribution", fitting.ROWS)
    with form.row():
        about = "A fitted frequency curve gives the AEP of a value. Changing this clears the table."
        form.choice(
            path, "Given by", fitting.FORMS, family, lambda new: (fitting.set_form, new), help=about
        )
    if family == fitting.ROWS:
        _rows(form, path, record)
    else:
        _fitted(form, (*path, "fitted"), family)


def _fitted(form: Form, path: KeyPath, family: str) -> None:
    of_logs = " of log10" if family in LOGARITHMIC else ""
    with form.row():
        form.entry((*path, "mean"), f"Mean{of_logs}")
        form.entry((*path, "sd"), f"SD{of_logs}")
        if family in SKEWED:
            form.entry((*path, "skew"), f"Skew{of_logs}")
        about = "The years that it was fitted to. Trials then draw records of that length."
        form.entry((*path, "record"), "Record (years)", placeholder="Certain", help=about)


def _rows(form: Form, path: KeyPath, record: dict[str, Any]) -> None:
    with form.row():
        form.choice(
            path, "Uncertainty", _SPREADS, grids.spread(record), lambda way: (grids.set_spread, way)
        )
        if grids.spread(record) == grids.PERCENTILES:
            about = "Such as: mean, 5, 50, 95. The point estimate reads a column of means, if any."
            _columns(form, (*path, "percentiles"), "Percentiles", help=about)
        about = "For a two-way table: the second argument's values, one for each column."
        _columns(form, (*path, "across"), "Across", placeholder="One-way", help=about)
    scales = grids.scales(record)
    with form.row():
        for axis, name in enumerate(("x", "across", "value") if scales[2:] else ("x", "value")):
            _scale(form, path, axis, f"Scale of {name}", scales)
    with form.row():
        about = "On its scales. Otherwise the table stays level beyond its first and last rows."
        form.tick((*path, "extend"), "Extend: the end segments go on", help=about)
    grid(form, path)


def grid(form: Form, path: KeyPath) -> None:
    record = grids.table_at(form.document, path)
    sheet, act = _sheet(form.name(path, "sheet"), record), form.acting(path)

    def changed() -> None:
        edits = _edits(st.session_state[sheet.key])
        before, sheet.latest = sheet.latest, grids.edited(sheet.first, len(sheet.headings), edits)
        act(grids.replace_rows, before, sheet.latest)

    columns = {
        str(place): st.column_config.TextColumn(heading)
        for place, heading in enumerate(sheet.headings)
    }
    cells = grids.cells(record | {"rows": sheet.first})
    st.data_editor(
        pd.DataFrame(cells, columns=list(columns), dtype="string"),
        column_config=columns,
        hide_index=True,
        num_rows="dynamic",
        placeholder="",
        row_height=_ROW_HEIGHT,
        height=38 + _ROW_HEIGHT * (min(max(len(cells), 6), 12) + 1),
        key=sheet.key,
        on_change=changed,
    )
    form.problems((*path, "rows"))
    text.note(
        "Click a cell and type, or paste with Ctrl+V. Tick rows at their left to delete them."
    )
    _paste_box(form, path, record["rows"])


def _paste_box(form: Form, path: KeyPath, rows: grids.Rows) -> None:
    """How a paste was read is shown for as long as the table has its rows."""
    name = form.name(path, "pasted")

    def paste(document: Node, place: KeyPath, block: str) -> Node:
        st.session_state.pop(name, None)
        pasted = pasting.paste(document, place, block)
        st.session_state[name] = grids.table_at(pasted.document, place)["rows"], pasted.account
        return pasted.document

    with form.row():
        st.text_area(
            "Or replace all rows",
            height=68,
            placeholder="Paste a block from Excel, with or without its headings, then Ctrl+Enter",
            **form.bound(path, "paste", "", lambda block: (paste, block)),
        )
    pasted_rows, account = st.session_state.get(name, (None, ""))
    if pasted_rows == rows:
        text.info(account)


def _sheet(name: str, record: dict[str, Any]) -> _Sheet:
    sheet: _Sheet | None = st.session_state.get(name)
    headings, rows = grids.headings(record), record["rows"]
    if (
        not sheet
        or sheet.key not in st.session_state
        or (sheet.headings, sheet.latest) != (headings, rows)
    ):
        sheet = st.session_state[name] = _Sheet(f"edit-grid-{next(_serials)}", headings, rows, rows)
    return sheet


def _edits(state: Any) -> grids.Edits:
    def typed(row: dict[str, str | None]) -> dict[int, str]:
        return {int(column): cell or "" for column, cell in row.items() if column.isdecimal()}

    return grids.Edits(
        {int(place): typed(row) for place, row in state["edited_rows"].items()},
        [typed(row) for row in state["added_rows"]],
        state["deleted_rows"],
    )


def _columns(form: Form, path: KeyPath, label: str, **look: Any) -> None:
    form.typed(path, label, values.shown(form.document, path), grids.set_columns, **look)


def _scale(form: Form, path: KeyPath, axis: int, label: str, scales: list[str]) -> None:
    form.choice(
        path, label, grids.SCALES, scales[axis], lambda scale: (grids.set_scale, axis, scale)
    )
