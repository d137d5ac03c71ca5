"""Which of the usual layouts an elicitation sheet has."""

import re
from collections.abc import Sequence
from itertools import islice

from engine.errors import InputError, refusal
from loaders.curves import meanings
from loaders.curves.frequency import from_header
from loaders.elicitation import across, labels
from loaders.elicitation.layout import Layout, all_pass
from loaders.elicitation.loads import load_figure, may_be_load, starts_with_figure
from loaders.tables.grid import Grid, Place, quoted
from loaders.tables.header_rows import TITLE_ROWS
from loaders.tables.headers import listed, words
from loaders.tables.numbers import is_number
from loaders.tables.row_account import shown_rows

_EVENT = re.compile(r"\b(?:events?|nodes?|steps?)\b")
_NAME = re.compile(r"\b(?:description|name)\b")
_ONE_ESTIMATE = re.compile(r"(?:conditional |event )?(?:probability|prob|p)(?: percent)?|estimate")
_SAMPLE = 40


def find_layout(grid: Grid) -> Layout | None:
    """Of those that have the events down the side."""
    top = _top(grid)
    for at, row in enumerate(top[:TITLE_ROWS]):
        texts = grid.texts(row)[:100]
        found = [(name, column) for column, t in enumerate(texts) if (name := labels.estimate(t))]
        estimates, layout = dict(found), None
        if "best" not in estimates:
            lone = [c for c, typed in enumerate(texts) if _ONE_ESTIMATE.fullmatch(words(typed))]
            if len(lone) == 1 and _has_numbers(grid, top[at + 1 :], lone[0]):
                estimates["best"] = lone[0]
        if len(found) == len(dict(found)) and "best" in estimates:
            layout = _down(grid, row, top[at + 1 :], estimates)
        if not layout and len(found) > 1:
            layout = across.with_estimates_across(grid, top, at)
        if not layout and len(found) == 1 and at and found[0][1]:
            layout = across.with_estimates_down(grid, top, at, found[0][1])
        if layout:
            return layout
    plain = (across.with_one_estimate(grid, top, at) for at in range(len(top[:TITLE_ROWS])))
    return next(filter(None, plain), None)


def no_layout(grid: Grid) -> InputError:
    """What the likeliest header lacks."""
    header = max(
        _top(grid)[:TITLE_ROWS], key=lambda row: sum(map(bool, grid.texts(row))), default=0
    )
    texts = grid.texts(header)[:100]
    if not any(map(labels.heads_events, texts)):
        lack = 'No column is headed "Event"'
    elif place := _words_for_a_value(grid, header):
        message = f"{quoted(grid.cell(*place))} is not a probability. In such cells, write"
        return refusal(grid.origin(*place), f"{message} the number alone, such as 0.1.")
    elif any(meanings.is_load(typed) and not may_be_load(typed) for typed in texts):
        return refusal(
            grid.origin(header),
            f'No column is headed "Most likely", among {listed(filter(None, texts), 6)}. Give '
            "that header to the column of the probabilities to use, such as a team's consensus.",
        )
    else:
        lack = 'No column is headed "Most likely", or with a load such as "El. 1500"'
    return refusal(
        grid.origin(header),
        f"{lack}, among {listed(filter(None, texts), 6)}. An elicitation sheet has the headers "
        "Event, Stage and Most likely, perhaps with Low and High. Or it has the events down the "
        "side and the loads across the top, or the reverse.",
    )


def _words_for_a_value(grid: Grid, header: int) -> Place | None:
    """The first cell that has words, below a load or the header of a most likely value."""
    columns = [
        column
        for column, typed in enumerate(grid.texts(header)[:100])
        if load_figure(typed)
        or labels.estimate(typed) == "best"
        or _ONE_ESTIMATE.fullmatch(words(typed))
    ]
    cells = (((row, c), grid.text(row, c)) for row in _top(grid) if row > header for c in columns)
    return next((at for at, t in cells if t and not is_number(t) and not labels.estimate(t)), None)


def chosen_load(layout: Layout, step: str | None) -> int | None:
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
        layout.grid.origin(layout.header),
        f"The loads could be {listed(layout.loads.values())}. Keep one of them, or label one "
        "with the name of the step in the PFM's `load`.",
    )


def _top(grid: Grid) -> list[int]:
    return list(islice(shown_rows(grid), TITLE_ROWS + _SAMPLE))


def _has_numbers(grid: Grid, rows: Sequence[int], column: int) -> bool:
    return any(starts_with_figure(grid.text(row, column)) for row in rows[:5])


def _down(grid: Grid, header: int, rows: Sequence[int], estimates: dict[str, int]) -> Layout | None:
    texts = grid.texts(header)[:100]
    said = {c: words(typed) for c, typed in enumerate(texts) if c not in estimates.values()}
    events = [column for column, typed in said.items() if _EVENT.search(typed)]
    if not events or (len(estimates) < 3 and not _has_numbers(grid, rows, estimates["best"])):
        return None
    if sum(load_figure(typed) is not None for typed in texts) > 1:
        return None  # the loads are across the top
    numbered = [c for c in said if all_pass(grid, rows, [c], labels.is_node_cell)]
    node = next((c for c in numbered if c in events or said[c] in ("no", "id")), None)
    # The last that fits, so that `Event` is taken and not `Node no.` before it.
    names = [c for c in events if c != node] or [c for c in said if _NAME.search(said[c])]
    event = names[-1] if names else events[-1]
    return Layout(
        grid,
        header,
        event,
        loads={c: texts[c] for c in said if c != event and meanings.is_load(texts[c])},
        estimates=estimates,
        node=None if node == event else node,
        route=next((c for c, typed in said.items() if labels.heads_routes(typed)), None),
        family=next((c for c, typed in said.items() if labels.heads_families(typed)), None),
    )
