from collections import Counter

import networkx as nx
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from damrisk.demo import fictional_dams
from engine.model.dam import Dam
from engine.model.graph import to_dam, to_graph
from tests.engine.model.any_dam import dams

GATES = Dam.model_validate(
    {
        "format": 1,
        "id": "gates",
        "trees": {
            "flood": {
                "steps": [
                    {
                        "discrete": "gate",
                        "branches": {
                            "dry": {"p": 0.5, "end": True},
                            "jammed": {"p": 0.1, "then": [{"state": "head", "value": 2}]},
                            "open": "rest",
                        },
                    },
                    {"failure": ["piping"]},
                    {"use": "clock"},
                ]
            },
            "quake": {"steps": [{"failure": ["piping", "slide"]}, {"use": "clock"}]},
        },
        "subtrees": {"clock": [{"exposure": "time", "branches": {"day": 0.5, "night": "rest"}}]},
        "pfms": {
            "piping": {
                "events": [{"p": 0.1, "otherwise": [{"p": 0.3}]}, {"p": 0.2}],
                "consequences": "breach",
            },
            "slide": {"p": 0.01, "consequences": {"Town": {"life_loss": 2}, "Farm": {}}},
        },
        "consequences": {"breach": {"Town": {"life_loss": 5}}},
        "alternatives": {"filter": {"factors": {"piping": 0.1}}},
        "investigations": {"drilling": {"informs": ["piping"]}},
    }
)


def edges(graph, kind):
    def name(node):
        own = graph.nodes[node]["properties"]
        label = graph.nodes[node]["label"]
        return next((own[key] for key in ("id", "variable", "kind", "p") if key in own), label)

    return Counter((name(a), name(b)) for a, b, found in graph.edges(data="type") if found == kind)


def shuffled(graph, random):
    nodes, links = list(graph.nodes(data=True)), list(graph.edges(data=True))
    random.shuffle(nodes)
    random.shuffle(links)
    other = nx.MultiDiGraph()
    other.add_nodes_from(nodes)
    other.add_edges_from(links)
    return nx.convert_node_labels_to_integers(other)


@settings(max_examples=150, suppress_health_check=list(HealthCheck))
@given(dams, st.randoms(use_true_random=True))
def test_any_dam_reads_back_from_flat_properties_in_any_order(dam, random):
    graph = to_graph(dam)
    back = to_dam(shuffled(graph, random))
    assert back == dam
    assert back.fingerprint() == dam.fingerprint()  # which also holds the order of keys
    for *_, held in (*graph.nodes(data="properties"), *graph.edges(data="properties")):
        for value in held.values():
            kinds = set(map(type, value)) if isinstance(value, list) else {type(value)}
            assert len(kinds) <= 1
            assert kinds <= {str, int, float, bool}


def test_generated_dams_read_back():
    for dam in fictional_dams(10):
        assert to_dam(to_graph(dam)).fingerprint() == dam.fingerprint()


def test_branches_lead_to_the_step_that_a_pathway_meets_next():
    assert edges(to_graph(GATES), "BRANCH") == {
        ("gate", "End"): 1,
        ("gate", "head"): 1,
        ("gate", "failure"): 1,
        ("head", "failure"): 1,
        ("failure", "use"): 2,
        ("time", "End"): 2,
        (0.1, 0.2): 1,
        (0.1, 0.3): 1,
    }


def test_what_is_named_twice_is_one_node():
    graph = to_graph(GATES)
    labels = Counter(label for _, label in graph.nodes(data="label"))
    assert (labels["Subtree"], labels["PFM"], labels["Center"]) == (1, 2, 2)
    assert edges(graph, "USES") == {("use", "clock"): 2}
    assert edges(graph, "FAILS_BY") == {("failure", "piping"): 2, ("failure", "slide"): 1}
    threats = {("piping", "Town"), ("slide", "Town"), ("slide", "Farm")}
    assert edges(graph, "THREATENS").keys() == threats
    assert edges(graph, "REDUCES") == {("filter", "piping"): 1}
    assert edges(graph, "INFORMS") == {("drilling", "piping"): 1}


def test_a_circle_of_events_is_refused():
    graph = to_graph(GATES)
    [last] = (node for node, own in graph.nodes(data="properties") if own.get("p") == 0.2)
    graph.add_edge(last, last, type="BRANCH", properties={"happens": True})
    with pytest.raises(ValueError, match="circle"):
        to_dam(graph)
