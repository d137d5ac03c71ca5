"""Each warning appears when it is due, with the right share, and not otherwise."""

import pytest

from engine.evaluation import evaluate
from engine.model.checks import build
from engine.options import Options
from tests.engine.evaluation.cautions.verdicts import possible, verdict
from tests.engine.evaluation.small import competing, dam, refusal

UNIFORM = {"continuous": "x", "exceedance": "1 - x", "range": [0, 1], "intervals": 10}
SHORT = "t: {rows: [[0, 0], [0.5, 0.5]]}"


def warnings(model, combine=None):
    return evaluate(model, Options(combine)).warnings


@pytest.mark.parametrize("ends", [[0, 0.5], [0.5, 1]])
def test_an_open_ended_interval_with_nothing_changing_in_it(ends):
    assert warnings(dam(0.1, [UNIFORM | {"range": ends}], loss=1)) == ()


@pytest.mark.parametrize(
    "model",
    [
        {"p": "t(x)", "loss": 1},
        {"p": 1, "loss": "t(x)"},
        {"p": "y", "loss": 1, "steps": [UNIFORM, {"state": "y", "value": "t(x)"}]},
        {"p": "y", "loss": 1, "parameters": {"y": "t(x)"}},
    ],
)
def test_a_table_held_flat(model):
    (warning,) = warnings(dam(**{"steps": [UNIFORM], **model}, tables=SHORT))
    assert warning.startswith('Loads fall outside the rows of table "t"')
    assert "ALL could rise from 0.37 to 0.5." in warning


def test_a_table_on_the_side_of_an_if_that_is_not_chosen_is_not_held():
    assert warnings(dam("IF(x < 0.5, t(x), 0.5)", [UNIFORM], tables=SHORT)) == ()


def test_a_table_that_is_level_or_certain_at_its_end_needs_no_more_rows():
    for rows in ([[0, 0], [0.2, 0.5], [0.4, 0.5]], [[0, 0], [0.4, 1]]):
        assert warnings(dam("t(x)", [UNIFORM], tables={"t": {"rows": rows}})) == ()


def test_the_largest_warning_comes_first_and_each_has_a_size_and_a_remedy():
    pfms = competing(["t(x)", "IF(x < 0.5, 0.6, 0)"], [1, 1])
    result = evaluate(dam(steps=[UNIFORM], pfms=pfms, tables=SHORT, parameters={"idle": 1}))
    assert [warning[:12] for warning in result.warnings] == [
        "The SRP of P",
        "Loads fall o",
        "Nothing uses",
    ]
    assert all(caution.size and caution.remedy for caution in result.cautions)


@pytest.mark.parametrize(("load", "warned"), [(2.5e-5, True), (2.5e-6, False), (2.5e-4, False)])
def test_the_adjustment_gets_a_warning_only_where_it_takes_a_dam_below_a_line(load, warned):
    """For each unit of load, ALL is 35.8 when adjusted and 51.35 when enumerated."""
    step = {"discrete": "e", "branches": {"big": load, "none": {"p": "rest", "end": True}}}
    model = dam(steps=[step], pfms=competing([0.5, 0.9], [100, 3]))
    assert ["`enumeration`" in each for each in verdict(model).warnings] == [True] * warned
    assert possible(model, "common-cause", "annual_life_loss") == pytest.approx([51.35 * load])
    assert verdict(model, combine="enumeration").warnings == ()


def test_a_falling_response():
    (warning,) = warnings(dam("IF(x < 0.5, 0.2, 0.1)", [UNIFORM]))
    assert 'The SRP of PFM "m" falls' in warning


def gates(chance_of_one):
    branches = {"one": {"p": chance_of_one, "value": 1}, "two": {"p": "rest", "value": 2}}
    return {"discrete": "g", "branches": branches}


@pytest.mark.parametrize(
    ("p", "steps", "falls"),
    [
        ("IF(x < 0.5, 0.2, 0.1)", [gates(0.1), UNIFORM], True),
        ("x / g", [gates(0.1), UNIFORM], False),
        ("x / g", [gates(0.9), UNIFORM], True),
        ("1 / g", [gates(0.1)], True),
        ("1 - x", [{"discrete": "k", "branches": {"a": {"p": 1, "then": [UNIFORM]}}}], True),
        ("dip(x)", [UNIFORM], True),
        ("by_freeboard(1 - x)", [UNIFORM], False),
    ],
)
def test_a_fall_is_looked_for_wherever_the_load_is_set(p, steps, falls):
    tables = """
    dip: {rows: [[0, 0], [0.5, 0.5], [0.51, 0.2], [0.52, 0.6], [1, 1]]}
    by_freeboard: {rows: [[0, 1], [1, 0]]}
    """
    assert sum("falls as" in w for w in warnings(dam(p, steps, tables=tables))) == falls


def test_the_floor_under_incremental_loss():
    result = evaluate(dam(0.1, loss=2, no_failure={"Town": {"life_loss": 5}}))
    assert result.risk.annual_life_loss == 0
    assert 'without failure for PFM "m" at center "Town"' in result.warnings[0]


def test_a_sum_that_overstates_the_union():
    assert "by 33.3%" in warnings(dam(pfms=competing([0.5, 0.5])), "sum")[0]
    assert warnings(dam(pfms=competing([0.01, 0.01])), "sum") == ()


def test_union_says_that_its_pfms_do_not_add_up():
    assert "do not add up" in warnings(dam(pfms=competing([0.5, 0.5])), "union")[0]


def test_trees_whose_sum_overstates_their_union():
    trees = {key: {"steps": [{"failure": [key]}]} for key in ("m0", "m1")}
    model = build({"format": 1, "id": "d", "pfms": competing([0.5, 0.5]), "trees": trees})
    assert "overstates their union by 33.3%" in warnings(model)[0]


def test_a_loss_may_be_negative_where_its_pfm_cannot_fail():
    srp = "IF(x > 0.5, 0.1, 0)"
    assert evaluate(dam(srp, [UNIFORM], "8 * (x - 0.5)")).risk.annual_life_loss == pytest.approx(
        0.1, rel=0.01
    )
    assert "gives no number" in refusal(dam(srp, [UNIFORM], "SQRT(x - 0.5)"))
    assert "gives -0.052" in refusal(dam(srp, [UNIFORM], "x - 0.6"))


def test_a_model_in_which_nothing_can_fail():
    assert "only because nothing can fail" in warnings(build({"format": 1, "id": "d"}))[0]
