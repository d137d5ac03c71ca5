"""A dam's figures, its standing and its failure modes."""

import streamlit as st

from damrisk import Assessment, model_text
from damrisk.present import charts
from damrisk.present.display import coverage
from damrisk.present.display.attributes import attribute
from damrisk.present.display.columns import column
from damrisk.present.display.numbers import number, rate
from damrisk.present.report.findings import dam_findings
from damrisk.present.report.wording import provenance
from dashboard.serving.exports import file_stem
from dashboard.views.dam.viewed_dam import ViewedDam
from dashboard.widgets import downloads, pictures, tables, text
from engine.guidelines import LINE_NAMES

_RISKS = tables.usual("afp", "annual_life_loss", "n")
_WORST_FIRST = ["annual_life_loss", "afp"]


def show(viewed: ViewedDam) -> None:
    assessment = viewed.assessment()
    _headline(assessment)
    text.warnings(assessment.warnings)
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
        points = charts.fn_points(pfms, assessment.guidelines, total=assessment.result.risk)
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
        curve = {"Point estimate": assessment.explanation.fn_curve}
        pictures.chart(charts.fn_curves(curve, assessment.guidelines), "curve")
    text.note(*assessment.notes)
    _about(viewed, assessment)


def _headline(assessment: Assessment) -> None:
    risk = assessment.result.risk
    damage = "not given" if risk.damage_coverage == 0 else "a year"
    figures = {
        "afp": ("Annual failure probability (AFP)", rate(risk.afp), "a year"),
        "annual_life_loss": (
            "Annualized life loss (ALL)",
            rate(risk.annual_life_loss),
            "lives a year",
        ),
        "n": ("Mean life loss given failure (N)", number(risk.n), "lives"),
        "annual_damage": ("Annual damage", coverage.show(risk, "annual_damage"), damage),
    }
    text.figures(
        {label: (value, unit, column(key).tooltip) for key, (label, value, unit) in figures.items()}
    )


def _standing(assessment: Assessment) -> None:
    text.heading("Against the guidelines", assessment.guidelines.name)
    rows = [row | {"line": LINE_NAMES[row["line"]]} for row in assessment.rows("standing")]
    tables.table(rows, tables.usual("line", "risk", "limit", "guideline_ratio", "above_guideline"))


def _about(viewed: ViewedDam, assessment: Assessment) -> None:
    visit, model = viewed.visit, assessment.model
    text.heading("About this dam")
    text.paragraph(provenance(model))
    attributes = visit.ask(visit.portfolio.load, viewed.dam).attributes
    text.note(" \u00b7 ".join(f"{key}: {attribute(value)}" for key, value in attributes.items()))
    stem = file_stem(viewed.dam)
    names = ("pfms", "trees", "centers", "load_ranges", "branches", "fn_curve")
    with st.container(horizontal=True):
        downloads.quick("Download the model", f"{stem}.yaml", lambda: model_text(model))
        downloads.workbook(
            "Download the results",
            f"{stem}.xlsx",
            lambda: {name: assessment.table(name) for name in names},
        )
        report = visit.portfolio.report
        downloads.slow(
            visit, "the report", f"{stem}.html", report, viewed.dam, combine=viewed.combine
        )
