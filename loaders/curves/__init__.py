"""A model's table, read from a file."""

from collections.abc import Mapping
from dataclasses import asdict

from engine.errors import refusal
from loaders.curves.block import find_block
from loaders.curves.columns import read_columns
from loaders.curves.curve import Curve
from loaders.curves.seismic import is_hazard_json, read_hazard_json, read_sites, site_header
from loaders.tables import Grid, read_grids
from loaders.tables.file_spec import FileSpec, fault

__all__ = ["FILE_KEYS", "is_curve", "is_hazard_json", "read_curve"]

FILE_KEYS = frozenset({"file", "sheet", "columns", "site", "measure", "given_as", "years"})
"""The keys that only a table with a `file` has."""


def read_curve(data: bytes, name: str, spec: Mapping[str, object]) -> dict[str, object]:
    """The `Table` document that takes the place of `spec`, whose scalars may all be text.

    Keys of `spec` that are not in `FILE_KEYS` are carried over. Raises `InputError`: a problem in
    the file has its `origin`; one in `spec` has none, and its `path` starts at the key of `spec`.
    """
    if "rows" in spec:
        raise fault("rows", "it has both `file` and `rows`. Keep one.")
    curve = _read(data, name, FileSpec(spec))
    found = {key: value for key, value in asdict(curve).items() if value is not None}
    # Its percentiles are the model's, put in the order that the columns now have.
    ours = FILE_KEYS | ({"percentiles"} if curve.percentiles else set())
    return found | {key: value for key, value in spec.items() if key not in ours}


def is_curve(grid: Grid) -> bool:
    """Whether a sheet is a block of numbers, or a table of hazard by site."""
    return site_header(grid) is not None or find_block(grid) is not None


def _read(data: bytes, name: str, spec: FileSpec) -> Curve:
    if is_hazard_json(data):
        _refuse(spec, "a USGS curve in JSON", "sheet", "columns")
        return read_hazard_json(data, name, spec)
    grid = spec.grid(read_grids(data, name), name)
    if (header := site_header(grid)) is not None:
        _refuse(spec, "a file of one intensity measure by site", "columns", "measure")
        return read_sites(grid, header, spec)
    _refuse(spec, "a curve in columns", "site", "measure")
    block = find_block(grid, spec.words("columns"))
    if block is None:
        raise refusal(
            grid.place,
            "No columns of numbers are found. A curve has a row of headers, then a row for each "
            "point, with commas, semicolons or tabs between its cells.",
        )
    return read_columns(block, spec)


def _refuse(spec: FileSpec, kind: str, *names: str) -> None:
    for name in filter(spec.has, names):
        raise fault(name, f"`{name}` does not apply to {kind}. Leave it out.")
