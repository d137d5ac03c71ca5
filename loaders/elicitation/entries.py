"""An elicitation sheet's rows, sorted into its events and its totals. No row is passed over."""

import re
from dataclasses import dataclass, field, replace

from loaders.curves.block import is_nearly_number
from loaders.elicitation import labels
from loaders.elicitation.labels import Node
from loaders.elicitation.layout import Layout
from loaders.elicitation.value_cells import ValueCell, value_cells
from loaders.tables.columns import aligned_rows
from loaders.tables.grid import Place, quoted
from loaders.tables.headers import bound, words
from loaders.tables.numbers import is_number
from loaders.tables.row_account import RowAccount, is_remark, is_rule

_PFM = re.compile(r"(?:pfm|(?:potential )?failure mode)(?: id| no\.?)?\b", re.IGNORECASE)
_REMARKS = re.compile(r"(?:remark|note|comment|source|reference)s?|basis|rationale|status")
_STATISTIC = re.compile(r"(?:srp )?(?:p? ?\d\d?(?:st|nd|rd|th)?(?: percentile)?|median|sd)")


@dataclass
class Judgement:
    """The cells that hold one event's probability at one load."""

    load: Place | None
    """None where the sheet has no loads."""
    cells: dict[str, Place] = field(default_factory=dict)
    """By `low`, `best`, `high` and `mean`."""


@dataclass
class Entry:
    """The cells of one event, or of one total."""

    name: str
    node: Node
    place: Place
    is_total: bool
    family: str | None = None
    judgements: dict[str, Judgement] = field(default_factory=dict)
    """By the load, as it is typed."""

    def rows(self) -> set[int]:
        return {row for each in self.judgements.values() for row, _ in each.cells.values()}


def read_entries(layout: Layout, load: int | None, account: RowAccount) -> list[Entry]:
    """In the sheet's order. An event that is left blank is the one above.

    `load` is the row or the column of the loads.
    """
    grid = layout.grid
    reader = _Reader(layout, load, account)
    reader.read_header()
    for row in aligned_rows(grid, layout.header, reader.width, account.log):
        reader.read(row)
    for entry in reader.introduced:
        if not entry.judgements:
            message = f'"{entry.name}" has no values. Give them, or strike out or delete it.'
            account.log.problem(*entry.place, message)
    entries = [entry for entry in reader.entries.values() if entry.judgements]
    return [replace(entry, family=entry.family or reader.family) for entry in entries]


class _Reader:
    def __init__(self, layout: Layout, load: int | None, account: RowAccount) -> None:
        self._grid, self._layout, self._load, self._account = layout.grid, layout, load, account
        self._header = layout.header if layout.first is None or load is None else load
        """The row that says what the columns of values are for."""
        self.width = max(len(layout.grid.rows[row]) for row in (self._header, layout.header))
        self.entries: dict[tuple[str, Node], Entry] = {}
        self.introduced: list[Entry] = []
        """Those that are named in a live row without values."""
        self._current: Entry | None = None
        self._pfm = ""
        self._route = ""
        """That of the last heading, such as `Route B`."""
        self.family: str | None = None
        """The distribution that a title gives the whole sheet."""

    def read_header(self) -> None:
        grid, layout = self._grid, self._layout
        used = self._header
        self._account.refuse_struck(used, range(len(grid.rows[used])))
        for row in range(layout.header + 1):
            if row == used or (layout.under and row == layout.header):
                continue
            if not (said := " ".join(filter(None, grid.texts(row)))):
                continue
            struck = any((row, column) in grid.struck for column in range(len(grid.rows[row])))
            if not struck and (family := labels.name_and_family(said)[1]):
                self.family = family
            elif layout.first is not None and row in layout.loads:
                self._account.leave_out([row], "another measure of the load")
            else:
                self._account.leave_out([row], "above the header")

    def read(self, row: int) -> None:
        grid, layout, account = self._grid, self._layout, self._account
        if is_rule(grid, row):
            return account.leave_out([row], "a ruled line")
        if list(filter(None, grid.texts(row))) == list(filter(None, grid.texts(layout.header))):
            return account.leave_out([row], "the header again")
        self._check_one_pfm(row)
        cells = value_cells(layout, self._load, row)
        alone = sum(map(bool, grid.texts(row))) == 1
        figures = any(is_nearly_number(grid.text(*place)) for _, _, place in cells)
        name, family = labels.name_and_family(grid.cell(row, layout.event))
        if not figures and not self._estimate(row) and self._is_aside(row, name, family, alone):
            return None
        if self._is_no_event(row, name, cells):
            return None
        entry = self._entry(row, name)
        owned = [layout.event] if grid.text(row, layout.event) else []
        loads = [load[1] for load, _, _ in cells[:1] if load and load[0] == row]
        if not account.take(row, [*owned, *loads, *(place[1] for _, _, place in cells)]):
            return None
        if entry is None:
            return self._not_understood(row, layout.event)
        account.check_remarks(row, layout.header)
        stated = [(layout.event, family), *self._families(row)]
        for column, each in stated:
            self._set_family(entry, each, (row, column))
        if (alone and self._introduces(row, name)) or labels.heads_families(self._label(row)):
            self.introduced.append(entry)
            return None
        if alone and name and not entry.judgements:
            return account.log.problem(
                row,
                layout.event,
                f'"{name}" lacks a value. If it is an event, give its probabilities. If it heads a '
                'route, start it with "Route A:" or "Route B:"; if it is a remark, with "Note:".',
            )
        return self._add(entry, row, cells)

    def _is_no_event(self, row: int, name: str, cells: list[ValueCell]) -> bool:
        """Where each row has one estimate, a row may hold words, or another measure of the load."""
        layout, grid = self._layout, self._grid
        if layout.first is None or layout.estimate is not None:
            return False
        typed = [t for _, _, place in cells if (t := grid.text(*place))]
        if _REMARKS.fullmatch(words(name)) and not any(map(is_number, typed)):
            self._account.check_remarks(row, None)
            self._account.leave_out([row], "remarks")
            return True
        if (labels.estimate(name) or _STATISTIC.fullmatch(words(name))) and not labels.is_node_cell(
            name
        ):
            message = (
                f"{quoted(name)} names no event. If this is a curve of the whole SRP, name the "
                "file in a table, and give the PFM `p: TABLE(load)`."
            )
            self._account.log.problem(row, layout.event, message)
            return True
        return False

    def _check_one_pfm(self, row: int) -> None:
        """A heading such as `PFM 2`, or a new name in a column of PFMs, starts another."""
        grid, layout = self._grid, self._layout
        texts = grid.texts(row)
        for column, typed in enumerate(texts):
            headed = column != layout.event and _PFM.fullmatch(grid.text(layout.header, column))
            heading = _PFM.match(typed) and (column < layout.event or sum(map(bool, texts)) == 1)
            if typed and (headed or heading) and (row, column) not in grid.struck:
                if self.entries and typed != self._pfm:
                    message = "Another PFM starts here. Give each PFM a sheet of its own."
                    self._account.log.problem(row, column, message)
                self._pfm = typed
                return

    def _is_aside(self, row: int, name: str, family: str | None, alone: bool) -> bool:
        """A remark, or the heading of a route. Other words may be an event that lacks values."""
        grid = self._grid
        said = next(filter(None, grid.texts(row)))
        heading = labels.node(said)
        if alone and words(said) == "or":
            self._between_routes(row)
            return True
        if alone and (route := labels.route_heading(said)) is not None and not self._is_name(row):
            self._route = route
            return True
        if (family and not name) or (alone and self._is_name(row)):
            return False
        set_apart = alone and not any(grid.texts(row - 1)) and heading.number is None
        if set_apart or is_remark(grid, row):
            self._account.leave_out([row], "a remark")
            return True
        return False

    def _between_routes(self, row: int) -> None:
        """`OR` must not be passed over, or the routes on each side would be multiplied."""
        grid, layout = self._grid, self._layout
        below = next(grid.filled_rows(row + 1), row)
        labelled = (grid.text(below, column) for column in range(layout.event + 1))
        if any(labels.route_heading(typed) or labels.node(typed).route for typed in labelled):
            self._account.leave_out([row], "a word between routes")
        else:
            self._account.log.problem(
                row,
                layout.event,
                '"OR" parts two routes, but not where each starts and ends. Put a line "Route A" '
                'above the first, "Route B" here, and "Both routes" above any events after them.',
            )

    def _is_name(self, row: int) -> bool:
        """Whether the row below has no event of its own, and so takes this one."""
        grid, event = self._grid, self._layout.event
        below = next(grid.filled_rows(row + 1), None)
        if below is None or not grid.text(row, event):
            return False
        return not labels.name_and_family(grid.cell(below, event))[0]

    def _introduces(self, row: int, name: str) -> bool:
        """Whether a cell that is alone in its row is an event's name or its distribution."""
        return self._is_name(row) or (not name and bool(self._grid.text(row, self._layout.event)))

    def _entry(self, row: int, name: str) -> Entry | None:
        grid, layout = self._grid, self._layout
        number, route = (
            "" if column is None else grid.text(row, column)
            for column in (layout.node, layout.route)
        )
        aside = (t for t in grid.texts(row)[: layout.first or layout.event + 1] if t)
        total = next(filter(labels.is_total, aside), None)
        if total and (not name or labels.is_total(self._label(row))):
            name = f"{name} {total}".strip() if labels.is_total(name) else total
        if not name:
            return self._current
        node = replace(labels.node(number or name), marked=bool(number))
        if route:
            node = replace(node, route=labels.node(route).route or words(route))
        elif not node.route and not labels.is_total(name):
            node = replace(node, route=self._route)
        if self._current and self._current.name == name and not (number or route):
            return self._current
        # An event's row says which estimate it holds, or else has no numbers.
        bare = layout.estimate is not None and not self._label(row) and not self._is_name(row)
        is_total = labels.is_total(name) or (bare and labels.may_be_total(name))
        new = Entry(name, node, (row, layout.event), is_total)
        self._current = self.entries.setdefault((name.casefold(), node), new)
        return self._current

    def _families(self, row: int) -> list[tuple[int, str | None]]:
        """Those in a column or a row that is headed `Distribution`."""
        grid, layout = self._grid, self._layout
        columns = [] if layout.family is None else [layout.family]
        if layout.estimate is not None and labels.heads_families(self._label(row)):
            columns += range(layout.estimate + 1, len(grid.rows[row]))
        return [
            (column, labels.name_and_family(f"Distribution: {grid.text(row, column)}")[1])
            for column in columns
        ]

    def _set_family(self, entry: Entry, family: str | None, place: Place) -> None:
        if family and entry.family not in (None, family):
            message = f'"{entry.name}" is {entry.family} above, and {family} here. Keep one.'
            self._account.log.problem(*place, message)
        entry.family = entry.family or family

    def _add(self, entry: Entry, row: int, cells: list[ValueCell]) -> None:
        if self._layout.estimate is not None:
            estimate = self._estimate(row) or (entry.is_total and (bound(entry.name) or "mean"))
            if not estimate or not cells:
                return self._not_understood(row, self._layout.estimate)
            cells = [(load, estimate, place) for load, _, place in cells]
        for load, estimate, place in cells:
            typed = self._grid.text(*load) if load else ""
            judgement = entry.judgements.setdefault(typed, Judgement(load))
            if judgement.cells.setdefault(estimate, place) != place:
                message = f'"{entry.name}" has this value twice. Keep one, or rename one.'
                self._account.log.problem(*place, message)
        return None

    def _not_understood(self, row: int, column: int) -> None:
        self._account.log.problem(
            row,
            column,
            "This row is not understood. Each needs its event, and one of low (LRV), most likely "
            '(MLV), high (HRV) or mean (EV). If it is a remark, start it with "Note:".',
        )

    def _label(self, row: int) -> str:
        column = self._layout.estimate
        return "" if column is None else self._grid.text(row, column)

    def _estimate(self, row: int) -> str | None:
        return labels.estimate(self._label(row))
