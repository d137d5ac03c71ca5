"""Tables as files for Excel, with the headings and number formats used everywhere else."""

from collections.abc import Mapping, Sequence

import pandas as pd

from damrisk.present.display.columns import Kind, column
from loaders.export import ColumnStyle, workbook_bytes

# Each turns to an exponent where its usual form would show a small figure as zero.
_EXCEL_FORMATS: dict[Kind, str] = {
    "rate": "0.00E+00",
    "probability": "[=0]0;[<0.01]0.00E+00;0.000",
    "number": "[>=100]#,##0;[>=0.1]0.00;0.00E+00",
    "share": "[=0]0%;[<0.001]0.0E+00;0.0%",
    "money": '[>=1]"$"#,##0;[<=-1]-"$"#,##0;General',
}


def formatted_workbook(sheets: Mapping[str, pd.DataFrame], notes: Sequence[str] = ()) -> bytes:
    """An xlsx file with a sheet for each frame. The notes say how the figures were made."""
    columns = {str(name): column(str(name)) for frame in sheets.values() for name in frame.columns}
    styles = {
        name: ColumnStyle(shown.title, _EXCEL_FORMATS.get(shown.kind, "General"), shown.tooltip)
        for name, shown in columns.items()
    }
    return workbook_bytes(sheets, styles, notes)
