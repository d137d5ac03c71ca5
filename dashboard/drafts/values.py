"""What is typed into a field, read as people write it, and shown again with all its digits."""

import json
import re
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from dashboard.drafts.document import BLANK, CHANGING, Node, Unread, at, kind_at, put, without
from engine.combining.dependence import KINDS
from engine.errors import KeyPath
from engine.model.dam import FATALITY_RATE, MEAN, Alternative, Correlation, Investigation, Record
from engine.model.syntax import FormulaError, parse
from loaders.models.document import typed
from loaders.tables.decimal_marks import Mark
from loaders.tables.grid import CellError
from loaders.tables.numbers import Notation, Quantity, Range, is_blank, is_number

Value = float | str | Unread


@dataclass(frozen=True)
class Field:
    quantity: Quantity = "number"
    formulas: bool = True
    optional: bool = False
    listed: bool = False
    words: tuple[str, ...] = ()
    """What may stand in place of a number."""


LEVELS = Field("amount", formulas=False, listed=True, words=(MEAN,))
_ANY_NUMBER = Field()
_DEPENDENCE = Field("probability", formulas=False, optional=True, words=KINDS)
_CHANCE, _COST, _PLAIN = Field("probability"), Field("money", False), Field(formulas=False)
_FIELDS: dict[tuple[str, str | int], Field] = {
    ("parameter", "value"): _ANY_NUMBER,
    ("branch", "p"): _CHANCE,
    ("branch", "value"): Field(optional=True),
    ("step", "exceedance"): _CHANCE,
    ("step", "success"): _CHANCE,
    ("step", "value"): _ANY_NUMBER,
    ("step", "bounds"): Field(optional=True, listed=True),
    ("step", "range"): Field(optional=True, listed=True),
    ("step", "intervals"): Field("amount", formulas=False, optional=True),
    ("step", "dependence"): _DEPENDENCE,
    ("dam", "dependence"): _DEPENDENCE,
    ("table", "across"): Field(optional=True, listed=True),
    ("table", "percentiles"): LEVELS,
    **{("fitted curve", moment): _ANY_NUMBER for moment in ("mean", "sd", "skew")},
    ("fitted curve", "record"): Field("amount", formulas=False, optional=True),
    ("PFM", "p"): Field("probability", optional=True),
    ("event", "p"): _CHANCE,
    ("center", "life_loss"): Field("amount", optional=True),
    ("center", "damage"): Field("money", optional=True),
    ("alternative", "cost"): _COST,
    ("alternative", "annual_cost"): _COST,
    ("alternative", "life"): Field("amount", formulas=False),
    ("alternative", "life_loss_factor"): _PLAIN,
    ("investigation", "cost"): _COST,
    ("investigation", "resolves"): Field("probability", formulas=False),
    ("correlation", "rank"): _PLAIN,
    ("attributes", FATALITY_RATE): Field("probability", formulas=False),
}
_WHATEVER_THE_KEY = {"factors": _PLAIN, "changed step": _CHANCE}
_WITH_DEFAULTS: dict[str, type[Record]] = {
    "alternative": Alternative,
    "investigation": Investigation,
    "correlation": Correlation,
}
_LOST_CARET = re.compile(r"\* ?10-")
"""`2*10-3` is 17 as a formula, and 0.002 to whoever copied it from print."""


def shown(document: Node, path: KeyPath) -> str:
    """The text of a field. A default is spelt out, so a blank never stands for a number."""
    value, field = at(document, path), _field(path)
    if value is None and field and (record := _WITH_DEFAULTS.get(kind_at(path[:-1]))):
        value = record.model_fields[str(path[-1])].default
    if value is None:
        return ""
    if _holds_lines(path):
        return "\n".join(value)
    if field is None and not isinstance(value, Unread):
        return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    items = value if isinstance(value, list) else [value]
    return ", ".join(written(item, field or _ANY_NUMBER) for item in items)


def enter(document: Node, path: KeyPath, text: str) -> Node:
    """With what was typed. If that cannot be read it is kept as typed, with the reason."""
    if text == shown(document, path):
        return document
    field, text = _field(path), text.strip()
    fact = kind_at(path[:-1]) == "attributes"
    # A change sets a loss, and cannot take one away.
    needed = fact or (path[0] in CHANGING and kind_at(path[:-1]) == "center")
    value: Any
    if not text and not needed and (field is None or field.optional):
        return without(document, path)
    if field:
        value = read_list(text, field) if field.listed else read(text, field)
    elif _holds_lines(path):
        value = [line.strip() for line in text.splitlines() if line.strip()]
    else:
        value = (typed(text) if text else BLANK) if fact else text
    changed: Node = put(document, path, value)
    return changed


def read(text: str, field: Field = _ANY_NUMBER, mark: Mark = Mark.POINT) -> Value:
    """A number where the text is one, or else a formula. `=` in front always means a formula."""
    text = text.strip()
    if text.casefold() in field.words:
        return text.casefold()
    formula = text.removeprefix("=").strip()
    fault = _fault(formula) if field.formulas else "A formula cannot stand here."
    if not fault and formula != text:
        return formula
    if is_blank(text) and fault:
        return Unread(text, BLANK.complaint)
    try:
        number = Notation(field.quantity, mark).number_or_range(text)
    except CellError as error:
        if is_number(text) or not field.formulas or (fault and not re.search(r"[^\W\d]{2}", text)):
            return Unread(text, str(error))
        return Unread(text, f"This is neither a number nor a formula: {fault}") if fault else text
    if isinstance(number, Range):
        spread = f"uniform({written(number.low)}, {written(number.high)})"
        remedy = f", or {spread}; or start with = to subtract" if field.formulas else ""
        return Unread(text, f'"{text}" looks like a range. Write one number{remedy}.')
    if not fault and _LOST_CARET.search(text):
        return Unread(text, f'"{text}" can be read in two ways. Write it like 2e-3.')
    return text if number is None else number


def read_list(text: str, field: Field) -> list[Value] | Unread:
    """Values between commas; or between semicolons or tabs, where they may hold commas."""
    masked = text
    while (shorter := re.sub(r"\([^()]*\)", lambda part: "_" * len(part[0]), masked)) != masked:
        masked = shorter
    separator = r"[;\t]" if re.search(r"[;\t]", masked) else ","
    if separator == "," and re.search(r"\d,\d", masked):
        return Unread(text, "Put a space after each comma, or separate the values with semicolons.")
    cuts = [-1, *(cut.start() for cut in re.finditer(separator, masked)), len(text)]
    values = [read(text[start + 1 : end], field) for start, end in pairwise(cuts)]
    unread = next((value for value in values if isinstance(value, Unread)), None)
    return values if unread is None else Unread(text, unread.complaint)


def written(value: Value, field: Field = _ANY_NUMBER) -> str:
    """The text that `read` turns into this very value."""
    if isinstance(value, Unread):
        return value.text
    if isinstance(value, str):
        return value if read(value, field) == value else f"={value}"
    digits = f"{value:,}" if field.quantity == "money" else repr(value)
    return digits.removesuffix(".0").replace("e-0", "e-")


def _field(path: KeyPath) -> Field | None:
    """None for a field that holds text."""
    holder = kind_at(path[:-1])
    return _WHATEVER_THE_KEY.get(holder) or _FIELDS.get((holder, path[-1]))


def _holds_lines(path: KeyPath) -> bool:
    """Whether it is a list of texts, which are typed one on each line."""
    return kind_at(path[:-1]) == "PFM" and path[-1] in ("more_likely", "less_likely")


def holds_formulas(path: KeyPath) -> bool:
    """Whether text at this place is a formula, and not a name or a note."""
    while isinstance(path[-1], int):
        path = path[:-1]
    field = _field(path)
    return field.formulas if field else (kind_at(path[:-1]), path[-1]) == ("table", "rows")


def _fault(formula: str) -> str:
    try:
        parse(formula)
    except FormulaError as error:
        return str(error)
    return ""
