"""A scenario goes on meaning the same, whatever is renamed."""

import pytest

import damrisk
from dashboard.drafts import alternative_changes, operations
from dashboard.drafts.document import opened
from dashboard.drafts.renaming import rename_step
from dashboard.drafts.review import checked
from dashboard.drafts.values import enter
from tests.damrisk.test_scenarios import afp, gated
from tests.dashboard.drafts.test_renaming import all_renamed


def afps(document):
    return list(damrisk.scenarios(checked(document))["afp"])


def test_scenarios_follow_every_new_name():
    model = gated(safe={"changes": {"pfms": {"overtopping": {"p": "blockage"}}}})
    renamed = all_renamed(opened(damrisk.read_model(model)))
    assert afps(renamed) == pytest.approx([afp(), afp(jam=0), afp(blockage=0), afp(0.03), 0.002])


def test_a_scenario_still_sets_both_steps_when_one_of_two_is_renamed():
    model = gated()
    twin = [{"discrete": "gates", "branches": {"jammed": 0.01, "open": {"p": "rest", "end": True}}}]
    model["trees"]["twin"] = {"steps": [*twin, {"failure": ["flow"]}]}
    model["pfms"]["flow"] = {"p": 1}
    document = opened(damrisk.read_model(model))
    renamed = rename_step(document, ("trees", "twin", "steps", 0), "valves")
    assert afps(renamed)[:2] == pytest.approx([afp() + 0.01, afp(jam=0)])


def test_add_a_scenario_set_a_branch_and_drop_it():
    path = ("scenarios", "new", "branches")
    document = operations.add(opened(damrisk.read_model(gated())), ("scenarios",), "new")
    assert ("debris", "blocked") in alternative_changes.possible_branches(document, path)
    document = alternative_changes.add_blank(document, path, ("debris", "blocked"))
    with pytest.raises(damrisk.InputError, match="blank"):
        checked(document)
    document = enter(document, (*path, "debris", "blocked"), "50%")
    assert afps(document)[-1] == pytest.approx(afp(blockage=0.5))
    dropped = alternative_changes.drop(document, (*path, "debris", "blocked"))
    assert dropped["scenarios"]["new"] == {}
