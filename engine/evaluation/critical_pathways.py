"""The critical pathways of a tree: the routes to failure that carry most of its risk.

The risk ahead of every row is known, so the search follows only the most promising routes.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from engine.figures import Risk
from engine.model.flow import END
from engine.results import Pathway
from engine.terms import Array, Indices, Term, known
from engine.trees.grouping import alike
from engine.trees.lattice import Lattice, Link
from engine.trees.tree import WorkedTree

ROUTES = 400
"""How many partial routes are followed from each step."""
_MOST_MOVES = 2_000_000


@dataclass(frozen=True)
class Ending:
    """One outcome of a failure step."""

    pfms: tuple[str, ...]
    probability: Array
    """On each row of the failure step."""
    figures: Array
    """What it adds to AFP, ALL and annual damage, on each failed pathway."""


@dataclass(frozen=True)
class Naming:
    """What a step's branches are called. Thin load intervals share the name of their range."""

    step: str
    labels: Sequence[str]
    of_branch: Indices


@dataclass(frozen=True)
class _Walkers:
    """Where partial routes stand. One that has passed a load range stands on several rows."""

    route: Indices
    row: Indices
    chance: Array


class Search:
    def __init__(
        self, tree: WorkedTree, namings: Mapping[tuple[int, int], Naming], by: Array
    ) -> None:
        """`namings` is keyed by lattice and node; `by` weighs the three figures into one score."""
        self._tree, self._namings, self._by = tree, namings, by
        self._states: list[tuple[int, str, str]] = [(0, "", "")]
        """For each route: the route before its last step, that step, and its branch."""

    def pathways(
        self,
        endings: Mapping[int, Sequence[Ending]],
        gains: Mapping[int, Array],
        survival: Mapping[int, Term],
    ) -> Iterator[Pathway]:
        tree, zero = self._tree, np.zeros(1, np.intp)
        ahead = tree.unfailed.expect({n: self._score(g) for n, g in gains.items()}, survival)
        standing = self._walk(tree.unfailed, _Walkers(zero, zero, np.ones(1)), ahead, survival)
        for node, failure in tree.failures.items():
            if node not in standing:
                continue
            here, entry = standing[node], known(failure.arrays).entry
            for ending in endings[node]:
                chance = here.chance * _at(ending.probability, here.row)
                ahead = failure.aftermath.expect({END: self._score(ending.figures)}, {})
                start = _Walkers(here.route, entry.index[here.row], chance)
                if ended := self._walk(failure.aftermath, start, ahead, {}).get(END):
                    yield from self._finish(ended, ending)

    def _score(self, figures: Array) -> Array:
        return np.tensordot(self._by, figures, 1)

    def _walk(
        self,
        lattice: Lattice,
        start: _Walkers,
        ahead: Mapping[int, Array],
        survival: Mapping[int, Term],
    ) -> dict[int, _Walkers]:
        arriving: dict[int, list[_Walkers]] = defaultdict(
            list, {next(iter(lattice.stages)): [start]}
        )
        standing = {}
        for node, stage in lattice.stages.items():
            here = _best(arriving.pop(node, []), ahead[node], stage.fan.branches)
            if here is None:
                continue
            standing[node] = here
            if node in survival:
                here = _Walkers(
                    here.route, here.row, here.chance * _at(known(survival[node]), here.row)
                )
            for link in stage.departures:
                naming = self._namings.get((id(lattice), node))
                arriving[link.target].append(self._follow(here, link, naming))
        return standing

    def _follow(self, here: _Walkers, link: Link, naming: Naming | None) -> _Walkers:
        order = np.argsort(link.rows.index, kind="stable")
        starts = link.rows.index[order]
        first, last = starts.searchsorted(here.row), starts.searchsorted(here.row, "right")
        walker = np.repeat(np.arange(len(here.row)), last - first)
        edge = order[np.arange(len(walker)) + (last - np.cumsum(last - first))[walker]]
        route = here.route[walker]
        if naming is not None and len(edge):
            label = naming.of_branch[link.branch[edge]]
            one_of_each, routes = alike([route, label], len(edge))
            known_routes = len(self._states)
            self._states += [
                (int(route[i]), naming.step, naming.labels[label[i]]) for i in one_of_each
            ]
            route = known_routes + routes.index
        return _Walkers(
            route, link.into[edge], here.chance[walker] * _at(known(link.probability), edge)
        )

    def _finish(self, ended: _Walkers, ending: Ending) -> Iterator[Pathway]:
        routes, index = np.unique(ended.route, return_inverse=True)
        figures = [np.bincount(index, ended.chance * _at(f, ended.row)) for f in ending.figures]
        for route, *risk in zip(routes.tolist(), *(f.tolist() for f in figures), strict=True):
            states = []
            while route:
                route, step, label = self._states[route]
                states.append((step, label))
            yield Pathway(self._tree.id, dict(reversed(states)), ending.pfms, Risk(*risk))


def _at(values: Array, rows: Indices) -> Array:
    return values[:, 0].take(rows, mode="clip")


def _best(arriving: Sequence[_Walkers], ahead: Array, branches: int) -> _Walkers | None:
    """Those of the routes that have most risk ahead."""
    if not sum(len(walkers.row) for walkers in arriving):
        return None
    route, row = (np.concatenate([getattr(w, key) for w in arriving]) for key in ("route", "row"))
    first, same = alike([route, row], len(row))
    chances = np.concatenate([walkers.chance for walkers in arriving])
    chance = same.sum(chances[:, np.newaxis])[:, 0]
    route, row = route[first], row[first]
    _, index, sizes = np.unique(route, return_inverse=True, return_counts=True)
    score = np.bincount(index, chance * _at(ahead, row))
    ranked = np.argsort(-score, kind="stable")[:ROUTES]
    affordable = np.cumsum(sizes[ranked]) - sizes[ranked] < _MOST_MOVES // branches
    kept = np.isin(index, ranked[affordable & (score[ranked] > 0)])
    return _Walkers(route[kept], row[kept], chance[kept]) if kept.any() else None
