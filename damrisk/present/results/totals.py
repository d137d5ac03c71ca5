"""A portfolio's headline figures."""

from dataclasses import dataclass

from engine.figures import Risk


@dataclass(frozen=True)
class Totals:
    """The headline figures of the dams that pass a filter: what `Portfolio.totals` returns.

    Attributes
    ----------
    assessed, not_assessed
        How many dams have a model, and how many have none.
    unavailable
        How many assessed dams have no result under this way of combining, and so add no risk.
    above_guideline
        How many lie above a guideline.
    risk
        Added over dams, so its AFP is the expected number of failures a year. None where no dam has
        a result.
    """

    assessed: int
    not_assessed: int
    unavailable: int
    above_guideline: int
    risk: Risk | None
