"""How much a dam's risk rests on the way of combining, and on intervention."""

import streamlit as st

from damrisk.present import charts
from damrisk.present.display.columns import column
from damrisk.present.frames import records
from dashboard.serving.view import WAY_TITLES
from dashboard.views.dam.viewed_dam import ViewedDam
from dashboard.visit import progress
from dashboard.widgets import pictures, tables, text
from engine.figures import FIGURES


def show(viewed: ViewedDam) -> None:
    left, right = st.columns(2, gap="medium")
    with left:
        _ways(viewed)
    with right:
        _intervention(viewed)


def _ways(viewed: ViewedDam) -> None:
    visit, by = viewed.visit, viewed.leading_figure()
    text.heading("The ways of combining failure modes", column(by).title)
    ways = visit.ask(visit.portfolio.compare_ways, dams=viewed.dam, combine=viewed.combine)
    row = records(ways)[0]
    pictures.chart(charts.ways_of_combining(row, visit.settings.guidelines, by), "ways", height=280)
    cells = (*FIGURES, "above_guideline")
    rows = [
        {"combine": name} | {cell: row[f"{cell}_{way}"] for cell in cells}
        for way, name in WAY_TITLES.items()
    ]
    tables.table(rows, tables.usual("combine", *cells))
    text.warnings(ways.attrs["warnings"])


def _intervention(viewed: ViewedDam) -> None:
    visit, by = viewed.visit, viewed.leading_figure()
    text.heading("With and without intervention", column(by).title)
    with progress("Evaluating the dam without intervention"):
        without = visit.ask(
            visit.portfolio.explain, viewed.dam, combine=viewed.combine, intervention=False
        )
    cases = {"With intervention": viewed.assessment(), "Without intervention": without}
    if without.result.risk == viewed.assessment().result.risk:
        text.info("Intervention makes no difference to this dam's risk, or its model has none.")
        return
    values = {name: getattr(case, by) for name, case in cases.items()}
    pictures.chart(charts.cases(values, visit.settings.guidelines, by), "cases", height=280)
    rows = [case.summary() | {"case": name} for name, case in cases.items()]
    tables.table(rows, tables.usual("case", *FIGURES, "above_guideline"))
    text.note(*viewed.assessment().notes)
