"""Follows each range of the event's load through a tree, to its failures and their life loss."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, hstack

from engine.combining.way import Way
from engine.terms import Array, known
from engine.together.loads import Load
from engine.together.ranges import matrix
from engine.trees.failure.step import FailureArrays
from engine.trees.grouping import alike
from engine.trees.tree import WorkedTree


@dataclass(frozen=True)
class Failures:
    """The chances a year at one failure step, by range of AEP. The ranges may overlap."""

    lower: Array
    upper: Array
    failing: Array
    """That the load is in the range, and the dam fails."""
    by_pfm: dict[str, Array]
    """That chance, shared out in proportion to the PFMs' own."""
    dying: csr_array
    """That it is in the range (a row), and a failure costs each of `losses` (a column)."""
    losses: Array
    """Incremental life loss, by outcome and center."""
    centers: tuple[str, ...]


def failures(tree: WorkedTree, way: Way, loads: Sequence[Load]) -> Iterator[Failures]:
    """The first range holds all AEPs: it is for the pathways that fail without meeting a load."""
    lower = np.concatenate([[0], *(load.aeps[:-1] for load in loads)])
    upper = np.concatenate([[1], *(load.aeps[1:] for load in loads)])
    reached, reach = _by_range(tree, way, loads, len(lower)), tree.reach(way)
    for node, step in tree.failures.items():
        arrays, arriving = known(step.arrays), reached[node]
        rows, ones = arriving.shape[1], np.ones((1, 1))
        finishing = arrays.expect(ones)
        fails = np.broadcast_to(way.at(step.choice).failure(arrays.srp) * finishing, (rows, 1))
        share = arrays.srp / np.maximum(arrays.srp.sum(axis=0), 1e-300)
        by_pfm = dict(zip(step.pfms, (share * fails)[..., 0] @ arriving.T, strict=True))
        parts = [
            _by_loss(arrays, arriving, found.probability, found.life_loss.incremental)
            for found in way.outcomes(arrays, known(reach[node]))
        ]
        dying = hstack([chances for chances, _ in parts], format="csr")
        losses = np.concatenate([losses for _, losses in parts])
        yield Failures(lower, upper, arriving @ fails[:, 0], by_pfm, dying, losses, step.centers)


def _by_range(
    tree: WorkedTree, way: Way, loads: Sequence[Load], ranges: int
) -> dict[int, csr_array]:
    """As `Lattice.reach`, but by range of the load (a row) and by row of each step (a column)."""
    placed: dict[int, csr_array] = {}
    before = 1
    for load in loads:
        own = np.arange(len(load.aeps) - 1)
        shift = matrix(np.ones(1), before + own, own, (ranges, len(own)))
        placed |= {link: shift @ share for link, share in load.branches.items()}
        before += len(own)
    stages, survival = tree.unfailed.stages, tree.survival(way)
    reached = {tree.flow.start: csr_array(([1.0], ([0], [0])), shape=(ranges, 1))}
    for node, stage in stages.items():
        if node < min(tree.failures, default=node):  # those that follow have lower numbers
            break
        for link in stage.arrivals:
            count = stages[link.source].rows.count
            going = known(survival[link.source])[:, 0] if link.source in survival else 1.0
            chance = np.broadcast_to(going, count)[link.rows.index] * known(link.probability)[:, 0]
            if id(link) in placed:
                chance = chance * reached[link.source].sum(axis=0)[link.rows.index]
                shape = len(link.into), stage.rows.count
                part = placed[id(link)] @ matrix(chance, np.arange(shape[0]), link.into, shape)
            else:
                step = matrix(chance, link.rows.index, link.into, (count, stage.rows.count))
                part = reached[link.source] @ step
            reached[node] = reached[node] + part if node in reached else part
    return reached


def _by_loss(
    arrays: FailureArrays, arriving: csr_array, probability: Array, life_loss: Array
) -> tuple[csr_array, Array]:
    """The chances by range and by distinct loss, of some outcomes; and those losses by center."""
    outcomes, rows, groups = len(probability), arriving.shape[1], arrays.entry.count
    each = np.arange(outcomes)[:, np.newaxis] * groups
    entering = matrix(
        probability[..., 0], np.arange(rows), each + arrays.entry.index, (rows, outcomes * groups)
    )
    pathways = life_loss.shape[2]
    losses = life_loss[..., 0].swapaxes(1, 2).reshape(len(life_loss) * pathways, -1)
    first, same = alike(list(losses.T), len(losses))
    loss = same.index.reshape(-1, pathways)
    ending = matrix(
        arrays.onward[:, 0], each + arrays.origin.index, loss, (outcomes * groups, len(first))
    )
    return arriving @ entering @ ending, losses[first]
