"""What the towns below a fictional dam would lose."""

from random import Random

from damrisk.demo.loads import DEEPEST_OVERFLOW
from damrisk.demo.random_figures import between, rounded
from damrisk.demo.site import INVENTED, Part, Site

FATALITIES = "life_loss_scale"


def add_consequences(model: Part, random: Random, site: Site) -> None:
    model["parameters"]["damage_scale"] = {
        "name": "Damage, as a multiple of its best estimate",
        "value": "triangular(0.6, 0.9, 1.5)",
    }
    if site.inhabited:
        model["parameters"][FATALITIES] = {
            "name": "Life loss, as a multiple of its best estimate",
            "value": f"lognormal(1, {between(random, 0.4, 0.8)})",
        }
    model["tables"]["spillway_flooding"] = {
        "name": "Share of the worst flooding without breach, by stage (ft)",
        "source": INVENTED,
        "rows": [[site.stage(0), 0], [site.stage(0.5), 0.05], [site.crest + DEEPEST_OVERFLOW, 1]],
    }
    fatality_rate = between(random, 0.004, 0.15)
    sudden, flood, spill, gate = {}, {}, {}, {}
    for order, town in enumerate(site.towns):
        # Farther down, the wave is lower and the warning longer.
        flooded = town.population * min(1, site.height / 250) * 0.7**order
        deaths = flooded * fatality_rate * 0.12**order if site.inhabited else 0
        damage = flooded * between(random, 3e4, 9e4) * (1 if site.inhabited else 0.1)
        night = random.uniform(1.5, 3)
        sudden[town.name] = _loss(deaths, night, damage)
        flood[town.name] = _loss(deaths * 0.45, night, damage * 1.4)
        spill[town.name] = {
            "damage": f"{_millions(damage * 0.3)} * damage_scale * spillway_flooding(stage)"
        }
        if order == 0:
            gate[town.name] = _loss(deaths * 0.1, night, damage * 0.2)
    model["consequences"] = {
        "sudden_breach": {"name": "Breach with little warning", **sudden},
        "flood_breach": {"name": "Breach in a flood, with warning", **flood},
        "spillway_flow": {"name": "Flood without breach", **spill},
    }
    if any(found.mode.partial for found in site.active):
        model["consequences"]["gate_release"] = {"name": "Release through lost gates", **gate}


def _millions(dollars: float) -> str:
    return f"{rounded(dollars / 1e6):g}e6"


def _loss(by_day: float, night_ratio: float, damage: float) -> Part:
    loss: Part = {"life_loss": 0, "damage": f"{_millions(damage)} * damage_scale"}
    if by_day:
        day, night = rounded(by_day), rounded(by_day * night_ratio)
        loss["life_loss"] = f'IF(time = "day", {day:g}, {night:g}) * {FATALITIES}'
    return loss
