"""Finer load panels where a tail needs them.

A value at risk v is right to within a share e if the true F lies above A at v (1 - e), and below it
at v (1 + e). So panels are split until the error of F at each of those losses is less than its
distance from A, and the area under F past v is right too. All three are integrals over the
pathways, whose errors `engine.trees.refinement` estimates as it does those of AFP, ALL and damage.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from engine.combining.way import Way
from engine.errors import KeyPath
from engine.model.flow import END
from engine.tail.curves import Exceedance, failed_losses, unfailed_losses
from engine.tail.results import KEYS, Key
from engine.terms import Array, constant, known
from engine.trees.attribution import RiskTrace
from engine.trees.refinement import errors_by_panel
from engine.trees.tree import WorkedTree

AIM = 1e-3
"""The share by which a value at risk may be off."""
_USUAL_ERROR, _LEAST_ERROR = 1e-4, 1e-7
"""Of F, as shares of A."""
_HOPELESS = 1e12
"""An error counts as at most so many times what is allowed, which for a tiny A is next to 0."""


class Bracket(NamedTuple):
    """Two losses either side of a value at risk, and the errors that would leave it between."""

    low: float
    var: float
    high: float
    allowed: tuple[float, float, float]
    """In each of the `integrands`."""

    @classmethod
    def around(cls, curve: Exceedance, aep: float, within: float) -> "Bracket":
        var, cvar = curve.at_risk(aep)
        low, high = var * (1 - within), var * (1 + within)
        above, below = curve.over(low) - aep if var else np.inf, aep - curve.over(high)
        # F moves in steps, and one of them may end next to A by chance.
        least = np.clip((above + below) / 4, _LEAST_ERROR * aep, _USUAL_ERROR * aep)
        area = within * aep * cvar / 2 or np.inf
        return cls(low, var, high, (max(above, least), max(below, least), area))

    def integrands(self, loss: Array) -> Array:
        """Their integrals are F at the two losses, and the area past the value at risk."""
        return np.array([loss > self.low, loss > self.high, np.maximum(loss - self.var, 0)])


def brackets_around(
    curves: Mapping[Key, Exceedance], aep: float, within: float
) -> dict[Key, Bracket]:
    return {key: Bracket.around(curve, aep, within) for key, curve in curves.items()}


def traces(tree: WorkedTree, way: Way, brackets: Mapping[Key, Bracket]) -> Iterator[RiskTrace]:
    """Their arrays run by `KEYS` and integrand, in place of PFM and figure."""

    def nothing(rows: int) -> Array:
        return np.zeros((len(KEYS), 3, rows, 1))

    every, reach = np.arange(len(KEYS)), tree.reach(way)
    gains = {node: nothing(tree.unfailed.stages[node].rows.count) for node in tree.failures}
    for node, failure in tree.failures.items():
        arrays, after = known(failure.arrays), failure.aftermath
        loaded = any(stage.partition for stage in after.stages.values())
        at_end = nothing(after.stages[END].rows.count)
        for found in way.outcomes(arrays, known(reach[node])):
            for key, loss in failed_losses(found).items():
                if loss.any():
                    values, slot = brackets[key].integrands(loss), KEYS.index(key)
                    gains[node][slot] += (found.probability * arrays.expect(values)).sum(axis=1)
                    at_end[slot] += (found.chance * values).sum(axis=1) if loaded else 0
        if loaded:
            at_end /= np.where(arrays.onward > 0, arrays.onward, 1)
            ahead = after.expect({END: at_end}, {})
            yield RiskTrace(after, after.reach(constant(1.0), {}), ahead, every)
    if tree.no_failure:
        gains[END] = nothing(tree.unfailed.stages[END].rows.count)
        for key, loss in unfailed_losses(map(known, tree.no_failure)).items():
            gains[END][KEYS.index(key)] += brackets[key].integrands(loss)
    yield RiskTrace(tree.unfailed, reach, tree.unfailed.expect(gains, tree.survival(way)), every)


def tail_errors(
    tree: WorkedTree, way: Way, brackets: Mapping[Key, Bracket]
) -> dict[KeyPath, Array]:
    """Of each automatic step, as shares of what is allowed: by `KEYS`, integrand and panel."""
    allowed = np.array([brackets[key].allowed for key in KEYS])[..., np.newaxis]
    errors: dict[KeyPath, Array] = {}
    for trace in traces(tree, way, brackets):
        for node, stage in trace.lattice.stages.items():
            if stage.partition and (panels := stage.partition.panels):
                path = tree.flow.steps[node][0]
                found = errors_by_panel(trace, node, panels)
                shares = np.where(found > 0, np.minimum(found / allowed, _HOPELESS), 0)
                errors[path] = errors.get(path, 0) + shares
    return errors
