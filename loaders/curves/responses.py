"""Whether a curve that a PFM takes as its probability can be one of failure."""

import re
from dataclasses import replace

from loaders.curves import meanings
from loaders.curves.curve import Curve
from loaders.tables.file_spec import fault
from loaders.tables.headers import words

_SURVIVAL = re.compile(r"\b(?:reliability|surviv\w+|(?:no|non|not) ?(?:fail|breach)\w*|1 pf?\b)")


def as_response(curve: Curve) -> Curve:
    """The curve, with a warning if it falls as the load rises. A reliability is refused."""
    if not curve.headers:
        return curve
    x, value, *_ = curve.headers
    ends = [cell for cell in (*curve.rows[0][:2], *curve.rows[-1][:2]) if isinstance(cell, float)]
    first_x, first_value, last_x, last_value = ends
    falls = (last_x - first_x) * (last_value - first_value) < 0
    if falls and _SURVIVAL.search(words(value)):
        raise fault(
            "file",
            f'the column "{value}" is the chance of no failure, but a PFM takes it as its `p`. '
            "Write `p: 1 - TABLE(load)`, with this table's name and its load.",
        )
    if not (falls and meanings.is_load(x)):
        return curve
    warning = (
        f'{curve.place}: "{value}" falls as "{x}" rises, and a PFM takes it as its `p`. If it is '
        "the chance of no failure, write `p: 1 - TABLE(load)`."
    )
    return replace(curve, warnings=(*curve.warnings, warning))
