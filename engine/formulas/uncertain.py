"""An uncertain input's value in a trial and in the point estimate, which read one model.

A trial keeps a probability within 0 and 1, and holds a hazard curve level where it would turn back.
The point estimate takes the mean of just those values:

    point value = the integral of settled(value at z) * phi(z) dz

z is the standard normal variate of the input's percentile, and phi its density. An array here runs
by cell of the table, then by pathway and trial.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from engine.formulas import distributions
from engine.formulas.interpolation import in_order
from engine.formulas.roles import HazardTable
from engine.formulas.scales import normal_cdf, normal_variate
from engine.model.dam import Scale
from engine.terms import Array, Term, known, lift, span, within

_ACTS = 1e-9
"""A limit that moves a mean by less than this share leaves it its exact value."""


@dataclass(frozen=True)
class Limits:
    """What the sampled values of one input must obey."""

    probability: bool = False
    hazard: HazardTable | None = None
    columns: int = 1

    def settled(self, values: Array, typical: Array, knots: Array | None) -> Array:
        """Where the `typical` values break a limit too, the model is at fault and must show it."""
        if self.probability:
            values = np.where((typical >= 0) & (typical <= 1), values.clip(0, 1), values)
        if self.hazard is not None and knots is not None:
            values = self._never_turning_back(self.hazard, values, typical, knots)
        return values

    def _never_turning_back(
        self, hazard: HazardTable, values: Array, typical: Array, knots: Array
    ) -> Array:
        def along_curve(cells: Array) -> Array:
            return cells.reshape(-1, self.columns, *cells.shape[1:]).swapaxes(0, hazard.axis)

        curve, usual = along_curve(values), along_curve(typical)
        if not in_order(usual).all():
            return values
        rising = usual[-1].sum() >= usual[0].sum()
        from_least_load = rising if hazard.by_aep else knots[-1].sum() >= knots[0].sum()
        order = slice(None, None, 1 if from_least_load else -1)
        extreme = np.maximum if rising == from_least_load else np.minimum
        level = extreme.accumulate(curve[order])[order]
        return level.swapaxes(0, hazard.axis).reshape(values.shape)


def from_distribution(
    family: str,
    arguments: Sequence[Term],
    percentile: Term | None,
    limits: Limits,
    knots: Term | None = None,
) -> Term:
    """The value at a percentile; with none, the mean."""
    mean = distributions.mean(family, arguments)
    free = limits.hazard is None and not (limits.probability and _may_stray(family, arguments))
    if percentile is not None:
        drawn = distributions.quantile(family, arguments, percentile)
        if free:
            return drawn
        bounds = None if limits.probability else span(drawn)
        return within(lift(limits.settled, drawn, mean, knots), bounds)
    if family == "lognormal" and limits.hazard is None and not free:
        return lift(distributions.capped_lognormal_mean, mean, arguments[-1])
    return mean if free else lift(_distribution_mean, family, limits, mean, knots, *arguments)


def _may_stray(family: str, arguments: Sequence[Term]) -> bool:
    spans = map(span, arguments)
    bounded = family not in ("normal", "lognormal")
    return not (bounded and all(each and each[0] >= 0 and each[1] <= 1 for each in spans))


def _distribution_mean(
    family: str, limits: Limits, mean: Array, knots: Array | None, *arguments: Array
) -> Array:
    def sample(z: Array) -> Array:
        flat = [_flat(np.broadcast_to(each, shape)) for each in arguments]
        return known(distributions.quantile(family, flat, normal_cdf(z)))

    shape = np.broadcast_shapes(*(each.shape for each in arguments))
    mean = np.broadcast_to(mean, shape)
    return _settled_mean(sample, (), mean, mean, limits, knots)


def from_percentiles(
    scale: Scale,
    levels: tuple[float, ...],
    cells: Term,
    percentile: Term | None,
    limits: Limits,
    knots: Term | None,
) -> Term:
    """As `from_distribution`, for `cells` that give the values at `levels` along axis 0."""
    between = partial(distributions.between_percentiles, scale, levels)
    median = lift(between, cells, np.zeros((1, 1)))
    if percentile is None:
        return lift(_percentiles_mean, scale, levels, limits, cells, median, knots)
    drawn = lift(between, cells, lift(normal_variate, percentile))
    return lift(limits.settled, drawn, median, knots)


def _percentiles_mean(
    scale: Scale,
    levels: tuple[float, ...],
    limits: Limits,
    cells: Array,
    median: Array,
    knots: Array | None,
) -> Array:
    def sample(z: Array) -> Array:
        flat = cells.reshape(*cells.shape[:2], -1, 1)
        return distributions.between_percentiles(scale, levels, flat, z)

    return _settled_mean(sample, levels, None, median, limits, knots)


def _settled_mean(
    sample: Callable[[Array], Array],
    levels: tuple[float, ...],
    exact: Array | None,
    typical: Array,
    limits: Limits,
    knots: Array | None,
) -> Array:
    """`sample` gives the values at each z, and `exact` is their mean without the limits."""
    z, weights = _normal_quadrature(levels)
    raw, center = sample(z), _flat(typical)
    settled = limits.settled(raw, center, knots)
    # About a typical value, so that a row with no spread keeps its value to the last digit.
    mean = typical + ((settled - center) @ weights).reshape(typical.shape)
    if exact is None:
        return mean
    moved = (np.abs(settled - raw) @ weights).reshape(typical.shape)
    return np.where(moved > _ACTS * np.abs(exact), mean, exact)


def _flat(values: Array) -> Array:
    """With its trials among its pathways, which frees the last axis for the quadrature."""
    return values.reshape(len(values) if values.ndim > 2 else 1, -1, 1)


@lru_cache(maxsize=64)
def _normal_quadrature(levels: tuple[float, ...]) -> tuple[Array, Array]:
    """Gauss-Legendre nodes and weights, in panels that end at the percentiles' kinks.

    The panels are narrow, since a limit makes a kink wherever it starts to act.
    """
    even = np.concatenate([[-8, -6, -5], np.arange(-4, 4.1, 0.25), [4.5, 5, 6, 7, 8]])
    edges = np.union1d(normal_variate(np.array(levels) / 100), even)
    nodes, weights = np.polynomial.legendre.leggauss(5)
    half = np.diff(edges)[:, np.newaxis] / 2
    z = (edges[:-1, np.newaxis] + half * (1 + nodes)).ravel()
    density = (half * weights).ravel() * np.exp(-(z**2) / 2)
    return z[np.newaxis], density / density.sum()
