"""The events of an elicitation sheet, with their probabilities at each load."""

import re
from dataclasses import dataclass, field
from decimal import Decimal

from engine.errors import refusal
from loaders.elicitation.layouts import Judgement, Layout, Place, find_layout, judgements
from loaders.tables.decimal_marks import decimal_mark
from loaders.tables.grid import CellError, Grid
from loaders.tables.headers import unit_power
from loaders.tables.numbers import Notation, is_blank
from loaders.tables.problem_log import ProblemLog

MODE_WEIGHTS = {"triangular": 1, "pert": 4}
"""The weight of the most likely value in a distribution's mean; low and high weigh 1 each."""

_MAX_CELLS = 50_000
_FAMILY = re.compile(
    r" ?[(\[](triangular|pert|deterministic|(?:log ?-?|ln-?)?(?:uniform|normal)|beta)[)\]]",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Event:
    name: str
    family: str
    rows: list[tuple[float, float, float, float]] = field(default_factory=list)
    """Each is the load, then the low, most likely and high probability."""
    remarks: list[str] = field(default_factory=list)


def read_chain(grid: Grid, default_family: str) -> list[Event]:
    layout = find_layout(grid)
    if layout is None:
        raise refusal(
            grid.place,
            "This is not an elicitation sheet. It needs the headers event, load, low, most likely "
            "and high; or the loads across the top, and rows LRV, MLV and HRV for each event.",
        )
    if sum(map(len, grid.rows)) > _MAX_CELLS:
        raise refusal(grid.place, f"An elicitation sheet has at most {_MAX_CELLS:,} cells.")
    reader = _Reader(grid, layout)
    events: dict[str, Event] = {}
    for judgement in reader.judgements:
        stated = _FAMILY.search(judgement.event)
        family = stated[1].lower() if stated else default_family
        event = Event(_FAMILY.sub("", judgement.event).strip(), family)
        reader.add(judgement, events.setdefault(judgement.event.casefold(), event))
    reader.log.settle()
    if not events:
        raise refusal(grid.place, "The sheet has headers, but no events below them.")
    # A stray mean is a slip, as published sheets have. Many are another distribution.
    odd = [f'"{event.name}": {remark}' for event in events.values() for remark in event.remarks]
    if len(odd) > max(1, reader.means_compared / 4):
        raise refusal(
            grid.place,
            f"{len(odd)} of the sheet's means do not follow from its values. {odd[0]} Give the "
            "PFM the right `distribution` (triangular or pert), or mend the sheet.",
        )
    return list(events.values())


class _Reader:
    def __init__(self, grid: Grid, layout: Layout) -> None:
        self._grid, self._header = grid, layout.header
        self.log = ProblemLog(grid)
        self.judgements = judgements(grid, layout, self.log)
        self.means_compared = 0
        places = [p for j in self.judgements for p in (j.load, *j.cells.values()) if p]
        self._mark = decimal_mark((grid.cell(*place) for place in places), grid.separator)

    def add(self, judgement: Judgement, event: Event) -> None:
        """Give the event its row for this judgement, or report why not."""
        cells = {n: p for n, p in judgement.cells.items() if not is_blank(self._grid.cell(*p))}
        anchor = judgement.cells.get("best") or next(iter(judgement.cells.values()))
        if "best" not in cells or ("low" in cells) != ("high" in cells):
            self.log.problem(
                *anchor,
                f'"{event.name}" lacks a value here, and a blank is not read as 0. Give its '
                "low, most likely and high, or the most likely alone.",
            )
            return
        load = self._number(judgement.load, Notation("number", self._mark)) if judgement.load else 0
        values = {name: self._probability(place) for name, place in cells.items()}
        low, best, high = (values.get(end, values["best"]) for end in ("low", "best", "high"))
        if load is None or low is None or best is None or high is None:
            return
        event.rows.append((load, low, best, high))
        if message := _fault(event.family, low, best, high):
            self.log.problem(*anchor, f'"{event.name}": {message}')
        elif low < high and (mean := values.get("mean")) is not None:
            self._compare_mean(event, mean)

    def _compare_mean(self, event: Event, typed: float) -> None:
        load, low, best, high = event.rows[-1]
        weight = MODE_WEIGHTS[event.family]
        mean = (low + weight * best + high) / (2 + weight)
        rounding = 0.5 * 10.0 ** int(Decimal(repr(typed)).as_tuple().exponent)
        self.means_compared += 1
        if abs(typed - mean) > rounding + 0.02 * mean:
            event.remarks.append(
                f"At {load:g} the sheet gives a mean of {typed:g}, but its values give "
                f"{mean:.3g} as a {event.family} distribution."
            )

    def _probability(self, place: Place) -> float | None:
        labels = (self._grid.text(self._header, place[1]), *self._grid.texts(place[0])[:3])
        percent = unit_power(labels[0]) == -2 or any("(%)" in label for label in labels)
        return self._number(place, Notation("probability", self._mark, -2 if percent else 0))

    def _number(self, place: Place, notation: Notation) -> float | None:
        try:
            if (number := notation.number(self._grid.cell(*place))) is None:
                raise CellError("The load is blank. Give it.")
        except CellError as error:
            self.log.problem(*place, str(error))
            return None
        return number


def _fault(family: str, low: float, best: float, high: float) -> str | None:
    if not low <= best <= high:
        return f"low, most likely and high must rise, but they are {low:g}, {best:g}, {high:g}."
    if low < high and family not in MODE_WEIGHTS:
        return f"three different values make a triangular or a PERT, not a {family} distribution."
    return None
