"""Charts of dams whose standing is in doubt, or whose losses are not all given."""

import pytest

import damrisk
from damrisk.present import charts
from damrisk.present.display.frames import records
from damrisk.present.report.dam import dam_curve
from tests.damrisk.doubtful_dams import fill, hidden, skewed, steady
from tests.damrisk.present.charts.reading import notes, trace, words
from tests.damrisk.present.report.dams import WIDE, in_doubt

RECLAMATION = damrisk.GUIDELINES["reclamation"]


@pytest.fixture(scope="module")
def portfolio(tmp_path_factory):
    with in_doubt(tmp_path_factory.mktemp("charts") / "portfolio.db") as opened:
        yield opened


def test_a_dam_in_doubt_has_a_mark_of_its_own_with_the_reason(portfolio):
    dams = portfolio.rank_dams().assign(latitude=40.0, longitude=-100.0)
    for figure in (charts.fn_points(dams, RECLAMATION), charts.dam_map(dams)):
        doubtful, below = trace(figure, "Below, in doubt"), trace(figure, "Below the guidelines")
        assert list(below.customdata) == [["birch"]]
        assert "triangle" in str(doubtful.marker.symbol)
        assert "triangle" not in str(below.marker.symbol)
        place = list(doubtful.customdata).index(["LINK"])
        assert "ALL (lives per year): \u2013" in words(doubtful.hovertext[place])
        assert "piping" in words(doubtful.hovertext[place])


def test_a_dam_in_doubt_that_has_no_place_is_named(portfolio):
    dams = portfolio.rank_dams()
    said = notes(charts.fn_points(dams, RECLAMATION))
    assert "In doubt, with an AFP of 0, and so not drawn: demo." in said
    assert "In doubt, with life loss not given, drawn hollow at the left edge: LINK." in said
    placed = dams.assign(latitude=dams["dam"].map({"birch": 40.0}), longitude=-100.0)
    assert "LINK" in notes(charts.dam_map(placed)).split("In doubt")[1].split("No latitude")[0]


def test_a_speck_in_doubt_is_a_triangle_with_a_legend_entry(portfolio):
    figure = charts.fn_points(portfolio.rank_dams(dams=["cedar", WIDE]), RECLAMATION, marks=1)
    speck = trace(figure, "Below, in doubt")
    assert (speck.x.index(None), speck.showlegend) == (3, True)


def test_an_fn_curve_in_doubt_is_marked_or_named(portfolio):
    wide, dry, sure = map(portfolio.explain, (WIDE, "demo", "birch"))
    assert "mean" in words(trace(dam_curve(wide, wide), "Standing in doubt").hovertext[0])
    assert "In doubt, with no curve on the chart" in notes(dam_curve(dry, dry))
    assert len(dam_curve(sure, sure).data) == 1


def test_bars_in_doubt_are_hatched_and_an_unknown_figure_has_none(portfolio):
    ways = charts.ways_as_cases(records(portfolio.compare_ways(dams="LINK"))[0])
    bars = trace(charts.cases(ways, RECLAMATION, "afp"), "Standing in doubt")
    assert (bars.x, bars.marker.pattern.shape) == (pytest.approx([5e-5] * 5), "/")
    assert not any(each.x for each in charts.cases(ways, RECLAMATION).data)


def test_an_arrow_past_the_end_of_a_curve_ends_in_doubt(portfolio):
    figure = charts.before_and_after(portfolio.rank_alternatives(dams="H1"), RECLAMATION)
    after = trace(figure, "After, in doubt")
    assert sorted(after.customdata) == [["H1", "parapet"], ["H1", "raise"]]
    assert "stage_frequency" in words(after.hovertext[0])


def test_a_pareto_hatches_the_pfms_in_doubt_and_names_those_with_no_bar(tmp_path):
    with fill(tmp_path / "p.db", skewed(), steady(), hidden("far", 0.09)) as opened:
        figure = charts.pareto(opened.rank_pfms())
    doubtful, certain = trace(figure, "Dominant, in doubt"), trace(figure, "Dominant")
    assert list(doubtful.customdata) == [["skewed", "piping"]]
    assert list(doubtful.x) == pytest.approx([7.5 / (7.5 + 9)])
    assert (doubtful.marker.pattern.shape, certain.marker.pattern.shape) == ("/", None)
    assert notes(figure) == "In doubt, with no bar to draw: Far: piping."


def test_cases_with_no_risk_are_drawn_against_the_guideline():
    figure = charts.cases({"Union": {"afp": 0.0}}, RECLAMATION, "afp")
    assert 1e-4 < figure.layout.xaxis.range[1] < 2e-4
    assert (figure.layout.shapes[0].x0, notes(figure)) == (1e-4, "")
