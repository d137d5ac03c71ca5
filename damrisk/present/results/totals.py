"""A portfolio's headline figures."""

from dataclasses import dataclass

from engine.figures import Risk


@dataclass(frozen=True)
class Totals:
    """The headline figures of the dams that pass a filter."""

    assessed: int
    not_assessed: int
    unavailable: int
    """Assessed dams that have no result under this way of combining, and so are not counted."""
    above_guideline: int
    risk: Risk | None
    """Added over dams, so its AFP is the expected number of failures a year."""
