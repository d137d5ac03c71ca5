"""A plain simulation of capacities, which shares no code with the engine."""

import numpy as np
from scipy.special import ndtr, ndtri
from scipy.stats import qmc

LOADS = np.linspace(0, 20, 200_001)


def draws(count, dependence):
    """For each PFM and simulated dam: the SRP at which the PFM's capacity is reached."""
    scores = ndtri(qmc.Sobol(count + 1, seed=1).random(2**16).T)
    if dependence == "negative":  # each PFM has its own stretch of one circle, from either end
        assert count == 2
        return ndtr(np.array([scores[0], -scores[0]]))
    r = {"independent": 0, "positive": 1}.get(dependence, dependence)
    return ndtr(np.sqrt(r) * scores[0] + np.sqrt(1 - r) * scores[1:])


def first_to_fail(curves, dependence, exceedance=lambda x: np.exp(-x)):
    """Each PFM's AFP: the mean AEP of its capacity, over the dams in which that is the lowest."""
    reached = zip(curves, draws(len(curves), dependence), strict=True)
    capacities = np.array([np.searchsorted(curve(LOADS), draw) for curve, draw in reached])
    lowest = capacities == capacities.min(axis=0)
    aep = np.append(exceedance(LOADS), 0)[capacities]
    return (aep * lowest / lowest.sum(axis=0)).mean(axis=1)
