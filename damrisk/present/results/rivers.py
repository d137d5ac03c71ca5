"""One river's dams, links and centers."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

SCREENING = (
    "Cascades are a screening estimate from mean losses. When several dams fail, each center bears "
    "the greatest of their mean losses given failure, and the loss is charged once, to the dam "
    "that failed first."
)


@dataclass(frozen=True, eq=False)
class River:
    """The dams that links join to one lowest dam, with all its tributaries.

    Attributes
    ----------
    id, name
        Those of its lowest dam.
    dams
        A row for each dam, and each before the one below it: the columns of `Portfolio.cascades`
        but for the ranks, with the mean `life_loss` given failure, `latitude` and `longitude`.
    centers
        A row for each center of each dam: `dam`, `center`, and the mean `life_loss` and `damage`
        there, given that the dam fails. The center is missing where a register names none.
    notes, warnings
        How the figures were made, and what to beware of.
    """

    id: str
    name: str
    dams: pd.DataFrame = field(repr=False)
    centers: pd.DataFrame = field(repr=False)
    notes: tuple[str, ...] = field(repr=False)
    warnings: tuple[str, ...] = field(repr=False)
