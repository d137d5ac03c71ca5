"""A curve as a file has it, and what is known of it beforehand."""

from collections.abc import Callable
from dataclasses import dataclass

MAX_CELLS = 200_000

Level = float | str
"""A percentile, or `mean`."""

Rows = list[list[object]]
"""Numbers. Only a paste has anything else: see `Editor.keep`."""


@dataclass(frozen=True)
class Use:
    """How a continuous step reads a table that is its hazard curve."""

    load: str
    """The step's name."""
    by_aep: bool
    """True for `value: TABLE(aep)`, and False for `exceedance: TABLE(load)`."""


@dataclass(frozen=True)
class Editor:
    """What the dashboard adds to the reading of a pasted table."""

    is_formula: Callable[[str], bool]
    """Whether a cell is a formula of the model's, and so not a heading."""
    keep: Callable[[str, str | None], object]
    """What stands in the table for a cell that is no number: given its text, and the reason
    why it cannot be read, or None for a formula."""


@dataclass(frozen=True)
class Curve:
    """The fields of a model's table. The model's own keys are laid over them."""

    rows: Rows
    notes: tuple[str, ...] = ()
    """How the numbers were converted, and what was left out."""
    scale: list[str] | None = None
    percentiles: list[Level] | None = None
    across: list[float] | None = None
    headers: tuple[str, ...] = ()
    """Of the columns that the rows were taken from, in the table's order."""
    place: str = ""
    """Its file and sheet."""
    counts: str = ""
    """How many rows were used and left out, in a sentence."""
    warnings: tuple[str, ...] = ()
    """Where the reading could be wrong."""
    description: str | None = None
