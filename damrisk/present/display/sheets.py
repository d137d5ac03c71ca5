"""Tables as files for Excel, with the headings and number formats used everywhere else."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from damrisk.present.display.columns import Kind, column
from damrisk.present.display.coverage import LACKS, LEGEND, marked
from damrisk.present.display.frames import records
from damrisk.present.display.numbers import BOUND_MARKS, MISSING, Roughly
from loaders.export import CellFormats, ColumnStyle, workbook_bytes

# Each turns to an exponent where its usual form would show a small figure as zero.
_EXCEL_FORMATS: dict[Kind, str] = {
    "rate": "0.00E+00",
    "probability": "[=0]0;[<0.01]0.00E+00;0.000",
    "number": "[>=100]#,##0;[>=0.1]0.00;0.00E+00",
    "share": "[=0]0%;[<0.001]0.0E+00;0.0%",
    "money": '[>=1]"$"#,##0;[<=-1]-"$"#,##0;General',
}
_SECTION_START = re.compile(r"(^|;)(\[.*?\])?")
_LEGEND = f"{LEGEND} On a figure that is built on that loss, \u2265 and \u2264 mark a bound."


def formatted_workbook(sheets: Mapping[str, pd.DataFrame], notes: Sequence[str] = ()) -> bytes:
    """An xlsx file with a sheet for each frame. The notes say how the figures were made."""
    columns = {str(name): column(str(name)) for frame in sheets.values() for name in frame.columns}
    styles = {
        name: ColumnStyle(shown.title, _EXCEL_FORMATS.get(shown.kind, "General"), shown.tooltip)
        for name, shown in columns.items()
    }
    legend = [_LEGEND] if any(map(_by_coverage, sheets.values())) else []
    return workbook_bytes(sheets, styles, [*notes, *legend], _by_coverage)


def _by_coverage(frame: pd.DataFrame) -> CellFormats:
    """Only its format marks a cell, so that formulas and programs still find the number."""
    coverages = frame.filter(like="_coverage").select_dtypes("number")
    lacks = frame.filter(LACKS).astype(bool).any(axis=1)
    short = np.flatnonzero((coverages < 1).any(axis=1) | lacks).tolist()
    formats = {}
    for i, row in zip(short, records(frame.iloc[short]), strict=True):
        for j, (name, shown) in enumerate(marked(row).items()):
            if type(shown) is not Roughly and (mark := BOUND_MARKS.get(type(shown))):
                usual = _EXCEL_FORMATS[column(name).kind]
                if shown < 0 and "-" not in usual:  # Excel would put its own minus before the mark
                    usual = "General;-0.00E+00"
                formats[i, j] = _SECTION_START.sub(rf'\g<0>"{mark}"', usual)
            elif shown is None and row[name] is not None:
                formats[i, j] = f'"{MISSING}"'
    return formats
