"""The order of pathways, as a cost that adds up along each. The worst pathway costs least.

    cost = -ln(probability * life loss)  +  i * -ln(probability)

NumPy orders complex numbers by their real parts, then by their imaginary ones: here by ALL, then by
probability. A failure that costs no lives, and a pathway without failure, pay a fixed price that
puts them after all others. Logarithms are rounded to 40 binary places, so that their sums are exact
in any order: routes with the same factors tie, and a bound is the very cost of the best route.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.terms import Array

Costs = NDArray[np.complex128]
Totals = NDArray[Any]
"""Costs or counts, with rows on the last axis."""

NEVER = complex(np.inf, np.inf)
NO_LIVES_LOST = 2000.0
NO_FAILURE = 4000.0
"""The logarithm of any number that a computer holds lies between -745 and 710."""
_GRAIN = 2.0**-40


def cost(probability: Array) -> Costs:
    return np.where(probability > 0, _minus_log(probability) * (1 + 1j), NEVER)


def cost_of_failing(life_loss: Array) -> Costs:
    return np.where(life_loss > 0, _minus_log(life_loss), NO_LIVES_LOST).astype(complex)


def _minus_log(values: Array) -> Array:
    return np.rint(np.log(values) / -_GRAIN) * _GRAIN


@dataclass(frozen=True)
class Totalling:
    """How to make one number of all the routes that lead on from a row."""

    of_branch: Callable[[Array], Totals]
    """From a branch's probability."""
    in_turn: Callable[[Totals, Totals], Totals]
    either: np.ufunc
    no_route: complex
    no_failure: complex
    """At the end of a route on which the dam holds."""


def _times(first: Array, second: Array) -> Array:
    # A count may overflow, and even so none of those routes passes a branch that cannot happen.
    return np.where((first > 0) & (second > 0), first * second, 0)


LEAST_COST = Totalling(cost, np.add, np.minimum, NEVER, complex(NO_FAILURE))
COUNT = Totalling(lambda probability: (probability > 0).astype(float), _times, np.add, 0.0, 1.0)
