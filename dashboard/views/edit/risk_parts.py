"""The parts that make up the risk: trees, failure modes and consequences."""

from typing import Any

import streamlit as st

from dashboard.drafts import operations
from dashboard.drafts.categories import LABELS
from dashboard.drafts.document import described
from dashboard.views.edit import steps
from dashboard.views.edit.form import (
    ARRANGING,
    FORMULA_HELP,
    INSERTING,
    Action,
    Form,
    labelled,
    titles,
)
from dashboard.widgets import text
from engine.errors import KeyPath

STATUSES = {"active": "Active", "excluded": "Excluded", "mitigated": "Mitigated"}
_CONFIDENCES = {"": "Not given", "low": "Low", "moderate": "Moderate", "high": "High"}
_RESPONSES = {"events": "A chain of events", "p": "One probability"}
_SRP = "SRP: system response probability, the chance of breach given the load."
_NOT_GIVEN: dict[str, Any] = {"placeholder": "Not given. Type 0 for none."}
_IN_PLACE = " "
"""No key of a model is blank, so this cannot be the name of a set."""


def tree(form: Form, path: KeyPath) -> None:
    text.heading("Steps", "Each follows every branch of the one before it. Click one to open it.")
    steps.outline(form, (*path, "steps"))
    with form.row():
        form.entry((*path, "loading"), "Loading", placeholder="flood, earthquake or static")
    _losses(form, (*path, "no_failure"), "Losses even without a breach")


def subtree(form: Form, path: KeyPath) -> None:
    text.heading("Steps", "A change here reaches every tree that uses this sub-tree.")
    steps.outline(form, (*path, "steps"))


def pfm(form: Form, path: KeyPath) -> None:
    way = "events" if "events" in form.at(path) else "p"
    with form.row():
        form.entry((*path, "category"), "Category")
        about = "Excluded and mitigated failure modes stay on record, with no risk."
        form.choice((*path, "status"), "Status", STATUSES, width=130, help=about)
        form.choice(
            path,
            "SRP given as",
            _RESPONSES,
            way,
            lambda new: (operations.give_response, new),
            width=200,
            help=_SRP,
        )
    if way == "events":
        events(form, (*path, "events"))
    else:
        with form.row():
            form.entry((*path, "p"), "Probability of breach", help=FORMULA_HELP)
    _category(form, (*path, "likelihood_category"))
    _listed_in(form, path)
    _losses(form, (*path, "consequences"), "Consequences of a breach")
    _category(form, (*path, "life_loss_category"))
    _evidence(form, path)


def _category(form: Form, path: KeyPath) -> None:
    """Its place is kept when there is none: a control that shifts loses what is being typed."""
    with st.container():
        if category := form.at(path):
            with form.row():
                text.note(
                    f'The {LABELS[str(path[-1])]} comes from the category "{category}". Once you '
                    "edit it, it no longer does."
                )
                form.button(path, "Drop the category", operations.delete, type="tertiary")


def _evidence(form: Form, path: KeyPath) -> None:
    text.heading("Evidence")
    with form.row():
        form.entry((*path, "location"), "Location", placeholder="Where on the dam")
        form.choice((*path, "confidence"), "Confidence", _CONFIDENCES, width=160)
    with form.row():
        for key, label in (("more_likely", "More likely"), ("less_likely", "Less likely")):
            form.entry((*path, key), label, tall=True, placeholder="One item on each line")


def events(form: Form, path: KeyPath) -> None:
    for place, event in enumerate(form.at(path, [])):
        here, look = (*path, place), labelled(place == 0 and path[-1] == "events")
        marked = bool(event.get("intervention"))
        more: dict[str, Action] = {
            "Add a route if it does not happen": (operations.add_route,),
            "Not an intervention" if marked else "Mark as an intervention": (
                operations.set_field,
                "intervention",
                not marked,
            ),
        }
        with st.container(key=f"edit-event-{event.identity}", gap="xxsmall"):
            with form.row():
                form.entry((*here, "name"), "Event", placeholder="What happens", **look)
                form.entry((*here, "p"), "Probability", help=FORMULA_HELP, **look)
                form.notes(here)
                form.menu(here, "More", INSERTING | ARRANGING | more, type="tertiary")
            if marked:
                text.note("The event above is an intervention: 1 in a run without intervention.")
            if event.get("otherwise"):
                with st.container(key=f"edit-nested-{event.identity}"):
                    text.note("If that does not happen, these events lead to breach:")
                    events(form, (*here, "otherwise"))
    label = "Add an event to this route" if path[-1] == "otherwise" else "Add an event"
    form.button(path, label, operations.append)


def centers(form: Form, path: KeyPath) -> None:
    for center in operations.centers(form.at(path)):
        here = (*path, center)
        with st.container(border=True, key=f"edit-center-{form.at(here).identity}", gap="xsmall"):
            with form.row():
                about = "A place that is flooded. Renaming it renames it throughout this dam."
                form.key(here, "Center", help=about)
                form.notes(here, name=True)
                form.menu(here, "More", ARRANGING, type="tertiary")
            with form.row():
                form.entry((*here, "life_loss"), "Life loss", help=FORMULA_HELP, **_NOT_GIVEN)
                form.entry((*here, "damage"), "Damage (\\$)", **_NOT_GIVEN)
    with form.row():
        form.adder(path, "Add a center", width=260)


def _losses(form: Form, path: KeyPath, label: str) -> None:
    written = form.at(path, "")
    options = {"": "None", **titles(form.document, "consequences"), _IN_PLACE: "Its own, below"}

    def write(chosen: str) -> Action:
        if chosen == _IN_PLACE:
            return (operations.write_in_place,)
        return operations.set_value, chosen or None

    with form.row():
        form.choice(path, label, options, written if isinstance(written, str) else _IN_PLACE, write)
    if not isinstance(written, str):
        centers(form, path)
    form.problems(path)


def _listed_in(form: Form, path: KeyPath) -> None:
    found = operations.failure_steps(form.document)
    names = {step.identity: described(form.document, place) for place, step in found}
    current = [step.identity for _, step in found if path[-1] in step["failure"]]
    role = f"listed{hash(tuple(names.items()))}"
    with form.row():
        st.multiselect(
            "Failure steps that lead to it",
            list(names),
            current,
            names.__getitem__,
            select_all=False,
            placeholder="Choose where in the trees it can happen",
            **form.bound(path, role, current, lambda chosen: (operations.list_in, chosen)),
        )
