"""The page's address holds all that it shows, so a view can be shared, reloaded or gone back to.

Each control here shows what the address says, and writes a change back to it.
"""

from collections.abc import Callable, Iterable, Mapping
from datetime import date
from typing import TYPE_CHECKING, Any, NoReturn

import streamlit as st

from damrisk.arguments import day as day_of
from damrisk.arguments import one_of
from dashboard.serving.view import KEYS, WHERE

if TYPE_CHECKING:
    from streamlit.navigation.page import StreamlitPage

HOME = "portfolio"
ANY_DAY: dict[str, Any] = {
    "min_value": date(1000, 1, 1),
    "max_value": date(9999, 12, 31),
    "format": "YYYY-MM-DD",
}
"""Streamlit would allow only ten years either side of a date."""
_CARRIED = (*KEYS, "dam", "budget")


def page(name: str, title: str = "") -> "StreamlitPage":
    """Streamlit knows a page by its path. The frame draws it, so it has no code of its own."""
    return st.Page(lambda: None, title=title or name, url_path=name, default=name == HOME)


def query() -> dict[str, list[str]]:
    return {key: st.query_params.get_all(key) for key in st.query_params}


def carried(**changes: str) -> dict[str, list[str]]:
    """What goes along to another page."""
    kept = {key: v for key, v in query().items() if key in _CARRIED or key.startswith(WHERE)}
    return kept | {key: [value] for key, value in changes.items()}


def go(name: str, **changes: str) -> NoReturn:
    st.switch_page(page(name), query_params=carried(**changes))


def link(name: str, label: str, **changes: str) -> None:
    st.page_link(page(name), label=label, query_params=carried(**changes))


def clear() -> NoReturn:
    st.query_params.clear()
    st.rerun()


def put(key: str, value: str | list[str] | None) -> None:
    if value:
        st.query_params[key] = value
    else:
        st.query_params.pop(key, None)


def select(
    label: str,
    key: str,
    options: Mapping[str, str],
    *,
    current: str | None = None,
    resets: Iterable[str] = (),
    **look: Any,
) -> str:
    """One of the options, each with its name; the first unless the address names another."""
    if current is None:
        asked = st.query_params.get(key, next(iter(options)))
        current = asked if asked in options else one_of(asked, options, f"a choice of {key}")
    names = distinct(options)
    st.selectbox(
        label, [*names], format_func=names.__getitem__, **_bound(key, current, resets), **look
    )
    return current


def tabs(key: str, options: Mapping[str, str]) -> str:
    """Only the chosen part of the page is drawn, so the others cost nothing."""
    current = one_of(st.query_params.get(key, next(iter(options))), options, "a part of this page")
    st.segmented_control(
        "Part of the page",
        list(options),
        format_func=options.__getitem__,
        required=True,
        label_visibility="collapsed",
        **_bound(key, current),
    )
    return current


def several(
    label: str, key: str, options: Iterable[str] | Mapping[str, str], **look: Any
) -> list[str]:
    """What the address names stays chosen, and in sight, even if no row has it any more."""
    current = st.query_params.get_all(key)
    named = options if isinstance(options, Mapping) else {each: each for each in options}
    names = distinct({**named, **{each: each for each in current if each not in named}})
    look.setdefault("placeholder", "Any")
    st.multiselect(
        label,
        [*names],
        format_func=names.__getitem__,
        select_all=False,
        **_bound(key, current),
        **look,
    )
    return current


def switch(label: str, key: str, **look: Any) -> bool:
    current = one_of(st.query_params.get(key, "no"), ("yes", "no"), f"a value of {key}") == "yes"
    st.toggle(label, **_bound(key, current, write=lambda on: "yes" if on else ""), **look)
    return current


def typed(label: str, key: str, **look: Any) -> str:
    current = st.query_params.get(key, "")
    st.text_input(label, **_bound(key, current, write=str.strip), **look)
    return current


def day(label: str, key: str, default: date, **look: Any) -> date:
    current = day_of(st.query_params.get(key, default))
    st.date_input(label, **ANY_DAY, **_bound(key, current, write=lambda d: d and str(d)), **look)
    return current


def distinct(names: Mapping[str, str]) -> dict[str, str]:
    """Streamlit tells options apart by their names, and two dams may have the same."""
    counts: dict[str, int] = {}
    for name in names.values():
        counts[name] = counts.get(name, 0) + 1
    return {key: name if counts[name] == 1 else f"{name} [{key}]" for key, name in names.items()}


def _bound(
    key: str,
    current: object,
    resets: Iterable[str] = (),
    write: Callable[[Any], str | list[str] | None] = lambda value: value,
) -> dict[str, Any]:
    widget = f"address-{key}"

    def changed() -> None:
        put(key, write(st.session_state[widget]))
        for other in resets:
            put(other, None)

    if st.session_state.get(widget) != current:
        st.session_state[widget] = current
    return {"key": widget, "on_change": changed}
