"""A dam under another id."""

import pytest

from graphstore import Changes, ConflictError, NotFoundError, StoreError, with_id
from graphstore.record import Record
from graphstore.records.kinds import KINDS
from tests.graphstore.sample import DAMS, dam, entry, pfm, save, simple
from tests.graphstore.test_records import LINK, MAY, SEEN, SPILL, VISIT, Link


@pytest.fixture(autouse=True)
def declared(monkeypatch):
    for kind in (VISIT, LINK):
        monkeypatch.setitem(KINDS, kind.name, kind)


def rename(store, old, new, **options):
    saved = store.load(old)
    renamed = entry(with_id(saved.dam, new), based_on=saved.revision)
    return store.save([renamed], renames={old: new}, author="bo", **options)


def registered(key, p):
    return dam(key, {"piping": pfm(p, **{f"Downstream of {key}": 10, "Town": 1})})


def test_the_history_goes_with_it_and_it_joins_the_inventory(filled):
    save(filled, registered("Oak", 1e-4))
    save(filled, registered("Oak", 2e-4))
    token, dry = filled.token(), rename(filled, "Oak", "ELM", dry_run=True)
    assert filled.token() == token
    assert rename(filled, "Oak", "ELM", note="Its NID id") == dry
    assert (dry.dams, dry.revisions) == (Changes(changed=("ELM",)), {"ELM": 3})
    histories = filled.histories(["ELM", "Oak", "alder"])
    assert histories == {"ELM": filled.history("ELM"), "alder": filled.history("alder")}
    assert [(r.author, r.note) for r in histories["ELM"]] == [
        *[("ann", "")] * 2,
        ("bo", 'Renamed from "Oak": Its NID id'),
    ]
    assert filled.removed() == []
    assert filled.load("ELM").dam == registered("ELM", 2e-4)
    assert filled.load_revision("ELM", 1) == registered("ELM", 1e-4)
    names = {row.id: row.name for row in filled.rank_dams()}
    assert (names.keys(), names["ELM"]) == (
        {"ELM", "alder", "birch", "cedar", "dogwood"},
        "Elm Dam",
    )
    assert [name for name in filled.centers() if "Downstream" in name] == ["Downstream of ELM"]
    with pytest.raises(NotFoundError, match="has no dam"):
        filled.history("Oak")
    assert save(filled, simple("Oak")).revisions == {"Oak": 1}


def test_records_and_links_go_with_it(filled):
    above = Record(LINK, "cedar", "below", Link(chance=0.1), other_dam="alder")
    filled.save_records([SEEN, SPILL, above, Record(VISIT, "elm", "own", MAY)], author="ann")
    rename(filled, "alder", "ELM")
    assert [(r.dam, r.id) for r in filled.records(VISIT)] == [("ELM", SEEN.id), ("ELM", "own")]
    links = [("ELM", "dogwood"), ("cedar", "ELM")]
    assert [(r.dam, r.other_dam) for r in filled.records(LINK)] == links
    if filled.language == "Cypher":
        edges = """MATCH (a)-[e:SPILLS_TO|HAS_VISIT|LOOKED_AT]->(b)
            RETURN coalesce(a.dam, a.id) + ' ' + type(e) + ' ' + b.id AS edge ORDER BY edge"""
        assert [row["edge"] for row in filled.query(edges).rows] == [
            f"ELM HAS_VISIT {SEEN.id}",
            "ELM HAS_VISIT own",
            "ELM LOOKED_AT overtopping",
            "ELM LOOKED_AT piping",
            "ELM SPILLS_TO dogwood",
            "cedar SPILLS_TO ELM",
        ]
        assert filled.query("MATCH (n {dam: 'alder'}) RETURN n").rows == []


def test_an_id_in_use_is_refused_and_nothing_changes(filled):
    filled.save_records([SPILL, Record(VISIT, "elm", SEEN.id, MAY), SEEN], author="ann")
    filled.remove(["cedar"], author="ann")
    token = filled.token()
    causes = {
        "BIRCH": 'dam "birch" has that id',
        "Cedar": "history of the removed dam",
        "dogwood": "links the two",
        "elm": "both have a visit",
    }
    for new, cause in causes.items():
        with pytest.raises(StoreError, match=cause):
            rename(filled, "alder", new)
    with pytest.raises(StoreError, match="given that id too"):
        save(filled, simple("X"), renames={"alder": "X", "birch": "X"})
    with pytest.raises(StoreError, match="no model with that id"):
        save(filled, renames={"alder": "X"})
    with pytest.raises(NotFoundError, match="was removed"):
        save(filled, simple("X"), renames={"cedar": "X"})
    with pytest.raises(ConflictError, match='Dam "alder" was saved'):
        filled.save([entry(simple("X"), based_on=7)], renames={"alder": "X"}, author="bo")
    assert filled.token() == token


def test_the_letter_case_alone_may_change(filled):
    rename(filled, "birch", "BIRCH")
    assert filled.load("BIRCH").attributes == DAMS[1].attributes | {"hazard": "High"}
    assert filled.count_unassessed() == 2


def test_one_save_can_change_the_renamed_dam_and_use_its_old_id(filled):
    report = save(filled, simple("X"), simple("alder"), renames={"alder": "X"})
    assert report.dams == Changes(added=("alder",), changed=("X",))
    assert report.revisions == {"X": 2, "alder": 1}
    assert filled.load_revision("X", 1).pfms == DAMS[0].pfms


def test_the_center_follows_wherever_the_model_names_it():
    def model(key, below):
        losses = {below: {"life_loss": 1}, "Town": {"damage": 2}}
        changes = {"pfms": {"a": {"consequences": {below: {"life_loss": 0}}}}}
        return dam(
            key,
            {"a": {"p": 0.1, "consequences": losses}},
            name="Downstream of A",
            consequences={"set": losses},
            alternatives={"warn": {"changes": changes}},
            correlations=[{"inputs": [f"consequences.set.{below}.life_loss", "a"]}],
        )

    renamed = with_id(model("A", "Downstream of A"), "B")
    assert renamed.fingerprint() == model("B", "Downstream of B").fingerprint()
    both = dam("A", {"a": pfm(0.1, **{"Downstream of A": 1, "Downstream of B": 2})})
    assert with_id(both, "B").pfms == both.pfms
