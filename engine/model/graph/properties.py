"""A record's own fields as flat properties, and back."""

import json
from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple, TypeAlias

import networkx as nx
from pydantic import JsonValue

from engine.model.dam import (
    Alternative,
    Consequences,
    Investigation,
    Parameter,
    Pfm,
    Record,
    Scenario,
    Subtree,
    Table,
    Tree,
)

Graph: TypeAlias = "nx.MultiDiGraph[int]"
Properties = dict[str, Any]


class Section(NamedTuple):
    """How the entries of one section of a model hang on its dam."""

    record: type[Record]
    label: str
    edge: str


SECTIONS = {
    "parameters": Section(Parameter, "Parameter", "HAS_PARAMETER"),
    "tables": Section(Table, "Table", "HAS_TABLE"),
    "consequences": Section(Consequences, "Consequences", "HAS_CONSEQUENCES"),
    "pfms": Section(Pfm, "PFM", "HAS_PFM"),
    "subtrees": Section(Subtree, "Subtree", "HAS_SUBTREE"),
    "trees": Section(Tree, "Tree", "HAS_TREE"),
    "alternatives": Section(Alternative, "Alternative", "HAS_ALTERNATIVE"),
    "investigations": Section(Investigation, "Investigation", "HAS_INVESTIGATION"),
    "scenarios": Section(Scenario, "Scenario", "HAS_SCENARIO"),
}
_NESTED = {
    *SECTIONS.keys() - {"pfms"},
    *("attributes", "correlations", "no_failure", "steps", "branches", "then"),
    *("events", "otherwise", "rows", "fitted", "changes", "factors"),
}
"""Fields that need more than one property, or nodes of their own."""
_LARGEST_INTEGER = 2**63 - 1


def flat_fields(record: Record) -> Properties:
    """The fields that fit one property each. What is absent, false or empty is left out."""
    properties = {}
    for field, _, default in _plain_fields(type(record)):
        value = getattr(record, field)
        if isinstance(value, tuple):
            if value or default != ():
                properties[field] = uniform_list(value)
        elif value is not None and value is not False and not isinstance(value, dict):
            properties[field] = value
    return properties


def document_fields(record: type[Record], properties: Mapping[str, Any]) -> dict[str, Any]:
    """The inverse of `flat_fields`, under the keys that a model file uses."""
    fields = _plain_fields(record)
    return {key: properties[field] for field, key, _ in fields if field in properties}


@cache
def _plain_fields(record: type[Record]) -> tuple[tuple[str, str, object], ...]:
    return tuple(
        (field, info.alias or field, info.default)
        for field, info in record.model_fields.items()
        if field not in _NESTED
    )


def uniform_list(values: tuple[float | str, ...]) -> list[float | str]:
    """Numbers among formulas become text, which reads back as the very same numbers."""
    if any(isinstance(value, str) for value in values):
        return [str(value) for value in values]
    return list(values)


def flat_value(name: str, value: JsonValue) -> Properties:
    """Any JSON value as one property: as it is where a database can hold it, else as JSON text."""
    fits = (
        isinstance(value, str | float)
        or (isinstance(value, int) and abs(value) <= _LARGEST_INTEGER)
        or (isinstance(value, list) and all(isinstance(item, str) for item in value))
    )
    return {name: value} if fits else {f"json_{name}": json.dumps(value)}


def json_value(name: str, properties: Mapping[str, Any]) -> Any:
    """The inverse of `flat_value`."""
    return properties[name] if name in properties else json.loads(properties[f"json_{name}"])
