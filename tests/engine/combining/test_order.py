"""What a result says of the order in which competing PFMs fail, and when it warns of it."""

import pytest

import damrisk
from engine.evaluation import evaluate
from engine.options import Options
from tests.engine.evaluation.small import EXPONENTIAL, competing, dam

COMPETING = Options("competing")
NOT_FOLLOWED = "the order of failure is not followed"
REGISTER = """Dam ID,PFM,Loading,Return period,SRP,Life loss
R1,Overtopping,flood,10000,1,100
R1,Piping,flood,1000,0.5,10
"""
POOLS = {
    "discrete": "x",
    "branches": {
        "low": {"p": "rest", "value": 100},
        "mid": {"p": 1e-3, "value": 104},
        "high": {"p": 1e-4, "value": 107.9},
        "pmf": {"p": 1e-5, "value": 109},
    },
}


def on_order(result):
    return [warning for warning in result.warnings if "In another order" in warning]


def test_a_register_says_that_it_follows_no_order_and_what_that_could_change(tmp_path):
    """Piping first: 9e-4 x 0.5 x 10 + 1e-4 x (0.5 x 10 + 0.5 x 100) = 0.01."""
    (register := tmp_path / "register.csv").write_text(REGISTER)
    with damrisk.Portfolio(tmp_path / "s.db", create=True) as portfolio:
        portfolio.import_files(register)
        found = portfolio.explain("R1", combine="competing")
        assert found.annual_life_loss == pytest.approx(0.0145)
        assert NOT_FOLLOWED in " ".join(found.notes)
        assert "ALL could lie from 0.01 to 0.0145" in on_order(found)[0]
        ranking = portfolio.rank_dams(combine="competing")
        assert "as in a register, it is not followed" in " ".join(ranking.attrs["notes"])
        assert not on_order(portfolio.explain("R1", combine="cca"))


def test_discrete_loads_keep_their_shares_and_get_a_warning():
    """At the greatest load, piping first would leave overtopping 0.3 of its 1e-5."""
    pfms = competing(["IF(x > 108, 1, 0)", "MAX(0, MIN(1, (x - 102) / 10))"], [100, 10])
    result = evaluate(dam(pfms=pfms, steps=[POOLS]), COMPETING)
    assert [pfm.risk.afp for pfm in result.pfms] == pytest.approx([1e-5, 2.59e-4])
    assert NOT_FOLLOWED in result.order_notes[0]
    assert "ALL could lie from 2.96e-3 to 3.59e-3" in on_order(result)[0]


@pytest.mark.parametrize(
    "srps", [[0.01, 0.02], ["IF(x > 108, 1, 0)", "IF(x < 108, 0.5, 0)"], [0.5, 1e-9]]
)
def test_pfms_that_seldom_fail_together_get_the_note_but_no_warning(srps):
    result = evaluate(dam(pfms=competing(srps, [100, 10]), steps=[POOLS]), COMPETING)
    assert NOT_FOLLOWED in result.order_notes[0]
    assert not on_order(result)


def test_a_pfm_whose_own_figures_rest_on_the_order_gets_a_warning():
    result = evaluate(dam(pfms=competing([0.5, 0.5], [10, 10])), COMPETING)
    assert 'AFP of PFM "m0" could lie from 0.25 to 0.5; it is 0.375' in on_order(result)[0]


@pytest.mark.parametrize("names", [("wave", "x"), ("x", "wave")])
def test_of_two_loads_the_one_that_rises_is_named(names):
    pfms = competing(["IF(x + wave > 3, 1, 0)", "MIN(1, x / 4)"], [100, 10])
    steps = [
        {"continuous": name, "exceedance": f"EXP(-{name})", "range": [0, 8], "intervals": 8}
        for name in names
    ]
    result = evaluate(dam(pfms=pfms, steps=steps), COMPETING)
    held, rising = names
    assert f'as load "{rising}" rises, with load "{held}" held' in result.order_notes[0]
    assert f'follows load "{rising}", but the SRPs also read load "{held}"' in on_order(result)[0]


def test_one_load_is_named_in_trials_and_pathways_too_and_needs_no_warning():
    pfms = competing(["MIN(1, x / top)", "MIN(1, x / 4)"], [100, 10])
    steps = [EXPONENTIAL | {"intervals": 4}]
    model = dam(pfms=pfms, steps=steps, parameters={"top": "uniform(2, 3)"}, combine="competing")
    point = damrisk.run(model)
    trials = damrisk.monte_carlo(model, trials=20)
    for notes in (point.notes, trials.notes, damrisk.pathways(model).attrs["notes"]):
        assert 'as load "x" rises.' in " ".join(notes)
    assert not on_order(point)
    assert not evaluate(model, Options("cca")).order_notes


def test_steps_of_one_tree_that_differ_are_told_apart():
    pfms = competing(["x / 200", "x / 300", 0.01, 0.02])
    steps = [EXPONENTIAL, {"failure": ["m0", "m1"]}, {"failure": ["m2", "m3"]}]
    model = dam(pfms=pfms, trees={"t": {"steps": steps}})
    rises, none = evaluate(model, COMPETING).order_notes
    assert rises.startswith('At tree "t", step 2, PFMs compete to fail first as load "x" rises')
    assert none.startswith('At tree "t", step 3,')
    assert NOT_FOLLOWED in none


@pytest.mark.parametrize("dependence", ["independent", "positive", 0.5])
@pytest.mark.parametrize("steps", [[], [EXPONENTIAL]])
def test_nothing_is_left_beside_a_pfm_that_is_certain(steps, dependence):
    srps = ["IF(x > 1, 1, 0)", "IF(x > 1, 0.5, 0)"] if steps else [1, 0.5]
    model = dam(pfms=competing(srps), steps=steps, dependence=dependence)
    assert evaluate(model, COMPETING).pfms[1].risk.afp == 0
