"""A dam as it would be with some of its alternatives built."""

from collections.abc import Sequence

from engine.model.changes import check_choice, overlaid
from engine.model.checks.decisions import combined
from engine.model.dam import Dam


def changed(dam: Dam, alternatives: Sequence[str]) -> Dam:
    """The model once these alternatives' `changes` are made. Factors are left to the evaluator."""
    keys = check_choice(dam, alternatives)
    changing = [key for key in keys if dam.alternatives[key].changes]
    if not changing:
        return dam
    if len(changing) == 1 and not dam.alternatives[changing[0]].requires:
        return Dam.model_validate(overlaid(dam, changing))  # `build` has checked this one
    return combined(dam, changing)
