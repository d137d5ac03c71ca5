"""Alternatives that pass the model's checks, and yet cannot be evaluated."""

import pytest

from engine.decisions.appraisal import rank_alternatives
from engine.decisions.combinations import Forced
from engine.decisions.sequence import sequence
from engine.errors import DamriskError
from engine.settings import Settings
from tests.engine.decisions.dams import dam, fix, surveyed
from tests.engine.decisions.test_plan import names, plan


def crowding(share, **others):
    """Each of a, b and c takes this share of the gates' states, and saves more than the last."""
    branches = {"x": "pa", "y": "pb", "z": "pc", "open": "rest"}
    alternatives = {
        key: fix(cost, 0.5**cost, changes={"parameters": {f"p{key}": share}})
        for cost, key in enumerate("abc", 1)
    }
    steps = [{"discrete": "gates", "branches": branches}, {"failure": ["piping"]}]
    return dam(
        parameters={"pa": 0.01, "pb": 0.01, "pc": 0.01},
        trees={"flood": {"steps": steps}},
        alternatives=alternatives | others,
    )


@pytest.mark.parametrize("most", [1024, 3])
@pytest.mark.parametrize(
    ("share", "invalid", "best"), [(0.6, ["ab", "ac", "bc"], "c"), (0.4, ["abc"], "bc")]
)
def test_the_least_sets_that_are_not_valid_exclude_each_other(share, invalid, best, most):
    portfolio = surveyed(crowding(share, drain=fix(0.5, 0.5)), most=most)
    found = {"".join(each) for each in portfolio[0].menu.invalid}
    assert found == set(invalid) if most > 3 else set() < found <= set(invalid)
    assert all("not valid together" in fault for fault in portfolio[0].faults)
    assert names(plan(portfolio, 100)) == {*best, "drain"}
    last = sequence(portfolio, "csls", Settings()).steps[-1]
    assert last.remaining.afp == pytest.approx(1e-3 * 0.5 ** (4 if best == "c" else 6))


def test_forcing_in_what_is_not_valid_together_is_refused():
    with pytest.raises(DamriskError, match='both "a" and "b", which are not valid together'):
        plan(surveyed(crowding(0.6)), 100, forced={"d": Forced(into=("a", "b"))})


@pytest.mark.parametrize(
    "bad",
    [
        {"changes": {"pfms": {"piping": {"p": "1e-3 / (x - 1e-3)"}}}},
        {"cost": 1e308},
        {"cost": 1e6, "life": 1e-305},
        {"life_loss_factor": 1e308},
    ],
)
def test_one_that_is_not_valid_alone_is_left_out_with_those_that_require_it(bad):
    alternatives = {"bad": bad, "after": fix(1, 0, requires=["bad"]), "good": fix(1, 0.5)}
    portfolio = surveyed(dam(p="x", parameters={"x": 1e-3}, alternatives=alternatives))
    (fault,) = portfolio[0].faults
    assert fault.startswith('alternative "bad" is left out')
    assert [row.alternative for row in rank_alternatives(portfolio, "csls", Settings())] == ["good"]
    assert names(plan(portfolio, 1e9)) == {"good"}
