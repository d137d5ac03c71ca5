"""Seismic hazard curves: the USGS's CSV and JSON, and OpenQuake's CSV."""

import json
import math
import re
from collections.abc import Sequence
from itertools import islice

from engine.errors import InputError, refusal
from loaders.curves.curve import Curve
from loaders.curves.frequency import Frequency, from_spec
from loaders.tables.columns import TITLE_ROWS, aligned_rows
from loaders.tables.decimal_marks import decimal_mark
from loaders.tables.file_spec import FileSpec, fault
from loaders.tables.grid import Cell, CellError, Grid
from loaders.tables.headers import key
from loaders.tables.numbers import Notation, is_number
from loaders.tables.problem_log import ProblemLog
from loaders.text import decode

_LONGITUDE, _LATITUDE = ("lon", "longitude"), ("lat", "latitude")
_SITE_NAMES = ("name", "site", "customsiteid", "siteid")
_INVESTIGATION_TIME = re.compile(r"investigation_time\W{1,4}(\d+(?:[.,]\d+)?)", re.IGNORECASE)
_MAX_JSON = 20_000_000
_SAME_PLACE = 1e-4
"""In degrees: about 10 m."""


def is_hazard_json(data: bytes) -> bool:
    """Whether these bytes look like a reply of a USGS hazard service."""
    start = data[:200_000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return start.startswith(b"{") and b'"response"' in start and b'"imt"' in start


def read_hazard_json(data: bytes, name: str, spec: FileSpec) -> Curve:
    if len(data) > _MAX_JSON:
        raise refusal(name, f"The file is over {_MAX_JSON // 10**6} MB. Ask for one site alone.")
    try:
        response = json.loads(decode(data, name))["response"]
        measures = [str(part["metadata"]["imt"]["value"]) for part in response]
        part = response[spec.pick("measure", measures, "intensity measure")]
        curves = [c for c in part["data"] if c.get("component", "Total") == "Total"]
        places = [(float(c.get("longitude", 0)), float(c.get("latitude", 0))) for c in curves]
        curve = curves[_site(spec, places, None) if curves[1:] else 0]
        levels = part["metadata"].get("xvals") or part["metadata"]["xvalues"]
        rates = curve.get("yvals") or curve["yvalues"]
        points = [(float(x), float(y)) for x, y in zip(levels, rates, strict=True)]
        if not all(math.isfinite(x + y) for x, y in points):
            raise ValueError
        return _curve(points, from_spec(spec, Frequency("rate")), name)
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError, OverflowError):
        raise refusal(
            name,
            "This is not a whole USGS hazard curve: each `response` needs its `imt`, its ground "
            "motions, and a rate for each. Download it again.",
        ) from None


def site_header(grid: Grid) -> int | None:
    """The header row of a table with a site in each row and a ground motion in each column."""
    for row in islice(grid.filled_rows(), TITLE_ROWS):
        keys = {key(typed) for typed in grid.texts(row)[:10]}
        if keys & {*_LONGITUDE} and keys & {*_LATITUDE} and len(_levels(grid, row)) > 1:
            return row
    return None


def read_sites(grid: Grid, header: int, spec: FileSpec) -> Curve:
    log = ProblemLog(grid)
    keys = [key(typed) for typed in grid.texts(header)]
    rows = list(aligned_rows(grid, header, len(keys), log))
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
    row = rows[_site(spec, [(number(row, lon), number(row, lat)) for row in rows], names)]
    points = [(number(header, at, level), number(row, at)) for at, level in levels.items()]
    log.settle()
    try:
        return _curve(points, _frequency(grid, header, spec), grid.origin(row))
    except CellError as error:
        raise refusal(grid.origin(row), str(error)) from None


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


def _site(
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


def _curve(points: Sequence[tuple[float, float]], frequency: Frequency, origin: str) -> Curve:
    """Zeros have no place on a log scale, and a certainty over 50 years gives no annual figure."""
    probabilities = frequency.form in ("probability", "percent")
    if any(y < 0 or (probabilities and y > 1) for _, y in points):
        raise _unusable(origin, "a negative rate, or a probability above 1")
    saturated = 1.0 if probabilities and frequency.years > 1 else None
    rows = [[x, frequency.annual(y)] for x, y in points if y not in (0, saturated)]
    if len(rows) < 2:
        raise _unusable(origin, "fewer than two usable points")
    return Curve(rows, frequency.explained(), ["log", "log"])


def _unusable(origin: str, cause: str) -> InputError:
    return refusal(origin, f"This hazard curve has {cause}. Check the site and the file.")
