"""Turning a table's rows into a fitted curve, and back."""

from dashboard.drafts.document import BLANK, NOTES, Node, at, put
from engine.errors import KeyPath
from engine.model.checks.fitted import SKEWED

ROWS = ""
FORMS = {
    ROWS: "Rows",
    "lp3": "Fitted: log-Pearson III",
    "lognormal": "Fitted: lognormal",
    "pearson3": "Fitted: Pearson III",
    "gumbel": "Fitted: Gumbel",
    "normal": "Fitted: normal",
}


def is_logarithmic(form: str) -> bool:
    return form in ("lp3", "lognormal")


def set_form(document: Node, path: KeyPath, form: str) -> Node:
    """A moment stays only where it keeps its meaning: a mean of flows is no mean of their logs."""
    table = at(document, path)
    old = table.get("fitted", {})
    contents: dict[str, object] = {"rows": [[BLANK, BLANK]]}
    if form != ROWS:
        alike = is_logarithmic(form) == is_logarithmic(old.get("distribution", ROWS))
        moments = ("mean", "sd", "skew") if form in SKEWED else ("mean", "sd")
        fit = {key: old.get(key, BLANK) if alike else BLANK for key in moments}
        kept = {key: old[key] for key in (*NOTES, "record") if key in old}
        contents = {"fitted": Node({"distribution": form} | fit | kept)}
    notes = {key: table[key] for key in NOTES if key in table}
    changed: Node = put(document, path, Node(notes | contents, table))
    return changed
