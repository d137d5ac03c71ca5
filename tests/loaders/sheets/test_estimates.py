import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.evaluation import evaluate
from engine.formulas.distributions import quantile
from engine.model.syntax import parse
from loaders.sheets.estimates import with_mean
from tests.loaders.samples import HEADER, imported, lines, refusal

BOUNDED = "dam,pfm,loading,afp low,afp,afp high,life_loss"


def afp(*rows):
    return evaluate(imported(lines(*rows))[0]["Oak"]).risk.afp


@pytest.mark.parametrize(
    "cells", ["1e-6,1e-5,1e-4", "5e-6,1e-5,2e-5", "0,1e-5,1e-3", "0,1e-5,1.1e-5", ",1e-5,"]
)
def test_the_best_estimate_comes_back_as_typed(cells):
    assert afp(BOUNDED, f"Oak,a,flood,{cells},1") == pytest.approx(1e-5, rel=1e-12)


def test_a_range_gives_its_geometric_mean():
    expected = pytest.approx(10**-4.5, rel=1e-12)
    assert afp(HEADER, "Oak,a,flood,1E-5 to 1E-4,1") == expected
    assert afp(BOUNDED, "Oak,a,flood,1E-5,,1E-4,1") == expected
    assert afp(HEADER, "Oak,a,flood,0 to 1E-4,1") == pytest.approx(5e-5)


def test_a_distribution_in_a_cell_is_used_as_written():
    assert afp(HEADER, 'Oak,a,flood,"triangular(0.1, 0.2, 0.6)",1') == pytest.approx(0.3)


@given(st.lists(st.floats(1e-12, 1e6), min_size=3, max_size=3).map(sorted), st.booleans())
def test_trials_stay_between_low_and_high_and_their_mean_is_the_estimate(values, from_zero):
    low, best, high = values
    low = 0.0 if from_zero else low
    found = parse(with_mean(best, low, high))
    if isinstance(found, float):
        assert found == best
        return
    # By quadrature over the log-odds, which reaches the far tail that holds a tiny mean.
    logits = np.linspace(-35, 35, 2801)
    u = 1 / (1 + np.exp(-logits))
    drawn = quantile(found.family, [np.array(each) for each in found.arguments], u)
    assert low * (1 - 1e-12) <= drawn.min() <= drawn.max() <= high * (1 + 1e-12)
    if best - low > 1e-8 * high:
        assert np.trapezoid(drawn * u * (1 - u), logits) == pytest.approx(best, rel=2e-3)


def test_an_estimate_between_decades_is_not_heaped_at_its_low_value():
    found = parse(with_mean(1e-5, 1e-7, 1e-3))
    p5, p50, p95 = quantile(
        found.family, list(map(np.array, found.arguments)), np.array([0.05, 0.5, 0.95])
    )
    assert 1e-7 < p5 < 1e-6 < p50 < 1e-5 < 3e-5 < p95 < 1e-3


@pytest.mark.parametrize(
    ("cells", "message"),
    [("1e-4,1e-5,1e-3", "must rise"), ("1e-6,1e-5,", "Give both"), ("0,0 to 1,1", "one number")],
)
def test_low_and_high_values_that_make_no_sense(cells, message):
    assert message in refusal(afp, BOUNDED, f"Oak,a,flood,{cells},1")


@pytest.mark.parametrize("cells", ["1e-3,0.1,1", "1e-3,1e-2,0.1", "0,1e-2,1", "0,1e-9,1"])
def test_the_best_estimate_comes_back_where_the_high_value_is_1(cells):
    best = float(cells.split(",")[1])
    assert afp(BOUNDED, f"Oak,a,flood,{cells},1") == pytest.approx(best, rel=1e-6, abs=0)


@pytest.mark.parametrize(("damage", "coverage"), [("0", 1), ("", 0)])
def test_a_typed_zero_is_given_and_a_blank_is_not(damage, coverage):
    dams, notes = imported(lines(f"{HEADER},damage", f"Oak,a,flood,1e-4,0,{damage}"))
    risk = evaluate(dams["Oak"]).risk
    assert (risk.life_loss_coverage, risk.damage_coverage) == (1, coverage)
    assert ("annual damage there is unknown" in notes) == (not coverage)
