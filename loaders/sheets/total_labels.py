"""The words and formulas by which a row says that it adds up others, or is no estimate."""

import re

from loaders.sheets.dam_names import could_be_of_any_dam, likeness
from loaders.sheets.rows import Named
from loaders.tables.columns import Columns
from loaders.tables.headers import words

_SUM = r"(?:(?:sub|grand)[- ]?)?totals?"
_TOTAL = re.compile(
    rf"\W*(?:[\u03a3\u2211](?: ?a[fp]+)?|sum|overall|combined|aggregate"
    rf"|all(?: pfms| failure modes)?"
    rf"|(?:sum|{_SUM}) (?:for|of|all) .*"
    rf"|{_SUM}(?: (?:risk|afp|apf|dam|cost)| ?[:(].*)?|\S+ {_SUM})\W*",
    re.IGNORECASE,
)
_ENDS_IN_TOTAL = re.compile(rf".* {_SUM}\W*", re.IGNORECASE)
_ONLY_TOTAL = re.compile(rf"(?:{_SUM}|sum):?", re.IGNORECASE)
_MENTIONS_TOTAL = re.compile(rf"\b(?:{_SUM}|sum)\b", re.IGNORECASE)
_HINT = re.compile(
    rf"\b(?:{_SUM}|sum|all|overall|combined|aggregate|cumulative|whole|both)\b", re.I
)
_EVERY = re.compile(rf"(?:{_SUM}|sum|all|overall|combined)\b")
_EVERY_DAM = re.compile(rf"(?:{_SUM}|sum|all|overall|portfolio|region|\W)+(?:dams)?", re.I)
_GUIDELINE = re.compile(
    r"\b(?:guidelines?|tolerab\w+|limit of tol\w+|risk (?:limit|criteri\w+|threshold))\b",
    re.IGNORECASE,
)
_STATISTIC = re.compile(r"(?:max|min)(?:imum)?|average|mean|median|count", re.IGNORECASE)
_ADDED = ("afp", "srp", "annual_life_loss")


def is_total(table: Columns, row: int, dam: Named | None, item: Named | None) -> bool:
    """A PFM named `Total loss of spillway` is none, nor is a real row of a dam named `Total`."""
    if any((row, table.index.get(name)) in table.grid.sums for name in _ADDED):
        return True
    if item is None and dam and of_every_dam(dam.id):
        return True
    if item is None:
        prose = (table.index.get("notes"), table.index.get("source"), table.index.get("center"))
        cells = enumerate(table.grid.texts(row))
        return any(mentions_total(typed) for column, typed in cells if column not in prose)
    labels = [label[:200] for label in (item.id, item.name) if label]
    if any(map(_TOTAL.fullmatch, labels)):
        return True
    if not for_every_loading(table, row):
        return False
    return any(map(_ENDS_IN_TOTAL.fullmatch, labels)) or bool(
        dam
        and table.blank(row, "loading")
        and (_TOTAL.fullmatch(dam.id[:200]) or _ENDS_IN_TOTAL.fullmatch(dam.id[:200]))
    )


def is_for_comparison(
    table: Columns, row: int, dam: Named | None, item: Named | None, *, of_risk: bool
) -> bool:
    """A row that holds the guidelines, or the average or the greatest of the others.

    In a sheet that is not `of_risk`, the guidelines are what a measure or an action is to meet.
    """
    label = item or dam
    if label is None or not for_every_loading(table, row):
        return False
    is_guideline = of_risk and _GUIDELINE.search(f"{label.id} {label.name}")
    return bool(is_guideline or _STATISTIC.fullmatch(label.id))


def mentions_total(text: str) -> bool:
    return bool(_MENTIONS_TOTAL.search(text))


def only_says_total(text: str | None) -> bool:
    return bool(_ONLY_TOTAL.fullmatch(text or ""))


def hints_at_total(text: str | None) -> bool:
    """Not enough alone, since `Combined flood and earthquake` may be a PFM."""
    return bool(_HINT.search(text or ""))


def reads_as_sum(item: Named, dam: Named) -> bool:
    """Whether its name says nothing of a way to fail, as `All loads combined` and `Dam risk` do."""
    label = item.name or item.id
    if likeness(label) == likeness(dam.name or dam.id):
        return True
    is_general = hints_at_total(label) or words(label).endswith("risk")
    own = set(words(dam.name or dam.id).split())
    rest = (word for word in words(_HINT.sub("", label)).split() if word not in own)
    return is_general and could_be_of_any_dam(" ".join(rest))


def for_every_loading(table: Columns, row: int) -> bool:
    return table.blank(row, "loading") or bool(
        _EVERY.match(words(table.text(row, "loading") or ""))
    )


def of_every_dam(text: str) -> bool:
    return bool(_EVERY_DAM.fullmatch(text[:60]))
