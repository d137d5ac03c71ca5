"""One flood or earthquake across many dams."""

from typing import Any

import streamlit as st

from damrisk import DamriskError, Together
from damrisk.present import charts
from damrisk.present.display.columns import column
from damrisk.present.display.coverage import marked
from damrisk.present.display.numbers import rate
from damrisk.present.results.together import INDEPENDENT, SHEETS, TOGETHER
from damrisk.present.results.together_notes import NOT_MEANS
from dashboard.serving.view import View
from dashboard.views.rivers import cascades
from dashboard.visit import Visit, progress
from dashboard.widgets import address, downloads, pictures, tables, text
from engine.wording import first_few
from loaders.tables.grid import CellError
from loaders.tables.numbers import Notation

_AT_ONCE = 50
"""The most dams that are worked out without being asked."""
_MOST_NAMED = 10
_CORRELATION = (
    "How alike the dams' loads are in one event, from 0 to 1. At 1 all meet the load of one AEP, "
    "and at 0 they are independent."
)
_LOAD = "The name of the step that is the event's load, for trees that have several."


def show(visit: Visit, view: View) -> None:
    portfolio = visit.portfolio
    groups = visit.ask(portfolio.rank_groups, "loading", estimate="point")
    loadings = sorted(groups["loading"].dropna(), key=lambda name: (name.lower() != "flood", name))
    if not loadings:
        text.info("No dam has a tree with a loading, such as flood or earthquake.")
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        loading = address.select("Event", "event", {name: name for name in loadings}, width=170)
        typed = address.typed(
            "Correlation", "correlation", placeholder="1", help=_CORRELATION, width=130
        )
        load = address.typed("Load", "load", placeholder="Automatic", help=_LOAD, width=130)
        dams, unassessed = _chosen(visit)
    if unassessed:
        text.warnings([f"Left out as not assessed: {first_few(unassessed, _MOST_NAMED)}."])
        if not dams:
            return
    asked: dict[str, Any] = view.of_program() | {"dams": dams, "load": load or None}
    del asked["estimate"]
    try:
        asked["correlation"] = _correlation(typed)
        count = len(dams) or visit.ask(portfolio.totals, **view.of_dams()).assessed
        ready = count <= _AT_ONCE or visit.knows(portfolio.together, loading, **asked)
        if not (ready or st.button(f"Work out all {count:,} dams", type="primary")):
            text.note("Or choose those that one event can reach, here or by the filters.")
            return
        with progress("Working"):
            found = visit.ask(portfolio.together, loading, **asked)
    except DamriskError as error:
        text.error(error)
        return
    if view.estimate == "mean" and NOT_MEANS not in found.warnings:
        text.warnings([NOT_MEANS])
    _result(visit, found)


def _chosen(visit: Visit) -> tuple[list[str], list[str]]:
    """The ids of a river's dams and of any others that are named, or none for the filters to
    choose; and the names of the river's dams that have no model.
    """
    modelled = visit.ask(visit.portfolio.dams)
    names = dict(zip(modelled["dam"], modelled["name"], strict=True))
    on_river: dict[str, str] = {}
    if rivers := cascades.rivers(visit):
        asked = st.query_params.get("river", "")
        current, options = asked if asked in rivers else "", {"": "Any"} | rivers
        if river := address.select("River", "river", options, current=current, width=340):
            dams = visit.ask(visit.portfolio.river, river, estimate="point").dams
            on_river = dict(zip(dams["dam"], dams["name"], strict=True))
    named = address.several("And these dams" if on_river else "Only these dams", "dams", names)
    chosen = dict.fromkeys((*(dam for dam in on_river if dam in names), *named))
    return list(chosen), [name for dam, name in on_river.items() if dam not in names]


def _correlation(typed: str) -> float:
    try:
        value = Notation("probability").number(typed.replace(",", "."))
    except CellError:
        raise DamriskError(
            f'The correlation must be a number from 0 to 1, not "{typed}".'
        ) from None
    return 1.0 if value is None else value


def _result(visit: Visit, found: Together) -> None:
    together, independent = map(marked, found.rows())
    dams, left_out = found.table("dams"), len(found.rows("left_out"))
    text.figures(
        {"Dams counted": (f"{len(dams):,}", f"and {left_out:,} left out" if left_out else "", "")}
        | {
            column(name).heading: (
                rate(together[name]),
                f"a year; {rate(independent[name])} if independent",
                column(name).tooltip,
            )
            for name in ("any", "two_or_more")
        }
    )
    left, right = st.columns(2, gap="medium")
    with left:
        text.heading("F-N curve of all the dams", "Guidelines are meant for one dam.")
        if found.fn_curve and found.independent.fn_curve:
            curves = {INDEPENDENT: found.independent.fn_curve, TOGETHER: found.fn_curve}
            rows = {TOGETHER: together, INDEPENDENT: independent}
            figure = charts.fn_curves(curves, visit.settings.guidelines, dams=rows)
            pictures.chart(figure, "joint", height=460)
        else:
            text.info("No life loss is given for these dams, so their F-N curve is unknown.")
    with right:
        text.heading(f"Each dam alone, under {found.loading}")
        shown = {"name": "Dam"} | tables.usual("event_load", "afp", "annual_life_loss")
        tables.grid(dams, shown, "event-dams", rows=14)
    text.warnings(found.warnings)
    text.note(*found.notes)
    downloads.workbook(
        "Download these results",
        "together.xlsx",
        lambda: {title: found.table(name) for title, name in SHEETS.items()},
    )
