"""Oracles: SciPy's distributions, quadrature, and the usual table of frequency factors."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

from engine.errors import InputError
from engine.formulas.fitted.families import aep, frequency_factor
from tests.engine.formulas.fitted.models import LP3, afp, dam, trials

RATING = "  rating: {scale: [log, linear], rows: [[1000, 100], [1e6, 160]]}\n"


@pytest.mark.parametrize(
    ("skew", "factor"), [(0, 2.32635), (0.4, 2.61539), (1, 3.02256), (-1, 1.58838), (-2, 0.98995)]
)
def test_frequency_factors_of_the_one_percent_flood(skew, factor):
    assert aep("pearson3", np.array([factor]), np.array(skew)) == pytest.approx(0.01, rel=1e-3)


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.floats(-1.2, 3) | st.floats(-0.06, 0.06), st.floats(-2, 7))
def test_a_frequency_factor_has_its_aep(skew, z):
    k = frequency_factor("pearson3", np.array([z]), np.array(skew))
    assert aep("pearson3", k, np.array(skew)) == pytest.approx(stats.norm.sf(z), rel=1e-4, abs=0)


@pytest.mark.parametrize("skew", [0.051, 0.049, 0.02, -0.02, -0.049, -0.051, 0, 1e-300, -1e-9])
def test_a_slight_skew_keeps_the_far_tail(skew):
    k = np.array([-3, 0, 1e-5, 2, 6.4])
    right = stats.pearson3.sf(k, skew)
    assert aep("pearson3", k, np.array(skew)) == pytest.approx(right, rel=1e-5, abs=0)


@pytest.mark.parametrize(
    ("fit", "oracle", "logs"),
    [
        ("normal, mean: 100, sd: 10", stats.norm(100, 10), False),
        ("gumbel, mean: 5.772156649, sd: 12.8254983", stats.gumbel_r(0, 10), False),
        ("pearson3, mean: 100, sd: 10, skew: 1.5", stats.pearson3(1.5, 100, 10), False),
        ("lognormal, mean: -1, sd: 0.4", stats.norm(-1, 0.4), True),
        ("lp3, mean: 3.5, sd: 0.3, skew: -0.5", stats.pearson3(-0.5, 3.5, 0.3), True),
    ],
)
@pytest.mark.parametrize("chance", [0.3, 1e-10])
def test_a_threshold_fails_as_often_as_it_is_exceeded(fit, oracle, logs, chance):
    load = 10 ** oracle.isf(chance) if logs else oracle.isf(chance)
    found = afp(dam(f"distribution: {fit}", f"IF(x > {load}, 1, 0)"))
    assert found == pytest.approx(chance, rel=1e-4, abs=0)


@pytest.mark.parametrize("record", ["", ", record: 50"])
@pytest.mark.parametrize("value", [0, -5])
def test_a_curve_of_logarithms_always_exceeds_zero(record, value):
    assert afp(dam(LP3 + record, f"f({value})")) == pytest.approx(1)


def test_a_negative_skew_bounds_the_load():
    fit = "distribution: pearson3, mean: 100, sd: 10, skew: -2"
    assert afp(dam(fit, "IF(x > 110.001, 1, 0)")) == 0
    assert afp(dam(fit, "IF(x > 109.9, 1, 0)")) == pytest.approx(-np.expm1(-0.01), rel=1e-4)


@pytest.mark.parametrize(
    ("step", "within"),
    [
        ("", 1e-3),
        ("intervals: 100", 0.01),
        (f"bounds: {np.geomspace(1e3, 1e6, 200).round().tolist()}", 0.01),
    ],
    ids=["automatic", "intervals", "bounds"],
)
def test_a_response_to_the_stage_of_a_flow(step, within):
    def failing(log_flow):
        return stats.pearson3.pdf(log_flow, 0.4, 3.5, 0.3) * ((log_flow - 4) / 2) ** 2

    rated = dam(LP3, "(MAX(0, rating(x) - 120) / 40)^2", step=step, more=RATING)
    assert afp(rated) == pytest.approx(integrate.quad(failing, 4, 6)[0], rel=within)


def test_moments_may_differ_by_branch():
    seasons = "{discrete: s, branches: {wet: {p: 0.25, value: 110}, dry: {p: 0.75, value: 90}}}"
    found = afp(dam("distribution: normal, mean: s, sd: 10", "IF(x > 130, 1, 0)", before=[seasons]))
    assert found == pytest.approx(0.25 * stats.norm.sf(2) + 0.75 * stats.norm.sf(4), rel=1e-4)


@pytest.mark.parametrize(
    ("mean", "before"),
    [("'normal(3.5, 0.2)'", ()), ("m", ["{state: m, value: 'normal(3.5, 0.2)'}"])],
)
def test_an_uncertain_mean_carries_the_bound_of_the_curve_with_it(mean, before):
    def exceeding(m):
        return stats.norm.pdf(m, 3.5, 0.2) * stats.pearson3.sf(4.3, -0.8, m, 0.3)

    fit = f"distribution: lp3, mean: {mean}, sd: 0.3, skew: -0.8"
    found = trials(dam(fit, "IF(x > 10^4.3, 1, 0)", before=before)).mean()
    assert found == pytest.approx(integrate.quad(exceeding, 3.5, 5)[0], rel=0.03)


def test_two_populations_of_floods_are_one_curve():
    second = "  g: {fitted: {distribution: lognormal, mean: 3, sd: 0.6}}\n"
    both = dam(LP3, curve="1 - (1 - f(x)) * (1 - g(x))", more=second)
    load = np.log10(40000)
    right = 1 - stats.pearson3.cdf(load, 0.4, 3.5, 0.3) * stats.norm.cdf(load, 3, 0.6)
    assert afp(both) == pytest.approx(right, rel=1e-4)


@pytest.mark.parametrize(
    ("moments", "said"),
    [("mean: 100, sd: 'MIN(-1, 1)'", "sd must be above 0"), ("mean: x / 2, sd: 10", "Add `range")],
)
def test_moments_that_only_a_run_shows_to_be_unfit(moments, said):
    with pytest.raises(InputError, match=said):
        afp(dam(f"distribution: normal, {moments}"))
