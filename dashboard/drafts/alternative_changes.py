"""An alternative's or a scenario's `changes`: what it sets, and what else it could."""

from collections.abc import Iterator

from dashboard.drafts.document import BLANK, CHANGING, Node, at, parts, variable, without
from dashboard.drafts.operations import set_value
from engine.errors import KeyPath
from engine.model.changes import settings
from engine.model.dam import FATALITY_RATE

_CHANGEABLE = {
    "parameters": ("value",),
    "tables": ("rows",),
    "pfms": ("p", "events", "status"),
    "trees": ("steps",),
    "subtrees": ("steps",),
}
_DEFAULTS = {"status": "active", "life_loss": BLANK, "damage": BLANK, FATALITY_RATE: 1.0}


def made(document: Node, path: KeyPath) -> list[KeyPath]:
    """The places in the model that the changes at `path` set."""
    return [place for place, _ in settings(at(document, path, {}))]


def possible(document: Node, path: KeyPath) -> list[KeyPath]:
    taken = set(made(document, path))
    return [place for place in _places(document) if place not in taken]


def add(document: Node, path: KeyPath, place: KeyPath) -> Node:
    """Start a change from what the model has there now. A loss that is not given starts blank."""
    present = at(document, place, _DEFAULTS.get(str(place[-1])))
    return set_value(document, (*path, *place), present)


def add_blank(document: Node, path: KeyPath, place: KeyPath) -> Node:
    return set_value(document, (*path, *place), BLANK)


def possible_branches(document: Node, path: KeyPath) -> list[tuple[str, str]]:
    """Each step's name with each of its labels, but for those that a scenario's `branches` set."""
    steps = (step for _, step in parts(document, "step") if "branches" in step)
    found = dict.fromkeys((str(variable(step)), key) for step in steps for key in step["branches"])
    taken = made(document, path)
    return [place for place in found if place not in taken]


def drop(document: Node, path: KeyPath) -> Node:
    """Take out a change, with the maps that held nothing else."""
    document = without(document, path)
    while len(path := path[:-1]) > 2 and not at(document, path):
        document = without(document, path)
    return document


def _places(document: Node) -> Iterator[KeyPath]:
    for section, fields in _CHANGEABLE.items():
        for key, entry in document.get(section, {}).items():
            yield from ((section, key, f) for f in fields if f in entry or f in _DEFAULTS)
            moments = ("mean", "sd", "skew", "record")
            yield from (
                (section, key, "fitted", m) for m in moments if m in entry.get("fitted", ())
            )
            for field in ("consequences", "no_failure"):
                if isinstance(entry.get(field), str):
                    yield section, key, field
    for path, _ in parts(document, "center"):
        if path[0] not in CHANGING:
            yield from ((*path, loss) for loss in ("life_loss", "damage"))
    yield "attributes", FATALITY_RATE
