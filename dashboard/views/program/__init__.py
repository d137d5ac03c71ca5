"""The program over the years: what is late, what is uncovered, and how the risk has moved."""

from datetime import date

import pandas as pd
import streamlit as st

from damrisk.present import charts
from damrisk.present.display.columns import column
from damrisk.present.report import program as shown
from dashboard.serving.view import View
from dashboard.views.program import actions, moves, reviews
from dashboard.visit import Visit, progress
from dashboard.widgets import address, downloads, filters, pictures, tables, text

_PARTS = {
    "overview": "Overview",
    "moves": "What moved",
    "actions": "Actions",
    "reviews": "Reviews",
}
_FINISHED_SINCE = "An action was finished after the last assessment."
_IN_SIGHT = 10


def show(visit: Visit) -> None:
    view = filters.current(visit)
    with filters.bar("Program", filters.in_words(view)):
        filters.figure(view, "Figure")
        filters.way(view)
        filters.estimate(view)
        filters.menu(visit, view)
    part = address.tabs("part", _PARTS)
    text.flashed()
    with filters.estimating(view.estimate):
        visit.ask(visit.portfolio.totals, **view.of_dams())
    parts = {"moves": moves.show, "actions": actions.show, "reviews": reviews.show}
    parts.get(part, _overview)(visit, view)


def _overview(visit: Visit, view: View) -> None:
    portfolio, chosen = visit.portfolio, view.of_program()
    every_action = visit.ask(portfolio.actions, **chosen)
    every_review = visit.ask(portfolio.reviews, **chosen)
    late_actions, late_reviews = shown.overdue(every_action), shown.overdue(every_review)
    unaddressed = visit.ask(portfolio.unaddressed_pfms, by=view.by, **chosen)
    to_reassess = visit.ask(portfolio.dams_to_reassess, **chosen)
    still_open = int((~every_action["status"].isin(("done", "dropped"))).sum())
    text.figures(
        {
            "Overdue actions": (f"{len(late_actions):,}", f"of {still_open:,} open", ""),
            "Dominant PFMs with no action": (
                f"{len(unaddressed):,}",
                "",
                column("dominant").tooltip,
            ),
            "Dams to reassess": (f"{len(to_reassess):,}", "", _FINISHED_SINCE),
            "Overdue reviews": (f"{len(late_reviews):,}", f"of {len(every_review):,}", ""),
        }
    )
    if every_action.empty and every_review.empty:
        text.info(
            "No action or review is here yet. Import a sheet of them on the Data page, or add one "
            "under Actions or Reviews."
        )
    trend = _trend(visit, view)
    text.warnings([*shown.loose_ends(every_action), *trend.attrs["warnings"]])
    _answer("Overdue actions", "The worst risk first.", late_actions, shown.OVERDUE_ACTIONS)
    aside = f"The dominant ones make up 80% of the {column(view.by).heading}."
    _answer("Dominant PFMs with no open action", aside, unaddressed, shown.UNADDRESSED)
    _answer("Dams that need a new assessment", _FINISHED_SINCE, to_reassess, shown.TO_REASSESS)
    _answer("Overdue reviews", "The worst dam first.", late_reviews, reviews.COLUMNS)
    text.note(*trend.attrs["notes"])
    sheets = {
        "Overdue actions": late_actions,
        "No open action": unaddressed,
        "To reassess": to_reassess,
        "Overdue reviews": late_reviews,
        "Trend": trend,
    }
    downloads.workbook("Download these tables", "program.xlsx", lambda: sheets)


def _trend(visit: Visit, view: View) -> pd.DataFrame:
    with progress("Evaluating past assessments"):
        trend = visit.ask(visit.portfolio.trend, **view.of_program())
    left, right = st.columns((3, 2), gap="medium")
    with left:
        text.heading(f"{column(view.by).heading} over the years")
        pictures.chart(charts.risk_trend(trend, view.by, date.today()), "trend", height=320)
    with right:
        text.heading("Dams over the years")
        pictures.chart(charts.dams_trend(trend, date.today()), "counts", height=320)
    return trend


def _answer(title: str, aside: str, rows: pd.DataFrame, columns: tables.Shown) -> None:
    text.heading(title, aside)
    if rows.empty:
        text.paragraph("None.")
        return
    tables.table(rows[:_IN_SIGHT], columns)
    if len(rows) > _IN_SIGHT:
        text.note(f"The first {_IN_SIGHT} of {len(rows):,}. The workbook has them all.")
