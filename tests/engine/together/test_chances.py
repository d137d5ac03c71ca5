import math

import pytest
from scipy.special import ndtr, ndtri

from engine.together.chances import chances
from tests.engine.together.dams import SCORE, both_exceed, both_fail, flood, fragile


def of(correlation, *dams):
    return chances([each.failing for each in dams], correlation)


def near(value, within=0.003):
    return pytest.approx(value, rel=within, abs=0)


PAIRS = {
    "gentle": ((4, 1), (5, 1.5)),
    "steep against gentle": ((3.3, 0.01), (6, 2)),
    "steep and alike": ((3.7, 0.02), (3.71, 0.02)),
    "sudden and the same": ((4.1, 0), (4.1, 0)),
    "sudden far beyond the other's risk": ((6.5, 0), (9, 1)),
    "tiny": ((9, 0.8), (10, 1)),
    "frequent": ((-1, 0.5), (0.2, 0)),
}


@pytest.mark.parametrize("pair", PAIRS.values(), ids=PAIRS)
def test_two_dams_agree_with_the_bivariate_normal_at_every_correlation(pair):
    dams = [fragile(*each) for each in pair]
    alone = sum(ndtr(-mean / math.hypot(1, sd)) for mean, sd in pair)
    for correlation in (0, 1e-9, 0.05, 0.5, 0.9, 0.99, 0.9999, 1 - 1e-6, 1 - 1e-9, 1):
        both = both_fail(*pair, correlation)
        assert of(correlation, *dams) == (near(alone - both), near(both)), correlation


def test_a_response_is_followed_where_only_the_other_dam_has_risk():
    seeping = flood(SCORE, p="0.001 + 0.9 * NORMCDF(z, 6.4, 0.15)")
    both = 0.001 * ndtr(-6.3) + 0.9 * both_fail((6.4, 0.15), (6.3, 0), 1)
    assert of(1, seeping, fragile(6.3, 0)).two_or_more == near(both)


def test_probabilities_far_below_rounding_keep_their_digits():
    dams = [flood(SCORE, p=f"IF(z > 2, {p}, 0)") for p in (1e-20, 2e-20, 3e-20)]
    assert of(1, *dams) == (near(6e-20 * ndtr(-2)), near(11e-40 * ndtr(-2)))


def test_given_bounds_hold_the_response_at_each_intervals_own_load():
    def cut(*bounds):
        step = {key: SCORE[key] for key in ("continuous", "exceedance")}
        return flood(step | {"bounds": bounds, "index": "arithmetic"}, p="MAX(z - 2, 0) / 10")

    # The SRPs are 0.1 from 2 to 4, and then 0.2; and 0.1 below 3, 0.2 up to 5, and then 0.3.
    bands = [(2, 3, 0.1 * 0.1), (3, 4, 0.1 * 0.2), (4, 5, 0.2 * 0.2), (5, math.inf, 0.2 * 0.3)]
    both = sum((ndtr(-low) - ndtr(-high)) * p for low, high, p in bands)
    assert of(1, cut(2, 4), cut(3, 5)).two_or_more == near(both, 1e-9)


def test_a_load_given_by_its_aep_is_the_same_load():
    by_aep = {"continuous": "z", "value": "LN(1 / aep)", "range": [0.999, 1e-12]}
    first = fragile(math.log(1e3), 0, by_aep)
    both = both_exceed(-ndtri(1e-3), 3.5, 0.8)
    assert of(0.8, first, fragile(3.5, 0)).two_or_more == near(both)


SEASONS = {"exposure": "season", "branches": {"wet": 0.25, "dry": 0.75}}


@pytest.mark.parametrize("last", ["9", 'IF(season = "wet", 9, 8.3)'])
def test_a_load_that_depends_on_the_season_has_one_aep_for_the_year(last):
    curve = SCORE | {"exceedance": 'NORMCDF(-z, IF(season = "wet", -1, 0), 1)', "range": [-6, last]}
    seasonal = fragile(4, 0, SEASONS, curve)
    aep = 0.25 * ndtr(-3) + 0.75 * ndtr(-4)
    assert of(1, seasonal, seasonal) == (near(aep), near(aep))
    both = both_exceed(-ndtri(aep), 3, 0.7)
    assert of(0.7, seasonal, fragile(3, 0)).two_or_more == near(both)


def test_a_response_that_depends_on_the_season_is_each_dams_own():
    curve = SCORE | {"range": [-6, 'IF(season = "wet", 9, 8.3)']}
    frozen = flood(SEASONS, curve, p='IF(season = "wet", IF(z > 3, 1, 0), 0)')
    assert of(1, frozen, frozen).two_or_more == near(0.25**2 * ndtr(-3))


def test_a_step_that_says_whether_the_event_happens_is_part_of_its_aep():
    happens = {"discrete": "storm", "branches": {"yes": 0.01, "no": {"p": "rest", "end": True}}}
    rare = fragile(1, 0, happens, SCORE)
    assert of(1, rare, rare).two_or_more == near(0.01 * ndtr(-1))


POOL = {"continuous": "pool", "exceedance": "1 - pool", "range": [0, 1]}


@pytest.mark.parametrize("steps", [(POOL, SCORE), (SCORE, POOL)])
def test_of_two_loads_the_event_is_the_one_that_is_rare_at_failure(steps):
    one = flood(*steps, p="pool * NORMCDF(z, 4, 0.5)")
    assert (one.loads, one.other_curves) == (("z",), ("pool",))
    assert of(0.9, one, one).two_or_more == near(both_fail((4, 0.5), (4, 0.5), 0.9) / 4)


def test_a_ground_motion_or_a_named_step_is_the_event_however_common():
    shaking = POOL | {"continuous": "pga", "exceedance": "1 - pga"}
    p = "pga * IF(z > 3, 1, 0)"
    assert flood(SCORE, shaking, p=p, named=["z"]).loads == ("z",)
    one = flood(SCORE, shaking, p=p)
    assert of(1, one, one).two_or_more == near(ndtr(-3) ** 2 / 3)


def two_trees(first, second, second_steps=(SCORE,)):
    trees = {
        "t": {"loading": "flood", "steps": [SCORE, {"failure": ["a"]}]},
        "u": {"loading": "Flood", "steps": [*second_steps, {"failure": ["b"]}]},
        "v": {"loading": "static", "steps": [{"failure": ["c"]}]},
    }
    return flood(trees=trees, pfms={"a": {"p": first}, "b": {"p": second}, "c": {"p": 0.5}})


def test_a_dams_trees_are_added_at_one_aep():
    one = two_trees("IF(z > 2, 0.1, 0)", "IF(z > 3, 0.2, 0)")
    both = 0.1**2 * (ndtr(-2) - ndtr(-3)) + 0.3**2 * ndtr(-3)
    assert of(1, one, one).two_or_more == near(both)


def test_trees_that_pass_certainty_together_keep_the_dams_afp():
    one = two_trees("IF(z > 3, 1, 0)", "IF(z > 3, 1, 0)")
    for correlation in (0, 0.5, 1):
        assert of(correlation, one) == (near(2 * ndtr(-3)), 0)
    assert of(1, one, one).two_or_more == near(2 * ndtr(-3))


def test_a_tree_with_no_curve_beside_one_with_a_curve_fails_in_any_event():
    one = two_trees("IF(z > 3, 0.5, 0)", 0.01, second_steps=())
    assert one.afp_without_load == near(0.01)
    assert of(1, one, fragile(4, 0)).two_or_more == near(0.51 * ndtr(-4))


def test_a_pfm_behind_a_curve_that_never_reads_it_follows_no_load():
    assert flood(SCORE, p="0.01").afp_without_load == near(0.01)
    assert flood(SCORE, p="IF(z > 3, 0.5, 0.01)").afp_without_load == 0


def test_a_dam_that_cannot_be_counted_says_why():
    assert "no hazard curve" in flood(SEASONS)
    late = {"t": {"loading": "flood", "steps": [{"failure": ["a"]}, SCORE]}}
    assert "no hazard curve" in flood(trees=late)
    assert "more than 1" in two_trees(0.7, 0.6)
