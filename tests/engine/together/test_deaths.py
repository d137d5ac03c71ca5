import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import ndtr
from scipy.stats import binom

from engine.combining import COMBINES
from engine.evaluation import explain
from engine.options import Options
from engine.together.chances import chances
from engine.together.deaths import deaths
from engine.together.response import response
from tests.engine.together.dams import SCORE, both_fail, dam, flood, fragile
from tests.engine.together.test_chances import POOL, SEASONS, near


def exceeding(curve, n):
    place = np.searchsorted(curve.n, n)
    return curve.f[place] if place < len(curve.f) else 0.0


@pytest.mark.parametrize("combine", COMBINES)
def test_a_dam_alone_gives_back_its_own_afp_and_curve(combine):
    def loss(lives):
        return {
            "Town": {"life_loss": f'{lives} * IF(season = "wet", 2, 1)'},
            "Bay": {"life_loss": 3},
        }

    pfms = {
        "a": {"p": "NORMCDF(z, 4, 0.5)", "consequences": loss(10)},
        "b": {"p": "NORMCDF(z, 4.2, 0.2)", "consequences": loss(50)},
        "c": {"p": "NORMCDF(z, 5, 1) * pool", "consequences": loss(200)},
    }
    steps = [SCORE, POOL | {"intervals": 3}, {"failure": ["a", "b"]}, {"failure": ["c"]}, SEASONS]
    trees = {"t": {"loading": "flood", "steps": steps, "no_failure": {"Bay": {"life_loss": 1}}}}
    model = dam(pfms=pfms, trees=trees)
    own, found = explain(model, Options(combine)), response(model, "flood", Options(combine))
    harmless = fragile(3, 1, losses={"Far": 1e-9})
    for correlation in (0, 0.6, 1):
        assert chances([found.failing], correlation).any == near(own.result.risk.afp, 1e-9)
        assert deaths([found], correlation).curve.n == pytest.approx(own.fn_curve.n)
        for dams in ([found], [found, harmless]):
            curve = deaths(dams, correlation).curve
            assert [exceeding(curve, n - 1e-6) for n in own.fn_curve.n] == near(own.fn_curve.f)


def test_each_center_bears_the_greatest_loss_of_the_dams_that_fail():
    first = fragile(4, 1, losses={"Millby": 10, "Port": 2})
    second = fragile(5, 1, losses={"Port": 50, "Millby": 1})
    a, b, both = ndtr(-4 / 2**0.5), ndtr(-5 / 2**0.5), both_fail((4, 1), (5, 1), 0.9)
    found = deaths([first, second], 0.9)
    assert found.exact
    assert found.curve.n == (12, 51, 60)
    assert found.curve.f == near((a + b - both, b, both))
    assert found.annual_life_loss == near(12 * a + 51 * b - 3 * both)


def test_many_like_dams_have_a_binomial_number_of_failures():
    dams = [flood(SCORE, p="IF(z > 3, 0.2, 0)", losses={f"T{i}": 0.1}) for i in range(12)]
    curve = deaths(dams, 1).curve
    assert curve.n == tuple(count / 10 for count in range(1, 13))
    assert curve.f == near(ndtr(-3) * binom.sf(np.arange(12), 12, 0.2), 1e-6)


def test_losses_that_grow_with_the_load_are_added_at_that_load():
    dams = [fragile(2, 0, losses={f"T{k}": f"{k} * EXP(z)"}) for k in (1, 2, 4)]
    found = deaths(dams, 1)
    assert found.annual_life_loss == near(7 * math.exp(0.5) * ndtr(-1))
    for z in (2.2, 3, 4, 5):
        assert exceeding(found.curve, 7 * math.exp(z)) == near(ndtr(-z), 0.02)


def simulated(plans, correlation, trials, seed=0):
    """Failures and deaths in each year. A plan has a capacity, and losses by day at each center."""
    random = np.random.default_rng(seed)
    shared = random.standard_normal(trials)
    failures, borne = np.zeros(trials), {}
    for mean, sd, losses in plans:
        z = correlation**0.5 * shared + (1 - correlation) ** 0.5 * random.standard_normal(trials)
        fails = z > random.normal(mean, sd, trials)
        failures += fails
        wet = random.random(trials) < 0.25
        for center, lives in losses.items():
            borne[center] = np.maximum(borne.get(center, 0), fails * lives * (1 + wet))
    return failures, sum(borne.values())


def planned(plans):
    def written(losses):
        return {center: f'{n} * IF(season = "wet", 2, 1)' for center, n in losses.items()}

    return [fragile(mean, sd, SEASONS, SCORE, losses=written(n)) for mean, sd, n in plans]


def agrees(exact, happened, slack=0.0):
    error = math.sqrt(exact * (1 - min(exact, 1)) / len(happened))
    return abs(happened.mean() - exact) <= 4.5 * error + slack * exact + 2 / len(happened)


PLANS = st.tuples(
    st.floats(0, 2.5).map(lambda x: round(x, 2)),
    st.sampled_from([0, 0.05, 0.5, 1.5]),
    st.dictionaries(st.sampled_from("ABCDE"), st.integers(1, 40), min_size=1, max_size=3),
)


@settings(max_examples=15)
@given(st.lists(PLANS, min_size=2, max_size=5), st.sampled_from([0, 0.3, 0.8, 0.99, 1]))
def test_random_dams_agree_with_a_plain_simulation(plans, correlation):
    dams = planned(plans)
    failures, lives = simulated(plans, correlation, 200_000)
    found, curve = chances([d.failing for d in dams], correlation), deaths(dams, correlation).curve
    assert agrees(found.any, failures >= 1)
    assert agrees(found.two_or_more, failures >= 2)
    for n in curve.n[:: 1 + len(curve.n) // 20]:
        assert agrees(exceeding(curve, n), lives >= n), n


def test_a_long_river_of_shared_centers_agrees_with_a_plain_simulation():
    random = np.random.default_rng(1)
    plans = [
        (1.5 + k % 3 / 2, 1, {f"C{c}": round(random.uniform(1, 60), 3) for c in range(k, k + 5)})
        for k in range(12)
    ]
    found, (_, lives) = deaths(planned(plans), 0.8), simulated(plans, 0.8, 500_000)
    assert not found.exact
    assert found.annual_life_loss == near(lives.mean(), 0.01)
    for n in (1, 100, 200, 400, 600, 800):
        assert agrees(exceeding(found.curve, n), lives >= n, slack=0.01), n
