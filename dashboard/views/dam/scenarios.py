"""A dam as it is, beside its what-ifs."""

import streamlit as st

from damrisk.present import charts
from damrisk.present.display.scenarios import FIGURES_SHOWN, SHARES_SHOWN
from dashboard.serving.exports import file_stem
from dashboard.views.dam.viewed_dam import ViewedDam
from dashboard.visit import progress
from dashboard.widgets import downloads, pictures, tables, text


def show(viewed: ViewedDam) -> None:
    visit = viewed.visit
    if not viewed.point().model.scenarios:
        text.info(
            "This dam has no scenarios. A scenario is a what-if, such as a wetter climate or "
            "gates that never jam. Add one in the editor, or under scenarios in the model file."
        )
        return
    with progress("Evaluating the scenarios"):
        table = visit.ask(visit.portfolio.scenarios, viewed.dam, combine=viewed.combine)
    left, right = st.columns((3, 2), gap="medium")
    with left:
        text.heading("The base and each scenario")
        tables.table(table, FIGURES_SHOWN)
        text.heading("Against the base", "The share removed is the share of risk owed to a cause")
        tables.table(table[1:], SHARES_SHOWN)
        tables.footnotes(table)
        file = f"{file_stem(viewed.dam)}-scenarios.xlsx"
        downloads.workbook("Download this comparison", file, lambda: {"Scenarios": table})
    with right:
        text.heading("f-N chart")
        pictures.chart(charts.scenario_points(table, visit.settings.guidelines), "scenarios")
