import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Barrier

import pytest

from graphstore import ConflictError, StoreError, open_store
from tests.graphstore.sample import entry, save, simple
from tests.graphstore.writer import MANY, SAVES, writer


def only_the_first_save_is_there(store):
    assert [saved.dam for saved in store.load_many()] == [simple("kept")]
    assert [revision.number for revision in store.history("kept")] == [1]
    assert [row.risk.afp for row in store.rank_pfms()] == [1e-5]
    assert store.removed() == []
    assert save(store, simple("kept", p=0.5), simple("0")).revisions == {"kept": 2, "0": 1}


def test_writers_that_share_a_center_and_a_dam_all_get_their_revisions(store_address):
    names = ("ann", "bob", "cy")
    for process in [writer(store_address, "race", name) for name in names]:
        with process:
            assert process.wait() == 0
    with open_store(store_address) as store:
        history = store.history("shared")
        assert [revision.number for revision in history] == list(range(1, 3 * SAVES + 1))
        saved = {store.load_revision("shared", r.number).description for r in history}
        assert saved == {f"{name} {turn}" for name in names for turn in range(SAVES)}
        assert [(row.id, row.dams) for row in store.rank_centers()] == [("Town", 3 * SAVES + 1)]
        centers = {
            "SQL": "SELECT id FROM nodes WHERE label = 'Center'",
            "Cypher": "MATCH (c:Center) RETURN c.id",
        }
        assert len(store.query(centers[store.language]).rows) == 1


def test_of_two_editors_one_wins(store):
    save(store, simple())
    together = Barrier(2)

    def edit(p):
        changed = entry(simple(p=p), based_on=1)
        together.wait()
        store.save([changed], author="ann")

    with ThreadPoolExecutor() as pool:
        outcomes = [pool.submit(edit, p) for p in (0.25, 0.5)]
    assert {type(outcome.exception()) for outcome in outcomes} == {type(None), ConflictError}
    assert len(store.history("A")) == 2


def test_a_reader_never_sees_part_of_a_save(store):
    versions = [[entry(simple(str(i), p=p)) for i in range(40)] for p in (0.25, 0.5)]
    store.save(versions[0], author="ann")

    def keep_saving():
        for turn in range(1, 7):
            store.save(versions[turn % 2], author="ann")
            time.sleep(0.05)

    with ThreadPoolExecutor() as pool:
        saving, seen = pool.submit(keep_saving), []
        while not seen or not saving.done():
            seen.append([(row.dam.revision, row.risk.afp) for row in store.rank_pfms()])
            seen.append([(s.revision, s.dam.pfms["piping"].p) for s in store.load_many()])
        saving.result()
    for rows in seen:
        revision = rows[0][0]
        assert rows == [(revision, 0.25 if revision % 2 else 0.5)] * 40


def test_killing_the_writer_loses_only_what_was_not_acknowledged(store_address):
    with writer(store_address, "hang", "kept") as process:
        assert process.stdout.readline() == "written\n"
        process.kill()
    if "://" not in store_address:
        assert Path(f"{store_address}-journal").exists()
    with open_store(store_address, read_only=True) as reader:
        assert len(reader.dams()) == 1
    with open_store(store_address) as store:
        only_the_first_save_is_there(store)


def test_killing_neo4j_loses_only_what_was_not_acknowledged(neo4j_server, neo4j_address):
    def kill(done, total):
        if done < total:
            neo4j_server.stop()

    with open_store(neo4j_address, create=True) as store:
        save(store, simple("kept"))
        dams = [simple("kept", p=0.5), *(simple(str(i)) for i in range(MANY))]
        try:
            with pytest.raises(StoreError, match="cannot be reached"):
                save(store, *dams, progress=kill)
            with pytest.raises(StoreError, match="cannot be reached"):
                store.rank_dams()
        finally:
            neo4j_server.stop()
            neo4j_server.start()
        only_the_first_save_is_there(store)
