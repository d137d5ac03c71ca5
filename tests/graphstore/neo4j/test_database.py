import socket
import traceback
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from graphstore import Analysis, NoPortfolioError, Question, ReadOnlyError, StoreError, open_store
from graphstore.migrations import FORMAT
from graphstore.neo4j import isolation
from graphstore.neo4j.address import Address, parse_address
from graphstore.neo4j.link import Link
from tests.graphstore.sample import DAMS, dam, fill, pfm, save, simple
from tests.ports import free_port
from tests.promises.make_fixtures import HERE, restore

SECRET = "hunter" + "2222"


def fault(address, capfd):
    with pytest.raises(StoreError) as caught:
        open_store(address, create=True)
    assert "\n" not in str(caught.value)
    assert SECRET not in "".join(traceback.format_exception(caught.value))
    assert capfd.readouterr() == ("", "")
    return str(caught.value)


def test_addresses():
    assert parse_address("NEO4J+S://localhost/dams/") == Address("neo4j+s://localhost", "dams")
    assert str(parse_address("bolt://[::1]:7687/")) == "bolt://[::1]:7687"


@pytest.mark.parametrize(
    "address",
    [
        f"neo4j://ann:{SECRET}@localhost",
        f"neo4j://localhost:{SECRET}",
        f"neo4j://localhost?password={SECRET}",
        "http://localhost:7474",
        "neo4j://",
        "neo4j://localhost/a/b",
    ],
)
def test_a_faulty_address_is_not_repeated(address, capfd):
    assert "neo4j://host:7687" in fault(address, capfd)


@pytest.mark.parametrize("scheme", ["neo4j", "bolt+s"])
def test_a_server_that_is_not_there(scheme, capfd, monkeypatch):
    monkeypatch.setenv("NEO4J_PASSWORD", SECRET)
    assert "cannot be reached" in fault(f"{scheme}://127.0.0.1:{free_port()}", capfd)


def test_a_port_that_never_answers(capfd):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        assert "cannot be reached" in fault(f"neo4j://127.0.0.1:{silent.getsockname()[1]}", capfd)


@pytest.mark.parametrize("password", [SECRET, ""])
def test_a_wrong_password(neo4j_address, password, capfd, monkeypatch):
    monkeypatch.setenv("NEO4J_PASSWORD", password)
    assert "refused the sign-in" in fault(neo4j_address, capfd)


@pytest.mark.parametrize("scheme", ["neo4j", "bolt"])
def test_a_named_database(neo4j_address, scheme, capfd):
    server = neo4j_address.replace("neo4j", scheme)
    with open_store(f"{server}/neo4j", create=True) as store:
        save(store, simple())
        assert store.load("A").dam == simple()
    assert "database that the server does not have" in fault(f"{server}/missing", capfd)


def test_tls(neo4j_server, neo4j_address, capfd):
    if not neo4j_server.tls:
        pytest.skip("Making a certificate needs openssl.")
    with open_store(neo4j_address.replace("neo4j", "neo4j+ssc"), create=True) as store:
        save(store, simple())
        assert store.load("A").dam == simple()
    for scheme in ("neo4j+s", "bolt+s"):
        assert "does not trust" in fault(neo4j_address.replace("neo4j", scheme), capfd)


def test_a_newer_format_is_refused_even_once_open(neo4j_server, neo4j_address, capfd):
    with open_store(neo4j_address, create=True) as store:
        neo4j_server.run("MATCH (p:DamriskPortfolio) SET p.format = $newer", newer=FORMAT + 1)
        for use in (store.dams, lambda: save(store, simple())):
            with pytest.raises(StoreError, match="newer damrisk"):
                use()
    assert "newer damrisk" in fault(neo4j_address, capfd)


def test_a_database_that_is_read_only_on_its_server(neo4j_server, neo4j_address):
    def restart(settings):
        neo4j_server.stop()
        file.write_text(settings, encoding="utf-8")
        neo4j_server.start()

    restore(neo4j_server, HERE / "format-1" / "neo4j.json")
    file = neo4j_server.home / "conf" / "neo4j.conf"
    usual = file.read_text(encoding="utf-8")
    try:
        restart(usual + "server.databases.default_to_read_only=true\n")
        with open_store(neo4j_address) as store:
            analysis = Analysis("007", store.dams()[0].fingerprint, "trials", "key", "payload")
            store.keep_analyses([analysis])
            assert store.analyses("trials", [("007", "key")]) == [analysis]
            assert store.query("MATCH (d:Dam) RETURN count(d) AS dams").rows == [{"dams": 3}]
            with pytest.raises(ReadOnlyError, match="read-only on its server"):
                store.upgrade()
    finally:
        restart(usual)


def test_other_peoples_nodes_are_neither_read_nor_touched(neo4j_server, neo4j_address):
    theirs = """MATCH (n) WHERE NOT n:Damrisk
        RETURN labels(n), properties(n), [(n)-[e]-() | elementId(e)] ORDER BY elementId(n)"""
    neo4j_server.run(
        """CREATE (d:Dam {id: 'alder', dam: 'alder'})-[:HAS_PFM]->(:PFM {id: 'x', dam: 'alder'})
        -[:THREATENS]->(:Center {id: 'Town'}), (:Dam {id: 'alder'}), (:Center {id: 'Alone'}),
        (d)-[:HAS_RESULT]->(:Result {combine: 'cca', afp: 1.0, annual_life_loss: 9.0}),
        (d)-[:HAS_REVISION]->(:Revision {dam: 'alder', number: 1})"""
    )
    before = neo4j_server.run(theirs)
    with pytest.raises(NoPortfolioError):
        open_store(neo4j_address)
    with open_store(neo4j_address, create=True) as store:
        assert store.is_empty()
        fill(store)
        assert store.load("alder").dam == DAMS[0]
        assert store.rank_pfms(Question(top=1))[0].id == "slide"
        save(store, simple("alder"))
        store.remove(["alder", "birch", "cedar"], author="ann")
    assert neo4j_server.run(theirs) == before
    indexes = neo4j_server.run("SHOW INDEXES YIELD labelsOrTypes AS labels")
    assert {label[:7] for index in indexes for label in index["labels"] or ()} == {"Damrisk"}


def test_other_peoples_edges_outlast_a_save(neo4j_server, neo4j_address):
    with open_store(neo4j_address, create=True) as store:
        save(store, simple("A"), simple("B"))
        neo4j_server.run(
            """MATCH (a:Dam {id: 'A'})-->(p:PFM)-->(c:Center), (b:Dam {id: 'B'})
            CREATE (a)-[:THEIRS]->(b), (p)-[:THEIRS]->(:Photo), (:Siren)-[:THEIRS]->(c),
            (a)-[:HAS_PFM]->(:PFM {id: 'theirs', dam: 'A'})"""
        )
        save(store, changed := dam("A", {"piping": pfm(0.5, City=1)}), simple("B", p=0.5))
        assert store.load("A").dam == changed
        assert len(store.rank_pfms()) == 2
    assert len(neo4j_server.run("MATCH ()-[e:THEIRS]->() RETURN 1")) == 3
    assert len(neo4j_server.run("MATCH (:Dam)-->(:PFM {id: 'theirs'}) RETURN 1")) == 1


def test_readers_wait_for_a_commit_for_as_long_as_it_takes(
    neo4j_server, neo4j_address, monkeypatch
):
    monkeypatch.setattr(isolation, "_LEASE_MS", 1500)
    with (
        open_store(neo4j_address, create=True) as store,
        closing(Link(neo4j_address)) as link,
        ThreadPoolExecutor() as pool,
    ):
        with isolation.announced(link):
            reading = pool.submit(store.dams)
            with pytest.raises(TimeoutError):
                reading.result(timeout=2.5)
        assert reading.result() == []


def test_a_writer_killed_while_committing_does_not_shut_readers_out(neo4j_server, neo4j_address):
    with open_store(neo4j_address, create=True) as store:
        neo4j_server.run(isolation._ANNOUNCE, lease=300)
        assert store.dams() == []
