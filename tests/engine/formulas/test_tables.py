"""Extended and uncertain tables, against closed forms and SciPy's quadrature."""

import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import norm

from engine.errors import InputError
from engine.evaluation import Simulation, evaluate
from engine.uncertainty.mean import mean_result
from tests.engine.evaluation.small import dam, value

Z95 = norm.ppf(0.95)


def expected(function):
    return quad(lambda z: function(z) * norm.pdf(z), -9, 9, points=np.arange(-4, 5), limit=200)[0]


@pytest.mark.parametrize(
    ("scale", "x", "right"),
    [
        (["linear", "linear"], 5, 40),
        (["linear", "linear"], -1, -1),
        (["linear", "log"], 4, 400 / 3),
        (["log", "log"], 0.5, 1 / 3),
    ],
)
def test_end_segments_go_on_on_their_scales(scale, x, right):
    rows = [[1, 1], [2, 3], [3, 20]]
    if scale == ["linear", "linear"]:
        rows = [[0, 0], [2, 2], [3, 20], [4, 30]]
    tables = {"t": {"scale": scale, "extend": True, "rows": rows}}
    assert value("t(x)", x, tables=tables) == pytest.approx(right)


def test_a_two_way_table_goes_on_both_ways():
    tables = {"t": {"extend": True, "across": [0, 1], "rows": [[0, 0, 1], [1, 10, 11]]}}
    assert value("t(x, 3)", 2, tables=tables) == pytest.approx(23)


@pytest.mark.parametrize(("x", "afp", "lives"), [(9, 1, 100), (1.5, 0.5, 25), (-1.1, 0, 0)])
def test_an_extended_probability_or_loss_stops_at_its_bounds(x, afp, lives):
    tables = {
        "srp": {"extend": True, "rows": [[0, 0.2], [1, 0.4]]},
        "n": {"extend": True, "rows": [[0, 10], [1, 20], [9, 100]]},
    }
    risk = evaluate(dam("srp(x)", [{"state": "x", "value": x}], "n(x)", tables=tables)).risk
    assert (risk.afp, risk.annual_life_loss) == pytest.approx((afp, afp * lives))


@pytest.mark.parametrize(
    ("step", "table"),
    [
        ({"exceedance": "h(x)"}, {"scale": ["log", "log"], "rows": [[0.1, 1e-2], [1, 1e-5]]}),
        ({"exceedance": "1 / h(x)"}, {"scale": ["log", "log"], "rows": [[0.1, 100], [1, 1e5]]}),
        ({"value": "h(aep)"}, {"scale": ["log", "log"], "rows": [[1e-2, 0.1], [1e-5, 1]]}),
        ({"value": "h(1 / aep)"}, {"scale": ["log", "log"], "rows": [[100, 0.1], [1e5, 1]]}),
    ],
)
@pytest.mark.parametrize("threshold", [0.05, 0.5, 4])
def test_an_extended_hazard_runs_both_ways_until_the_rest_is_negligible(step, table, threshold):
    tables = {"h": table | {"extend": True}}
    result = evaluate(
        dam(f"IF(x > {threshold}, 1, 0)", [{"continuous": "x"} | step], 1, tables=tables)
    )
    assert result.risk.afp == pytest.approx(1e-5 / threshold**3, rel=1e-3)
    assert result.warnings == ()


def test_an_extended_uncertain_hazard_has_its_mean_in_trials():
    rows = [[0, 0.1, 0.2, 0.4], [1, 0.01, 0.02, 0.04]]
    tables = {
        "h": {"scale": ["linear", "log"], "percentiles": [5, 50, 95], "extend": True, "rows": rows}
    }
    model = dam("IF(x > 4, 1, 0)", [{"continuous": "x", "exceedance": "h(x)"}], 1, tables=tables)
    right = 2e-5 * math.exp((math.log(2) / Z95) ** 2 / 2)
    assert evaluate(model).risk.afp == pytest.approx(right, rel=2e-3)
    assert mean_result(model).risk.afp == pytest.approx(right, rel=5e-3)


def test_one_row_cannot_be_extended():
    with pytest.raises(InputError, match="no end segment"):
        dam("t(1)", tables={"t": {"extend": True, "rows": [[0, 0.5]]}})


WIDE = {"percentiles": [5, 50, 95], "scale": ["linear", "log"], "rows": [[0, 0.01, 0.1, 1]]}
CAPPED = expected(lambda z: min(0.1 * 10 ** (z / Z95), 1))
SIGMA = math.sqrt(math.log(1 + (0.5 / 0.3) ** 2))
CAPPED_LOGNORMAL = expected(lambda z: min(0.3 * math.exp(SIGMA * z - SIGMA**2 / 2), 1))


@pytest.mark.parametrize(
    ("p", "table", "right"),
    [
        ("t(0)", WIDE, CAPPED),
        ("0.5 * t(0)", WIDE, 0.5 * CAPPED),
        ("1 - t(0)", WIDE, 1 - CAPPED),
        ("t(0)", {"distribution": "lognormal", "rows": [[0, 0.3, 0.5]]}, CAPPED_LOGNORMAL),
        ("t(0)", {"rows": [[0, "lognormal(0.3, 0.5)"]]}, CAPPED_LOGNORMAL),
        ("lognormal(0.3, 0.5)", None, CAPPED_LOGNORMAL),
        ("uniform(-0.25, 0.75)", None, 0.75**2 / 2),
        ("1e-3 * lognormal(0.9, 0.5)", None, 0.9e-3),
        ("1e-3 * t(0)", {"distribution": "lognormal", "rows": [[0, 0.9, 0.5]]}, 0.9e-3),
    ],
)
def test_the_point_estimate_caps_a_probability_as_the_trials_do_and_a_multiplier_not(
    p, table, right
):
    model = dam(p, loss=1, tables={"t": table} if table else {})
    assert evaluate(model).risk.afp == pytest.approx(right, rel=1e-3)
    assert mean_result(model).risk.afp == pytest.approx(right, rel=3e-3)


def test_percentages_for_probabilities_are_refused_and_not_capped():
    with pytest.raises(InputError, match="A probability lies between 0 and 1"):
        evaluate(dam("t(0)", tables={"t": WIDE | {"rows": [[0, 1, 5, 20]]}}))


@pytest.mark.parametrize("order", [1, -1])
def test_the_point_hazard_is_the_mean_of_curves_that_never_rise(order):
    rows = [[0, 0.009, 0.01, 0.01 / 0.9], [1, 0.0009, 0.009, 0.09]][::order]
    tables = {"t": {"percentiles": [5, 50, 95], "scale": ["linear", "log"], "rows": rows}}
    step = {"continuous": "x", "exceedance": "t(x)", "bounds": [0, 1]}
    model = dam("IF(x >= 1, 1, 0)", [step], 1, tables=tables)
    right = expected(lambda z: min(0.01 / 0.9 ** (z / Z95), 0.009 * 10 ** (z / Z95)))
    assert evaluate(model).risk.afp == pytest.approx(right, rel=1e-3)
    assert mean_result(model).risk.afp == pytest.approx(right, rel=1e-3)


def test_a_column_of_means_is_for_the_point_estimate_and_percentiles_for_trials():
    table = {"percentiles": ["Mean", 5, 50, 95], "rows": [[0, 0.25, 0.1, 0.2, 0.3]]}
    model = dam("t(0)", loss=1, tables={"t": table})
    assert evaluate(model).risk.afp == 0.25
    trials = Simulation(model).run({"tables.t": np.array([0.05, 0.5, 0.95])}, 3)
    assert trials.dam[0] == pytest.approx([0.1, 0.2, 0.3])
