"""A value on ever finer load partitions, until it settles.

All trials share one partition. So where a threshold is uncertain, the risk moves with it in steps,
and a finding seems to be worth too much or too little.
"""

import math
from collections.abc import Iterable
from dataclasses import replace

from engine.decisions.information import Estimate, Worth

_FASTEST_FALL = 9
"""Panels a third as wide leave a ninth of the error at best. A smaller change is luck."""


def settled(first: Worth, finer: Iterable[Worth | None], slight: float, share: float) -> Worth:
    """The last of `finer` that is needed, with what the partition may still add to its error.

    That is half of the last change, beyond what sampling explains. None stands for a partition
    that would be too large. The error should be under this `share`, or the `slight` amount.
    """
    old, earlier, found = first.per_year, 0.0, replace(first, told=False)
    for done, fine in enumerate(finer):
        if fine is None:
            break
        new = fine.per_year
        change = max(abs(new.value - old.value) - math.hypot(old.error, new.error), 0)
        left = max(change, earlier / _FASTEST_FALL) / 2
        stated = Estimate(new.value, math.hypot(new.error, left))
        found = replace(fine, per_year=stated, told=fine.told and stated.meets(slight))
        # Two coarse partitions may agree by chance, so one refinement is never enough.
        if done and left <= max(share * new.value, slight) / 4:
            break
        old, earlier = new, change
    return found
