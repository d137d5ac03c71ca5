"""Two fictional dams whose risks can be worked out by hand.

| ALL   | piping (10 deaths) | flood (100 deaths) |
| cedar | 6e-3               | 3e-3               |
| birch | 6e-4               | 4e-4               |
"""

import damrisk
from tests.folders import PROJECT

DOUBT = PROJECT / "tests" / "cases" / "doubt"


def dam(key, piping, flood, **more):
    def losses(lives):
        return {"Millton": {"life_loss": lives}}

    return {
        "format": 1,
        "id": key,
        "name": f"{key.title()} (fictional)",
        "attributes": {"owner": key},
        "parameters": {"flaw": {"name": "Chance of a flaw", "value": piping, "source": "Borings"}},
        "tables": {"response": {"rows": [[0, flood], [9, flood]], "source": "Flume tests"}},
        "pfms": {
            "piping": {"name": "Piping", "category": "erosion", "p": "flaw"}
            | {"consequences": losses(10)},
            "flood": {"name": "Overflow", "p": "response(1)", "consequences": losses(100)},
            "slide": {"name": "Slide", "status": "excluded", "p": 0, "description": "Ruled out"},
        },
        "trees": {
            "normal": {"name": "Normal", "loading": "static", "steps": [{"failure": ["piping"]}]},
            "storm": {"name": "Storm", "loading": "flood", "steps": [{"failure": ["flood"]}]},
        },
    } | more


def gated(key):
    """Its flood's AFP is 0.1 x 1e-2 with the gates jammed, and 0.9 x 1e-3 with them open."""
    model = dam(key, 1e-6, 0)
    model["pfms"]["flood"]["p"] = 'IF(gates = "jammed", 1e-2, 1e-3)'
    gates = {
        "discrete": "gates",
        "name": "Spillway gates",
        "branches": {"jammed": 0.1, "open": 0.9},
    }
    model["trees"]["storm"]["steps"].insert(0, gates)
    return model


CEDAR = dam(
    "cedar",
    "uniform(2e-4, 1e-3)",
    3e-5,
    alternatives={"wall": {"name": "Wall", "cost": 1.4e6, "factors": {"piping": 0.1}}},
    investigations={"drilling": {"name": "Drilling", "cost": 5e3, "informs": ["flaw"]}},
)


def filled(file):
    portfolio = damrisk.Portfolio(file, create=True, workers=1)
    portfolio.save(CEDAR)
    portfolio.save(dam("birch", 6e-4, 4e-6))
    portfolio.save(dam("birch", 6e-5, 4e-6), note="After the new drain")
    return portfolio


WIDE = "PCT"
"""Below by its point estimate, and above by its mean, whose AFP is 2.75e-5."""


def in_doubt(file):
    """With `WIDE`, "demo" (an AFP of 0 from wrong units), "LINK" (no life loss) and "H1"."""
    cases = (
        "stage-by-percentiles",
        "feet-against-metres",
        "losses-not-linked",
        "hazard-ends-at-crest",
    )
    portfolio = filled(file)
    portfolio.import_files(*(DOUBT / f"{case}.yaml" for case in cases))
    return portfolio


def partly_costed(key):
    """Only its flood, with 1% of the AFP, gives a damage: 1e-6 x $813M a year."""
    model = dam(key, 9.9e-5, 1e-6)
    model["pfms"]["flood"]["consequences"]["Millton"]["damage"] = 813e6
    model["parameters"]["flaw"]["value"] = "uniform(8.9e-5, 10.9e-5)"
    return model | {"alternatives": {"wall": {"cost": 1e6, "factors": {"piping": 0.1}}}}
