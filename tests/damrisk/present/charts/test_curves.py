import pytest

from damrisk.present import charts
from tests.damrisk.present.charts.reading import notes, trace, words


def test_the_hazard_curve_passes_through_the_models_rows(starter):
    figure = charts.hazard_curve(starter.model, starter.explanation, "flood")
    aep = dict(zip(figure.data[0].x, figure.data[0].y, strict=True))
    assert (aep[1000], aep[1027]) == pytest.approx((0.2, 1e-8), rel=1e-6)
    assert figure.layout.xaxis.title.text == "Peak reservoir stage (ft)"


def test_a_tree_with_no_hazard_curve_says_so(starter):
    assert "no hazard curve" in notes(
        charts.hazard_curve(starter.model, starter.explanation, "normal")
    )


def test_a_response_of_zero_is_a_gap_on_the_log_axis(starter):
    figure = charts.response_curves(starter.model, starter.explanation, "flood")
    curve = trace(figure, "Overtopping erodes the embankment")
    assert all(
        (srp is None) == (stage <= 1020) for stage, srp in zip(curve.x, curve.y, strict=True)
    )
    assert curve.y[-1] == pytest.approx(1)


def test_the_shares_of_the_load_ranges_make_up_the_tree(starter):
    figure = charts.risk_by_load(starter.model, starter.explanation, "earthquake")
    assert sum(figure.data[0].x) == pytest.approx(1)
    assert [words(label) for label in figure.layout.yaxis.ticktext[:2]] == [
        "below 0.1",
        "0.1 to 0.2",
    ]
    assert figure.data[0].x[0] == 0
