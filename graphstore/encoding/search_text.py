"""A dam's attributes in the form that both databases search alike.

Each value is one line of a text, `name<tab>value`, folded. A filter is then a search for a line.
The databases keep that text as `facts`.
"""

import hashlib
import re
from collections.abc import Iterator
from functools import lru_cache

from pydantic import JsonValue

from engine.wording import fold
from graphstore.datatypes import Attributes
from graphstore.ranking_rows import Scalar

# Leading zeros mark a code, such as 00123, which must not match 123.
_NUMBER = re.compile(r"[-+]?((0|[1-9][0-9]*)(\.[0-9]*)?|\.[0-9]+)(e[-+]?[0-9]+)?")


def spelling(value: Scalar) -> str:
    return repr(value + 0.0).removesuffix(".0") if isinstance(value, float) else fold(str(value))


def scalars(value: JsonValue) -> Iterator[Scalar]:
    """What a filter can match in a value: itself, or the items of a list."""
    if isinstance(value, list):
        for item in value:
            yield from scalars(item)
    elif value is not None and not isinstance(value, dict):
        yield value


@lru_cache(maxsize=4096)
def line_start(name: str) -> str:
    return f"\n{fold(name)}\t"


def search_text(attributes: Attributes) -> str:
    lines = [
        line_start(name) + spelling(item)
        for name, value in attributes.items()
        for item in scalars(value)
    ]
    return "".join(lines) + "\n"


def lines_matching(name: str, value: Scalar) -> list[str]:
    """A dam has this value if its search text contains one of these."""
    spellings = {text := spelling(value)}
    if _NUMBER.fullmatch(text) and not text.isdigit():
        spellings.add(spelling(float(text)))
    return [f"{line_start(name)}{text}\n" for text in sorted(spellings)]


def shape(attributes: Attributes) -> str:
    """Dams with the same shape have the same attribute names, so one can speak for them all."""
    return hashlib.sha256("\0".join(attributes).encode()).hexdigest()[:16]


def overlay(inventory: Attributes, own: Attributes) -> Attributes:
    taken = {fold(name) for name in own}
    return own | {name: value for name, value in inventory.items() if fold(name) not in taken}
