"""How sure a dam's risk is, and which inputs make it unsure."""

import streamlit as st

from damrisk import sensitivity
from damrisk.present import charts
from damrisk.present.display.columns import column
from damrisk.present.display.inputs import input_titles
from damrisk.present.report.dam import dam_curve
from damrisk.present.report.findings import uncertainty_finding
from damrisk.present.report.uncertainty import STATISTICS, spread_rows
from damrisk.present.results.kind_spreads import shown_spreads
from damrisk.present.results.sensitivity import SensitivityStudy
from dashboard.views.dam.viewed_dam import ViewedDam
from dashboard.visit import progress
from dashboard.widgets import address, pictures, tables, text

_TRIALS = {"10000": "10,000", "1000": "1,000", "100000": "100,000"}
_INPUTS = 10


def show(viewed: ViewedDam) -> None:
    visit, assessment = viewed.visit, viewed.point()
    if not (titles := input_titles(assessment.model)):
        text.info("The model has no uncertain input, so its uncertainty is not quantified.")
        return
    judged = viewed.assessment()
    row = st.container(horizontal=True, vertical_alignment="bottom")
    with row:
        trials = int(address.select("Trials", "trials", _TRIALS, width=130))
    with progress(f"Running {trials:,} trials"):
        run = visit.ask(
            visit.portfolio.monte_carlo, viewed.dam, trials=trials, combine=viewed.combine
        )
    with row:
        text.paragraph(uncertainty_finding(run.result, judged.doubts))
    left, right = st.columns(2, gap="medium")
    with left:
        text.heading("f-N cloud", "Each point is a trial.")
        pictures.chart(charts.fn_cloud(run.result, assessment.guidelines), "cloud", height=450)
    with right:
        text.heading("F-N bands", "The annual probability of N or more deaths.")
        bands = dam_curve(assessment, judged, run.result.fn_bands)
        pictures.chart(bands, "bands", height=450)
    kinds = shown_spreads(run.rows("kinds")) if assessment.result.whole.given else []
    tables.table([*spread_rows(run.rows("spread")[0]), *kinds], {"figure": "", **STATISTICS})
    text.cautions(judged, run.warnings)
    text.note(*run.notes)
    with progress("Varying each input"):
        study = visit.ask(_study, viewed, trials)
    by = viewed.leading_figure()
    left, right = st.columns((3, 2), gap="medium")
    with left:
        text.heading("Tornado", f"The inputs that move {column(by).heading} most.")
        pictures.chart(charts.tornado(assessment.model, study.result, by, _INPUTS), "tornado")
    with right:
        text.heading("Shares of the variance")
        shares = study.table().nlargest(_INPUTS, f"variance_share_{by}")
        shown = {"variance_share_afp": "Of AFP", "variance_share_annual_life_loss": "Of ALL"}
        tables.table(shares.replace({"input": titles}), {"input": "", **shown})
    text.warnings(new for new in study.result.warnings if new not in run.warnings)
    text.note(*(new for new in study.notes if new not in assessment.notes))


def _study(viewed: ViewedDam, trials: int) -> SensitivityStudy:
    return sensitivity(viewed.point(), trials)
