"""Losses that are not given, and individual risk. Expected values are worked by hand."""

import pytest

from engine.combining import COMBINES
from engine.evaluation import evaluate
from engine.model.checks import build
from engine.model.graph import to_dam, to_graph
from engine.options import Options
from tests.engine.evaluation.cautions.verdicts import verdict
from tests.engine.evaluation.small import competing, dam

PARTLY_GIVEN = {
    "both": {"p": 0.5, "consequences": {"Town": {"life_loss": 4}, "Farm": {"damage": 1e6}}},
    "zero": {"p": 0.3, "consequences": {"Town": {"life_loss": 0}}},
    "none": {"p": 0.2},
}


@pytest.mark.parametrize("combine", COMBINES)
def test_coverage_is_of_the_unadjusted_afp_and_a_typed_zero_counts(combine):
    result = evaluate(dam(pfms=PARTLY_GIVEN), Options(combine))
    for risk in (result.risk, result.unadjusted, result.trees[0].risk):
        assert (risk.life_loss_coverage, risk.damage_coverage) == pytest.approx((0.8, 0.5))
    assert [pfm.risk.life_loss_coverage for pfm in result.pfms] == [1, 1, 0]
    assert [center.damage_coverage for center in result.centers.values()] == [0, 1]


def test_a_typed_zero_outlasts_documents_graphs_and_alternatives():
    costly = {"a": {"changes": {"pfms": {"zero": {"consequences": {"Town": {"life_loss": 1}}}}}}}
    model = dam(pfms=PARTLY_GIVEN, alternatives=costly)
    for each in (build(model.to_document()), to_dam(to_graph(model))):
        assert each.to_document()["pfms"]["zero"]["consequences"] == {"Town": {"life_loss": 0}}
    assert evaluate(model, Options(alternatives=("a",))).risk.damage_coverage == pytest.approx(0.5)


@pytest.mark.parametrize(("p", "doubted"), [(5e-5, True), (1e-9, False)])
def test_a_pfm_with_no_life_loss_is_a_doubt_if_it_could_cross_a_line(p, doubted):
    pfms = competing([1e-5], [20]) | {"blank": {"p": p}}
    found = verdict(dam(pfms=pfms))
    assert (bool(found.doubts), bool(found.warnings)) == (doubted, doubted)
    assert bool(verdict(dam(pfms=pfms), pfm="blank").doubts) == doubted


def test_a_dam_above_every_line_already_is_not_in_doubt():
    assert not verdict(dam(pfms=competing([1e-2], [20]) | {"blank": {"p": 1e-2}})).doubts


def test_damage_given_in_part_gets_a_warning_and_given_nowhere_gets_none():
    pfms = {key: PARTLY_GIVEN[key] for key in ("both", "zero")}
    (warning,) = verdict(dam(pfms=pfms)).warnings
    assert 'No damage is given for PFM "zero", with 38% of the AFP' in warning
    assert verdict(dam(0.1, loss=4)).warnings == ()


@pytest.mark.parametrize(
    ("loss", "rate", "right"), [(0, 1, 0), (0.2, 1, 2e-4), (0.2, 0.1, 1e-4), (30, 0.5, 5e-4)]
)
def test_individual_risk_is_at_most_the_expected_deaths(loss, rate, right):
    model = dam(1e-3, loss=loss, attributes={"fatality_rate": rate})
    assert evaluate(model).risk.individual_risk == pytest.approx(right)


def test_individual_risk_is_found_pathway_by_pathway():
    time = {"exposure": "time", "branches": {"day": 0.6, "night": 0.4}}
    model = dam(1e-3, loss='IF(time = "day", 0, 10)', after=[time])
    assert evaluate(model).risk.individual_risk == pytest.approx(0.4e-3)


def test_with_no_life_loss_given_the_rate_stands_alone():
    model = dam(pfms={"m": {"p": 1e-3}}, attributes={"fatality_rate": 0.3})
    assert evaluate(model).risk.individual_risk == pytest.approx(3e-4)


@pytest.mark.parametrize("combine", ["cca", "union", "enumeration"])
def test_nobody_dies_twice(combine):
    result = evaluate(dam(pfms=competing([0.5, 0.5], [10, 10])), Options(combine))
    assert result.risk.individual_risk == pytest.approx(0.75)


def test_what_nothing_uses_is_named_and_what_an_alternative_uses_is_not():
    model = dam(
        "a",
        parameters={"a": "b", "b": 0.1, "idle": "spare(1)", "later": 0.01},
        tables={"spare": {"rows": [[0, 0], [2, 1]]}},
        consequences={"forgotten": {"Town": {"life_loss": 1}}},
        alternatives={"fix": {"changes": {"parameters": {"b": "2 * later"}}}},
    )
    assert [warning.partition(". ")[0] for warning in verdict(model).warnings] == [
        'Nothing uses consequence set "forgotten"',
        'Nothing uses table "spare"',
        'Nothing uses parameter "idle"',
    ]
