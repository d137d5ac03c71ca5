"""Combining the system response probabilities (SRPs) of PFMs that compete under one load.

PFMs run along axis 0 of `srp`.
"""

from dataclasses import dataclass

import numpy as np

from engine.combining import Combine
from engine.formulas.terms import Array
from engine.model.dam import Dependence, Joint


@dataclass(frozen=True)
class Way:
    combine: Combine
    joint: Joint
    dependence: Dependence


def union(srp: Array, dependence: Dependence) -> Array:
    """The chance that at least one PFM fails."""
    chance: Array = srp[0]
    if len(srp) == 1:
        return chance
    if dependence == "positive":
        chance = srp.max(axis=0)
    elif dependence == "negative":
        chance = np.minimum(1, srp.sum(axis=0))
    else:
        # 1 - prod(1 - p) would lose tiny probabilities. Here each PFM adds what the others left.
        for p in srp[1:]:
            chance = np.add(chance, p * (1 - chance))
    return chance


def common_cause_adjusted(srp: Array, dependence: Dependence) -> Array:
    """The SRPs scaled so that they add up to their union (Hill et al. 2003)."""
    total = srp.sum(axis=0)
    adjusted: Array = srp * np.where(total > 0, union(srp, dependence) / total, 0)
    return adjusted


def survival(srp: Array, way: Way) -> Array:
    """The chance that a pathway goes on unfailed."""
    return 1 - union(srp, "negative" if way.combine == "sum" else way.dependence)
