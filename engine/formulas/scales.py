"""The scales of an axis: linear, logarithmic, and z (the standard normal variate)."""

import math
from statistics import NormalDist

import numpy as np

from engine.model.dam import Scale
from engine.terms import Array

_FEW = 1500
"""Up to this many numbers, the standard library serves. SciPy takes longer to import than a whole
point estimate takes to compute."""
_STANDARD = NormalDist()


def normal_cdf(z: Array) -> Array:
    if z.size <= _FEW:
        doubled = map(math.erfc, (z.ravel() / -math.sqrt(2)).tolist())
        return np.fromiter(doubled, np.float64, z.size).reshape(z.shape) / 2
    from scipy.special import ndtr

    return ndtr(z)


def normal_variate(probability: Array) -> Array:
    if probability.size <= _FEW:
        z = np.where(probability == 0, -np.inf, np.where(probability == 1, np.inf, np.nan))
        inside = (probability > 0) & (probability < 1)
        z[inside] = list(map(_STANDARD.inv_cdf, probability[inside].tolist()))
        return z
    from scipy.special import ndtri

    return ndtri(probability)


def onto(scale: Scale, values: Array) -> Array:
    """Where values lie on a scale. One that cannot be put on it gives no finite number."""
    if scale == "linear":
        return values
    return np.log(values) if scale == "log" else normal_variate(values)


def off(scale: Scale, places: Array) -> Array:
    """The inverse of `onto`."""
    if scale == "linear":
        return places
    return np.exp(places) if scale == "log" else normal_cdf(places)


def blend(
    scale: Scale, start: Array, end: Array, weight: Array, places: tuple[Array, Array] | None = None
) -> Array:
    """The value that lies `weight` of the way from start to end; linear if either is off scale.

        g(value) = g(start) + weight * (g(end) - g(start))

    g is the value itself, its logarithm, or its standard normal variate. `places` holds g(start)
    and g(end), if they are at hand.
    """
    linear: Array = start + weight * (end - start)
    if scale == "linear":
        return linear
    first, last = places or (onto(scale, start), onto(scale, end))
    place = first + weight * (last - first)
    curved = off(scale, place)
    # The way there and back would cost a tabulated value its last digit.
    return np.where(np.isfinite(place) & (place != first), curved, linear)


def fraction(scale: Scale, start: Array, end: Array, value: Array) -> Array:
    """How far a value lies from start to end: the inverse of `blend`."""
    linear: Array = (value - start) / (end - start)
    if scale == "linear":
        return linear
    first, last = onto(scale, start), onto(scale, end)
    curved = (onto(scale, value) - first) / (last - first)
    return np.where(np.isfinite(last - first) & (last != first), curved, linear)
