"""The last continuous load that a failure step's SRPs read, and the states that lead from it.

One name may be set differently on different branches. Then each row carries a mark that tells
which step set it, and the chain is found for each set of marks.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import NamedTuple

import networkx as nx
import numpy as np

from engine.formulas.scope import Scope
from engine.model.dam import Continuous, Discrete, Exposure, Intervention, State
from engine.model.flow import Flow
from engine.model.places import Site
from engine.terms import Indices
from engine.trees.grouping import alike
from engine.trees.lattice import Names, mark, mark_of
from engine.trees.rows import Rows


class LoadChain(NamedTuple):
    load: str
    states: tuple[tuple[str, Site], ...]
    """The values that move with the load, each after those that it reads."""
    held: Names
    """Whatever else they or the SRPs read. It stays as it is while the load rises."""
    earlier: tuple[str, ...]
    """The other continuous loads that the SRPs read."""


class _Setter(NamedTuple):
    """A step, or a branch of one, that gives a name its value."""

    load: int | None = None
    """The node, if the step is continuous."""
    formula: Site | None = None


class LoadChains:
    """Those of the failure step at `node`, whose SRPs read the names in `read`."""

    def __init__(self, scope: Scope, flow: Flow, node: int, read: Names) -> None:
        self._scope, self._read = scope, read
        self._setters: dict[str, dict[int, _Setter]] = defaultdict(dict)
        if read and any(isinstance(step, Continuous) for _, step in flow.steps.values()):
            for earlier in sorted(nx.ancestors(flow.graph, node)):
                self._setters[flow.variable(earlier)].update(_setters(flow, earlier))
        behind = self._behind(read)
        loads = {name: nodes for name in behind if (nodes := self._load_nodes(name))}
        self._moving = {name for name in behind if not self._behind({name}).isdisjoint(loads)}
        # Loads that are set on several branches need marks only to tell which comes last.
        tangled = any(a[0] < b[-1] and b[0] < a[-1] for a, b in combinations(loads.values(), 2))
        self._marked = sorted(name for name in self._moving if self._differs(name, tangled))

    @property
    def needed(self) -> Names:
        """The columns that the step's rows must have."""
        if not self._marked:
            chain = self._chain({})
            return chain.held | {chain.load} if chain else Names()
        read = (self._reads(each) for name in self._moving for each in self._setters[name].values())
        return Names().union(self._moving, map(mark_of, self._marked), *read)

    def among(self, rows: Rows) -> dict[LoadChain | None, Indices]:
        """The rows that have each chain. None stands for SRPs that read no continuous load."""
        marks = {name: rows.columns[mark_of(name)].keys for name in self._marked}
        first, grouping = alike(list(marks.values()), rows.count)
        groups = defaultdict(list)
        for group, row in enumerate(first):
            groups[self._chain({name: int(each[row]) for name, each in marks.items()})].append(
                group
            )
        return {chain: np.flatnonzero(np.isin(grouping.index, g)) for chain, g in groups.items()}

    def _reads(self, setter: _Setter) -> Names:
        return self._scope.reads(setter.formula[1]) if setter.formula else Names()

    def _behind(self, names: Names | set[str]) -> set[str]:
        """These names, and all that they may be worked out from."""
        found, waiting = set[str](), set(names)
        while waiting:
            found.add(name := waiting.pop())
            waiting |= Names().union(*map(self._reads, self._setters[name].values())) - found
        return found

    def _load_nodes(self, name: str) -> list[int]:
        return [each.load for each in self._setters[name].values() if each.load is not None]

    def _differs(self, name: str, tangled: bool) -> bool:
        setters = self._setters[name].values()
        return len({each if tangled else (each.load is None, each.formula) for each in setters}) > 1

    def _chain(self, marks: Mapping[str, int]) -> LoadChain | None:
        setters: dict[str, _Setter] = {}
        waiting = set(self._read & self._moving)
        while waiting:
            options = self._setters[name := waiting.pop()]
            setters[name] = options[marks[name] if name in marks else min(options)]
            waiting |= (self._reads(setters[name]) & self._moving) - setters.keys()
        loads = {each.load: name for name, each in setters.items() if each.load is not None}
        if not loads:
            return None
        load = loads[min(loads)]  # nodes are numbered from the right
        flows: nx.DiGraph[str] = nx.DiGraph()
        flows.add_nodes_from(setters)
        flows.add_edges_from((r, name) for name, each in setters.items() for r in self._reads(each))
        moved = nx.descendants(flows, load)
        in_order = (name for name in nx.lexicographical_topological_sort(flows) if name in moved)
        states = tuple((name, site) for name in in_order if (site := setters[name].formula))
        read = self._read.union(*(self._reads(setters[name]) for name in moved))
        earlier = tuple(sorted({*loads.values()} - {load}))
        return LoadChain(load, states, read - moved - {load}, earlier)


def _setters(flow: Flow, node: int) -> Iterator[tuple[int, _Setter]]:
    """Those of one step, each with the mark that it leaves."""
    path, step = flow.steps[node]

    def of(site: Site | None) -> _Setter:
        return _Setter(formula=site if site and isinstance(site[1], str) else None)

    match step:
        case Continuous():
            yield mark(node, 0), _Setter(load=node)
        case State():
            yield mark(node, 0), of(((*path, "value"), step.value))
        case Intervention():
            yield mark(node, 0), of(None)
        case Discrete() | Exposure():
            for position, (label, branch) in enumerate(step.branches.items()):
                site = (*path, "branches", label, "value"), branch.value or 0.0
                yield mark(node, position), of(site)
