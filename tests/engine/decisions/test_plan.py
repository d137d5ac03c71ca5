import math
from fractions import Fraction
from itertools import product
from random import Random

import pytest

from engine.decisions.appraising import Aim
from engine.decisions.combinations import Forced
from engine.decisions.plan import Request, best_plan
from engine.decisions.sequence import sequence
from engine.errors import DamriskError
from engine.settings import Settings
from tests.engine.decisions.dams import dam, fix, surveyed, three_dams


def plan(portfolio, budget, **asked):
    return best_plan(portfolio, Request(budget, **asked), Settings())


def names(found):
    return {each.alternative for each in found.selected}


def test_the_case_of_three_dams():
    found = plan(three_dams(), 12e6)
    assert names(found) == {"sirens", "filter", "cutoff_wall"}
    assert (found.cost, found.optimal, found.bound) == (12e6, True, None)
    assert found.after.annual_life_loss == pytest.approx(0.055)
    assert found.sequence_after.annual_life_loss == pytest.approx(0.075)
    assert found.gain_over_sequence == pytest.approx(0.02)
    assert (found.least_budget, found.out_of_reach) == (5e6, ("lower", "upper"))


def random_dam(random, key, spread):
    """Its model, and the cost and ALL of each feasible combination, worked out apart."""
    p = 10 ** -random.randint(3, 3 + spread)
    fixes = {
        name: fix(
            random.randint(0, 9) * 10 ** random.randint(9 - spread // 2, 9),
            random.choice((0, 0.1, 0.5, 1, 2)),
        )
        for name in "abc"
    }
    tie = random.choice(("excludes", "requires", None))
    if tie:
        fixes["a"][tie] = ["b"]
    options = []
    for a, b, c in product((0, 1), repeat=3):
        if not (a and tie == ("excludes" if b else "requires")):
            built = [fixes[name] for name, on in zip("abc", (a, b, c), strict=True) if on]
            factor = math.prod(Fraction(str(each["factors"]["piping"])) for each in built)
            options.append((sum(each["cost"] for each in built), 100 * Fraction(str(p)) * factor))
    return dam(key, p=p, alternatives=fixes), options


@pytest.mark.parametrize("spread", [0, 9, 18])
@pytest.mark.parametrize("seed", range(6))
def test_plans_equal_brute_force(seed, spread):
    random = Random(seed)
    models, options = zip(*(random_dam(random, f"d{i}", spread) for i in range(4)), strict=True)
    portfolio = surveyed(*models)
    every = [(sum(r for _, r in each), sum(c for c, _ in each)) for each in product(*options)]
    for _, reachable in random.sample(every, 5):
        for budget in (reachable, max(reachable - 1, 0)):
            risk, cost = min(each for each in every if each[1] <= budget)
            found = plan(portfolio, budget)
            assert (found.cost, found.optimal) == (cost, True)
            assert found.after.annual_life_loss == pytest.approx(float(risk), rel=1e-12, abs=0)


def test_the_last_dollars_go_to_the_greater_of_two_minute_risks():
    models = [
        dam(key, p=p, alternatives={key: fix(cost, 0)})
        for key, p, cost in [("huge", 1e-3, 1e9), ("tiny", 1e-21, 100), ("small", 2e-21, 100)]
    ]
    assert names(plan(surveyed(*models), 1e9 + 199)) == {"huge", "small"}


def test_a_budget_is_met_to_the_cent():
    portfolio = surveyed(dam(alternatives={"a": fix(0.1, 0.5), "b": fix(0.2, 0.4)}))
    assert plan(portfolio, 0.3).cost == 0.3
    assert names(plan(portfolio, 0.29)) == {"b"}


def test_nothing_is_spent_on_what_gains_nothing():
    idle = {"annual_cost": 5, "life_loss_factor": 0.5}
    portfolio = surveyed(dam(alternatives={"wall": fix(5, 0), "drain": fix(1, 0.5), "idle": idle}))
    assert names(plan(portfolio, 1e9)) == {"wall"}
    assert names(plan(portfolio, 0)) == {"idle"}


def test_a_zero_budget_and_an_empty_portfolio():
    found = plan(three_dams(), 0)
    assert (found.selected, found.cost, found.after) == ((), 0, found.before)
    assert plan([], 1e6).after.annual_life_loss == 0


def test_another_objective_ignores_the_sirens():
    assert names(plan(three_dams(), 14e6, objective="afp")) == {
        "filter",
        "toe_drain",
        "cutoff_wall",
    }


def test_forcing_in_and_out():
    forced = {"lower": Forced(into=("toe_drain",)), "upper": Forced(out=("sirens",))}
    found = plan(three_dams(), 12e6, forced=forced)
    assert {(s.alternative, s.forced) for s in found.selected} == {
        ("toe_drain", True),
        ("filter", False),
    }
    assert found.sequence_after.annual_life_loss == pytest.approx(0.085)
    assert found.least_budget == 7e6


@pytest.mark.parametrize(
    ("forced", "message"),
    [
        (Forced(into=("berm",)), r"costs 3 \(d:road 1, d:berm 2\).* budget of 2"),
        (Forced(into=("road",), out=("road",)), "both in and out"),
        (Forced(into=("berm",), out=("road",)), 'requires "road", which is forced out'),
        (Forced(into=("berm", "wall")), '"road" and "wall", which exclude each other'),
        (Forced(out=("bern",)), 'no alternative "bern". Did you mean "berm"'),
    ],
)
def test_forced_choices_that_cannot_be_met(forced, message):
    alternatives = {
        "road": {"cost": 1},
        "berm": fix(2, 0.5, requires=["road"]),
        "wall": fix(1, 0, excludes=["road"]),
    }
    with pytest.raises(DamriskError, match=message):
        plan(surveyed(dam(alternatives=alternatives)), 2, forced={"d": forced})


@pytest.mark.parametrize("budget", [-1, math.nan, math.inf])
def test_a_budget_must_be_an_amount(budget):
    with pytest.raises(DamriskError, match="The budget must be"):
        Request(budget)


def test_dams_above_a_guideline_come_first_when_asked():
    portfolio = surveyed(
        dam("above", p=2e-4, lives=1, alternatives={"drain": fix(2, 0.4), "wall": fix(3, 0)}),
        dam("below", p=9e-6, lives=100, alternatives={"berm": fix(1, 0)}),
    )
    assert names(plan(portfolio, 2)) == {"berm"}
    assert plan(portfolio, 2).least_budget == 2
    assert names(plan(portfolio, 2, guidelines_first=True)) == {"drain"}
    assert names(plan(portfolio, 3, guidelines_first=True)) == {"drain", "berm"}


def crowded():
    costs = (3, 5, 7, 11, 13, 17)
    return dam(alternatives={f"a{cost}": fix(cost, 1 / cost) for cost in costs})


def test_too_many_combinations_are_said_with_a_true_bound():
    few, every = surveyed(crowded(), most=8), surveyed(crowded())
    found = plan(few, 41)
    assert not found.optimal
    assert "too many combinations of its 6 alternatives" in found.warnings[0]
    best = plan(every, 41).after.annual_life_loss
    assert found.bound <= best <= found.after.annual_life_loss
    assert plan(few, 12).optimal  # all that this budget can buy was evaluated
    assert sequence(few, "csls", Settings()) == sequence(every, "csls", Settings())


def test_forcing_narrows_too_many_combinations_to_a_proof():
    forced = Forced(into=("a17",), out=("a3", "a5"))
    portfolio = surveyed(crowded(), most=8, aim=Aim(forced=forced))
    found = plan(portfolio, 41, forced={"d": forced})
    assert (names(found), found.optimal) == ({"a11", "a13", "a17"}, True)


@pytest.mark.parametrize("guidelines_first", [False, True])
def test_an_early_stop_is_said_with_a_true_bound(guidelines_first):
    sizes = (31, 37, 41, 43, 47, 53)
    portfolio = surveyed(*(dam(f"d{n}", p=n * 1e-5, alternatives={"a": fix(n, 0)}) for n in sizes))
    found = plan(portfolio, 130, time_limit=0, guidelines_first=guidelines_first)
    assert not found.optimal
    assert "reached its limit" in found.warnings[0]
    best = (sum(sizes) - (31 + 43 + 53)) * 1e-3
    assert (
        (sum(sizes) - 131) * 1e-3 < found.bound <= best <= found.after.annual_life_loss * (1 + 1e-9)
    )
