"""The steps of a tree or sub-tree, as an outline whose steps open for editing."""

from collections.abc import Callable

import streamlit as st

from dashboard.drafts import operations, renaming, values
from dashboard.drafts.document import Node, parts, step_kind, variable
from dashboard.drafts.draft import Operation
from dashboard.views.edit import combining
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

KINDS = {
    "continuous": "Load",
    "discrete": "Branches",
    "exposure": "Exposure",
    "state": "Quantity",
    "intervention": "Intervention",
    "failure": "Failure modes",
    "use": "Sub-tree",
}
_AEP = "AEP: annual exceedance probability."
_LOADS = {"exceedance": "The AEP of a load", "value": "The load at an AEP"}
_INDEXES = {
    "geometric": "Geometric mean",
    "arithmetic": "Arithmetic mean",
    "mean": "Weighted mean",
    "median": "Weighted median",
}


def outline(form: Form, path: KeyPath) -> None:
    for place, step in enumerate(form.at(path, [])):
        with st.container(border=True, key=f"edit-step-{step.identity}", gap="xsmall"):
            _step(form, (*path, place), step)
    form.menu(path, "Add a step", _adding(operations.append))


def reveal(document: Node, path: KeyPath) -> None:
    """Open the steps on the way to a place."""
    inside = (step for place, step in parts(document, "step") if path[: len(place)] == place)
    _opened().update(step.identity for step in inside)


def _opened() -> set[int]:
    identities: set[int] = st.session_state.setdefault("edit-opened", set())
    return identities


def _adding(operation: Operation) -> dict[str, Action]:
    def opening(document: Node, path: KeyPath, kind: str) -> Node:
        known = {step.identity for _, step in parts(document, "step")}
        document = operation(document, path, kind)
        _opened().update({step.identity for _, step in parts(document, "step")} - known)
        return document

    return {name: (opening, kind) for kind, name in KINDS.items()}


def _step(form: Form, path: KeyPath, step: Node) -> None:
    kind, is_open = step_kind(step), step.identity in _opened()
    with form.row():
        st.button(
            f"**{KINDS[kind]}:** {text.literal(_summary(form, path, step))}",
            form.name(path, "open"),
            on_click=_opened().discard if is_open else _opened().add,
            args=(step.identity,),
            type="tertiary",
            icon=":material/expand_more:" if is_open else ":material/chevron_right:",
            width="stretch",
            wrap=True,
        )
        form.menu(path, "Insert above", _adding(operations.insert), type="tertiary")
        form.menu(path, "Arrange", ARRANGING, type="tertiary")
    if is_open:
        with form.row():
            form.entry((*path, "name"), "Name of the step")
            if name := variable(step):
                form.typed(path, "Name in formulas", name, renaming.rename_step, width=170)
            form.notes(path)
        _FORMS[kind](form, path)
    form.problems(path)


def _summary(form: Form, path: KeyPath, step: Node) -> str:
    if "failure" in step:
        names = titles(form.document, "pfms")
        listed = "; ".join(names.get(key, key) for key in step["failure"])
        return step.get("name") or listed or "none yet"
    if "use" in step:
        key = values.shown(form.document, (*path, "use"))
        return step.get("name") or titles(form.document, "subtrees").get(key, key)
    branches = ", ".join(step.get("branches", ()))
    return str(step.get("name") or variable(step)) + (f" ({branches})" if branches else "")


def _branches(form: Form, path: KeyPath) -> None:
    path = (*path, "branches")
    for place, (label, branch) in enumerate(form.at(path, {}).items()):
        here, look = (*path, label), labelled(place == 0)
        more: dict[str, Action] = {
            "Go on to the next steps" if branch.get("end") else "End the pathway here": (
                operations.set_field,
                "end",
                not branch.get("end"),
            ),
            "Steps for this branch alone": (operations.open_branch,),
        }
        with st.container(key=f"edit-branch-{branch.identity}", gap="xxsmall"):
            with form.row():
                form.key(here, "Branch", width=120, **look)
                about = f"{FORMULA_HELP} One branch may be rest."
                form.entry((*here, "p"), "Probability", help=about, **look)
                about = "A number for formulas to read, in place of the label."
                form.entry((*here, "value"), "Value", width=80, help=about, **look)
                form.notes(here, name=True)
                form.menu(here, "More", INSERTING | ARRANGING | more, type="tertiary")
            if branch.get("end"):
                text.note(f'On "{label}" the pathway ends, with no failure and no loss.')
            if "then" in branch:
                with st.container(key=f"edit-nested-{branch.identity}"):
                    text.note(f'Only on "{label}", before the common steps:')
                    outline(form, (*here, "then"))
    form.button(path, "Add a branch", operations.append)


def _load(form: Form, path: KeyPath) -> None:
    way = "value" if "value" in form.at(path) else "exceedance"
    reads = variable(form.at(path)) if way == "exceedance" else "aep"
    edges = "loads" if way == "exceedance" else "AEPs"
    with form.row():
        form.choice(
            path,
            "Given as",
            _LOADS,
            way,
            lambda new: (operations.give_load, new),
            width=190,
            help=_AEP,
        )
        form.entry((*path, way), "Formula", placeholder=f"a_table({reads})")
    with form.row():
        form.entry((*path, "bounds"), f"Edges of the ranges, as {edges}", placeholder="Automatic")
    with form.row():
        form.entry((*path, "intervals"), "Or equal ranges", placeholder="How many")
        form.entry((*path, "range"), f"From, to ({edges})", placeholder="The table's span")
        form.choice((*path, "index"), "Load of a range", _INDEXES)


def _state(form: Form, path: KeyPath) -> None:
    with form.row():
        form.entry((*path, "value"), "Formula", help=FORMULA_HELP)


def _intervention(form: Form, path: KeyPath) -> None:
    with form.row():
        form.entry((*path, "success"), "Probability of success", help=FORMULA_HELP)


def _failure(form: Form, path: KeyPath) -> None:
    with form.row():
        names = titles(form.document, "pfms")
        form.several((*path, "failure"), "Failure modes that compete here", names)
    with form.row():
        combining.way(form, path)
        combining.dependence(form, path)


def _use(form: Form, path: KeyPath) -> None:
    with form.row():
        names = titles(form.document, "subtrees")
        form.choice((*path, "use"), "Sub-tree to use", names)


_FORMS: dict[str, Callable[[Form, KeyPath], None]] = {
    "discrete": _branches,
    "exposure": _branches,
    "continuous": _load,
    "state": _state,
    "intervention": _intervention,
    "failure": _failure,
    "use": _use,
}
