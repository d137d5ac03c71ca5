"""What to study first."""

import streamlit as st

from damrisk.present import charts
from damrisk.present.display.frames import records
from damrisk.present.display.investigations import why_to_study
from dashboard.visit import Visit
from dashboard.widgets import address, downloads, filters, pictures, tables, text

_MERITS = ("value_per_year", "net_value", "chance_crosses_guideline", "share_of_variance")
_AT_FIRST = 15


def show(visit: Visit) -> None:
    view = filters.current(visit)
    with filters.bar(
        "Investigations", f"Valued by Monte Carlo trials. {filters.dams_in_words(view)}"
    ):
        merit = filters.merit("Rank by", "merit", _MERITS)
        filters.way(view)
        filters.estimate(view)
        filters.menu(visit, view)
    with filters.long_work(visit, view, "Value the investigations") as ready:
        if not ready:
            return
        ranked = visit.ask(visit.portfolio.rank_investigations, by=merit, **view.of_decisions())
    if ranked.empty:
        text.info("No input of these dams is uncertain, so there is nothing for a study to settle.")
        tables.footnotes(ranked)
        return
    left, right = st.columns((3, 2), gap="medium")
    with left:
        text.heading(
            "Ranked investigations", "Where the losses are given, a value is an upper bound."
        )
        more = len(ranked) > _AT_FIRST and st.query_params.get("more") == "yes"
        rows = [
            row | {"name": f"{row['dam_name']}: {row['name']}", "reason": why_to_study(row)}
            for row in records(ranked[: tables.MOST_ROWS if more else _AT_FIRST])
        ]
        shown = {"rank": "", "name": "Investigation, and why", "cost": "", "present_value": ""}
        heading = "Value a year" if merit == "value_per_year" else ""
        tables.table(rows, shown | {merit: heading}, under={"name": "reason"})
        if len(ranked) > _AT_FIRST:
            most = min(len(ranked), tables.MOST_ROWS)
            address.switch(f"Show {most:,} of the {len(ranked):,}", "more")
    with right:
        text.heading("Value against cost", "Click a point to open its dam.")
        points = charts.value_against_cost(ranked, labels=4)
        pictures.chart(points, "values", height=520, clicked=pictures.open_dam)
    dams = ranked.drop_duplicates("dam")
    doubts = dams[["doubts"]].assign(name=dams["dam_name"])
    tables.cautions("Standings in doubt", doubts, ranked.attrs["warnings"])
    text.note(*ranked.attrs["notes"])
    downloads.workbook(
        "Download this ranking", "investigations.xlsx", lambda: {"Investigations": ranked}
    )
