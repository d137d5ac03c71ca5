"""PFMs whose capacities have one correlation r, between 0 and 1, in a Gaussian copula.

PFM i fails if its capacity's normal score X_i lies below t_i, where Phi(t_i) is its SRP.

    X_i = sqrt(r) * Z + sqrt(1 - r) * E_i

Z is common to all, and each E_i is one PFM's own. Given Z, they fail independently, each with

    c_i = Phi((t_i - sqrt(r) * Z) / sqrt(1 - r))

So every probability is one integral over Z. Its nodes lie where the integrand does, so neither a
tiny SRP nor a correlation close to 1 costs any digits. Two PFMs have quicker formulas.
"""

from collections.abc import Callable
from functools import cache
from math import asin, atanh, ceil, log, sqrt

import numpy as np

from engine.terms import Array

_STEP = 0.5
"""Of the trapezoidal rule, in units of sqrt(1 - r), which is the width of every feature."""
_LEAST_SCORE = -11.5
"""That of an SRP of 1e-30. Even nodes reach far enough for it."""
_PANEL_EDGES = np.array([-8, -5, -3, -1, 1, 3, 5, 8])
_PANEL_NODES = 6
_NEGLIGIBLE = 1e-10
"""An SRP under this share of the greatest adds nothing to the chance that any fails."""
_CLOSE_TO_ONE = 0.99
"""Past this correlation, the formula for two PFMs takes more nodes than the general one."""
_FARTHEST = 38.0
"""No probability but 0 and 1 has a normal score beyond this."""
_BLOCK = 20_000
"""So many numbers are worked at once, which stay in the CPU's cache."""


def _cdf(x: Array) -> Array:
    from scipy.special import ndtr

    found: Array = ndtr(x)
    return found


def _density(x: Array) -> Array:
    found: Array = np.exp(-x * x / 2) / sqrt(2 * np.pi)
    return found


def _scores(srp: Array) -> Array:
    from scipy.special import ndtri

    found: Array = ndtri(srp)
    return found


def once_each(function: Callable[[Array, float], Array], srp: Array, r: float) -> Array:
    """A function of SRPs by PFM and one more axis, worked out once for each distinct set of them.

    Rows that differ only in their losses, as by day and by night, have the same SRPs.
    """
    flat = srp.reshape(len(srp), -1)
    order = np.argsort(flat.sum(axis=0))
    new = np.append(True, np.diff(flat[:, order], axis=1).any(axis=0))
    place = np.empty(len(order), np.intp)
    place[order] = new.cumsum() - 1
    found = function(flat[:, order[new]], r)
    return found.take(place, axis=-1).reshape(*found.shape[:-1], *srp.shape[1:])


def any_fails(srp: Array, r: float) -> Array:
    """The greatest SRP, and the chance that its PFM holds while another fails: to eight digits."""
    flat = srp.reshape(len(srp), -1)
    pair = len(srp) == 2
    ordered = np.stack([flat.min(axis=0), flat.max(axis=0)]) if pair else np.sort(flat, axis=0)
    chance: Array = ordered[-1].copy()
    counted = (ordered > _NEGLIGIBLE * chance).sum(axis=0) * (chance < 1)
    for count in range(2, len(srp) + 1):
        if len(columns := np.flatnonzero(counted == count)):
            rivals = ordered[-count:].take(columns, axis=1)
            if count == 2 and r <= _CLOSE_TO_ONE:
                chance[columns] += _lesser_alone(rivals, r)
            else:
                chance[columns] += once_each(_others_alone, rivals, r)
    chance = np.minimum(chance, 1)
    return chance.reshape(srp.shape[1:])


def _lesser_alone(srp: Array, r: float) -> Array:
    """The chance that the first of two PFMs fails and the second holds (Plackett, 1954).

    It is that for independent PFMs, less the integral of their scores' density from 0 to r.
    """
    nodes, weights = _legendre(ceil(3 + 8.5 * atanh(r)))
    angles = asin(r) * (nodes + 1) / 2
    exponents = (np.array([np.sin(angles), np.full(len(angles), -0.5)]) / np.cos(angles) ** 2).T
    first, second = _scores(srp)
    terms = np.array([first * second, first * first + second * second])
    blocks = _blocks(len(first), _BLOCK // len(nodes))
    integral = np.concatenate([weights @ np.exp(exponents @ terms[:, each]) for each in blocks])
    alone: Array = np.maximum(srp[0] * (1 - srp[1]) - integral * asin(r) / (4 * np.pi), 0)
    return alone


def _others_alone(srp: Array, r: float) -> Array:
    """The chance that the last PFM, whose SRP is the greatest, holds while another fails.

    That can only happen for a Z close to sqrt(r) times its score.
    """
    common, own = sqrt(r), sqrt(1 - r)
    *others, greatest = _scores(srp)
    nodes, weights = _around(len(srp), r)
    alone = np.zeros(greatest.shape)
    for block in _blocks(len(greatest), _BLOCK // len(nodes)):
        z = common * greatest[block] + own * nodes[:, np.newaxis]
        another = np.zeros(z.shape)
        for score in others:
            another += _cdf((score[block] - common * z) / own) * (1 - another)
        holds = _cdf((common * z - greatest[block]) / own)
        alone[block] = weights @ (_density(z) * holds * another)
    return alone * own


def others_hold(srp: Array, r: float) -> Array:
    """For each PFM: the chance that no other has failed, given that its capacity is just reached.

    Z is then normal, with a mean of sqrt(r) * t_j and a variance of 1 - r.
    """
    common, own = sqrt(r), sqrt(1 - r)
    scores = _scores(srp).clip(-_FARTHEST, _FARTHEST)
    if len(srp) == 2:
        return _cdf((r * scores - scores[::-1]) / sqrt(1 - r * r))
    nodes, weights = _around(len(srp), r, fewer=4)
    found = np.zeros(srp.shape)
    weights = weights * _density(nodes)
    for pfm, score in enumerate(scores):
        margins = (r * score - np.delete(scores, pfm, axis=0)) / own
        for node, weight in zip(nodes, weights, strict=True):
            found[pfm] += weight * _cdf(margins + common * node).prod(axis=0)
    return found


def given_common(srp: Array, r: float) -> tuple[Array, Array, Array]:
    """Values of Z, along a new last axis: their weights, and each PFM's c and 1 - c at them."""
    scores = _scores(srp)[..., np.newaxis]
    z = _even_nodes(len(srp), r)
    z, weights = _panels(scores, r) if z is None else (z, _density(z) / _density(z).sum())
    margins = (scores - sqrt(r) * z) / sqrt(1 - r)
    less = _cdf(-np.abs(margins))
    more, likely = 1 - less, margins > 0
    return weights, np.where(likely, more, less), np.where(likely, less, more)


def node_count(pfms: int, r: float) -> int:
    """How many values of Z `given_common` takes."""
    z = _even_nodes(pfms, r)
    return _panel_node_count(pfms) if z is None else len(z)


def _panel_node_count(pfms: int) -> int:
    return (pfms * len(_PANEL_EDGES) - 1) * _PANEL_NODES + 2


def _even_nodes(pfms: int, r: float) -> Array | None:
    """None where panels take fewer, as the correlation is close to 1."""
    low, high = min(sqrt(r) * _LEAST_SCORE - 7 * sqrt(1 - r), -7.5), 7.5
    step = _STEP * sqrt(1 - r)
    return np.arange(low, high, step) if (high - low) / step < _panel_node_count(pfms) else None


def _panels(scores: Array, r: float) -> tuple[Array, Array]:
    """Gauss's rule on panels around each PFM's own step from c = 1 to c = 0.

    Each panel gets its exact probability, so those between the steps may be of any width.
    """
    centers = scores.clip(-_FARTHEST, _FARTHEST) / sqrt(r)
    edges = np.sort(np.concatenate(list(centers + sqrt((1 - r) / r) * _PANEL_EDGES), axis=-1))
    low, high = edges[..., :-1, np.newaxis], edges[..., 1:, np.newaxis]
    nodes, weights = _legendre(_PANEL_NODES)
    z = low + (high - low) * (nodes + 1) / 2
    shape = weights * np.exp((np.square(z).min(axis=-1, keepdims=True) - np.square(z)) / 2)
    mass = np.where(low > 0, _cdf(-low) - _cdf(-high), _cdf(high) - _cdf(low)).clip(0)
    inner = mass * shape / shape.sum(axis=-1, keepdims=True)
    first, last, flat = edges[..., :1], edges[..., -1:], (*edges.shape[:-1], -1)
    return (
        np.concatenate([first - _FARTHEST, z.reshape(flat), last + _FARTHEST], axis=-1),
        np.concatenate([_cdf(first), inner.reshape(flat), _cdf(-last)], axis=-1),
    )


def _blocks(count: int, size: int) -> list[slice]:
    return [slice(start, start + size) for start in range(0, count, size)]


@cache
def _around(pfms: int, r: float, fewer: int = 0) -> tuple[Array, Array]:
    """Gauss and Hermite's rule for a bell at 0, of a width of 1 or less.

    More PFMs and more correlation make it narrower and less regular. The numbers were fitted to
    give eight digits of U; with four nodes `fewer`, it gives four.
    """
    sharpness = sqrt(r) * log(pfms)
    nodes, weights = np.polynomial.hermite_e.hermegauss(ceil(7 + 6 * sharpness) - fewer)
    width = 1 / (1 + 0.22 * sharpness)
    return width * nodes, width * weights * np.exp(nodes * nodes / 2)


@cache
def _legendre(count: int) -> tuple[Array, Array]:
    return np.polynomial.legendre.leggauss(count)
