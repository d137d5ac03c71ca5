"""Which failure modes drive the risk, of what kinds, and who bears it."""

from typing import get_args

import streamlit as st

from damrisk.portfolio.rankings.parts import DOMINANT_SHARE
from damrisk.present import charts
from damrisk.present.display.columns import column
from damrisk.present.report.rivers import with_names
from damrisk.present.results.rivers import SCREENING
from dashboard.serving.view import View
from dashboard.visit import Visit
from dashboard.widgets import address, downloads, filters, pictures, tables, text
from engine.model.dam import Confidence

_PARTS = {
    "ranking": "Dominant modes",
    "matrix": "Risk matrix",
    "kinds": "Category by loading",
    "centers": "Centers at risk",
}
_BARS = 12


def show(visit: Visit) -> None:
    view = filters.in_its_scenario(filters.current(visit))
    with filters.bar("Failure modes", filters.in_words(view, pfms=True), takes_scenario=True):
        filters.figure(view)
        filters.way(view)
        filters.estimate(view)
        filters.scenario(visit, view)
        filters.menu(visit, view, pfms=True)
    part = address.tabs("part", _PARTS)
    parts = {"ranking": _ranking, "matrix": _matrix, "kinds": _kinds, "centers": _centers}
    parts[part](visit, view)


def _ranking(visit: Visit, view: View) -> None:
    portfolio, asked = visit.portfolio, view.of_pfms()
    with filters.estimating(view.estimate):
        pfms = visit.ask(portfolio.rank_pfms, **(asked | {"top": tables.MOST_ROWS}))
    if pfms.empty:
        text.warnings(pfms.attrs["warnings"])
        text.info("No failure mode is here. Widen the filters, or import risks on the Data page.")
        return
    text.heading(
        f"The failure modes with the greatest {column(view.by).heading}",
        f"The dominant ones together make up {DOMINANT_SHARE:.0%} or more. "
        "Click a bar or a row to open its dam.",
    )
    pictures.chart(charts.pareto(pfms, view.by, _BARS), "pareto", clicked=pictures.open_dam)
    shown = tables.usual("rank", "dam_name", "name", "category", "loading", "status")
    shown |= tables.usual("afp", "annual_life_loss", "n", "annual_damage")
    shown |= {"name": "Failure mode", "annual_damage": "Damage"}
    shown |= {
        "share_of_selection": "Share",
        "cumulative_share": "Cumulative",
        "standing": "Guideline",
    }
    tables.grid(tables.with_standing(pfms), shown, "pfms")
    tables.cautions("Standings in doubt", pfms, pfms.attrs["warnings"])
    cut = len(pfms) == tables.MOST_ROWS
    text.note(
        f"The first {len(pfms)} rows. The workbook has them all." if cut else "",
        *pfms.attrs["notes"],
    )
    downloads.workbook(
        "Download this ranking",
        "failure-modes.xlsx",
        lambda: {"Failure modes": portfolio.rank_pfms(**asked)},
    )


def _matrix(visit: Visit, view: View) -> None:
    levels = address.several("Confidence", "confidence", get_args(Confidence), width=320)
    with filters.estimating(view.estimate):
        asked = view.of_pfms() | {"status": "active"}
        pfms = visit.ask(visit.portfolio.rank_pfms, confidence=levels, **asked)
    settings = visit.settings
    matrix = charts.risk_matrix(pfms, settings.guidelines, settings.scale, pictures.FULL_WIDTH)
    pictures.chart(matrix, "matrix")
    shown = tables.usual("rank", "dam_name", "name", "likelihood_category", "life_loss_category")
    shown |= tables.usual("confidence", "afp", "n", "annual_life_loss", "standing")
    tables.grid(tables.with_standing(pfms), shown | {"name": "Failure mode"}, "in-cells")
    tables.footnotes(pfms)


def _kinds(visit: Visit, view: View) -> None:
    with filters.estimating(view.estimate):
        groups = visit.ask(
            visit.portfolio.rank_groups, "both", **(view.of_pfms() | {"status": "active"})
        )
    text.warnings(groups.attrs["warnings"])
    left, right = st.columns(2, gap="medium")
    with left:
        text.heading(f"Share of {column(view.by).heading}, by category and loading")
        pictures.chart(charts.category_by_loading(groups, view.by), "kinds")
    with right:
        text.heading("Ranked groups")
        shown = tables.usual("category", "loading", "dams", "pfms", view.by)
        tables.grid(groups, shown | {"share_of_selection": "Share"}, "groups", rows=15)
    text.note(*groups.attrs["notes"])
    downloads.workbook("Download these groups", "groups.xlsx", lambda: {"Groups": groups})


def _centers(visit: Visit, view: View) -> None:
    portfolio, asked = visit.portfolio, view.of_pfms()
    with filters.estimating(view.estimate):
        centers = visit.ask(portfolio.rank_centers, **asked)
    text.warnings(centers.attrs["warnings"])
    if centers.empty:
        text.info("No consequence center is threatened by these failure modes.")
        return
    names = list(centers["center"])
    linked = not visit.ask(portfolio.links).empty
    upstream = linked and address.switch("Include the dams upstream", "upstream", help=SCREENING)
    left, right = st.columns(2, gap="medium")
    with left:
        first = f"The first {min(_BARS, len(names))}{' of the ranking below' if upstream else ''}."
        text.heading("The places that bear the risk", first)
        threats = {
            name: visit.ask(portfolio.threats, name, upstream=upstream, **asked)
            for name in names[:_BARS]
        }
        if upstream:
            threats = dict(sorted(threats.items(), key=lambda pair: -pair[1][view.by].sum()))
        pictures.chart(charts.centers_by_dam(threats, view.by), "bars", clicked=pictures.open_dam)
    with right:
        source = "dam, with those that fail in turn" if upstream else "failure mode"
        text.heading("What threatens a place", f"Its own losses, from each {source}.")
        chosen = st.query_params.get("center", names[0])
        options = {name: name for name in (*names, chosen)}
        address.select("Center", "center", options, current=chosen, label_visibility="collapsed")
        sources = visit.ask(
            portfolio.threats, chosen, pfms=not upstream, upstream=upstream, **asked
        )
        shown = {"dam_name": "", "name": "Failure mode", view.by: "", "share_of_center": "Share"}
        if upstream:
            shown = {"name": "Dam", view.by: "", "share_of_center": "Share", "through": ""}
            sources = with_names(sources, visit.ask(portfolio.links))
        tables.grid(sources, shown, "sources", rows=13)
    if upstream:
        tables.footnotes(sources)
    text.heading("All centers", "Without cascades." if upstream else "")
    shown = tables.usual("rank", "center", "dams", "afp", "annual_life_loss", "annual_damage")
    tables.grid(centers, shown | {"share_of_selection": "Share"}, "centers")
    text.note(*centers.attrs["notes"])
    downloads.workbook("Download this ranking", "centers.xlsx", lambda: {"Centers": centers})
