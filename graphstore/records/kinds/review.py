"""A review or an inspection of a dam, with the class that it gave and when the next is due."""

import datetime
from typing import Self

from pydantic import model_validator

from engine.wording import fold
from graphstore.record import Body, Kind, Labels


class Review(Body):
    date: datetime.date
    kind: str | None = None
    """The agency's own word, such as Periodic."""
    next_due: datetime.date | None = None
    action_class: str | None = None
    """The agency's own class, as typed. Users know it as `class`."""
    notes: str | None = None

    @property
    def id(self) -> str:
        """Of its record: a dam has one review of a kind on one day."""
        return f"{self.date} {fold(self.kind or '')}".strip()

    @model_validator(mode="after")
    def _next_comes_later(self) -> Self:
        if self.next_due and self.next_due < self.date:
            raise ValueError(f"the next is due on {self.next_due}, before this one took place")
        return self


KIND = Kind("review", Review, Labels(node="Review", from_dam="HAS_REVIEW"))
