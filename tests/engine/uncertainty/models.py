"""Small uncertain models whose answers have closed forms."""

from engine.model.dam import Dam


def dam_with(**sections):
    return Dam.model_validate({"format": 1, "id": "d"} | sections)


def one_load(pfms, load=0.1, **sections):
    """These PFMs under one flood, so that AFP is `load` times their SRP."""
    flood = {"discrete": "flood", "branches": {"large": load, "small": {"p": "rest", "end": True}}}
    tree = {"steps": [flood, {"failure": list(pfms)}]} | sections.pop("tree", {})
    return dam_with(pfms=pfms, trees={"flood": tree}, **sections)


def pfm(p, life_loss=0.0, **keys):
    return {"p": p, "consequences": {"Town": {"life_loss": life_loss}}} | keys
