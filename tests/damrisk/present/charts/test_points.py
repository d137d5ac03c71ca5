import math

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from damrisk.present import charts
from damrisk.present.charts.labels import Spot, place_labels
from engine.guidelines import GUIDELINES
from engine.results import FnCurve
from tests.damrisk.present.charts.reading import labels, lines, notes, trace, words

RECLAMATION = GUIDELINES["reclamation"]


def dams(*rows):
    columns = ["dam", "afp", "annual_life_loss", "above_guideline"]
    return pd.DataFrame(rows, columns=columns).assign(name=lambda f: f.dam, annual_damage=0.0)


def test_a_dam_stands_at_all_over_afp_and_carries_its_id():
    figure = charts.fn_points(
        dams(("007", 1e-4, 5e-3, True), ("b", 1e-6, 2e-6, False)), RECLAMATION
    )
    above, below = trace(figure, "Above a guideline"), trace(figure, "Below the guidelines")
    assert (*above.x, *above.y, *below.x, *below.y) == pytest.approx((50, 1e-4, 2, 1e-6))
    assert list(above.customdata) == [["007"]]
    assert "ALL (lives per year): 2.0e-6" in words(below.hovertext[0])
    assert above.marker.symbol != below.marker.symbol


def test_lesser_dams_of_a_crowd_are_specks_and_none_is_dropped():
    rows = dams(("a", 1e-4, 5e-3, True), ("b", 1e-6, 2e-6, False), ("dry", 1e-6, 0, False))
    figure = charts.fn_points(rows, RECLAMATION, marks=1)
    (specks,) = (each for each in figure.data if each.fill == "toself")
    centre = [math.prod(corners[:4]) ** 0.25 for corners in (specks.x, specks.y)]
    assert centre == pytest.approx([2, 1e-6])
    assert list(trace(figure, "Below the guidelines").customdata) == [["dry"]]


def test_the_guidelines_are_labelled_and_lie_where_they_are_published():
    figure = charts.fn_points(dams(), RECLAMATION)
    assert lines(figure) == [
        pytest.approx((0.1, 1e-4, 1e4, 1e-4)),
        pytest.approx((0.1, 1e-2, 1e4, 1e-7)),
    ]
    (box,) = (shape for shape in figure.layout.shapes if shape.type == "rect")
    assert (box.x0, box.y1) == (1000, 1e-6)
    assert labels(figure) == ["AFP guideline 1.0e-4", "ALL guideline 1.0e-3", "Special scrutiny"]


def test_dams_that_have_no_place_on_the_chart_are_noted():
    rows = dams(
        ("Dry", 1e-3, 0, True),
        ("Remote", 1e-15, 1e-14, False),
        ("Sound", 0, 0, False),
        ("Unstudied", None, None, None),
    )
    figure = charts.fn_points(rows, RECLAMATION)
    assert notes(figure) == (
        "No life loss, drawn hollow at the left edge: Dry. "
        "A place off the chart, drawn hollow at its edge: Remote. "
        "An AFP of 0, and so not drawn: Sound. No result, and so not drawn: Unstudied."
    )
    assert trace(figure, "Above a guideline").marker.symbol == ("diamond-open",)


@settings(max_examples=25, deadline=None)
@given(st.lists(st.tuples(st.floats(-20, 0), st.floats(-5, 8)), max_size=12))
def test_every_dam_with_a_risk_is_drawn_inside_the_axes(powers):
    rows = dams(*((str(i), 10**f, 10 ** (f + n), False) for i, (f, n) in enumerate(powers)))
    figure = charts.fn_points(rows, RECLAMATION)
    assert sorted(ids[0] for each in figure.data for ids in each.customdata) == sorted(rows.dam)
    for each in figure.data:
        for values, axis in ((each.x, figure.layout.xaxis), (each.y, figure.layout.yaxis)):
            low, high = axis.range
            assert all(low + 1e-9 < math.log10(value) < high - 1e-9 for value in values)


def test_a_dams_total_stands_beside_its_active_pfms():
    pfms = dams(("a", 1e-5, 1e-4, False), ("b", 0, 0, False)).assign(status=["active", "excluded"])
    figure = charts.fn_points(pfms, RECLAMATION, total={"afp": 2e-5, "annual_life_loss": 6e-4})
    assert trace(figure, "Whole dam").x == pytest.approx((30,))
    assert notes(figure) == ""


def test_labels_of_one_spot_take_different_sides_or_are_left_off():
    placed = place_labels([Spot(0.5, 0.5, 0, 0, "Cedar Dam")] * 20, most=20)
    assert 1 <= len({(each["xanchor"], each["yanchor"]) for each in placed}) == len(placed) <= 6


def test_an_arrow_runs_from_before_to_after():
    row = {"dam": "a", "dam_name": "Cedar", "alternative": "wall", "name": "Wall"}
    row |= {"afp_before": 1e-3, "annual_life_loss_before": 0.1, "annual_damage_before": 0}
    row |= {"afp_after": 1e-5, "annual_life_loss_after": 1e-4, "annual_damage_after": 0}
    figure = charts.before_and_after(pd.DataFrame([row]), RECLAMATION)
    arrow = figure.data[0]
    assert (*arrow.x[:2], *arrow.y[:2]) == pytest.approx((100, 10, 1e-3, 1e-5))
    assert list(trace(figure, "After").customdata) == [["a", "wall"]]
    assert "Wall" in labels(figure)


def test_an_fn_curve_keeps_each_probability_up_to_its_n():
    figure = charts.fn_curves({"Cedar": FnCurve((0, 2, 50), (1e-3, 1e-4, 1e-6))}, RECLAMATION)
    curve = trace(figure, "Cedar")
    # From each point the line goes down and then across, so that 1e-6 holds from 2 to 50.
    assert curve.line.shape == "vh"
    assert list(zip(curve.x, curve.y, strict=True)) == [
        (0.1, 1e-4),
        (2, 1e-4),
        (50, 1e-6),
        (50, 1e-8),
    ]
    assert "have no F-N line" in notes(figure)


def test_ancolds_line_is_flat_from_100_deaths():
    figure = charts.fn_curves({"Dry": FnCurve((0,), (1e-3,))}, GUIDELINES["ancold-existing"])
    assert lines(figure) == [
        pytest.approx((1, 1e-3, 100, 1e-5)),
        pytest.approx((100, 1e-5, 1e4, 1e-5)),
    ]
    assert notes(figure) == "No life loss, and so no curve: Dry."


def test_a_guidelines_label_moves_aside_for_a_dam():
    figure = charts.fn_points(dams(("a", 1.5e-4, 0.45, True)), RECLAMATION)
    (label,) = (each for each in figure.layout.annotations if "AFP" in each.text)
    assert 10**label.x == pytest.approx(0.1)
