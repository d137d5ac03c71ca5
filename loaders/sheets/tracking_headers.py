"""Telling a sheet of actions or of reviews from the other kinds, which share many headers."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import PureWindowsPath

from loaders.inventory import VOCABULARY, is_national
from loaders.sheets.tracking import YES_OR_NO, has_a_status
from loaders.sheets.vocabularies import REVIEWS
from loaders.tables.grid import Grid, text
from loaders.tables.header_rows import Header, find_header
from loaders.tables.headers import key, words
from loaders.tables.numbers import is_blank

_TRACKED = {"status", "done", "due", "revised_due", "finished"}
_EFFECTS = {"factor", "reduction", "life_loss_factor", "life_loss_reduction"}
_DAMS = {"federal_id", "nid_id", "other_structure_id", "dam_id", "dam_name"}
_OF_THE_LAST_REVIEW = {"last_inspection", "condition", "condition_date"}
_FOUND_BY_A_REVIEW = {*_OF_THE_LAST_REVIEW, "hazard", "emergency_action_plan"}
"""The facts of an inventory that may differ from one review of a dam to the next."""
_FACTS_OF_THE_NID = 10
"""Each of its own layouts has at least this many."""
_SAYS_DONE = re.compile(r"(?!.*\bnot\b).*\b(?:clos|complet|done|finish|implement|resolved)")
_TABS = {"actions": r"actions?|recommendations?|recs", "reviews": r"reviews?|inspections?"}
_AROUND = (
    r"\b(?:(?:fy)?\d*|dams?|safety|all|open|closed|corrective|periodic|annual|and|of|items?|list|plan|"
    r"register|tracker|tracking|status|history|schedule)\b"
)
"""Words that leave a tab's name that of its kind, as `Emergency` and `Peer` do not."""


def of_actions(header: Header, grid: Grid) -> Header:
    """`Measure` or `Description` stands for the action in a sheet that keeps track of them."""
    columns = _with_yes_or_no(header, grid)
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


def _with_yes_or_no(header: Header, grid: Grid) -> dict[str, list[int]]:
    """Only its cells tell whether `Completed` says when, whether, or how much."""

    def answers(column: int) -> list[bool]:
        cells = (grid.cell(row, column) for row in range(header.row + 1, len(grid.rows)))
        return [text(cell).casefold() in YES_OR_NO for cell in cells if not is_blank(cell)]

    columns = dict(header.columns)
    done = [at for at in columns.get("done", ()) if any(answers(at))]
    for name in ("finished", "status"):
        named = (at for at in columns.get(name, ()) if _SAYS_DONE.match(words(header.texts[at])))
        done += [at for at in named if set(answers(at)) == {True}]
        columns[name] = [at for at in columns.get(name, ()) if at not in done]
    return {name: found for name, found in (columns | {"done": done}).items() if found}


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
    return any(map(says_review, titles))


def says_review(title: str) -> bool:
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


def is_mapped_as_reviews(headers: Mapping[str, Header], mapped: Mapping[str, str]) -> bool:
    """Whether the user has named a column that only reviews could have in this sheet."""
    named = _mapped(headers["reviews"], mapped)
    register, actions = headers["register"], headers["actions"].columns.keys()
    if _has_risk(register) or register.columns.keys() & {"pfm", "pfm_id", "pfm_name"}:
        named -= {"date"}
    if actions & {"action", "action_id"} or actions >= {"due", "status"}:
        named -= {"date", "kind"} if actions & _TRACKED else {"kind"}
    return bool(named & {"date", "kind", "next_due", "class"})


def _mapped(header: Header, mapped: Mapping[str, str]) -> set[str]:
    return {mapped[said] for said in map(key, header.texts) if said in mapped}


def is_of_reviews(
    headers: Mapping[str, Header], whole: set[str], grid: Grid, mapped: Mapping[str, str]
) -> bool:
    header, inventory = headers["reviews"], headers["inventory"]
    own = header.columns.keys()
    others = {*headers["register"].columns, *headers["actions"].columns}
    if whole or others & {"pfm", "pfm_id"} or "last_inspection" in _mapped(inventory, mapped):
        return False
    if _has_risk(headers["register"]):  # which may be the dam's, as in a table of our own
        return own >= {"date", "next_due"} and "action" not in others
    facts = _facts(inventory)
    lists_dams = "last_inspection" in facts and facts - _OF_THE_LAST_REVIEW
    if _names_reviews(header, "kind") or (own >= {"date", "next_due"} and not lists_dams):
        return True
    if "date" not in own:
        return False
    if facts:
        has_class = "class" in own and facts == {"last_inspection"}
        return has_class or _repeats_a_dam(inventory, header.columns["date"][0], grid)
    if "class" in own or _names_reviews(header, "date"):
        return True
    is_bare = not headers["actions"].columns.keys() & _TRACKED
    title = grid.sheet or PureWindowsPath(grid.file).name
    return is_bare and ("kind" in map(words, header.texts) or says_review(title))


def _repeats_a_dam(inventory: Header, dates: int, grid: Grid) -> bool:
    """Whether a dam has rows of several dates. Namesakes differ in a fact such as their county."""
    if is_national(inventory) and len(_facts(inventory)) >= _FACTS_OF_THE_NID:
        return False
    lasting = [at[0] for name, at in inventory.columns.items() if name not in _FOUND_BY_A_REVIEW]
    first_dates: dict[tuple[str, ...], str] = {}
    dam: tuple[str, ...] = ()
    for row in grid.filled_rows(inventory.row + 1):
        said = tuple(grid.text(row, at).casefold() for at in lasting)
        dam, day = said if any(said) else dam, grid.text(row, dates)
        if dam and not is_blank(day) and first_dates.setdefault(dam, day) != day:
            return True
    return False


def way_to_an_inventory(header: Header, grid: Grid, mapped: Mapping[str, str]) -> str | None:
    """Advice for a sheet that is read as reviews, but also has facts of its dams."""
    inventory = find_header(grid, VOCABULARY, mapped)
    if _facts(inventory) <= _OF_THE_LAST_REVIEW:
        return None
    if "date" not in header.columns or _mapped(header, mapped) & {
        "date",
        "kind",
        "next_due",
        "class",
    }:
        return None
    title = header.texts[header.columns["date"][0]]
    return (
        "This sheet is read as reviews, so it adds no dam and no fact of one. To read it as a list "
        f'of dams, with one row for each, give --column "{title}=last_inspection".'
    )


def way_to_reviews(grid: Grid, mapped: Mapping[str, str]) -> str | None:
    """A warning for a list of dams that also says when each one's next review is due."""
    header = find_header(grid, REVIEWS, mapped)
    if not header.columns.keys() >= {"date", "next_due"}:
        return None
    title = header.texts[header.columns["next_due"][0]]
    return (
        f'This sheet is read as a list of dams, so "{title}" makes no review overdue. To keep its '
        f'reviews too, import it again with --column "{title}=next_due".'
    )


def is_plainly_of_records(kind: str, header: Header, grid: Grid, mapped: Mapping[str, str]) -> bool:
    """A workbook may also hold a log of its changes, a checklist, or the steps of an emergency."""
    titles = {name: header.texts[found[0]] for name, found in header.columns.items()}
    if kind == "links":  # and not a table of ranges, with From, To and Probability
        ends = (words(title) for name, title in titles.items() if name.startswith("down"))
        return any(end != "to" for end in ends) or words(grid.sheet or "") in ("links", "rivers")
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
    is_tracked = bool(titles.keys() & {"due", "revised_due"}) or has_a_status(statuses)
    return bool(says_so or "pfms" in titles) and is_tracked


def _has_risk(register: Header) -> bool:
    """As a register has, even one with a header that is not understood."""
    found = register.columns.keys()
    return bool(found & {"afp", "srp"}) or found >= {"loading", "life_loss"}


def _facts(inventory: Header) -> set[str]:
    return inventory.columns.keys() - _DAMS
