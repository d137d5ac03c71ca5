"""The part of a long answer that is worth a chart."""

import pandas as pd

from engine.figures import Figure, Risk

TELLING_SHARE = 0.99


def telling_steps(steps: pd.DataFrame, before: Risk, by: Figure, spent: float) -> pd.DataFrame:
    """A sequence up to where nearly all its gain is made, and at least `spent` is spent.

    The rest often costs ten times as much, and would squeeze these steps against the axis.
    """
    gained = getattr(before, by) - steps[by]
    enough = (gained >= TELLING_SHARE * gained.max()) & (steps["cumulative_cost"] >= spent)
    return steps[: int(enough.to_numpy().argmax()) + 1] if enough.any() else steps
