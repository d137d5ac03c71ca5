"""The choices that hold for the whole portfolio, and for everybody who uses it."""

from functools import partial
from typing import TypeVar

import streamlit as st

from damrisk import GUIDELINES, CategoryScale, Guidelines, Upload
from damrisk.arguments import parse_guidelines
from damrisk.present.display.numbers import exact, number, rate
from damrisk.present.report.wording import ESTIMATE_NAMES
from dashboard.serving.view import WAY_TITLES
from dashboard.visit import Visit
from dashboard.widgets import address, filters, tables, text
from engine.settings import ESTIMATES

T = TypeVar("T")

_SUBMITTED = "settings-submitted"
_LINES = {
    "afp": "AFP",
    "annual_life_loss": "ALL",
    "individual_risk": "Individual risk",
    "societal": "F-N line, F times N",
}


def show(visit: Visit) -> None:
    # A form is read against the settings that it showed, whatever others have saved since.
    now, locked = st.session_state.pop(_SUBMITTED, visit.settings), not visit.may_edit
    sets = GUIDELINES | ({} if now.guidelines in GUIDELINES.values() else {"own": now.guidelines})
    names = address.distinct({key: each.name for key, each in sets.items()})
    left, right = st.columns(2, gap="large")
    with right:
        _limits(list(sets.values()))
        if now.scale:
            _categories(now.scale)
    with left, st.form(f"settings-{hash(now)}", border=False):
        text.heading("Settings", "They hold for everybody who uses this portfolio.")
        combine = st.selectbox(
            "Way of combining, at dams that choose none",
            list(WAY_TITLES),
            list(WAY_TITLES).index(now.combine),
            WAY_TITLES.__getitem__,
            disabled=locked,
        )
        estimate = st.selectbox(
            "Estimate that dams are ranked and judged by",
            ESTIMATES,
            ESTIMATES.index(now.estimate),
            ESTIMATE_NAMES.__getitem__,
            help=filters.ESTIMATE_HELP,
            disabled=locked,
        )
        place = list(sets.values()).index(now.guidelines)
        chosen = st.selectbox("Guidelines", list(sets), place, names.__getitem__, disabled=locked)
        own = st.file_uploader(
            "Or your agency's own guidelines, in YAML", max_upload_size=1, disabled=locked
        )
        scale = st.file_uploader(
            "Your agency's scale of categories, in YAML",
            max_upload_size=1,
            help="For later imports. Stored dams keep their figures until they are imported again.",
            disabled=locked,
        )
        percent = st.number_input(
            "Discount rate (%)",
            value=100 * now.discount_rate,
            step=0.25,
            format="%g",
            disabled=locked,
        )
        millions = st.number_input(
            "Value of a statistical life (millions of dollars)",
            value=now.vsl / 1e6,
            step=0.1,
            format="%g",
            disabled=locked,
        )
        disproportion = st.number_input(
            "Disproportion",
            value=now.disproportion,
            step=1.0,
            format="%g",
            help="In valuing investigations, ALL above the guideline counts so many times. "
            "1 is a plain benefit-cost test.",
            disabled=locked,
        )
        submitted = partial(st.session_state.update, {_SUBMITTED: now})
        if not st.form_submit_button(
            "Save the settings", type="primary", disabled=locked, on_click=submitted
        ):
            return
        if not 0 <= percent < 100:
            text.error(f"A discount rate cannot be {percent:g}%. Give one from 0 to below 100.")
            return
        guidelines = parse_guidelines(own.getvalue(), own.name) if own else sets[chosen]
        saved = visit.portfolio.change_settings(
            combine=_if_changed(combine, now.combine),
            scale=Upload(scale.name, scale.getvalue()) if scale else None,
            estimate=_if_changed(estimate, now.estimate),
            guidelines=_if_changed(guidelines, now.guidelines),
            discount_rate=_if_changed(round(percent / 100, 12), round(now.discount_rate, 12)),
            vsl=_if_changed(round(millions * 1e6, 6), round(now.vsl, 6)),
            disproportion=_if_changed(disproportion, now.disproportion),
        )
    text.flash(
        f"The settings are saved: {saved.guidelines.name}, a discount rate of "
        f"{100 * saved.discount_rate:g}%, and ${exact(saved.vsl)} for a statistical life. "
        f"{ESTIMATE_NAMES[saved.estimate]}s rank the dams."
    )


def _if_changed(chosen: T, shown: T) -> T | None:
    """Only what the user changed is saved, so that a colleague's change is not undone."""
    return None if chosen == shown else chosen


def _limits(sets: list[Guidelines]) -> None:
    text.heading("The guidelines' limits, a year")
    rows = [{"name": s.name} | {line: rate(getattr(s, line)) for line in _LINES} for s in sets]
    tables.table(rows, {"name": "Guidelines", **_LINES})
    text.note("Confirm them against your agency's current edition.")


def _categories(scale: CategoryScale) -> None:
    text.heading("Categories", scale.name)
    rows = [
        {"figure": figure, "name": name, "range": " to ".join(map(number, ends))}
        for figure, ranges in (("AFP", scale.likelihood), ("Life loss", scale.life_loss))
        for name, ends in ranges.items()
    ]
    tables.table(rows, {"figure": "Of", "name": "Category", "range": "Range"})
