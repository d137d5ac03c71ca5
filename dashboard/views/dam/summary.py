"""A dam's figures, its standing and its failure modes."""

from functools import partial

import pandas as pd
import streamlit as st

from damrisk import Assessment, model_text
from damrisk.present import charts
from damrisk.present.display.attributes import attribute
from damrisk.present.display.numbers import MISSING
from damrisk.present.report.dam import dam_curve
from damrisk.present.report.doubts import line_rows
from damrisk.present.report.findings import dam_findings
from damrisk.present.report.program import evidence
from damrisk.present.report.wording import provenance
from damrisk.present.standings import standing_words
from dashboard.serving.exports import file_stem
from dashboard.views.dam import program
from dashboard.views.dam.viewed_dam import ViewedDam
from dashboard.visit import progress
from dashboard.widgets import downloads, pictures, tables, text
from engine.model.inputs import all_inputs
from engine.uncertainty.results import FnBands

_RISKS = tables.usual("afp", "annual_life_loss", "n")
_ESTIMATES = {"point": "point estimate", "mean": "Monte Carlo mean"}
_WORST_FIRST = ["annual_life_loss", "afp"]


def show(viewed: ViewedDam) -> None:
    assessment = viewed.assessment()
    _headline(assessment)
    text.cautions(assessment)
    pfms = assessment.table("pfms").sort_values(_WORST_FIRST, ascending=False)
    left, right = st.columns(2, gap="medium")
    with left:
        text.bullets(dam_findings(assessment))
        named = pfms["name"].where(
            pfms["status"] == "active", pfms["name"] + " (" + pfms["status"] + ")"
        )
        shown = {"name": "Failure mode", **_RISKS, "share_of_dam": "Share of ALL"}
        tables.table(pfms.assign(name=named), shown)
    with right:
        points = charts.fn_points(pfms, assessment.guidelines, total=assessment.summary())
        pictures.chart(points, "points", height=470)
    left, right = st.columns(2, gap="medium")
    with left:
        _standing(assessment)
        if centers := assessment.rows("centers"):
            text.heading("Where the losses fall")
            centers.sort(key=lambda row: -row["annual_life_loss"])
            tables.table(centers, {"id": "Center", **_RISKS, "annual_damage": ""})
    with right:
        text.heading("F-N chart", "The annual probability of N or more deaths.")
        pictures.chart(dam_curve(viewed.point(), assessment, _bands(viewed)), "curve")
    text.note(*assessment.notes)
    _evidence(viewed, assessment)
    program.tracked(viewed, unless_none=True)
    _about(viewed, assessment)


def _headline(assessment: Assessment) -> None:
    risk, whole = assessment.result.risk, assessment.summary()
    card = partial(text.card, risk, from_categories=assessment.result.from_categories)
    text.figures(
        {
            "Annual failure probability (AFP)": card("afp", "a year"),
            "Annualized life loss (ALL)": card("annual_life_loss", "lives a year"),
            "Mean life loss given failure (N)": card("n", "lives"),
            "Annual damage": card("annual_damage", "a year"),
            f"Standing, by the {_ESTIMATES[whole['estimate']]}": (
                standing_words(whole) or MISSING,
                "",
                assessment.guidelines.name,
            ),
        }
    )


def _evidence(viewed: ViewedDam, assessment: Assessment) -> None:
    if assessment.result.from_categories:
        text.heading("Risk matrix")
        scale = viewed.visit.settings.scale
        matrix = charts.risk_matrix(
            assessment.table("pfms"), assessment.guidelines, scale, pictures.FULL_WIDTH
        )
        pictures.chart(matrix, "matrix")
    rows, shown = evidence(assessment)
    if rows:
        text.heading("Evidence and confidence")
        tables.table(rows, shown)


def _standing(assessment: Assessment) -> None:
    text.heading("Against the guidelines", assessment.guidelines.name)
    shown = {"name": "Line"} | tables.usual("risk", "limit", "guideline_ratio", "standing")
    tables.table(line_rows(assessment), shown)


def _bands(viewed: ViewedDam) -> FnBands | None:
    """They hold the mean curve, for a page that shows means."""
    if viewed.estimate == "point" or not all_inputs(viewed.point().model):
        return None
    visit = viewed.visit
    with progress("Running the trials"):
        run = visit.ask(visit.portfolio.monte_carlo, viewed.dam, combine=viewed.combine)
    return run.result.fn_bands


def _about(viewed: ViewedDam, assessment: Assessment) -> None:
    visit, model = viewed.visit, assessment.model
    text.heading("About this dam")
    text.paragraph(provenance(model))
    attributes = visit.ask(visit.portfolio.load, viewed.dam).attributes
    text.note(" \u00b7 ".join(f"{key}: {attribute(value)}" for key, value in attributes.items()))
    stem = file_stem(viewed.dam)
    names = ["pfms", "trees", "centers"]
    if viewed.estimate == "point":
        names += ["load_ranges", "branches", "fn_curve"]

    def sheets() -> dict[str, pd.DataFrame]:
        found = {name: assessment.table(name) for name in names}
        if model.scenarios:
            found["scenarios"] = visit.portfolio.scenarios(viewed.dam, combine=viewed.combine)
        return found

    with st.container(horizontal=True):
        downloads.quick("Download the model", f"{stem}.yaml", lambda: model_text(model))
        downloads.workbook("Download the results", f"{stem}.xlsx", sheets)
        report = visit.portfolio.report
        downloads.slow(
            visit,
            "the report",
            f"{stem}.html",
            report,
            viewed.dam,
            combine=viewed.combine,
            estimate=viewed.estimate,
        )
