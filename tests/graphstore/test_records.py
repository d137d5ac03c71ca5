"""Records beside the models, tried with two toy kinds."""

from dataclasses import replace
from datetime import UTC, date, datetime

import pytest

from graphstore import InventoryRow, NotFoundError, ReadOnlyError, StoreError, open_store
from graphstore.record import Body, Kind, Labels, Record
from graphstore.records.kinds import KINDS
from tests.graphstore.sample import DAMS, dam, pfm, save, simple


class Visit(Body):
    day: date
    kind: str = "routine"
    readings: dict[str, float] | None = None


class Link(Body):
    chance: float


VISIT = Kind("visit", Visit, Labels(node="Visit", from_dam="HAS_VISIT", to_pfms="LOOKED_AT"))
LINK = Kind("link", Link, Labels(node="Link", from_dam="HAS_LINK", to_other_dam="SPILLS_TO"))

MAY = Visit(day=date(2020, 5, 1), readings={"weir": 0.1})
SEEN = Record(VISIT, "alder", "it's `1`", MAY, ("overtopping", "piping"))
SPILL = Record(LINK, "alder", "below", Link(chance=0.5), other_dam="dogwood")


@pytest.fixture
def declared(monkeypatch):
    for kind in (VISIT, LINK):
        monkeypatch.setitem(KINDS, kind.name, kind)


@pytest.fixture
def kept(filled, declared):
    filled.save_records([SEEN, SPILL], author="ann", note="First")
    return filled


def test_a_record_changes_the_token_and_nothing_of_its_dam(filled, declared):
    dams, token = (filled.dams(), filled.rank_pfms()), filled.token()
    listed = replace(SEEN, dam="elm", pfms=())
    added = {listed.key: "added", SEEN.key: "added"}
    assert filled.save_records([listed, SEEN], author="ann", dry_run=True) == added
    assert (filled.records(VISIT), filled.token()) == ([], token)
    assert filled.save_records([listed, SEEN], author="ann") == added
    assert filled.token() != token
    assert filled.records(VISIT) == [SEEN, listed]
    assert filled.records(VISIT, ["elm", "birch"]) == [listed]
    assert filled.records(VISIT, []) == filled.records(LINK) == []
    assert (filled.dams(), filled.rank_pfms()) == dams


def test_saving_the_same_again_changes_nothing(kept):
    token, same = kept.token(), replace(SEEN, pfms=("piping", "overtopping", "piping"))
    assert kept.save_records([same, SEEN], author="bob") == {SEEN.key: "unchanged"}
    assert kept.token() == token
    assert len(kept.record_history(VISIT, SEEN.dam, SEEN.id)) == 1


def test_history_says_who_and_when(kept):
    start, fewer = datetime.now(UTC), replace(SEEN, pfms=("piping",))
    assert kept.save_records([fewer], author="bob") == {SEEN.key: "changed"}
    assert kept.records(VISIT) == [fewer]
    token = kept.token()
    kept.delete_records([SEEN.key], author="cy", note="A mistake")
    assert (kept.records(VISIT), kept.token() != token) == ([], True)
    with pytest.raises(NotFoundError, match="has no visit"):
        kept.delete_records([SPILL.key, SEEN.key], author="cy")
    assert kept.records(LINK) == [SPILL]
    assert kept.save_records([SEEN], author="di") == {SEEN.key: "added"}
    history = kept.record_history(VISIT, SEEN.dam, SEEN.id)
    assert [(each.number, each.author, each.note, each.record) for each in history] == [
        (1, "ann", "First", SEEN),
        (2, "bob", "", fewer),
        (3, "cy", "A mistake", None),
        (4, "di", "", SEEN),
    ]
    assert history[0].time <= start <= history[1].time <= datetime.now(UTC)


def test_a_faulty_record_saves_none(filled, declared):
    for faulty, cause in (
        (replace(SEEN, dam="aldr"), 'no dam "aldr". Did you mean "alder"'),
        (replace(SEEN, pfms=("pipng",)), 'PFM "pipng", .* Did you mean "piping"'),
        (replace(SEEN, dam="elm"), "which that dam does not have"),
        (replace(SEEN, id=" "), "has no id"),
        (replace(SEEN, other_dam="birch"), "names another dam"),
        (replace(SEEN, body=MAY.model_copy(update={"day": "May"})), r"not valid \(day: "),
        (replace(SEEN, kind=replace(VISIT, body=Link)), "not a declared kind"),
        (replace(SPILL, id="2", pfms=("piping",)), "names PFMs"),
        (replace(SPILL, id="2", other_dam="alder"), "to itself"),
        (replace(SPILL, id="2", other_dam="oak"), 'no dam "oak"'),
        (replace(SPILL, other_dam="elm"), "given twice"),
    ):
        with pytest.raises((StoreError, NotFoundError), match=cause):
            filled.save_records([SPILL, faulty], author="ann")
    assert filled.records(LINK) == []


def test_records_outlast_their_dams_and_pfms(kept):
    save(kept, simple("alder"))
    kept.remove(["alder", "dogwood"], author="ann")
    assert (kept.records(VISIT), kept.records(LINK)) == ([SEEN], [SPILL])
    later = replace(SEEN, body=Visit(day=date(2021, 5, 1)))
    kept.save_records([later, replace(SPILL, body=Link(chance=1))], author="bob")
    save(kept, DAMS[0])
    assert kept.records(VISIT) == [later]


def test_a_store_with_only_records_is_not_empty(store, declared):
    store.save(inventory=[InventoryRow("elm", "Elm", {})], author="ann")
    store.save_records([replace(SEEN, dam="elm", pfms=())], author="ann")
    store.remove(["elm"], author="ann")
    assert not store.is_empty()


def test_an_older_store_has_none_until_one_is_saved(format_1, declared):
    record = Record(VISIT, "upper", "1", MAY)
    with open_store(format_1, read_only=True) as reader, open_store(format_1) as store:
        assert reader.records(VISIT) == reader.records(VISIT, ["upper"]) == []
        with pytest.raises(ReadOnlyError):
            reader.save_records([record], author="ann")
        store.save_records([record], author="ann")
        assert reader.records(VISIT) == [record]


def edges(store):
    rows = store.query(
        """MATCH (a)-[e:HAS_VISIT|LOOKED_AT|HAS_LINK|SPILLS_TO]->(b)
        RETURN [n IN [a, b] | [l IN labels(n) WHERE NOT l STARTS WITH 'Damrisk'][0] + ' ' + n.id]
            AS ends, type(e) AS type"""
    ).rows
    return sorted(f"{row['ends'][0]} {row['type']} {row['ends'][1]}" for row in rows)


def test_in_neo4j_the_edges_follow_the_dams_and_pfms(neo4j_address, declared):
    visit, link = "Dam A HAS_VISIT Visit 1", "Dam A HAS_LINK Link below"
    looked = "Visit 1 LOOKED_AT PFM piping"
    seen = Record(VISIT, "A", "1", MAY, ("piping",))
    spill = replace(SPILL, dam="A", other_dam="B")
    with open_store(neo4j_address, create=True) as store:
        save(store, simple("A"), inventory=[InventoryRow("B", "Below", {})])
        store.save_records([seen, spill], author="ann")
        assert edges(store) == [link, visit, "Dam A SPILLS_TO Inventory B", looked]
        facts = "MATCH (v:Visit)<--()-[e:SPILLS_TO]->() RETURN v.day, v.kind, e.chance"
        assert store.query(facts).rows == [
            {"v.day": "2020-05-01", "v.kind": "routine", "e.chance": 0.5}
        ]

        save(store, without_piping := dam("A", {"slide": pfm(0.1, Town=1)}), simple("B"))
        assert edges(store) == [link, visit, "Dam A SPILLS_TO Dam B"]
        assert store.load("A").dam == without_piping
        store.remove(["B"], author="ann")
        assert edges(store) == [link, visit, "Dam A SPILLS_TO Inventory B"]
        store.remove(["A"], author="ann")
        assert edges(store) == []
        save(store, simple("A"), simple("B"))
        assert edges(store) == [link, visit, "Dam A SPILLS_TO Dam B", looked]
        store.delete_records([seen.key, spill.key], author="ann")
        assert edges(store) == store.query("MATCH (r:Visit|Link) RETURN r.id").rows == []


TOY_KIND = """
from graphstore.record import Body, Kind, Labels

class Toy(Body):
    colour: str

KIND = Kind("toy", Toy, Labels(node="Toy", from_dam="HAS_TOY", to_pfms="FOR"))
"""


def toys():
    kind = KINDS["toy"]
    return kind, [Record(kind, "A", "1", kind.body(colour=c), ("piping",)) for c in ("red", "blue")]


def save_toys(address):
    with open_store(address, create=True) as store:
        save(store, simple())
        for toy in toys()[1]:
            store.save_records([toy], author="ann")


def find_toys(*addresses):
    kind, saved = toys()
    for address in addresses:
        with open_store(address) as store:
            assert store.records(kind) == saved[1:]
            assert [each.record for each in store.record_history(kind, "A", "1")] == saved


def test_a_new_kind_is_one_module_and_one_line_and_is_copied_by_a_release_without_it(
    store, store_address, later, tmp_path
):
    later.add("graphstore/records/kinds/toy.py", TOY_KIND)
    later.insert("graphstore/records/kinds/__init__.py", "NAMES: tuple[str, ...] = (", '"toy", ')
    first, last = str(tmp_path / "first.db"), str(tmp_path / "last.db")
    later.run(save_toys, first)
    with open_store(first) as source, open_store(last, create=True) as target:
        store.fill(source.contents())
        target.fill(store.contents())
    query = {
        "SQL": "SELECT json_extract(body, '$.colour') AS colour FROM records",
        "Cypher": "MATCH (:Dam)-[:HAS_TOY]->(t:Toy)-[:FOR]->(:PFM) RETURN t.colour AS colour",
    }
    assert store.query(query[store.language]).rows == [{"colour": "blue"}]
    later.run(find_toys, store_address, last)
