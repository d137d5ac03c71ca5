"""The union: the dam fails once, and its PFMs stay unadjusted."""

from engine.combining.way import Way


class Union(Way):
    """Charge the dam with the chance U that any PFM fails, and each PFM with its own SRP.

        AFP = U        p'_i = p_i        ALL = sum(p_i * N_i)

    This is the example of two seismic PFMs in the Best Practices slides "Combining and Portraying
    Risks". ALL counts the overlaps twice, and the PFMs' AFPs add up to more than the dam's.
    """

    title = "Union"
    description = "Each PFM is left as it is, but the dam's failure is counted once."
    pfms_add_up = False


WAY = Union


def unadjusted(way: Way) -> Union:
    """The way that gives the unadjusted figures, under the same dependence."""
    return Union(way.joint, way.dependence)
