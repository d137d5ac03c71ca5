"""Files in and out, and the portfolio's settings."""

import streamlit as st

from damrisk.templates import example_scale, starter_model
from dashboard.serving.exports import models_archive, rankings_workbook
from dashboard.views.data import importing, settings
from dashboard.visit import Visit
from dashboard.widgets import address, downloads, filters, text
from loaders.register import template_workbook

_PARTS = {"import": "Import", "download": "Download", "settings": "Settings"}
_REPORT_TRIALS = {"0": "Leave it out", "1000": "1,000 trials", "10000": "10,000 trials"}


def show(visit: Visit) -> None:
    text.title("Data", visit.portfolio.address)
    part = address.tabs("part", _PARTS)
    text.flashed()
    if part == "import":
        left, right = st.columns((2, 1), gap="large")
        with right:
            _guidance()
        with left:
            if visit.ask(visit.portfolio.is_empty):
                text.info(
                    "This portfolio is empty. The quickest start is a register: download its "
                    "template, fill in one row for each failure mode, and upload it here."
                )
            importing.show(visit)
    elif part == "download":
        _downloads(visit)
    else:
        settings.show(visit)


def _guidance() -> None:
    text.heading("What you can import")
    text.bullets(
        [
            "A register: a sheet with a row for each failure mode, its annual failure "
            "probability and its life loss. Either may be a category.",
            "Your agency's scale of categories, with the register. The first one is kept.",
            "Sheets of alternatives, investigations, actions and reviews.",
            "A model: one dam's event trees, in YAML or JSON, with any curve files that it names.",
            "An inventory, such as the National Inventory of Dams.",
        ]
    )
    text.note("Sheets may be Excel workbooks or CSV. All files are imported together, or none.")
    downloads.quick("Download the register template", "register.xlsx", template_workbook)
    downloads.quick("Download a starter model", "dam.yaml", starter_model)
    downloads.quick("Download an example scale", "scale.yaml", example_scale)


def _downloads(visit: Visit) -> None:
    portfolio = visit.portfolio
    if visit.ask(portfolio.dams).empty:
        text.info("No dam has a model yet, so there is nothing to download.")
        return
    view = filters.current(visit)
    filters.estimate(view)
    models, workbook, report = st.columns(3, border=True)
    with models:
        text.heading("Models")
        text.paragraph("A file for each dam, which imports again as it is.")
        downloads.slow(visit, "the archive", "models.zip", models_archive, portfolio)
    with workbook:
        text.heading("Workbook")
        text.paragraph("Dams, failure modes, centers and the ways of combining, for Excel.")
        downloads.slow(
            visit, "the workbook", "rankings.xlsx", rankings_workbook, portfolio, view.estimate
        )
    with report:
        text.heading("Report")
        text.paragraph("The whole portfolio in one file, to read in a browser or to print.")
        trials = int(address.select("Uncertainty", "trials", _REPORT_TRIALS))
        downloads.slow(
            visit,
            "the report",
            "report.html",
            portfolio.report,
            trials=trials,
            estimate=view.estimate,
        )
    text.note("One dam's model, results and report are at the foot of its own page.")
