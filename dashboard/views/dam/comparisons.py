"""How much a dam's risk rests on the way of combining, and on intervention."""

import streamlit as st

from damrisk.frames import records
from damrisk.present import charts
from damrisk.present.display.columns import column
from dashboard.serving.view import FIGURES, WAYS
from dashboard.views.dam.subject import Subject
from dashboard.visit import progress
from dashboard.widgets import pictures, tables, text


def show(subject: Subject) -> None:
    left, right = st.columns(2, gap="medium")
    with left:
        _ways(subject)
    with right:
        _intervention(subject)


def _ways(subject: Subject) -> None:
    visit, by = subject.visit, subject.leading_figure()
    text.heading("The ways of combining failure modes", column(by).title)
    ways = visit.ask(visit.portfolio.compare_ways, dams=subject.dam, combine=subject.combine)
    row = records(ways)[0]
    pictures.chart(charts.ways_of_combining(row, visit.settings.guidelines, by), "ways", height=280)
    cells = (*FIGURES, "above_guideline")
    rows = [
        {"combine": name} | {cell: row[f"{cell}_{way}"] for cell in cells}
        for way, name in WAYS.items()
    ]
    tables.table(rows, tables.usual("combine", *cells))
    text.warnings(ways.attrs["warnings"])


def _intervention(subject: Subject) -> None:
    visit, by = subject.visit, subject.leading_figure()
    text.heading("With and without intervention", column(by).title)
    with progress("Evaluating the dam without intervention"):
        without = visit.ask(
            visit.portfolio.explain, subject.dam, combine=subject.combine, intervention=False
        )
    cases = {"With intervention": subject.assessment(), "Without intervention": without}
    if without.result.risk == subject.assessment().result.risk:
        text.info("Intervention makes no difference to this dam's risk, or its model has none.")
        return
    values = {name: getattr(case, by) for name, case in cases.items()}
    pictures.chart(charts.cases(values, visit.settings.guidelines, by), "cases", height=280)
    rows = [case.summary() | {"case": name} for name, case in cases.items()]
    tables.table(rows, tables.usual("case", *FIGURES, "above_guideline"))
    text.note(*subject.assessment().notes)
