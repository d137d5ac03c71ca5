"""Join two people's changes to one model, where they do not touch the same thing."""

import json
from dataclasses import dataclass
from typing import Any

from dashboard.drafts.document import Node, described, kind_at, step_kind, variable
from engine.errors import KeyPath

_ABSENT = object()


@dataclass(frozen=True)
class Merge:
    document: Node
    overlaps: tuple[str, ...]
    """The places that both changed, in words. The document has `mine` there."""


def merged(base: Node, mine: Node, theirs: Node) -> Merge:
    overlaps: list[KeyPath] = []
    document = _joined(base, mine, theirs, (), overlaps)
    return Merge(document, tuple(described(mine, path) for path in overlaps))


def same(first: object, second: object) -> bool:
    """Equal, and in the same order."""
    return json.dumps(first, default=repr) == json.dumps(second, default=repr)


def _joined(base: Any, mine: Any, theirs: Any, path: KeyPath, overlaps: list[KeyPath]) -> Any:
    if same(base, theirs) or same(mine, theirs):
        return mine
    if same(base, mine):
        return theirs
    sides: tuple[Any, ...] = base, mine, theirs
    kind = kind_at(path)
    if len(path) == 1 and kind != "correlations" and kind:  # an empty section is left out
        sides = base, mine, theirs = tuple(Node({}) if s is _ABSENT else s for s in sides)
    # A table's cells mean nothing without its shape, nor one person's cells without the rest.
    if all(isinstance(side, Node) for side in sides) and kind != "table":
        reordered = [key for key in mine if key in base] != [key for key in base if key in mine]
        keys = mine | theirs if reordered else theirs | mine
        items = {}
        for key in keys:
            was, own, other = (side.get(key, _ABSENT) for side in sides)
            items[key] = _joined(was, own, other, (*path, key), overlaps)
        return Node({key: item for key, item in items.items() if item is not _ABSENT}, mine)
    if kind in ("steps", "events") and _aligned(kind, sides):
        return [
            _joined(base[place], item, theirs[place], (*path, place), overlaps)
            for place, item in enumerate(mine)
        ]
    overlaps.append(path)
    return mine


def _aligned(kind: str, sides: tuple[Any, ...]) -> bool:
    """Whether each position surely holds the same step or event on every side."""
    if not all(isinstance(side, list) for side in sides):
        return False
    base, mine, theirs = ([_name(kind, item) for item in side] for side in sides)
    return base == mine == theirs and len(set(base)) == len(base)


def _name(kind: str, item: Node) -> object:
    if kind == "events":
        return item.get("name")
    return step_kind(item), variable(item) or item.get("use") or item.get("name")
