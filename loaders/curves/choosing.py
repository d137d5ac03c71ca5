"""Which column of a block is x, and which hold the values."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

from engine.model.dam import MEAN
from loaders.curves import meanings
from loaders.curves.block import Block
from loaders.curves.curve import Use
from loaders.curves.frequency import Frequency, from_header, is_exceedance
from loaders.curves.spread import model_levels
from loaders.tables.dates import month_number
from loaders.tables.decimal_marks import decimal_mark
from loaders.tables.file_spec import FileSpec, fault
from loaders.tables.grid import CellError
from loaders.tables.headers import bound, key, without_bound, words
from loaders.tables.numbers import Notation

_RFA = ("aep", "upper", "lower", "expected", "median")
_COUNTERS = ("no", "point", "pointno", "ordinate", "index", "row", "id")
_VARIATES = ("z", "zscore", "zvalue", "zvariate", "normalvariate", "standardnormalvariate")


@dataclass(frozen=True)
class Choice:
    x: int
    values: list[int]
    forms: dict[int, Frequency]
    """What the header of each says that it holds."""


def is_rfa(block: Block) -> bool:
    return set(_RFA) <= set(map(key, block.headers))


def choose_columns(block: Block, spec: FileSpec, use: Use | None, pasted: bool) -> Choice:
    names = spec.words("columns")
    if names and not block.header_rows:
        raise fault("columns", "the file has no row of headers above its numbers. Add one.")
    if names:
        columns = [column for name in names for column in _named(block, spec, name)]
    elif is_rfa(block):
        columns = _of_rfa(block, spec)
    else:
        columns = list(block.numeric_columns)
        if len(columns) > 2 and _is_counter(block, columns[0]):
            del columns[0]
        if len(columns) > 2 and any(is_exceedance(block.headers[column]) for column in columns):
            columns = [column for column in columns if key(block.headers[column]) not in _VARIATES]
    if len(columns) < 2:
        raise fault("columns", "a curve needs the column of x, and then one of values or more.")
    forms = _stated_forms(block, columns)
    if not names and not is_rfa(block):
        x = _x(block, spec, columns, forms, use, pasted)
        columns.sort(key=lambda column: column != x)
    return Choice(columns[0], columns[1:], forms)


def _is_counter(block: Block, column: int) -> bool:
    """R and pandas number their rows in a column that has no header."""
    if header := block.headers[column]:
        return key(header) in _COUNTERS
    numbers = sample(block, column)
    counts = any(numbers == list(range(start, start + len(numbers))) for start in (0, 1))
    return counts and any(map(meanings.is_load, block.headers))


def _of_rfa(block: Block, spec: FileSpec) -> list[int]:
    """Stage by AEP: the bounds are on stage, and stages that tie could not be turned round."""
    keys = [key(header) for header in block.headers]
    aep, upper, lower, expected, median = map(keys.index, _RFA)
    if not (levels := model_levels(spec)):
        return [aep, expected]
    if sum(level != MEAN for level in levels) != 3:
        raise fault(
            "percentiles",
            "RMC-RFA has Lower, Median and Upper. Write [5, 50, 95], or [mean, 5, 50, 95] to take "
            "its Expected curve for the point estimate.",
        )
    return [aep, *([expected] if MEAN in levels else []), lower, median, upper]


def _named(block: Block, spec: FileSpec, name: str) -> list[int]:
    """The column with this header (its unit aside), or the low, likely and high ones under it."""
    if key(name) not in map(key, block.headers):
        found = [column for column in range(len(block.headers)) if key(name) in block.names(column)]
        start = f"{without_bound(name)} "
        under = {
            c: h for c, h in enumerate(block.headers) if f"{without_bound(h)} ".startswith(start)
        }
        ends = [column for column, header in under.items() if bound(header)]
        sharing = ends if ends[1:] else [c for c, h in under.items() if meanings.is_statistic(h)]
        kinds = {(bound(under[c]), meanings.percentile(under[c])) for c in sharing}
        if len(kinds) == len(sharing) > 1 and not bound(name):
            return sharing
        if len(found) == 1:
            return found
    return [spec.pick("columns", block.headers, "column", name)]


def _stated_forms(block: Block, columns: Sequence[int]) -> dict[int, Frequency]:
    """Beside a column of AEPs, `Expected Probability` names a curve of flows."""
    forms = {column: from_header(block.headers[column]) for column in columns}
    for column, form in forms.items():
        header = block.headers[column]
        may_be_load = meanings.is_load(header) or "expected probability" in words(header)
        if form.form == "probability" and may_be_load:
            others = (c for c in columns if c != column and forms[c].form != "number")
            if any(is_exceedance(block.headers[c]) for c in others) and (
                max(sample(block, column), default=0) > 1
            ):
                forms[column] = Frequency()
    return forms


def _x(
    block: Block,
    spec: FileSpec,
    columns: Sequence[int],
    forms: dict[int, Frequency],
    use: Use | None,
    pasted: bool,
) -> int:
    """The first column, unless the headers and the step that reads the table point to another."""
    first, headers = columns[0], block.headers
    frequencies = [column for column in columns if forms[column].form != "number"]
    plain = [c for c in columns if c not in frequencies and not _is_value(headers[c])]
    if use and use.by_aep:
        loads = [column for column in columns if meanings.is_load(headers[column])]
        others = frequencies or [column for column in plain if loads and column not in loads]
        return others[0] if len(others) == 1 else first
    if len(columns) > 2:
        loads = [column for column in plain if meanings.is_load(headers[column])]
        if use and len(loads) == 1:
            return loads[0]
        free = [column for column in columns if not _is_value(headers[column])]
        return free[0] if _is_value(headers[first]) and len(free) == 1 else first
    second = columns[1]
    by_a_load = second not in frequencies and meanings.is_load(headers[second])
    if use:
        unnamed = by_a_load and not meanings.is_load(headers[first])
        return second if frequencies == [first] or unnamed else first
    if by_a_load and (meanings.is_loss(headers[first]) or meanings.is_response(headers[first])):
        return second
    scale = spec.words("scale")
    if pasted and len(frequencies) == 1 and scale.count("z") == 1:  # the table shows which way
        other = second if frequencies == [first] else first
        return frequencies[0] if scale[0] == "z" else other
    if frequencies != [first] or month_number(headers[second]):
        return first
    if by_a_load and not is_exceedance(headers[first]) and _rise_together(block, first, second):
        return second  # a response
    if pasted:
        return first
    raise fault(
        "file",
        f"say which way the curve runs: `columns: [{headers[second]}, {headers[first]}]` for a "
        f"step with `exceedance`, or `columns: [{headers[first]}, {headers[second]}]` for a step "
        "with `value`.",
    )


def _is_value(header: str) -> bool:
    """Whether it can hardly be x. `Max pool` can."""
    if meanings.is_loss(header) or meanings.is_response(header) or month_number(header):
        return True
    if meanings.percentile(header) is not None:
        return True
    return meanings.is_statistic(header) and not meanings.is_load(header)


def _rise_together(block: Block, first: int, second: int) -> bool:
    xs, ys = sample(block, first), sample(block, second)
    return len(xs) == len(ys) > 1 and (xs[-1] - xs[0]) * (ys[-1] - ys[0]) > 0


def sample(block: Block, column: int) -> list[float]:
    """The numbers near the top of a column."""
    grid = block.grid
    cells = [grid.cell(row, column) for row in islice(grid.filled_rows(block.start), 200)]
    notation, found = Notation("number", decimal_mark(cells, ",")), []
    for cell in cells:
        try:
            number = notation.number(cell)
        except CellError:
            continue
        if number is not None:
            found.append(number)
    return found
