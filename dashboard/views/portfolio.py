"""Which dams drive the risk."""

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from damrisk.portfolio.questions import within
from damrisk.present import charts
from damrisk.present.display import coverage
from damrisk.present.display.columns import column
from damrisk.present.display.frames import COVERAGES, records, risk_cells
from damrisk.present.display.kinds import BACKGROUND_COVERAGES
from damrisk.present.display.numbers import exact, rate
from damrisk.present.results.totals import Totals
from dashboard.serving.view import View
from dashboard.views.dam.kinds import kinds
from dashboard.visit import Visit
from dashboard.widgets import address, downloads, filters, pictures, tables, text

_LEADING = 8
_INVENTORY = {
    "hazard": "Hazard potential",
    "condition": "Condition",
    "owner": "Owner",
    "state": "State",
}


def show(visit: Visit) -> None:
    view, portfolio = filters.in_its_scenario(filters.current(visit)), visit.portfolio
    with filters.bar("Portfolio", filters.in_words(view), takes_scenario=True):
        filters.figure(view)
        filters.way(view)
        filters.estimate(view)
        filters.scenario(visit, view)
        filters.menu(visit, view)
    with filters.estimating(view.estimate):
        totals = visit.ask(portfolio.totals, **view.of_dams())
        dams = _dams(visit, view)
    _headline(totals, dams, visit.settings.guidelines.name)
    if totals.assessed:
        _ranking(visit, view)
        if any(map(totals.whole.get, BACKGROUND_COVERAGES)):
            kinds(risk_cells(totals.risk) | totals.whole)
    else:
        text.warnings(dams.attrs["warnings"])
        text.info(filters.NONE_ASSESSED)
    if totals.not_assessed:
        _not_assessed(visit, view, totals)


def _headline(totals: Totals, dams: pd.DataFrame, guidelines: str) -> None:
    risk = totals.risk
    doubtful = dams[dams["doubts"].map(bool).astype(bool)]
    could_be = int(doubtful["above_guideline"].eq(False).sum())
    unknown = f"and {totals.not_assessed:,} not assessed" if totals.not_assessed else ""
    rough = f"of which {totals.dams_by_category:,} by category" if totals.dams_by_category else ""
    unknown = ", ".join(filter(None, (rough, unknown)))
    text.figures(
        {
            "Dams assessed": (f"{totals.assessed:,}", unknown, column("assessed").tooltip),
            "Above a guideline": (exact(totals.above_guideline if risk else None), guidelines, ""),
            "Standing in doubt": (
                exact(len(doubtful) if risk else None),
                f"{could_be:,} more could be above" if could_be else "",
                column("standing_uncertain").tooltip,
            ),
            "Annualized life loss (ALL)": text.card(risk, "annual_life_loss", "lives a year"),
            "Expected failures": (
                rate(risk.afp if risk else None),
                "a year",
                "The dams' annual failure probabilities (AFP), added up",
            ),
            "Annual damage": text.card(risk, "annual_damage", "a year"),
        }
    )


def _ranking(visit: Visit, view: View) -> None:
    dams = _dams(visit, view)
    left, right = st.columns(2, gap="medium")
    with right:  # first, so that the browser draws it while the rest is made
        part = address.tabs("part", {"chart": "f-N chart", "map": "Map"})
        figure = (
            visit.ask(_points, visit, view) if part == "chart" else visit.ask(_map, visit, view)
        )
        pictures.chart(figure, part, height=500, clicked=pictures.open_dam)
    with left:
        text.heading("Ranked dams", "Click a dam to open it.")
        shown = tables.usual("rank", "name", "afp", "annual_life_loss", "n", "annual_damage")
        shown |= {"name": "Dam", "annual_damage": "Damage", "standing": "Guideline"}
        tables.grid(tables.with_standing(dams), shown, "dams", rows=16)
    tables.cautions("Standings in doubt", dams, dams.attrs["warnings"])
    text.heading("Leading failure modes")
    shown = {"rank": "", "dam_name": "", "name": "Failure mode"}
    shown |= tables.usual("category", "loading", "afp", "annual_life_loss", "n", "annual_damage")
    share = f"Share of {column(view.by).heading}"
    tables.table(visit.ask(_leading, visit, view), shown | {"share_of_selection": share})
    with st.container(horizontal=True):
        address.link("failure-modes", "All failure modes")
        address.link("alternatives", "What to fix first")
        address.link("investigations", "What to study first")
        address.link("program", "What is overdue")
    warned = int(dams["warnings"].map(bool).sum())
    text.note(
        *dams.attrs["notes"],
        *coverage.gaps(records(dams[list(COVERAGES)])),
        f"Dams with warnings, which their own pages show: {warned:,}." if warned else "",
    )
    downloads.workbook("Download this ranking", "dams.xlsx", lambda: {"Dams": dams})


def _not_assessed(visit: Visit, view: View, totals: Totals) -> None:
    text.heading("Dams not assessed", "They have no model. Their risk is unknown, not zero.")
    listed = f"List {min(totals.not_assessed, tables.MOST_ROWS):,} of them"
    if totals.assessed and not address.switch(listed, "inventory"):
        return
    portfolio = visit.portfolio
    known = {name.casefold() for name in visit.ask(portfolio.attribute_names)}
    facts = {name: heading for name, heading in _INVENTORY.items() if name in known}
    asked = view.of_dams() | {"top": totals.assessed + tables.MOST_ROWS}
    dams = visit.ask(portfolio.rank_dams, show=list(facts), **asked)
    text.note(
        "High hazard potential and poor condition come first." if "hazard" in facts else "",
        f"These are the first {tables.MOST_ROWS} of {totals.not_assessed:,}."
        if totals.not_assessed > tables.MOST_ROWS
        else "",
    )
    tables.table(dams[~dams["assessed"]], {"dam": "", "name": "Dam", **facts})


def _dams(visit: Visit, view: View) -> pd.DataFrame:
    portfolio = visit.portfolio
    known = {name.casefold() for name in visit.ask(portfolio.attribute_names, unassessed=False)}
    place = [name for name in ("latitude", "longitude") if name in known]
    return visit.ask(portfolio.rank_dams, unassessed=False, show=place, **view.of_dams())


def _leading(visit: Visit, view: View) -> pd.DataFrame:
    asked = within(view.of_dams(), _dams(visit, view)["dam"])
    return visit.portfolio.rank_pfms(**asked | {"top": _LEADING, "status": "active"})


def _points(visit: Visit, view: View) -> go.Figure:
    return charts.fn_points(_dams(visit, view), visit.settings.guidelines, marks=tables.MOST_ROWS)


def _map(visit: Visit, view: View) -> go.Figure:
    return charts.dam_map(_dams(visit, view), view.by, visit.ask(visit.portfolio.links))
