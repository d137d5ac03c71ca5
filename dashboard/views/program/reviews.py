"""The reviews, and the form that adds or changes one."""

import pandas as pd
import streamlit as st

from damrisk import DamriskError
from damrisk.present.display.frames import Row, records
from damrisk.present.report.program import REVIEWS
from dashboard.serving.view import View
from dashboard.views.program import forms
from dashboard.visit import Visit
from dashboard.widgets import address, downloads, tables, text
from engine.wording import fold

COLUMNS = tables.usual("dam_name") | REVIEWS | tables.usual("annual_life_loss")


def show(visit: Visit, view: View) -> None:
    portfolio = visit.portfolio
    earlier = address.switch("Show earlier reviews too", "earlier")
    rows = visit.ask(portfolio.reviews, earlier=earlier, **view.of_program())
    if rows.empty:
        text.info("No review is here.")
    else:
        tables.grid(rows, COLUMNS, "reviews")
        downloads.workbook("Download these reviews", "reviews.xlsx", lambda: {"Reviews": rows})
    tables.footnotes(rows)
    if visit.may_edit:
        text.heading("Add or change a review")
        if dam := forms.dam_to_edit(visit, rows):
            edit(visit, dam, visit.ask(portfolio.reviews, dams=dam, earlier=True, estimate="point"))


def edit(visit: Visit, dam: str, reviews: pd.DataFrame) -> None:
    portfolio, key = visit.portfolio, f"review-{dam}"
    stored = {fold(_title(row)): (_title(row), row) for row in records(reviews)}
    shown = forms.shown_record("Review", "A new review", stored, key)
    with st.form(f"{key}-{hash(repr(shown))}-{len(stored)}"):
        first, second, third, fourth = st.columns(4)
        day = forms.day_input(first, "Date", shown.get("date"), disabled=bool(shown))
        kind = second.text_input(
            "Kind", shown.get("kind") or "", placeholder="Such as Periodic", disabled=bool(shown)
        )
        entered = {
            "next_due": forms.day_input(third, "Next due", shown.get("next_due")),
            "class": fourth.text_input("Class", shown.get("class") or "").strip(),
            "notes": st.text_area("Notes", shown.get("notes") or "", height=68).strip(),
        }
        save, delete, note = forms.buttons(key, shown)
    changes = forms.changed(shown, entered)
    changes["action_class"] = changes.pop("class", None)
    if not (save or delete):
        return
    with forms.refusals():
        if day is None:
            raise DamriskError("Give the date of the review.")
        if delete:
            portfolio.delete_review(dam, day, kind, author=visit.user, note=note)
            text.flash(f"The review of {day} is deleted. Its history stays.")
        if not shown and fold(_title({"date": day, "kind": kind})) in stored:
            raise DamriskError("This dam has that review already. Choose it above to change it.")
        outcome = portfolio.save_review(dam, day, kind, author=visit.user, note=note, **changes)
        text.flash(f"The review of {day} is {outcome}.")


def _title(review: Row) -> str:
    return f"{review['date']} {review['kind'] or ''}".strip()
