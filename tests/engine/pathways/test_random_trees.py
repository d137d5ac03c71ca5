"""The pathways of any tree, against an independent walk of it."""

from collections import defaultdict
from functools import partial
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from engine.model.checks import build
from engine.options import Options
from engine.pathways import list_pathways
from tests.engine.evaluation.brute_force import WALKED, BruteForce
from tests.engine.evaluation.random_trees import models

close = partial(pytest.approx, rel=1e-9, abs=1e-9)
MOST = 5000


def whole_list(model, options):
    found = list_pathways(build(model), options, MOST)
    assume(found.count < MOST)
    assert len(found.pathways) == found.count == len(set(found.pathways))
    return found


@pytest.mark.parametrize("combine", WALKED)
@settings(max_examples=25)
@given(models, st.booleans())
def test_pathways_add_up_to_a_walk_of_the_tree(combine, model, intervention):
    walked = BruteForce(model, combine, intervention)
    found = whole_list(model, Options(combine, intervention=intervention))
    trees, branches = defaultdict(float), defaultdict(float)
    pfms = defaultdict(lambda: np.zeros(3))
    failed = []
    for pathway in found.pathways:
        chance, ending = pathway.probability, pathway.ending
        assert chance > 0
        trees[ending.tree] += chance
        if ending.pfm:
            pfms[ending.pfm] += chance * np.array([1, *ending[-2:]])
            failed.append((chance, ending.life_loss, ending.damage))
            for state in pathway.states:
                branches[state] += chance * ending.life_loss
    for pfm in model["pfms"]:
        assert list(pfms[pfm]) == close(walked.pfms[pfm])
    for figure in (1, 2):
        expected = sum(figures[figure] for figures in walked.pfms.values())
        assert sum(each[0] * each[figure] for each in failed) == close(expected)
    for state, (_, lives) in walked.branch_risks.items():
        assert branches[state] == close(lives)
    for level in (0.501, 7.003, 30.001):
        assert sum(p for p, lives, _ in failed if lives >= level) == close(walked.f(level))
    if found.way.pfms_add_up:
        assert sum(each[0] for each in failed) == close(walked.afp)
        assert found.past_certain or trees == close(dict.fromkeys(model["trees"], 1))


@settings(max_examples=40)
@given(models, st.sampled_from(WALKED), st.integers(1, 12))
def test_the_list_is_worst_first_and_top_is_its_head(model, combine, top):
    whole = whole_list(model, Options(combine)).pathways
    assert list_pathways(build(model), Options(combine), top).pathways == whole[:top]

    def risk(pathway):
        lives = pathway.probability * pathway.ending.charged_life_loss
        return pathway.ending.pfm is not None, lives > 0, lives or pathway.probability

    for first, second in pairwise(map(risk, whole)):
        assert (*first[:2], first[2] * (1 + 1e-9)) >= second
