"""How much a dam's risk rests on the way of combining, and on intervention."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from damrisk.present import charts
from damrisk.present.display.columns import column
from damrisk.present.display.frames import records
from damrisk.present.report.doubts import unsaid
from damrisk.present.standings import standing_words
from dashboard.views.dam.viewed_dam import ViewedDam
from dashboard.widgets import filters, pictures, tables, text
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
    with filters.estimating(viewed.estimate):
        ways = visit.ask(
            visit.portfolio.compare_ways,
            dams=viewed.dam,
            combine=viewed.combine,
            estimate=viewed.estimate,
        )
    cases = charts.ways_as_cases(records(ways)[0])
    pictures.chart(charts.cases(cases, visit.settings.guidelines, by), "ways", height=280)
    _table(cases, "Way of combining")
    assessment = viewed.assessment()
    text.cautions(assessment, unsaid(ways.attrs["warnings"], assessment.warnings))
    text.note(*ways.attrs["notes"])


def _table(cases: Mapping[str, Mapping[str, Any]], heading: str) -> None:
    rows = [{**row, "name": name, "standing": standing_words(row)} for name, row in cases.items()]
    tables.table(rows, {"name": heading} | tables.usual(*FIGURES, "standing"))


def _intervention(viewed: ViewedDam) -> None:
    visit, by = viewed.visit, viewed.leading_figure()
    text.heading("With and without intervention", column(by).title)
    usual, without = viewed.assessment(), viewed.assessment(intervention=False)
    if without.result.risk == usual.result.risk:
        text.info("Intervention makes no difference to this dam's risk, or its model has none.")
        return
    cases = {"With intervention": usual.summary(), "Without intervention": without.summary()}
    pictures.chart(charts.cases(cases, visit.settings.guidelines, by), "cases", height=280)
    _table(cases, "Case")
    text.doubts(
        "Without intervention, the standing is in doubt", unsaid(without.doubts, usual.doubts)
    )
    text.note(*usual.notes)
