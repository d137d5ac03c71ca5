"""Fictional dams whose point estimates and means have closed forms.

skewed: a 6e-4 flood, an SRP of x^3 with x uniform on 0..1, and one life. The point estimate is
    6e-4 / 8 = 7.5e-5, below the guideline for AFP, and the mean 6e-4 / 4 = 1.5e-4, above it.
steady: 9e-5 and one life, with nothing uncertain. It lies between those two.
patchy: two PFMs under a 1e-5 flood, with SRPs 0.3 and 0.1. Only the first gives a damage, so that
    coverage is 0.75. Both give a life loss: the second a typed 0.
lifeless: an AFP uniform on 1e-5..5e-5, a damage, and no life loss. A filter cuts it by 90%.
part_known: PFMs of 1e-5 with 200 lives, and of 5e-5 with no life loss, under one load. ALL is at
    least 2e-3, twice its limit. Anchors cut the second by 90%, and sirens halve life loss.
"""

import damrisk


def _dam(key, flood, pfms, **more):
    load = {"discrete": "flood", "branches": {"large": flood, "small": {"p": "rest", "end": True}}}
    trees = {"flood": {"loading": "flood", "steps": [load, {"failure": list(pfms)}]}}
    return {"format": 1, "id": key, "name": key.title(), "pfms": pfms, "trees": trees, **more}


def _pfm(p, category, center="Town", **losses):
    return {"p": p, "category": category, "consequences": {center: losses}}


def skewed(key="skewed", p="x * x * x", flood=6e-4):
    pfms = {"piping": _pfm(p, "erosion", life_loss=1, damage=1e6)}
    return _dam(key, flood, pfms, parameters={"x": "uniform(0, 1)"}, attributes={"state": "CA"})


def steady():
    return _dam("steady", 9e-5, {"slide": _pfm(1, "sliding", life_loss=1, damage=1e6)})


def patchy():
    pfms = {
        "gates": _pfm(0.3, "gates", "Farm", life_loss=2, damage=1e6),
        "dike": _pfm(0.1, "gates", "Farm", life_loss=0),
    }
    return _dam("patchy", 1e-5, pfms, combine="sum")


def hidden(key, srp):
    """It fails only in the top tenth of x: the point estimate is 0, and the mean AFP srp / 100."""
    return skewed(key, f"IF(x > 0.9, {srp}, 0)", flood=0.1)


def lifeless():
    pfms = {"piping": _pfm("uniform(0.1, 0.5)", "erosion", damage=2e7)}
    alternatives = {"filter": {"cost": 3e5, "factors": {"piping": 0.1}}}
    investigations = {"borings": {"cost": 5e4, "informs": ["piping"]}}
    return _dam("lifeless", 1e-4, pfms, alternatives=alternatives, investigations=investigations)


def part_known():
    pfms = {
        "piping": _pfm(1e-5, "erosion", life_loss=200, damage=1e6),
        "slide": _pfm(5e-5, "sliding", damage=1e6),
    }
    alternatives = {
        "anchors": {"cost": 1e6, "factors": {"slide": 0.1}},
        "sirens": {"cost": 0, "annual_cost": 1e3, "life_loss_factor": 0.5},
    }
    return _dam("part", 1, pfms, alternatives=alternatives)


def untriable():
    """Its formula has no value in one trial of 1,000."""
    return skewed("untriable", "sqrt(x - 0.001) / 100")


def fill(address, *models):
    portfolio = damrisk.Portfolio(address, create=True, workers=1)
    for model in models or (skewed(), steady(), patchy()):
        portfolio.save(model)
    return portfolio
