import pytest

from engine.errors import InputError
from engine.model.alternatives import changed
from engine.model.changes import exclusions
from tests.models import model

DAM = """
    parameters:
      crest: {value: 700, source: Survey}
      open: 0.5
    pfms:
      a:
        p: 0.1
        consequences: {Town: {life_loss: 10, damage: 5}, Farm: {damage: 1}}
    trees:
      t:
        steps: [{discrete: g, branches: {x: open, y: rest}}, failure: [a]]
    alternatives:
      raise: {changes: {parameters: {crest: 703}}}
      lower: {changes: {parameters: {crest: {value: 690}}}}
      sirens: {changes: {pfms: {a: {consequences: {Town: {life_loss: 2}}}}}}
      filter: {factors: {a: 0.1}, excludes: [sirens]}
      no_gate: {changes: {trees: {t: {steps: [failure: [a]]}}}}
      by_gate: {changes: {pfms: {a: {p: 'IF(g = "x", 0, 0.1)'}}}}
"""


def test_maps_merge_and_anything_else_replaces():
    dam = changed(model(DAM), ["sirens", "raise", "no_gate"])
    assert dam.to_document()["parameters"]["crest"] == {"source": "Survey", "value": 703}
    assert dam.to_document()["pfms"]["a"]["consequences"] == {
        "Town": {"life_loss": 2, "damage": 5},
        "Farm": {"damage": 1},
    }
    assert len(dam.trees["t"].steps) == 1


def test_a_pfms_p_and_its_events_replace_each_other():
    dam = model("""
        pfms: {a: {p: 0.1}, b: {events: [p: 0.2]}}
        trees: {t: {steps: [failure: [a, b]]}}
        alternatives:
          swap: {changes: {pfms: {a: {events: [p: 0.3]}, b: {p: 0}}}}
          other: {changes: {pfms: {a: {p: 0.4}}}}
    """)
    pfms = changed(dam, ["swap"]).to_document()["pfms"]
    assert pfms == {"a": {"events": [{"p": 0.3}]}, "b": {"p": 0}}
    assert exclusions(dam) == {frozenset({"swap", "other"})}


def test_factors_leave_the_model_as_it_is():
    dam = model(DAM)
    assert changed(dam, ["filter"]) is dam


def test_exclusions_are_declared_or_follow_from_setting_one_key():
    assert exclusions(model(DAM)) == {
        frozenset({"raise", "lower"}),
        frozenset({"filter", "sirens"}),
    }


@pytest.mark.parametrize(
    ("chosen", "expected"),
    [
        (["rais"], 'no alternative "rais". Did you mean "raise"'),
        (["lower", "raise"], "both change parameters.crest.value"),
        (
            ["no_gate", "by_gate"],
            'with "no_gate" and "by_gate", PFM "a": it reads "g", which is not set',
        ),
    ],
)
def test_alternatives_that_do_not_go_together(chosen, expected):
    with pytest.raises(InputError, match=expected):
        changed(model(DAM), chosen)
