import pytest

from engine.decisions.measures import Outcome, Price, capital_recovery, measure
from engine.figures import Risk
from engine.guidelines import GUIDELINES
from engine.settings import Settings


def outcome(afp, lives, damage=0.0):
    return Outcome((), Risk(afp, lives, damage, individual_risk=afp), (), 0.0)


YEARLY = [Price(0, 90_000, 50)]


@pytest.mark.parametrize(("rate", "years"), [(0.03, 50), (0.07, 20), (1e-15, 50), (0, 30)])
def test_the_annualized_cost_repays_the_capital(rate, years):
    payment = capital_recovery(rate, years)
    assert sum(payment / (1 + rate) ** year for year in range(1, years + 1)) == pytest.approx(1)


def test_every_measure_by_hand():
    before, after = outcome(1e-3, 0.1, 50_000), outcome(2e-4, 0.02, 10_000)
    found = measure([Price(4e6, 10_000, 50)], before, after, Settings(discount_rate=0, vsl=1e7))
    assert found.annualized_cost == pytest.approx(90_000)
    assert found.csls == pytest.approx(90_000 / 0.08)
    assert found.acsls == pytest.approx(50_000 / 0.08)
    assert found.ewacsls == pytest.approx(50_000 / 0.08 / 5)
    assert found.benefit_cost == pytest.approx(840_000 / 90_000)
    assert found.disproportionality == pytest.approx(0.0625)


@pytest.mark.parametrize(("guidelines", "weight"), [("reclamation", 10), ("ancold-new", 100)])
def test_equity_counts_no_fall_below_the_limit(guidelines, weight):
    settings = Settings(guidelines=GUIDELINES[guidelines])
    found = measure(YEARLY, outcome(1e-3, 0.1), outcome(0, 0), settings)
    assert found.ewacsls == pytest.approx(900_000 / weight)


def test_a_negative_acsls_is_not_weighted():
    found = measure(YEARLY, outcome(1e-3, 0.1, 190_000), outcome(0, 0), Settings())
    assert found.acsls == found.ewacsls == pytest.approx(-1e6)


@pytest.mark.parametrize("lives_after", [0.1, 0.2])
def test_costs_per_life_are_undefined_where_no_life_is_saved(lives_after):
    found = measure(YEARLY, outcome(1e-3, 0.1, 45_000), outcome(0, lives_after), Settings(vsl=1e6))
    assert (found.csls, found.acsls, found.ewacsls, found.disproportionality) == (None,) * 4
    assert found.benefit_cost == pytest.approx((45_000 + 1e6 * (0.1 - lives_after)) / 90_000)


def test_what_is_free_has_no_benefit_cost_ratio():
    found = measure([Price(0, 0, 50)], outcome(1e-3, 0.1), outcome(0, 0), Settings())
    assert (found.csls, found.benefit_cost) == (0, None)
