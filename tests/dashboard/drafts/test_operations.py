import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from dashboard.drafts import alternative_changes, operations
from dashboard.drafts.document import BLANK, SECTIONS, Node, anchor, at, opened, parts, plain, walk
from dashboard.drafts.draft import Draft
from dashboard.drafts.values import enter
from engine.model.dam import STEP_KINDS
from tests.dashboard.drafts.models import (
    DAM,
    EVENTS,
    GATES,
    POOL,
    as_model,
    complaints,
    everything,
    risks,
    with_every_change,
)
from tests.engine.model.any_dam import dams

ARRANGED = ("step", "branch", "event", "center", *SECTIONS.values())


@settings(derandomize=True, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck))
@given(dams)
def test_opening_any_model_changes_nothing(dam):
    assert as_model(opened(dam)).fingerprint() == dam.fingerprint()


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.data())
def test_any_edits_keep_identities_apart_and_can_be_undone(data):
    draft = Draft(everything(), DAM, 1)
    for _ in range(6):
        found = parts(draft.document, *ARRANGED)
        path, node = data.draw(st.sampled_from([p for p in found if _arranged(p[0])]))
        action = data.draw(
            st.sampled_from(
                [(operations.copy,), (operations.delete,), *[(operations.move, n) for n in (1, -1)]]
            )
        )
        draft.apply(anchor(draft.document, path), *action)
        identities = [item.identity for _, item in walk(draft.document) if isinstance(item, Node)]
        assert len(set(identities)) == len(identities)
        assert (node.identity in identities) == (action[0] is not operations.delete)
        complaints(draft.document)
    while draft.can_undo:
        draft.undo()
    assert plain(draft.document) == DAM.to_document()


def _arranged(path):
    return path[0] != "alternatives" and (len(path) == 2 or path[-1] != "consequences")


def test_an_edit_leaves_all_else_as_it_was():
    expected = DAM.to_document()
    expected["parameters"]["crest"]["value"] = 701.0
    edited = enter(everything(), ("parameters", "crest", "value"), "701")
    assert as_model(edited).to_document() == expected


@pytest.mark.parametrize("kind", STEP_KINDS)
def test_a_new_step_of_any_kind_cannot_be_saved_with_a_number_that_nobody_chose(kind):
    then = (*POOL, "branches", "high", "then")
    document = operations.insert(everything(), (*then, 1), kind)
    assert [next(iter(step)) for step in at(document, then)] == ["state", kind, "failure"]
    assert not any(isinstance(item, float) for _, item in walk(at(document, (*then, 1))))
    assert kind == "failure" or any(path[: len(then)] == then for path in complaints(document))


def test_branches_are_inserted_copied_and_moved_in_order():
    branches = (*GATES, "branches")
    document = operations.insert(everything(), (*branches, "jammed"))
    document = operations.copy(document, (*branches, "open"))
    document = operations.move(document, (*branches, "jammed"), -1)
    assert list(at(document, branches)) == ["open", "open_2", "jammed", "branch"]
    assert at(document, (*branches, "jammed", "p")) == 0.05
    assert at(document, (*branches, "branch", "p")) == BLANK


def test_a_copied_load_reads_its_own_name():
    document = operations.copy(everything(), ("trees", "flood", "steps", 0))
    first, second = at(document, ("trees", "flood", "steps"))[:2]
    assert first == {"continuous": "stage", "exceedance": "frequency(stage)"}
    assert second == {"continuous": "stage_2", "exceedance": "frequency(stage_2)"}


def test_a_deleted_pfm_leaves_its_steps_and_what_else_named_it_is_a_problem():
    document = operations.delete(everything(), ("pfms", "piping"))
    assert at(document, ("trees", "flood", "steps", 2, "failure")) == ["overtopping", "toe"]
    assert {path[:3] for path in complaints(document)} >= {
        ("alternatives", "filter", "factors"),
        ("investigations", "drilling", "informs"),
    }


def test_other_ways_of_writing_the_same_thing_keep_the_risk():
    document = operations.give_response(everything(), ("pfms", "overtopping"), "events")
    document = operations.write_in_place(document, ("pfms", "cracks", "consequences"))
    assert "p" not in document["pfms"]["overtopping"]
    assert list(document["pfms"]["cracks"]["consequences"]) == ["Town"]
    assert risks(document) == pytest.approx(risks(everything()))


def test_edges_that_were_aeps_are_not_read_as_loads():
    document = operations.give_load(everything(), (*POOL[:-1], 0), "exceedance")
    assert not {"range", "value"} & at(document, (*POOL[:-1], 0)).keys()


def test_a_route_takes_events():
    document = operations.add_route(everything(), (*EVENTS, 0))
    assert list(complaints(document)) == [(*EVENTS, 0, "otherwise", 0, "p")]


def test_every_possible_change_starts_with_no_effect_and_can_be_dropped():
    start, path = everything(), ("alternatives", "filter", "changes")
    document = with_every_change(start, path)
    assert len(alternative_changes.made(document, path)) > 15
    assert alternative_changes.possible(document, path) == []
    assert risks(document) == pytest.approx(risks(start))
    for place in alternative_changes.made(document, path):
        document = alternative_changes.drop(document, (*path, *place))
    assert document == start
