"""The oldest server that the manual allows, with little memory for a transaction."""

import re
from collections import Counter

import psutil
import pytest

import damrisk
from damrisk.demo import fictional_dams
from engine.evaluation import evaluate_all
from engine.model.graph import to_graph
from graphstore import StoreError, copy_store, copying, open_store, prepare
from graphstore.errors import DamagedError
from graphstore.neo4j import gate, graphs
from tests.graphstore.sample import DAMS, fill, save, simple
from tests.graphstore.test_copying import everything
from tests.neo4j_server import OLDEST, VERSION, Neo4jServer
from tests.promises.make_fixtures import EVERY_KEY
from tests.stores import require_neo4j

MEMORY = 16 * 2**20


@pytest.fixture(scope="module")
def neo4j_server(tmp_path_factory):
    require_neo4j()
    if not VERSION.startswith("5."):
        pytest.skip("The Java that a later server needs may be too new for the oldest.")
    settings = {"db.memory.transaction.max": MEMORY}
    with Neo4jServer(tmp_path_factory.mktemp("old"), version=OLDEST, settings=settings) as server:
        yield server


def test_each_node_has_its_label_and_each_edge_its_type(neo4j_server, neo4j_address):
    [running] = neo4j_server.run("CALL dbms.components() YIELD versions")
    assert running["versions"] == ["{}.{}.0".format(*gate.OLDEST_SERVER)]
    dams = [damrisk.read_model(EVERY_KEY), *fictional_dams(2)]
    with open_store(neo4j_address, create=True) as store:
        store.save([prepare(dam, evaluate_all) for dam in dams], author="ann")
        assert [saved.dam for saved in store.load_many([dam.id for dam in dams])] == dams
        assert len(store.rank_pfms()) == sum(len(dam.pfms) for dam in dams)
    expected = Counter(
        (graph.nodes[source]["label"], edge["type"], graph.nodes[target]["label"])
        for graph in map(to_graph, dams)
        for source, target, edge in graph.edges(data=True)
    )
    stored = neo4j_server.run(
        """MATCH (a:DamriskPart)-[e]->(b:DamriskPart|DamriskCenter)
        RETURN [l IN labels(a) + type(e) + labels(b) WHERE NOT l STARTS WITH 'Damrisk'] AS edge"""
    )
    assert Counter(tuple(row["edge"]) for row in stored) == expected


@pytest.mark.parametrize("first", ["HAS_PFM", "HAS_TREE"])
def test_what_the_server_has_spoiled_is_told_and_can_be_mended(neo4j_address, monkeypatch, first):
    def as_the_first_release_did(tx, dams, nodes):
        edges = [
            (nodes[dam.head.id, source], nodes[dam.head.id, target], properties, kind)
            for dam in dams
            for source, kind, target, properties in dam.graph.edges
        ]
        edges.sort(key=lambda edge: edge[3] != first)
        # The server keeps the first type with the statement's plan, so each case needs its own.
        tx.run(graphs._WRITE_EDGES.format(kind="$(edge[3])") + f" RETURN 1 AS {first}", edges=edges)

    with open_store(neo4j_address, create=True) as store:
        fill(store)
        right = store.rank_pfms()
        with monkeypatch.context() as patch:
            patch.setattr(graphs, "_write_edges", as_the_first_release_did)
            save(store, DAMS[1].model_copy(update={"description": "Spoiled"}))
        for ask in (
            store.rank_pfms,
            store.rank_dams,
            store.rank_centers,
            store.contents,
            lambda: store.rank_groups("both"),
            lambda: store.threats("City", by_pfm=True),
            lambda: store.load("birch"),
        ):
            with pytest.raises(DamagedError, match='"birch"'):
                ask()
        assert [(damage.dam, damage.loss) for damage in store.verify()] == [("birch", None)]
        if first == "HAS_PFM":  # the message's way; any new revision mends it too
            store.remove(["birch"], author="ann")
        save(store, store.load_revision("birch", 1))
        assert store.verify() == []
        assert [(r.id, r.risk) for r in store.rank_pfms()] == [(r.id, r.risk) for r in right]


def test_a_copy_fits_where_one_transaction_does_not(neo4j_address, tmp_path, monkeypatch):
    dams = [simple(str(i)) for i in range(300)]
    with open_store(tmp_path / "backup.db", create=True) as backup:
        save(backup, *dams)
        with (
            open_store(neo4j_address, create=True) as store,
            pytest.raises(StoreError, match=r"out of memory.*import --batch"),
        ):
            save(store, *dams)
        monkeypatch.setattr(copying, "DAMS_AT_ONCE", len(dams))
        with pytest.raises(StoreError, match="out of memory, so the copy is unfinished"):
            copy_store(backup.contents, neo4j_address)
        with pytest.raises(StoreError, match="unfinished copy"):
            open_store(neo4j_address)
        monkeypatch.setattr(copying, "BYTES_AT_ONCE", copying.BYTES_AT_ONCE // 16)
        copy_store(backup.contents, neo4j_address)
        with open_store(neo4j_address) as restored:
            assert everything(restored) == everything(backup)


@pytest.mark.skipif(not hasattr(psutil, "RLIMIT_FSIZE"), reason="It limits a Linux process.")
def test_a_full_disk(neo4j_server, neo4j_address, tmp_path):
    def leave_no_room(done, total):
        psutil.Process(neo4j_server.process.pid).rlimit(psutil.RLIMIT_FSIZE, (1, 1))

    with open_store(tmp_path / "backup.db", create=True) as backup:
        fill(backup)
        try:
            for fault in ("could not be written: the server's disk is full", "has halted"):
                one_line = f"^{re.escape(neo4j_address)} {fault}.*restart Neo4j.*$"
                with pytest.raises(StoreError, match=one_line):
                    copy_store(backup.contents, neo4j_address, leave_no_room)
        finally:
            neo4j_server.stop()
            neo4j_server.start()
        with pytest.raises(StoreError, match="unfinished copy"):
            open_store(neo4j_address)
        copy_store(backup.contents, neo4j_address)
        with open_store(neo4j_address) as restored:
            assert everything(restored) == everything(backup)
