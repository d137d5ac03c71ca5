import pickle
from dataclasses import replace
from datetime import UTC, datetime

import pytest
from hypothesis import HealthCheck, given, settings

from engine.combining import COMBINES
from engine.figures import Risk
from engine.guidelines import GUIDELINES
from engine.model.graph import to_graph
from engine.settings import Settings
from graphstore import (
    Analysis,
    Changes,
    ConflictError,
    InventoryRow,
    NoPortfolioError,
    NotFoundError,
    ReadOnlyError,
    StaleResultsError,
    StoreError,
    open_store,
)
from graphstore.encoding.entries import pack
from graphstore.encoding.flat_graph import flatten
from graphstore.encoding.stamp import STAMP
from tests.engine.model.any_dam import dams
from tests.graphstore.sample import DAMS, INVENTORY, dam, entry, evaluate, pfm, save, simple


def test_only_create_makes_a_portfolio(store_address):
    for _ in range(2):
        with pytest.raises(NoPortfolioError):
            open_store(store_address)
    open_store(store_address, create=True).close()
    with open_store(store_address) as store:
        assert store.is_empty()
        assert store.dams() == store.rank_dams() == store.rank_pfms() == store.compare_ways() == []
        assert store.rank_centers() == store.rank_groups("both") == store.attribute_names() == []


def test_save_then_load_is_the_identity(store):
    blank = entry(simple())

    @settings(max_examples=40, suppress_health_check=list(HealthCheck))
    @given(dams)
    def check(model):
        # These models make no sense and have no results, so the entry is put together here.
        own = {"id": model.id, "name": model.name, "combine": model.combine}
        packed = pack(flatten(to_graph(model)), [])
        ready = replace(blank, **own, fingerprint=model.fingerprint(), packed=packed)
        store.save([ready], author="ann")
        assert store.load(model.id).dam.fingerprint() == model.fingerprint()

    check()


def test_models_and_results_read_back(filled):
    assert tuple(saved.dam for saved in filled.load_many()) == DAMS
    assert [saved.dam.id for saved in filled.load_many(["cedar", "alder"])] == ["cedar", "alder"]
    assert filled.results("birch") == evaluate(DAMS[1])
    assert list(filled.results("birch")) == list(COMBINES)
    assert [row.name for row in filled.dams()] == ["Alder Dam", "Birch Dam", "cedar"]


def test_an_entry_can_come_from_another_process(store):
    store.save([pickle.loads(pickle.dumps(entry(simple())))], author="ann")
    assert store.load("A").dam == simple()


def test_saving_the_same_again_changes_nothing(filled):
    token = filled.token()
    report = filled.save(map(entry, DAMS), INVENTORY, author="bob")
    filled.save_settings(filled.settings())
    assert report.dams == Changes(unchanged=("alder", "birch", "cedar"))
    assert report.inventory == Changes(unchanged=("birch", "dogwood", "elm"))
    assert filled.token() == token
    assert len(filled.history("alder")) == 1


def test_every_change_moves_the_token(store):
    tokens = {store.token()}
    for change in (
        lambda: save(store, simple()),
        lambda: store.save(inventory=INVENTORY, author="ann"),
        lambda: store.save_settings(Settings(vsl=1e7)),
        lambda: store.remove(["A"], author="ann"),
    ):
        change()
        tokens.add(store.token())
    assert len(tokens) == 5


def test_history_tells_who_when_why_and_the_risk(store):
    before = datetime.now(UTC)
    save(store, simple(p=0.25), note="first")
    store.save_settings(Settings(combine="sum"))
    report = save(store, simple(p=0.125, attributes={"sum": 4}), author="Zoë", note="it's `new`")
    assert (report.dams, report.revisions) == (Changes(changed=("A",)), {"A": 2})
    assert [(r.number, r.author, r.note, r.combine, r.risk) for r in store.history("A")] == [
        (1, "ann", "first", "cca", Risk(0.25, 2.5, 0.25e6)),
        (2, "Zoë", "it's `new`", "sum", Risk(0.5, 5, 0.5e6)),
    ]
    assert before <= store.history("A")[0].time <= datetime.now(UTC)
    assert store.load_revision("A", 1) == simple(p=0.25)
    with pytest.raises(NotFoundError, match="from 1 to 2"):
        store.load_revision("A", 3)


def test_a_removed_dam_can_be_restored(filled):
    filled.remove(["birch"], author="bob", note="sold")
    assert [row.revision for row in filled.rank_dams() if row.id == "birch"] == [None]
    assert [(r.dam, r.number, r.removal) for r in filled.removed()] == [("birch", 2, True)]
    with pytest.raises(NotFoundError, match="was removed"):
        filled.load("birch")
    with pytest.raises(NotFoundError, match="holds no model"):
        filled.load_revision("birch", 2)
    assert save(filled, filled.load_revision("birch")).revisions == {"birch": 3}
    assert filled.load("birch").dam == DAMS[1]
    assert filled.removed() == []


def test_an_unknown_dam_stops_a_removal_and_gets_a_hint(filled):
    for typed, hint in (
        ("aldr", 'mean "alder"'),
        ("Alder Dam", 'id, "alder"'),
    ):
        with pytest.raises(NotFoundError, match=hint):
            filled.remove(["cedar", "elm", typed], author="bob")
    with pytest.raises(NotFoundError, match="in the inventory but has no model"):
        filled.load("elm")
    assert len(filled.dams()) == 3


def test_a_save_from_an_outdated_revision_saves_nothing(store):
    store.save([entry(simple(), based_on=0)], author="ann")
    store.save([entry(simple(p=0.2), based_on=1)], author="bob")
    for based_on, cause in ((1, "saved by bob"), (0, "already")):
        entries = [entry(simple("B")), entry(simple(p=0.3), based_on=based_on)]
        with pytest.raises(ConflictError, match=cause) as caught:
            store.save(entries, INVENTORY, author="cy")
        assert (caught.value.dam, caught.value.current) == ("A", 2)
    assert [(row.id, row.revision) for row in store.rank_dams()] == [("A", 2)]
    store.remove(["A"], author="dee")
    with pytest.raises(ConflictError, match="removed by dee"):
        store.save([entry(simple(p=0.3), based_on=2)], author="cy")


def test_a_save_that_is_interrupted_at_its_end_leaves_nothing(store):
    told = []

    def interrupt(done, total):
        told.append((done, total))
        if done == total:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        store.save(map(entry, DAMS), INVENTORY, author="ann", progress=interrupt)
    assert told == [(3, 6), (6, 6)]
    assert store.is_empty()


def test_two_models_with_one_id_are_refused(store):
    with pytest.raises(StoreError, match="Two different models"):
        save(store, simple(), simple(p=0.5))


def test_a_changed_dam_leaves_nothing_of_its_former_self(store):
    count = "SELECT count(*) AS n FROM nodes"
    if store.language == "Cypher":
        count = "MATCH (n) WHERE NOT n:Revision OPTIONAL MATCH (n)-->(m) WHERE NOT m:Revision "
        count += "RETURN count(*) AS n"
    save(store, simple())
    before = store.query(count).rows
    save(store, dam("A", {"piping": pfm(0.1, Farm=1), "slide": pfm(0.1, Town=1, City=1)}))
    save(store, simple())
    assert store.query(count).rows == before
    assert [row.id for row in store.rank_centers()] == ["Town"]


def test_a_read_only_store_only_reports(filled, store_address):
    token = filled.token()
    with open_store(store_address, read_only=True) as store:
        assert save(store, simple(), dry_run=True).dams == Changes(added=("A",))
        for change in (
            lambda: save(store, simple()),
            lambda: store.remove(["alder"], author="ann"),
            lambda: store.save_settings(Settings(vsl=1)),
            lambda: store.replace_results([]),
            lambda: store.fill(filled.contents()),
        ):
            with pytest.raises(ReadOnlyError):
                change()
        store.keep_analyses([Analysis("alder", DAMS[0].fingerprint(), "trials", "1", "x")])
        assert len(store.analyses("trials", [("alder", "1")])) == 1  # in its own memory alone
        assert filled.analyses("trials", [("alder", "1")]) == []
        assert store.token() == token


def test_the_model_overrules_the_inventory_whichever_came_first(filled):
    assert filled.load("birch").attributes == DAMS[1].attributes | {"hazard": "High"}
    rows = [InventoryRow("cedar", "Cedar Dam", {"state": "TX", "owner": "Us"})]
    rows.append(InventoryRow("birch", "Birch Dam", {"hazard": "Low", "state": "TX"}))
    report = filled.save(inventory=rows, author="ann")
    assert report.inventory == Changes(added=("cedar",), changed=("birch",))
    assert filled.load("cedar").attributes == {"State": "ca", "sum": 2, "owner": "Us"}
    assert filled.load("birch").attributes == DAMS[1].attributes | {"hazard": "Low"}
    assert (filled.dams()[2].name, filled.dams()[2].revision) == ("Cedar Dam", 1)


def test_a_revision_says_whether_sheets_made_it(store):
    store.save([entry(simple(), from_sheets=True)], author="ann")
    save(store, simple(p=0.5))
    store.remove(["A"], author="ann")
    assert [revision.from_sheets for revision in store.history("A")] == [True, False, False]
    assert store.history("A")[0].from_sheets is True


def test_settings_are_kept(store):
    assert store.settings() == Settings()
    store.save_settings(mine := Settings(combine="union", guidelines=GUIDELINES["usace"]))
    assert store.settings() == mine


@pytest.mark.parametrize("version", [STAMP - 1, STAMP + 1])
def test_results_of_another_engine_are_never_shown(store, version):
    store.save([replace(entry(simple(k)), engine_version=version) for k in "AB"], author="ann")
    for ask in (store.rank_dams, store.rank_pfms, store.rank_centers, lambda: store.results("A")):
        with pytest.raises(StaleResultsError):
            ask()
    store.replace_results([entry(simple("A")), entry(simple("B", p=0.5))])
    assert store.stale_dams() == ["B"]
    save(store, simple("B"))
    assert [(row.id, row.revision) for row in store.rank_dams()] == [("A", 1), ("B", 1)]


def test_analyses_last_as_long_as_their_model(store):
    save(store, simple())
    token = store.token()
    kept = [Analysis("A", simple().fingerprint(), "trials", str(i), f"p{i}") for i in range(34)]
    wanted = [("A", analysis.key) for analysis in kept]
    store.keep_analyses(kept[:2])
    store.keep_analyses([*kept[2:], replace(kept[0], kind="study")])
    store.keep_analyses([replace(kept[5], fingerprint="old"), replace(kept[5], dam="gone")])
    assert store.analyses("trials", wanted) == kept[2:]
    store.keep_analyses([again := replace(kept[0], kind="study", payload="new")])
    assert store.analyses("study", wanted) == [again]
    assert store.token() == token
    save(store, simple(p=0.5))
    assert store.analyses("trials", wanted) == []
