"""Charts of the portfolio's own answers, for dams whose risks can be worked out by hand."""

import pytest

import damrisk
from damrisk.present import charts
from damrisk.present.charts.layout import without_notes
from tests.damrisk.present.charts.reading import labels, notes, trace, words
from tests.damrisk.present.report.dams import filled

RECLAMATION = damrisk.GUIDELINES["reclamation"]


@pytest.fixture(scope="module")
def portfolio(tmp_path_factory):
    with filled(tmp_path_factory.mktemp("charts") / "portfolio.db") as opened:
        yield opened


def test_pareto_keeps_pfms_of_one_name_apart_and_counts_the_rest(portfolio):
    figure = charts.pareto(portfolio.rank_pfms(), top=3)
    assert trace(figure, "Cumulative").x == pytest.approx((0.6, 0.9, 0.96))
    assert list(trace(figure, "Dominant").customdata) == [["cedar", "piping"], ["cedar", "flood"]]
    assert trace(figure, "Other").y == (2,)
    assert notes(figure) == "The failure modes not shown make up 4.0%."


def test_the_grid_holds_each_groups_share(portfolio):
    figure = charts.category_by_loading(portfolio.rank_groups("both"))
    assert figure.layout.yaxis.ticktext == ("erosion", "(no category)")
    assert figure.layout.xaxis.ticktext == ("static", "flood")
    assert list(figure.data[0].z) == [[pytest.approx(0.66), None], [None, pytest.approx(0.34)]]


def test_a_center_is_split_by_dam(portfolio):
    bars = charts.centers_by_dam({"Millton": portfolio.threats("Millton")}).data[0]
    assert bars.x == pytest.approx((9e-3, 1e-3))
    assert list(bars.customdata) == [["cedar", "Millton"], ["birch", "Millton"]]


def test_the_tornado_spans_an_inputs_5th_to_95th_percentile(portfolio):
    run = portfolio.explain("cedar")
    figure = charts.tornado(run.model, damrisk.sensitivity(run, 200).result)
    # ALL is 10 x uniform(2e-4, 1e-3) + 3e-3.
    assert [bar.base + bar.x[0] for bar in figure.data] == pytest.approx([5.4e-3, 12.6e-3])
    assert figure.layout.yaxis.ticktext == ("Chance of a flaw",)


def test_the_cloud_and_the_bands_come_from_the_trials(portfolio):
    result = portfolio.monte_carlo("cedar", trials=200).result
    cloud = trace(charts.fn_cloud(result, RECLAMATION), "200 trials drawn")
    assert (min(cloud.y), max(cloud.y)) == pytest.approx((2.3e-4, 1.03e-3), rel=0.02)
    band = trace(charts.fn_curves({}, RECLAMATION, result.fn_bands), "5th to 95th percentile")
    assert band.y[0] == pytest.approx(9.9e-4, rel=0.01)


def test_the_ways_stand_beside_the_guideline(portfolio):
    row = portfolio.compare_ways(dams="cedar").to_dict("records")[0]
    figure = charts.cases(charts.ways_as_cases(row), RECLAMATION)
    assert figure.data[0].text == ("9.00e-3",) * 5
    assert words(figure.layout.yaxis.ticktext[0]) == "Common-cause adjustment (in use)"
    assert labels(figure) == ["Guideline 1.0e-3"]


def test_a_case_with_no_result_is_not_drawn_as_zero():
    figure = charts.cases(
        {"With": {"afp": 1e-3}, "Without": {"afp": float("nan")}}, RECLAMATION, "afp"
    )
    assert (figure.data[0].x, notes(figure)) == ((1e-3,), "No result: Without.")


def test_history_follows_the_revisions(portfolio):
    line = charts.history(portfolio.history("birch"), RECLAMATION).data[0]
    assert [revision for [revision] in line.customdata] == [1, 2]
    assert list(line.y) == pytest.approx([6.4e-3, 1e-3])


def test_spending_starts_from_the_risk_as_it_is(portfolio):
    sequence, plan = portfolio.sequence(), portfolio.plan(5e6).result
    figure = charts.risk_against_spending(sequence.table(), sequence.result.before, plan=plan)
    line, star = figure.data
    assert (*line.x, *line.y) == pytest.approx((0, 1.4e6, 1e-2, 4.6e-3))
    assert (*star.x, *star.y) == pytest.approx((1.4e6, 4.6e-3))


def test_arrows_can_show_a_plan(portfolio):
    figure = charts.before_and_after(portfolio.plan(5e6).table("dams"), RECLAMATION)
    assert figure.data[0].y[:2] == pytest.approx((6.3e-4, 9e-5))


def test_a_study_stands_at_its_cost_and_value(portfolio):
    ranked = portfolio.rank_investigations(trials=400)
    all_given = ranked.drop(columns="not_given")
    point = trace(charts.value_against_cost(all_given), "Value exceeds cost")
    assert (*point.x, *point.y) == (5e3, ranked["present_value"][0])
    assert list(point.customdata) == [["cedar", "drilling"]]


def test_a_filter_that_leaves_nothing_gives_a_message(portfolio):
    nothing = {"where": {"owner": "nobody"}}
    figures = [
        charts.pareto(portfolio.rank_pfms(**nothing)),
        charts.category_by_loading(portfolio.rank_groups("both", **nothing)),
        charts.centers_by_dam({}),
        charts.dam_map(portfolio.rank_dams(**nothing)),
        charts.value_against_cost(portfolio.rank_investigations(**nothing)),
    ]
    for drawn, message in map(without_notes, figures):
        assert drawn is None
        assert message.startswith("No ")
