from collections import Counter

import networkx as nx
import pytest

import damrisk
from tests.damrisk.three_dams import lower
from tests.promises.make_fixtures import EVERY_KEY


def test_the_graph_has_the_nodes_and_edges_that_the_store_holds(on_file):
    on_file.import_files(EVERY_KEY)
    graph = on_file.graph("007")
    labels = dict(graph.nodes(data="label"))
    stored = on_file.query(
        "SELECT a.label AS a, type, b.label AS b FROM edges "
        "JOIN nodes a ON a.id = source JOIN nodes b ON b.id = target"
    )
    edges = Counter((labels[a], kind, labels[b]) for a, b, kind in graph.edges(data="type"))
    assert edges == Counter(stored.itertuples(index=False, name=None))
    assert (labels[0], graph.nodes[0]["properties"]["id"]) == ("Dam", "007")


def test_both_stores_give_the_same_graph(on_file, neo4j_address):
    with damrisk.Portfolio(neo4j_address, create=True) as server:
        for portfolio in (on_file, server):
            portfolio.import_files(EVERY_KEY)
        assert nx.utils.graphs_equal(server.graph("007"), on_file.graph("007"))


def test_an_earlier_revision_has_its_own_graph_and_pathways(on_file):
    on_file.save(lower(0.3))
    on_file.save(lower(0.1))
    for revision, p in ((1, 0.3), (None, 0.1)):
        nodes = on_file.graph("lower", revision=revision).nodes.values()
        assert p in [node["properties"].get("p") for node in nodes if node["label"] == "PFM"]
        factors = on_file.pathways("lower", revision=revision)["factors"].sum()
        assert {"name": "slide: SRP", "value": p, "place": "pfms.slide"} in factors


@pytest.mark.parametrize("combine", ["cca", "enumeration"])
def test_pathways_add_up_to_the_figures_with_each_alternative(on_file, combine):
    on_file.import_files(EVERY_KEY)
    for alternative in on_file.load("007").dam.alternatives:
        choices = {"combine": combine, "alternatives": alternative, "intervention": False}
        table = on_file.pathways("007", **choices).rename(columns={"probability": "afp"})
        assert table.groupby("tree")["afp"].sum().to_numpy() == pytest.approx(1, rel=1e-12)
        pfms = on_file.explain("007", **choices).table("pfms").set_index("id")
        for figure in ("afp", "annual_life_loss", "annual_damage"):
            sums = table.groupby("pfm")[figure].sum().reindex(pfms.index, fill_value=0)
            assert list(sums) == pytest.approx(list(pfms[figure]), rel=1e-9, abs=0)


@pytest.mark.parametrize("top", [0, 2.5, "3"])
def test_top_is_a_count(top):
    with pytest.raises(damrisk.DamriskError, match="top must be a whole number"):
        damrisk.pathways(lower(), top=top)
