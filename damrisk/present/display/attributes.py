"""A dam's attributes, as a reader sees them."""

from damrisk.present.display.columns import column
from damrisk.present.display.numbers import as_written


def attribute(value: object) -> str:
    """Years and ids must not gain a thousands separator."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return as_written(value)
    return column("").show(value)
