"""From a graph to its dam. The numbers and the order of nodes and edges play no part."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any

from engine.model.dam import (
    STEP_KINDS,
    Branch,
    Consequences,
    Correlation,
    Dam,
    Event,
    Loss,
)
from engine.model.graph.properties import (
    SECTIONS,
    Graph,
    Properties,
    document_fields,
    json_value,
)

_Document = dict[str, Any]


def to_dam(graph: Graph) -> Dam:
    """The inverse of `to_graph`. A graph that is no model raises ValueError or LookupError."""
    return Dam.model_validate(_Reader(graph).dam())


class _Reader:
    def __init__(self, graph: Graph) -> None:
        self.nodes: dict[int, Properties] = {n: graph.nodes[n]["properties"] for n in graph}
        [self.root] = (node for node in graph if graph.nodes[node]["label"] == "Dam")
        self.edges: dict[tuple[int, str], list[tuple[int, Properties]]] = defaultdict(list)
        for source, target, edge in graph.edges(data=True):
            self.edges[source, edge["type"]].append((target, edge["properties"]))
        self.chained: set[int] = set()

    def out(self, node: int, kind: str) -> list[tuple[int, Properties]]:
        return sorted(self.edges[node, kind], key=lambda edge: edge[1].get("position", 0))

    def target(self, node: int, kind: str) -> int | None:
        return next((target for target, _ in self.edges[node, kind]), None)

    def visit(self, node: int) -> Properties:
        if node in self.chained:
            raise ValueError("A chain of steps or events runs in a circle.")
        self.chained.add(node)
        return self.nodes[node]

    def dam(self) -> _Document:
        root = self.nodes[self.root]
        dam = document_fields(Dam, root)
        dam["attributes"] = {n: json_value(f"attribute_{n}", root) for n in root["attributes"]}
        dam["correlations"] = [
            document_fields(Correlation, self.nodes[node])
            for node, _ in self.out(self.root, "HAS_CORRELATION")
        ]
        for field, section in SECTIONS.items():
            dam[field] = {
                self.nodes[node]["id"]: document_fields(section.record, self.nodes[node])
                | self.contents(field, node)
                for node, _ in self.out(self.root, section.edge)
            }
        return dam

    def contents(self, section: str, node: int) -> _Document:
        properties = self.nodes[node]
        match section:
            case "tables":
                cells = iter(properties["cells"])
                rows = [list(islice(cells, n)) for n in properties["row_lengths"]]
                fitted = {
                    key.removeprefix("fitted_"): value
                    for key, value in properties.items()
                    if key.startswith("fitted_")
                }
                return {"rows": rows, "fitted": fitted or None}
            case "consequences":
                return self.losses(node)
            case "pfms":
                return {
                    "events": list(self.events(self.target(node, "STARTS"))),
                    "consequences": self.consequences(node, "CAUSES", "consequences"),
                }
            case "subtrees":
                return {"steps": list(self.steps(self.target(node, "STARTS")))}
            case "trees":
                no_failure = self.consequences(node, "WITHOUT_FAILURE", "no_failure")
                return self.contents("subtrees", node) | {"no_failure": no_failure}
            case "alternatives":
                keys, factors = properties.get("factor_pfms", ()), properties.get("factors", ())
                return {
                    "factors": dict(zip(keys, factors, strict=True)),
                    "changes": self.changes(node, "MAKES"),
                }
            case "scenarios":
                return {
                    "changes": self.changes(node, "MAKES"),
                    "branches": self.changes(node, "SETS_BRANCH"),
                }
        return {}

    def losses(self, node: int) -> _Document:
        return {
            self.nodes[center]["id"]: _given_losses(loss) for center, loss in self.out(node, "LOSS")
        }

    def consequences(self, holder: int, kind: str, field: str) -> str | _Document | None:
        node = self.target(holder, kind)
        if node is None or field in self.nodes[holder]:
            return self.nodes[holder].get(field)
        return document_fields(Consequences, self.nodes[node]) | self.losses(node)

    def events(self, node: int | None) -> Iterator[_Document]:
        while node is not None:
            routes = {edge["happens"]: target for target, edge in self.out(node, "BRANCH")}
            event = document_fields(Event, self.visit(node))
            yield event | {"otherwise": list(self.events(routes.get(False)))}
            node = routes.get(True)

    def steps(self, node: int | None) -> Iterator[_Document]:
        while node is not None:
            properties = self.visit(node)
            record = STEP_KINDS[properties["kind"]]
            step = document_fields(record, properties)
            branches = self.out(node, "BRANCH")
            if "branches" in record.model_fields:
                step["branches"] = {edge["label"]: self.branch(to, edge) for to, edge in branches}
                node = self.target(node, "NEXT")
            else:
                node = next((to for to, edge in branches if "rejoins" not in edge), None)
            yield step

    def branch(self, target: int, edge: Properties) -> _Document:
        then = self.steps(target if "own_steps" in edge else None)
        return document_fields(Branch, edge) | {"then": list(then)}

    def changes(self, maker: int, kind: str) -> _Document:
        changes: _Document = {}
        for node, _ in self.out(maker, kind):
            *path, last = self.nodes[node]["path"]
            place = changes
            for key in path:
                place = place.setdefault(key, {})
            place[last] = json_value("value", self.nodes[node])
        return changes


def _given_losses(properties: Mapping[str, Any]) -> _Document:
    typed = properties.get("typed_zeros", ())
    fields = document_fields(Loss, properties)
    return {key: value for key, value in fields.items() if value != 0 or key in typed}
