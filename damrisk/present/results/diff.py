"""What differs between two versions of a dam."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Diff:
    """Two versions of a dam: what `Portfolio.diff` returns.

    Both are evaluated now, as point estimates, so only the inputs make the difference.

    Attributes
    ----------
    dam
        Its id.
    before, after
        The revisions. `after` is None for a model that is not saved.
    inputs
        A row for each that differs: `input`, `change`, `before` and `after`.
    risk, pfms
        One row for the whole dam, and one for each PFM: `dam` or `pfm`, `name`, each figure's
        `..._before`, `..._after` and `..._ratio`, and `changed`. Also, `..._before` and
        `..._after`: the coverages, `above_guideline`, `standing_uncertain` and `doubts`.
    """

    dam: str
    before: int
    after: int | None
    inputs: pd.DataFrame
    risk: pd.DataFrame
    pfms: pd.DataFrame
