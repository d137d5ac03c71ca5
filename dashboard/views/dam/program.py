"""A dam's actions and reviews."""

import pandas as pd

from damrisk.present.report.program import REVIEWS, loose_ends
from dashboard.views.dam.viewed_dam import ViewedDam
from dashboard.views.program import actions, forms, reviews
from dashboard.widgets import address, tables, text


def show(viewed: ViewedDam) -> None:
    visit, dam = viewed.visit, viewed.dam
    text.flashed()
    own_actions, own_reviews = tracked(viewed)
    if visit.may_edit:
        text.heading("Add or change an action")
        actions.edit(visit, dam, own_actions)
        text.heading("Add or change a review")
        reviews.edit(visit, dam, own_reviews)
    if address.switch("Show who changed what", "changes"):
        forms.history(visit.ask(visit.portfolio.action_history, dam), ("action",))
        forms.history(visit.ask(visit.portfolio.review_history, dam), ("kind", "date"))


def tracked(viewed: ViewedDam, *, unless_none: bool = False) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Lay out the dam's actions and its reviews, and give them."""
    visit, dam, way, estimate = viewed.visit, viewed.dam, viewed.combine, viewed.estimate
    own_actions = visit.ask(visit.portfolio.actions, dams=dam, combine=way, estimate=estimate)
    own_reviews = viewed.reviews()
    parts = (("Actions", own_actions, actions.COLUMNS), ("Reviews", own_reviews, REVIEWS))
    for title, rows, shown in parts:
        if len(rows):
            text.heading(title)
            tables.table(rows, shown)
        elif not unless_none:
            text.heading(title, "None is on record.")
    text.warnings(loose_ends(own_actions))
    if len(visit.ask(visit.portfolio.dams_to_reassess, dams=dam, estimate="point")):
        text.info("An action was finished after the last assessment, so a new one is needed.")
    return own_actions, own_reviews
