"""Feasible combinations, the ranking of alternatives, and the sequence."""

from dataclasses import replace

import pytest

from engine.decisions.appraisal import rank_alternatives
from engine.decisions.appraising import Aim, Subject, appraise
from engine.decisions.combinations import Forced, menu_of
from engine.decisions.plan import Request, best_plan
from engine.decisions.sequence import sequence
from engine.decisions.trials import chances_below
from engine.figures import Risk
from engine.guidelines import GUIDELINES
from engine.model.checks import build
from engine.settings import Settings
from tests.engine.decisions.dams import CRF, dam, fix, subject, surveyed, three_dams


def ranking(*portfolio, by="csls"):
    return {row.alternative: row for row in rank_alternatives(portfolio, by, Settings())}


def test_the_case_of_three_dams_is_ranked():
    rows = ranking(*three_dams())
    assert list(rows) == ["sirens", "filter", "toe_drain", "cutoff_wall"]
    assert rows["sirens"].measures.csls == pytest.approx(777_310, abs=1)
    assert rows["filter"].measures.csls == pytest.approx(2_591_033, abs=1)
    assert rows["filter"].measures.acsls == pytest.approx(2_091_033, abs=1)
    assert rows["filter"].above_after == ("annual_life_loss",)
    assert rows["cutoff_wall"].above_after == ()
    assert not any(row.raises for row in rows.values())


def test_the_sequence_measures_the_filter_again_after_the_sirens():
    found = sequence(three_dams(), "csls", Settings())
    steps = found.steps
    assert [step.alternative for step in steps] == ["sirens", "toe_drain", "cutoff_wall", "filter"]
    assert steps[-1].measures.csls == pytest.approx(2 * 2_591_033, abs=2)
    assert [step.cumulative_cost for step in steps] == [1e6, 3e6, 8e6, 14e6]
    left = [found.before.annual_life_loss, *(step.remaining.annual_life_loss for step in steps)]
    assert left == pytest.approx([0.2, 0.15, 0.125, 0.075, 0.03])
    assert [step.dams_above for step in steps] == [3, 3, 2, 2]


def test_the_curve_keeps_a_tiny_risk_that_remains():
    portfolio = surveyed(dam("a", alternatives={"wall": fix(1, 0)}), dam("b", p=1e-22))
    (step,) = sequence(portfolio, "csls", Settings()).steps
    assert step.remaining.afp == pytest.approx(1e-22, abs=0)


def test_combinations_honour_excludes_requires_and_changes_to_one_key():
    alternatives = {
        "low": {"cost": 1, "changes": {"parameters": {"x": 1e-4}}},
        "high": {"cost": 2, "changes": {"parameters": {"x": 1e-5}}},
        "berm": fix(4, 0.5, requires=["high"]),
        "drain": fix(8, 0.5, excludes=["berm"]),
    }
    menu = menu_of(dam(p="x", parameters={"x": 1e-3}, alternatives=alternatives))
    assert [" ".join(menu.ordered(each)) for each in menu.cheapest_first(Forced())] == [
        *("", "low", "high", "high berm", "drain", "low drain", "high drain")
    ]


def test_an_alternative_is_priced_and_built_with_what_it_requires():
    alternatives = {"road": {"cost": 1e6}, "berm": fix(2e6, 0, requires=["road"])}
    portfolio = surveyed(dam(alternatives=alternatives))
    berm, road = ranking(*portfolio).values()
    assert (berm.includes, berm.measures.cost) == (("road",), 3e6)
    assert berm.measures.csls == pytest.approx(3e6 * CRF / 0.1)
    assert road.measures.csls is None
    (step,) = sequence(portfolio, "csls", Settings()).steps
    assert (step.alternative, step.includes, step.cumulative_cost) == ("berm", ("road",), 3e6)


def test_what_saves_no_life_is_sequenced_only_by_benefit_and_cost():
    portfolio = surveyed(dam(lives=0, damage=1e9, alternatives={"wall": fix(1e6, 0)}))
    assert sequence(portfolio, "acsls", Settings()).steps == ()
    (step,) = sequence(portfolio, "benefit_cost", Settings()).steps
    assert step.measures.benefit_cost == pytest.approx(1 / CRF)


def test_each_sort_of_raised_risk_is_flagged():
    moved = {"pfms": {"big": {"consequences": {"Farm": {"life_loss": 1}}}}}
    alternatives = {
        "worse": fix(1, 2, "big"),
        "shifted": {"factors": {"big": 0.1, "small": 2}},
        "diverted": {"life_loss_factor": 0.5, "changes": moved},
        "spilled": {"changes": {"trees": {"big": {"no_failure": {"Town": {"damage": 5}}}}}},
        "plain": fix(1, 0.1, "big"),
    }
    rows = ranking(*surveyed(dam(pfms={"big": 1e-3, "small": 1e-5}, alternatives=alternatives)))
    assert {key: row.raises for key, row in rows.items()} == {
        "worse": ("ALL", "AFP"),
        "shifted": ("AFP of small",),
        "diverted": ("ALL at Farm",),
        "spilled": ("annual damage without failure",),
        "plain": (),
    }


def test_another_partition_of_the_load_is_no_gain_and_no_rise():
    lives = {"Town": {"life_loss": "IF(pool > warned, 1000, 1)"}}
    model = {
        "format": 1,
        "id": "d",
        "parameters": {"warned": 17.3},
        "tables": {"hazard": {"scale": ["linear", "log"], "rows": [[10, 0.1], [20, 1e-5]]}},
        "pfms": {"piping": {"p": "NORMCDF(pool, 16, 2)", "consequences": lives}},
        "trees": {
            "flood": {
                "steps": [
                    {"continuous": "pool", "exceedance": "hazard(pool)"},
                    {"failure": ["piping"]},
                ]
            }
        },
        "alternatives": {"drills": {"cost": 1, "changes": {"parameters": {"warned": 30}}}},
    }
    row = ranking(*surveyed(build(model)))["drills"]
    assert row.after.afp == row.before.afp
    # The 999 more deaths past the curve's end, where the SRP is NORMCDF(2), are not saved.
    assert row.after.annual_life_loss == pytest.approx(row.before.afp + 999 * 0.97725e-5, rel=2e-3)


def test_an_alternative_may_change_the_fatality_rate():
    moved = {"cost": 1, "changes": {"attributes": {"fatality_rate": 0.01}}}
    model = dam(lives=0.5, attributes={"fatality_rate": 1}, alternatives={"move": moved})
    settings = Settings(guidelines=GUIDELINES["ancold-existing"])
    row = ranking(*surveyed(model, settings=settings))["move"]
    assert (row.above_before, row.above_after) == (("individual_risk",), ())


@pytest.mark.parametrize(
    ("guidelines", "lives", "limit"), [("reclamation", 1, 1e-4), ("ancold-existing", 50, 2e-5)]
)
def test_the_chance_of_ending_below_the_guidelines(guidelines, lives, limit):
    alternatives = {"berm": fix(1, 0.25), "nothing": fix(1, 1)}
    model = dam(p="uniform(0, 1e-3)", lives=lives, alternatives=alternatives)
    chances = chances_below(subject(model), GUIDELINES[guidelines], 1000, 0)
    assert chances.today == pytest.approx(limit / 1e-3, abs=0.002)
    assert chances.after["berm"] == pytest.approx(4 * limit / 1e-3, abs=0.002)
    assert chances.after["nothing"] == chances.today


def test_a_rise_of_individual_risk_is_flagged():
    closer = {"changes": {"attributes": {"fatality_rate": 0.5}}}
    model = dam(attributes={"fatality_rate": 0.1}, alternatives={"closer": closer})
    choices = appraise(Subject(model, "d", "cca"), Settings(), Aim())
    assert choices.raises == {"closer": ("individual risk",)}


def test_crossing_the_f_n_line_is_flagged_though_all_falls():
    # The line allows F x N = 1e-3. Corners of 8.8e-4 and 8e-4 become one of 1.5e-3.
    shifted = {"factors": {"piping": 0, "slide": 1.875}}
    model = dam(pfms={"piping": 8e-5, "slide": 8e-6}, lives=10, alternatives={"shifted": shifted})
    document = model.to_document()
    document["pfms"]["slide"]["consequences"]["Town"]["life_loss"] = 100
    (choices,) = surveyed(build(document), settings=Settings(guidelines=GUIDELINES["usace"]))
    assert choices.raises["shifted"] == ("AFP of slide", "the F-N curve, past its line")


@pytest.mark.parametrize(
    ("size", "partition", "warned"), [(1e-6, {}, 1), (1e-2, {}, 0), (1e-6, {"intervals": 50}, 0)]
)
def test_a_gain_within_the_error_of_the_partition_is_called_rough(size, partition, warned):
    load = {"continuous": "pool", "exceedance": "hazard(pool)", **partition}
    model = dam(
        pfms={"piping": "0.01 * NORMCDF(pool, 16, 2)", "over": f"{size} * NORMCDF(pool, top, 0.1)"},
        parameters={"top": 18.2},
        tables={"hazard": {"scale": ["linear", "log"], "rows": [[10, 0.1], [20, 1e-5]]}},
        trees={"flood": {"steps": [load, {"failure": ["piping", "over"]}]}},
        alternatives={"raise": {"cost": 1, "changes": {"parameters": {"top": 19.4}}}},
    )
    (choices,) = surveyed(model)
    assert ["are rough" in warning for warning in choices.warnings] == [True] * warned


def test_rounding_is_no_gain_over_the_sequence():
    (choices,) = surveyed(dam())
    plan = best_plan([choices], Request(0), Settings())
    same = replace(plan, after=Risk(0, 0.1 + 0.2, 0), sequence_after=Risk(0, 0.3, 0))
    assert same.gain_over_sequence == 0


@pytest.mark.parametrize("tops", [(18.2, 19.4), (19.4, 18.2)])
def test_another_partition_does_not_raise_the_losses_without_failure(tops):
    load = {"continuous": "pool", "exceedance": "hazard(pool)"}
    flood = {"steps": [load, {"failure": ["piping"]}], "no_failure": {"Town": {"damage": 1e-3}}}
    document = dam(
        p="0.01 * NORMCDF(pool, 16, 2)",
        damage=1e9,
        parameters={"top": tops[0]},
        tables={"hazard": {"scale": ["linear", "log"], "rows": [[10, 0.1], [20, 1e-5]]}},
        trees={"flood": flood},
        alternatives={"move": {"changes": {"parameters": {"top": tops[1]}}}},
    ).to_document()
    document["pfms"]["piping"]["consequences"]["Town"]["life_loss"] = "IF(pool > top, 100, 1)"
    (choices,) = surveyed(build(document))
    assert "annual damage without failure" not in choices.raises["move"]


def test_a_change_of_the_way_of_combining_is_said_not_to_be_followed():
    (choices,) = surveyed(dam(alternatives={"recount": {"changes": {"combine": "sum"}}}))
    assert choices.warnings == (
        'with "recount": its change of `combine` is not followed: both runs use cca.',
    )
