"""The PFMs of a fictional dam: event chains, with their response curves."""

from collections.abc import Iterable
from random import Random

from damrisk.demo.failure_modes import OVERTOPPING, Mode
from damrisk.demo.loads import DEEPEST_OVERFLOW, PGA_BOUNDS
from damrisk.demo.random_figures import between, elicited, rounded
from damrisk.demo.site import INVENTED, ModeAtSite, Part, Site

_LOW_POOL = {"static": 0.05, "earthquake": 0.2}
"""How much less likely the trigger is at low pool."""


def flaw_parameter(mode: Mode) -> str:
    return f"{mode.key}_flaw"


def add_pfms(model: Part, random: Random, site: Site) -> None:
    for found in site.modes:
        mode = found.mode
        pfm: Part = {"name": mode.name, "category": mode.category, "status": found.status}
        if found.status == "active":
            pfm["events"] = _events(model, random, site, found)
            breach = "flood_breach" if mode.loading == "flood" else "sudden_breach"
            pfm["consequences"] = "gate_release" if mode.partial else breach
        elif found.status == "excluded":
            pfm |= {"p": 0, "description": f"Ruled out by a study: {mode.study.name.lower()}."}
        else:
            year = random.randint(1985, 2020)
            pfm |= {"p": 0, "description": f"Remedied in {year}: {mode.fix.name.lower()}."}
        model["pfms"][mode.key] = pfm


def _events(model: Part, random: Random, site: Site, found: ModeAtSite) -> list[Part]:
    mode = found.mode
    if mode.key == OVERTOPPING:
        likely = between(random, 0.2, 0.7)
    else:
        likely = between(random, *((0.2, 0.6) if found.deficient else (0.01, 0.1)))
    model["parameters"][flaw_parameter(mode)] = {
        "name": mode.flaw,
        "value": _triangular(likely, random.uniform(4, 10)),
    }
    sequel: list[Part] = [
        {"name": name, "p": between(random, 0.4 if found.deficient else 0.2, 0.9)}
        for name in mode.sequel
    ]
    if len(site.active) < 9:  # a longer list is screened with fewer ranges
        sequel[-1]["p"] = _triangular(sequel[-1]["p"], 3)
    if mode.other_route:
        sequel[0]["otherwise"] = [{"name": mode.other_route, "p": between(random, 0.02, 0.1)}]
    if mode.intervention:
        fails = between(random, 0.2, 0.7) if mode.loading == "static" else between(random, 0.6, 0.9)
        sequel.insert(-1, {"name": mode.intervention, "intervention": True, "p": fails})
    return [
        {"name": mode.flaw, "p": flaw_parameter(mode)},
        {"name": mode.trigger, "p": _trigger(model, random, site, found)},
        *sequel,
    ]


def _trigger(model: Part, random: Random, site: Site, found: ModeAtSite) -> str:
    """The formula for the event that the load brings about. Adds the table that it calls."""
    mode, table = found.mode, f"{found.mode.key}_response"
    if mode.loading == "static":
        yearly = between(random, *((4e-3, 4e-2) if found.deficient else (1e-4, 2e-3)))
        formula = f"loguniform({rounded(yearly / 150)}, {rounded(yearly * 7)})"
    elif mode.key == OVERTOPPING:
        # The table runs past the deepest overflow, for the backwater of a jammed gate.
        depths = (0, 0.5, 1.5, 3, DEEPEST_OVERFLOW + 2)
        resists = 4 if site.dam_type.startswith("concrete") else 1
        chances = _rising(depths, resists * between(random, 0.5, 1.2), 2)
        model["tables"][table] = _curve(f"{mode.trigger}, by depth (ft)", depths, chances)
        formula = f"{table}(depth)"
    elif mode.loading == "flood":
        shares = (0, 0.3, 0.6, 1, 1 + DEEPEST_OVERFLOW / (site.crest - site.spillway))
        half = between(random, *((0.5, 0.9) if found.deficient else (1.8, 3.5)))
        stages, chances = map(site.stage, shares), _rising(shares, half, 4)
        model["tables"][table] = _curve(f"{mode.trigger}, by stage (ft)", stages, chances)
        formula = f"{table}(stage)"
    else:
        pgas = (PGA_BOUNDS[0], 0.2, 0.4, 0.8, PGA_BOUNDS[-1])
        half = between(random, *((0.15, 0.3) if found.deficient else (0.4, 0.9)))
        chances = _rising(pgas, half, 3)
        model["tables"][table] = _curve(f"{mode.trigger}, by PGA (g)", pgas, chances)
        formula = f"{table}(pga)"
    if mode.loading in _LOW_POOL:
        formula += f' * IF(pool = "high", 1, {_LOW_POOL[mode.loading]})'
    return formula


def _rising(loads: tuple[float, ...], half: float, power: int) -> list[float]:
    """An S-curve from nothing at the first load, which is about even odds at `half`."""
    return [0.0, *(0.97 / (1 + (half / load) ** power) for load in loads[1:])]


def _curve(name: str, loads: Iterable[float], chances: list[float]) -> Part:
    rows = [[load, *elicited(chance, 3)] for load, chance in zip(loads, chances, strict=True)]
    return {"name": name, "source": INVENTED, "distribution": "triangular", "rows": rows}


def _triangular(likely: float, ratio: float) -> str:
    return "triangular({}, {}, {})".format(*elicited(likely, ratio))
