"""The distributions of uncertain inputs: their means, and their values at a percentile."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from engine.formulas.scales import blend, normal_cdf, normal_variate, off, onto
from engine.model.dam import Scale
from engine.terms import Array, Indices, Mask, Term, Varying, lift, span, within

RULES = {
    "uniform": "low may not be above high",
    "loguniform": "low must be above 0, and may not be above high",
    "triangular": "low, mode and high must be in rising order",
    "pert": "low, mode and high must be in rising order",
    "bounded_mean": "low, mean and high must be in rising order",
    "normal": "sd may not be negative",
    "lognormal": "the mean must be above 0, and sd may not be negative",
}

_LOGITS = np.linspace(-18, 18, 1153)
"""The percentiles, as log-odds, at which a PERT's inverse is tabulated."""


def obeys_rule(family: str, *arguments: Array) -> Mask:
    first, last = arguments[0], arguments[-1]
    nothing: Mask = (first == 0) & (last == 0)
    match family:
        case "uniform":
            return _rising(first, last)
        case "loguniform":
            return ((first > 0) & _rising(first, last)) | nothing
        case "normal":
            return last >= 0
        case "lognormal":
            return ((first > 0) & (last >= 0)) | nothing
    return _rising(first, arguments[1]) & _rising(arguments[1], last)


def _rising(low: Array, high: Array) -> Mask:
    """But for rounding, which puts 0.1 + 0.2 above 0.3."""
    return low <= high + 1e-14 * np.abs(high)


def _checked(family: str, *arguments: Array) -> Array:
    """The first argument, made no number wherever the family's rule is broken."""
    return np.where(obeys_rule(family, *arguments), arguments[0], np.nan)


def mean(family: str, arguments: Sequence[Term]) -> Term:
    """The mean, in its textbook form. The other families are given by their mean.

    uniform      (low + high) / 2
    loguniform   (high - low) / ln(high / low)
    triangular   (low + mode + high) / 3
    pert         (low + 4 mode + high) / 6
    """
    first, last = lift(_checked, family, *arguments), arguments[-1]
    result: Term
    match family:
        case "uniform":
            result = (first + last) / 2
        case "loguniform":
            result = lift(_loguniform_mean, first, last)
        case "triangular":
            result = first + ((arguments[1] - first) + (last - first)) / 3
        case "pert":
            result = first + (4 * (arguments[1] - first) + (last - first)) / 6
        case "bounded_mean":
            result = lift(_unless_broken, first, arguments[1])
        case _:
            result = first
    return result


def _unless_broken(checked: Array, value: Array) -> Array:
    return np.where(np.isnan(checked), np.nan, value)


def _loguniform_mean(low: Array, high: Array) -> Array:
    return np.where(low == high, low, (high - low) / np.log1p((high - low) / low))


def capped_lognormal_mean(mean: Array, sd: Array) -> Array:
    """The mean of a lognormal whose values above 1 are taken as 1.

    mean Phi(-z - s) + Phi(z), where z = ln(mean) / s - s / 2 and s^2 = ln(1 + (sd / mean)^2)
    """
    spread = _log_sd(mean, sd)
    z = np.log(mean) / spread - spread / 2
    capped = mean * normal_cdf(-z - spread) + normal_cdf(z)
    return np.where((mean <= 1) & (capped < mean * (1 - 1e-9)), capped, mean)


def quantile(family: str, arguments: Sequence[Term], percentile: Term) -> Term:
    """The value at percentile u, whose normal variate is z: the inverse of the distribution.

        uniform      low + u (high - low)
        loguniform   low (high / low)^u
        normal       mean + z sd
        lognormal    mean exp(z s - s^2 / 2), where s^2 = ln(1 + (sd / mean)^2)
        pert         low + (high - low) B(u), where B is the inverse of Beta(1 + 4 c, 5 - 4 c)
                     and c = (mode - low) / (high - low)

    All rows of a table take one u: the consistent percentile method of Best Practices, A-5.11.
    """
    first, last = lift(_checked, family, *arguments), arguments[-1]
    result: Term
    match family:
        case "normal":
            return _affine(first, last, lift(normal_variate, percentile))
        case "lognormal":
            sigma = lift(_log_sd, first, last)
            z = lift(normal_variate, percentile)
            value: Term = first * lift(np.exp, _affine(-(sigma**2) / 2, sigma, z))
            return value
        case "uniform":
            result = _affine(first, last - first, percentile)
        case "loguniform":
            result = first * lift(np.exp, lift(_log_ratio, first, last) * percentile)
        case "triangular":
            result = lift(_triangular, first, arguments[1], last, percentile)
        case "bounded_mean":
            result = _bounded_mean(first, arguments[1], last, percentile)
        case _:
            result = _pert(first, arguments[1], last, percentile)
    if isinstance(first, Varying) or not (lows := span(first)) or not (highs := span(last)):
        return result
    return within(result, (lows[0], highs[1]))


def _log_sd(mean: Array, sd: Array) -> Array:
    return np.where(sd == 0, 0, np.sqrt(np.log1p((sd / mean) ** 2)))


def _log_ratio(low: Array, high: Array) -> Array:
    return np.where(low == high, 0, np.log(high / low))


def _affine(intercept: Term, slope: Term, x: Term) -> Term:
    """intercept + slope * x, for an x that depends on the trial alone."""
    if isinstance(intercept, Varying) or isinstance(slope, Varying) or intercept.size == 1:
        line: Term = intercept + slope * x
        return line
    # As a matrix product it takes one pass over the result, where NumPy would take two slow ones.
    coefficients = np.stack(np.broadcast_arrays(intercept, slope), axis=-1)
    return lift(_product, coefficients.reshape(-1, 2), coefficients.shape[:-2], x)


def _product(coefficients: Array, shape: tuple[int, ...], x: Array) -> Array:
    basis = np.empty((2, x.size))
    basis[0], basis[1] = 1, x
    return (coefficients @ basis).reshape(*shape, x.size)


def _triangular(low: Array, mode: Array, high: Array, percentile: Array) -> Array:
    """Up to the mode, low + sqrt(u (high - low) (mode - low)); past it, the mirror image."""
    width = high - low
    rising = low + np.sqrt(percentile * (width * (mode - low)))
    falling = high - np.sqrt((1 - percentile) * (width * (high - mode)))
    return np.where(percentile * width <= mode - low, rising, falling)


def _pert(low: Term, mode: Term, high: Term, percentile: Term) -> Term:
    result: Term = low + (high - low) * _standard(lift(_peak, low, mode, high), percentile)
    return result


def _standard(peak: Term, percentile: Term) -> Term:
    """The value from 0 to 1 of a PERT with this peak."""
    if isinstance(peak, Varying) or not isinstance(percentile, Varying) or peak.size > 2000:
        return lift(_standard_pert, peak, percentile)
    # The exact inverse is slow, so trials read it from a table, to 1e-5 of the range.
    tables = np.array([_pert_table(float(value)) for value in peak.flat])
    return lift(_tabulated, tables, peak.shape[:-1], percentile)


def _bounded_mean(low: Term, mean: Term, high: Term, percentile: Term) -> Term:
    """A PERT's beta distribution, whose peak is put wherever gives this mean, even past an end.

    If low is above 0, it is the logarithm that has that distribution, as suits decades.
    """
    peak = lift(_peak_for_mean, low, mean, high)
    standard = _standard(peak, percentile)
    return lift(_stretched, low, high, standard)


def _stretched(low: Array, high: Array, standard: Array) -> Array:
    ratio = high / np.where(low > 0, low, np.inf)
    return np.where(low > 0, low * ratio**standard, low + (high - low) * standard).clip(low, high)


def _peak_for_mean(low: Array, mean: Array, high: Array) -> Array:
    """With Beta(a, 6 - a) on the log scale, the mean is low x Kummer's M(a, 6, ln(high / low))."""
    from scipy.special import hyp1f1

    share = _peak(low, mean, high)
    logged = (low > 0) & (high > low)
    start = np.where(logged, low, 1)
    width, target = np.log(np.where(logged, high, 1) / start), mean / start
    least, most = np.zeros_like(share), np.full_like(share, 6)
    for _ in range(45):
        middle = (least + most) / 2
        above = hyp1f1(middle, 6, width) > target
        least, most = np.where(above, least, middle), np.where(above, middle, most)
    shape: Array = np.where(logged, most, 6 * share).clip(1e-9, 6 - 1e-9)
    return (shape - 1) / 4


def _peak(low: Array, mode: Array, high: Array) -> Array:
    return np.where(high > low, (mode - low) / (high - low), 0.5)


def _standard_pert(peak: Array, percentile: Array) -> Array:
    from scipy.special import betaincinv

    return np.asarray(betaincinv(1 + 4 * peak, 5 - 4 * peak, percentile), float)


@lru_cache(maxsize=4096)
def _pert_table(peak: float) -> Array:
    return _standard_pert(np.array(peak), 1 / (1 + np.exp(-_LOGITS)))


def _tabulated(tables: Array, shape: tuple[int, ...], percentile: Array) -> Array:
    logit = np.log(percentile[0] / (1 - percentile[0])).clip(_LOGITS[0], _LOGITS[-1])
    place = (logit - _LOGITS[0]) / (_LOGITS[1] - _LOGITS[0])
    index = np.minimum(place.astype(np.intp), len(_LOGITS) - 2)
    below, above = tables.take(index, axis=1), tables.take(index + 1, axis=1)
    values: Array = below + (place - index) * (above - below)
    return values.reshape(*shape, -1)


def between_percentiles(scale: Scale, levels: Sequence[float], values: Array, z: Array) -> Array:
    """The value at normal variate z, given `values` (along axis 0) at `levels`, in percent.

        v = v_i + (z - z_i) / (z_j - z_i) * (v_j - v_i), with each v on the value's scale

    i and j are the levels on either side of z, or the outermost two. On a log scale, percentiles in
    a constant ratio thus give a lognormal.
    """
    order = np.argsort(levels)
    knots = normal_variate(np.array(levels)[order] / 100)
    segment = np.clip(np.searchsorted(knots, z) - 1, 0, len(knots) - 2)
    weight = (z - knots[segment]) / (knots[segment + 1] - knots[segment])
    segment = segment.reshape((1,) * (values.ndim - z.ndim) + z.shape)
    start, end = order[segment], order[segment + 1]
    if np.isfinite(places := onto(scale, values)).all():
        return off(scale, blend("linear", _at(places, start), _at(places, end), weight))
    found = blend(scale, _at(values, start), _at(values, end), weight)
    return found if scale == "linear" else found.clip(0, 1 if scale == "z" else None)


def _at(values: Array, index: Indices) -> Array:
    if values.shape[-1] == 1:  # the same in every trial, and quicker to fetch as such
        return np.moveaxis(values[..., 0], 0, -1).take(index.ravel(), axis=-1)
    found: Array = np.take_along_axis(values, index, axis=0)[0]
    return found
