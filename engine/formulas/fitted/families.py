"""The families of a fitted frequency curve, each with a mean of 0 and a standard deviation of 1.

A value is then its frequency factor, k = (x - mean) / sd. Small AEPs keep their digits: none is
found as 1 less another number.
"""

import math
from typing import Literal

import numpy as np

from engine.formulas.scales import normal_cdf
from engine.terms import Array

Shape = Literal["normal", "gumbel", "pearson3"]

_GUMBEL_SCALE = math.sqrt(6) / math.pi
_SLIGHT_SKEW = 0.05
"""Under this, the gamma function is slow and loses its far tail. Series in the skew serve, to about
a millionth of the AEP."""


def aep(shape: Shape, k: Array, skew: Array, exact_from: float = _SLIGHT_SKEW) -> Array:
    """The chance of exceeding the frequency factor k. Only `pearson3` reads the skew.

    A skew under `exact_from` takes an approximation, which is several times as quick.
    """
    if shape == "normal":
        return normal_cdf(-k)
    if shape == "gumbel":
        return -np.expm1(-np.exp(-k / _GUMBEL_SCALE - np.euler_gamma))
    from scipy.special import gammainc, gammaincc, ndtr

    k = k.clip(-1e9, 1e9)
    found: Array = ndtr(-_nearly_normal_variate(k, skew))
    for side, tail in ((skew >= exact_from, gammaincc), (skew <= -exact_from, gammainc)):
        if side.any():
            chosen = np.broadcast_to(side, found.shape)
            factor, own = (np.broadcast_to(each, found.shape)[chosen] for each in (k, skew))
            found[chosen] = tail(4 / own**2, np.maximum(4 / own**2 + 2 * factor / own, 0))
    return found


def _nearly_normal_variate(k: Array, skew: Array) -> Array:
    """By the saddlepoint approximation, whose error is of the order of the skew cubed.

    z = w + ln(k / w) / w, where w = k sqrt(2 (d - ln(1 + d))) / |d| and d = k skew / 2
    """
    d = k * (skew / 2)
    past_the_end = d <= -1
    small = np.abs(d) < 1e-5  # where the terms below would lose their digits
    d[past_the_end | small] = 1
    ratio = np.sqrt(2 * (d - np.log1p(d)) / (d * d))
    variate: Array = k * ratio - np.log(ratio) / (d * ratio) * (skew / 2)
    k, skew = np.broadcast_arrays(k, skew)
    variate[small] = k[small] - skew[small] * (k[small] ** 2 - 1) / 6
    variate[past_the_end] = k[past_the_end] * np.inf
    return variate


def frequency_factor(shape: Shape, z: Array, skew: Array) -> Array:
    """The inverse of `aep`, at the AEP that a standard normal variate has at z."""
    if shape == "normal":
        return z
    from scipy.special import gammainccinv, gammaincinv, log_ndtr, ndtr

    if shape == "gumbel":
        factor: Array = -_GUMBEL_SCALE * (np.euler_gamma + np.log(-log_ndtr(z)))
        return factor
    slight = np.abs(skew) < _SLIGHT_SKEW
    safe = np.where(slight, 1, skew)
    alpha, beyond = 4 / safe**2, ndtr(-np.abs(z))
    gamma = np.where(z * safe > 0, gammainccinv(alpha, beyond), gammaincinv(alpha, beyond))
    cornish_fisher = (
        z
        + skew * (z**2 - 1) / 6
        + skew**2 * (z**3 - 7 * z) / 144
        - skew**3 * (3 * z**4 + 7 * z**2 - 16) / 6480
    )
    return np.where(slight, cornish_fisher, (gamma - alpha) * safe / 2)
