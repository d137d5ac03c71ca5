"""Both stores, changed behind damrisk's back: what `verify` finds, and what can be salvaged."""

import sqlite3
from contextlib import closing, suppress
from dataclasses import replace
from random import Random

import pytest

from engine.model.dam import Loss
from engine.settings import Settings
from graphstore import (
    Analysis,
    DamagedError,
    InventoryRow,
    Mean,
    NotFoundError,
    StoreError,
    copy_store,
    loading,
    open_store,
)
from graphstore.record import Record
from graphstore.records.kinds import KINDS
from tests.graphstore.sample import DAMS, evaluate, save, simple
from tests.graphstore.test_records import LINK, SEEN, SPILL, VISIT, Link
from tests.graphstore.test_renaming import rename


@pytest.fixture(autouse=True)
def declared(monkeypatch):
    for kind in (VISIT, LINK):
        monkeypatch.setitem(KINDS, kind.name, kind)


@pytest.fixture
def tamper(request, store_address):
    def run(sql, cypher):
        if "://" in store_address:
            request.getfixturevalue("neo4j_server").run(cypher)
            return
        with closing(sqlite3.connect(store_address, isolation_level=None)) as db:
            assert db.execute(sql).rowcount

    return run


@pytest.fixture
def rich(filled):
    save(filled, simple("fir", p=0.5), simple("gone"))
    save(filled, simple("fir"))
    filled.remove(["gone"], author="ann")
    filled.save_records([SEEN, SPILL], author="ann")
    filled.save_settings(Settings(vsl=5e6))
    return filled


CASES = {
    "graph": (
        "UPDATE nodes SET properties = replace(properties, '0.0005', '0.5') WHERE dam = 'cedar'",
        "MATCH (p:DamriskPfm {dam: 'cedar'}) SET p.p = 0.5",
        ("model", "cedar"),
    ),
    "dam": (
        "DELETE FROM dams WHERE id = 'cedar'",
        "MATCH (d:DamriskDam {id: 'cedar'}) DETACH DELETE d",
        ("model", "cedar"),
    ),
    "figure": (
        "UPDATE pfm_results SET afp = afp * 1.001 WHERE dam = 'alder'",
        "MATCH (:DamriskPfm {dam: 'alder'})-->(r:Result) SET r.afp = r.afp * 1.001",
        ("results", "alder"),
    ),
    "center": (
        "DELETE FROM center_results WHERE dam = 'birch'",
        "MATCH (:DamriskDam {id: 'birch'})-->(:Result)-[e:AT_CENTER]->() DELETE e",
        ("results", "birch"),
    ),
    "revision": (
        "DELETE FROM revisions WHERE dam = 'fir' AND number = 1",
        "MATCH (v:DamriskRevision {dam: 'fir', number: 1}) DETACH DELETE v",
        ("history", "fir"),
    ),
    "last revision": (
        "DELETE FROM revisions WHERE dam = 'fir' AND number = 2",
        "MATCH (v:DamriskRevision {dam: 'fir', number: 2}) DETACH DELETE v",
        ("history", "fir"),
    ),
    "snapshot": (
        """UPDATE revisions SET snapshot = (SELECT snapshot FROM revisions WHERE dam = 'alder')
        WHERE dam = 'fir' AND number = 1""",
        """MATCH (v:DamriskRevision {dam: 'fir', number: 1}), (w:DamriskRevision {dam: 'alder'})
        SET v.snapshot = w.snapshot""",
        ("history", "fir"),
    ),
    "record": (
        "UPDATE record_revisions SET body = '{' WHERE kind = 'visit'",
        "MATCH (v:DamriskRecordRevision {kind: 'visit'}) SET v.body = '{'",
        ("records", "alder"),
    ),
    "inventory": (
        "UPDATE inventory SET all_attributes = '{}' WHERE id = 'elm'",
        "MATCH (i:DamriskInventory {id: 'elm'}) SET i.all_attributes = '{}'",
        ("inventory", None),
    ),
    "settings": (
        "UPDATE portfolio SET settings = '['",
        "MATCH (p:DamriskPortfolio) SET p.settings = '['",
        ("settings", None),
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_damage_is_named_and_the_rest_is_salvaged(rich, tamper, tmp_path, case):
    sql, cypher, (part, dam) = CASES[case]
    assert rich.verify() == []
    tamper(sql, cypher)
    assert [(found.part, found.dam) for found in rich.verify()] == [(part, dam)]

    sound, [damage] = rich.sound_part("bo")
    assert damage.loss or part in ("model", "results")
    copy_store(lambda: sound, tmp_path / "rescued.db")
    with open_store(tmp_path / "rescued.db") as rescued:
        assert rescued.verify() == []
        assert [saved.dam for saved in rescued.load_many()] == [*DAMS, simple("fir")]
        assert rescued.load("birch").attributes["hazard"] == "High"
        authors = [revision.author for revision in rescued.history("fir")]
        assert authors == (["bo"] if part == "history" else ["ann", "ann"])
        assert rescued.load_revision("gone") == simple("gone")
        assert rescued.records(VISIT) == ([] if part == "records" else [SEEN])
        assert rescued.settings() == (Settings() if part == "settings" else Settings(vsl=5e6))
    assert ("elm" in [row.id for row in sound.inventory]) == (part != "inventory")


def test_a_dam_with_neither_model_nor_history_is_left_behind_by_name(rich, tamper):
    tamper(*CASES["graph"][:2])
    tamper(
        "DELETE FROM revisions WHERE dam = 'cedar'",
        "MATCH (v:DamriskRevision {dam: 'cedar'}) DETACH DELETE v",
    )
    sound, [damage] = rich.sound_part("bo")
    assert (damage.dam, "left behind" in damage.loss) == ("cedar", True)
    assert [dam.head.id for dam in sound.dams] == ["alder", "birch", "fir"]


def test_a_dam_that_vanished_is_not_said_to_be_removed(rich, tamper):
    tamper(*CASES["dam"][:2])
    for ask in (lambda: rich.load("cedar"), rich.removed):
        with pytest.raises(DamagedError, match="is damaged"):
            ask()


def test_settings_that_cannot_be_read_are_called_damaged(rich, tamper):
    tamper(*CASES["settings"][:2])
    with pytest.raises(DamagedError, match="is damaged"):
        rich.rank_dams()


def test_a_fault_of_ours_is_not_blamed_on_the_store(rich, monkeypatch):
    monkeypatch.setattr(loading, "summaries", lambda _: {}["ours"])
    with pytest.raises(KeyError, match="ours"):
        rich.dams()


@pytest.mark.filterwarnings("ignore:Pydantic serializer")
@pytest.mark.parametrize("cause", [KeyboardInterrupt, MemoryError])
def test_being_cut_short_inside_pydantic_is_no_damage(sqlite_address, monkeypatch, cause):
    def cut_short(*_):
        raise cause

    store = open_store(sqlite_address, create=True)
    save(store, simple())
    monkeypatch.setattr(Loss, "gives", cut_short)  # which a model's serializer calls
    for ask in (lambda: store.load("A"), store.verify):
        with pytest.raises(cause):
            ask()


def test_a_damaged_analysis_is_passed_over(filled, tamper):
    kept = [Analysis("alder", DAMS[0].fingerprint(), "trials", key, f"{key} 0.25") for key in "ab"]
    filled.keep_analyses(kept)
    tamper(
        "UPDATE analyses SET payload = replace(payload, 'a 0.25', 'a 0.75')",
        "MATCH (a:DamriskAnalysis) SET a.payload = replace(a.payload, 'a 0.25', 'a 0.75')",
    )
    assert filled.analyses("trials", [("alder", "a"), ("alder", "b")]) == kept[1:]


def test_a_released_portfolio_is_sound_before_and_after_its_upgrade(format_1):
    with open_store(format_1, read_only=True) as store:
        assert store.verify() == []
        assert not store.is_upgraded()
    with open_store(format_1) as store:
        store.upgrade()
        assert store.verify() == []


def test_no_sequence_of_changes_looks_like_damage(store):
    random = Random(0)

    def with_a_mean(dam):
        model = store.load(dam).dam
        store.keep_means([Mean.of(model, "cca", evaluate(model)["cca"])])

    link = Record(LINK, "", "below", Link(chance=0.5))
    changes = (
        lambda a, b: save(store, simple(a.upper(), p=random.random())),
        lambda a, b: save(store, simple(a.upper()), simple(b.upper())),
        lambda a, b: store.save(inventory=[InventoryRow(a, "", {b: 1})], author="ann"),
        lambda a, b: store.save_records([replace(link, dam=a, other_dam=b)], author="ann"),
        lambda a, b: store.remove([a], author="ann"),
        lambda a, b: rename(store, a, b.upper() + random.choice(["", "2"])),
        lambda a, b: with_a_mean(a),
    )
    done = set()
    for _ in range(60):
        change = random.choice(changes)
        with suppress(NotFoundError, StoreError):
            change(*random.sample("ABCDa", 2))
            done.add(change)
        assert store.language == "Cypher" or store.verify() == []
    assert done == set(changes)
    assert store.verify() == []
