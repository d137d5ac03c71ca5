"""The loss if the dam could not fail, and the gain of an alternative net of its rise."""

import math

import pytest

from engine.decisions.background import Background
from engine.results import AnnualLoss
from tests.engine.decisions.dams import dam

FLOOD = {"discrete": "flood", "branches": {"big": 1e-3, "small": {"p": "rest", "end": True}}}


def releasing(alternatives, deaths=2, lives=40, step=FLOOD, drowned="deaths", p=0.2, **more):
    """A flood of 1e-3 a year drowns `deaths`, and does $1M of damage for each, without a breach."""
    losses = {"Town": {"life_loss": drowned, "damage": f"1e6 * {drowned}"}}
    trees = {"flood": {"no_failure": losses, "steps": [step, {"failure": ["piping"]}]}}
    parameters = {"deaths": deaths, "crest": 18}
    return dam(
        p=p, lives=lives, parameters=parameters, trees=trees, alternatives=alternatives, **more
    )


def releases(deaths, factor=0.5, **more):
    changes = {"parameters": {"deaths": deaths}}
    return {"cost": 1e6, "factors": {"piping": factor}, "changes": changes, **more}


def test_the_background_does_not_depend_on_the_chance_of_failure():
    # A failure loss below the loss without failure makes total less incremental loss depend on it.
    alternatives = {"wall": releases(2, 0), "more": releases(20), "warn": {"life_loss_factor": 0.5}}
    background = Background(releasing(alternatives, lives=0), "point")
    assert background.change(["wall"]) == AnnualLoss(0, 0)
    assert vars(background.change(["more", "warn"])) == pytest.approx(
        {"annual_life_loss": 1e-3 * (10 - 2), "annual_damage": 18e3}
    )


def test_the_mean_of_a_loss_that_is_not_linear_in_its_input():
    model = releasing({"more": releases("uniform(0, 6)")}, drowned="deaths^2")
    point, mean = (Background(model, by).change(["more"]) for by in ("point", "mean"))
    assert point.annual_life_loss == pytest.approx(1e-3 * (9 - 4))
    assert mean.annual_life_loss == pytest.approx(1e-3 * (12 - 4), rel=1e-3)


def test_a_continuous_load_is_partitioned_for_the_background_itself():
    load = {"continuous": "pool", "exceedance": "EXP(-pool)", "range": [0, 30]}
    alternatives = {"more": releases(3), "raise": {"changes": {"parameters": {"crest": 19}}}}
    drowned = "deaths * IF(pool > deaths + 0.37, 1, 0)"
    model = releasing(alternatives, step=load, drowned=drowned, p="NORMCDF(pool, crest, 0.3)")
    background = Background(model, "point")
    assert background.change(["raise"]) == AnnualLoss(0, 0)
    exact = 3 * math.exp(-3.37) - 2 * math.exp(-2.37)
    assert background.change(["more"]).annual_life_loss == pytest.approx(exact, rel=5e-3)
