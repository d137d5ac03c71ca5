import pytest

import damrisk
from dashboard.drafts import operations
from dashboard.drafts.document import SECTIONS, at, opened, parts, variable
from dashboard.drafts.renaming import rename, rename_step
from dashboard.drafts.values import enter
from tests.dashboard.drafts.models import (
    EVENTS,
    GATES,
    complaints,
    everything,
    risks,
    with_every_change,
)
from tests.engine.evaluation.random_trees import random_model


def all_renamed(document):
    for section in SECTIONS:
        for key in list(document.get(section, ())):
            document = rename(document, (section, key), f"new_{key}")
    for kind in ("branch", "center"):
        while old := [path for path, _ in parts(document, kind) if "new " not in path[-1]]:
            document = rename(document, old[0], f"new {old[0][-1]}")
    for path, step in parts(document, "step"):
        if variable(step):
            document = rename_step(document, path, f"new_{variable(step)}")
    return document


def test_renaming_everything_keeps_the_risk_also_of_alternatives():
    renamed = all_renamed(with_every_change(everything(), ("alternatives", "filter", "changes")))
    assert risks(renamed) == pytest.approx(risks(everything()))
    assert renamed["correlations"][0]["inputs"] == ["new_flaw", "new_erosion"]
    assert renamed["alternatives"]["new_sirens"]["requires"] == ["new_filter"]


@pytest.mark.parametrize("seed", range(12))
def test_renaming_everything_in_a_random_tree_keeps_its_risk(seed):
    document = opened(damrisk.read_model(random_model(seed)))
    assert risks(all_renamed(document)) == pytest.approx(risks(document))


def test_labels_notes_numbers_and_longer_names_are_left_alone():
    document = operations.add(everything(), ("parameters",), "e5")
    document = enter(document, (*EVENTS, 0, "p"), 'IF(gates = "e5", 1e5, e5 + e55)')
    document = enter(document, (*EVENTS, 0, "name"), "e5")
    document = rename(document, ("parameters", "e5"), "k")
    assert at(document, (*EVENTS, 0)) == {"name": "e5", "p": 'IF(gates = "e5", 1e5, k + e55)'}


def test_a_label_is_renamed_in_every_tree_that_a_shared_formula_reads_it_from():
    document = operations.copy(everything(), ("trees", "flood"))
    renamed = rename(document, (*GATES, "branches", "jammed"), "stuck")
    assert risks(renamed) == pytest.approx(risks(document))


def test_renaming_one_of_two_steps_of_a_name_says_what_breaks():
    document = rename_step(operations.copy(everything(), ("trees", "flood")), GATES, "outlet")
    assert '"gates"' in " ".join(complaints(document).values()).replace("`", '"')


def test_a_name_that_stands_for_a_pfm_and_a_parameter_goes_on_standing_for_both():
    document = rename(everything(), ("pfms", "toe"), "flaw")
    document = rename(document, ("parameters", "flaw"), "gap")
    assert document["investigations"]["drilling"]["informs"] == ["flaw", "gap", "piping"]


@pytest.mark.parametrize("name", ["", "flaw", "stage", "erosion", "two words", "rest", "min"])
def test_a_name_that_would_mean_something_else_is_refused(name):
    with pytest.raises(damrisk.DamriskError):
        rename(everything(), ("parameters", "crest"), name)
