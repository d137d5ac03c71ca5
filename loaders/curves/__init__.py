"""A model's table, read from a file or from cells that are pasted in the editor."""

from collections.abc import Mapping

from engine.errors import refusal
from loaders.curves.block import Block, find_block, has_numbers, is_units
from loaders.curves.columns import read_columns
from loaders.curves.curve import Curve, Editor, Use
from loaders.curves.frequency import from_header, has_unit
from loaders.curves.meanings import is_statistic
from loaders.curves.responses import as_response
from loaders.curves.seismic import read_sites, site_header
from loaders.curves.shapes import check_not_continued, check_not_in_rows
from loaders.curves.use import hazard_uses, response_tables
from loaders.curves.usgs_json import is_hazard_json, is_json, read_hazard_json
from loaders.tables import Grid, read_grids
from loaders.tables.file_spec import FileSpec, fault
from loaders.tables.headers import listed
from loaders.tables.row_account import FileAccount

__all__ = [
    "FILE_KEYS",
    "Curve",
    "Editor",
    "Use",
    "curve_from",
    "has_unit",
    "hazard_uses",
    "is_curve",
    "is_hazard_json",
    "read_curve",
    "response_tables",
]

FILE_KEYS = frozenset({"file", "sheet", "columns", "site", "measure", "given_as", "years"})
"""The keys that only a table with a `file` has."""


def read_curve(
    data: bytes,
    name: str,
    spec: Mapping[str, object],
    use: Use | None = None,
    is_response: bool = False,
) -> tuple[dict[str, object], FileAccount]:
    """The `Table` document that takes the place of `spec`, and how its file was read.

    The scalars of `spec` may all be text. `is_response` says that a PFM takes the table as its `p`.
    Keys of `spec` that are not in `FILE_KEYS` are carried over. Raises `InputError`: a problem in
    the file has its `origin`; one in `spec` has none, and its `path` starts at the key of `spec`.
    """
    if "rows" in spec:
        raise fault("rows", "it has both `file` and `rows`. Keep one.")
    curve = curve_from(data, name, spec, use)
    if is_response:
        curve = as_response(curve)
    found = {
        "rows": curve.rows,
        "scale": curve.scale,
        "across": curve.across,
        "description": curve.description,
    }
    table = {key: value for key, value in found.items() if value is not None}
    own = {key: value for key, value in spec.items() if key not in FILE_KEYS and value is not None}
    # Its percentiles are the model's, put in the order that the columns now have.
    levels = {"percentiles": curve.percentiles} if curve.percentiles else {}
    document = table | own | levels
    columns = [f"Columns: {listed(curve.headers)}."] if curve.headers else []
    ends = None if "scale" in own else curve.scale
    scale = [f"Scale: [{', '.join(ends)}]."] if ends else []
    notes = (curve.counts, *columns, *scale, *curve.notes)
    return document, FileAccount(curve.place, notes, curve.warnings)


def curve_from(
    data: bytes,
    name: str,
    keys: Mapping[str, object],
    use: Use | None = None,
    editor: Editor | None = None,
) -> Curve:
    """The one reader of curves. `keys` are the table's own, and `editor` is given for a paste."""
    spec = FileSpec(keys)
    if is_json(data):
        _refuse(spec, "a USGS curve in JSON", "sheet", "columns")
        return read_hazard_json(data, name, spec)
    grid = spec.grid(read_grids(data, name), name)
    if (header := site_header(grid)) is not None:
        _refuse(spec, "a file of one intensity measure by site", "columns", "measure")
        return read_sites(grid, header, spec)
    _refuse(spec, "a curve in columns", "site", "measure")
    is_formula = editor.is_formula if editor else lambda _: False
    check_not_in_rows(grid)
    block = find_block(grid, spec.words("columns"), spec.has("across"), is_formula)
    if block is None:
        raise refusal(
            grid.place,
            "No columns of numbers are found. A curve has a row of headers, then a row for each "
            "point, with commas, semicolons, tabs or spaces between its cells.",
        )
    _check_unparted_header(block)
    check_not_continued(block)
    return read_columns(block, spec, use, editor)


def is_curve(grid: Grid) -> bool:
    """Whether a sheet is a block of numbers, or a table of hazard by site."""
    return site_header(grid) is not None or has_numbers(grid)


def _check_unparted_header(block: Block) -> None:
    """Headers that stand in one cell would pass for a title, and their units would be lost."""
    grid = block.grid
    top = block.header_rows[0] if block.header_rows else block.start
    above = [row for row in range(top) if any(grid.texts(row))]
    if not above or (block.header_rows and not is_units(block.headers)):
        return
    line = " ".join(grid.texts(above[-1]))
    tells_order = from_header(line).form != "number" or is_statistic(line)
    if has_unit(line) or (grid.separator == " " and tells_order):
        raise refusal(
            grid.origin(above[-1]),
            "It is not clear which of these words head which column. Part the headers as the "
            "numbers are parted; where that is by spaces, put two or more between headers. "
            "If this is a title, add a row of headers below it.",
        )


def _refuse(spec: FileSpec, kind: str, *names: str) -> None:
    for name in filter(spec.has, names):
        raise fault(name, f"`{name}` does not apply to {kind}. Leave it out.")
