"""Ways of combining at their extremes, against closed forms."""

import math

import numpy as np
import pytest

from engine.combining import COMBINES
from engine.evaluation import evaluate, evaluate_all, explain
from engine.options import Options
from engine.results import Unavailable
from tests.engine.evaluation.small import competing, dam, refusal


@pytest.mark.parametrize("combine", COMBINES)
def test_tiny_probabilities_keep_their_digits(combine):
    result = evaluate(dam(pfms=competing([1e-18, 2e-18, 3e-18])), Options(combine))
    assert result.risk.afp == pytest.approx(6e-18, rel=1e-12, abs=0)
    assert result.pfms[1].risk.afp == pytest.approx(2e-18, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("dependence", "union"), [("independent", 0.88), ("positive", 0.7), ("negative", 1)]
)
@pytest.mark.parametrize("combine", ["cca", "union", "enumeration"])
def test_dependence(combine, dependence, union):
    result = evaluate(dam(pfms=competing([0.6, 0.7])), Options(combine, dependence=dependence))
    assert result.risk.afp == pytest.approx(union)


def test_two_pfms_in_negative_dependence_overlap_as_little_as_they_can():
    found = explain(dam(pfms=competing([0.6, 0.7])), Options("enumeration", dependence="negative"))
    chances = {c.pfms: c.risk.afp for c in found.combinations}
    assert chances == pytest.approx({("m0",): 0.3, ("m1",): 0.4, ("m0", "m1"): 0.3})


@pytest.mark.parametrize(
    ("count", "dependence", "limit"), [(3, "negative", "two PFMs"), (21, "independent", "20 PFMs")]
)
def test_enumeration_past_its_limits_is_refused_and_the_other_ways_are_not(
    count, dependence, limit
):
    model = dam(pfms=competing([0.01] * count)).model_copy(update={"dependence": dependence})
    assert f"{limit} at most" in refusal(model, Options("enumeration"))
    results = evaluate_all(model)
    assert isinstance(results["enumeration"], Unavailable)
    assert results["sum"].risk.afp == pytest.approx(0.01 * count)


@pytest.mark.parametrize("scale", [1e-5, 0.9])
def test_twenty_pfms_are_enumerated(scale):
    srps, losses = (scale * np.linspace(0.1, 1, 20)).tolist(), list(range(20, 0, -1))
    result = evaluate(dam(pfms=competing(srps, losses)), Options("enumeration"))
    # Under `max`, the loss is that of the first in this order to fail.
    first = [p * math.prod(1 - q for q in srps[:i]) for i, p in enumerate(srps)]
    assert result.risk.annual_life_loss == pytest.approx(np.dot(first, losses), rel=1e-6)
    assert sum(pfm.risk.afp for pfm in result.pfms) == pytest.approx(sum(first), rel=1e-6)
