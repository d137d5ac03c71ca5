"""An elicitation sheet, read in whichever layout it has."""

from engine.errors import refusal
from loaders.elicitation.chain import Event, Sheet
from loaders.elicitation.dittos import without_dittos
from loaders.elicitation.finding import chosen_load, find_layout, no_layout
from loaders.elicitation.load_rows import find_turned_layout
from loaders.elicitation.values import ValueReader
from loaders.tables.asides import phrases, stated_power
from loaders.tables.grid import Grid, Place, quoted
from loaders.tables.row_account import named_rows

_MAX_CELLS = 50_000


def read_chain(grid: Grid, default_family: str, step: str | None) -> Sheet:
    if sum(map(len, grid.rows)) > _MAX_CELLS:
        raise refusal(grid.place, f"An elicitation sheet has at most {_MAX_CELLS:,} cells.")
    layout = find_layout(grid) or find_turned_layout(grid)
    if layout is None:
        raise no_layout(grid)
    load = chosen_load(layout, step)
    is_turned = layout.grid is not grid
    layout, doubtful = without_dittos(layout, load)
    reader = ValueReader(layout, load, step)
    for row in doubtful:
        reader.log.warn(
            "A ditto mark is read as its event's value at the load before. If it means the cell "
            "above, type the number.",
            row,
        )
    titles = list(phrases(grid, layout.asides if is_turned else reader.account.left_out()))
    events, totals = reader.read(default_family)
    if reader.has_bare_fractions:
        _check_no_percent(grid, titles)
    reader.log.settle()
    if not events:
        raise refusal(
            grid.place,
            "The sheet has headers, but no events. If it is a curve of the whole SRP, name the "
            "file in a table, and give the PFM `p: TABLE(load)`.",
        )
    _check_means(reader, events, layout.grid)
    header_rows = [layout.header, *([load] if load is not None and layout.first else [])]
    notes = ["Percentages as fractions."] if reader.has_percentages else []
    if layout.asides:
        notes.append(f"Not read: {named_rows(layout.asides)} (titles, notes or struck out).")
    words = [phrase for _, phrase in titles]
    return Sheet(layout.grid, events, totals, reader.account, header_rows, words, notes)


def _check_no_percent(grid: Grid, titles: list[tuple[Place, str]]) -> None:
    for place, phrase in titles:
        if stated_power(phrase) == -2:
            raise refusal(
                grid.origin(*place),
                f"{quoted(phrase)} speaks of percentages, and the headers do not. If the "
                'probabilities are in percent, add "(%)" to their headers or to each event\'s '
                "name. If not, reword or delete this cell.",
            )


def _check_means(reader: ValueReader, events: list[Event], grid: Grid) -> None:
    """A stray mean is a slip, as published sheets have. Many are another distribution."""
    odd = [f'"{event.name}": {remark}' for event in events for remark in event.remarks]
    if len(odd) > max(1, reader.means_compared / 4):
        raise refusal(
            grid.origin(*reader.odd_means[0]),
            f"{len(odd)} of the sheet's means do not follow from its values. {odd[0]} Give the "
            "PFM the right `distribution` (triangular or pert), or mend the sheet.",
        )
