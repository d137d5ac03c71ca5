"""The stamp on stored results and analyses. Those with another stamp are never read.

Both databases keep it as `engine_version`, which is all that it stood for in store format 1.
"""

import hashlib
from dataclasses import is_dataclass
from typing import get_args, get_type_hints

from engine.combining import COMBINES
from engine.results import ENGINE_VERSION, Result, Unavailable
from graphstore.ranking_rows import COPIED_FROM_RESULT

_ENCODING = 3
"""Raise it when the same fields are written in another way."""


def _field_names(kind: object) -> list[object]:
    """Of every dataclass within a type. They include the figures, as the fields of `Risk`."""
    if is_dataclass(kind):
        return [(name, _field_names(inner)) for name, inner in get_type_hints(kind).items()]
    return [name for inner in get_args(kind) for name in _field_names(inner)]


def _digest() -> int:
    made_by = ENGINE_VERSION, sorted(COMBINES)
    layout = _field_names(Result | Unavailable), COPIED_FROM_RESULT, _ENCODING
    return int.from_bytes(hashlib.sha256(repr((made_by, layout)).encode()).digest()[:6])


STAMP = _digest()
"""It changes with the engine's version, the ways of combining, and the fields of a result."""
