"""A dam's background, failure and total risk, and its worst years."""

import streamlit as st

from damrisk.present.charts.loss_exceedance import loss_exceedance
from damrisk.present.display.columns import column
from damrisk.present.display.frames import Row, frame
from damrisk.present.display.kinds import KIND_HEADINGS, background_notes, kind_rows, named
from damrisk.present.results.tail import TAIL_HEADINGS, TAIL_TABLES, tail_title, tail_warnings
from dashboard.serving.exports import file_stem
from dashboard.views.dam.viewed_dam import ViewedDam
from dashboard.visit import progress
from dashboard.widgets import address, downloads, pictures, tables, text
from engine.errors import DamriskError
from engine.model.dam import MEASURES
from engine.tail.probability import tail_probability

_USUAL_TAIL = "1/10,000"


def show(viewed: ViewedDam) -> None:
    visit, summary = viewed.visit, viewed.assessment().summary()
    left, right = st.columns(2, gap="medium")
    with left:
        kinds(summary)
    with right:
        hint = "An annual probability, such as 0.01, 1% or 1/100"
        typed = address.typed("Tail", "tail", placeholder=_USUAL_TAIL, help=hint, width=200)
        try:
            aep = tail_probability(typed or _USUAL_TAIL)
        except DamriskError as fault:
            text.error(fault)
            return
        with progress("Evaluating the tail"):
            point = visit.ask(visit.portfolio.explain, viewed.dam, combine=viewed.combine, tail=aep)
        tail = point._tail
        assert tail is not None
        text.heading(tail_title(tail), "By the point estimate.")
        tables.table(named(point.rows("tail")), TAIL_HEADINGS)
    text.warnings(tail_warnings(tail))
    for place, measure in zip(st.columns(2, gap="medium"), MEASURES, strict=True):
        with place:
            text.heading(f"Exceedance of {column(measure).heading.lower()}")
            pictures.chart(loss_exceedance(tail, point.result.risk, measure), measure)
    text.note(*point.notes)
    downloads.workbook(
        "Download these figures",
        f"{file_stem(viewed.dam)}-kinds-of-risk.xlsx",
        lambda: (
            {"dam": frame([summary], list(summary))}
            | {name: point.table(name) for name in TAIL_TABLES}
        ),
    )


def kinds(figures: Row) -> None:
    """`figures` has the cells of a risk and of its whole losses."""
    text.heading("Kinds of risk", "Losses a year.")
    tables.table(kind_rows(figures), {"kind": "", "meaning": ""} | KIND_HEADINGS)
    text.note(*background_notes(figures))
