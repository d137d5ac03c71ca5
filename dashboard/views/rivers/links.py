"""The links between dams, and the form that adds, changes or deletes one."""

from collections.abc import Mapping

import pandas as pd
import streamlit as st

from damrisk import DamriskError
from damrisk.present.display.columns import column
from damrisk.present.display.frames import Row, records
from dashboard.serving.view import View
from dashboard.views.program import forms
from dashboard.views.rivers import cascades
from dashboard.visit import Visit
from dashboard.widgets import address, downloads, tables, text

_TYPED = ("downstream_dam", "chance", "included", "notes")
_SHOWN = {"name": "Dam", "downstream_name": "Downstream dam"} | tables.usual(
    "chance", "included", "downstream_state", "notes"
)


def show(visit: Visit, view: View) -> None:
    links = visit.ask(visit.portfolio.links)
    if links.empty:
        text.info("No dams are linked yet.")
    else:
        tables.grid(links.assign(notes=links["notes"].fillna("")), _SHOWN, "links", rows=8)
        downloads.workbook("Download these links", "links.xlsx", lambda: {"Links": links})
    if not (visit.may_edit and (names := _names(visit, links))):
        return
    text.heading("Add or change a link", "A dam has one, to the next dam downstream.")
    asked = st.query_params.get("dam", "")
    current = asked if asked in names else next(iter(names))
    dam = address.select("Upper dam", "dam", names, current=current, width=460)
    _edit(visit, dam, names, next((row for row in records(links) if row["dam"] == dam), {}))
    if dam in {*links["dam"], *links["downstream_dam"]}:
        text.heading("Its river")
        cascades.draw(visit, view, dam)


def _names(visit: Visit, links: pd.DataFrame) -> dict[str, str]:
    """Of the dams that have a model or a link, by id."""
    modelled = visit.ask(visit.portfolio.dams)
    names = dict(zip(links["downstream_dam"], links["downstream_name"], strict=True))
    for table in (links, modelled):
        names |= dict(zip(table["dam"], table["name"], strict=True))
    return address.distinct(dict(sorted(names.items(), key=lambda pair: pair[1].casefold())))


def _edit(visit: Visit, dam: str, names: Mapping[str, str], stored: Row) -> None:
    key = f"link-{dam}"
    shown = forms.submitted_for(key, stored)
    others = [other for other in names if other != dam]
    with st.form(f"{key}-{hash(repr(shown))}"):
        row = st.container(horizontal=True, vertical_alignment="bottom")
        lower = row.selectbox(
            "Downstream dam",
            others,
            others.index(shown["downstream_dam"])
            if shown.get("downstream_dam") in others
            else None,
            format_func=lambda each: names.get(each, each),
            accept_new_options=True,
            placeholder="Choose one, or type the id of a dam in the inventory",
            width=460,
        )
        chance = row.number_input(
            "Chance, from 0 to 1",
            value=shown.get("chance"),
            step=0.1,
            format="%g",
            help=column("chance").tooltip,
            width=200,
        )
        included = row.checkbox(
            "The upper dam's losses count that failure already", bool(shown.get("included"))
        )
        notes = st.text_input("Notes", shown.get("notes") or "").strip()
        save, delete, note = forms.buttons(key, shown)
    if not (save or delete):
        return
    with forms.refusals():
        if any(shown.get(name) != stored.get(name) for name in _TYPED):
            raise DamriskError(
                "Somebody else has just changed this link. Reload the page to see it."
            )
        if delete:
            visit.portfolio.delete_link(dam, author=visit.user, note=note)
            text.flash(f"The link from {names[dam]} is deleted.")
        if lower is None or chance is None:
            raise DamriskError("Give the downstream dam, and the chance that it fails.")
        outcome = visit.portfolio.save_link(
            dam, lower, chance, included=included, notes=notes or None, author=visit.user, note=note
        )
        text.flash(f"The link from {names[dam]} to {names.get(lower, lower)} is {outcome}.")
