"""Background and failure risk, and value at risk, against walks, closed forms and quadrature."""

import math
from collections import defaultdict
from dataclasses import astuple
from functools import partial
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.decisions.background import Background
from engine.evaluation import Simulation, evaluate
from engine.model.checks import build
from engine.options import Options
from engine.tail.point import tail
from engine.tail.results import KEYS
from engine.tail.trials import tail_spread
from engine.uncertainty.mean import mean_result
from engine.uncertainty.monte_carlo import TrialOptions, simulate
from tests.engine.evaluation.brute_force import JOINT, MEASURES, BruteForce
from tests.engine.evaluation.random_trees import CENTERS, models, random_model, seeds
from tests.models import model

close = partial(pytest.approx, rel=1e-9, abs=1e-9)
combines = st.sampled_from(["cca", "union", "enumeration", "sum"])


class Walk(BruteForce):
    """It keeps each pathway's losses. With no way of combining, the dam cannot fail."""

    def __init__(self, *arguments):
        self.losses = defaultdict(list)
        super().__init__(*arguments)

    def outcomes(self, step, names):
        return super().outcomes(step, names) if self.combine else [(None, 1.0)]

    def finish(self, names, chance, failed):
        sets = [self.model["pfms"][key]["consequences"] for key in failed or ()]
        for measure in MEASURES:
            held = [self.loss(self.tree["no_failure"], c, measure, names) for c in CENTERS]
            if failed is None:
                self.losses[measure, "no_failure"].append((sum(held), chance))
                self.losses[measure, "total"].append((sum(held), chance))
            elif failed:
                joint = JOINT[self.model["joint"]]
                whole = [joint([self.loss(s, c, measure, names) for s in sets]) for c in CENTERS]
                added = sum(max(0, w - h) for w, h in zip(whole, held, strict=True))
                self.losses[measure, "incremental"].append((added, chance))
                self.losses[measure, "failure"].append((sum(whole), chance))
                self.losses[measure, "total"].append((sum(whole), chance))

    def annual(self, kind):
        return tuple(sum(loss * p for loss, p in self.losses[each, kind]) for each in MEASURES)


def worst(pairs, aep):
    """Fill the tail from the greatest loss down."""
    left, total = aep, 0.0
    for loss, chance in sorted(pairs, reverse=True):
        total += loss * min(chance, left)
        if (left := left - chance) <= 0:
            return loss, total / aep
    return 0.0, total / aep


@settings(max_examples=25)
@given(models, combines, st.sampled_from([0.7321, 0.10377, 0.0123457]))
def test_point_estimates_equal_a_walk_of_every_pathway(written, combine, aep):
    dam, walk = build(written), Walk(written, combine)
    whole = evaluate(dam, Options(combine)).whole
    assert astuple(whole.background) == close(Walk(written, None).annual("no_failure"))
    for kind in ("no_failure", "failure", "total"):
        assert astuple(getattr(whole, kind)) == close(walk.annual(kind))
    found = tail(dam, Options(combine), aep).at_risk
    for key in KEYS:
        assert found[key] == close(worst(walk.losses[key], aep))


@settings(max_examples=12)
@given(seeds, combines)
def test_each_trial_equals_a_walk_with_its_sampled_values(seed, combine):
    written = random_model(seed, uncertain=True)
    u, v = np.random.default_rng(seed).random((2, 3))
    simulation = Simulation(build(written), Options(combine), by_center=True)
    whole = simulation.run({"parameters.u": u, "parameters.v": v}, 3).whole[..., -1]
    written["parameters"] = {"u": 0.1 + 0.8 * u[-1], "v": 0.3 + 0.6 * v[-1]}
    assert tuple(whole[0]) == close(Walk(written, None).annual("no_failure"))
    assert tuple(whole[1]) == close(Walk(written, combine).annual("no_failure"))
    assert tuple(whole[2]) == close(Walk(written, combine).annual("failure"))


def exponential(p, failure, held=0, after="", top=60, more=""):
    """A load x with an AEP of exp(-x)."""
    return model(f"""
        trees:
          flood:
            no_failure: {{Town: {{damage: "{held}"}}}}
            steps:
              - {{continuous: x, exceedance: EXP(-x), range: [0, {top}]}}
              - failure: [a]
              {after}
        pfms:
          a: {{p: "{p}", consequences: {{Town: {{damage: "{failure}"}}}}}}
        {more}
    """)


def test_the_background_is_refined_where_only_it_needs_that():
    dam = exponential("IF(x > 5, 1, 0)", 1e9, "MAX(x - 6, 0)^2")
    result = evaluate(dam)
    assert result.whole.background.annual_damage == pytest.approx(2 * math.exp(-6), rel=2e-3)
    assert result.no_failure.annual_damage == 0


def test_the_failure_loss_is_refined_where_the_incremental_is_level():
    whole = evaluate(exponential("IF(x > 5, 1, 0)", "1 + MAX(x - 6, 0)^4", "MAX(x - 6, 0)^4")).whole
    expected = math.exp(-5) + 24 * math.exp(-6)
    assert whole.failure.annual_damage == pytest.approx(expected, rel=2e-3)


def test_total_is_background_plus_incremental_and_alternatives_move_the_same_background():
    more = """parameters: {k: 2}
        alternatives: {gates: {cost: 1, changes: {parameters: {k: 3}}}}"""
    dam = exponential("MIN(1, x / 1000)", "10 * x", "k * x", more=more)
    before, after = evaluate(dam), evaluate(dam, Options(alternatives=("gates",)))
    background = before.whole.background.annual_damage
    assert before.total.annual_damage - background == close(before.risk.annual_damage)
    assert (background, after.whole.background.annual_damage) == pytest.approx((2, 3), rel=1e-3)
    assert Background(dam, "point").change(["gates"]).annual_damage == pytest.approx(1, rel=1e-3)


@pytest.mark.parametrize("aep", [0.0999, 0.05, 1e-3, 1e-9, 1e-20])
def test_an_exponential_tail(aep):
    found = tail(exponential(0.1, "3 * x", "x"), Options(), aep)
    x = math.log(0.1 / aep)
    assert found.at_risk["damage", "failure"] == pytest.approx((3 * x, 3 * x + 3), rel=2e-3)
    assert found.at_risk["damage", "incremental"] == pytest.approx((2 * x, 2 * x + 2), rel=2e-3)
    assert not found.warnings


def test_a_tail_wider_than_the_afp_has_no_value_at_risk():
    found = tail(exponential(0.1, "3 * x"), Options(), 0.4).at_risk["damage", "failure"]
    assert found == pytest.approx((0, 0.3 / 0.4), rel=2e-3)


def test_a_loss_that_rests_on_a_load_after_the_breach_too():
    """x + y is a gamma variable: it passes v with the chance (1 + v) exp(-v)."""
    after = "- {continuous: y, exceedance: EXP(-y), range: [0, 30]}"
    for loss, chance, excess in (("y", 1, 1), ("x + y", 8, 9)):
        found = tail(
            exponential(0.1, loss, after=after, top=30), Options(), chance * math.exp(-7) / 10
        )
        assert found.at_risk["damage", "failure"] == pytest.approx((7, 7 + excess / chance), 3e-3)


@pytest.mark.parametrize("aep", [1e-6, 5e-324])
def test_a_tail_past_the_end_of_the_curve_is_warned_of(aep):
    found = tail(exponential(0.1, "x", top=8), Options(), aep)
    assert found.at_risk["damage", "failure"] == close((8, 8))
    assert "of the tail lies outside the range" in found.warnings[0]


def two_modes(seed):
    """A model with a day and a night, and the same on a fine grid of its load."""
    random = Random(seed)
    a, b, c, d, e = (round(random.uniform(0.3, 3), 2) for _ in range(5))
    combine = random.choice(["cca", "enumeration", "sum"])
    dam = model(f"""
        combine: {combine}
        joint: sum
        trees:
          flood:
            no_failure: {{Town: {{life_loss: "t * MAX(x - {e}, 0)^2"}}}}
            steps:
              - {{continuous: x, exceedance: EXP(-x), range: [0, 25]}}
              - failure: [a, b]
              - exposure: t
                branches: {{day: {{p: 0.6, value: 1}}, night: {{p: 0.4, value: 2}}}}
        pfms:
          a:
            p: 0.5 / (1 + EXP({a} * (8 - x)))
            consequences: {{Town: {{life_loss: "t * MIN(x^{b}, 500)"}}}}
          b:
            p: IF(x > 3 * {c}, 0.3, 0.001)
            consequences: {{Town: {{life_loss: "100 * EXP(-((x - 3 * {d}) / 4)^2)"}}}}
    """)
    edges = np.linspace(0, 25, 50_001)
    x, chance = (edges[1:] + edges[:-1]) / 2, -np.diff(np.exp(-edges))
    p, q = 0.5 / (1 + np.exp(a * (8 - x))), np.where(x > 3 * c, 0.3, 0.001)
    both = p * q * (combine == "enumeration")
    scale = 1 - p * q / (p + q) * (combine == "cca")
    shares = p * scale - both, q * scale - both, both
    pairs = defaultdict(list)
    for t, time in ((1, 0.6), (2, 0.4)):
        held = t * np.maximum(x - e, 0) ** 2
        first, second = t * np.minimum(x**b, 500), 100 * np.exp(-(((x - 3 * d) / 4) ** 2))
        pairs["total"].append((held, chance * time * (1 - sum(shares))))
        for loss, share in zip((first, second, first + second), shares, strict=True):
            for kind, each in (("incremental", loss - held), ("failure", loss), ("total", loss)):
                pairs[kind].append((each.clip(0), chance * time * share))
    return (
        dam,
        {kind: np.hstack(each) for kind, each in pairs.items()},
        10 ** random.uniform(-7, -2),
    )


@pytest.mark.parametrize("seed", range(8))
def test_automatic_partitions_agree_with_quadrature(seed):
    dam, pairs, aep = two_modes(seed)
    found = tail(dam, Options(), aep).at_risk
    for kind, (loss, chance) in pairs.items():
        order = np.argsort(-loss)
        inside = np.diff(np.minimum(chance[order].cumsum(), aep), prepend=0)
        var = loss[order][inside > 0][-1] if chance.sum() > aep else 0
        assert found["life_loss", kind] == pytest.approx((var, inside @ loss[order] / aep), 3e-3)


def test_trials_and_the_mean():
    """Every loss is k times a sure one, and k is uniform from 1 to 3."""
    dam = exponential(0.1, "3 * k * x", "k * x", top=30, more="parameters: {k: 'uniform(1, 3)'}")
    whole = simulate(dam, Options(), evaluate(dam), TrialOptions(400))[0].whole
    mean = mean_result(dam, trials=400).whole
    for kind, sure in {"background": 1, "no_failure": 0.9, "failure": 0.3, "total": 1.2}.items():
        _, spread = whole.spreads[kind]
        expected = 2 * sure, 1.1 * sure, 2.9 * sure
        assert (spread.mean, spread.p5, spread.p95) == pytest.approx(expected, rel=0.01)
        assert getattr(mean, kind).annual_damage == close(spread.mean)
    point = tail(dam, Options(), 0.1 * math.exp(-4))
    var, cvar = tail_spread(dam, Options(), point, 200, 0).at_risk["damage", "failure"]
    assert (var.p5, var.mean, cvar.p95) == pytest.approx((1.1 * 12, 24, 2.9 * 15), rel=0.01)


def test_a_trials_value_at_risk_far_from_the_point_estimates():
    """The SRP is 10^-u, so the value at risk is ln(SRP / A)."""
    dam = exponential("10^-u", "x", top=30, more="parameters: {u: 'uniform(0, 4)'}")
    point = tail(dam, Options(), 1e-6)
    var, _ = tail_spread(dam, Options(), point, 400, 0).at_risk["damage", "failure"]
    expected = [(6 - u) * math.log(10) for u in (3.8, 2, 0.2)]
    assert [var.p5, var.p50, var.p95] == pytest.approx(expected, rel=0.015)
