"""What a plan of either kind must carry, to be saved or turned into actions."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, Protocol

Planning = Literal["alternative", "investigation"]
"""What a plan chooses among. It is also the key of that choice in each of its `selected` rows."""


@dataclass(frozen=True)
class Origin:
    planning: Planning
    question: dict[str, Any]
    """The keywords that ask for the plan again, as JSON, with the settings that it went by."""
    models: dict[str, str]
    """The fingerprint of each dam that the question covered."""


class Planned(Protocol):
    @property
    def origin(self) -> Origin: ...

    @property
    def notes(self) -> tuple[str, ...]: ...

    def to_dict(self) -> dict[str, Any]:
        """With `cost`, `warnings` and `selected`: rows of `dam`, `dam_name`, `name` and `cost`."""

    def summary(self, names: Mapping[str, str] | None = None) -> list[str]: ...
