"""Curves that end too soon, are cut too coarsely or are read in other units. Closed forms."""

import math

import pytest
import yaml
from scipy.stats import norm

from engine.evaluation import evaluate
from engine.model.checks import build
from engine.options import Options
from tests.engine.evaluation.cautions.verdicts import possible, verdict
from tests.engine.evaluation.small import dam

BY_LOAD = {"continuous": "x", "exceedance": "h(x)"}
BY_AEP = {"continuous": "x", "value": "g(aep)"}
TABLES = """
h: {scale: [linear, log], rows: [[100, 1], [104, 1e-4]]}
g: {scale: [log, linear], rows: [[1, 100], [1e-4, 104]]}
r: {rows: [[105, 0], [106, 0.5], [107, 0.5]]}
feet: {rows: [[330, 0], [340, 1]]}
padded: {rows: [[0, 0], [330, 0], [340, 1]]}
rating: {rows: [[100, 10], [104, 14]]}
depth: {rows: [[0, 0], [1, 0.5], [2, 0.5]]}
rising: {rows: [[100, 0], [103, 0], [104, 0.1]]}
"""


def flood(p, step=BY_LOAD, loss=50, **sections):
    """The AEP is 10 ^ (100 - x), up to x = 104. Only the tables that it reads are kept."""
    model = dam(p, [step], loss, tables=TABLES, **sections).to_document()
    text = str([p, step, loss])
    model["tables"] = {key: each for key, each in model["tables"].items() if f"{key}(" in text}
    return build(model)


@pytest.mark.parametrize("step", [BY_LOAD, BY_AEP, BY_LOAD | {"intervals": 400}])
@pytest.mark.parametrize(
    "p", ["IF(x > 105, 0.5, 0)", "0.5 * NORMCDF(x, 106, 0.1)", "IF(ABS(x - 111) < 0.01, 0.5, 0)"]
)
def test_all_that_is_past_the_end_could_meet_the_greatest_response(p, step):
    assert max(possible(flood(p, step), "ends at 104")) == pytest.approx(0.5e-4, rel=1e-6)
    (doubt,) = verdict(flood(p, step)).doubts
    assert "could put the dam above the ALL line" in doubt


@pytest.mark.parametrize("step", [BY_LOAD, BY_AEP, BY_LOAD | {"intervals": 400}])
@pytest.mark.parametrize(
    ("p", "rise"),
    [
        ("IF(rating(x) > 40, 0.5, 0)", 0.5e-4),
        ("depth(rating(x) - 15)", 0.5e-4),
        ("rising(x)", 0.4e-4),  # its slope of 0.1, over one more range of 4
    ],
)
def test_a_table_that_ends_with_the_hazard_curve_could_go_on_with_it(p, rise, step):
    model = flood(p, step)
    greatest = max(possible(model, "ends at 104"))
    assert greatest - evaluate(model).risk.afp == pytest.approx(rise, rel=1e-3)


def test_a_table_that_is_already_read_past_its_end_is_not_counted_twice():
    tables = yaml.safe_load(TABLES) | {"short": {"rows": [[102, 0], [103, 0.1]]}}
    model = dam("short(x)", [BY_LOAD], 50, tables={key: tables[key] for key in ("h", "short")})
    rise = max(possible(model, "ends at 104")) - evaluate(model).risk.afp
    assert rise == pytest.approx(4 * 0.1 * 1e-4, rel=1e-3)  # from 104 on, and not from 103


def test_a_table_that_goes_on_may_run_off_the_next_one():
    tables = yaml.safe_load(TABLES) | {
        "low": {"rows": [[100, 10], [102, 12]]},
        "late": {"rows": [[10, 0], [11.999, 0], [12, 0.001]]},
    }
    model = dam("late(low(x))", [BY_LOAD], tables={k: tables[k] for k in ("h", "low", "late")})
    ramp = (0.01 - 0.001) / math.log(10)  # of an SRP that rises from 0 to 1 between 102 and 103
    assert possible(model, 'table "low"') == pytest.approx([ramp], rel=0.05)


def test_a_range_past_its_curve_could_run_off_the_next_table_too():
    model = flood("IF(rating(x) > 15, 0.5, 0)", BY_AEP | {"range": [1, 1e-9]})
    assert evaluate(model).risk.afp == 0
    extended, at_worst = possible(model, "does not cover")
    assert extended == pytest.approx(0.5e-5, rel=0.03)
    assert at_worst == pytest.approx(0.5e-4, rel=0.03)


def test_a_curve_that_ends_too_soon_for_no_line_gets_a_warning_and_no_doubt():
    found = verdict(flood("IF(x > 105, 0.5, 0)", loss=5))
    assert not found.doubts
    assert (
        "AFP could rise from 0 to 5.0e-5, and ALL could rise from 0 to 2.5e-4" in found.warnings[0]
    )


def test_a_loss_that_still_rises_past_the_end_counts_too():
    model = flood("IF(x > 103.9, 0.5, 0)", loss="IF(x > 105, 100, 1)")
    assert max(possible(model, "ends at", "annual_life_loss")) == pytest.approx(
        0.5 * (10**-3.9 - 1e-4) + 0.5e-4 * 100, rel=1e-3
    )


def test_a_pfm_that_rises_past_the_end_beside_one_that_is_certain_changes_nothing():
    loss = {"Town": {"life_loss": 5}}
    pfms = {
        "certain": {"p": "IF(x > 103.8, 1, 0)", "consequences": loss},
        "rising": {"p": "IF(x > 105, 1, 0)", "consequences": loss},
    }
    assert verdict(flood(None, pfms=pfms)).warnings == ()


def test_a_response_at_the_first_load_may_overstate_all_the_lower_ones():
    step = {"continuous": "x", "exceedance": "s(x)"}
    tables = "s: {scale: [log, log], rows: [[0.1, 1e-3], [1, 1e-6]]}"
    (doubt,) = verdict(dam("0.002 * MIN(x, 1)", [step], 1, tables=tables)).doubts
    assert "starts at 0.1" in doubt
    assert "below the AFP line" in doubt


def test_a_range_that_stops_short_of_its_curve_is_followed_along_the_curve():
    model = flood("IF(x > 103, 0.5, 0)", BY_LOAD | {"range": [100, 102]})
    assert possible(model, "is taken as 102") == pytest.approx([0.5e-3], rel=1e-3)
    assert "Widen its `range`" in verdict(model).doubts[0]


@pytest.mark.parametrize("step", [BY_LOAD | {"range": [100, 108]}, BY_AEP | {"range": [1, 1e-9]}])
def test_a_range_past_the_end_of_its_curve_names_the_curve(step):
    assert "does not cover the range" in verdict(flood("IF(x > 105, 0.5, 0)", step)).doubts[0]


def test_doubts_that_cross_a_line_only_together():
    model = flood("IF(x > 105, 0.5, 0)", loss=12).to_document()
    assert not verdict(build(model)).doubts
    model["trees"]["again"] = model["trees"]["t"]
    assert ["With the other doubts" in each for each in verdict(build(model)).doubts] == [True] * 2


def test_a_doubt_falls_on_the_pfm_that_it_could_move():
    loss = {"Town": {"life_loss": 50}}
    pfms = {
        "late": {"p": "IF(x > 105, 0.5, 0)", "consequences": loss},
        "level": {"p": 1e-6, "consequences": loss},
    }
    model = flood(None, pfms=pfms)
    assert [bool(verdict(model, pfm=pfm).doubts) for pfm in pfms] == [True, False]


@pytest.mark.parametrize("reading", [{"p": "feet(x)"}, {"p": 1e-9, "loss": "feet(x)"}])
def test_a_table_in_other_units_is_a_doubt_whatever_the_figures(reading):
    assert 'Table "feet" runs from 330 to 340' in verdict(flood(**reading)).doubts[0]


def test_a_first_row_at_zero_does_not_hide_other_units():
    assert "far short of its second row, 330" in verdict(flood("padded(x)")).doubts[0]


def test_a_depth_that_stays_small_is_no_sign_of_other_units():
    assert not verdict(flood("depth(MAX(0, x - 103.9))", loss=1)).doubts


@pytest.mark.parametrize("p", ["r(x)", "depth(x - 105)"])
def test_floods_that_stop_just_short_of_the_crest_are_judged_by_what_lies_past_them(p):
    assert not verdict(flood(p, loss=5)).doubts
    assert ["ends at 104" in doubt for doubt in verdict(flood(p, loss=50)).doubts] == [True]


def test_pools_that_never_reach_a_table_are_a_doubt_since_nothing_lies_past_them():
    pool = {
        "discrete": "x",
        "branches": {"a": {"p": 0.5, "value": 100}, "b": {"p": 0.5, "value": 104}},
    }
    assert "is read only outside that" in verdict(flood("r(x)", pool)).doubts[0]


def test_an_alternative_that_takes_the_load_off_a_table_is_no_sign_of_other_units():
    lowered = {"lower": {"changes": {"parameters": {"pool": 320}}}}
    tables = "feet: {rows: [[330, 0], [340, 1]]}"
    model = dam("feet(pool)", loss=5, tables=tables, parameters={"pool": 335}, alternatives=lowered)
    assert verdict(model, alternatives=("lower",)).warnings == ()


@pytest.mark.parametrize("bounds", [[0, 1, 3, 20], [0, 2, 4, 6, 8, 20], list(range(21))])
@pytest.mark.parametrize("index", ["geometric", "arithmetic", "mean"])
@pytest.mark.parametrize(
    ("p", "right"),
    [
        ("IF(x > 4.3, 1, 0)", math.exp(-4.3)),
        ("NORMCDF(x, 5, 1)", norm.cdf(-5) + math.exp(-4.5) * norm.cdf(4)),
        ("IF(ABS(x - 7.21) < 0.001, 1, 0)", math.exp(-7.209) - math.exp(-7.211)),
    ],
)
def test_the_stated_error_of_given_intervals_covers_the_true_one(p, right, index, bounds):
    step = {"continuous": "x", "exceedance": "EXP(-x)", "bounds": bounds, "index": index}
    result = evaluate(dam(p, [step], 1))
    error = abs(result.risk.afp / right - 1)
    assert error <= result.integration_error * 1.02
    if abs(right / (result.risk.afp or 1e-300) - 1) > 0.12:
        assert any("are coarse" in warning for warning in result.warnings)


def test_fine_intervals_get_no_warning():
    step = {"continuous": "x", "exceedance": "EXP(-x)", "range": [0, 20], "intervals": 100}
    result = evaluate(dam("NORMCDF(x, 5, 1)", [step], 1))
    assert (result.warnings, result.integration_error < 0.01) == ((), True)


@pytest.mark.parametrize(
    ("step", "rows", "scale"),
    [
        (BY_LOAD, [[100, 0.5], [104, 1e-6]], "[linear, z]"),
        ({"continuous": "x", "value": "h(aep)"}, [[0.5, 100], [1e-6, 104]], "[z, linear]"),
        ({"continuous": "x", "value": "h(1 / aep)"}, [[2, 100], [1e6, 104]], "[log, linear]"),
        ({"continuous": "x", "exceedance": "1 / h(x)"}, [[100, 2], [104, 1e6]], "[linear, log]"),
    ],
)
def test_a_hazard_table_with_no_scale_is_told_the_customary_one(step, rows, scale):
    model = dam("IF(x > 102, 1, 0)", [step], 1, tables={"h": {"rows": rows}})
    assert f"Write `scale: {scale}`" in verdict(model).warnings[0]
    chosen = {"h": {"rows": rows, "scale": ["linear", "linear"]}}
    found = verdict(dam("IF(x > 102, 1, 0)", [step], 1, tables=chosen))
    assert (["on a linear `scale`" in each for each in found.warnings], found.doubts) == (
        [True],
        (),
    )


def test_scales_that_are_swapped_are_a_doubt():
    tables = "h: {scale: [log, linear], rows: [[100, 0.5], [104, 1e-12]]}"
    (doubt,) = verdict(dam("IF(x > 103, 1, 0)", [BY_LOAD], 1, tables=tables)).doubts
    assert "Write `scale: [log, z]`" in doubt


def test_a_scale_does_not_matter_at_a_row():
    tables = "h: {rows: [[100, 0.5], [102, 1e-3], [104, 1e-6]]}"
    assert verdict(dam("IF(x > 102, 1, 0)", [BY_LOAD], 1, tables=tables)).warnings == ()


def test_a_factor_scales_what_could_lie_past_the_end():
    model = flood("IF(x > 105, 0.5, 0)", alternatives={"a": {"factors": {"m": 0.1}}})
    assert max(possible(model, "ends at", alternatives=("a",))) == pytest.approx(0.5e-5)
    assert evaluate(model, Options(alternatives=("a",))).risk.afp == 0


def test_intervals_that_cannot_be_checked_have_no_stated_error(monkeypatch):
    monkeypatch.setattr("engine.trees.reader.MAX_BRANCHES", 500)
    result = evaluate(flood("IF(x > 103, 0.5, 0)", BY_LOAD | {"intervals": 400}))
    assert result.integration_error is None
    assert "their error is not known" in result.warnings[0]
