"""Turning a table's rows into a fitted curve, and back."""

from dashboard.drafts.document import BLANK, NOTES, Node, at, put
from engine.errors import KeyPath
from engine.model.changes import other_units
from engine.model.dam import SKEWED

ROWS = ""
FORMS = {
    ROWS: "Rows",
    "lp3": "Fitted: log-Pearson III",
    "lognormal": "Fitted: lognormal",
    "pearson3": "Fitted: Pearson III",
    "gumbel": "Fitted: Gumbel",
    "normal": "Fitted: normal",
}


def set_form(document: Node, path: KeyPath, form: str) -> Node:
    """A moment stays only where it keeps its meaning: a mean of flows is no mean of their logs."""
    table = at(document, path)
    old = table.get("fitted", {})
    contents: dict[str, object] = {"rows": [[BLANK, BLANK]]}
    if form != ROWS:
        alike = not other_units(form, old.get("distribution"))
        moments = ("mean", "sd", "skew") if form in SKEWED else ("mean", "sd")
        fit = {key: old.get(key, BLANK) if alike else BLANK for key in moments}
        kept = {key: old[key] for key in (*NOTES, "record") if key in old}
        contents = {"fitted": Node({"distribution": form} | fit | kept)}
    notes = {key: table[key] for key in NOTES if key in table}
    changed: Node = put(document, path, Node(notes | contents, table))
    return changed
