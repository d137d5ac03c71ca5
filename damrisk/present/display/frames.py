"""Rows into frames and back. A frame's columns are named as the fields of the JSON."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from damrisk.present.display.columns import column
from engine.figures import FIGURES, Risk

if TYPE_CHECKING:
    import pandas as pd

Row = dict[str, Any]

RISK_COLUMNS = (*FIGURES, "n")
COVERAGES = ("life_loss_coverage", "damage_coverage")
LOOSE_ENDS = "_loose_ends"
"""In the `attrs` of a frame of actions: its warnings of those that point at what is gone."""


def risk_cells(
    risk: Risk | None, pattern: str = "{}", names: Sequence[str] = (*RISK_COLUMNS, *COVERAGES)
) -> Row:
    """A risk as cells, named by a pattern such as `{}_after`. No risk is None, never zero."""
    return {pattern.format(name): risk and getattr(risk, name) for name in names}


def frame(
    rows: Iterable[Mapping[str, Any]],
    columns: Sequence[str],
    *,
    notes: Iterable[str] = (),
    warnings: Iterable[str] = (),
) -> pd.DataFrame:
    """The rows' cells under these columns. A cell that a row lacks is missing.

    `attrs["notes"]` says how the figures were made, and `attrs["warnings"]` what to beware of.
    """
    import pandas as pd

    listed = list(rows)
    cells = {name: [row.get(name) for row in listed] for name in columns}
    table = pd.DataFrame(
        {name: pd.Series(values, dtype=_dtype(name, values)) for name, values in cells.items()}
    )
    table.attrs = {"notes": tuple(notes), "warnings": tuple(warnings)}
    return table


def _dtype(name: str, values: Sequence[Any]) -> str | None:
    """Keep whole numbers and flags so beside missing cells, and figures numeric with none."""
    kinds = set(map(type, values))
    gaps = type(None) in kinds
    kinds.discard(type(None))
    if not kinds:
        return "float64" if column(name).numeric else "object"
    if kinds == {int} and gaps and max(abs(value or 0) for value in values) < 2**63:
        return "Int64"
    return "boolean" if kinds == {bool} and gaps else None


def records(table: pd.DataFrame) -> list[Row]:
    """A frame's rows as plain values, with None in each missing cell."""
    cells = table.astype(object).where(table.notna(), None)
    names = list(map(str, table.columns))
    return [dict(zip(names, row, strict=True)) for row in cells.itertuples(index=False, name=None)]
