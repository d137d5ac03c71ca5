"""Where an elicitation sheet has its judgements: loads across the top, or a row for each load."""

import re
from dataclasses import dataclass, field
from itertools import islice

from loaders.tables.columns import TITLE_ROWS, aligned_rows
from loaders.tables.grid import Grid
from loaders.tables.headers import bound, words
from loaders.tables.numbers import is_number
from loaders.tables.problem_log import ProblemLog

Place = tuple[int, int]
"""The row and column of a cell."""

_MEAN = re.compile(r"ev|mean|expected(?: value)?|average")
_SUMMARY = re.compile(r"(?:(?:mean|total) )?(?:srps?|system response)(?: .*)?|product|total")
_LABEL = re.compile(
    r"(?:(?:lrv|mlv|hrv|low(?:er|est)?|high(?:er|est)?|upper|min(?:imum)?|max(?:imum)?|most|likely"
    r"|best|mode|reasonable|value|estimate|bound|probability|p)(?: |$))+"
)
_EVENT = re.compile(r"\b(?:events?|nodes?|steps?)\b")
_LOAD = re.compile(r"\b(?:load|loading|stage|pool|elevation|level|pga|depth|flow|discharge)\b")


@dataclass
class Judgement:
    """The cells that hold one event's probability at one load."""

    event: str
    load: Place | None
    """None where the sheet has no loads."""
    cells: dict[str, Place] = field(default_factory=dict)
    """By `low`, `best`, `high` and `mean`."""


@dataclass(frozen=True)
class Layout:
    header: int
    event: int
    estimate: int | None = None
    """The column that says which estimate a row holds, where the loads run across the top."""
    load: int | None = None
    estimates: dict[str, int] = field(default_factory=dict)
    """The column of each estimate, where each load has a row."""


def find_layout(grid: Grid) -> Layout | None:
    top = list(islice(grid.filled_rows(), TITLE_ROWS))
    for at, row in enumerate(top):
        texts = grid.texts(row)[:100]
        found = [(name, column) for column, t in enumerate(texts) if (name := _estimate(t))]
        estimates = dict(found)
        if len(found) == len(estimates) and {"low", "best", "high"} <= estimates.keys():
            event, load = (_column(texts, pattern, estimates) for pattern in (_EVENT, _LOAD))
            if event is not None:
                return Layout(row, event, load=None if load == event else load, estimates=estimates)
        elif len(found) == 1 and at and (column := found[0][1]):
            below = {_estimate(grid.text(r, column)) for r in top[at : at + 12]}
            loads = [r for r in top[:at] if is_number(grid.cell(r, column + 1))]
            if {"low", "best", "high"} <= below and loads:
                return Layout(loads[-1], column - 1, estimate=column)
    return None


def judgements(grid: Grid, layout: Layout, log: ProblemLog) -> list[Judgement]:
    """In the sheet's order. An event that is left blank is the one above."""
    found: dict[tuple[str, object], Judgement] = {}
    event = ""
    for row in aligned_rows(grid, layout.header, len(grid.rows[layout.header]), log):
        event = grid.text(row, layout.event) or event
        cells = _cells(grid, layout, row)
        if _is_summary(grid, layout, row, event) or _is_text_alone(grid, layout, row):
            continue
        if not event or not cells:
            column = layout.estimate if event else layout.event
            log.problem(
                row,
                column,
                "This row is not understood. Each needs its event, and one of "
                "low (LRV), most likely (MLV), high (HRV) or mean (EV).",
            )
            continue
        for load, estimate, place in cells:
            identity = (event.casefold(), load and grid.text(*load))
            judgement = found.setdefault(identity, Judgement(event, load))
            if judgement.cells.setdefault(estimate, place) != place:
                log.problem(*place, f'"{event}" has this value twice. Keep one, or rename one.')
    return list(found.values())


def _cells(grid: Grid, layout: Layout, row: int) -> list[tuple[Place | None, str, Place]]:
    """Each cell of a row with its load and its estimate."""
    if layout.estimate is None:
        load = None if layout.load is None else (row, layout.load)
        return [(load, name, (row, column)) for name, column in layout.estimates.items()]
    name = _estimate(grid.text(row, layout.estimate))
    return [
        ((layout.header, column), name, (row, column))
        for column in range(layout.estimate + 1, len(grid.rows[layout.header]))
        if name and _is_load(grid, (layout.header, column), row)
    ]


def _is_load(grid: Grid, header: Place, row: int) -> bool:
    """Whether a column is a load's, if a mistyped one, and not one of remarks."""
    return is_number(grid.cell(*header)) or is_number(grid.cell(row, header[1]))


def _is_summary(grid: Grid, layout: Layout, row: int, event: str) -> bool:
    """A row such as `Mean SRP`, which is worked out from the events and is none itself."""
    labels = (event, grid.text(row, layout.estimate or layout.event))
    return any(_SUMMARY.fullmatch(words(label)) for label in labels)


def _is_text_alone(grid: Grid, layout: Layout, row: int) -> bool:
    """A footnote, or the name of the event in the rows below. Otherwise its values are missing."""
    if sum(map(bool, grid.texts(row))) > 1 or not grid.text(row, layout.event):
        return False
    following = next(grid.filled_rows(row + 1), None)
    if following is not None and not grid.text(following, layout.event):
        return True
    set_apart = not any(grid.texts(row - 1))
    return set_apart or grid.text(row, layout.event).lower().startswith(("note", "source", "*"))


def _estimate(typed: str) -> str | None:
    """Only for text that is no more than an estimate's name: `High pool` is an event's."""
    said = words(typed)
    return "mean" if _MEAN.fullmatch(said) else bound(said) if _LABEL.fullmatch(said) else None


def _column(texts: list[str], pattern: re.Pattern[str], taken: dict[str, int]) -> int | None:
    """The last that fits, so that `Event` is taken and not `Node no.` before it."""
    fitting = [
        c for c, t in enumerate(texts) if pattern.search(words(t)) and c not in taken.values()
    ]
    return fitting[-1] if fitting else None
