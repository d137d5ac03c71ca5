import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.evaluation import evaluate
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


def test_a_skewed_estimate_keeps_the_ratio_of_high_to_low():
    from scipy.stats import lognorm

    mean, sd = parse(with_mean(1e-5, 1e-6, 1e-4)).arguments
    p5, p95 = lognorm(math.sqrt(math.log1p((sd / mean) ** 2))).ppf([0.05, 0.95])
    assert p95 / p5 == pytest.approx(100)


@given(st.lists(st.floats(1e-12, 1e6), min_size=3, max_size=3).map(sorted))
def test_the_mean_is_the_estimate_and_a_pert_stays_within_its_bounds(values):
    low, best, high = values
    found = parse(with_mean(best, low, high))
    if isinstance(found, float) or found.family == "lognormal":
        assert getattr(found, "arguments", [found])[0] == pytest.approx(best, rel=1e-12, abs=0)
    else:
        a, mode, b = found.arguments
        assert (a + 4 * mode + b) / 6 == pytest.approx(best, rel=1e-12, abs=0)
        assert low * (1 - 1e-12) <= a <= mode <= b <= high * (1 + 1e-12)


@pytest.mark.parametrize(
    ("cells", "message"),
    [("1e-4,1e-5,1e-3", "must rise"), ("1e-6,1e-5,", "Give both"), ("0,0 to 1,1", "one number")],
)
def test_low_and_high_values_that_make_no_sense(cells, message):
    assert message in refusal(afp, BOUNDED, f"Oak,a,flood,{cells},1")


@pytest.mark.parametrize("cells", ["1e-3,0.1,1", "1e-3,1e-2,0.1", "0,1e-2,1", "0,1e-9,1"])
def test_the_best_estimate_comes_back_though_trials_are_capped_at_1(cells):
    best = float(cells.split(",")[1])
    assert afp(BOUNDED, f"Oak,a,flood,{cells},1") == pytest.approx(best, rel=1e-6, abs=0)


@pytest.mark.parametrize(("damage", "coverage"), [("0", 1), ("", 0)])
def test_a_typed_zero_is_given_and_a_blank_is_not(damage, coverage):
    dams, notes = imported(lines(f"{HEADER},damage", f"Oak,a,flood,1e-4,0,{damage}"))
    risk = evaluate(dams["Oak"]).risk
    assert (risk.life_loss_coverage, risk.damage_coverage) == (1, coverage)
    assert ("annual damage there is unknown" in notes) == (not coverage)
