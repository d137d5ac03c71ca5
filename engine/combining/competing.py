"""Competing PFMs: the one whose capacity the rising load reaches first takes the failure.

A `curve` holds SRPs that never fall: by PFM, then by load in rising order, then by anything else.
`engine.trees.failure.rising` reads them from the model.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from engine.combining import copula
from engine.combining.dependence import Dependence, any_fails, simplest
from engine.combining.outcomes import Competition, Outcomes
from engine.combining.way import Way
from engine.terms import Array, Mask

_MANY = 400
_TIE = 1 - 1e-12
_LOST = 1e-8
"""A rise of less than this share of U has too few digits left, if it is found as a difference."""


class Competing(Way):
    """Charge each PFM with the chance that it is the first to fail, as the load rises to x.

        P_j(x) = integral up to x of G_j dp_j

    G_j is the chance that the others hold when j's capacity is reached: the product of their
    (1 - p), if they are independent. The P_j add up to U.
    """

    title = "Competing PFMs"
    description = (
        "The PFM whose capacity the rising load reaches first takes the failure, and the others "
        "no longer can."
    )
    follows_load = True

    def adjusted(self, srp: Array) -> Array:
        """With no load to follow."""
        return at_once(srp, simplest(self.dependence))

    def own_outcomes(self, step: Competition, reach: Array) -> Iterator[Outcomes]:
        first = step.first_to_fail(simplest(self.dependence))
        if first is None:
            yield from super().own_outcomes(step, reach)
            return
        srp = _shared(self.failure(step.srp), np.where(first.any(axis=0), first, step.srp))
        yield Outcomes(None, srp, step.carry(reach, srp), step.life_loss, step.damage)


WAY = Competing


def at_once(srp: Array, dependence: Dependence) -> Array:
    """U, shared in proportion to -ln(1 - p). PFMs that are certain to fail share it equally.

    Under negative dependence that could charge a PFM with more than its SRP, so it goes by p.
    """
    weights = srp if dependence == "negative" else _hazard(srp, srp)
    return _shared(any_fails(srp, dependence), weights)


def along(curve: Array, dependence: Dependence) -> Array:
    """P_j at each load of a curve. What has failed by its first load is shared `at_once`.

    From one load to the next, U's rise is shared as the rises in -ln(1 - p) are, each weighed by
    how much dependence changes G_j. So the P_j add up to U, however far apart the loads are.
    """
    rise = np.diff(curve, axis=1)
    holding = _others_hold(curve, dependence)
    weights = rise
    if dependence != "negative":
        weights = _hazard(rise, curve[:, 1:])
        if dependence != "independent":
            weights *= _ratio(_between(holding), _between(_others_hold(curve, "independent")))
    union = any_fails(curve, dependence)
    more, least = np.diff(union, axis=0), _LOST * union[1:]
    more = np.where(more > least, more, np.minimum((rise * _between(holding)).sum(axis=0), least))
    parts = at_once(curve[:, :1], dependence), _shared(more, weights)
    return running(np.add, np.concatenate(parts, axis=1))


def errors(curve: Array, dependence: Dependence, wanted: Mask) -> Array:
    """For each gap between two loads: about the most that it can put any P_j off by, as a share.

    That is the rise in p_j times the change in G_j. It is set against P_j at the next of the loads
    at which that is `wanted`.
    """
    r = 0.0 if dependence in ("independent", "negative") else 1.0
    if isinstance(dependence, str):
        holding = _others_hold(curve, dependence)
    else:  # roughly, as this only decides where to look closer
        r = dependence
        holding = (1 - r) * _others_hold(curve, "independent") + r * _others_hold(curve, "positive")

    def at_next(rising: Array) -> Array:
        later = np.where(wanted, rising, np.inf)[:, :0:-1]
        return running(np.minimum, later)[:, ::-1]

    rise = np.diff(curve, axis=1)
    share = running(np.add, np.concatenate([curve[:, :1], rise * _between(holding)], axis=1))
    trifle = 1e-9 * curve[:, -1:]
    scale = at_next(share + 1e-3 * curve + trifle)
    found = _ratio(rise * np.abs(np.diff(holding, axis=1)), scale)
    if r:  # the lead may change hands and change back within one gap
        scale = at_next(curve + trifle)
        found += r / 10 * _ratio(rise, scale) * _ratio(rise.sum(axis=0) - rise, scale.max(axis=0))
    worst: Array = found.max(axis=0)
    return worst


def running(operation: np.ufunc, values: Array) -> Array:
    """Accumulated along the loads. With many trials, NumPy's own loop is several times slower."""
    found: Array = values.copy()
    if values[:, 0].size < _MANY:
        operation.accumulate(found, axis=1, out=found)
        return found
    for before, here in pairwise(found.swapaxes(0, 1)):
        operation(before, here, out=here)
    return found


def _others_hold(srp: Array, dependence: Dependence) -> Array:
    """G_j."""
    if dependence == "independent":
        left = 1 - srp
        found = np.ones(srp.shape)
        for pfm in range(1, len(srp)):
            found[pfm] = found[pfm - 1] * left[pfm - 1]
        later = left[-1]
        for pfm in reversed(range(len(srp) - 1)):
            found[pfm] *= later
            later = later * left[pfm]
        return found
    if dependence == "positive":
        leading = ((srp >= _TIE * srp.max(axis=0)) & (srp > 0)).astype(float)
        return _ratio(leading, leading.sum(axis=0))
    if dependence == "negative":
        return np.broadcast_to((srp.sum(axis=0) < 1).astype(float), srp.shape)
    return copula.others_hold(srp, dependence)


def _hazard(rise: Array, srp: Array) -> Array:
    """The rise in -ln(1 - p) that goes with a rise in p, up to `srp`, as a weight.

    It is infinite for PFMs that reach an SRP of 1. They then weigh the same, and the rest nothing.
    """
    certain = (srp >= 1) & (rise > 0)
    return np.where(certain.any(axis=0), certain, np.log1p(_ratio(rise, 1 - srp)))


def _between(values: Array) -> Array:
    return (values[:, 1:] + values[:, :-1]) / 2


def _shared(whole: Array, weights: Array) -> Array:
    return whole * _ratio(weights, weights.sum(axis=0))


def _ratio(part: Array, whole: Array) -> Array:
    """0 where the whole is 0."""
    return part / np.where(whole > 0, whole, np.inf)
