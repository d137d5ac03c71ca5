"""PFMs whose capacities have one correlation r, between 0 and 1, in a Gaussian copula.

PFM i fails if its capacity's normal score X_i lies below t_i, where Phi(t_i) is its SRP.

    X_i = sqrt(r) * Z + sqrt(1 - r) * E_i

Z is common to all, and each E_i is one PFM's own. Given Z, they fail independently, each with

    c_i = Phi((t_i - sqrt(r) * Z) / sqrt(1 - r))

So every probability is one integral over Z. Its nodes lie where the integrand does, and only
positive terms are added, so neither a tiny SRP nor a correlation close to 1 costs any digits.
"""

from collections.abc import Callable, Iterator
from functools import cache
from math import sqrt

import numpy as np

from engine.terms import Array

_AROUND = np.linspace(-6.5, 6.5, 27)
_STEP = 0.5
"""Of the trapezoidal rule, in units of sqrt(1 - r), which is the width of every feature."""
_LEAST_SCORE = -11.5
"""That of an SRP of 1e-30. Even nodes reach far enough for it."""
_PANEL_EDGES = np.array([-8, -5, -3, -1, 1, 3, 5, 8])
_PANEL_NODES = 6
_HERMITE_NODES = 12
_FARTHEST = 38.0
"""No probability but 0 and 1 has a normal score beyond this."""
_BLOCK = 20_000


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
    """The greatest SRP, and the chance that its PFM holds while another fails.

    That can only happen for a Z close to sqrt(r) times the greatest score.
    """
    common, own = sqrt(r), sqrt(1 - r)
    *others, greatest = np.sort(_scores(srp), axis=0)
    greatest = greatest.clip(-_FARTHEST, _FARTHEST)
    more = np.zeros(greatest.shape)
    for offsets in _in_blocks(_AROUND, greatest):
        z = common * greatest + own * offsets
        another = np.zeros(z.shape)
        for score in others:
            another += _cdf((score - common * z) / own) * (1 - another)
        more += (_density(z) * _cdf((common * z - greatest) / own) * another).sum(axis=0)
    chance: Array = np.minimum(srp.max(axis=0) + more * own * _STEP, 1)
    return chance


def others_hold(srp: Array, r: float) -> Array:
    """For each PFM: the chance that no other has failed, given that its capacity is just reached.

    Z is then normal, with a mean of sqrt(r) * t_j and a variance of 1 - r.
    """
    common, own = sqrt(r), sqrt(1 - r)
    scores = _scores(srp).clip(-_FARTHEST, _FARTHEST)
    nodes, weights = _hermite()
    found = np.zeros(srp.shape)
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
    nodes, weights = _legendre()
    z = low + (high - low) * (nodes + 1) / 2
    shape = weights * np.exp((np.square(z).min(axis=-1, keepdims=True) - np.square(z)) / 2)
    mass = np.where(low > 0, _cdf(-low) - _cdf(-high), _cdf(high) - _cdf(low)).clip(0)
    inner = mass * shape / shape.sum(axis=-1, keepdims=True)
    first, last, flat = edges[..., :1], edges[..., -1:], (*edges.shape[:-1], -1)
    return (
        np.concatenate([first - _FARTHEST, z.reshape(flat), last + _FARTHEST], axis=-1),
        np.concatenate([_cdf(first), inner.reshape(flat), _cdf(-last)], axis=-1),
    )


def _in_blocks(nodes: Array, like: Array) -> Iterator[Array]:
    """Along a new first axis, as many at once as keep the arrays small."""
    size = max(1, _BLOCK // like.size)
    for start in range(0, len(nodes), size):
        yield nodes[start : start + size].reshape(-1, *[1] * like.ndim)


@cache
def _hermite() -> tuple[Array, Array]:
    nodes, weights = np.polynomial.hermite_e.hermegauss(_HERMITE_NODES)
    return nodes, weights / weights.sum()


@cache
def _legendre() -> tuple[Array, Array]:
    return np.polynomial.legendre.leggauss(_PANEL_NODES)
