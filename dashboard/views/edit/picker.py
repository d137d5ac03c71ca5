"""Which tree, PFM, table or other named part is in sight."""

import streamlit as st

from dashboard.drafts import operations
from dashboard.drafts.document import SECTIONS, Node, at
from dashboard.views.edit.form import ARRANGING, Form, renewed, titles
from dashboard.widgets import address, text
from engine.errors import KeyPath

_NEW = {"PFM": "failure mode"}


def choose(document: Node, path: KeyPath) -> None:
    """By identity, so that the choice outlasts a renaming."""
    st.session_state[f"edit-chosen-{path[0]}"] = at(document, path[:2]).identity


def picked(form: Form, section: str) -> KeyPath | None:
    """The chosen part, under the controls that add, arrange, name and annotate it."""
    noun = _NEW.get(SECTIONS[section], SECTIONS[section])
    key = _current(form, section)
    address.put("item", key)

    def added(document: Node, path: KeyPath, name: str) -> Node:
        document = operations.add(document, path, name)
        choose(document, (section, name.strip()))
        return document

    def copied(document: Node, path: KeyPath) -> Node:
        document = operations.copy(document, path)
        keys = list(document[section])
        choose(document, (section, keys[keys.index(path[1]) + 1]))
        return document

    with form.row():
        if key is not None:
            _select(form, section, noun, key)
            form.menu((section, key), "Arrange", ARRANGING | {"Copy": (copied,)})
        form.adder((section,), f"Add {'an' if noun[0] in 'ai' else 'a'} {noun}", added, width=200)
    if key is None:
        text.info(f"This dam has no {noun} yet.")
        return None
    path = (section, key)
    with form.row():
        form.entry((*path, "name"), "Name")
        form.key(path, "Id", width=200, help="What refers to it follows a change of id.")
        form.notes(path)
    return path


def _current(form: Form, section: str) -> str | None:
    entries = form.at((section,), {})
    by_identity = {entry.identity: key for key, entry in entries.items()}
    key = by_identity.get(st.session_state.get(f"edit-chosen-{section}"))
    if key is None:
        asked = st.query_params.get("item")
        key = asked if asked in entries else next(iter(entries), None)
    if key is not None:
        choose(form.document, (section, key))
    return key


def _select(form: Form, section: str, noun: str, key: str) -> None:
    names = address.distinct(titles(form.document, section))
    widget = renewed(f"edit-pick-{section}-{hash(tuple(names.items()))}", key)
    document = form.document
    st.selectbox(
        noun.capitalize(),
        list(names),
        list(names).index(key),
        names.__getitem__,
        key=widget,
        on_change=lambda: choose(document, (section, st.session_state[widget])),
    )
