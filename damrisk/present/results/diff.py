"""What differs between two versions of a dam."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Diff:
    """Two versions of a dam. Both are evaluated now, so only the inputs make the difference."""

    dam: str
    before: int
    after: int | None
    """None for a model that is not saved."""
    inputs: pd.DataFrame
    risk: pd.DataFrame
    """One row: the whole dam."""
    pfms: pd.DataFrame
