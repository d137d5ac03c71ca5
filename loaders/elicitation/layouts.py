"""Where an elicitation sheet has its judgements: loads across the top, or a row for each load."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice

from engine.errors import refusal
from loaders.curves import meanings
from loaders.curves.block import is_nearly_number
from loaders.curves.frequency import from_header
from loaders.elicitation import labels
from loaders.tables.columns import TITLE_ROWS
from loaders.tables.grid import Grid
from loaders.tables.headers import listed, words
from loaders.tables.numbers import is_number
from loaders.tables.row_account import shown_rows

_EVENT = re.compile(r"\b(?:events?|nodes?|steps?)\b")
_NAME = re.compile(r"\b(?:description|name)\b")
_ROUTE = re.compile(r"(?:route|path|pathway|branch)(?: id| no)?")
_FAMILY = re.compile(r"dist(?:ribution)?(?: type)?")
_SAMPLE = 40


@dataclass(frozen=True)
class Layout:
    header: int
    """The last row of the header."""
    event: int
    estimate: int | None = None
    """The column that says which estimate a row holds, where the loads run across the top."""
    loads: Mapping[int, str] = field(default_factory=dict)
    """The rows across the top, or else the columns, that could hold the loads, and their labels."""
    estimates: Mapping[str, int] = field(default_factory=dict)
    """The column of each estimate, where each load has a row."""
    node: int | None = None
    route: int | None = None
    family: int | None = None


def find_layout(grid: Grid) -> Layout | None:
    top = list(islice(shown_rows(grid), TITLE_ROWS + _SAMPLE))
    for at, row in enumerate(top[:TITLE_ROWS]):
        texts = grid.texts(row)[:100]
        found = [(name, column) for column, t in enumerate(texts) if (name := labels.estimate(t))]
        estimates = dict(found)
        if len(found) == len(estimates) and {"low", "best", "high"} <= estimates.keys():
            if layout := _down(grid, row, top[at + 1 :], estimates):
                return layout
        elif len(found) == 1 and at and (column := found[0][1]):
            below = {labels.estimate(grid.text(r, column)) for r in top[at : at + 12]}
            loads = [r for r in top[:at] if is_nearly_number(grid.text(r, column + 1))]
            if {"low", "best", "high"} <= below and loads:
                return _across(grid, loads, top[at:], column)
    return None


def is_family_header(typed: str) -> bool:
    return bool(_FAMILY.fullmatch(words(typed)))


def chosen_load(grid: Grid, layout: Layout, step: str | None) -> int | None:
    """The row or column of the loads. Of several, such as stage and flow, the step's own."""
    named = {at: words(label) for at, label in layout.loads.items()}
    if len(named) < 2:
        return next(iter(named), None)
    wanted = set(words(step or "").split())
    own = [at for at, label in named.items() if wanted & set(label.split())]
    plain = [at for at, label in layout.loads.items() if from_header(label).form == "number"]
    for fitting in ([at for at in own if at in plain], own, plain):
        if len(fitting) == 1:
            return fitting[0]
    raise refusal(
        grid.origin(layout.header),
        f"The loads could be {listed(layout.loads.values())}. Keep one of them, or label one "
        "with the name of the step in the PFM's `load`.",
    )


def _down(grid: Grid, header: int, rows: Sequence[int], estimates: dict[str, int]) -> Layout | None:
    texts = grid.texts(header)[:100]
    said = {c: words(typed) for c, typed in enumerate(texts) if c not in estimates.values()}
    events = [column for column, typed in said.items() if _EVENT.search(typed)]
    if not events:
        return None
    numbered = [c for c in said if _all(grid, rows, c, labels.is_node)]
    node = next((c for c in numbered if c in events or said[c] in ("no", "id")), None)
    # The last that fits, so that `Event` is taken and not `Node no.` before it.
    names = [c for c in events if c != node] or [c for c in said if _NAME.search(said[c])]
    event = names[-1] if names else events[-1]
    return Layout(
        header,
        event,
        loads={c: texts[c] for c in said if c != event and meanings.is_load(texts[c])},
        estimates=estimates,
        node=None if node == event else node,
        route=next((c for c, typed in said.items() if _ROUTE.fullmatch(typed)), None),
        family=next((c for c, typed in said.items() if is_family_header(typed)), None),
    )


def _across(grid: Grid, numeric: Sequence[int], rows: Sequence[int], estimate: int) -> Layout:
    """A row of numbers that is labelled as no load is part of the body, and is read or refused."""
    named = {row: " ".join(filter(None, grid.texts(row)[: estimate + 1])) for row in numeric}
    loads = {
        row: label
        for row, label in named.items()
        if (meanings.is_load(label) or from_header(label).form != "number")
        and labels.node(label).number is None
    }
    wide = [row for row in numeric if is_number(grid.cell(row, estimate + 2))] or numeric[-1:]
    loads = loads or {wide[0]: named[wide[0]]}
    header, left = max(loads), range(estimate)
    family = [c for c in left if _all(grid, rows, c, _is_family)]
    route = [c for c in left if _ROUTE.fullmatch(words(grid.text(header, c)))]
    node = [c for c in left if c not in route and _all(grid, rows, c, labels.is_node)]
    names = [c for c in left if c not in (*family, *node, *route) and _all(grid, rows, c, bool)]
    event = (names or node or [estimate - 1])[-1]
    return Layout(
        header,
        event,
        estimate,
        loads,
        node=next((c for c in node if c != event), None),
        route=next(iter(route), None),
        family=next((c for c in family if c != event), None),
    )


def _is_family(typed: str) -> bool:
    name, family = labels.name_and_family(typed)
    return not name and family in ("pert", "triangular", "deterministic")


def _all(grid: Grid, rows: Sequence[int], column: int, test: Callable[[str], bool]) -> bool:
    """Whether a column has cells beside numbers, and all pass the test. Totals do not count."""
    beside = (row for row in rows if sum(map(bool, grid.texts(row))) > 2)
    cells = [t for row in beside if (t := grid.text(row, column)) and not labels.is_total(t)]
    return bool(cells) and all(map(test, cells))
