"""A dam's revisions: what changed, how the risk moved, and the way back."""

import streamlit as st

from damrisk.present import charts
from damrisk.present.display.frames import Row, records
from dashboard.views.dam.viewed_dam import ViewedDam
from dashboard.visit import progress
from dashboard.widgets import address, pictures, tables, text
from engine.figures import Figure

_MOVED = {
    "afp_before": "AFP before",
    "afp_after": "AFP after",
    "annual_life_loss_before": "ALL before",
    "annual_life_loss_after": "ALL after",
}


def show(viewed: ViewedDam) -> None:
    visit = viewed.visit
    text.flashed()
    history = visit.ask(visit.portfolio.history, viewed.dam)
    newest = records(history.sort_values(["date", "revision"], ascending=False))
    rows = [row | {"time": f"{row['time']:%Y-%m-%d %H:%M}"} for row in newest]
    left, right = st.columns((3, 2), gap="medium")
    with left:
        text.heading("Revisions")
        shown = {"revision": "", "date": "Assessed", "time": "Saved"}
        shown |= tables.usual("author", "note", "change")
        with st.container(height=330 if len(rows) > 8 else "content", border=False):
            tables.table(rows, shown | tables.usual("afp", "annual_life_loss"))
        tables.footnotes(history)
    with right:
        by: Figure = "annual_life_loss" if history["annual_life_loss"].any() else "afp"
        pictures.chart(charts.history(history, visit.settings.guidelines, by), "risk", height=300)
    kept = {str(row["revision"]): _label(row) for row in rows if row["change"] != "removed"}
    if len(kept) > 1:
        _differences(viewed, kept)
        if visit.may_edit:
            _restoring(viewed, dict(list(kept.items())[1:]))


def _label(row: Row) -> str:
    return f"Revision {row['revision']}, of {row['date']}"


def _differences(viewed: ViewedDam, kept: dict[str, str]) -> None:
    text.heading("Differences")
    with st.container(horizontal=True):
        earlier = dict(list(kept.items())[1:]) | kept
        before = int(address.select("From", "before", earlier, width=280))
        after = int(address.select("To", "after", kept, width=280))
    visit = viewed.visit
    with progress("Evaluating both revisions"):
        diff = visit.ask(visit.portfolio.diff, viewed.dam, before, after, combine=viewed.combine)
    if diff.inputs.empty:
        text.info("These two revisions have the same model.")
        return
    left, right = st.columns(2, gap="medium")
    with left:
        tables.table(diff.inputs, tables.usual("input", "change", "before", "after"))
    with right:
        whole = records(diff.risk.assign(name="Whole dam"))
        tables.table([*whole, *records(diff.pfms[diff.pfms["changed"]])], {"name": "Risk"} | _MOVED)
        tables.footnotes(diff.risk)


def _restoring(viewed: ViewedDam, earlier: dict[str, str]) -> None:
    visit = viewed.visit
    text.heading("Restore", "An earlier model is saved as a new revision. Nothing is erased.")
    # Keyed by the revision in sight, so that a press never lands on one saved since.
    with st.form(f"restore-{viewed.revision}-{viewed.dam}", border=False):
        row = st.container(horizontal=True, vertical_alignment="bottom")
        revision = row.selectbox(
            "Go back to", list(earlier), format_func=earlier.__getitem__, width=280
        )
        note = row.text_input("Why", width=420)
        if not row.form_submit_button("Restore"):
            return
    with progress("Restoring"):
        saved = visit.portfolio.restore(viewed.dam, int(revision), author=visit.user, note=note)
    address.put("before", None)
    address.put("after", None)
    text.flash(
        f"Revision {revision} is restored, as revision {saved}."
        if saved != viewed.revision
        else f"Revision {revision} is the same as the present one, so nothing was saved."
    )
