"""A curve as a file has it."""

from dataclasses import dataclass

MAX_CELLS = 200_000

Level = float | str
"""A percentile, or `mean`."""


@dataclass(frozen=True)
class Curve:
    """The fields of a model's table. The model's own keys are laid over them."""

    rows: list[list[float]]
    description: str | None = None
    """How the file's numbers were converted, if they were."""
    scale: list[str] | None = None
    percentiles: list[Level] | None = None
    across: list[float] | None = None
