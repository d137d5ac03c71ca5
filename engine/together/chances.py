"""The annual chance that any of several dams fails, and that two or more do."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine.together.response import Profile
from engine.together.severity import severities


class Chances(NamedTuple):
    any: float
    two_or_more: float


def chances(failing: Sequence[Profile], correlation: float) -> Chances:
    """At each severity, each dam in turn adds its chance p of failing to the counts so far:

        P(two or more) += P(exactly one) * p
        P(exactly one) = P(exactly one) * (1 - p) + P(none) * p

    Nothing is taken from 1, so tiny probabilities keep their digits.
    """
    event = severities(failing, correlation)
    none = event.weights
    one = several = np.zeros_like(none)
    for dam in failing:
        p = np.minimum(event.ranges(dam.aeps) @ dam.given_load.sum(axis=1), 1)
        none, one, several = none * (1 - p), one * (1 - p) + none * p, several + one * p
    return Chances(min(float(one.sum() + several.sum()), 1.0), min(float(several.sum()), 1.0))
