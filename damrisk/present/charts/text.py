"""Users' text in a chart. Plotly reads markup in every label, so all of it passes through here."""

import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any

import pandas as pd

from damrisk.present.display.columns import column
from damrisk.present.display.coverage import is_short, marked
from damrisk.present.display.numbers import counted

Row = Mapping[Any, Any]
"""A row of a frame, by column name."""

_MOST_DOUBTS = 2

# Besides tags, plotly acts on $...$ (where MathJax is loaded) and on %{...}.
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "$": "&#36;", "{": "&#123;"})


def plain(text: object) -> str:
    """The text as plotly must be given it to show it as typed, on one line."""
    return " ".join(str(text).split()).translate(_ENTITIES)


def shortened(text: str, width: int) -> str:
    return text if len(text) <= width else text[: width - 1].rstrip() + "\u2026"


def broken(text: object, width: int, lines: int | None = None) -> list[str]:
    """Lines of at most `width` characters. They are not yet escaped."""
    parts = textwrap.wrap(str(text), width, break_on_hyphens=False)
    if lines is not None and len(parts) > lines:
        parts[lines - 1 :] = [shortened(" ".join(parts[lines - 1 :]), width)]
    return parts


def wrapped(text: object, width: int, lines: int | None = None) -> str:
    return "<br>".join(map(plain, broken(text, width, lines)))


@lru_cache(maxsize=4096)
def _line(title: str, shown: str) -> str:
    return plain(f"{title}: {shown}")


def hover(title: object, row: Row, names: Iterable[str]) -> str:
    """A title over those of the named figures that the row has, shown as tables show them.

    The reasons follow, where the row's standing is in doubt.
    """
    present = [name for name in names if name in row]
    cells = marked(row, present)
    shown = ((column(name), cells[name]) for name in present)
    lines = (_line(about.title, about.show(value)) for about, value in shown)
    heading = f"<b>{wrapped(title, 60, 3) if len(str(title)) > 60 else plain(title)}</b>"
    return "<br>".join([heading, *lines, *_reasons(row.get("doubts") or ())])


def _reasons(doubts: Sequence[str]) -> Iterator[str]:
    if doubts:
        yield "<b>The standing is in doubt</b>"
        yield from (wrapped(doubt, 64, 7) for doubt in doubts[:_MOST_DOUBTS])
    if len(doubts) > _MOST_DOUBTS:
        yield f"And {counted(len(doubts) - _MOST_DOUBTS, 'more reason')}."


def known(value: Any) -> bool:
    return isinstance(value, list | tuple) or not pd.isna(value)


def row_name(row: Row, *ids: str) -> str:
    """The row's name, or else the first of these ids that it has."""
    return next((str(row[key]) for key in ("name", *ids) if known(row.get(key))), "")


def full_name(row: Row, *ids: str) -> str:
    """With its dam, where the row is something at a dam."""
    name = row_name(row, *ids)
    return f"{row['dam_name']}: {name}" if known(row.get("dam_name")) else name


def listed(cause: str, names: Sequence[str], most: int = 3) -> str:
    """A note about some rows, which is empty if there are none."""
    if not names:
        return ""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return f"{cause}: {'; '.join(shortened(name, 50) for name in names[:most])}{more}."


def partly_given(by: str, rows: Iterable[Row]) -> str:
    """A note for a chart of this figure, which is empty unless some of the rows lack it."""
    loss = {"annual_life_loss": "life_loss", "annual_damage": "damage"}.get(by)
    if loss and any(is_short(row.get(f"{loss}_coverage")) for row in rows):
        return f"Some failure modes give no {loss.replace('_', ' ')}, and add nothing here."
    return ""
