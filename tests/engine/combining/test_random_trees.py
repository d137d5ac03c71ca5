"""Competing PFMs, and steps with their own ways, on trees with every kind of step."""

import random
import re

import numpy as np
import pytest
from hypothesis import assume, given, settings

from engine.combining import COMBINES
from engine.evaluation import Simulation, evaluate, explain
from engine.evaluation.study import Studies
from engine.model.checks import build
from engine.model.ways import way_of
from engine.options import Options
from engine.pathways import list_pathways
from tests.engine.evaluation.brute_force import BruteForce
from tests.engine.evaluation.random_trees import random_model, seeds

SLICES = 60


def built(document):
    """An `otherwise` route may make an SRP fall, and such a model is passed over."""
    model = build(document)
    assume(not Studies(model, Options("cca")).of(()).objections(way_of(model, "competing")))
    return model


class Rising(BruteForce):
    """At each failure step, it sets the last load that the SRPs read to ever greater values."""

    def __init__(self, model):
        self.set_by = {}
        super().__init__(model, "competing")

    def branches(self, step, names):
        """Notes how each name was set. The walk takes each branch before it asks for the next."""
        formulas = [each.get("value") for each in step.get("branches", {}).values()]
        for place, found in enumerate(super().branches(step, names)):
            formula = formulas[place] if formulas else step.get("value")
            self.set_by[found[0]] = "load" if "continuous" in step else formula
            yield found

    def outcomes(self, step, names):
        pfms = {k: p for k in step["failure"] if "status" not in (p := self.model["pfms"][k])}
        set_by = {name: self.set_by[name] for name in names if name in self.set_by}
        read = set(re.findall(r"s\d+", str([p.get("p", p.get("events")) for p in pfms.values()])))
        for name in reversed(set_by):
            read |= set(re.findall(r"s\d+", str(set_by[name]))) if name in read else set()
        load = next((n for n in reversed(set_by) if n in read and set_by[n] == "load"), None)

        def srps(share):
            now = names | {load: share * names[load]} if load else names
            for name, formula in set_by.items():
                now = (
                    now | {name: self.value(formula, now)} if formula not in (None, "load") else now
                )
            each = (p.get("events") or [{"p": p["p"], "intervention": 0}] for p in pfms.values())
            return [self.chain(events, now) for events in each]

        curve = np.array([srps(share) for share in np.linspace(0, 1, SLICES if load else 1)])
        held = np.vstack([np.ones(len(pfms)), 1 - curve])
        hazard = -np.diff(np.log(held.clip(1e-300)), axis=0)
        hazard = np.where(hazard.max(axis=1, keepdims=True, initial=0) > 600, hazard > 600, hazard)
        shares = hazard / hazard.sum(axis=1, keepdims=True).clip(1e-300)
        first = -np.diff(held.prod(axis=1)) @ shares
        return [(None, held[-1].prod()), *zip(((key,) for key in pfms), first, strict=True)]


@settings(max_examples=20, deadline=None)
@given(seeds)
def test_competing_pfms_equal_a_walk_that_raises_the_load(seed):
    model = random_model(seed) | {"dependence": "independent"}
    result, expected = evaluate(built(model), Options("competing")), Rising(model)
    for pfm in result.pfms:
        found = pfm.risk.afp, pfm.risk.annual_life_loss
        assert found == pytest.approx(expected.pfms[pfm.id][:2], rel=0.01, abs=1e-3)


def with_own_ways(node, chance):
    if isinstance(node, list):
        return [with_own_ways(item, chance) for item in node]
    if not isinstance(node, dict):
        return node
    if "failure" not in node:
        return {key: with_own_ways(value, chance) for key, value in node.items()}
    own = {"combine": chance.choice(COMBINES), "dependence": chance.choice([0, 0.4, "positive"])}
    return node | {key: value for key, value in own.items() if chance.random() < 0.7}


@settings(max_examples=12, deadline=None)
@given(seeds)
def test_steps_with_their_own_ways_give_one_answer_everywhere(seed):
    model = built(with_own_ways(random_model(seed), random.Random(seed)))
    found = explain(model)
    risk = found.result.risk
    assert sum(each.risk.afp for each in found.load_ranges) == pytest.approx(risk.afp, rel=1e-5)
    trial = Simulation(model).run({}, 1).dam[:2, 0]
    assert trial == pytest.approx([risk.afp, risk.annual_life_loss])
    listed = list_pathways(model, top=2000)
    assume(listed.count <= 2000)
    lives = sum(each.probability * each.ending.life_loss for each in listed.pathways)
    assert lives == pytest.approx(risk.annual_life_loss)
