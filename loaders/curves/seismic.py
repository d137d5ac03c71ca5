"""Seismic hazard curves: the USGS's and OpenQuake's CSV files, with a site in each row."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from engine.errors import InputError, refusal
from engine.wording import first_few
from loaders.curves.curve import Curve, Rows
from loaders.curves.frequency import Frequency, from_spec
from loaders.tables.columns import aligned_rows
from loaders.tables.decimal_marks import decimal_mark
from loaders.tables.file_spec import FileSpec, fault
from loaders.tables.grid import Cell, CellError, Grid
from loaders.tables.header_rows import TITLE_ROWS
from loaders.tables.headers import key
from loaders.tables.numbers import Notation, is_number
from loaders.tables.row_account import RowAccount, shown_rows

_LONGITUDE, _LATITUDE = ("lon", "longitude"), ("lat", "latitude")
_SITE_NAMES = ("name", "site", "customsiteid", "siteid")
_INVESTIGATION_TIME = re.compile(r"investigation_time\W{1,4}(\d+(?:[.,]\d+)?)", re.IGNORECASE)
_SAME_PLACE = 1e-4
"""In degrees: about 10 m."""


def site_header(grid: Grid) -> int | None:
    """The header row of a table with a site in each row and a ground motion in each column."""
    for row in islice(grid.filled_rows(), TITLE_ROWS):
        keys = {key(typed) for typed in grid.texts(row)[:10]}
        if keys & {*_LONGITUDE} and keys & {*_LATITUDE} and len(_levels(grid, row)) > 1:
            return row
    return None


def read_sites(grid: Grid, header: int, spec: FileSpec) -> Curve:
    account = RowAccount(grid)
    log = account.log
    keys = [key(typed) for typed in grid.texts(header)]
    shown = set(shown_rows(grid))
    rows = [row for row in aligned_rows(grid, header, len(keys), log) if row in shown]
    rows = [row for row in rows if sum(map(bool, grid.texts(row)[:10])) > 1]
    if not rows:
        raise refusal(grid.origin(header), "There is no site below the header.")
    levels = _levels(grid, header)
    samples = [*levels.values(), *(grid.cell(rows[0], column) for column in levels)]
    notation = Notation("number", decimal_mark(samples, grid.separator))

    def number(row: int, column: int, cell: Cell | None = None) -> float:
        try:
            value = notation.number(grid.cell(row, column) if cell is None else cell)
            if value is None:
                raise CellError("The cell is blank, and a blank is not read as 0.")
        except CellError as error:
            log.problem(row, column, str(error))
            return 0.0
        return value

    lon, lat = (next(keys.index(k) for k in ks if k in keys) for ks in (_LONGITUDE, _LATITUDE))
    unlabelled = None if is_number(grid.cell(rows[0], 0)) else 0
    named = next((keys.index(k) for k in _SITE_NAMES if k in keys), unlabelled)
    names = None if named is None else [grid.text(row, named) for row in rows]
    row = rows[chosen_site(spec, [(number(row, lon), number(row, lat)) for row in rows], names)]
    points = [(number(header, at, level), number(row, at)) for at, level in levels.items()]
    for each in (header, row):
        account.refuse_struck(each, levels)
    account.take(row, levels)
    account.leave_out_above(header)
    account.leave_out((other for other in rows if other != row), "another site")
    account.leave_out((other for other in grid.filled_rows(header + 1) if other != row), "no site")
    notes = account.settle()
    try:
        curve = hazard_curve(points, _frequency(grid, header, spec), grid.origin(row))
    except CellError as error:
        raise refusal(grid.origin(row), str(error)) from None
    return replace(curve, notes=(*curve.notes, *notes), warnings=account.warnings())


def _levels(grid: Grid, row: int) -> dict[int, Cell]:
    """The ground motion of each column that has one in its header."""
    cells = (
        re.sub(r"(?i)^poe-", "", cell.strip()) if isinstance(cell, str) else cell
        for cell in grid.rows[row][:1000]
    )
    return {column: cell for column, cell in enumerate(cells) if is_number(cell)}


def _frequency(grid: Grid, header: int, spec: FileSpec) -> Frequency:
    if not any(typed.lower().startswith("poe-") for typed in grid.texts(header)):
        return from_spec(spec, Frequency("rate"))
    comments = " ".join(" ".join(grid.texts(row)) for row in range(header))
    stated = _INVESTIGATION_TIME.search(comments)
    years = float(stated[1].replace(",", ".")) if stated else 0.0
    if not years and not spec.has("years"):
        raise refusal(
            grid.place,
            "The first line, with OpenQuake's investigation_time, is missing. Give the span that "
            "the probabilities are for in the model, as in `years: 50`.",
        )
    frequency = from_spec(spec, Frequency("probability", years))
    if years and frequency.years != years:
        raise fault("years", f"the file's probabilities are for {years:g} years. Leave this out.")
    return frequency


def chosen_site(
    spec: FileSpec, places: Sequence[tuple[float, float]], names: Sequence[str] | None
) -> int:
    """`site` is a name, or [longitude, latitude]."""
    if len(spec.words("site")) != 2:
        labels = names or [f"[{lon:.8g}, {lat:.8g}]" for lon, lat in places]
        return spec.pick("site", labels, "site")
    wanted = spec.numbers("site")
    nearest = min(range(len(places)), key=lambda at: math.dist(places[at], wanted))
    if math.dist(places[nearest], wanted) > _SAME_PLACE:
        lon, lat = places[nearest]
        raise fault(
            "site",
            "the file has no site at this [longitude, latitude]. "
            f"Its nearest is [{lon:.8g}, {lat:.8g}].",
        )
    return nearest


def hazard_curve(points: Sequence[tuple[float, float]], frequency: Frequency, origin: str) -> Curve:
    """Zeros have no place on a log scale, and a certainty over 50 years gives no annual figure."""
    probabilities = frequency.is_probability
    if any(y < 0 or (probabilities and y > 1) for _, y in points):
        raise _unusable(origin, "a negative rate, or a probability above 1")
    saturated = 1.0 if probabilities and frequency.years > 1 else None
    rows: Rows = [[x, frequency.annual(y)] for x, y in points if y not in (0, saturated)]
    if len(rows) < 2:
        raise _unusable(origin, "fewer than two usable points")
    notes = frequency.explained()
    if unused := [f"{x:g}" for x, y in points if y in (0, saturated)]:
        reason = "never or certainly exceeded" if saturated else "never exceeded"
        notes.append(f"Left out: the ground motions {first_few(unused, 8)} ({reason}).")
    counts = f"{len(rows):,} points used, {len(unused):,} left out."
    return Curve(rows, tuple(notes), ["log", "log"], place=origin, counts=counts)


def _unusable(origin: str, cause: str) -> InputError:
    return refusal(origin, f"This hazard curve has {cause}. Check the site and the file.")
