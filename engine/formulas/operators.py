"""What each operator and function of the formula language computes.

True is 1 and false is 0. A value that is no number stays so through every one of them.
"""

from collections.abc import Callable
from functools import partial, reduce

import numpy as np

from engine.formulas.scales import normal_cdf
from engine.terms import Array, Mask

_SAME = 1e-14
"""Numbers this close compare as equal, as in a spreadsheet, where 0.1 + 0.2 = 0.3."""


def _truth(holds: Mask, *operands: Array) -> Array:
    return np.where(reduce(np.logical_or, map(np.isnan, operands)), np.nan, holds)


def _compare(test: np.ufunc, left: Array, right: Array) -> Array:
    same = np.abs(left - right) <= _SAME * np.minimum(np.abs(left), np.abs(right))
    same &= np.isfinite(left)
    return _truth(np.where(same, test(0, 0), test(left, right)), left, right)


def _connect(connective: np.ufunc, *conditions: Array) -> Array:
    return _truth(reduce(connective, [condition != 0 for condition in conditions]), *conditions)


def _choose(condition: Array, then: Array, otherwise: Array) -> Array:
    chosen = np.where(condition != 0, then, otherwise)
    return (
        np.where(undecided, np.nan, chosen) if (undecided := np.isnan(condition)).any() else chosen
    )


def _power(base: Array, exponent: Array) -> Array:
    return np.where(np.isnan(base) | np.isnan(exponent), np.nan, base**exponent)


def _normcdf(x: Array, mean: Array, sd: Array) -> Array:
    step = _truth(x >= mean, x, mean)
    return np.where(sd > 0, normal_cdf((x - mean) / sd), np.where(sd == 0, step, np.nan))


OPERATORS: dict[str, Callable[..., Array]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": _power,
    "negate": np.negative,
    "=": partial(_compare, np.equal),
    "<>": partial(_compare, np.not_equal),
    "<": partial(_compare, np.less),
    "<=": partial(_compare, np.less_equal),
    ">": partial(_compare, np.greater),
    ">=": partial(_compare, np.greater_equal),
    "IF": _choose,
    "AND": partial(_connect, np.logical_and),
    "OR": partial(_connect, np.logical_or),
    "NOT": lambda condition: _truth(condition == 0, condition),
    "MIN": lambda *values: reduce(np.minimum, values),
    "MAX": lambda *values: reduce(np.maximum, values),
    "ABS": np.abs,
    "SQRT": np.sqrt,
    "EXP": np.exp,
    "LN": np.log,
    "LOG10": np.log10,
    "NORMCDF": _normcdf,
}
