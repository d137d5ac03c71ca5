"""A dam's graph as two plain lists, which is how it travels to a database and back."""

from typing import NamedTuple

import networkx as nx

from engine.model.graph import Graph, Properties


class FlatGraph(NamedTuple):
    nodes: list[tuple[str, Properties]]
    """Each with its label."""
    edges: list[tuple[int, str, int, Properties]]
    """Source, type and target. A node goes by its position in `nodes`."""


def flatten(graph: Graph) -> FlatGraph:
    position = {node: index for index, node in enumerate(graph)}
    return FlatGraph(
        [(node["label"], node["properties"]) for _, node in graph.nodes(data=True)],
        [
            (position[source], edge["type"], position[target], edge["properties"])
            for source, target, edge in graph.edges(data=True)
        ],
    )


def inflate(flat: FlatGraph) -> Graph:
    graph: Graph = nx.MultiDiGraph()
    for node, (label, properties) in enumerate(flat.nodes):
        graph.add_node(node, label=label, properties=properties)
    for source, kind, target, properties in flat.edges:
        graph.add_edge(source, target, type=kind, properties=properties)
    return graph


class FlatGraphBuilder:
    """Builds a flat graph from nodes and edges that go by a database's own ids."""

    def __init__(self) -> None:
        self.graph = FlatGraph([], [])
        self._positions: dict[object, int] = {}

    def node(self, key: object, label: str, properties: Properties) -> None:
        if key not in self._positions:
            self._positions[key] = len(self.graph.nodes)
            self.graph.nodes.append((label, properties))

    def edge(self, source: object, kind: str, target: object, properties: Properties) -> None:
        """An edge that leaves the dam's nodes is someone else's, and is passed over."""
        if target in self._positions:
            edge = self._positions[source], kind, self._positions[target], properties
            self.graph.edges.append(edge)
