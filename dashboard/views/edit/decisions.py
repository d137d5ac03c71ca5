"""Alternatives and scenarios, with what they change, and investigations."""

import streamlit as st

from dashboard.drafts import alternative_changes, operations
from dashboard.drafts.document import Node, described, kind_at
from dashboard.views.edit import curves, risk_parts, steps
from dashboard.views.edit.form import Form, labelled, titles
from dashboard.widgets import text
from engine.errors import KeyPath


def alternative(form: Form, path: KeyPath) -> None:
    with form.row():
        form.entry((*path, "cost"), "Capital cost (\\$)")
        form.entry((*path, "annual_cost"), "Annual cost (\\$)")
        form.entry((*path, "life"), "Life (years)")
        form.entry(
            (*path, "life_loss_factor"), "Life loss factor", help="Multiplies all life loss."
        )
    others = {k: name for k, name in titles(form.document, "alternatives").items() if k != path[1]}
    with form.row():
        form.several((*path, "requires"), "Requires", others, placeholder="No other")
        form.several((*path, "excludes"), "Excludes", others, placeholder="No other")
    _factors(form, (*path, "factors"))
    _changes(form, (*path, "changes"))


def scenario(form: Form, path: KeyPath) -> None:
    _branches(form, (*path, "branches"))
    _changes(form, (*path, "changes"))


def investigation(form: Form, path: KeyPath) -> None:
    with form.row():
        form.entry((*path, "cost"), "Cost (\\$)", width=200)
        about = "The share of the doubt that it would remove: over 0, and up to 1 or 100%."
        form.entry((*path, "resolves"), "Resolves", width=200, help=about)
    with form.row():
        names = titles(form.document, "parameters", "tables", "pfms")
        form.several((*path, "informs"), "Parameters, tables and failure modes it settles", names)


def _factors(form: Form, path: KeyPath) -> None:
    text.heading("Factors", "Each multiplies a failure mode's probability: 0.1 leaves a tenth.")
    names, factors = titles(form.document, "pfms"), form.at(path, {})
    for key in factors:
        with form.row():
            form.entry((*path, key), text.literal(names.get(key, key)))
            form.button((*path, key), "Delete", operations.delete, type="tertiary")
    free = {"": "Choose a failure mode"} | {k: n for k, n in names.items() if k not in factors}
    with form.row():
        form.choice(path, "Add a factor", free, "", lambda key: (operations.add, key))


def _branches(form: Form, path: KeyPath) -> None:
    text.heading("Branches", "A new probability, in every step of that name: 0 for never.")
    for place in alternative_changes.made(form.document, path):
        with form.row():
            if len(place) > 1:
                form.entry((*path, *place), text.literal(_branch_words(place)))
            form.button((*path, *place), "Delete", alternative_changes.drop, type="tertiary")
    possible = alternative_changes.possible_branches(form.document, path)
    places = {str(n): place for n, place in enumerate(possible)}
    free = {"": "Choose a branch"} | {n: _branch_words(place) for n, place in places.items()}
    with form.row():
        form.choice(
            path,
            "Add a branch",
            free,
            "",
            lambda chosen: (alternative_changes.add_blank, places[chosen]),
        )
    form.problems(path)


def _branch_words(place: KeyPath) -> str:
    return f'Step "{place[0]}", branch "{place[1]}"'


def _changes(form: Form, path: KeyPath) -> None:
    text.heading("Changes to the model", "What the dam would have in place of its present inputs.")
    for place in alternative_changes.made(form.document, path):
        here = (*path, *place)
        with st.container(border=True, key=form.name(here, "change"), gap="xsmall"):
            with form.row():
                text.paragraph(_words(form.document, place))
                form.button(here, "Drop this change", alternative_changes.drop, type="tertiary")
            _change(form, here)
    places = {
        str(n): place for n, place in enumerate(alternative_changes.possible(form.document, path))
    }
    free = {"": "Choose an input"} | {n: _words(form.document, p) for n, p in places.items()}
    with form.row():
        form.choice(
            path, "Add a change", free, "", lambda chosen: (alternative_changes.add, places[chosen])
        )


def _change(form: Form, path: KeyPath) -> None:
    holder, value = kind_at(path[:-1]), form.at(path)
    if kind_at(path) == "steps":
        steps.outline(form, path)
    elif kind_at(path) == "events":
        risk_parts.events(form, path)
    elif (holder, path[-1]) == ("table", "rows"):
        curves.grid(form, path[:-1])
    elif value is None or isinstance(value, list):
        text.note("Taken out." if value is None else ", ".join(map(str, value)))
    else:
        with form.row():
            if kind_at(path) == "consequence set":
                form.choice(
                    path, "Becomes", titles(form.document, "consequences"), **labelled(False)
                )
            elif (holder, path[-1]) == ("PFM", "status"):
                form.choice(path, "Becomes", risk_parts.STATUSES, **labelled(False))
            else:
                form.entry(path, "Becomes", **labelled(False))
    form.problems(path)


def _words(document: Node, place: KeyPath) -> str:
    words = described(document, place)
    return words[0].upper() + words[1:]
