"""Nothing that is built on a missing loss is shown as whole. See `doubtful_dams` for figures."""

import io

import openpyxl
import pandas as pd
import pytest

import damrisk
from damrisk.present import charts
from damrisk.present.display.frames import records
from damrisk.present.display.numbers import MISSING
from damrisk.present.display.sheets import formatted_workbook
from damrisk.present.report.decisions import choice_findings
from damrisk.present.report.doubts import standing_finding
from damrisk.present.report.findings import uncertainty_finding
from tests.damrisk.doubtful_dams import fill, lifeless, part_known
from tests.damrisk.present.charts.reading import notes, trace

AT_LEAST, AT_MOST = "\u2265", "\u2264"


@pytest.fixture(scope="module")
def portfolio(tmp_path_factory):
    with fill(tmp_path_factory.mktemp("unknown") / "p.db", lifeless(), part_known()) as filled:
        yield filled


def cells(table, name):
    """Each cell's number in a workbook, with the marks in its format."""
    sheet = openpyxl.load_workbook(io.BytesIO(formatted_workbook({"Sheet": table})))["Sheet"]
    _, *found = list(sheet.columns)[table.columns.get_loc(name)]
    marks = (AT_LEAST, AT_MOST, MISSING)
    return [(cell.value, "".join(m for m in marks if m in cell.number_format)) for cell in found]


def near(value):
    return pytest.approx(value, rel=1e-3)


def test_a_workbook_marks_both_kinds_of_bound(portfolio):
    sirens = portfolio.rank_alternatives(dams="part", top=1, trials=100)
    assert cells(sirens, "csls") == [(near(1e3 / 1e-3), AT_MOST)]
    assert cells(sirens, "benefit_cost") == [(near(13.2e6 * 1e-3 / 1e3), AT_LEAST)]
    assert cells(sirens, "chance_below_after") == [(1, AT_MOST)]


def test_a_bound_needs_no_coverage_beside_it_and_keeps_its_sign_after_the_mark():
    table = pd.DataFrame({"benefit_cost": [-2.0], "could_be_lower": [["benefit_cost"]]})
    cell = openpyxl.load_workbook(io.BytesIO(formatted_workbook({"S": table})))["S"]["A2"]
    assert (cell.value, cell.number_format.split(";")[1]) == (-2, f'"{AT_MOST} "-0.00E+00')


def test_the_standing_sheet_marks_only_the_lines_that_rest_on_life_loss(portfolio):
    unknown, partial = (portfolio.explain(dam).table("standing") for dam in ("lifeless", "part"))
    assert cells(unknown, "risk") == [(near(3e-5), ""), (0, MISSING)]
    assert cells(unknown, "guideline_ratio") == [(near(0.3), ""), (0, MISSING)]
    assert cells(partial, "risk") == [(near(6e-5), ""), (near(2e-3), AT_LEAST)]
    assert cells(partial, "guideline_ratio") == [(near(0.6), ""), (near(2), AT_LEAST)]
    assert cells(partial, "limit") == [(1e-4, ""), (1e-3, "")]
    assert cells(portfolio.rank_dams(dams="part"), "guideline_ratio") == [(near(2), AT_LEAST)]


def test_an_unknown_loss_is_not_said_to_be_below_its_line():
    assert standing_finding(damrisk.run(lifeless())) == (
        "The standing is in doubt. As modelled, the dam does not reach the guideline (Reclamation) "
        "for AFP (30% of the limit). No life loss is given, so the risk is not known for ALL."
    )


def test_a_share_of_trials_goes_by_the_coverage(portfolio):
    unknown, partial = (portfolio.monte_carlo(dam, trials=100) for dam in ("lifeless", "part"))
    assert uncertainty_finding(unknown.result, ()).endswith(
        "for AFP in 0% of the trials. With no life loss given, the trials say nothing of ALL."
    )
    assert "AFP in 0% and for ALL in at least 100% of" in uncertainty_finding(partial.result, ())
    assert cells(unknown.table("spread"), "chance_above_annual_life_loss")[0] == (0, MISSING)
    assert cells(partial.table("spread"), "chance_above_annual_life_loss")[0] == (1, AT_LEAST)


def test_a_study_that_lacks_a_loss_is_not_called_worthless(portfolio):
    studies = portfolio.rank_investigations(dams="lifeless", trials=200)
    assert cells(studies, "present_value") == [(0, MISSING)]
    assert cells(studies, "net_value") == [(-5e4, MISSING)]
    assert cells(studies, "cost") == [(5e4, "")]
    assert records(studies)[0]["reason"].startswith("Counting no life loss where none is given, no")
    chart = charts.value_against_cost(studies)
    assert not chart.data
    assert notes(chart) == "The value is not known, as a loss is not given: Lifeless: borings."
    alternatives = portfolio.rank_alternatives(dams="lifeless")
    assert list(choice_findings(alternatives, studies, one_dam=True)) == []
    partial = charts.value_against_cost(studies.assign(value_per_year=40.0, present_value=1e4))
    assert list(trace(partial, "A loss is not given").y) == [1e4]


def test_a_plan_by_a_loss_that_is_not_given_says_so(portfolio):
    said = " ".join(portfolio.plan("1M", dams="lifeless").summary())
    assert "No life loss is given, so ALL cannot tell one plan from another." in said
    assert "proven" not in said
    assert portfolio.plan("1M", by="afp", dams="lifeless").to_dict()["afp"] == near(3e-6)
    steps = portfolio.sequence(dams="lifeless")
    chart = charts.risk_against_spending(steps.table(), steps.result.before)
    assert "Life loss is not given" in notes(chart)


@pytest.mark.parametrize(
    ("srp", "lives", "raises"),
    [
        (1e-2, {}, []),
        (1e-2, {"life_loss": 0}, []),
        (0.5, {}, []),
        (0.5, {"life_loss": 0}, ["ALL", "individual risk"]),
    ],
)
def test_risk_handed_over_by_a_lowered_pfm_counts_if_large_and_known(tmp_path, srp, lives, raises):
    # Piping keeps U / sum(p) of its SRP of 0.1: 99.1% beside 0.01 and 91.7% beside 0.5. With the
    # anchors it keeps 99.9% and 96.7%, which is 0.8% and 5.5% more.
    model = part_known()
    model["pfms"]["piping"]["p"], model["pfms"]["slide"]["p"] = 0.1, srp
    model["pfms"]["slide"]["consequences"]["Town"] |= lives
    with fill(tmp_path / "p.db", model) as portfolio:
        ranked = portfolio.rank_alternatives().set_index("alternative")
    assert ranked.loc["anchors", "raises"] == raises
