"""Telling a sheet of actions or of reviews from the other kinds, which share many headers."""

import re
from collections.abc import Mapping
from dataclasses import replace

from loaders.sheets.tracking import has_a_status
from loaders.tables.grid import Grid
from loaders.tables.header_rows import Header
from loaders.tables.headers import key, words

_TRACKED = {"status", "due", "finished"}
_EFFECTS = {"factor", "reduction", "life_loss_factor", "life_loss_reduction"}
_DAMS = {"federal_id", "nid_id", "other_structure_id", "dam_id", "dam_name"}
_TABS = {"actions": r"actions?|recommendations?|recs", "reviews": r"reviews?|inspections?"}
_AROUND = (
    r"\b(?:(?:fy)?\d*|dams?|safety|all|open|closed|corrective|periodic|annual|and|of|items?|list|plan|"
    r"register|tracker|tracking|status|history|schedule)\b"
)
"""Words that leave a tab's name that of its kind, as `Emergency` and `Peer` do not."""


def of_actions(header: Header) -> Header:
    """`Measure` or `Description` stands for the action in a sheet that keeps track of them."""
    columns = dict(header.columns)
    tracked = columns.keys() & _TRACKED
    if "action" not in columns and "measure" in columns and tracked:
        columns["action"] = columns["measure"]
    elif "action" not in columns and "notes" in columns and (len(tracked) > 1 or "due" in tracked):
        first, *others = columns["notes"]
        if words(header.texts[first]) == "description":
            columns["action"], columns["notes"] = [first], others
    if "action" in columns and "row_number" in columns:
        columns.setdefault("action_id", columns["row_number"])
    return _with(header, columns, without=("measure", "row_number"))


def of_reviews(header: Header) -> Header:
    """`Due` is when the next is due, if the sheet says that it is of reviews."""
    columns = dict(header.columns)
    if "due" in columns and _names_reviews(header, "date"):
        columns.setdefault("next_due", columns["due"])
    return _with(header, columns, without=("due",))


def _with(header: Header, columns: dict[str, list[int]], without: tuple[str, ...]) -> Header:
    kept = {name: found for name, found in columns.items() if found and name not in without}
    return replace(header, columns=kept)


def _names_reviews(header: Header, *names: str) -> bool:
    titles = (header.texts[header.columns[name][0]] for name in names if name in header.columns)
    return any(map(_says_review, titles))


def _says_review(title: str) -> bool:
    return "review" in words(title) or "inspect" in words(title)


def is_of_actions(headers: Mapping[str, Header], whole: set[str]) -> bool:
    """`headers` are the sheet's, as each kind reads them. It has all that `whole` kinds need."""
    own = headers["actions"].columns
    tracked = own.keys() & _TRACKED
    if not ("action" in own or ("action_id" in own and tracked)):
        return False
    if _has_risk(headers["register"]) and "due" not in own:
        return False
    alternatives = headers["alternatives"].columns
    if alternatives.keys() & _EFFECTS:
        return bool(tracked) and "alternative" not in alternatives
    if "investigations" in whole and "informs" in map(words, headers["investigations"].texts):
        return False
    if "alternatives" in whole and alternatives.get("alternative") == own.get("action"):
        return bool(own.keys() & {"due", "finished", "pfms"})
    if whole & {"alternatives", "investigations"}:
        return bool(tracked or own.keys() & {"kind", "owner"})
    return bool(tracked or "pfms" in own or not _facts(headers["inventory"]) - {"owner"})


def is_of_reviews(headers: Mapping[str, Header], whole: set[str], title: str) -> bool:
    """`title` is the name of the tab, or of the file."""
    header = headers["reviews"]
    own = header.columns.keys()
    others = {*headers["register"].columns, *headers["actions"].columns}
    if "date" not in own or whole - {"reviews"} or others & {"pfm", "pfm_id", "action"}:
        return False
    if _has_risk(headers["register"]):  # which may be the dam's, as in a table of our own
        return "next_due" in own
    facts = _facts(headers["inventory"])
    if "last_inspection" in facts:  # as a list of dams may have
        says_more = bool(own & {"next_due", "class"}) or _names_reviews(header, "kind")
        return says_more and facts == {"last_inspection"}
    if facts:
        return "next_due" in own
    if own & {"next_due", "class"} or _names_reviews(header, "date", "kind"):
        return True
    is_bare = not headers["actions"].columns.keys() & _TRACKED
    return is_bare and ("kind" in map(words, header.texts) or _says_review(title))


def is_plainly_of_records(kind: str, header: Header, grid: Grid, mapped: Mapping[str, str]) -> bool:
    """A workbook may also hold a log of its changes, a checklist, or the steps of an emergency."""
    titles = {name: header.texts[found[0]] for name, found in header.columns.items()}
    if re.fullmatch(_TABS[kind], re.sub(_AROUND, "", words(grid.sheet or "")).strip()):
        return True
    if any(key(title) in mapped for name, title in titles.items() if name in ("action", "date")):
        return True
    if kind == "reviews":
        has_class = "class" in titles and _names_reviews(header, "date")
        return "next_due" in titles or has_class or _names_reviews(header, "kind")
    says_so = re.search(r"action|\brec", words(titles.get("action") or titles["action_id"]))
    rows = range(header.row + 1, len(grid.rows))
    statuses = (grid.text(row, at) for at in header.columns.get("status", ()) for row in rows)
    return bool(says_so or "pfms" in titles) and ("due" in titles or has_a_status(statuses))


def _has_risk(register: Header) -> bool:
    """As a register has, even one with a header that is not understood."""
    found = register.columns.keys()
    return bool(found & {"afp", "srp"}) or found >= {"loading", "life_loss"}


def _facts(inventory: Header) -> set[str]:
    return inventory.columns.keys() - _DAMS
