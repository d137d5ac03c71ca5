"""What could be built and studied at a fictional dam, aimed first at its deficiencies."""

from random import Random

from damrisk.demo.failure_modes import OVERTOPPING, Mode, Project
from damrisk.demo.loads import HIGH_POOL
from damrisk.demo.losses import FATALITIES
from damrisk.demo.random_figures import between, rounded
from damrisk.demo.site import Part, Site

ALTERNATIVES = 4
DISPROPORTION = 10.0
"""The fictional agency counts a life above the guideline so many times."""

_RECORDS = Project("records", "Review of records", 4e4)
_FAULTS = Project("fault_study", "Fault trenching and hazard update", 3e5)
_EVACUATION = Project("evacuation_model", "Breach and evacuation modelling", 8e4)


def alternatives(random: Random, site: Site) -> Part:
    modes = [found.mode for found in site.active]
    worst = modes[0]
    chosen = {worst.fix.key: _fix(random, site, worst)}
    if worst.stopgap and random.random() < 0.7:
        chosen[worst.stopgap.key] = _priced(random, site, worst.stopgap) | {
            "life": 30,
            "factors": {worst.key: between(random, 0.2, 0.5)},
            "excludes": [worst.fix.key],
        }
    if worst.loading != "flood" and random.random() < 0.6:
        chosen["restriction"] = {
            "name": "Restrict the reservoir level",
            "cost": between(random, 4e4, 1.5e5),
            "annual_cost": rounded(between(random, 4e4, 4e5) * site.height / 100),
            "changes": {"parameters": {HIGH_POOL: {"value": 0.05}}},
        }
    if site.inhabited and random.random() < 0.7:
        chosen["sirens"] = {
            "name": "Sensors, sirens and evacuation drills",
            "cost": between(random, 1.5e5, 8e5),
            "annual_cost": between(random, 8e3, 4e4),
            "life": 20,
            "life_loss_factor": between(random, 0.5, 0.8),
        }
    further = modes[1 : 1 + ALTERNATIVES - len(chosen)]
    chosen |= {mode.fix.key: _fix(random, site, mode) for mode in further}
    flood_fixes = {mode.key: mode.fix.key for mode in (worst, *further) if mode.loading == "flood"}
    if (raise_crest := flood_fixes.pop(OVERTOPPING, None)) and flood_fixes:
        # A higher crest holds back higher floods, which the rest of the dam must first withstand.
        chosen[raise_crest]["requires"] = list(flood_fixes.values())[:1]
    return chosen


def investigations(random: Random, site: Site) -> Part:
    """A field study of each deficiency, and cheaper ones that overlap it. None leaves no doubt."""
    worst, deficient = site.active[0].mode, [each.mode for each in site.active if each.deficient]

    def offer(project: Project, informs: list[str], least: float, most: float) -> Part:
        resolves = round(random.uniform(least, most), 1)
        priced = _priced(random, site, project)
        return {project.key: priced | {"informs": informs, "resolves": resolves}}

    chosen = offer(_RECORDS, [worst.key], 0.2, 0.3)
    for mode in deficient:
        informs = [mode.key, "stage_frequency"] if mode.key == OVERTOPPING else [mode.key]
        chosen |= offer(mode.study, informs, 0.6, 0.8)
    if deficient and worst.loading == "earthquake":
        chosen |= offer(_FAULTS, ["seismic_hazard"], 0.4, 0.6)
    elif deficient and site.inhabited and random.random() < 0.6:
        chosen |= offer(_EVACUATION, [FATALITIES], 0.5, 0.7)
    return chosen


def _fix(random: Random, site: Site, mode: Mode) -> Part:
    priced = _priced(random, site, mode.fix)
    if mode.key == OVERTOPPING:
        return priced | {"changes": {"parameters": {"crest": {"value": site.crest + 3}}}}
    return priced | {"factors": {mode.key: random.choice((0.01, 0.02, 0.05, 0.1))}}


def _priced(random: Random, site: Site, project: Project) -> Part:
    cost = project.cost * (site.height / 100) ** 0.7 * random.uniform(0.5, 1.3)
    return {"name": project.name, "cost": rounded(cost)}
