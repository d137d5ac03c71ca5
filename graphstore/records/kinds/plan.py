"""A plan as it was when somebody saved it. Its id is its name, and its dam `WHOLE_PORTFOLIO`."""

from typing import Literal

from pydantic import JsonValue

from graphstore.record import Body, Kind, Labels


class Plan(Body):
    planning: Literal["alternative", "investigation"]
    """What it chooses among."""
    question: dict[str, JsonValue]
    """The keywords that it was asked for with, its forced choices and settings among them."""
    answer: dict[str, JsonValue]
    """The JSON of the command that made it."""
    summary: tuple[str, ...]
    notes: tuple[str, ...]
    models: dict[str, str]
    """The fingerprint of each dam that the question covered."""


KIND = Kind("plan", Plan, Labels(node="Plan", from_dam="HAS_PLAN"))
