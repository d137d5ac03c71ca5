"""Which inputs differ between two revisions of a dam."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from typing import Literal

from pydantic import BaseModel

from engine.errors import KeyPath
from engine.model.dam import Dam, Loss, Record
from engine.model.places import NOUNS, describe, own_name


@dataclass(frozen=True)
class Difference:
    place: str
    """In the user's words: `PFM "piping", event "Flaw exists", p`."""
    before: str | None
    """As a model file would spell it, on one line. None where the model had nothing."""
    after: str | None

    @property
    def change(self) -> Literal["added", "removed", "changed"]:
        return "added" if self.before is None else "removed" if self.after is None else "changed"

    def __str__(self) -> str:
        if self.change == "changed":
            return f"{self.place}: {self.before} -> {self.after}"
        return f"{self.place}: {self.change} {self.before or self.after}"


@dataclass(frozen=True)
class _Side:
    """One revision's value at a place. Its path differs from the other's after an insertion."""

    dam: Dam
    path: KeyPath
    item: object

    def at(self, key: str | int, item: object) -> "_Side":
        return _Side(self.dam, (*self.path, key), item)


def differences(before: Dam, after: Dam) -> tuple[Difference, ...]:
    """Empty exactly when the inputs are alike. The order of a map's keys is not an input."""
    return tuple(_between(_Side(before, (), before), _Side(after, (), after)))


def _between(old: _Side, new: _Side) -> Iterator[Difference]:
    first, second = old.item, new.item
    # Records are opened even if equal, since a typed loss of 0 equals one that is not given.
    if isinstance(first, Record | Mapping) and type(first) is type(second):
        yield from _between_maps(old, new)
    elif first == second:
        return
    elif isinstance(first, tuple) and isinstance(second, tuple) and old.path[-1] in NOUNS:
        yield from _between_lists(old, first, new, second)
    else:
        side = old if second is None else new
        yield Difference(_place(side), _optional(first), _optional(second))


def _between_maps(old: _Side, new: _Side) -> Iterator[Difference]:
    first, second = _entries(old.item), _entries(new.item)
    for key in first | second:
        if key not in second:
            yield Difference(_place(old.at(key, first[key])), _spelt(first[key]), None)
        elif key not in first:
            yield Difference(_place(new.at(key, second[key])), None, _spelt(second[key]))
        else:
            yield from _between(old.at(key, first[key]), new.at(key, second[key]))


def _between_lists(
    old: _Side, first: Sequence[object], new: _Side, second: Sequence[object]
) -> Iterator[Difference]:
    """Steps and events are matched by name and rows by x, so one insertion is one difference."""
    matcher = SequenceMatcher(None, [_identity(x) for x in first], [_identity(x) for x in second])
    for _, i, i_end, j, j_end in matcher.get_opcodes():
        gone = [old.at(index, first[index]) for index in range(i, i_end)]
        come = [new.at(index, second[index]) for index in range(j, j_end)]
        if len(gone) == len(come):
            for pair in zip(gone, come, strict=True):
                yield from _between(*pair)
        else:
            yield from (Difference(_place(side), _spelt(side.item), None) for side in gone)
            yield from (Difference(_place(side), None, _spelt(side.item)) for side in come)


def _identity(item: object) -> object:
    if isinstance(item, tuple):
        return item[:1]
    return type(item), own_name(item) or _spelt(item)


def _entries(item: object) -> dict[str, object]:
    """A map's entries, or a record's fields by the keys that a file uses."""
    if isinstance(item, Loss):
        return item.model_dump()  # without a figure that is not given
    if isinstance(item, BaseModel):
        fields = type(item).model_fields
        return {(key in fields and fields[key].alias) or key: value for key, value in item}
    return dict(item) if isinstance(item, Mapping) else {}


def _place(side: _Side) -> str:
    """What `describe` has words for, then the keys that follow."""
    dam, path = side.dam, side.path
    words = describe(dam, path)
    named = next(n for n in range(len(path) + 1) if describe(dam, path[:n]) == words)
    rest = ".".join(map(str, path[named:]))
    if path[0] == "parameters" and rest == "value":
        return words
    return ", ".join(part for part in (words if named else "", rest) if part)


def _optional(item: object) -> str | None:
    return None if item is None else _spelt(item)


def _spelt(item: object) -> str:
    if isinstance(item, Record):
        return _spelt(item.model_dump(by_alias=True, exclude_defaults=True))
    if isinstance(item, Mapping):
        return "{" + ", ".join(f"{key}: {_spelt(value)}" for key, value in item.items()) + "}"
    if isinstance(item, tuple | list):
        return f"[{', '.join(map(_spelt, item))}]"
    if item is None or isinstance(item, bool):
        return {None: "null", True: "true", False: "false"}[item]
    return repr(item).removesuffix(".0") if isinstance(item, float) else str(item) or '""'
