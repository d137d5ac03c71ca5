"""What-ifs for the fictional dams: a wetter climate, gates that never jam, and no debris."""

from damrisk.demo.random_figures import rounded
from damrisk.demo.site import INVENTED, Part
from engine.model.dam import Dam

_WITH_DEBRIS = "FD0001"
_OWED_TO_DEBRIS = 0.4
"""The part of that dam's jammed gates."""
_WETTER = 1.5
_JAMMED, _BLOCKED = "one jammed", "one blocked by debris"


def with_scenarios(dam: Dam) -> Dam:
    """Its own figures stay as they are."""
    model = dam.to_document()
    model["scenarios"] = {"wetter": _wetter(model["tables"]["stage_frequency"])}
    for step in model["trees"]["flood"]["steps"]:
        if step.get("discrete") == "gates":
            model["scenarios"]["gates_work"] = _never("The gates never jam", _JAMMED)
            if dam.id == _WITH_DEBRIS:
                _tell_debris_apart(step["branches"])
                model["scenarios"]["no_debris"] = _never("No debris blocks a gate", _BLOCKED)
    return Dam.model_validate(model)


def _wetter(frequency: Part) -> Part:
    rows = [[stage, *(rounded(_WETTER * p) for p in aeps)] for stage, *aeps in frequency["rows"]]
    return {
        "name": "A wetter climate",
        "description": f"Each flood stage is reached about {_WETTER:g} times as often.",
        "source": INVENTED,
        "changes": {"tables": {"stage_frequency": {"rows": rows}}},
    }


def _never(name: str, branch: str) -> Part:
    return {"name": name, "branches": {"gates": {branch: 0}}}


def _tell_debris_apart(branches: Part) -> None:
    stuck = branches[_JAMMED]
    branches[_BLOCKED] = stuck | {"p": round(_OWED_TO_DEBRIS * stuck["p"], 6)}
    branches[_JAMMED] = stuck | {"p": round((1 - _OWED_TO_DEBRIS) * stuck["p"], 6)}
