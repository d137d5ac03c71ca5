"""The events and totals of an elicitation sheet, with their probabilities at each load."""

from dataclasses import dataclass, field
from decimal import Decimal

from loaders.elicitation.labels import Node
from loaders.tables.grid import Grid, Place
from loaders.tables.row_account import RowAccount

MODE_WEIGHTS = {"triangular": 1, "pert": 4}
"""The weight of the most likely value in a distribution's mean; low and high weigh 1 each."""


@dataclass(frozen=True, eq=False)
class Event:
    name: str
    family: str
    node: Node
    place: Place
    rows: list[tuple[float, float, float, float]] = field(default_factory=list)
    """Each is the load, then the low, most likely and high probability."""
    cells: list[Place] = field(default_factory=list)
    """Those of the most likely values."""
    means: dict[float, float] = field(default_factory=dict)
    """The sheet's own, by load."""
    remarks: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Total:
    """One cell of a row such as `Mean SRP`."""

    label: str
    place: Place
    load: float | None
    """None where the sheet gives it for no one load."""
    value: float
    rounding: float
    """How far off it may be for the few digits that it has."""
    spread: bool = False
    """Whether a low and a high SRP go with it, so that it need be no product at all."""
    first_row: int = 0
    """That of its label, which shows where it stands among the events."""


@dataclass(frozen=True)
class Sheet:
    grid: Grid
    events: list[Event]
    totals: list[Total]
    account: RowAccount
    header_rows: list[int]
    words: list[str]
    """Its titles and notes."""
    notes: list[str]


def mean(family: str, low: float, best: float, high: float) -> float:
    weight = MODE_WEIGHTS.get(family, 1)
    return (low + weight * best + high) / (2 + weight)


def rounding(typed: float) -> float:
    """Half a unit of its last digit."""
    return 0.5 * 10.0 ** int(Decimal(repr(typed)).as_tuple().exponent) if typed else 0.0
