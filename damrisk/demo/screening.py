"""A fictional dam as a semi-quantitative assessment would describe it."""

from random import Random

from damrisk.demo.random_figures import rounded
from damrisk.demo.site import Part
from engine.categories import CategoryScale
from engine.model.dam import Dam
from engine.results import PfmRisk, Result
from loaders.register.trees import SOURCE
from loaders.sheets.estimates import middle, with_mean

SCALE = CategoryScale(
    name="Example categories, of no agency",
    likelihood={
        "Remote": (1e-7, 1e-6),
        "Low": (1e-6, 1e-5),
        "Moderate": (1e-5, 1e-4),
        "High": (1e-4, 1e-3),
        "Very high": (1e-3, 1e-2),
    },
    life_loss={
        "Level 1": (0.1, 1),
        "Level 2": (1, 10),
        "Level 3": (10, 100),
        "Level 4": (100, 1e3),
    },
)

_CAUTION = 4
"""A screening team leans high, by about this factor."""
_SOURCES = ("Construction photographs suggest", "An inspection found", "Old borings suggest")
_REASSURANCE = {
    "static": "Twenty years of readings show no trend",
    "flood": "It passed the flood of record with no distress",
    "earthquake": "Past moderate earthquakes did no damage",
}


def by_category(dam: Dam, result: Result, random: Random) -> Dam:
    """Each active PFM in the categories that hold its figures, as a register would give it."""
    loadings = loadings_of(result)
    pfms, trees = {}, {}
    for pfm in result.pfms:
        if pfm.status == "active" and pfm.risk.afp:
            pfms[pfm.id] = _judged(pfm) | evidence(dam, pfm.id, loadings[pfm.id], random)
            pfms[pfm.id]["confidence"] = random.choice(("low", "low", "moderate", "high"))
    for loading in dict.fromkeys(loadings[key] for key in pfms):
        failure = {"failure": [key for key in pfms if loadings[key] == loading]}
        trees[loading] = {"loading": loading, "source": SOURCE, "steps": [failure]}
    kept = {"format", "id", "name", "description", "attributes"}
    document = {key: part for key, part in dam.to_document().items() if key in kept}
    return Dam.model_validate(document | {"trees": trees, "pfms": pfms})


def loadings_of(result: Result) -> dict[str, str]:
    return {key: tree.loading or tree.id for tree in result.trees for key in tree.pfms}


def evidence(dam: Dam, pfm: str, loading: str, random: Random) -> Part:
    flaw = dam.pfms[pfm].events[0].name or ""
    return {
        "more_likely": [f"{random.choice(_SOURCES)}: {flaw.lower()}"],
        "less_likely": [_REASSURANCE[loading]],
    }


def _judged(pfm: PfmRisk) -> Part:
    risk = pfm.risk
    likelihood, p = _category(SCALE.likelihood, _CAUTION * pfm.unadjusted.afp)
    judged: Part = {"name": pfm.name, "category": pfm.category}
    judged |= {"likelihood_category": likelihood, "p": p}
    loss: Part = {"life_loss": 0, "damage": rounded(risk.annual_damage / risk.afp)}
    if risk.n:
        judged["life_loss_category"], loss["life_loss"] = _category(SCALE.life_loss, risk.n)
    town = max(pfm.centers, key=lambda center: pfm.centers[center].annual_life_loss)
    return judged | {"consequences": {town: loss}}


def _category(ranges: dict[str, tuple[float, float]], value: float) -> tuple[str, float | str]:
    name = next((name for name, (_, high) in ranges.items() if value < high), [*ranges][-1])
    return name, with_mean(middle(*ranges[name]), *ranges[name])
