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
"""Under this, the gamma function is slow and loses its far tail. Series in the skew serve, to a
millionth of the AEP."""


def aep(shape: Shape, k: Array, skew: Array) -> Array:
    """The chance of exceeding the frequency factor k. Only `pearson3` reads the skew."""
    if shape == "normal":
        return normal_cdf(-k)
    if shape == "gumbel":
        return -np.expm1(-np.exp(-k / _GUMBEL_SCALE - np.euler_gamma))
    from scipy.special import gammainc, gammaincc

    k, skew = np.broadcast_arrays(k.clip(-1e9, 1e9), skew)
    found = np.full(k.shape, np.nan)
    for side, tail in ((skew >= _SLIGHT_SKEW, gammaincc), (skew <= -_SLIGHT_SKEW, gammainc)):
        alpha = 4 / skew[side] ** 2
        found[side] = tail(alpha, np.maximum(alpha + 2 * k[side] / skew[side], 0))
    slight = np.abs(skew) < _SLIGHT_SKEW
    found[slight] = normal_cdf(-_nearly_normal_variate(k[slight], skew[slight]))
    return found


def _nearly_normal_variate(k: Array, skew: Array) -> Array:
    """By the saddlepoint approximation, whose error is of the order of the skew cubed.

    z = w + ln(k / w) / w, where w = k sqrt(2 (d - ln(1 + d))) / |d| and d = k skew / 2
    """
    d = np.maximum(k * skew / 2, -1 + 1e-12)
    small = np.abs(d) < 1e-4
    safe = np.where(small, 1, d)
    ratio = np.sqrt(2 * (safe - np.log1p(safe))) / np.abs(safe)
    slope = np.where(small, 1 / 3 - 5 * d / 36, -np.log(ratio) / safe)  # ln(k / w) / d
    ratio = np.exp(-slope * d)
    variate: Array = k * ratio + slope * skew / (2 * ratio)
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
