"""From a dam to its graph.

What a record contains hangs on it by edges. What it only names, such as a step's PFMs, stays a
property, so that any model reads back as it was, and gets an edge too where the name is known.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

import networkx as nx
from pydantic import JsonValue

from engine.model.dam import (
    MEASURES,
    STEP_KINDS,
    Alternative,
    Consequences,
    Dam,
    Discrete,
    Event,
    Exposure,
    Failure,
    Investigation,
    Pfm,
    Record,
    Scenario,
    Step,
    Subtree,
    Table,
    Tree,
    Use,
)
from engine.model.graph.properties import (
    SECTIONS,
    Graph,
    Properties,
    flat_fields,
    flat_value,
    uniform_list,
)
from engine.model.inputs import INFORMED

_KIND_OF_STEP = {record: kind for kind, record in STEP_KINDS.items()}


def to_graph(dam: Dam) -> Graph:
    """The dam's graph, whose node 0 is the dam. `to_dam` is its exact inverse."""
    return _Writer(dam).graph


class _Writer:
    def __init__(self, dam: Dam) -> None:
        self.dam = dam
        self.graph: Graph = nx.MultiDiGraph()
        self.named: dict[tuple[str, str], int] = {}
        self.ends: dict[int, int] = {}

        root = self.node("Dam", flat_fields(dam) | {"attributes": list(dam.attributes)})
        for name, value in dam.attributes.items():
            self.properties(root).update(flat_value(f"attribute_{name}", value))
        for position, correlation in enumerate(dam.correlations):
            node = self.node("Correlation", flat_fields(correlation))
            self.edge(root, "HAS_CORRELATION", node, {"position": position})
        entries = []
        for field, section in SECTIONS.items():
            for position, (key, record) in enumerate(getattr(dam, field).items()):
                node = self.node(section.label, {"id": key} | flat_fields(record))
                self.named[field, key] = node
                self.edge(root, section.edge, node, {"position": position})
                entries.append((node, record))
        for node, record in entries:  # only now, because they name each other
            self.contents(node, record)

    def node(self, label: str, properties: Properties) -> int:
        node = len(self.graph)
        self.graph.add_node(node, label=label, properties=properties)
        return node

    def properties(self, node: int) -> Properties:
        properties: Properties = self.graph.nodes[node]["properties"]
        return properties

    def edge(self, source: int, kind: str, target: int, values: Properties | None = None) -> None:
        self.graph.add_edge(source, target, type=kind, properties=values or {})

    def refer(
        self, source: int, kind: str, section: str, key: str, values: Properties | None = None
    ) -> None:
        if (section, key) in self.named:
            self.edge(source, kind, self.named[section, key], values)

    def contents(self, node: int, record: Record) -> None:
        match record:
            case Table():
                cells = uniform_list(tuple(chain.from_iterable(record.rows)))
                lengths = [len(row) for row in record.rows]
                self.properties(node).update(cells=cells, row_lengths=lengths)
                for key, value in flat_fields(record.fitted).items() if record.fitted else ():
                    self.properties(node)[f"fitted_{key}"] = value
            case Consequences():
                self.losses(node, record)
            case Pfm():
                self.pfm(node, record)
            case Tree() | Subtree():
                if (first := self.steps(record.steps, None, node)) is not None:
                    self.edge(node, "STARTS", first)
                if isinstance(record, Tree):
                    self.consequences(node, "WITHOUT_FAILURE", "no_failure", record.no_failure)
            case Alternative():
                self.alternative(node, record)
            case Scenario():
                self.changes(node, "MAKES", record.changes)
                self.changes(node, "SETS_BRANCH", record.branches)
            case Investigation():
                for key in dict.fromkeys(record.informs):
                    for section in INFORMED:
                        self.refer(node, "INFORMS", section, key)

    def center(self, name: str) -> int:
        if ("centers", name) not in self.named:
            self.named["centers", name] = self.node("Center", {"id": name})
        return self.named["centers", name]

    def losses(self, node: int, consequences: Consequences) -> None:
        for position, (name, loss) in enumerate(consequences.centers.items()):
            properties = flat_fields(loss) | {"position": position}
            if zeros := [each for each in MEASURES if loss.gives(each) and properties[each] == 0]:
                properties["typed_zeros"] = zeros  # a loss that is not given is stored as 0 too
            self.edge(node, "LOSS", self.center(name), properties)

    def consequences(
        self, holder: int, kind: str, field: str, written: str | Consequences | None
    ) -> None:
        if isinstance(written, str):
            self.properties(holder)[field] = written
            self.refer(holder, kind, "consequences", written)
        elif written is not None:
            node = self.node("Consequences", flat_fields(written))
            self.edge(holder, kind, node)
            self.losses(node, written)

    def pfm(self, node: int, pfm: Pfm) -> None:
        if (first := self.events(pfm.events)) is not None:
            self.edge(node, "STARTS", first)
        written = pfm.consequences
        self.consequences(node, "CAUSES", "consequences", written)
        losses = self.dam.consequences.get(written) if isinstance(written, str) else written
        for name in () if losses is None else losses.centers:
            self.edge(node, "THREATENS", self.center(name))

    def events(self, events: Sequence[Event]) -> int | None:
        """Add a chain from its last event back, and give its first."""
        following = None
        for event in reversed(events):
            node = self.node("Event", flat_fields(event))
            for happens, target in ((True, following), (False, self.events(event.otherwise))):
                if target is not None:
                    self.edge(node, "BRANCH", target, {"happens": happens})
            following = node
        return following

    def steps(self, steps: Sequence[Step], common: int | None, tree: int) -> int | None:
        """Add steps that lead on to the `common` ones, and give the first that a pathway meets."""
        following = common
        for step in reversed(steps):
            node = self.node("Step", {"kind": _KIND_OF_STEP[type(step)]} | flat_fields(step))
            last = following == common
            if isinstance(step, Discrete | Exposure):
                self.branches(node, step, following, tree)
                if following is not None and not last:
                    self.edge(node, "NEXT", following)
            elif following is not None:
                self.edge(node, "BRANCH", following, {"rejoins": True} if last else None)
            if isinstance(step, Failure):
                for key in step.pfms:
                    self.refer(node, "FAILS_BY", "pfms", key)
            elif isinstance(step, Use):
                self.refer(node, "USES", "subtrees", step.subtree)
            following = node
        return following

    def branches(self, node: int, step: Discrete | Exposure, common: int | None, tree: int) -> None:
        for position, (label, branch) in enumerate(step.branches.items()):
            target = self.steps(branch.then, None if branch.end else common, tree)
            values = flat_fields(branch) | {"label": label, "position": position}
            if branch.then:
                values["own_steps"] = True
            self.edge(node, "BRANCH", self.end(tree) if target is None else target, values)

    def end(self, tree: int) -> int:
        """Where the branches go that no step of this tree or sub-tree follows."""
        if tree not in self.ends:
            self.ends[tree] = self.node("End", {})
        return self.ends[tree]

    def alternative(self, node: int, alternative: Alternative) -> None:
        factors = alternative.factors
        if factors:
            self.properties(node).update(factor_pfms=list(factors), factors=list(factors.values()))
        for key, factor in factors.items():
            self.refer(node, "REDUCES", "pfms", key, {"factor": factor})
        changed = alternative.changes.get("pfms")
        for key in changed if isinstance(changed, dict) else ():
            if key not in factors:
                self.refer(node, "REDUCES", "pfms", key)
        self.changes(node, "MAKES", alternative.changes)

    def changes(self, node: int, kind: str, changes: Mapping[str, Any]) -> None:
        for position, (path, value) in enumerate(_leaves([], changes)):
            change = self.node("Change", {"path": path} | flat_value("value", value))
            self.edge(node, kind, change, {"position": position})


def _leaves(
    path: list[str], changes: Mapping[str, JsonValue]
) -> Iterator[tuple[list[str], JsonValue]]:
    for key, value in changes.items():
        if isinstance(value, dict) and value:
            yield from _leaves([*path, key], value)
        else:
            yield [*path, key], value
