"""Risk that has only moved past the end of a hazard curve is not saved.

The curve of `hazard-ends-at-crest.yaml` ends at a stage of 414, which is exceeded with chance TAIL.
The dam breaches surely 2 above its crest, with a chance of 0.3 at 1 above, and 150 people die.
"""

import math

import pytest

from engine.decisions.appraisal import rank_alternatives
from engine.decisions.appraising import Aim, Subject, appraise
from engine.decisions.investigations import value_investigations
from engine.decisions.plan import Request, best_plan
from engine.decisions.sequence import sequence
from engine.decisions.trials import chances_below
from engine.evaluation import evaluate
from engine.guidelines import GUIDELINES, Guidelines
from engine.model.checks import build
from engine.options import Options
from engine.settings import Settings
from tests.engine.decisions.dams import case, fix, subject, surveyed

TAIL = 5e-5
MOVED = "moved past the end"


def model(*, crest=410, step=None, name="hazard-ends-at-crest", **more):
    """Each section of `more` is added to the case's."""
    document = case(f"doubt/{name}").to_document()
    document["parameters"]["crest"] = crest
    document["trees"]["flood"]["steps"][0] |= step or {}
    for section, entries in more.items():
        document[section] = document.get(section, {}) | entries
    return document


def outcomes(document, **settings):
    (appraisal,) = surveyed(build(document), settings=Settings(**settings))
    return {" ".join(each.alternatives): each for each in appraisal.outcomes}


def by_aep():
    document = model()
    table = document["tables"]["stage_frequency"]
    table |= {"scale": ["z", "linear"], "rows": [row[::-1] for row in table["rows"]]}
    document["trees"]["flood"]["steps"][0] = {
        "continuous": "stage",
        "value": "stage_frequency(aep)",
    }
    return document


@pytest.mark.parametrize(
    "document",
    [model(), model(step={"bounds": [395, 404, 409, 410, 411, 412, 413, 414]}), by_aep()],
    ids=["automatic", "bounds", "by aep"],
)
@pytest.mark.parametrize("built", ["parapet", "raise"])
def test_the_floods_past_the_end_still_count(document, built):
    after = outcomes(document)[built]
    assert after.risk.afp == pytest.approx(TAIL)
    assert after.risk.annual_life_loss == pytest.approx(150 * TAIL)
    assert after.risk.annual_damage == pytest.approx(300e6 * TAIL)
    assert (after.risk.life_loss_coverage, after.risk.damage_coverage) == (1, 1)
    assert after.above == ("annual_life_loss",)
    assert after.doubts
    assert MOVED in after.not_saved[0]


def test_so_do_those_in_a_top_range_that_a_raised_crest_stands_above():
    branches = {"usual": {"p": 1 - TAIL, "value": 400}, "extreme": {"p": TAIL, "value": 414}}
    document = model()
    document["trees"]["flood"]["steps"][0] = {"discrete": "stage", "branches": branches}
    del document["tables"]["stage_frequency"]
    after = outcomes(document)["raise"]
    assert after.risk.afp == pytest.approx(TAIL)
    assert MOVED in after.not_saved[0]


def test_a_curve_that_goes_on_gives_the_whole_gain():
    after = outcomes(model(name="hazard-extended"))["raise"]
    assert after.risk.afp == pytest.approx(2.5418e-7, rel=2e-3)
    assert (after.above, after.doubts, after.not_saved) == ((), (), ())


def test_a_factor_acts_past_the_end_too():
    armor = fix(1, 0.1, "overtopping", life_loss_factor=0.5)
    found = outcomes(model(alternatives={"armor": armor}))
    assert found["armor"].not_saved == ()
    assert found["parapet armor"].risk.afp == pytest.approx(0.1 * TAIL)
    assert found["parapet armor"].risk.annual_life_loss == pytest.approx(0.1 * TAIL * 75)


def test_only_what_the_dam_had_past_the_end_is_kept():
    # With the crest at 413 the response ends at 0.3.
    assert outcomes(model(crest=413))["raise"].risk.afp == pytest.approx(0.3 * TAIL)


def piping(p, **losses):
    return {
        "pfms": {"piping": {"p": "seep", "consequences": {"Town": losses}}},
        "parameters": {"seep": p},
        "trees": {"static": {"steps": [{"failure": ["piping"]}]}},
    }


def test_a_repair_elsewhere_moves_nothing_however_small_the_end_is_beside_it():
    wall = {"changes": {"parameters": {"seep": 1e-6}}}
    after = outcomes(model(crest=415, alternatives={"wall": wall}, **piping(0.1, life_loss=150)))
    assert after["wall"].risk.afp == pytest.approx(1e-6)
    assert after["wall"].not_saved == ()


def test_what_is_slight_beside_the_dam_is_not_slight_beside_the_gain():
    after = outcomes(model(**piping(0.1, life_loss=150)))["parapet"]
    assert after.risk.afp - 0.1 == pytest.approx(TAIL)
    assert after.risk.afp_with_damage == pytest.approx(TAIL)
    assert after.not_saved


def test_a_gain_past_the_end_of_one_curve_hides_nothing_at_another():
    document = model(parameters={"weak": 1})
    document["trees"]["waves"] = {
        "steps": [document["trees"]["flood"]["steps"][0], {"failure": ["wash"]}]
    }
    losses = document["pfms"]["overtopping"]["consequences"]
    document["pfms"]["wash"] = {"p": "weak * breach_by_depth(stage - 416)", "consequences": losses}
    document["alternatives"]["raise"]["changes"]["parameters"]["weak"] = 0
    assert outcomes(document)["raise"].risk.afp == pytest.approx(TAIL)


def test_the_f_n_curve_gains_the_pair_on_top_of_the_others():
    # Each alone is under the line of 1e-2 / N. Together F is 9e-5 at 150 deaths.
    line = Guidelines(name="F-N", societal=1e-2)
    after = outcomes(model(**piping(4e-5, life_loss=150)), guidelines=line)["parapet"]
    assert after.worst_ratio == pytest.approx((4e-5 + TAIL) * 150 / 1e-2)
    assert after.above == ("societal",)


@pytest.mark.parametrize("guidelines_first", [False, True])
def test_a_plan_buys_only_what_is_surely_saved(guidelines_first):
    portfolio = surveyed(build(model()))
    plan = best_plan(portfolio, Request(1e7, guidelines_first=guidelines_first), Settings())
    assert [each.alternative for each in plan.selected] == ["parapet"]
    assert plan.after.annual_life_loss == pytest.approx(150 * TAIL)
    assert (plan.dams_above_after, plan.least_budget) == (1, 0)
    assert plan.out_of_reach == plan.uncertain == plan.least_budget_uncertain == ("H1",)
    assert plan.unsure_choices == ("H1",)
    assert MOVED in plan.dams[0].warnings[0]


def test_a_dam_counted_as_below_is_in_doubt_where_the_end_could_undo_that():
    # The 0.3 * TAIL that is kept is under the limit, but the whole TAIL is not.
    settings = Settings(guidelines=Guidelines(name="AFP", afp=2e-5))
    plan = best_plan(surveyed(build(model(crest=413)), settings=settings), Request(1e7), settings)
    assert (plan.dams_above_before, plan.dams_above_after, plan.least_budget) == (1, 0, 3e6)
    assert plan.uncertain == plan.least_budget_uncertain == ("H1",)


def test_a_plan_on_a_curve_that_goes_on_is_in_no_doubt():
    plan = best_plan(surveyed(build(model(name="hazard-extended"))), Request(1e7), Settings())
    assert (plan.cost, plan.least_budget, plan.dams_above_after) == (9e6, 9e6, 0)
    assert plan.uncertain == plan.least_budget_uncertain == ()


def test_the_sequence_and_the_ranking_count_the_same():
    portfolio = surveyed(build(model()))
    (step,) = sequence(portfolio, "csls", Settings()).steps
    best, _ = rank_alternatives(portfolio, "csls", Settings())
    saved = evaluate(build(model())).risk.annual_life_loss - 150 * TAIL
    assert step.measures.csls == best.measures.csls
    assert best.measures.csls == pytest.approx(best.measures.annualized_cost / saved)
    assert (step.dams_above, step.dams_uncertain) == (1, 1)
    assert MOVED in step.warnings[0]


def uncertain_lives(**more):
    document = model(**more)
    document["parameters"]["lives"] = "uniform(0, 300)"
    document["pfms"]["overtopping"]["consequences"] = {"Town": {"life_loss": "lives", "damage": 0}}
    return document


def test_the_mean_keeps_it_too():
    mean = Subject(build(uncertain_lives()), "H1", "cca", "mean")
    after = appraise(mean, Settings(), Aim()).evaluated[frozenset({"raise"})]
    assert after.risk.annual_life_loss == pytest.approx(150 * TAIL, rel=1e-3)


@pytest.mark.parametrize("guidelines", ["reclamation", "ancold-existing"])
def test_trials_keep_it_too(guidelines):
    # Both lines are passed at TAIL * lives = 1e-3.
    chances = chances_below(subject(build(uncertain_lives())), GUIDELINES[guidelines], 1000, 0)
    assert chances.after["raise"] == pytest.approx(1e-3 / TAIL / 300, abs=0.003)


def test_a_study_is_worth_only_what_the_decision_surely_saves():
    document = uncertain_lives(investigations={"census": {"cost": 1, "informs": ["lives"]}})
    fall = evaluate(build(document)).risk.afp - TAIL
    assert evaluate(build(document), Options(alternatives=("parapet",))).risk.afp == 0
    # The parapet pays from 200 lives on: in a third of the trials, by 50 lives on average.
    parapet = document["alternatives"]["parapet"] | {"cost": 0, "annual_cost": 200 * 1e7 * fall}
    document["alternatives"] = {"parapet": parapet}
    found = value_investigations(subject(build(document)), Settings(vsl=1e7), 4000, 0)
    (row,) = found.rows
    assert math.isclose(row.value_per_year, 1e7 * fall * 50 / 3, rel_tol=0.01)
    assert any(MOVED in warning for warning in found.warnings)
