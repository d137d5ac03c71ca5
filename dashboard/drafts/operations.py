"""Add, insert, copy, move and delete the parts of a model.

Each operation takes a document and a place, and gives the new document.
"""

import re
from collections.abc import Collection, Mapping
from typing import Any

from dashboard.drafts.document import (
    BLANK,
    NOTES,
    Node,
    at,
    fresh,
    kind_at,
    parts,
    put,
    variable,
    without,
)
from dashboard.drafts.renaming import checked_key, rename_step
from engine.errors import KeyPath
from engine.model.dam import REST

_NEW: dict[str, Any] = {
    "parameter": {"value": BLANK},
    "table": {"rows": [[BLANK, BLANK]]},
    "PFM": {"events": [{"p": BLANK}]},
    "consequence set": {},
    "center": {},
    "tree": {"steps": []},
    "sub-tree": {"steps": []},
    "alternative": {"cost": BLANK},
    "investigation": {"cost": BLANK, "informs": []},
    "scenario": {},
    "correlation": {"inputs": [], "rank": BLANK},
    "branch": {"p": BLANK},
    "event": {"p": BLANK},
    "": BLANK,
}
"""No new part comes with a number: one that nobody chose could be saved unnoticed."""
_NEW_STEPS: dict[str, tuple[str, dict[str, Any]]] = {
    "discrete": ("condition", {"branches": {"yes": BLANK, "no": REST}}),
    "exposure": ("time", {"branches": {"day": BLANK, "night": REST}}),
    "continuous": ("load", {"exceedance": BLANK}),
    "state": ("quantity", {"value": BLANK}),
    "intervention": ("action", {"success": BLANK}),
}


def set_value(document: Node, path: KeyPath, value: object) -> Node:
    """None takes the key out, which leaves its default."""
    return without(document, path) if value is None else put(document, path, fresh(value, path))


def set_field(document: Node, path: KeyPath, field: str, value: object) -> Node:
    return set_value(document, (*path, field), value)


def open_branch(document: Node, path: KeyPath) -> Node:
    """Give a branch a list for steps of its own, unless it has one."""
    return document if "then" in at(document, path) else set_field(document, path, "then", [])


def add_route(document: Node, path: KeyPath) -> Node:
    return append(document, (*path, "otherwise"))


def add(document: Node, path: KeyPath, key: str) -> Node:
    """A new named part, at the end of the map at `path`."""
    path = (*path, checked_key(document, (*path, ""), key))
    return set_value(document, path, _NEW[kind_at(path)])


def append(document: Node, path: KeyPath, kind: str = "") -> Node:
    """A new event, correlation, branch, or step of this kind, after the others at `path`."""
    if kind_at(path) == "branches":
        return add(document, path, _unused("branch", at(document, path, {})))
    return _inserted(document, (*path, len(at(document, path, []))), _new(document, path, kind))


def insert(document: Node, path: KeyPath, kind: str = "") -> Node:
    """A new event, branch, or step of this kind, before the one at `path`."""
    if isinstance(path[-1], int):
        return _inserted(document, path, _new(document, path[:-1], kind))
    place = list(at(document, path[:-1])).index(path[-1])
    document = append(document, path[:-1])
    return _placed(document, (*path[:-1], list(at(document, path[:-1]))[-1]), place)


def copy(document: Node, path: KeyPath) -> Node:
    """The copy follows the original, under another name."""
    item, key = at(document, path), path[-1]
    if isinstance(item, Node) and item.get("name"):
        item = item | {"name": f"{item['name']} (copy)"}
    if isinstance(key, int):
        path = (*path[:-1], key + 1)
        document = _inserted(document, path, item)
        if kind_at(path) == "step" and (name := variable(item)):
            return rename_step(document, path, _unused(name, _names(document)))
        return document
    siblings = at(document, path[:-1])
    taken = _names(document) if kind_at(path) in ("parameter", "table") else siblings
    twin = (*path[:-1], _unused(key, taken))
    return _placed(set_value(document, twin, item), twin, list(siblings).index(key) + 1)


def move(document: Node, path: KeyPath, by: int) -> Node:
    key = path[-1]
    place = key if isinstance(key, int) else list(at(document, path[:-1])).index(key)
    return _placed(document, path, max(place + by, 0))


def delete(document: Node, path: KeyPath) -> Node:
    """A PFM leaves its failure steps too. Other references stay, and are shown as errors."""
    if path[0] == "pfms" and len(path) == 2:
        document = list_in(document, path, [])
    return without(document, path)


def failure_steps(document: Node) -> list[tuple[KeyPath, Node]]:
    return [(path, step) for path, step in parts(document, "step") if "failure" in step]


def list_in(document: Node, path: KeyPath, identities: Collection[int]) -> Node:
    """Have just these failure steps list the PFM at `path`."""
    for place, step in failure_steps(document):
        others = [pfm for pfm in step["failure"] if pfm != path[-1]]
        wanted = step.identity in identities
        if wanted != (path[-1] in step["failure"]):
            document = put(document, (*place, "failure"), [*others, path[-1]] if wanted else others)
    return document


def give_response(document: Node, path: KeyPath, way: str) -> Node:
    """Give a PFM's SRP by `events`, of which its `p` becomes the first, or by `p`."""
    if way == "p":
        return without(document, (*path, "events"))
    first = {"p": at(document, (*path, "p"), BLANK)}
    return set_value(without(document, (*path, "p")), (*path, "events"), [first])


def give_load(document: Node, path: KeyPath, way: str) -> Node:
    """Give a load by `exceedance` or by `value`. Its edges go: loads would be read as AEPs."""
    for key in ("exceedance", "value", "bounds", "range"):
        document = without(document, (*path, key))
    return set_value(document, (*path, way), BLANK)


def write_in_place(document: Node, path: KeyPath) -> Node:
    """Losses of its own for a PFM or a tree, starting from the named set that it had."""
    return set_value(document, path, at(document, ("consequences", at(document, path)), {}))


def centers(losses: Mapping[str, Any]) -> list[str]:
    return [key for key in losses if key not in NOTES]


def _new(document: Node, path: KeyPath, kind: str) -> object:
    if kind == "failure":
        return {kind: []}
    if kind == "use":
        return {kind: BLANK}
    if kind:
        name, fields = _NEW_STEPS[kind]
        return {kind: _unused(name, _names(document)), **fields}
    return _NEW[kind_at((*path, 0))]


def _inserted(document: Node, path: KeyPath, item: object) -> Node:
    items = list(at(document, path[:-1], []))
    items.insert(int(path[-1]), fresh(item, path))
    changed: Node = put(document, path[:-1], items)
    return changed


def _placed(document: Node, path: KeyPath, place: int) -> Node:
    holder = at(document, path[:-1])
    keys: list[Any] = list(holder if isinstance(holder, Node) else range(len(holder)))
    keys.remove(path[-1])
    keys.insert(place, path[-1])
    items = {key: holder[key] for key in keys}
    ordered = Node(items, holder) if isinstance(holder, Node) else list(items.values())
    changed: Node = put(document, path[:-1], ordered)
    return changed


def _names(document: Node) -> set[str | None]:
    steps = {variable(step) for _, step in parts(document, "step")}
    return {*steps, *document.get("parameters", ()), *document.get("tables", ())}


def _unused(name: str, taken: Collection[str | None]) -> str:
    stem, number = re.sub(r"_\d{1,3}$", "", name), 1
    while name in taken:
        number += 1
        name = f"{stem}_{number}"
    return name
