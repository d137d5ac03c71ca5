"""The events and totals of an elicitation sheet, with their probabilities at each load."""

import re
from dataclasses import dataclass, field
from decimal import Decimal

from engine.errors import refusal
from loaders.elicitation.entries import Entry, Judgement, read_entries
from loaders.elicitation.labels import Node
from loaders.elicitation.layouts import Layout, find_layout
from loaders.tables.decimal_marks import decimal_mark
from loaders.tables.grid import CellError, Grid, Place
from loaders.tables.headers import unit_power
from loaders.tables.numbers import Notation, is_blank
from loaders.tables.row_account import RowAccount

MODE_WEIGHTS = {"triangular": 1, "pert": 4}
"""The weight of the most likely value in a distribution's mean; low and high weigh 1 each."""

_MAX_CELLS = 50_000


@dataclass(frozen=True, eq=False)
class Event:
    name: str
    family: str
    node: Node
    place: Place
    rows: list[tuple[float, float, float, float]] = field(default_factory=list)
    """Each is the load, then the low, most likely and high probability."""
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


@dataclass(frozen=True)
class Sheet:
    grid: Grid
    events: list[Event]
    totals: list[Total]
    account: RowAccount


def read_chain(grid: Grid, default_family: str, step: str | None) -> Sheet:
    layout = find_layout(grid)
    if layout is None:
        raise refusal(
            grid.place,
            "This is not an elicitation sheet. It needs the headers event, load, low, most likely "
            "and high; or the loads across the top, and rows LRV, MLV and HRV for each event.",
        )
    if sum(map(len, grid.rows)) > _MAX_CELLS:
        raise refusal(grid.place, f"An elicitation sheet has at most {_MAX_CELLS:,} cells.")
    reader = _Reader(grid, layout, step)
    sheet = Sheet(grid, [], [], reader.account)
    for entry in reader.entries:
        if entry.is_total:
            sheet.totals.extend(reader.totals(entry))
            continue
        event = Event(entry.name, entry.family or default_family, entry.node, entry.place)
        sheet.events.append(event)
        for judgement in entry.judgements.values():
            reader.add(judgement, event)
    reader.log.settle()
    if not sheet.events:
        raise refusal(grid.place, "The sheet has headers, but no events below them.")
    # A stray mean is a slip, as published sheets have. Many are another distribution.
    odd = [f'"{event.name}": {remark}' for event in sheet.events for remark in event.remarks]
    if len(odd) > max(1, reader.means_compared / 4):
        raise refusal(
            grid.origin(*reader.odd_means[0]),
            f"{len(odd)} of the sheet's means do not follow from its values. {odd[0]} Give the "
            "PFM the right `distribution` (triangular or pert), or mend the sheet.",
        )
    return sheet


def mean(family: str, low: float, best: float, high: float) -> float:
    weight = MODE_WEIGHTS.get(family, 1)
    return (low + weight * best + high) / (2 + weight)


def rounding(typed: float) -> float:
    """Half a unit of its last digit."""
    return 0.5 * 10.0 ** int(Decimal(repr(typed)).as_tuple().exponent) if typed else 0.0


class _Reader:
    def __init__(self, grid: Grid, layout: Layout, step: str | None) -> None:
        self._grid, self._header = grid, layout.header
        self._labels = 3 if layout.estimate is None else layout.estimate + 1
        self.account = RowAccount(grid)
        self.log = self.account.log
        self.entries = read_entries(grid, layout, step, self.account)
        self.means_compared = 0
        self.odd_means: list[Place] = []
        judgements = [j for entry in self.entries for j in entry.judgements.values()]
        places = [p for j in judgements for p in (j.load, *j.cells.values()) if p]
        self._mark = decimal_mark((grid.cell(*place) for place in places), grid.separator)

    def add(self, judgement: Judgement, event: Event) -> None:
        """Give the event its row for this judgement, or report why not."""
        cells = self._filled(judgement)
        anchor = judgement.cells.get("best") or next(iter(judgement.cells.values()))
        if "best" not in cells or ("low" in cells) != ("high" in cells):
            lacking = next(end for end in ("best", "low", "high") if end not in cells)
            self.log.problem(
                *judgement.cells.get(lacking, anchor),
                f'"{event.name}" lacks a value here, and a blank is not read as 0. Give its '
                "low, most likely and high, or the most likely alone.",
            )
            return
        load = self._number(judgement.load, Notation("number", self._mark)) if judgement.load else 0
        values = {name: self._probability(place, event.name) for name, place in cells.items()}
        low, best, high = (values.get(end, values["best"]) for end in ("low", "best", "high"))
        if load is None or low is None or best is None or high is None:
            return
        event.rows.append((load, low, best, high))
        if message := _fault(event.family, low, best, high):
            self.log.problem(*anchor, f'"{event.name}": {message}')
        elif (typed := values.get("mean")) is not None:
            self._compare_mean(event, typed, cells["mean"])

    def totals(self, entry: Entry) -> list[Total]:
        """Its central values. Low and high SRPs come from trials, and cannot be worked out here."""
        found = []
        for judgement in entry.judgements.values():
            cells = self._filled(judgement)
            central = [cells[name] for name in ("mean", "best") if name in cells]
            if entry.node.route:
                central = []
            unused = {row for row, _ in judgement.cells.values()} - {row for row, _ in central}
            if cells:
                reason = "one route's SRP" if entry.node.route else "a low or high SRP"
                self.account.leave_out(unused, reason)
            load = None
            if judgement.load and not is_blank(self._grid.cell(*judgement.load)):
                load = self._number(judgement.load, Notation("number", self._mark))
            for place in central:
                if (value := self._probability(place, entry.name)) is not None:
                    spread = "low" in cells and place == cells.get("best")
                    slack = rounding(value) or self._below_last_digit(place)
                    found.append(Total(entry.name, place, load, value, slack, spread))
        return found

    def _below_last_digit(self, place: Place) -> float:
        """What a zero may stand for: `0.000` is anything under 0.0005."""
        typed = self._grid.text(*place)
        return 0.5 * 10.0 ** (2 - len(typed)) if re.fullmatch(r"0[.,]0+", typed) else 1e-12

    def _filled(self, judgement: Judgement) -> dict[str, Place]:
        return {n: p for n, p in judgement.cells.items() if not is_blank(self._grid.cell(*p))}

    def _compare_mean(self, event: Event, typed: float, place: Place) -> None:
        load, *values = event.rows[-1]
        ours = mean(event.family, *values)
        self.means_compared += 1
        event.means[load] = typed
        if abs(typed - ours) <= (rounding(typed) or 0.005) + 0.02 * ours:
            return
        self.odd_means.append(place)
        event.remarks.append(
            f"At {load:g} the sheet gives a mean of {typed:g}, but its values give "
            f"{ours:.3g} as a {event.family} distribution."
        )

    def _probability(self, place: Place, name: str) -> float | None:
        labels = (
            self._grid.text(self._header, place[1]),
            *self._grid.texts(place[0])[: self._labels],
        )
        percent = unit_power(labels[0]) == -2 or any("(%)" in label for label in (name, *labels))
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
