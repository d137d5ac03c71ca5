"""Narrow bands of response, whatever formula makes them, on a load with AEP = EXP(-x)."""

import math

import pytest

from engine.evaluation import evaluate
from engine.guidelines import GUIDELINES, standing
from tests.engine.evaluation.small import EXPONENTIAL, dam

BY_AEP = {"continuous": "x", "value": "-LN(aep)", "range": [1, 1e-9]}
BAND = math.exp(-7.21) - math.exp(-7.212)
AT_PEAK = math.exp(-7.211)
SPIKE = {"rows": [[0, 0], [7.21**2, 0], [7.211**2, 1], [7.212**2, 0], [500, 0]]}


@pytest.mark.parametrize("load", [EXPONENTIAL, BY_AEP])
@pytest.mark.parametrize(
    ("p", "right"),
    [
        ("IF(ABS(x - 7.211) < 0.001, 1, 0)", BAND),
        ("IF((x - 7.211)^2 < 1e-6, 1, 0)", BAND),
        ("IF((x - 7.21) * (x - 7.212) < 0, 1, 0)", BAND),
        ("IF(x^2 - 14.422 * x + 7.21 * 7.212 < 0, 1, 0)", BAND),
        ("IF(AND(SQRT(x) > SQRT(7.21), LN(x) < LN(7.212)), 1, 0)", BAND),
        ("IF(gap < 0.001, 1, 0)", BAND),
        ("IF(AND(flow > 7.21^2, flow < 7.212^2), 1, 0)", BAND),
        ("NORMCDF(x, 7.21, 1e-4) - NORMCDF(x, 7.212, 1e-4)", BAND),
        ("MAX(0, 1 - 1000 * ABS(x - 7.211))", 0.001 * AT_PEAK),
        ("MAX(0, MIN(1000 * (x - 7.21), 1000 * (7.212 - x)))", 0.001 * AT_PEAK),
        ("EXP(-((x - 7.211) / 0.001)^2)", 0.001 * math.sqrt(math.pi) * AT_PEAK),
        ("spike(flow)", 0.001 * AT_PEAK),
    ],
)
def test_a_narrow_band_is_found(p, right, load):
    steps = [load, {"state": "flow", "value": "x^2"}]
    model = dam(p, steps, 1, parameters={"gap": "ABS(x - 7.211)"}, tables={"spike": SPIKE})
    assert evaluate(model).risk.afp == pytest.approx(right, rel=2e-3)


@pytest.mark.parametrize("gates_first", [True, False])
def test_a_band_that_moves_with_another_step(gates_first):
    branches = {"open": {"p": 0.9, "value": 0}, "jammed": {"p": 0.1, "value": 2}}
    steps = [{"discrete": "surcharge", "branches": branches}, EXPONENTIAL][
        :: 1 if gates_first else -1
    ]
    model = dam("IF(ABS(x + surcharge - 7.211) < 0.001, 1, 0)", steps, 1)
    assert evaluate(model).risk.afp == pytest.approx(BAND * (0.9 + 0.1 * math.exp(2)), rel=2e-3)


def test_a_band_under_a_curve_that_differs_by_branch():
    gates = {
        "discrete": "k",
        "branches": {"a": {"p": 0.5, "value": 1}, "b": {"p": 0.5, "value": 2}},
    }
    load = BY_AEP | {"value": "-k * LN(aep)"}
    right = (BAND + math.exp(-7.21 / 2) - math.exp(-7.212 / 2)) / 2
    model = dam("IF(ABS(x - 7.211) < 0.001, 1, 0)", [gates, load], 1)
    assert evaluate(model).risk.afp == pytest.approx(right, rel=2e-3)


@pytest.mark.parametrize(
    ("guidelines", "lives", "right"),
    [("usace", 10, 10 / math.e * 0.1), ("ancold-existing", 400, 10 * math.exp(-100 / 400))],
)
def test_the_fn_standing_is_refined_where_life_loss_moves_with_the_load(guidelines, lives, right):
    """F(n) = 1e-4 exp(-n / lives). It comes nearest at n = lives, or where the line turns level."""
    result = evaluate(dam(1e-4, [EXPONENTIAL], f"{lives} * x"))
    ratio = standing(GUIDELINES[guidelines], result.risk, result.fn_corners).ratios["societal"]
    assert ratio == pytest.approx(right, rel=5e-3)
