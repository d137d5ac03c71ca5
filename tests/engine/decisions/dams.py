"""Small fictional dams whose risks can be worked out by hand."""

from dataclasses import replace

from engine.decisions.appraising import MOST_COMBINATIONS, Aim, Subject, appraise
from engine.model.checks import build
from engine.settings import Settings
from loaders.models import read_model
from tests.folders import CASES

CRF = 0.03 / (1 - 1.03**-50)


def dam(key="d", *, lives=100, damage=0, p=1e-3, pfms=None, **sections):
    """Each PFM has a tree of its own, so that their risks simply add."""
    pfms = pfms or {"piping": p}
    losses = {"Town": {"life_loss": lives, "damage": damage}, "Farm": {"life_loss": 0}}
    return build(
        {
            "format": 1,
            "id": key,
            "pfms": {name: {"p": srp, "consequences": losses} for name, srp in pfms.items()},
            "trees": {name: {"steps": [{"failure": [name]}]} for name in pfms},
            **sections,
        }
    )


def fix(cost, factor, pfm="piping", **more):
    return {"cost": cost, "factors": {pfm: factor}, **more}


def subject(model):
    return Subject(model, model.name or model.id, "cca")


def surveyed(*models, settings=None, aim=None, most=MOST_COMBINATIONS, estimate="point"):
    return [
        appraise(replace(subject(m), estimate=estimate), settings or Settings(), aim or Aim(), most)
        for m in models
    ]


def case(name):
    return read_model(CASES / f"{name}.yaml").dam


def three_dams():
    return surveyed(*(case(f"choices/{name}") for name in ("lower", "middle", "upper")))
