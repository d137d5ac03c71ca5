"""The linked dams ranked with their cascades, and one river drawn as a network."""

import streamlit as st

from damrisk.present.charts.diagrams.rivers import MOST_DAMS, river_diagram
from damrisk.present.display.frames import records
from damrisk.present.display.numbers import counted
from damrisk.present.report.rivers import cascade_columns, with_names
from damrisk.present.results.rivers import SCREENING
from dashboard.serving.view import View
from dashboard.visit import Visit
from dashboard.widgets import address, downloads, pictures, tables, text

NO_LINKS = (
    "No dams are linked yet. Add a link under Links, or import a sheet with the columns Dam, "
    "Downstream dam and Chance on the Data page."
)


def ranking(visit: Visit, view: View) -> None:
    links = visit.ask(visit.portfolio.links)
    if links.empty:
        text.info(NO_LINKS)
        return
    text.info(SCREENING)
    every = address.switch("Show the dams that have no link too", "unlinked")
    dams = visit.ask(visit.portfolio.cascades, linked=not every, **view.of_dams())
    if dams.empty:
        text.info("No linked dam passes the filters.")
    else:
        text.heading(
            "Dams, with the failures that they could cause",
            "Rank is with them, and Alone without. Click a dam to open it.",
        )
        shown = cascade_columns(view.by)
        shown = tables.usual("rank_with_cascade", "rank") | {"rank_change": "Gained"} | shown
        tables.grid(with_names(dams, links), shown, "cascades", rows=14)
    text.warnings(dams.attrs["warnings"])
    text.note(*(note for note in dams.attrs["notes"] if note != SCREENING))
    downloads.workbook("Download this ranking", "cascades.xlsx", lambda: {"Cascades": dams})


def rivers(visit: Visit) -> dict[str, str]:
    """Each by the id of its lowest dam, with its name for a list."""
    return {
        row["river"]: f"Down to {row['name']}: {counted(row['dams'], 'dam')}"
        for row in records(visit.ask(visit.portfolio.rivers))
    }


def network(visit: Visit, view: View) -> None:
    if not (names := rivers(visit)):
        text.info(NO_LINKS)
        return
    asked = st.query_params.get("river", "")  # its lowest dam changes when a link is added
    current = asked if asked in names else next(iter(names))
    draw(visit, view, address.select("River", "river", names, current=current, width=460))


def draw(visit: Visit, view: View, dam: str) -> None:
    """The whole river that a dam is on, whatever the filters."""
    river = visit.ask(visit.portfolio.river, dam, combine=view.combine, estimate=view.estimate)
    if len(river.dams) > MOST_DAMS:
        text.info(f"A river of over {MOST_DAMS} dams is not drawn. The workbook has all of it.")
    else:
        pictures.diagram(river_diagram(river.dams, river.centers), f"The dams above {river.name}")
    text.warnings(river.warnings)
    text.note("The whole river is shown, whatever the filters.", *river.notes)
    sheets = {"Dams": river.dams, "Centers": river.centers}
    downloads.workbook("Download this river", "river.xlsx", lambda: sheets)
