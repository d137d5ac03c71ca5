"""Results to standard output or a file; warnings and errors to standard error."""

import json
import math
import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from damrisk.cli.layout import paragraph, printable, table_lines
from damrisk.cli.options import JsonOption, OutputOption
from damrisk.files import check_replaceable, write_whole
from damrisk.present.display.coverage import is_marked
from damrisk.present.display.frames import records
from damrisk.present.standings import for_people
from engine.errors import DamriskError, InputError

if TYPE_CHECKING:
    import pandas as pd

_LEGEND = (
    "A loss that the model does not give is a dash, and >= marks one that only some PFMs give."
)


def say(text: str = "") -> None:
    print(paragraph(text, sys.stdout))


def tell(text: str) -> None:
    """A remark that is not part of the result."""
    print(paragraph(text, sys.stderr), file=sys.stderr)


def warn(*warnings: str) -> None:
    for warning in warnings:
        tell(f"Warning: {warning}")


def complain(error: DamriskError | OSError) -> None:
    if isinstance(error, InputError) and len(error.problems) > 1:
        lines = [f"Error: {len(error.problems):,} problems", *map(str, error.problems)]
    elif isinstance(error, OSError) and error.filename:
        busy = " Is it open in another program?" if isinstance(error, PermissionError) else ""
        notes = "".join(f" {note}" for note in getattr(error, "__notes__", ()))
        lines = [f"Error: {error.filename}: {error.strerror}.{notes or busy}"]
    else:
        lines = f"Error: {error}".split("\n")
    print(*map(printable, lines), sep="\n", file=sys.stderr)


def print_json(data: object) -> None:
    """ASCII, so any console can pass it on, and with null where a figure is not a number."""
    print(json.dumps(_plain(data), indent=2, allow_nan=False))


def _plain(data: object) -> object:
    if isinstance(data, float):
        return data if math.isfinite(data) else None
    if isinstance(data, Mapping):
        return {key: _plain(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [_plain(value) for value in data]
    if isinstance(data, date):
        return data.isoformat()
    return _plain(data.tolist()) if hasattr(data, "tolist") else data  # numpy's types


def print_table(
    rows: Iterable[Mapping[str, object]], columns: Sequence[str] | Mapping[str, str]
) -> None:
    """A table for people. Given as a map, the columns get those headings."""
    print(*table_lines(map(for_people, rows), columns, sys.stdout), sep="\n")


def save_tables(
    file: Path, sheets: "Mapping[str, pd.DataFrame]", notes: Sequence[str] = ()
) -> None:
    """A workbook with a sheet for each frame, or the first frame as CSV."""
    from damrisk.present.display.sheets import formatted_workbook
    from loaders.export import csv_bytes

    check_table_file(file)
    if file.suffix.lower() == ".csv":
        write_whole({file: csv_bytes(next(iter(sheets.values())))})
    else:
        write_whole({file: formatted_workbook(sheets, notes)})
    tell(f"Saved {file}")


def check_table_file(file: Path) -> None:
    if file.suffix.lower() not in (".csv", ".xlsx"):
        raise DamriskError(f'--output takes a name that ends in .csv or .xlsx, not "{file}".')
    check_output(file)


def check_output(file: Path) -> None:
    """Refuse a file that cannot be saved, before any long work is done for it."""
    if not file.parent.is_dir():
        raise DamriskError(f'Cannot save "{file}": there is no folder "{file.parent}".')
    check_replaceable(file)


@dataclass(frozen=True)
class Delivery:
    """Where a command's table goes. A command that is `grouped` takes it as two options."""

    as_json: JsonOption = False
    output: OutputOption = None

    def __post_init__(self) -> None:
        if self.output:  # before any long work
            check_table_file(self.output)

    def table(
        self, title: str, table: "pd.DataFrame", shown: Sequence[str] | Mapping[str, str]
    ) -> None:
        """People see the `shown` columns and the frame's notes. JSON and files get every column."""
        notes, warnings = table.attrs.get("notes", ()), table.attrs.get("warnings", ())
        if self.output:
            save_tables(self.output, {title: table}, (*notes, *warnings))
        if self.as_json:
            print_json(records(table))
        elif not self.output:
            if len(table):
                print_table(rows := records(table), shown)
                if any(is_marked(row, shown) for row in rows):
                    notes = (*notes, _LEGEND)
            else:
                say(f"{title}: none.")
            for note in ("", *notes) if notes else ():
                say(note)
        warn(*warnings)
