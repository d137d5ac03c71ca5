"""The choices that a run makes beside the model."""

from dataclasses import dataclass

from engine.combining import Combining
from engine.combining.way import Dependence, Joint


@dataclass(frozen=True)
class Options:
    """What is left as None is the choice of each failure step or of the dam; else `cca`."""

    combine: Combining | None = None
    joint: Joint | None = None
    dependence: Dependence | None = None
    intervention: bool = True
    without: frozenset[str] = frozenset()
    """Single interventions to leave out, each by the `place_name` of its step or event."""
    alternatives: tuple[str, ...] = ()
    scenario: str | None = None
    """Only for saying so: the dam that goes with these options is that scenario's model already."""
