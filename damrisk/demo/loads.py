"""The hazard curves and event trees of a fictional dam."""

import math
from random import Random
from statistics import NormalDist

from damrisk.demo.failure_modes import Loading
from damrisk.demo.random_figures import between, rounded
from damrisk.demo.site import INVENTED, Part, Site

PGA_BOUNDS = (0.08, 0.15, 0.25, 0.4, 0.6, 0.9, 1.5)
DEEPEST_OVERFLOW = 6.0
"""Feet over the crest at the rarest flood."""
HIGH_POOL = "time_at_high_pool"

_NORMAL = NormalDist()
_PERCENTILES = [5, 50, 95]


def add_loads(model: Part, random: Random, site: Site) -> None:
    model["parameters"] |= {
        "crest": {"value": site.crest, "name": "Crest elevation (ft)"},
        HIGH_POOL: {"value": between(random, 0.3, 0.7), "name": "Share of the year at high pool"},
    }
    model["tables"] |= {
        "stage_frequency": _stage_frequency(site),
        "seismic_hazard": _seismic_hazard(random, site),
    }
    model["subtrees"] = {
        "reservoir": _exposure("Reservoir level", "pool", {"high": HIGH_POOL, "low": "rest"}),
        "time_of_day": _exposure("Time of day", "time", {"day": 0.58, "night": "rest"}),
    }
    shaking = {
        "continuous": "pga",
        "name": "Peak ground acceleration (g)",
        "exceedance": "seismic_hazard(pga)",
        "bounds": PGA_BOUNDS,
    }
    pool = {"use": "reservoir"}
    model["trees"] = {
        "flood": _tree(site, "Flood", "flood", _flood_steps(random, site))
        | {"no_failure": "spillway_flow"},
        "earthquake": _tree(site, "Earthquake", "earthquake", [shaking, pool]),
        "normal": _tree(site, "Normal operation", "static", [pool]),
    }


def _exposure(name: str, variable: str, branches: Part) -> Part:
    return {"name": name, "steps": [{"exposure": variable, "branches": branches}]}


def _tree(site: Site, name: str, loading: Loading, loads: list[Part]) -> Part:
    pfms = [found.mode.key for found in site.active if found.mode.loading == loading]
    steps = [*loads, {"failure": pfms}, {"use": "time_of_day"}]
    return {"name": name, "loading": loading, "steps": steps}


def _flood_steps(random: Random, site: Site) -> list[Part]:
    below = [site.stage(share) for share in (0, 0.15, 0.3, 0.45, 0.6, 0.75, 0.88, 1)]
    stage = {
        "continuous": "stage",
        "name": "Peak reservoir stage (ft)",
        "exceedance": "stage_frequency(stage)",
        "bounds": below + [site.crest + over for over in (0.7, 1.5, 2.5, 4, DEEPEST_OVERFLOW)],
    }
    depth = {"state": "depth", "name": "Depth over the crest (ft)", "value": "stage - crest"}
    if not site.gated:
        return [stage, depth]
    jammed = [
        {
            "intervention": "crew",
            "name": "Crew frees the gate",
            "success": between(random, 0.4, 0.8),
        },
        {"state": "backwater", "value": 'IF(crew = "successful", 0.5, 2)'},
    ]
    gates = {
        "discrete": "gates",
        "name": "Spillway gates",
        "branches": {
            "all open": {"p": "rest", "then": [{"state": "backwater", "value": 0}]},
            "one jammed": {"p": between(random, 0.02, 0.15), "then": jammed},
        },
    }
    return [stage, gates, depth | {"value": "stage + backwater - crest"}]


def _stage_frequency(site: Site) -> Part:
    """Nearly straight on normal probability paper, and less certain for rarer floods."""
    first, at_crest = _NORMAL.inv_cdf(0.2), _NORMAL.inv_cdf(site.overtopping_aep)
    points = [(site.stage(s), first + (at_crest - first) * s**0.9) for s in (0, 0.3, 0.6, 1)]
    points += [(site.crest + 2.5, at_crest - 0.5), (site.crest + DEEPEST_OVERFLOW, at_crest - 1.5)]
    return {
        "name": "AEP of peak reservoir stage",
        "source": INVENTED,
        "percentiles": _PERCENTILES,
        "scale": ["linear", "z"],
        "rows": [
            [stage, *(rounded(_NORMAL.cdf(z + side * (0.05 - 0.055 * z))) for side in (-1, 0, 1))]
            for stage, z in points
        ],
    }


def _seismic_hazard(random: Random, site: Site) -> Part:
    slope = random.uniform(1.5, 2.0)
    rows = []
    for pga in (PGA_BOUNDS[0], 0.2, 0.4, 0.8, PGA_BOUNDS[-1]):
        median = site.basin.seismicity * (pga / 0.1) ** -slope * math.exp(-2.6 * (pga - 0.1))
        ratio = 2 + 2 * pga
        rows.append([pga, rounded(median / ratio), rounded(median), rounded(median * ratio)])
    return {
        "name": "AEP of peak ground acceleration",
        "source": INVENTED,
        "percentiles": _PERCENTILES,
        "scale": ["log", "log"],
        "rows": rows,
    }
