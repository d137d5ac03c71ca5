"""A model while it is edited: the maps and lists of its file, which need not be sound yet.

A document is never changed in place. An edit gives a new one that shares what it left alone.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import count
from typing import Any

from engine.errors import DamriskError, KeyPath
from engine.model.dam import STEP_KINDS, Branch, Dam, Parameter, Record, Subtree

UNREAD_MARK = "??"
NOTES = tuple(Record.model_fields)
SECTIONS = {
    "parameters": "parameter",
    "tables": "table",
    "pfms": "PFM",
    "consequences": "consequence set",
    "trees": "tree",
    "subtrees": "sub-tree",
    "alternatives": "alternative",
    "investigations": "investigation",
    "scenarios": "scenario",
}
"""The maps of named parts, each with the kind of part that it holds."""
CHANGING = ("alternatives", "scenarios")
"""The sections whose parts have `changes`."""

_ANY = object()
_INSIDE: dict[str, dict[object, str]] = {
    "dam": {key: key for key in (*SECTIONS, "correlations", "attributes")},
    **{section: {_ANY: kind} for section, kind in SECTIONS.items()},
    "correlations": {_ANY: "correlation"},
    "table": {"fitted": "fitted curve"},
    "tree": {"steps": "steps", "no_failure": "consequence set"},
    "sub-tree": {"steps": "steps"},
    "steps": {_ANY: "step"},
    "step": {"branches": "branches"},
    "branches": {_ANY: "branch"},
    "branch": {"then": "steps"},
    "PFM": {"events": "events", "consequences": "consequence set"},
    "events": {_ANY: "event"},
    "event": {"otherwise": "events"},
    "consequence set": {_ANY: "center", **dict.fromkeys(NOTES, "")},
    "alternative": {"changes": "dam", "factors": "factors"},
    "scenario": {"changes": "dam", "branches": "changed steps"},
    "changed steps": {_ANY: "changed step"},
}
"""For each kind of part, the kinds of what it holds. A key alone cannot tell: a center may be
called `steps`."""
_MAIN_FIELDS = {
    "parameter": Parameter.main_field,
    "sub-tree": Subtree.main_field,
    "branch": Branch.main_field,
}
_identities = count(1)


@dataclass(frozen=True)
class Unread:
    """What was typed where it cannot stand. It stays in the draft until it is mended."""

    text: str
    complaint: str


BLANK = Unread("", "This is blank. Type a value, or 0 if that is what you mean.")


class Node(dict[str, Any]):
    """A map that is known by its `identity` however it is edited, renamed or moved."""

    def __init__(self, items: Mapping[str, Any], like: "Node | None" = None) -> None:
        super().__init__(items)
        self.identity: int = next(_identities) if like is None else like.identity
        self.short: str | None = None if like is None else like.short
        """The field that the model wrote in place of the whole map, if it did."""


@dataclass(frozen=True)
class Anchor:
    """A place that outlasts moves: a map, and the keys from there."""

    identity: int
    keys: KeyPath


def opened(dam: Dam) -> Node:
    document: Node = fresh(dam.to_document(), ())
    return document


def fresh(item: Any, path: KeyPath) -> Any:
    """Maps and lists as they would stand at `path`: in their long form, with new identities."""
    kind = kind_at(path)
    if kind in _MAIN_FIELDS and not isinstance(item, dict):
        node = fresh({_MAIN_FIELDS[kind]: item}, path)
        node.short = _MAIN_FIELDS[kind]
        return node
    if kind and isinstance(item, dict):
        return Node({key: fresh(value, (*path, key)) for key, value in item.items()})
    if kind and isinstance(item, list):
        return [fresh(value, (*path, place)) for place, value in enumerate(item)]
    return item


def plain(item: Any) -> Any:
    """As a model file would hold it. What is unread is marked so that no reader accepts it."""
    if isinstance(item, Node) and item.short and list(item) == [item.short]:
        return plain(item[item.short])
    if isinstance(item, dict):
        return {key: plain(value) for key, value in item.items()}
    if isinstance(item, list):
        return [plain(value) for value in item]
    return f"{UNREAD_MARK} {item.text}" if isinstance(item, Unread) else item


def kind_at(path: KeyPath) -> str:
    """The kind of part at a place; empty for a plain value."""
    kind = "dam"
    for key in path:
        inside = _INSIDE.get(kind, {})
        kind = inside.get(key, inside.get(_ANY, ""))
    return kind


def at(document: Node, path: KeyPath, missing: Any = None) -> Any:
    item: Any = document
    for key in path:
        try:
            item = item[key]
        except (LookupError, TypeError):
            return missing
    return item


def put(item: Any, path: KeyPath, value: object) -> Any:
    """With this value at `path`. Maps on the way are made if they are missing."""
    if not path:
        return value
    key = path[0]
    if isinstance(key, int):
        return [*item[:key], put(item[key], path[1:], value), *item[key + 1 :]]
    node = item if isinstance(item, Node) else Node({})
    return Node(node | {key: put(node.get(key), path[1:], value)}, node)


def without(document: Node, path: KeyPath) -> Node:
    holder, key = at(document, path[:-1]), path[-1]
    if holder is None:
        return document
    rest = (
        [*holder[:key], *holder[key + 1 :]]
        if isinstance(key, int)
        else Node({other: value for other, value in holder.items() if other != key}, holder)
    )
    changed: Node = put(document, path[:-1], rest)
    return changed


def walk(item: Any, path: KeyPath = ()) -> Iterator[tuple[KeyPath, Any]]:
    """The item, and everything inside it."""
    yield path, item
    if isinstance(item, dict | list):
        for key, value in item.items() if isinstance(item, dict) else enumerate(item):
            yield from walk(value, (*path, key))


def parts(document: Node, *kinds: str) -> list[tuple[KeyPath, Node]]:
    """Every part of these kinds, also in the changes of alternatives and scenarios."""
    nodes = ((path, item) for path, item in walk(document) if isinstance(item, Node))
    return [(path, node) for path, node in nodes if kind_at(path) in kinds]


def anchor(document: Node, path: KeyPath) -> Anchor:
    length = next(n for n in range(len(path), -1, -1) if isinstance(at(document, path[:n]), Node))
    return Anchor(at(document, path[:length]).identity, path[length:])


def located(document: Node, place: Anchor) -> KeyPath:
    for path, item in walk(document):
        if isinstance(item, Node) and item.identity == place.identity:
            return (*path, *place.keys)
    raise DamriskError("That part is no longer in the draft, so the last entry was not made.")


def step_kind(step: Mapping[str, Any]) -> str:
    return next(kind for kind in STEP_KINDS if kind in step)


def variable(step: Mapping[str, Any]) -> str | None:
    """The name that a step sets, if it sets one."""
    kind = step_kind(step)
    return None if kind in ("failure", "use") else str(step[kind])


def title(document: Node, path: KeyPath) -> str:
    """What a part is called on a page."""
    return str(at(document, (*path, "name")) or path[-1])


def described(document: Node, path: KeyPath) -> str:
    """A place in words, such as `tree "flood", step "gates", branch "jammed", p`."""
    words = []
    for length, key in enumerate(path, 1):
        kind, item = kind_at(path[:length]), at(document, path[:length])
        if isinstance(key, int) and kind:
            name = item and ((kind == "step" and variable(item)) or item.get("name"))
            words.append(f'{kind} "{name}"' if name else f"{kind} {key + 1}")
        elif isinstance(key, int):
            words.append(f"{'row' if path[length - 2] == 'rows' else 'cell'} {key + 1}")
        elif kind and _ANY in _INSIDE.get(kind_at(path[: length - 1]), {}):
            words.append(f'{kind} "{key}"')
        elif length == len(path) or key in ("changes", "otherwise", "no_failure"):
            words.append(key.replace("_", " "))
    return ", ".join(words) or "the dam"
