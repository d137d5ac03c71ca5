"""Something that is to be done at a dam: who owes it, by when, and how far it has got.

The record's id is the agency's own number for the action, or else the action's text.
"""

from datetime import date
from typing import Annotated, Self

from pydantic import Field, StringConstraints, model_validator

from engine.tracking import ActionKind, ActionStatus
from graphstore.record import AboutPfms, Kind, Labels


class Action(AboutPfms):
    action: Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]
    """What is to be done."""
    kind: ActionKind | None = None
    owner: str | None = None
    cost: float | None = Field(default=None, ge=0)
    due: date | None = None
    status: ActionStatus = "proposed"
    finished: date | None = None
    """Only of one that is done."""
    alternative: str | None = None
    investigation: str | None = None
    """With `alternative`, the id in the dam's model of what it carries out."""
    notes: str | None = None
    number: str | None = None
    """Its number in the agency's sheet, where it got that after its record had another id."""

    @property
    def is_open(self) -> bool:
        return self.status not in ("done", "dropped")

    @model_validator(mode="after")
    def _finished_only_if_done(self) -> Self:
        if self.finished and self.status != "done":
            raise ValueError(f"it has a day on which it was finished, but is {self.status}")
        return self


KIND = Kind("action", Action, Labels(node="Action", from_dam="HAS_ACTION", to_pfms="ADDRESSES"))
