"""Load partitions, against closed forms and SciPy's adaptive quadrature."""

import math
from itertools import pairwise

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.special import ndtr
from scipy.stats import norm

from engine.evaluation import evaluate, explain
from tests.engine.evaluation.small import EXPONENTIAL, dam, refusal

STAGES = """t:
  scale: [linear, z]
  rows: [[1671.5, 0.5], [1675.5, 0.1], [1683, 0.01], [1688, 0.001], [1695, 0.0001]]"""


def test_figure_a_5_9():
    """Best Practices, chapter A-5: six intervals, with their probabilities and index stages."""
    step = {"continuous": "x", "exceedance": "t(x)", "bounds": [1695, 1688, 1683, 1675.5, 1671.5]}
    found = explain(dam("x / 2000", [step], tables=STAGES))
    assert [r.probability for r in found.load_ranges] == pytest.approx(
        [0.5, 0.4, 0.09, 0.009, 0.0009, 0.0001]
    )
    published = [1671.5, 1673.5, 1679.2, 1685.5, 1691.5, 1695]
    assert found.response_curves[0].loads == pytest.approx(published, abs=0.05)
    assert found.hazard_curves[0].aep == pytest.approx([0.5, 0.1, 0.01, 0.001, 0.0001])
    assert [r.label for r in found.load_ranges[:2]] == ["below 1671.5", "1671.5 to 1675.5"]


CHANCE = math.exp(-1) - math.exp(-4)


@pytest.mark.parametrize("form", ["exceedance", "value"])
@pytest.mark.parametrize(
    ("index", "expected"),
    [
        ("geometric", 2),
        ("arithmetic", 2.5),
        ("mean", (2 * math.exp(-1) - 5 * math.exp(-4)) / CHANCE),
        ("median", -math.log(math.exp(-1) - CHANCE / 2)),
    ],
)
def test_an_intervals_load(form, index, expected):
    written = {
        "exceedance": {"exceedance": "EXP(-x)", "bounds": [1, 4]},
        "value": {"value": "-LN(aep)", "bounds": ["EXP(-1)", "EXP(-4)"]},
    }
    found = explain(dam("x / 4", [{"continuous": "x", "index": index, **written[form]}]))
    assert found.response_curves[0].loads == pytest.approx([1, expected, 4], rel=2e-5)
    assert found.load_ranges[1].probability == pytest.approx(CHANCE)


@pytest.mark.parametrize("years", [1e3, 1e7])
@pytest.mark.parametrize("index", ["mean", "median"])
def test_the_typical_return_period_of_a_wide_interval(index, years):
    """The 2015 slides' example, from 100 to 1,000 years, in closed form; and a far wider one."""
    step = {"continuous": "x", "exceedance": "1 / x", "bounds": [100, years], "index": index}
    mean = math.log(years / 100) / (1 / 100 - 1 / years)
    expected = mean if index == "mean" else 2 / (1 / 100 + 1 / years)
    assert explain(dam(0.1, [step])).response_curves[0].loads[1] == pytest.approx(expected, 2e-5)


@pytest.mark.parametrize(("crest", "edges"), [(2, (1, 2, 2, 4)), (3, (1, 2, 3, 4))])
def test_an_edge_that_is_a_formula_may_meet_or_pass_the_others(crest, edges):
    step = {"continuous": "x", "exceedance": "EXP(-x)", "bounds": [1, "crest", 2, 4]}
    assert explain(dam(0.1, [step], parameters={"crest": crest})).hazard_curves[0].loads == edges


def test_intervals_of_aep_are_even_in_z():
    step = {"continuous": "x", "value": "1 - aep", "range": [1e-4, 0.5], "intervals": 2}
    curve = explain(dam("x", [step])).hazard_curves[0]
    assert curve.aep == pytest.approx([0.5, norm.cdf(norm.ppf(1e-4) / 2), 1e-4])


def test_the_range_defaults_to_the_span_of_the_table():
    step = {"continuous": "x", "exceedance": "t(x)", "intervals": 1}
    assert explain(dam(0.1, [step], tables=STAGES)).hazard_curves[0].loads == (1671.5, 1695)


def assert_within_its_estimate(result, afp, lives):
    assert result.integration_error <= 1e-3
    allowed = max(result.integration_error, 1e-7)
    assert result.risk.afp == pytest.approx(afp, rel=allowed, abs=0)
    assert result.risk.annual_life_loss == pytest.approx(lives, rel=allowed, abs=0)


@settings(max_examples=25)
@example(15.6, 2, 1)  # where the two effects in the error estimate cancel
@given(st.floats(1, 18), st.floats(0.001, 3), st.floats(1, 19))
def test_automatic_partition_of_any_fragility_with_a_jump_in_loss(median, sd, jump):
    model = dam(
        f"NORMCDF(x + 1, {median + 1}, {sd})", [EXPONENTIAL], f"IF(x^2 > {jump**2}, 500, 1)"
    )

    def from_load(start):
        marks = [m for m in (median - 5 * sd, median, median + 5 * sd) if start < m < 20]
        inner = quad(
            lambda x: ndtr((x - median) / sd) * math.exp(-x), start, 20, points=marks, epsabs=0
        )
        return inner[0] + norm.cdf(20, median, sd) * math.exp(-20)

    assert_within_its_estimate(evaluate(model), from_load(0), from_load(0) + 499 * from_load(jump))


@pytest.mark.parametrize(
    ("p", "sections"),
    [
        ("IF(AND(x > 7.01, x < 7.02), 1, 0)", {}),
        ("IF(AND(depth > 0.01, depth < 0.02), 1, 0)", {}),
        (
            "band(x)",
            {"tables": "band: {rows: [[7.01, 0], [7.0100001, 1], [7.02, 1], [7.0200001, 0]]}"},
        ),
        (
            "band(x - 7)",
            {"tables": "band: {rows: [[0.01, 0], [0.0100001, 1], [0.02, 1], [0.0200001, 0]]}"},
        ),
    ],
)
@pytest.mark.parametrize(
    "load", [EXPONENTIAL, {"continuous": "x", "value": "-LN(aep)", "range": [0.9, 1e-9]}]
)
def test_a_response_to_a_narrow_band_of_loads_is_found(load, p, sections):
    steps = [load, {"state": "depth", "value": "x - 7"}]
    expected = math.exp(-7.01) - math.exp(-7.02)
    assert evaluate(dam(p, steps, **sections)).risk.afp == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("ends", [[1, 1e-12], [0.999, 1e-12]])
def test_automatic_partition_by_aep(ends):
    step = {"continuous": "x", "value": "-LN(aep)", "range": ends}
    assert_within_its_estimate(
        evaluate(dam("IF(x > 15, 1, 0)", [step], "x")), math.exp(-15), 16 * math.exp(-15)
    )


@pytest.mark.parametrize(("above", "below"), [(1, 0), (0.999, 0.001)])
@pytest.mark.parametrize("width", [0.5, 1e-9])
def test_a_pool_that_is_kept_near_one_level(above, below, width):
    rows = [[0, 1], [9.6, above], [9.6 + width, below], [100, 0]]
    model = dam(
        "x / 100", [{"continuous": "x", "exceedance": "t(x)"}], tables={"t": {"rows": rows}}
    )
    mean = sum((a[1] - b[1]) * (a[0] + b[0]) / 2 for a, b in pairwise(rows))
    assert_within_its_estimate(evaluate(model), mean / 100, 0)


def test_a_narrow_band_where_the_load_rises_steeply_with_rarity():
    table = "t: {rows: [[0.9, 0], [0.0100001, 1], [0.01, 50], [1e-6, 51]]}"
    model = dam(
        "IF(AND(x > 20, x < 21), 1, 0)", [{"continuous": "x", "value": "t(aep)"}], tables=table
    )
    assert evaluate(model).risk.afp == pytest.approx(1e-7 / 49, rel=1e-3, abs=0)


def test_two_automatic_steps_before_a_failure():
    second = {"continuous": "y", "exceedance": "1 - y", "range": [0, 1]}
    result = evaluate(dam("NORMCDF(x + y, 6, 0.5)", [EXPONENTIAL, second], "y"))
    # For a normal capacity C, P(x > C - y) is the mean of exp(y - C).
    scale = math.exp(-6 + 0.5**2 / 2)
    assert_within_its_estimate(result, scale * (math.e - 1), scale)


def test_an_automatic_step_after_the_failure():
    result = evaluate(dam(0.01, loss="x^2", after=[EXPONENTIAL | {"range": [0, 40]}]))
    assert_within_its_estimate(result, 0.01, 0.02)


def test_too_many_automatic_steps_say_that_they_fell_short():
    steps = [
        {"continuous": name, "exceedance": f"EXP(-{name})", "range": [0, 20]} for name in "abc"
    ]
    result = evaluate(dam("NORMCDF(a + b + c, 25, 0.3)", steps, loss=1000))
    assert result.integration_error > 1e-3
    assert any("grew too large" in warning for warning in result.warnings)


def test_a_rising_aep_is_refused():
    step = {"continuous": "x", "exceedance": "x / 10", "bounds": [1, 2]}
    assert "the AEP rises with the load, from 0.1 at x = 1 to 0.2 at x = 2" in refusal(
        dam(1, [step])
    )
