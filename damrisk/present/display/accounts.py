"""How a sheet was read, in words. A sheet is one of an `ImportReport`'s `sheets`."""

from damrisk.present.display.frames import Row
from damrisk.present.display.numbers import counted

_KINDS = {
    "register": "a PFM register",
    "alternatives": "alternatives",
    "investigations": "investigations",
    "inventory": "an inventory",
}


def row_counts(sheet: Row) -> str:
    place = sheet["file"] + (f", sheet {sheet['sheet']}" if sheet["sheet"] else "")
    left_out = sum(len(each["rows"]) for each in sheet["left_out"])
    reasons = "; ".join(f"{each['reason']}: {len(each['rows']):,}" for each in sheet["left_out"])
    return (
        f"{place} is read as {_KINDS[sheet['kind']]}. "
        f"Of {counted(sheet['filled_rows'], 'filled row')}: "
        f"{sheet['used_rows']:,} used, {sheet['header_rows']} in the header, "
        f"{left_out:,} left out{f' ({reasons})' if reasons else ''}."
    )


def column_rows(sheet: Row) -> list[Row]:
    return [
        {
            "column": each["column"],
            "header": each["header"],
            "read_as": ", ".join(filter(None, (each["read_as"], each["unit"]))) or "not read",
        }
        for each in sheet["columns"]
    ]
