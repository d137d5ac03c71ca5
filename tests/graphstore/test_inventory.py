"""What a later inventory changes, and which model a row belongs to."""

from dataclasses import replace
from itertools import permutations

import pytest

from graphstore import Changes, InventoryRow, inventory
from tests.graphstore.sample import entry, save, simple

ROW = InventoryRow("CA001", "Alder Dam", {"hazard": "High", "owner": "Us"})


def known(store):
    return [(row.id, row.name, row.attributes) for row in store.rank_dams()]


def test_a_thinner_inventory_erases_nothing_and_the_order_follows_all_that_is_known(store):
    full = [
        InventoryRow("A", "Alder", {"hazard": "Low", "condition": "Poor"}),
        InventoryRow("B", "Birch", {"hazard": "High", "condition": "Fair", "Owner": "Us"}),
        InventoryRow("C", "Cedar", {"hazard": "High", "condition": "Poor"}),
    ]
    store.save(inventory=full, author="ann")
    assert [row.id for row in store.rank_dams()] == ["C", "B", "A"]
    thin = [
        InventoryRow("A", "", {"condition": "Unsatisfactory"}),
        InventoryRow("B", "Birch Dam", {"condition": "Unsatisfactory", "owner": "Them"}),
        InventoryRow("C", "", {}),
    ]
    expected = Changes(changed=("A", "B"), unchanged=("C",))
    assert store.save(inventory=thin, author="ann", dry_run=True).inventory == expected
    assert store.save(inventory=thin, author="ann").inventory == expected
    assert known(store) == [
        ("B", "Birch Dam", {"hazard": "High", "condition": "Unsatisfactory", "owner": "Them"}),
        ("C", "Cedar", {"hazard": "High", "condition": "Poor"}),
        ("A", "Alder", {"hazard": "Low", "condition": "Unsatisfactory"}),
    ]
    token = store.token()
    assert store.save(inventory=thin, author="ann").inventory == Changes(unchanged=("A", "B", "C"))
    assert store.token() == token


def test_what_is_not_known_ranks_above_what_is_known_to_be_mild():
    hazards = ["High", "Significant", "Undetermined", "Low"]
    conditions = ["Unsatisfactory", "Poor", "Fair", "Not Rated", "Satisfactory"]
    found = [inventory.priority({"hazard": h, "condition": c}) for h in hazards for c in conditions]
    assert found == sorted(set(found))


def test_two_rows_of_one_save_are_laid_over_each_other(store):
    store.save(inventory=[ROW, InventoryRow("ca001", "", {"owner": "Them"})], author="ann")
    assert known(store) == [("ca001", "Alder Dam", {"hazard": "High", "owner": "Them"})]


@pytest.mark.parametrize("steps", [*permutations(["model", "row"]), ["model row"]], ids=" ".join)
def test_ids_match_in_any_letter_case(store, steps):
    for step in steps:
        models = [entry(simple("ca001"))] if "model" in step else []
        store.save(models, [ROW] if "row" in step else [], author="ann")
    assert known(store) == [("ca001", "Alder Dam", ROW.attributes)]
    assert store.save(inventory=[ROW], author="ann").inventory == Changes(unchanged=("ca001",))
    store.remove(["ca001"], author="ann")
    assert [(row.name, row.revision) for row in store.rank_dams()] == [("Alder Dam", None)]


def test_a_row_stays_with_the_model_that_has_its_very_id(store):
    save(store, simple("CA001"), inventory=[ROW])
    save(store, simple("ca001"), inventory=[ROW])
    assert [dam.name for dam in store.dams()] == ["Alder Dam", "ca001"]


def test_a_model_and_a_row_that_an_older_release_kept_apart_are_joined(store, monkeypatch):
    store.save(inventory=[ROW], author="ann")
    with monkeypatch.context() as older:
        older.setattr(inventory, "join", lambda *_: None)
        store.save([replace(entry(simple("ca001")), engine_version=1)], author="ann")
    store.replace_results([entry(simple("ca001"))])
    assert known(store) == [("ca001", "Alder Dam", ROW.attributes)]
