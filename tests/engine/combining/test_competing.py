"""Competing PFMs, against closed forms and a plain simulation of capacities."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.special import ndtr

from engine.evaluation import Simulation, evaluate, evaluate_all
from engine.options import Options
from engine.results import Unavailable
from tests.engine.combining.capacities import first_to_fail
from tests.engine.evaluation.small import EXPONENTIAL, competing, dam, refusal

DEPENDENCES = ["independent", "positive", "negative", 0.001, 0.5, 0.999]
CURVES = {
    "crossing": {
        "NORMCDF(x, 2, 1) * MIN(1, x)": lambda x: ndtr(x - 2) * np.minimum(1, x),
        "NORMCDF(x, 1.5, 0.2)": lambda x: ndtr((x - 1.5) / 0.2),
    },
    "jumping a hair apart": {
        "IF(x > 1.002, 0.7, 0)": lambda x: 0.7 * (x > 1.002),
        "IF(x > 1.001, 0.4, 0) + IF(x > 2, 0.5, 0)": lambda x: 0.4 * (x > 1.001) + 0.5 * (x > 2),
    },
    "reaching 1": {
        "MIN(1, x / 2)": lambda x: np.minimum(1, x / 2),
        "IF(x > 1.3, 1, x / 10)": lambda x: np.where(x > 1.3, 1, x / 10),
    },
    "three, two of them alike": {
        "MIN(1, x / 3)": lambda x: np.minimum(1, x / 3),
        "MIN(x / 3, 1)": lambda x: np.minimum(1, x / 3),
        "MIN(1, x^2 / 4)": lambda x: np.minimum(1, x**2 / 4),
    },
}


def afps(model, dependence=None, **options):
    result = evaluate(model, Options("competing", dependence=dependence, **options))
    return [pfm.risk.afp for pfm in result.pfms]


def at(load, name="x"):
    """A load of just this size, with no interval below it."""
    return {"continuous": name, "exceedance": f"EXP(-{name})", "bounds": [load]}


@pytest.mark.parametrize("dependence", DEPENDENCES)
@pytest.mark.parametrize("kind", CURVES)
@pytest.mark.parametrize("load", [None, 2.5])
def test_it_agrees_with_a_simulation_of_capacities(kind, dependence, load):
    formulas = list(CURVES[kind])[: 2 if dependence == "negative" else None]
    model = dam(pfms=competing(formulas), steps=[at(load) if load else EXPONENTIAL])
    exceedance = (lambda x: 1.0 * (x <= load)) if load else (lambda x: np.exp(-x))
    expected = first_to_fail([CURVES[kind][each] for each in formulas], dependence, exceedance)
    assert afps(model, dependence) == pytest.approx(expected, rel=3e-3, abs=3e-4)


NORMALS = st.lists(st.tuples(st.floats(2.5, 5), st.floats(0.1, 0.5)), min_size=2, max_size=4)


@settings(max_examples=12, deadline=None, derandomize=True)
@given(NORMALS, st.floats(0, 0.99))
def test_any_normal_capacities_agree_with_it_and_add_up_to_the_union(normals, r):
    pfms = competing([f"NORMCDF(x, {mean}, {sd})" for mean, sd in normals])
    model = dam(pfms=pfms, steps=[EXPONENTIAL], dependence=r)
    curves = [lambda x, mean=mean, sd=sd: ndtr((x - mean) / sd) for mean, sd in normals]
    found, union = afps(model), evaluate(model, Options("union")).risk.afp
    assert sum(found) == pytest.approx(union, rel=1e-12)
    assert found == pytest.approx(first_to_fail(curves, r), abs=4e-3 * union)


def first(x, pfm):
    """Of capacities that are normal(3, 0.6) and normal(3.4, 0.2)."""
    (mean, sd), (other, spread) = [(3, 0.6), (3.4, 0.2)][:: -1 if pfm else 1]

    def density(load):
        own = np.exp(-(((load - mean) / sd) ** 2) / 2) / sd / np.sqrt(2 * np.pi)
        return own * ndtr((other - load) / spread)

    return quad(density, 0, x, epsabs=0)[0]


def two_normals(load="x"):
    return competing([f"NORMCDF({load}, 3, 0.6)", f"NORMCDF({load}, 3.4, 0.2)"])


@pytest.mark.parametrize(
    ("cut", "edges"),
    [({"bounds": [3.2, 6]}, [3.2, 6]), ({"range": [0, 8], "intervals": 2}, [0, 4, 8])],
)
def test_few_intervals_leave_the_integral_exact(cut, edges):
    step = {"continuous": "x", "exceedance": "EXP(-x)", "index": "arithmetic", **cut}
    loads = [edges[0], *np.convolve(edges, [0.5, 0.5], "valid"), edges[-1]]
    chances = -np.diff([1, *np.exp(-np.array(edges, float)), 0])
    expected = [chances @ [first(x, pfm) for x in loads] for pfm in (0, 1)]
    assert afps(dam(pfms=two_normals(), steps=[step])) == pytest.approx(expected, rel=1e-3)


def test_states_move_with_the_load_and_branches_stay():
    steps = [
        at(2, "inflow"),
        {"discrete": "gates", "branches": {"open": 0.7, "jammed": 0.3}},
        {"state": "stage", "value": 'inflow * IF(gates = "open", 1.6, 3)'},
        {"state": "x", "value": "MIN(stage, 5)"},
    ]
    expected = [0.7 * first(3.2, pfm) + 0.3 * first(5, pfm) for pfm in (0, 1)]
    assert afps(dam(pfms=two_normals(), steps=steps)) == pytest.approx(expected, rel=1e-3)


def test_each_branch_may_reach_the_load_in_its_own_way():
    routes = {
        "routed": [at(2, "inflow"), {"state": "x", "value": "1.7 * inflow"}],
        "direct": [at(4)],
        "fixed": [{"state": "x", "value": 3.4}],
    }
    branches = {label: {"p": "1 / 3", "then": then} for label, then in routes.items()}
    model = dam(pfms=two_normals(), steps=[{"discrete": "season", "branches": branches}])
    holds = ndtr(np.array([-0.4 / 0.6, 0]))
    at_once = (1 - holds.prod()) * np.log(holds) / np.log(holds).sum()
    expected = [(first(3.4, pfm) + first(4, pfm) + at_once[pfm]) / 3 for pfm in (0, 1)]
    assert afps(model) == pytest.approx(expected, rel=1e-3)


def test_of_two_loads_the_last_is_followed():
    """The pool's PFM has had its chance before the shaking starts."""
    pfms = competing(["MIN(1, pool / 20)", "IF(pga > 1, 0.5, 0)"])
    steps = [
        {"continuous": name, "exceedance": f"EXP(-{name})", "range": [0, 20]}
        for name in ("pool", "pga")
    ]
    assert afps(dam(pfms=pfms, steps=steps)) == pytest.approx([0.05, 0.95 * 0.5 / np.e], rel=2e-3)


@pytest.mark.parametrize("steps", [[], [at(3)]])
@pytest.mark.parametrize(
    ("srps", "expected"),
    [([0.5, 0.75], [0.875 / 3, 0.875 * 2 / 3]), ([1, 0.9, 0], [1, 0, 0]), ([1, 1], [0.5, 0.5])],
)
def test_what_no_rise_in_load_decides_is_shared_by_hazard(srps, expected, steps):
    assert afps(dam(pfms=competing(srps))) == pytest.approx(expected)
    if steps:
        for written in ("{} + 0 * x", "IF(x > 1, {}, 0)"):
            model = dam(pfms=competing([written.format(p) for p in srps]), steps=steps)
            assert afps(model) == pytest.approx(expected)


def test_pfms_that_exclude_each_other_keep_their_srps():
    assert afps(dam(pfms=competing([0.01, 0.9])), "negative") == pytest.approx([0.01, 0.9])


def test_a_tiny_srp_keeps_its_digits_beside_a_large_one():
    model = dam(pfms=competing(["0.2 + 0 * x", "1e-20 * x"]), steps=[at(3)])
    assert afps(model) == pytest.approx([0.2, 0.8 * 3e-20], rel=1e-9, abs=0)


def test_interventions_and_factors_act_on_the_whole_curve():
    pfms = competing(["x / 4", "x^2 / 16"])
    pfms["m0"] = {"events": [{"p": "x / 4"}, {"p": 0.5, "intervention": True}]}
    model = dam(pfms=pfms, steps=[at(4)], alternatives={"fix": {"factors": {"m0": 0.2}}})
    for options, top in [
        ({}, 0.5),
        ({"intervention": False}, 1),
        ({"alternatives": ("fix",)}, 0.1),
    ]:
        assert afps(model, **options) == pytest.approx([top * 2 / 3, 1 - top * 2 / 3], rel=1e-3)


@pytest.mark.parametrize("dependence", ["independent", "positive", 0.6])
@pytest.mark.parametrize("by_aep", [False, True])
def test_each_trial_is_the_point_estimate_of_its_draws(dependence, by_aep):
    def model(mean, scale):
        load = {"exceedance": "EXP(-x / scale)", "bounds": [0, 2, 5]}
        if by_aep:
            load = {"value": "-scale * LN(aep)", "bounds": [0.9, 0.1, 0.01]}
        return dam(
            pfms=competing(["NORMCDF(stage, mean, 0.5)", "IF(stage > mean, 0.8, stage / 100)"]),
            steps=[{"continuous": "x", **load}, {"state": "stage", "value": "x + 0.1"}],
            parameters={"mean": mean, "scale": scale},
            alternatives={"fix": {"factors": {"m0": 0.5}}},
        )

    draws = {
        "parameters.mean": np.array([0.1, 0.5, 0.9]),
        "parameters.scale": np.array([0.8, 0.1, 0.5]),
    }
    options = Options("competing", dependence=dependence, alternatives=("fix",))
    many = {name: np.tile(each, 80) for name, each in draws.items()}
    trials = Simulation(model("uniform(2, 3)", "uniform(1, 2)"), options).run(many, 240)
    assert trials.pfms[..., 3:] == pytest.approx(trials.pfms[..., :-3], rel=1e-6)
    for trial, (mean, scale) in enumerate(zip(*draws.values(), strict=True)):
        expected = afps(model(2 + float(mean), 1 + float(scale)), dependence, alternatives=("fix",))
        assert trials.pfms[0, :, trial] == pytest.approx(expected, rel=3e-3)


def test_an_srp_that_falls_makes_only_this_way_unavailable():
    model = dam(pfms=competing(["MIN(1, x / 9)", "IF(x < 3, 0.2, 0.1)"]), steps=[EXPONENTIAL])
    assert '"m1" falls from 0.2 at x = 0 to 0.1 at x = 3' in refusal(model, Options("competing"))
    unavailable = [way for way, r in evaluate_all(model).items() if isinstance(r, Unavailable)]
    assert unavailable == ["competing"]


@pytest.mark.parametrize(
    "srp", ["IF(x < 5, 0.3333, 0.333)", "(x - 3)^2 / 100", "LN(x - 2) / 10", "(0.3 + x) - x"]
)
def test_rounding_is_no_fall_and_nor_is_one_below_the_loads(srp):
    step = EXPONENTIAL | {"range": [3, 9]}
    model = dam(pfms=competing(["x / 10", srp]), steps=[step])
    assert sum(afps(model)) == pytest.approx(evaluate(model).risk.afp)
