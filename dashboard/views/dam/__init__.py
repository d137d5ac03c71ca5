"""One dam: its risk, and where that comes from."""

import streamlit as st

from damrisk.present.report.program import action_class
from dashboard.views.dam import (
    comparisons,
    history,
    kinds,
    program,
    scenarios,
    summary,
    trees,
    uncertainty,
)
from dashboard.views.dam.viewed_dam import ViewedDam
from dashboard.visit import Visit
from dashboard.widgets import address, filters, text

_PARTS = {
    "summary": ("Summary", summary.show),
    "trees": ("Event trees", trees.show),
    "kinds": ("Kinds of risk", kinds.show),
    "uncertainty": ("Uncertainty", uncertainty.show),
    "comparisons": ("Combining and intervention", comparisons.show),
    "scenarios": ("Scenarios", scenarios.show),
    "program": ("Actions and reviews", program.show),
    "history": ("History", history.show),
}
_OF_POINTS = ("trees", "kinds", "scenarios", "history")
_OF_ONE_DAM = ("tree", "pfm", "before", "after")


def show(visit: Visit) -> None:
    view, portfolio = filters.current(visit), visit.portfolio
    dams = visit.ask(portfolio.dams).sort_values("name", key=lambda names: names.str.casefold())
    if dams.empty:
        text.title("Dam")
        text.info("No dam has a model yet. Import one on the Data page, or start one on Edit.")
        return
    if not (dam := st.query_params.get("dam")):
        with filters.estimating(view.estimate):
            worst = visit.ask(portfolio.rank_dams, unassessed=False, top=1, estimate=view.estimate)
        dam = worst["dam"][0]
        address.put("dam", dam)  # the worst dam may be another when the address is next opened
    saved = visit.ask(portfolio.load, dam)
    names = dict(zip(dams["dam"], dams["name"], strict=True))
    name = names.get(dam, dam)
    revision = "Revision" if name == dam else f"Dam {dam}, revision"
    viewed = ViewedDam(visit, dam, saved.revision, view.combine, view.estimate)
    history = visit.ask(portfolio.history, dam)
    assessed = history.loc[history["in_force"], "date"].iloc[0]
    facts = (f"{revision} {saved.revision}, assessed on {assessed}", action_class(viewed.reviews()))
    with filters.bar(name, ". ".join(filter(None, facts))):
        address.select("Dam", "dam", names, current=dam, resets=_OF_ONE_DAM, width=300)
        filters.way(view)
        filters.estimate(view)
    with st.container(horizontal=True, vertical_alignment="center"):
        part = address.tabs("part", {key: title for key, (title, _) in _PARTS.items()})
        st.space("stretch")
        if visit.may_edit:
            address.link("edit", "Edit this dam", dam=dam)
    if view.estimate == "mean" and part in _OF_POINTS:
        text.info("This part shows point estimates, and not the Monte Carlo mean.")
    _PARTS[part][1](viewed)
