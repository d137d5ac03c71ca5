"""The numbers in an elicitation sheet's cells, as its events and totals."""

import re

from loaders.curves import meanings
from loaders.elicitation import labels
from loaders.elicitation.chain import MODE_WEIGHTS, Event, Total, mean, rounding
from loaders.elicitation.entries import Entry, Judgement, read_entries
from loaders.elicitation.layout import Layout
from loaders.elicitation.loads import is_frequency, load_figure, load_unit
from loaders.tables.asides import has_own_unit
from loaders.tables.decimal_marks import decimal_mark
from loaders.tables.grid import Cell, CellError, Place, quoted
from loaders.tables.headers import unit_power
from loaders.tables.numbers import Notation, is_blank
from loaders.tables.row_account import RowAccount

_PERCENT = re.compile(r"[(\[](?:in )?(?:%|percent)[)\]]", re.IGNORECASE)


class ValueReader:
    def __init__(self, layout: Layout, load: int | None, step: str | None) -> None:
        self._step = step or "load"
        self._load_label = "" if load is None else layout.loads[load]
        self._grid = grid = layout.grid
        self._header = layout.header
        self._labels = layout.first or 3
        self._corner = grid.texts(layout.header)[: layout.first or 0]
        self._load_unit: str | None = None
        self.account = RowAccount(grid)
        self.log = self.account.log
        self.entries = read_entries(layout, load, self.account)
        self.has_percentages = self.has_bare_fractions = False
        self.means_compared = 0
        self.odd_means: list[Place] = []
        judgements = [j for entry in self.entries for j in entry.judgements.values()]
        places = [p for j in judgements for p in (j.load, *j.cells.values()) if p]
        self._mark = decimal_mark((grid.cell(*place) for place in places), grid.separator)

    def read(self, default_family: str) -> tuple[list[Event], list[Total]]:
        events, totals = list[Event](), list[Total]()
        for entry in self.entries:
            if self._is_annual(entry, events) or self._is_consequence(entry):
                continue
            if entry.is_total:
                totals += self._totals(entry)
                continue
            events.append(
                Event(entry.name, entry.family or default_family, entry.node, entry.place)
            )
            for judgement in entry.judgements.values():
                self._add(judgement, events[-1])
        return events, totals

    def _is_annual(self, entry: Entry, events_above: list[Event]) -> bool:
        """Whether it is the chance of each load, or an annual result. If so, it is left out."""
        if not labels.is_annual(entry.name):
            return False
        cells = [self._filled(judgement) for judgement in entry.judgements.values()]
        by_load = (
            len({tuple(self._grid.text(*p) for p in each.values()) for each in cells if each}) > 1
        )
        numbered = entry.node.number is not None
        is_result = labels.is_annual_result(entry.name) and not numbered and bool(events_above)
        if not (by_load or is_result):
            return False
        self.account.leave_out(
            entry.rows(), "an annual result" if is_result else "the chance of the load"
        )
        if numbered:
            self.log.warn(
                f'"{entry.name}" is left out, as the model\'s tree gives the chance of each load. '
                "If it is an event given the load, name it so.",
                *entry.place,
            )
        return True

    def _is_consequence(self, entry: Entry) -> bool:
        """If so, it is left out."""
        if not labels.is_consequence(entry.name):
            return False
        self.account.leave_out(entry.rows(), "consequences")
        if entry.node.number is not None or meanings.is_response(entry.name):
            self.log.warn(
                f'"{entry.name}" is left out, as the PFM\'s `consequences` give what follows a '
                "breach. If it is a step towards breach, name it so.",
                *entry.place,
            )
        return True

    def _add(self, judgement: Judgement, event: Event) -> None:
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
        load = self._load(judgement.load) if judgement.load else 0
        values = {name: self._probability(place, event.name) for name, place in cells.items()}
        low, best, high = (values.get(end, values["best"]) for end in ("low", "best", "high"))
        if load is None or low is None or best is None or high is None:
            return
        if any(row[0] == load for row in event.rows):
            self.log.problem(*anchor, f'"{event.name}" has the load {load:g} twice. Keep one.')
        event.rows.append((load, low, best, high))
        event.cells.append(anchor)
        if message := _fault(event.family, low, best, high):
            self.log.problem(*anchor, f'"{event.name}": {message}')
        elif (typed := values.get("mean")) is not None:
            self._compare_mean(event, typed, cells["mean"])

    def _totals(self, entry: Entry) -> list[Total]:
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
                load = self._load(judgement.load)
            for place in central:
                if (value := self._probability(place, entry.name)) is not None:
                    spread = "low" in cells and place == cells.get("best")
                    slack = rounding(value) or self._below_last_digit(place)
                    found.append(
                        Total(entry.name, place, load, value, slack, spread, entry.place[0])
                    )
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
        header, beside = self._grid.text(self._header, place[1]), self._grid.texts(place[0])
        named = (name, header, *beside[: self._labels], *self._corner)
        percent = unit_power(header) == -2 or any(_PERCENT.search(label) for label in named)
        self.has_percentages |= percent
        self.has_bare_fractions |= not percent and not has_own_unit(self._grid, place)
        return self._number(place, Notation("probability", self._mark, -2 if percent else 0))

    def _load(self, place: Place) -> float | None:
        cell = self._grid.cell(*place)
        figure, unit = load_figure(cell), load_unit(cell)
        self._load_unit = self._load_unit or unit
        is_size = meanings.is_water(self._step) or meanings.is_shaking(self._step)
        if is_frequency(cell, self._load_label) and (is_size or figure is None):
            message = (
                f"{quoted(cell)} says how often a load comes, and not how large it is. "
                f'Write the {self._step} that goes with it, and head the loads "{self._step}".'
            )
        elif figure is None and not is_blank(cell):
            message = f"{quoted(cell)} is not one load. Write its {self._step}, as one number."
        elif unit not in (None, self._load_unit):
            message = f"{quoted(cell)} is not in {self._load_unit}, as others are. Use one unit."
        else:
            return self._number(place, Notation("number", self._mark), figure)
        self.log.problem(*place, message)
        return None

    def _number(self, place: Place, notation: Notation, figure: Cell | None = None) -> float | None:
        try:
            cell = self._grid.cell(*place) if figure is None else figure
            if (number := notation.number(cell)) is None:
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
