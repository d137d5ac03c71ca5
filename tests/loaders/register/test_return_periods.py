"""Rows under `AEP` or `Return period` are points on one hazard curve."""

import math
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad

from engine.evaluation import evaluate
from engine.options import Options
from tests.loaders.samples import imported, lines, refusal

HEADER = "dam,pfm,loading,return period,srp,life_loss"


def oak(*rows, header=HEADER, **options):
    return imported(lines(header, *rows), **options)[0]["Oak"]


def over_all_loads(value, years):
    """The integral of value(return period) by the AEP."""
    edges = sorted({0.0, *(1 / each for each in years)})
    parts = pairwise(edges)
    return sum(quad(lambda aep: value(1 / aep), *part, epsabs=0, epsrel=1e-8)[0] for part in parts)


def between(points, years):
    known = sorted(points)
    return float(np.interp(math.log(years), np.log(known), [points[t] for t in known], left=0))


def test_a_pfm_with_one_row_meets_all_rarer_loads_too():
    dam = oak("Oak,a,quake,10000,0.9,1", "Oak,b,quake,12500,0.9,1")
    assert evaluate(dam).risk.afp == pytest.approx(2e-5 * 0.9 + 8e-5 * 0.99)
    unadjusted = [pfm.risk.afp for pfm in evaluate(dam, Options(combine="union")).pfms]
    assert sorted(unadjusted) == pytest.approx([0.9 / 12500, 0.9 / 10000])


CURVES = st.dictionaries(
    st.sampled_from([1, 10, 50, 100, 500, 1000, 10_000, 1_000_000]),
    st.sampled_from([0, 1e-4, 0.01, 0.3, 0.9]),
    min_size=1,
    max_size=4,
)


@settings(max_examples=30)
@given(CURVES, CURVES)
def test_two_curves_agree_with_quadrature(first, second):
    curves = {"a": first, "b": second}
    dam = oak(*(f"Oak,{k},flood,{t},{p},1" for k, own in curves.items() for t, p in own.items()))
    either = over_all_loads(
        lambda t: 1 - (1 - between(first, t)) * (1 - between(second, t)), {*first, *second}
    )
    assert evaluate(dam).risk.afp == pytest.approx(either, rel=5e-3, abs=1e-18)


def test_losses_are_interpolated_too_and_rows_need_not_repeat_the_pfm():
    dam = oak("Oak,a,flood,100-yr,0.001,5", ",,,1 in 1000,0.1,20", ',,,"10,000",0.5,80')
    srp, lives = {100: 0.001, 1000: 0.1, 10_000: 0.5}, {100: 5, 1000: 20, 10_000: 80}
    result = evaluate(dam)
    assert result.risk.afp == pytest.approx(over_all_loads(lambda t: between(srp, t), srp))
    expected = over_all_loads(lambda t: between(srp, t) * between(lives, t), srp)
    assert result.risk.annual_life_loss == pytest.approx(expected, rel=5e-3)
    assert not result.cautions


def test_such_a_dam_can_be_imported_again():
    rows = ("Oak,a,flood,100,0.001 to 0.01,5,9", "Oak,a,flood,1000,0.1,20,30")
    header = "dam,pfm,loading,return period,srp,day life loss,night life loss"
    before = oak(*rows, header=header)
    assert oak(*rows, header=header, stored=[before]) == before


def test_afps_that_the_sheet_would_add_are_compared_with_ours():
    data = lines(
        "dam,pfm,loading,aep,srp,afp,life_loss",
        "Oak,a,flood,0.01,0.5,5e-3,1",
        "Oak,a,flood,0.005,0.5,2.5e-3,1",
    )
    assert "add up to 7.50e-3, but its loads overlap" in imported(data)[1]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (["100,0.1,1,X", "100,0.2,1,X"], "is also at register.csv, row 2"),
        (["100,0.1,1,X", "500,0.2,1,X", "500,0.2,1,Y"], 'no row for "Y"'),
        (["100,0.1,1,X", "500,0.2,unknown,X"], "at only some return periods"),
    ],
)
def test_points_that_make_no_curve(rows, message):
    assert message in refusal(
        oak, *(f"Oak,a,flood,{row}" for row in rows), header=f"{HEADER},center"
    )


@pytest.mark.parametrize("levels", [("OBE", "MDE", "MCE"), ("500-yr flood", "Flood", "PMF")])
def test_levels_of_one_hazard_in_the_column_of_loadings(levels):
    srp = {500: 0.001, 2500: 0.05, 10_000: 0.5}
    dam = oak(*(f"Oak,a,{level},{t},{srp[t]},1" for level, t in zip(levels, srp, strict=True)))
    assert evaluate(dam).risk.afp == pytest.approx(over_all_loads(lambda t: between(srp, t), srp))


def test_rows_that_may_be_one_curve_are_questioned():
    def said(*rows):
        return imported(lines("dam,pfm no,failure mode,loading,aep,srp,life_loss", *rows))[1]

    assert "levels of one" in said("Oak,1,A,unusual,0.01,0.1,1", "Oak,1,A,extreme,0.001,0.5,1")
    assert "give them one id" in said(
        "Oak,1a,A,flood,0.01,0.1,1", "Oak,1b,A at PMF,flood,0.001,0.5,1"
    )
    assert "Warning" not in said("Oak,1,A,flood,0.01,0.1,1", "Oak,1,A,seismic,0.001,0.5,1")
