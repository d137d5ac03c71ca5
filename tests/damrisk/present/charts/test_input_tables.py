import pytest

from damrisk.present import charts
from engine.model.dam import Table
from tests.damrisk.present.charts.reading import notes, trace


def test_a_z_scale_is_normal_probability_paper():
    table = Table(scale=("linear", "z"), rows=((20, 0.025), (10, 0.5), (30, 0)))
    figure = charts.table_curves(table)
    assert figure.data[0].x == (10, 20)
    assert figure.data[0].y == pytest.approx((0, -1.96), abs=1e-3)
    assert "such as 0, are not drawn: 1." in notes(figure)


def test_each_column_of_an_uncertain_two_way_table_has_its_curves():
    table = Table(across=(590, 600), distribution="uniform", rows=((1, 2, 3, 4, 5),))
    figure = charts.table_curves(table)
    assert [(each.name, *each.y) for each in figure.data] == [
        ("590, Low", 2), ("590, High", 3), ("600, Low", 4), ("600, High", 5),
    ]  # fmt: skip


def test_a_mean_and_sd_are_drawn_as_a_band():
    figure = charts.table_curves(Table(distribution="normal", rows=((1, 10, 3),)))
    assert [trace(figure, name).y for name in ("Mean - sd", "Mean + sd")] == [(7,), (13,)]


def test_a_draft_with_formulas_and_gaps_says_what_is_not_drawn():
    figure = charts.table_curves(Table(rows=((1, 2), (2, "pool / 2"), (3,))))
    assert figure.data[0].x == (1,)
    assert "not drawn: 2." in notes(figure)
    assert "not drawn" in notes(charts.table_curves(Table(rows=())))


def test_an_extended_table_goes_on_along_its_scales():
    rows = ((0, 1e-1), (10, 1e-2), (20, 1e-4))
    figure = charts.table_curves(Table(scale=("linear", "log"), extend=True, rows=rows))
    assert [(each.x, each.y) for each in figure.data[1:]] == [
        (pytest.approx((20, 23)), pytest.approx((1e-4, 10**-4.6))),
        (pytest.approx((0, -3)), pytest.approx((1e-1, 10**-0.7))),
    ]
    assert "go on" in notes(figure)
    assert len(charts.table_curves(Table(rows=rows)).data) == 1


def test_a_column_of_means_is_the_solid_line():
    figure = charts.table_curves(Table(percentiles=("mean", 5, 95), rows=((1, 4, 2, 9),)))
    assert [(each.name, *each.y, each.line.dash) for each in figure.data] == [
        ("Mean", 4, "solid"), ("5%", 2, "dot"), ("95%", 9, "dot"),
    ]  # fmt: skip
