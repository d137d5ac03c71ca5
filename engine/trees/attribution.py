"""How much of a point estimate's unadjusted risk passes through each row and branch of a tree.

It is the chance of getting there, found from the left, times the risk ahead, found from the right.
Arrays run by PFM, then by figure (AFP, ALL, annual damage). A last PFM stands for no failure.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.combining.union import unadjusted
from engine.combining.way import Way
from engine.figures import FIGURES
from engine.model.flow import END
from engine.terms import Array, Indices, Term, constant, known, stack, take
from engine.trees.failure.step import FailureArrays
from engine.trees.grouping import Grouping
from engine.trees.lattice import Lattice, Link
from engine.trees.tree import WorkedTree


@dataclass(frozen=True)
class RiskTrace:
    """The risk in one lattice: that of the unfailed pathways, or of those after one breach."""

    lattice: Lattice
    reached: Mapping[int, Term]
    ahead: Mapping[int, Array]
    pfms: Indices
    """Which of the tree's PFMs the first axis holds."""

    def by_row(self, node: int) -> Array:
        return self.shaped(
            known(self.reached[node]) * self.ahead[node], self.lattice.stages[node].rows.count
        )

    def chance(self, link: Link) -> Array:
        """Of each branch of a link that does not leave a failure step."""
        return known(take(self.reached[link.source], link.rows.spread) * link.probability)

    def beyond(self, link: Link) -> Array:
        """The risk ahead of each branch of a link, given that it is taken."""
        return self.shaped(known(take(self.ahead[link.target], link.into)), len(link.into))

    def by_branch(self, node: int) -> Array:
        stage = self.lattice.stages[node]
        total = np.zeros((len(self.pfms), len(FIGURES), stage.fan.branches, 1))
        for link in stage.departures:
            branches = Grouping(link.branch, stage.fan.branches)
            total += branches.sum(self.chance(link) * self.beyond(link))
        return total

    def shaped(self, values: Array, rows: int) -> Array:
        return np.broadcast_to(values, (len(self.pfms), len(FIGURES), rows, 1))


def own_figures(arrays: FailureArrays) -> Array:
    """What a failure by each PFM adds to each figure, on each failed pathway."""
    lives, damage = (losses.incremental.sum(axis=1) for losses in (arrays.life_loss, arrays.damage))
    return known(stack([np.ones_like(lives), lives, damage])).swapaxes(0, 1)


class Attribution:
    def __init__(self, tree: WorkedTree, way: Way) -> None:
        self.tree = tree
        self.pfms = list(dict.fromkeys(p for found in tree.failures.values() for p in found.pfms))
        self._survival = tree.survival(unadjusted(way))

    def slots(self, node: int) -> Indices:
        return np.array([self.pfms.index(pfm) for pfm in self.tree.failures[node].pfms])

    @cached_property
    def _reached(self) -> dict[int, Term]:
        return self.tree.unfailed.reach(constant(1.0), self._survival)

    @cached_property
    def gains(self) -> dict[int, Array]:
        """The risk that arises on each row of a failure step, given that it is reached."""
        gains = {}
        for node, failure in self.tree.failures.items():
            arrays = known(failure.arrays)
            own = arrays.srp[:, np.newaxis] * arrays.expect(own_figures(arrays))
            gains[node] = np.zeros((len(self.pfms) + 1, *own.shape[1:]))
            gains[node][self.slots(node)] = own
        if self.tree.no_failure:
            held = [constant(0.0), *(known(loss).sum(axis=0) for loss in self.tree.no_failure)]
            own = known(stack(held))
            gains[END] = np.zeros((len(self.pfms) + 1, *own.shape))
            gains[END][-1] = own
        return gains

    @cached_property
    def unfailed(self) -> RiskTrace:
        ahead = self.tree.unfailed.expect(self.gains, self._survival)
        return RiskTrace(self.tree.unfailed, self._reached, ahead, np.arange(len(self.pfms) + 1))

    @cached_property
    def undominated(self) -> RiskTrace:
        """As if no failure step took anything from those after it."""
        if len(self.tree.responses) < 2:
            return self.unfailed
        lattice = self.tree.unfailed
        reached = lattice.reach(constant(1.0), {})
        return RiskTrace(lattice, reached, lattice.expect(self.gains, {}), self.unfailed.pfms)

    @cached_property
    def total(self) -> Array:
        return self.unfailed.by_row(self.tree.flow.start)[:, :, 0, 0]

    def after(self, node: int) -> RiskTrace:
        failure = self.tree.failures[node]
        arrays = known(failure.arrays)
        entering = arrays.entry.weighted_sum(arrays.srp, known(self._reached[node]))
        reached = failure.aftermath.reach(entering[:, np.newaxis], {})
        ahead = failure.aftermath.expect({END: own_figures(arrays)}, {})
        return RiskTrace(failure.aftermath, reached, ahead, self.slots(node))

    @cached_property
    def traces(self) -> list[RiskTrace]:
        """Those of the tree's lattices that have a continuous step."""
        return list(self._traces())

    def _traces(self) -> Iterator[RiskTrace]:
        def notable(lattice: Lattice) -> bool:
            return any(stage.partition for stage in lattice.stages.values())

        if notable(self.tree.unfailed):
            yield self.unfailed
        for node, failure in self.tree.failures.items():
            if notable(failure.aftermath):
                yield self.after(node)
