"""Dams whose load is its own normal score, so that their joint risk has a closed form."""

import json
import math
from itertools import pairwise

from scipy.integrate import quad
from scipy.special import ndtr

from engine.options import Options
from engine.together.response import response
from tests.models import model

SCORE = {"continuous": "z", "exceedance": "NORMCDF(-z, 0, 1)", "range": [-6, 9]}


def dam(*steps, p="0.1", losses=None, pfms=None, trees=None, **more):
    """One flood tree with these steps, which then fails by PFM `a`."""
    consequences = {center: {"life_loss": n} for center, n in (losses or {"Town": 1}).items()}
    document = {
        "pfms": pfms or {"a": {"p": p, "consequences": consequences}},
        "trees": trees or {"t": {"loading": "flood", "steps": [*steps, {"failure": ["a"]}]}},
    }
    return model("".join(f"{key}: {json.dumps(part)}\n" for key, part in (document | more).items()))


def flood(*steps, named=(), options=Options(), **parts):
    return response(dam(*steps, **parts), "flood", options, frozenset(named))


def fragile(mean, sd, *steps, **parts):
    """It fails when the load passes a normal capacity; with `sd` 0, a fixed one."""
    p = f"NORMCDF(z, {mean}, {sd})" if sd else f"IF(z > {mean}, 1, 0)"
    return flood(*(steps or [SCORE]), p=p, **parts)


def both_exceed(first, second, correlation):
    """The chance that two standard normals with this correlation pass these levels."""
    if correlation == 1:
        return ndtr(-max(first, second))
    low, high = sorted((first, second))
    spread = math.sqrt(1 - correlation**2)

    def density(x):
        return math.exp(-x * x / 2) * ndtr((correlation * x - low) / spread)

    edges = [high + step for step in (0, 0.001, 0.01, 0.1, 1, 12)]
    parts = (quad(density, *ends, epsabs=0)[0] for ends in pairwise(edges))
    return sum(parts) / math.sqrt(2 * math.pi)


def both_fail(first, second, correlation):
    """Of two `fragile` dams, each given as (mean, sd): load less capacity is normal."""
    spreads = [math.hypot(1, sd) for _, sd in (first, second)]
    levels = first[0] / spreads[0], second[0] / spreads[1]
    return both_exceed(*levels, correlation / math.prod(spreads))
