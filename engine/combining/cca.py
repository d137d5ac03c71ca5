"""The common-cause adjustment."""

import numpy as np

from engine.combining.way import Way
from engine.terms import Array


class CommonCauseAdjustment(Way):
    """Scale the PFMs' probabilities so that they add up to the chance U that any fails.

        p'_i = p_i * U / sum(p)

    The method is that of Hill, Bowles, Jordan and Nathan (2003), ANCOLD Bulletin 127, as the Best
    Practices slides "Combining and Portraying Risks" give it. The shares take no account of
    losses, so a mild PFM takes probability from a deadly one.
    """

    title = "Common-cause adjustment"
    description = (
        "The chance that any PFM fails under a load is shared among the PFMs in proportion to "
        "their SRPs."
    )

    def adjusted(self, srp: Array) -> Array:
        total = srp.sum(axis=0)
        scaled: Array = srp * np.where(total > 0, self.failure(srp) / total, 0)
        return scaled


WAY = CommonCauseAdjustment
