"""One event tree as a networkx graph of steps, in which every route is a pathway."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import networkx as nx

from engine.errors import InputError, KeyPath
from engine.model.dam import Dam, Discrete, Exposure, Failure, Step, Use
from engine.model.places import problem

MAX_STEPS = 2000
MAX_DEPTH = 100

END = -1
"""The node at which a pathway's losses are counted."""
STOP = -2
"""The node reached by an `end: true` branch: no failure and no loss."""


@dataclass(frozen=True)
class Flow:
    """Nodes are numbers. An edge's key is its branch's position, or 0 where a step has no list.

    `use` steps are replaced by their sub-trees. Branches that go on alike lead to the same node.
    """

    graph: "nx.MultiDiGraph[int]"
    start: int
    steps: dict[int, tuple[KeyPath, Step]]

    def order(self, start: int) -> list[int]:
        """The nodes from `start` on, each after all that lead to it."""
        if start not in self._orders:
            self._orders[start] = sorted({start, *nx.descendants(self.graph, start)}, reverse=True)
        return self._orders[start]

    def targets(self, node: int) -> list[int]:
        """The node that each of this step's branches leads to."""
        return self._targets[node]

    def variable(self, node: int) -> str:
        """The name that a step sets; empty for a failure step."""
        step = self.steps[node][1]
        return "" if isinstance(step, Failure | Use) else step.variable

    @cached_property
    def _orders(self) -> dict[int, list[int]]:
        return {}

    @cached_property
    def _targets(self) -> dict[int, list[int]]:
        targets: dict[int, list[int]] = {node: [] for node in self.graph}
        for node, target, _ in sorted(self.graph.edges(keys=True), key=lambda edge: edge[2]):
            targets[node].append(target)
        return targets


def unfold(dam: Dam, tree: str) -> Flow:
    """The graph of a tree whose sub-trees exist and do not use themselves."""
    graph: nx.MultiDiGraph[int] = nx.MultiDiGraph()
    graph.add_node(END)
    found: dict[int, tuple[KeyPath, Step]] = {}
    shared: dict[tuple[str, int], int] = {}

    def refuse(cause: str) -> InputError:
        return InputError([problem(dam, ("trees", tree), f"{cause}. Split it into several trees.")])

    def chain(path: KeyPath, steps: Sequence[Step], following: int, depth: int) -> int:
        """Add steps from the right, so a node's number is above those of all that follow it."""
        if depth > MAX_DEPTH:
            raise refuse(f"its branches and sub-trees nest over {MAX_DEPTH} deep")
        for position, step in reversed(list(enumerate(steps))):
            following = add((*path, position), step, following, depth + 1)
        return following

    def add(path: KeyPath, step: Step, following: int, depth: int) -> int:
        if isinstance(step, Use):
            name = step.subtree
            if (name, following) not in shared:
                steps = dam.subtrees[name].steps
                shared[name, following] = chain(
                    ("subtrees", name, "steps"), steps, following, depth
                )
            return shared[name, following]
        targets = [following]
        if isinstance(step, Discrete | Exposure):
            targets = [
                STOP
                if branch.end
                else chain((*path, "branches", label, "then"), branch.then, following, depth)
                for label, branch in step.branches.items()
            ]
        node = len(found)
        if node >= MAX_STEPS:
            raise refuse(f"it has over {MAX_STEPS:,} steps once its sub-trees are written out")
        found[node] = path, step
        graph.add_node(node)
        for key, target in enumerate(targets):
            graph.add_edge(node, target, key)
        return node

    start = chain(("trees", tree, "steps"), dam.trees[tree].steps, END, 0)
    return Flow(graph, start, found)
