"""What the forms for an action, a review and a link share."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from damrisk import DamriskError
from damrisk.present.display.frames import Row, records
from dashboard.visit import Visit
from dashboard.widgets import address, tables, text

_SUBMITTED = "record-submitted"


def dam_to_edit(visit: Visit, rows: pd.DataFrame) -> str | None:
    """Of the dams with a model, and those that have such records already."""
    modelled = visit.ask(visit.portfolio.dams)
    names = dict(zip(rows["dam"], rows["dam_name"], strict=True))
    names |= dict(zip(modelled["dam"], modelled["name"], strict=True))
    if not names:
        return None
    names = dict(sorted(names.items(), key=lambda pair: pair[1].casefold()))
    asked = st.query_params.get("dam", "")
    current = asked if asked in names else next(iter(names))
    return address.select("Dam", "dam", names, current=current, width=360)


def shown_record(label: str, new: str, rows: Mapping[str, tuple[str, Row]], key: str) -> Row:
    """The record that the user picks, or an empty one."""
    names = address.distinct({"": new} | {each: name for each, (name, _) in rows.items()})
    chosen = st.selectbox(label, list(names), format_func=names.__getitem__, key=key, width=560)
    return submitted_for(key, rows[chosen][1] if chosen else {})


def submitted_for(key: str, stored: Row) -> Row:
    """A form is read against the record that it showed, whatever others have saved since."""
    submitted: Row | None = st.session_state.pop(f"{_SUBMITTED}-{key}", None)
    return stored if submitted is None else submitted


def buttons(key: str, shown: Row) -> tuple[bool, bool, str]:
    """Whether to save, whether to delete, and the note for the history."""
    remember = partial(st.session_state.update, {f"{_SUBMITTED}-{key}": shown})
    row = st.container(horizontal=True, vertical_alignment="bottom")
    note = row.text_input("Why, for the history", width=420)
    save = row.form_submit_button("Save", type="primary", on_click=remember)
    return save, bool(shown) and row.form_submit_button("Delete", on_click=remember), note


@contextmanager
def refusals() -> Iterator[None]:
    """Shown under the form, which keeps what was typed."""
    try:
        yield
    except DamriskError as error:
        text.error(error, "Nothing was saved")


def day_input(place: Any, label: str, value: date | None, **look: Any) -> date | None:
    chosen: date | None = place.date_input(label, value, **address.ANY_DAY, **look)
    return chosen


def changed(shown: Row, entered: Mapping[str, object]) -> dict[str, Any]:
    """Only what the user changed is saved, so that a colleague's change is not undone."""
    return {
        name: "" if value is None else value
        for name, value in entered.items()
        if _or_none(value) != _or_none(shown.get(name))
    }


def _or_none(value: object) -> object:
    return None if value in ("", []) else value


def history(changes: pd.DataFrame, names: tuple[str, ...]) -> None:
    """Newest first."""
    rows = [row | {"time": f"{row['time']:%Y-%m-%d %H:%M}"} for row in reversed(records(changes))]
    shown = {"time": "Time (UTC)"} | tables.usual("author", *names, "change")
    tables.table(rows[: tables.MOST_ROWS], shown | {"changed": "What", "note": ""})
