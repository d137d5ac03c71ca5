import pandas as pd
import pytest

from damrisk.present.charts.spending import steps_worth_drawing
from engine.figures import Risk

STEPS = pd.DataFrame({"cumulative_cost": [1, 2, 30, 400], "afp": [0.6, 0.504, 0.501, 0.5]})


@pytest.mark.parametrize(("spent", "count"), [(0, 2), (25, 3), (1000, 4)])
def test_the_chart_keeps_the_gain_and_the_plan_in_sight(spent, count):
    assert len(steps_worth_drawing(STEPS, Risk(afp=1), "afp", spent)) == count
