"""Plans of investigations against brute force, on dams whose every set has a closed form."""

import math
from itertools import combinations, product
from random import Random

import pytest

from engine.decisions import investigation_sets
from engine.decisions.combinations import FREE, Forced
from engine.decisions.investigation_plan import Binding, Offering, best_program
from engine.decisions.investigations import value_for_a_plan
from engine.errors import DamriskError
from engine.settings import Settings
from tests.engine.decisions.closed_forms import lognormal, option, repair
from tests.engine.decisions.dams import CRF, dam, subject


def factors_dam(key, sigmas, yearly, listed):
    """Its harm is 1e5 a year times lognormal factors."""
    return dam(
        key,
        p="1e-10 * " + " * ".join(sigmas),
        lives=1e8,
        parameters={name: lognormal(1, sigma) for name, sigma in sigmas.items()},
        alternatives=repair(yearly),
        investigations=listed,
    )


def exact_sets(sigmas, yearly, listed):
    """Each set's cost and present value. Independent findings add their precisions."""
    found = {}
    for keys in (each for size in range(len(listed) + 1) for each in combinations(listed, size)):
        variance = 0
        for name, sigma in sigmas.items():
            shares = [listed[k].get("resolves", 1) for k in keys if name in listed[k]["informs"]]
            precision = sum(r / (1 - r) if r < 1 else math.inf for r in shares)
            variance += sigma**2 * (1 - 1 / (1 + precision))
        value = option(1e5, math.sqrt(variance), yearly) if variance else 0
        found[keys] = sum(listed[key]["cost"] for key in keys), value / CRF
    return found


def offering(model, forced=FREE, trials=400):
    found = value_for_a_plan(subject(model), Settings(vsl=1e7), trials, 0, forced)
    listed = {row.investigation: row for row in found.rows}
    return Offering(model.id, listed, found.together, dict.fromkeys(forced.into, Binding()))


def chosen(program, key="d"):
    return tuple(sorted(each.investigation for each in program.selected if each.dam == key))


def random_dam(random):
    sigmas = {name: random.uniform(0.3, 1.5) for name in "abc"}
    listed = {
        key: {
            "cost": 1e4 * random.randint(1, 30),
            "informs": random.sample("abc", random.randint(1, 2)),
            "resolves": random.choice((0.3, 0.6, 1, 1)),
        }
        for key in "pqr"
    }
    return sigmas, 1e5 * 3 ** random.uniform(-1, 1.5), listed


@pytest.mark.parametrize("seed", range(4))
def test_a_plan_equals_brute_force(seed):
    random = Random(seed)
    dams = {key: random_dam(random) for key in ("one", "two", "three")}
    offerings = [offering(factors_dam(key, *each)) for key, each in dams.items()]
    exact = {key: exact_sets(*each) for key, each in dams.items()}
    totals = [
        tuple(map(sum, zip(*each, strict=True)))
        for each in product(*(e.values() for e in exact.values()))
    ]
    for budget in (0, 1e5, 2.5e5, 5e5, 9e5, None):
        program = best_program(offerings, budget)
        cost, value = map(
            sum, zip(*(exact[key][chosen(program, key)] for key in dams), strict=True)
        )
        limit = math.inf if budget is None else budget
        best = max(worth - price for price, worth in totals if price <= limit)
        assert program.optimal
        assert program.cost == cost <= limit
        assert value - cost == pytest.approx(best, abs=0.01 * value)
        assert program.present_value == pytest.approx(value, rel=0.03)
        assert sum(each.value_per_year for each in program.selected) == pytest.approx(
            program.value_per_year
        )


def cheap(informs, **more):
    return {"cost": 1000, "informs": informs.split(), **more}


def test_one_finding_is_never_paid_for_twice_however_cheap():
    listed = {"both": cheap("a b"), "a": cheap("a"), "b": cheap("b", resolves=0.5)}
    program = best_program([offering(factors_dam("d", {"a": 1, "b": 1}, 1e5, listed))], 1e9)
    assert chosen(program) == ("both",)
    assert program.useful_budget == 1000


def test_an_error_in_a_great_value_does_not_pay_for_a_study_that_adds_nothing():
    sigmas = {"a": 1, "b": 1, "c": 1e-4, "d": 1e-4, "e": 1e-4}
    listed = {name: cheap(name) | {"cost": 1} for name in "acde"}
    assert chosen(best_program([offering(factors_dam("d", sigmas, 1e5, listed))], 1e9)) == ("a",)


def test_two_that_are_worthless_alone_are_bought_together():
    # Neither alone can take the harm of 1e9 a b past 6e8. Together: the mean of max(0, a b - 0.6).
    model = dam(
        p="a * b",
        parameters=dict.fromkeys("ab", "uniform(0, 1)"),
        alternatives=repair(6e8),
        investigations={"a": cheap("a"), "b": cheap("b")},
    )
    offered = [offering(model)]
    program = best_program(offered, 2000)
    exact = 0.25 - 0.6 + 0.75 * 0.36 - 0.18 * math.log(0.6)
    assert program.value_per_year == pytest.approx(1e9 * exact, rel=0.04)
    assert all("only together with" in each.reason for each in program.selected)
    assert best_program(offered, 1999).selected == ()


def test_forced_choices_are_kept_and_the_rest_is_chosen_around_them():
    listed = {"best": cheap("a"), "dear": cheap("a") | {"cost": 1e7}, "b": cheap("b")}
    model = factors_dam("d", {"a": 1, "b": 1}, 1e5, listed)
    forced = offering(model, Forced(into=("dear",)))
    assert chosen(best_program([forced], 2e7)) == ("b", "dear")
    assert chosen(best_program([offering(model, Forced(out=("best",)))], 2e7)) == ("b",)
    with pytest.raises(DamriskError, match=r"\(d:dear\) cost 10,000,000, which is over"):
        best_program([forced], 1e6)


def test_too_many_sets_are_searched_greedily_and_said_not_to_be_proven(monkeypatch):
    monkeypatch.setattr(investigation_sets, "MOST_SETS", 2)
    listed = {name: cheap(name) for name in "abcd"}
    program = best_program(
        [offering(factors_dam("d", dict.fromkeys("abcd", 0.7), 1e5, listed))], 1e6
    )
    assert chosen(program) == tuple("abcd")
    assert not program.optimal
    assert "too many sets" in program.warnings[0]
