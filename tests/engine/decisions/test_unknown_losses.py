"""A measure that rests on a loss which is not given is a bound, and says which way."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.decisions.appraisal import rank_alternatives
from engine.decisions.plan import Request, best_plan
from engine.decisions.results import INDICATORS
from engine.model.checks import build
from engine.settings import Settings
from tests.engine.decisions.dams import dam, fix, surveyed

WHOLE = {"life_loss": 100, "damage": 1e8}


def model(losses, **alternatives):
    """The PFM `known` gives both losses, and `other` those of `losses`."""
    document = dam(pfms={"known": 1e-3, "other": 1e-3}, alternatives=alternatives).to_document()
    document["pfms"]["known"]["consequences"] = {"Town": WHOLE}
    document["pfms"]["other"]["consequences"] = {"Town": losses}
    return build(document)


def measures(losses, alternative):
    (row,) = rank_alternatives(surveyed(model(losses, it=alternative)), "csls", Settings())
    return row.measures


@settings(max_examples=40, derandomize=True, deadline=None)
@given(
    lacking=st.sampled_from([("life_loss",), ("damage",), ("life_loss", "damage")]),
    factor=st.sampled_from([0.1, 1, 1.5]),
    warned=st.sampled_from([1, 0.5]),
    cost=st.sampled_from([1e5, 1e8]),
    lives=st.sampled_from([1, 30]),
    damage=st.sampled_from([1e5, 1e8]),
)
def test_giving_the_loss_moves_a_measure_only_as_was_said(
    lacking, factor, warned, cost, lives, damage
):
    alternative = {
        "cost": cost,
        "factors": {"known": 0.1, "other": factor},
        "life_loss_factor": warned,
    }
    true = {"life_loss": lives, "damage": damage}
    shown = measures({key: true[key] for key in true if key not in lacking}, alternative)
    actual = measures(true, alternative)
    assert actual.could_be_lower == actual.could_be_higher == ()
    for name in (*INDICATORS, "annual_benefit"):
        said, right = getattr(shown, name), getattr(actual, name)
        if right != pytest.approx(said):
            assert name in (shown.could_be_lower if right < said else shown.could_be_higher)


def test_unknown_damage_leaves_csls_whole():
    found = measures({"life_loss": 1}, fix(1e6, 0.1, "other"))
    assert found.could_be_lower == ("acsls", "ewacsls", "disproportionality")
    assert found.could_be_higher == ("benefit_cost", "annual_benefit", "damage_gain")


@pytest.mark.parametrize(
    ("losses", "pfm"), [({}, "known"), ({"life_loss": 0, "damage": 0}, "other")]
)
def test_no_bound_where_the_saving_is_known(losses, pfm):
    found = measures(losses, fix(1e6, 0.1, pfm))
    assert found.could_be_lower == found.could_be_higher == ()


@pytest.mark.parametrize(("budget", "named"), [(5, {"life_loss": ("d",)}), (4, {})])
def test_a_plan_names_the_dam_only_if_the_budget_could_act_there(budget, named):
    portfolio = surveyed(model({"damage": 0}, it=fix(5, 0.1, "other")))
    assert best_plan(portfolio, Request(budget), Settings()).not_given == named


@pytest.mark.parametrize(("factor", "fatal"), [(0.5, 0.8), (0.1, 0.2)])
def test_a_life_loss_factor_lowers_individual_risk_only_below_the_fatality_rate(factor, fatal):
    sirens = {"sirens": {"life_loss_factor": factor}}
    (found,) = surveyed(dam(lives=2, attributes={"fatality_rate": 0.8}, alternatives=sirens))
    assert [each.risk.individual_risk for each in found.outcomes] == pytest.approx(
        [8e-4, fatal * 1e-3]
    )
