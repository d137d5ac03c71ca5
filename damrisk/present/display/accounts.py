"""An import in words: how each of an `ImportReport`'s `sheets` was read, and what changes."""

from collections import Counter
from collections.abc import Iterable

from damrisk.present.display.frames import Row
from damrisk.present.display.numbers import counted

_PAST = "added to the history"
_KINDS = {
    "register": "a PFM register",
    "alternatives": "alternatives",
    "investigations": "investigations",
    "actions": "actions",
    "reviews": "reviews",
    "links": "links between dams",
    "inventory": "an inventory",
}


def changed_rows(dams: Iterable[Row]) -> list[Row]:
    """An assessment that is older than its dam's latest changes only the history."""
    changed = (row for row in dams if row["change"] != "unchanged")
    return [row | {"change": _PAST} if row["newer"] else row for row in changed]


def change_counts(report: Row) -> dict[str, dict[str, int]]:
    """From an import's JSON: for each kind of thing that it has, how many fare each way."""
    changes = Counter(row["change"] for row in changed_rows(report["dams"]))
    dams = {"added": changes["added"], "changed": changes["changed"]}
    dams["unchanged"] = len(report["unchanged"])
    counts = {
        "dam": dams | ({_PAST: changes[_PAST]} if changes[_PAST] else {}),
        "inventory row": report["inventory"],
        "action": report["actions"],
        "review": report["reviews"],
        "link": report["links"],
    }
    return {noun: each for noun, each in counts.items() if any(each.values())}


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
