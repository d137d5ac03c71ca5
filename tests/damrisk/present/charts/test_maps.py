import numpy as np
import pandas as pd

from damrisk.present import charts
from damrisk.present.charts.outlines import Window, outline
from tests.damrisk.present.charts.reading import notes, trace


def dams(*places):
    frame = pd.DataFrame(places, columns=["dam", "latitude", "longitude"])
    return frame.assign(afp=1e-3, annual_life_loss=1e-2, above_guideline=True)


def test_the_four_corners_lie_where_four_states_meet():
    points = outline("states", Window(-109.5, 36.5, -108.5, 37.5))
    assert np.nanmin(np.hypot(points[:, 0] + 109.045, points[:, 1] - 36.999)) < 0.05


def test_the_open_ocean_has_no_outlines():
    assert not np.isfinite(outline("gshhs", Window(-140, 30, -135, 35))).any()


def test_dams_with_no_usable_place_are_noted():
    rows = dams(("a", "40.5", -110), ("b", None, None), ("c", -110, 40), ("d", "40 N", -110))
    figure = charts.dam_map(rows)
    shown = trace(figure, "Above a guideline")
    assert (shown.x, shown.y, list(shown.customdata)) == ((-110,), (40.5,), [["a"]])
    assert "not drawn: b; c; d." in notes(figure)


def test_dams_on_both_sides_of_the_date_line_stay_together():
    figure = charts.dam_map(dams(("a", -41, 173), ("b", -17, -179)))
    assert trace(figure, "Above a guideline").x == (173, 181)


def test_a_portfolio_without_places_says_what_to_add():
    assert "latitude and longitude" in notes(charts.dam_map(dams(("a", None, None))))
