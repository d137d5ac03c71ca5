"""The loads of an elicitation sheet, which may be typed with words: `El. 1500`, `0.2 g`."""

import re

from loaders.curves import meanings
from loaders.curves.block import is_nearly_number
from loaders.curves.frequency import from_header
from loaders.elicitation.labels import is_annual
from loaders.tables.grid import Cell, text
from loaders.tables.numbers import is_number

_BESIDE = re.compile(
    r"[\d,.]+[ -]?(?:years?|yrs?)\b|\b(?:navd|ngvd) ?\d+|m3/s|\b1 in [\d,]+", re.IGNORECASE
)
"""Figures that may stand beside a load: its return period, or its datum."""
_FIGURE = re.compile(r"(?<![\d.,])(?:(?<!\w)-)?\d+(?:[.,]\d+)*|(?<![\w.])\.\d+")
_NOT_ONE_LOAD = re.compile(
    r"[<>~+%\u2248\u2264\u2265]|\b(?:below|above|over|under|up to|less|more)\b", re.IGNORECASE
)
_HOW_OFTEN = re.compile(r"\d[ -]?(?:years?|yrs?)\b|\b1 ?(?:in|[:/]) ?\d", re.IGNORECASE)
_UNIT = re.compile(r"(?<![a-z])(?:ft|feet|m|g|k?cfs|cms)\b")


def load_figure(cell: Cell) -> Cell | None:
    """The one number in a cell that names a load, as in `100-yr (El 1510)`."""
    if is_number(cell) and not re.search(r"\d ?m$", text(cell)):
        return cell
    typed = _BESIDE.sub(" ", text(cell)[:200])
    figures, rest = _FIGURE.findall(typed), _FIGURE.sub(" ", typed)
    is_named = meanings.is_load(rest) or load_unit(cell)
    mistyped = re.search(r"\d(?!(?:ft|feet|m|g|k?cfs|cms)\b)[^\W\d]|\d ?k\b", typed)
    if len(figures) == 1 and is_named and not mistyped and not _NOT_ONE_LOAD.search(typed):
        return str(figures[0])
    return None


def is_frequency(cell: Cell, label: str) -> bool:
    """Whether it gives only how often a load comes: `100-yr`, `1%`, or 100 as a `Return period`."""
    typed = text(cell)
    if not is_number(cell):
        return load_figure(cell) is None and bool(_HOW_OFTEN.search(typed) or is_annual(typed))
    if is_annual(label) and from_header(label).form != "number":
        return True
    return bool(_HOW_OFTEN.search(typed)) or ("%" in typed and not meanings.is_load(label))


def starts_with_figure(typed: str) -> bool:
    """Whether it is meant for a value, however it is written."""
    return is_nearly_number(typed) or typed[:1].isdigit()


def is_measure(label: str) -> bool:
    """Whether it heads loads and not an event, as `Inflow (cfs)` does."""
    unit = re.search(r"[(\[]([^()\d]*)[)\]]$", label)
    return bool(unit and load_unit(unit[1])) and meanings.is_load(label)


def load_unit(cell: Cell) -> str | None:
    found = _UNIT.search(text(cell).lower())
    return found[0].replace("feet", "ft") if found else None


def may_be_load(cell: Cell) -> bool:
    """A load, or what is meant for one and will be refused, such as `Pool > 1520`."""
    typed = text(cell)
    named = meanings.is_load(typed) and re.search(r"\d", typed)
    return bool(is_nearly_number(typed) or named) or load_figure(cell) is not None
