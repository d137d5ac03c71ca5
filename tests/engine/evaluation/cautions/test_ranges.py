"""Discrete ranges of load. The top one has a chance of 1e-3, and holds every higher load too."""

import pytest

from engine.evaluation import evaluate
from engine.model.checks import build
from tests.engine.evaluation.cautions.verdicts import possible, verdict

CHANCES = {"low": 0.9, "high": 0.099, "top": 0.001}
TABLES = {
    "rating": {"rows": [[0, 100], [500, 105], [1000, 110]]},
    "overtopping": {"rows": [[0, 0], [2, 0.5], [3, 0.5]]},
}
OVER = "IF(pool > 112, 0.5, 0)"


def ranges(name, *values, chances=CHANCES):
    pairs = zip(chances.items(), values, strict=True)
    return {"discrete": name, "branches": {k: {"p": p, "value": v} for (k, p), v in pairs}}


def state(value):
    return {"state": "pool", "value": value}


def dam(p, *steps):
    pfms = {"a": {"p": p, "consequences": {"Town": {"life_loss": 50}}}}
    tables = {name: table for name, table in TABLES.items() if f"{name}(" in f"{p}{steps}"}
    trees = {"t": {"steps": [*steps, {"failure": ["a"]}]}}
    return build({"format": 1, "id": "d", "tables": tables, "pfms": pfms, "trees": trees})


POOL = ranges("pool", 100, 105, 110)
LABELS = {"discrete": "flood", "branches": CHANCES}
IN_BRANCHES = {
    label: {"p": p, "then": [state(pool)]}
    for (label, p), pool in zip(CHANCES.items(), (100, 105, 110), strict=True)
}
ONE_FLOOD = {"top": {"p": 0.001, "value": 110}, "other": {"p": "rest", "end": True}}
STOPPING_SHORT = {
    "numbers": dam(OVER, POOL),
    "far short": dam("IF(pool > 150, 0.5, 0)", POOL),
    "labels": dam(OVER, LABELS, state('IF(flood = "top", 110, IF(flood = "high", 105, 100))')),
    "a rating that ends with them": dam(OVER, ranges("q", 0, 500, 1000), state("rating(q)")),
    "an uncertain load": dam(OVER, ranges("pool", 100, 105, "uniform(109, 111)")),
    "freeboard": dam("IF(spare < 0, 0.5, 0)", ranges("spare", 12, 7, 2)),
    "a floor": dam("IF(pool > 112, 0.5, 1e-5)", POOL),
    "a fragility curve": dam("0.5 * NORMCDF(pool, 111.5, 0.5)", POOL),
    "a table": dam("overtopping(pool - 112)", POOL),
    "states in the branches": dam(OVER, {"discrete": "flood", "branches": IN_BRANCHES}),
    "a top range that is not the rarest": dam(
        OVER, ranges("pool", 100, 105, 110, chances={"low": "rest", "high": 5e-4, "top": 1e-3})
    ),
    "one design flood": dam(OVER, {"discrete": "pool", "branches": ONE_FLOOD}),
    "after another step": dam(OVER, {"discrete": "season", "branches": {"a": 0.5, "b": 0.5}}, POOL),
}


@pytest.mark.parametrize("model", STOPPING_SHORT.values(), ids=STOPPING_SHORT)
def test_a_response_that_sets_in_past_the_top_range_is_a_doubt(model):
    assert max(possible(model, "top range")) == pytest.approx(0.001 * 0.5, rel=0.03)
    (doubt,) = verdict(model).doubts
    assert 'PFM "a" sets in past the top range, "top"' in doubt


SOUND = {
    "it responds": dam("IF(pool > 112, 0.5, IF(pool > 108, 0.01, 0))", POOL),
    "it rises gently": dam("1e-6 * 10 ^ ((pool - 100) / 5)", POOL),
    "usual pools": dam(OVER, ranges("pool", 100, 110, chances={"winter": 0.7, "full": 0.3})),
    "gates": dam("IF(open < 0, 1, 1e-7)", ranges("open", 2, 1, 0)),
    "freeboard that responds": dam("IF(spare < 0, 0.5, 0)", ranges("spare", 8, 3, -2)),
    "jammed gates in a rarer flood": dam(
        'IF(pool > 104, 1, 1e-9) * IF(flood = "top", 0.5, 0) + IF(pool > 106, 0.5, 0)',
        LABELS,
        {"discrete": "gates", "branches": {"open": 0.995, "jammed": 0.005}},
        state('IF(flood = "top", 110, 90) + IF(gates = "jammed", 12, 0)'),
    ),
    "ample freeboard": dam("IF(pool > 200, 0.5, 0)", POOL),
    "typed by label": dam('IF(flood = "top", 1e-7, 0)', LABELS),
}


@pytest.mark.parametrize("model", SOUND.values(), ids=SOUND)
def test_otherwise_the_load_of_a_range_is_the_engineers_own(model):
    assert evaluate(model).cautions == ()


def test_a_top_range_too_rare_to_reach_a_line_is_no_doubt():
    chances = {"low": "rest", "high": 1e-3, "top": 1e-8}
    model = dam("overtopping(pool - 112)", ranges("pool", 100, 105, 110, chances=chances))
    assert max(possible(model, "top range")) == pytest.approx(0.5e-8)
    assert not verdict(model).doubts
