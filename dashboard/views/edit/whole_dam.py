"""What belongs to the dam as a whole: parameters, correlations, attributes, and combining."""

import streamlit as st

from dashboard.drafts import operations, values
from dashboard.views.edit import combining
from dashboard.views.edit.form import ARRANGING, FORMULA_HELP, Form, labelled, titles
from dashboard.widgets import text

_JOINTS = {"max": "The largest", "sum": "Their sum", "mean": "Their mean", "min": "The smallest"}


def parameters(form: Form) -> None:
    for place, (key, parameter) in enumerate(form.at(("parameters",), {}).items()):
        here, look = ("parameters", key), labelled(place == 0)
        with st.container(key=f"edit-parameter-{parameter.identity}", gap="xxsmall"):
            text.note(parameter.get("name", ""))
            with form.row():
                about = "Formulas follow a change of name."
                form.key(here, "Parameter", width=180, help=about, **look)
                form.entry((*here, "value"), "Value", help=FORMULA_HELP, **look)
                form.notes(here, name=True)
                form.menu(here, "More", ARRANGING, type="tertiary")
            form.problems(here)
    with form.row():
        form.adder(("parameters",), "Add a parameter", width=260)
    _correlations(form)


def dam(form: Form) -> None:
    with form.row():
        form.entry(("name",), "Name of the dam")
    with form.row():
        form.entry(("description",), "Description", tall=True)
        form.entry(("source",), "Source of the figures", tall=True)
    with form.row():
        combining.way(form, ())
        about = "Under enumeration: the loss when several failure modes fail together."
        form.choice(("joint",), "Joint loss", _JOINTS, width=150, help=about)
        combining.dependence(form, ())
    text.heading("Attributes", "For filters and the map. Only fatality_rate enters the results.")
    for place, (key, value) in enumerate(form.at(("attributes",), {}).items()):
        here, look = ("attributes", key), labelled(place == 0)
        with form.row():
            form.key(here, "Attribute", width=200, **look)
            if isinstance(value, list | dict):
                text.paragraph(values.shown(form.document, here))
            else:
                form.entry(here, "Value", **look)
            form.button(here, "Delete", operations.delete, type="tertiary")
    with form.row():
        form.adder(("attributes",), "Add an attribute", width=260)


def _correlations(form: Form) -> None:
    text.heading("Correlations", "Uncertain inputs that move together in Monte Carlo trials.")
    names = titles(form.document, "parameters", "tables", "pfms", "consequences")
    for place, correlation in enumerate(form.at(("correlations",), [])):
        here, look = ("correlations", place), labelled(place == 0)
        with st.container(key=f"edit-correlation-{correlation.identity}", gap="xsmall"):
            with form.row():
                form.several((*here, "inputs"), "Inputs", names, accept_new_options=True, **look)
                about = "The rank correlation, from -1 to 1."
                form.entry((*here, "rank"), "Rank", width=80, help=about, **look)
                form.notes(here, name=True)
                form.button(here, "Delete", operations.delete, type="tertiary")
            form.problems(here)
    form.button(("correlations",), "Add a correlation", operations.append)
