"""Properties that hold on any tree, and agreement with an independent walk of every pathway."""

import copy
from dataclasses import astuple
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.evaluation import Comparison, Simulation, evaluate, evaluate_all, explain
from engine.figures import Risk
from engine.model.checks import build
from engine.options import Options
from tests.engine.evaluation.brute_force import WALKED, BruteForce
from tests.engine.evaluation.random_trees import models, random_model, seeds

close = partial(pytest.approx, rel=1e-9, abs=1e-12)
combines = st.sampled_from(WALKED)
LEVELS = np.array([30.001, 0.501, 7.003, 99.99])


def gives_life_loss(model):
    return all(pfm["consequences"] for pfm in model["pfms"].values())


@settings(max_examples=100)
@given(models, combines, st.booleans())
def test_point_estimates_equal_a_walk_of_every_pathway(model, combine, intervention):
    expected = BruteForce(model, combine, intervention)
    found = explain(build(model), Options(combine, intervention=intervention))
    result = found.result
    assert result.risk.afp == close(expected.afp)
    dying = sum(chance * min(deaths, 1) for deaths, chance in expected.pairs)
    if combine != "union" and gives_life_loss(model):
        assert result.risk.individual_risk == close(dying)
    for each in (result, *result.pfms) if gives_life_loss(model) else ():
        assert each.risk.individual_risk <= min(each.risk.afp, each.risk.annual_life_loss) + 1e-9
    for pfm in result.pfms:
        assert astuple(pfm.risk)[:3] == close(tuple(expected.pfms[pfm.id]))
    for center, risk in result.centers.items():
        assert risk.annual_life_loss == close(expected.centers[center])
    branches = {(b.step, b.label): astuple(b.risk)[:2] for b in found.branches}
    for key in {*branches, *expected.branch_risks}:
        walked = pytest.approx(tuple(expected.branch_risks[key]), rel=1e-9, abs=1e-9)
        assert branches.get(key, (0, 0)) == walked
    assert result.no_failure.annual_life_loss == close(expected.no_failure_lives)
    assert result.total.annual_life_loss == close(expected.total_lives)
    for level in LEVELS:
        steps = zip(found.fn_curve.n, found.fn_curve.f, strict=True)
        assert next((f for n, f in steps if n >= level), 0) == close(expected.f(level))
    likely = [deaths for deaths, chance in expected.pairs if chance > 1e-12]
    if likely:
        assert result.loss_range.least_life_loss <= min(likely) + 1e-9
        assert result.loss_range.greatest_life_loss >= max(likely) - 1e-9


@given(seeds, combines)
def test_each_trial_equals_a_walk_with_its_sampled_values(seed, combine):
    model = random_model(seed, uncertain=True)
    draws = np.random.default_rng(seed).random((2, 4))
    percentiles = {"parameters.u": draws[0], "parameters.v": draws[1]}
    simulation = Simulation(build(model), Options(combine))
    trials = simulation.run(percentiles, 4, LEVELS, individual=True)
    curves = simulation.pfm_curves(percentiles, 4, LEVELS)
    for trial in (0, 3):
        values = {"u": 0.1 + 0.8 * draws[0, trial], "v": 0.3 + 0.6 * draws[1, trial]}
        expected = BruteForce(model | {"parameters": values}, combine)
        assert trials.dam[0, trial] == close(expected.afp)
        if combine != "union" and gives_life_loss(model):
            dying = sum(chance * min(deaths, 1) for deaths, chance in expected.pairs)
            assert trials.individual[-1, trial] == close(dying)
        for position, pfm in enumerate(simulation.pfms):
            assert list(trials.pfms[:, position, trial]) == close(expected.pfms[pfm])
            assert list(curves[position, :, trial]) == close([expected.f(n, pfm) for n in LEVELS])
        assert list(trials.fn[:, trial]) == close([expected.f(level) for level in LEVELS])


def without_ends(node):
    if isinstance(node, dict):
        return {key: without_ends(value) for key, value in node.items() if key != "end"}
    return [without_ends(item) for item in node] if isinstance(node, list) else node


@given(models)
def test_pathway_probabilities_sum_to_one(model):
    results = evaluate_all(build(without_ends(model)))
    for combine in ("cca", "union", "enumeration"):
        for tree in results[combine].trees:
            assert tree.risk.afp + tree.no_failure_probability == close(1)


@given(models)
def test_union_cca_and_enumeration_give_one_afp(model):
    results = evaluate_all(build(model))
    assert results["union"].risk.afp == close(results["cca"].risk.afp)
    assert results["enumeration"].risk.afp == close(results["cca"].risk.afp)


def with_pfms_reversed(node):
    if isinstance(node, list):
        return [with_pfms_reversed(item) for item in node]
    if not isinstance(node, dict):
        return node
    return {k: v[::-1] if k == "failure" else with_pfms_reversed(v) for k, v in node.items()}


@given(models, combines)
def test_the_order_of_pfms_is_irrelevant(model, combine):
    turned = with_pfms_reversed(model) | {"pfms": dict(reversed(model["pfms"].items()))}
    first, second = (evaluate(build(each), Options(combine)) for each in (model, turned))
    for one, other in zip(first.pfms, reversed(second.pfms), strict=True):
        assert astuple(one.risk) == close(astuple(other.risk))


@given(models, combines)
def test_the_parts_of_an_explanation_add_up(model, combine):
    found = explain(build(model), Options(combine))
    risk, curve = found.result.risk, found.fn_curve
    assert (np.diff(curve.f) <= 0).all()
    assert np.diff(curve.n, prepend=0) @ np.array(curve.f) == close(risk.annual_life_loss)
    assert astuple(sum((r.risk for r in found.load_ranges), Risk()))[:3] == close(astuple(risk)[:3])
    if combine == "enumeration":
        assert astuple(sum((c.risk for c in found.combinations), Risk()))[:3] == close(
            astuple(risk)[:3]
        )
    on_pathways = sum(pathway.risk.annual_life_loss for pathway in found.pathways)
    if len(found.pathways) < 100:
        assert on_pathways == close(risk.annual_life_loss)
    assert on_pathways <= risk.annual_life_loss * (1 + 1e-9)


@given(models, combines)
def test_factors_equal_the_same_change_written_into_the_model(model, combine):
    key = next(reversed(model["pfms"]))
    changed = copy.deepcopy(model)
    pfm = changed["pfms"][key]
    chain = pfm.pop("events", None) or [{"p": pfm.pop("p"), "intervention": False}]
    pfm["events"] = [{"p": 0.25 * 0.5, "intervention": False}, *chain]
    expected = BruteForce(changed, combine)
    alternatives = {
        "first": {"factors": {key: 0.25}},
        "second": {"factors": {key: 0.5}, "life_loss_factor": 0.6},
    }
    comparison = Comparison(build(model | {"alternatives": alternatives}), Options(combine))
    comparison.result(["first"])
    result = comparison.result(["second", "first"])
    assert result.risk.afp == close(expected.afp)
    assert result.risk.annual_life_loss == close(0.6 * sum(expected.centers.values()))
    assert result.total.annual_life_loss == close(0.6 * expected.total_lives)
