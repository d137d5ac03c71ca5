"""The plain sum, as in most spreadsheets."""

from engine.combining.way import Way
from engine.terms import Array


class PlainSum(Way):
    """Treat the PFMs as if they excluded each other.

        AFP = sum(p)        p'_i = p_i

    The Best Practices slides "Combining and Portraying Risks" call this ignoring the intersection
    events. It is close while all SRPs but one are small, and may pass 1 when they are not.
    """

    title = "Plain sum"
    description = "The PFMs are added up, which counts their overlaps twice."

    def failure(self, srp: Array) -> Array:
        total: Array = srp.sum(axis=0)
        return total


WAY = PlainSum
