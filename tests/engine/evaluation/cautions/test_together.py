"""Faults that hide more between them than each does alone, and other ways of combining."""

import pytest

from engine.evaluation import evaluate
from engine.model.checks import build
from engine.uncertainty.mean import mean_result
from tests.engine.evaluation.cautions.verdicts import possible, verdict

DECADES = {"scale": ["linear", "log"], "rows": [[0, 1], [2, 0.01]]}
"""The AEP is 10 ^ -x, up to x = 2."""
TOWN = {"Town": {"life_loss": 50}}


def model(pfms, tables, *steps):
    trees = {"t": {"steps": [*steps, {"failure": list(pfms)}]}}
    return build({"format": 1, "id": "d", "tables": tables, "pfms": pfms, "trees": trees})


def load(name, **more):
    return {"continuous": name, "exceedance": f"{name}_curve({name})"} | more


def two_loads(p, **more):
    tables = {"pool_curve": DECADES, "wind_curve": DECADES}
    pfms = {"a": {"p": p, "consequences": TOWN}}
    return model(pfms, tables, load("pool", **more), load("wind", **more))


@pytest.mark.parametrize("more", [{}, {"intervals": 20}, {"range": [0, 2]}])
def test_a_response_past_the_ends_of_two_curves_is_found(more):
    dam = two_loads("IF(pool > 2.5, 1, 0) * IF(wind > 2.5, 0.5, 0)", **more)
    assert evaluate(dam).risk.afp == 0
    assert max(possible(dam, "Together")) == pytest.approx(0.01 * 0.01 * 0.5)
    (doubt,) = verdict(dam).doubts
    assert '"pool_curve" ends at 2' in doubt
    assert '"wind_curve" ends at 2' in doubt


def test_a_rare_load_past_one_curve_may_meet_a_low_one_before_another():
    tables = {"pool_curve": DECADES, "tail_curve": DECADES | {"rows": [[10, 0.9], [12, 1e-9]]}}
    pfms = {"a": {"p": "IF(pool > 2.5, 1, 0) * IF(tail < 9, 0.5, 0)", "consequences": TOWN}}
    dam = model(pfms, tables, load("pool"), load("tail"))
    assert max(possible(dam, "Together")) == pytest.approx(0.01 * 0.1 * 0.5)


def test_two_curves_that_pass_their_response_get_no_warning():
    assert not verdict(two_loads("IF(pool > 1, 1, 0) * IF(wind > 1, 0.5, 0)")).warnings


def test_two_coarse_steps_hide_a_response_that_neither_hides_alone():
    dam = two_loads("IF(pool > 1.8, 1, 0) * IF(wind > 1.8, 0.5, 0)", bounds=[0, 1, 2])
    result, true = evaluate(dam), 0.5 * 10**-3.6
    assert result.risk.afp == pytest.approx(0.5e-4)
    (could_be,) = possible(dam, "coarse")
    assert true <= could_be <= 1.15 * true
    assert result.integration_error >= true / result.risk.afp - 1


def test_only_the_step_that_is_coarse_is_named():
    dam = two_loads("IF(pool > 1, 1, 0) * IF(wind > 1.8, 0.5, 0)", bounds=[0, 1, 2])
    (warning,) = verdict(dam).warnings
    assert "wind" in warning
    assert "pool" not in warning


def test_two_tables_that_are_held_flat_multiply():
    """Past x = 1 each would go on as 0.001 * 10 ^ (x - 1), so their product gains a hundredfold."""
    short = {"scale": ["linear", "log"], "rows": [[0, 1e-4], [1, 1e-3]]}
    tables = {"x_curve": DECADES, "starts": short, "goes_on": short}
    pfms = {"a": {"p": "starts(x) * goes_on(x)", "consequences": TOWN}}
    dam = model(pfms, tables, load("x"))
    within, tail = 1e-8 * (10**2 - 1), 0.01 * 1e-4  # the integral of ln(10) 10^-x 1e-8 100^x
    assert max(possible(dam, "Together")) == pytest.approx(within + tail, rel=0.02)


def test_tables_of_different_pfms_are_told_apart():
    short = {"rows": [[0, 0], [1, 1e-3]]}
    pfms = {key: {"p": f"{key}_srp(x)", "consequences": TOWN} for key in "ab"}
    dam = model(pfms, {"x_curve": DECADES, "a_srp": short, "b_srp": short}, load("x"))
    assert sum("Loads fall outside" in caution.cause for caution in evaluate(dam).cautions) == 2


@pytest.mark.parametrize(
    ("way", "afp", "lives"),
    [("cca", 1, 40), ("union", 1, 80), ("sum", 2, 80), ("enumeration", 1, 80)],
)
def test_a_move_is_sized_in_the_way_that_the_dam_is_combined(way, afp, lives):
    """Both PFMs are certain past the end of the curve, and each floods a town of its own."""
    pfms = {
        key: {"p": "IF(x > 3, 1, 1e-9)", "consequences": {key.upper(): {"life_loss": deaths}}}
        for key, deaths in {"a": 30, "b": 50}.items()
    }
    dam = model(pfms, {"x_curve": DECADES}, load("x"))
    found = {
        name: max(possible(dam, "ends at 2", name, combine=way))
        for name in ("afp", "annual_life_loss")
    }
    assert found == pytest.approx({"afp": 0.01 * afp, "annual_life_loss": 0.01 * lives}, rel=1e-3)


def test_a_doubt_about_a_line_that_its_size_does_not_name_says_how_far_it_goes():
    dam = model(
        {"a": {"p": "IF(x > 3, 1, 0)", "consequences": TOWN}}, {"x_curve": DECADES}, load("x")
    )
    (doubt,) = verdict(dam, "usace").doubts
    assert "above the individual risk line (at 100 times its limit)" in doubt  # 0.01 over 1e-4


def test_a_missing_life_loss_is_borne_at_the_afp_that_a_short_curve_allows():
    """The AFP could be 5e-5, below its line. Only with the life loss could a line be crossed."""
    dam = model({"a": {"p": "IF(x > 3, 0.005, 0)"}}, {"x_curve": DECADES}, load("x"))
    assert evaluate(dam).risk.afp == 0
    assert possible(dam, "No life loss", "annual_life_loss")[0] == pytest.approx(5e-5 * 10_000)
    assert any("No life loss" in doubt for doubt in verdict(dam).doubts)


def weak_and_high():
    """It fails only past the curve, and in the weakest fifth of trials."""
    pfms = {"a": {"p": "IF(x > 3, 1, 0) * IF(weakness > 0.8, 1, 0)", "consequences": TOWN}}
    trees = {"t": {"steps": [load("x"), {"failure": ["a"]}]}}
    return build(
        {"format": 1, "id": "d", "parameters": {"weakness": "uniform(0, 1)"}}
        | {"tables": {"x_curve": DECADES}, "pfms": pfms, "trees": trees}
    )


def test_a_response_past_a_curve_may_need_an_uncertain_input_too():
    dam = weak_and_high()
    assert max(possible(dam, "weakness")) == pytest.approx(0.01 * 0.2, rel=0.1)
    assert verdict(dam).doubts


def test_the_mean_of_that_dam_is_in_doubt_too():
    mean = mean_result(weak_and_high(), trials=1000)
    assert mean.risk.afp == 0
    assert any(each.possibilities and "ends at 2" in each.cause for each in mean.cautions)
