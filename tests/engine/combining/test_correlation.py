"""Correlated PFMs, against closed forms, quadrature and a plain simulation of capacities."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.special import log_ndtr, ndtr, ndtri

from engine.combining import COMBINES
from engine.combining.dependence import any_fails
from engine.combining.enumeration import probabilities
from engine.errors import InputError
from engine.evaluation import evaluate, evaluate_all
from engine.options import Options
from engine.results import Unavailable
from tests.engine.combining.capacities import draws
from tests.engine.evaluation.small import EXPONENTIAL, competing, dam

CORRELATIONS = [1e-9, 0.001, 0.3, 0.7, 0.9, 0.97, 0.999, 0.999999]


def table(srps, r):
    """The chance of each combination, from none to all."""
    return probabilities(np.reshape(srps, (-1, 1, 1)), r)(np.arange(1 << len(srps))).ravel()


def union(srps, r):
    return any_fails(np.reshape(srps, (-1, 1, 1)), r).item()


def both(p, q, r):
    """By Plackett's identity: the integral of the normal density over the correlation."""
    a, b = ndtri([p, q])

    def density(angle):
        return math.exp(-(a * a + b * b - 2 * a * b * math.sin(angle)) / 2 / math.cos(angle) ** 2)

    return p * q + quad(density, 0, math.asin(r), epsabs=0, epsrel=1e-10)[0] / (2 * math.pi)


@pytest.mark.parametrize("r", CORRELATIONS)
@pytest.mark.parametrize("srps", [(0.3, 0.6), (1e-12, 2e-12), (1e-12, 0.01), (0.999, 0.9999)])
def test_two_pfms_keep_their_digits(srps, r):
    joint, found = both(*srps, r), table(srps, r)
    assert union(srps, r) == pytest.approx(sum(srps) - joint, rel=1e-7, abs=0)
    assert found[3] == pytest.approx(joint, rel=1e-5, abs=0)
    assert found[1:3] + found[3] == pytest.approx(srps, rel=1e-5, abs=0)


@pytest.mark.parametrize("count", [3, 7, 12])
def test_a_correlation_of_a_half_has_a_closed_form(count):
    """Of n PFMs with an SRP of a half, all fail, or none, once in n + 1."""
    assert union([0.5] * count, 0.5) == pytest.approx(count / (count + 1), rel=1e-6)
    assert table([0.5] * count, 0.5)[-1] == pytest.approx(1 / (count + 1), rel=1e-6)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.lists(st.floats(-8, 4), min_size=2, max_size=20), st.floats(0.001, 0.995))
def test_the_union_agrees_with_a_sum_over_a_fine_grid(scores, r):
    z, step = np.linspace(-14, 14, 5601, retstep=True)
    holds = log_ndtr((r**0.5 * z - np.array(scores)[:, np.newaxis]) / (1 - r) ** 0.5).sum(axis=0)
    expected = -np.expm1(holds) @ np.exp(-z * z / 2) * step / math.sqrt(2 * math.pi)
    assert union(ndtr(scores), r) == pytest.approx(expected, rel=1e-7, abs=0)


SRPS = st.lists(st.floats(0, 1) | st.sampled_from([0.0, 1.0]), min_size=2, max_size=5)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(SRPS, st.sampled_from(CORRELATIONS))
def test_combinations_agree_with_a_simulation_of_capacities(srps, r):
    failed = srps > draws(len(srps), r).T
    counted = np.bincount(failed @ (1 << np.arange(len(srps))), minlength=1 << len(srps))
    found = table(srps, r)
    assert found == pytest.approx(counted / len(failed), abs=2e-3)
    assert union(srps, r) == pytest.approx(found[1:].sum(), rel=1e-5, abs=1e-30)


@settings(max_examples=6, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.floats(1, 5), st.floats(0.2, 2)), min_size=2, max_size=3))
def test_correlations_of_0_and_1_are_independent_and_positive(normals):
    srps = [f"NORMCDF(x, {mean}, {sd})" for mean, sd in normals]
    pfms = competing(srps, [10, 100, 1000][: len(srps)])
    model = dam(pfms=pfms, steps=[EXPONENTIAL | {"intervals": 10}], dependence="negative")
    for combine in COMBINES:
        for word, r, near in (("independent", 0, 1e-7), ("positive", 1, 1 - 1e-10)):
            named, same, close = (
                evaluate(model, Options(combine, dependence=each)).risk for each in (word, r, near)
            )
            assert same == named
            assert close.afp == pytest.approx(named.afp, rel=1e-4)
            if combine != "competing" or not r:  # PFMs that are all but alike would still differ
                assert close.annual_life_loss == pytest.approx(named.annual_life_loss, rel=1e-4)


def test_many_correlated_pfms_are_enumerated_or_else_refused():
    srps, losses, r = np.linspace(0.01, 0.2, 13), list(range(13, 0, -1)), 0.4
    model = dam(pfms=competing(srps.tolist(), losses), dependence=r)
    z = np.linspace(-9, 9, 2001)
    given_z = ndtr((ndtri(srps)[:, np.newaxis] - r**0.5 * z) / (1 - r) ** 0.5)
    any_of_first = (
        (1 - (1 - given_z).cumprod(axis=0)) @ np.exp(-z * z / 2) / np.exp(-z * z / 2).sum()
    )
    found = evaluate(model, Options("enumeration")).risk.annual_life_loss
    assert found == pytest.approx(np.diff(any_of_first, prepend=0) @ losses, rel=1e-6)
    wide = dam(pfms=competing(["x / 200"] * 18), steps=[EXPONENTIAL], dependence=r)
    assert isinstance(evaluate_all(wide)["enumeration"], Unavailable)


@pytest.mark.parametrize(
    ("written", "read"), [("50%", 0.5), ("0", 0), (1, 1), ("Positive", "positive")]
)
def test_a_dependence_is_read_as_people_write_it(written, read):
    assert (
        dam(0.1).model_validate({"format": 1, "id": "d", "dependence": written}).dependence == read
    )


@pytest.mark.parametrize("written", [1.01, -0.2, 50, "yes", True, "0,5", math.nan, [0.5], "150%"])
def test_any_other_dependence_is_refused(written):
    with pytest.raises(InputError, match=r"`dependence` must be .* from 0 to 1"):
        dam(after=[{"failure": ["m"], "dependence": written}])
