"""Upload files, see what they would change, and apply them."""

from datetime import date
from functools import partial

import streamlit as st

from damrisk import DamriskError, ImportReport, StoreError, Upload
from damrisk.pairs import pairs
from damrisk.present.display.accounts import change_counts, changed_rows, column_rows, row_counts
from damrisk.present.display.numbers import counted
from dashboard.visit import Visit, progress
from dashboard.widgets import tables, text

_PREVIEW, _ROUND = "import-preview", "import-round"
_SHOWN = {
    "name": "Dam",
    "change": "",
    "afp_before": "AFP now",
    "afp": "AFP after",
    "annual_life_loss_before": "ALL now",
    "annual_life_loss": "ALL after",
}
_COLUMNS = {"column": "Column", "header": "Header", "read_as": "Read as"}
_EDITS = {
    "dam": "Dam",
    "input": "Input",
    "edited": "Edited to",
    "becomes": "Would become",
    "author": "Edited by",
}
_MOST_SHEETS = 20
_EARLIEST = date(1920, 1, 1)


def show(visit: Visit) -> None:
    if not visit.may_edit:
        text.info("The portfolio is read-only here, so nothing can be imported.")
        return
    # A new key is the only way to empty an uploader.
    key = f"uploads-{st.session_state.get(_ROUND, 0)}"
    files = st.file_uploader("Files to import", accept_multiple_files=True, key=key)
    day = st.date_input(
        "Date of the assessment",
        None,
        _EARLIEST,
        "today",
        key=f"date-{st.session_state.get(_ROUND, 0)}",
        help="Of the models and registers. Blank is today. An older one only joins the history.",
        format="YYYY-MM-DD",
        width=220,
    )
    with st.expander("Options"):
        columns = st.text_area(
            "What your headers mean, one on each line", placeholder="P(fail) = afp", height=70
        )
        owners = st.text_area("Of an inventory, only these owners, one on each line", height=70)
        states = st.text_input("Of an inventory, only these states", placeholder="CO, Utah")
        replace = st.checkbox("Let a register replace a dam's detailed model")
    if not files:
        st.session_state.pop(_PREVIEW, None)
        return
    importing = partial(
        visit.portfolio.import_files,
        *(Upload(file.name, file.getvalue()) for file in files),
        author=visit.user,
        columns=dict(pairs(_items(columns), "A line of headers", "P(fail) = afp", last=True)),
        owners=_items(owners),
        states=_items(states, ","),
        replace_trees=replace,
        date=day,
    )
    basis = (visit.token, *(file.file_id for file in files), columns, owners, states, replace, day)
    seen, preview = st.session_state.get(_PREVIEW, (None, None))
    if basis != seen:
        if seen and seen[1:] == basis[1:]:
            text.info("The portfolio has changed meanwhile. Check the preview again.")
        preview = _tried(importing)
        st.session_state[_PREVIEW] = basis, preview
    if isinstance(preview, DamriskError):
        text.error(preview)
        text.note("Nothing was imported. Mend the files and upload them again.")
    elif _previewed(preview):
        _apply(importing, hash(basis), len(preview.edits_undone))


def _items(typed: str, separator: str = "\n") -> list[str]:
    return [item.strip() for item in typed.split(separator) if item.strip()]


def _tried(importing: "partial[ImportReport]") -> ImportReport | DamriskError:
    try:
        with progress("Checking the files"):
            return importing(dry_run=True)
    except StoreError:
        raise  # no fault of the files, so it must not be kept as their verdict
    except DamriskError as error:
        return error


def _previewed(report: ImportReport) -> bool:
    """Whether it would change anything."""
    text.heading("Preview", "Point estimates. Nothing is saved yet.")
    text.paragraph(f"If applied: {_counts(report)}")
    if rows := changed_rows(report.rows):
        with st.container(height=330 if len(rows) > 9 else "content", border=False):
            tables.table(rows[: tables.MOST_ROWS], _SHOWN)
        text.note(f"The first {tables.MOST_ROWS}." if len(rows) > tables.MOST_ROWS else "")
    text.warnings(report.warnings)
    if report.notes or report.sheets:
        text.heading("How the files were read")
        _sheets(report)
        text.bullets(report.notes)
    if report.edits_undone:
        text.heading("Edits that this import would undo")
        tables.table(report.edits_undone[: tables.MOST_ROWS], _EDITS)
    counts = change_counts(report.to_dict()).values()
    if not (changes := any(sum(each.values()) > each["unchanged"] for each in counts)):
        text.info("The portfolio holds all of this already.")
    return changes


def _sheets(report: ImportReport) -> None:
    for sheet in report.sheets[:_MOST_SHEETS]:
        text.paragraph(row_counts(sheet))
        with st.expander(
            "Its columns", expanded=len(report.sheets) == 1 and len(sheet["columns"]) < 20
        ):
            tables.table(column_rows(sheet), _COLUMNS)
    text.bullets([row_counts(sheet) for sheet in report.sheets[_MOST_SHEETS:]])


def _apply(importing: "partial[ImportReport]", preview: int, edits: int) -> None:
    agreed = not edits or st.checkbox(f"Undo {counted(edits, 'edit')}", key=f"undo-{preview}")
    row = st.container(horizontal=True, vertical_alignment="bottom")
    note = row.text_input("Note for the history", key=f"note-{st.session_state.get(_ROUND, 0)}")
    # Keyed by the preview, so that a press applies only what was in sight.
    if row.button(
        "Apply these changes", type="primary", key=f"apply-{preview}", disabled=not agreed
    ):
        with progress("Importing"):
            report = importing(note=note)
            st.session_state[_ROUND] = st.session_state.get(_ROUND, 0) + 1
        text.flash(f"Imported. {_counts(report)}")


def _counts(report: ImportReport) -> str:
    return " ".join(
        ", ".join(f"{counted(count, noun)} {how}" for how, count in counts.items() if count) + "."
        for noun, counts in change_counts(report.to_dict()).items()
    )
