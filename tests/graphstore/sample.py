"""A fictional portfolio with round figures, so that every ranking can be worked out on paper.

A store keeps whatever results it is given. These come from a rule far simpler than the engine's:
a PFM's AFP is its `p` in each tree that names it, times a factor for the way of combining.
"""

from collections import defaultdict

from engine.combining import COMBINES
from engine.figures import Risk
from engine.model.dam import Dam
from engine.results import Caution, FnCurve, PfmRisk, Result, TreeRisk, Unavailable, WholeLosses
from graphstore import InventoryRow, prepare

GAP = Caution("Mind the gap.", "It is wide.", "Step over it.", share=float("inf"))


def pfm(p, category=None, status="active", **deaths):
    losses = {center: {"life_loss": n, "damage": 1e6} for center, n in deaths.items()}
    return {"p": p, "category": category, "status": status, "consequences": losses}


def dam(key, pfms, loadings=None, **more):
    trees = {
        f"tree {i}": {"loading": loading, "steps": [{"failure": ids}]}
        for i, (loading, ids) in enumerate((loadings or {"static": list(pfms)}).items())
    }
    return Dam.model_validate({"format": 1, "id": key, "pfms": pfms, "trees": trees, **more})


def simple(key="A", p=1e-5, **more):
    return dam(key, {"piping": pfm(p, "erosion", Town=10)}, **more)


def evaluate(model):
    """The attribute `sum` is the factor for that way; `many` rules out enumeration."""
    factors = dict.fromkeys(COMBINES, 1) | {"sum": model.attributes.get("sum", 1)}
    results = {way: _result(model, way, factor) for way, factor in factors.items()}
    return results | (
        {"enumeration": Unavailable("too many")} if "many" in model.attributes else {}
    )


def _result(model, way, factor):
    by_tree, pfms, centers, none = defaultdict(dict), [], defaultdict(Risk), WholeLosses()
    for key, mode in model.pfms.items():
        p = mode.p * factor * (mode.status == "active")
        losses = mode.consequences.centers
        deaths = sum(loss.life_loss for loss in losses.values())
        trees = [name for name, tree in model.trees.items() if key in tree.steps[0].pfms]
        for name in trees:
            by_tree[name][key] = Risk(p, p * deaths, p * 1e6 * len(losses))
        afp = p * len(trees)
        borne = {name: Risk(afp, afp * loss.life_loss, afp * 1e6) for name, loss in losses.items()}
        for name, risk in borne.items():
            centers[name] += risk
        individual = afp * model.attributes.get("fatality_rate", 1)
        risk = Risk(afp, afp * deaths, afp * 1e6 * len(losses), individual_risk=individual)
        pfms.append(PfmRisk(key, key, mode.category, mode.status, risk, risk, borne, None))
    total = sum((each.risk for each in pfms), Risk())
    trees = tuple(
        TreeRisk(name, name, tree.loading, total, total, total.afp, by_tree[name], 1.0, none)
        for name, tree in model.trees.items()
    )
    corners = FnCurve((total.n,), (total.afp,)) if total.n else FnCurve((), ())
    cautions = (GAP,) if "many" in model.attributes else ()
    names = model.id, model.id, way, "max", "independent"
    return Result(
        *names,
        total,
        total,
        None,
        tuple(pfms),
        trees,
        centers,
        corners,
        cautions=cautions,
    )


def entry(model, **options):
    return prepare(model, evaluate, **options)


def save(store, *models, author="ann", **options):
    return store.save(map(entry, models), author=author, **options)


DAMS = (
    # AFP 2.1e-4; ALL 2e-3 + 3e-3 = 5e-3
    dam(
        "alder",
        {
            "piping": pfm(1e-4, "Internal Erosion", Town=10),
            "overtopping": pfm(1e-5, "overtopping", Town=100, City=200),
            "old": pfm(0.5, "overtopping", "mitigated", Ghost=1),
        },
        {"Flood": ["piping", "overtopping"], "static": ["piping"]},
        name="Alder Dam",
        attributes={"state": "CA", "year": 1950, "uses": ["Power", "water"], "fatality_rate": 0.1},
    ),
    # AFP 1e-6; ALL 4e-3; three times as much by `sum`
    dam(
        "birch",
        {"slide": pfm(1e-6, "liquefaction", City=4000)},
        {"earthquake": ["slide"]},
        attributes={"state": "or", "sum": 3, "many": True},
    ),
    # AFP 5e-4; ALL 5e-4, but twice that, because it chooses `sum`
    dam(
        "cedar",
        {"piping": pfm(5e-4, "internal  erosion", Town=1)},
        {"flood": ["piping"]},
        combine="sum",
        attributes={"State": "ca", "sum": 2},
    ),
)
INVENTORY = (
    InventoryRow("birch", "Birch Dam", {"state": "WA", "hazard": "High"}),
    InventoryRow("dogwood", "Dogwood Dam", {"state": "CA", "hazard": "Low", "code": "007"}),
    InventoryRow("elm", "Elm Dam", {"state": "NV", "hazard": "High", "year": 1950.0}),
)


def fill(store):
    store.save(map(entry, DAMS), INVENTORY, author="ann", note="First estimate")
