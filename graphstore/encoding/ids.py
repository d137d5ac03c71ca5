"""A model under another id."""

from collections.abc import Iterator
from typing import Any

from engine.model.dam import Dam, own_center


def with_id(dam: Dam, new_id: str) -> Dam:
    """The center that is named after the id follows, unless the model has both names."""
    if dam.id == new_id:
        return dam
    document: dict[str, Any] = dam.to_document() | {"id": new_id}
    old, new = own_center(dam.id), own_center(new_id)
    losses = list(_losses_by_center(document))
    if not any(new in centers for centers in losses):
        for centers in losses:
            in_order = {new if center == old else center: loss for center, loss in centers.items()}
            centers.clear()
            centers.update(in_order)
        for correlation in document.get("correlations", ()):
            correlation["inputs"] = [
                f"{place}.".replace(f".{old}.", f".{new}.")[:-1] for place in correlation["inputs"]
            ]
    return Dam.model_validate(document)


def _losses_by_center(document: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """Each set of consequences in a model, and in the changes of its alternatives and scenarios."""
    yield from _entries(document, "consequences")
    for section, key in (("pfms", "consequences"), ("trees", "no_failure")):
        for entry in _entries(document, section):
            if isinstance(entry.get(key), dict):
                yield entry[key]
    for entry in (*_entries(document, "alternatives"), *_entries(document, "scenarios")):
        yield from _losses_by_center(entry.get("changes", {}))


def _entries(document: dict[str, Any], section: str) -> list[dict[str, Any]]:
    return [entry for entry in (document.get(section) or {}).values() if isinstance(entry, dict)]
