"""What moved between two days, and the ranking as it stood on the first."""

from datetime import date

import streamlit as st

from damrisk.present.display.columns import column
from dashboard.serving.view import View
from dashboard.visit import Visit, progress
from dashboard.widgets import address, downloads, tables, text

_GROUPS = {
    "rose": ("Risks that rose", ""),
    "fell": ("Risks that fell", ""),
    "newly assessed": ("Newly assessed", "Their risk was there before, but unknown."),
    "removed": ("Removed", ""),
    "unknown": ("Not known now, or then", ""),
}


def show(visit: Visit, view: View) -> None:
    portfolio, today = visit.portfolio, date.today()
    with st.container(horizontal=True):
        since = address.day("Since", "since", date(today.year - 3, 1, 1), width=180)
        until = address.day("Until", "until", today, width=180)
    with progress("Evaluating past assessments"):
        moved = visit.ask(portfolio.changes, since, as_of=until, by=view.by, **view.of_program())
    figure = column(view.by).heading
    shown = {"dam_name": "", "rank_before": "Rank then", "rank_after": "Rank after"}
    shown |= {f"{view.by}_before": f"{figure} then", f"{view.by}_after": f"{figure} after"}
    shown |= {"date_after": "Assessed on", "why": ""}
    for change, (title, aside) in _GROUPS.items():
        if len(rows := moved[moved["change"] == change]):
            text.heading(f"{title}: {len(rows):,}", aside)
            tables.table(rows[: tables.MOST_ROWS], shown)
    if moved.empty:
        text.info("No dam's figures moved between these days.")
    tables.footnotes(moved)
    downloads.workbook("Download these changes", "changes.xlsx", lambda: {"Changes": moved})
    if address.switch(f"Show the ranking as of {since}", "ranking"):
        with progress("Evaluating past assessments"):
            dams = visit.ask(portfolio.rank_dams, unassessed=False, as_of=since, **view.of_dams())
        shown = tables.usual("rank", "name", "afp", "annual_life_loss", "n", "annual_damage")
        tables.grid(tables.with_standing(dams), shown | {"standing": "Guideline"}, "then")
        tables.footnotes(dams)
