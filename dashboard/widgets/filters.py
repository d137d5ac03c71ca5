"""A page's title, beside the controls that choose its dams and figures."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import replace
from typing import Literal

import streamlit as st

from damrisk.present.display.columns import column
from damrisk.present.display.numbers import as_written
from damrisk.present.report.wording import ESTIMATE_NAMES
from dashboard.serving.view import WAY_TITLES, WHERE, View
from dashboard.visit import Visit, progress
from dashboard.widgets import address, text
from engine.combining import WAYS
from engine.figures import FIGURES
from engine.settings import Estimate

NONE_ASSESSED = "No assessed dam is here. Widen the filters, or import risks on the Data page."
_AT_ONCE = 50
"""The most dams for which a page starts long work without being asked."""
_FIGURES: dict[str, str] = {
    "annual_life_loss": "Life loss (ALL)",
    "afp": "Failure probability (AFP)",
    "annual_damage": "Annual damage",
}
_WAYS_HELP = "How failure modes under one load are combined." + "".join(
    f"\n\n{way.title}. {way.description}" for way in WAYS.values()
)
ESTIMATE_HELP = (
    "The point estimate has every uncertain input at its mean. Guidelines are meant for the mean "
    "of Monte Carlo trials, which can be far higher. It takes a while the first time."
)


def current(visit: Visit) -> View:
    return View.of(address.query(), visit.settings)


def in_its_scenario(view: View) -> View:
    return replace(view, scenario=st.query_params.get("scenario") or None)


@contextmanager
def bar(title: str, aside: str = "", *, takes_scenario: bool = False) -> Iterator[None]:
    """Under it, a banner says whether the page is in the scenario that the address names."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        with st.container(key="title"):
            text.title(title, aside)
        yield
    if (key := st.query_params.get("scenario")) and takes_scenario:
        text.info(
            f'A what-if: the dams that have scenario "{key}" are taken in it, and the others as '
            "they are. These are not the figures of the portfolio today."
        )
    elif key:
        text.info(f'This page shows dams as they are, and not in scenario "{key}".')


def scenario(visit: Visit, view: View) -> None:
    """Offered only where there is one to choose, or to leave."""
    names = visit.ask(visit.portfolio.scenario_names)
    if names or view.scenario:
        current = view.scenario or ""
        options = {"": "None"} | names
        options.setdefault(current, current)
        address.select("Scenario", "scenario", options, current=current, width=185)


def figure(view: View, label: str = "Rank by") -> None:
    meanings = " ".join(f"{column(name).heading}: {column(name).tooltip}." for name in FIGURES)
    address.select(label, "by", _FIGURES, current=view.by, width=215, help=meanings)


def merit(label: str, key: str, names: Sequence[str]) -> str:
    """Choose one of these columns to rank by."""
    meanings = "\n\n".join(f"{column(name).heading}: {column(name).tooltip}." for name in names)
    headings = {name: column(name).heading for name in names}
    return address.select(label, key, headings, width=215, help=meanings)


def way(view: View) -> None:
    ways = {"": "As each dam chooses"} | WAY_TITLES
    address.select(
        "Way of combining", "combine", ways, current=view.combine or "", width=230, help=_WAYS_HELP
    )


def estimate(view: View) -> None:
    address.select(
        "Estimate", "estimate", ESTIMATE_NAMES, current=view.estimate, width=185, help=ESTIMATE_HELP
    )


def estimating(estimate: Estimate) -> AbstractContextManager[None]:
    """Around the first question of a page, which may have to wait for the means."""
    return progress("Computing the Monte Carlo means") if estimate == "mean" else nullcontext()


def in_words(view: View, *, pfms: bool = False) -> str:
    """Stands under the title, so that a projected page never hides a filter or the estimate."""
    return f"{ESTIMATE_NAMES[view.estimate]}s. {dams_in_words(view, pfms=pfms)}"


def dams_in_words(view: View, *, pfms: bool = False) -> str:
    chosen = _chosen(view, pfms)
    return f"Only where {'; '.join(chosen)}" if chosen else "All assessed dams"


def menu(visit: Visit, view: View, *, pfms: bool = False) -> None:
    """Its choices are looked up only while it is open."""
    count = len(_chosen(view, pfms))
    box = st.popover("Filters", key="filters", on_change="rerun", type=_emphasis(count))
    if not box.open:
        return
    with box, st.container(width=360):
        subject = "failure modes" if pfms else "dams"
        address.switch(f"Only {subject} above a guideline", "above")
        if pfms:
            groups = visit.ask(visit.portfolio.rank_groups, "both", estimate="point")
            for key in ("category", "loading"):
                address.several(column(key).heading, key, sorted(set(groups[key].dropna())))
        _attributes(visit, view)
        if st.button("Clear the filters", disabled=not count):
            for key in ("above", "category", "loading", *(WHERE + name for name in view.where)):
                address.put(key, None)
            st.rerun()


def _emphasis(count: int) -> Literal["primary", "secondary"]:
    return "primary" if count else "secondary"


def _attributes(visit: Visit, view: View) -> None:
    # An inventory's thousands of owners would bury those of the assessed dams.
    unassessed = visit.ask(visit.portfolio.dams).empty
    names = visit.ask(visit.portfolio.attribute_names, unassessed=unassessed)
    added = st.selectbox(
        "Filter by an attribute", names, None, placeholder="Such as state or owner", key="attribute"
    )
    for name in dict.fromkeys((*view.where, *([added] if added else []))):
        values = visit.ask(visit.portfolio.attribute_values, name, unassessed=unassessed)
        spelt = (str(v) if isinstance(v, bool | str) else as_written(v) for v in values)
        address.several(text.literal(name), WHERE + name, spelt)


def _chosen(view: View, pfms: bool) -> list[str]:
    own = [("category", view.category), ("loading", view.loading)] if pfms else []
    chosen = [f"{key} is {' or '.join(v)}" for key, v in (*view.where.items(), *own) if v]
    return [*chosen, "the risk is above a guideline"] if view.above else chosen


@contextmanager
def long_work(visit: Visit, view: View, button: str, *choices: object) -> Iterator[bool]:
    """Whether to go ahead with work on every dam: at once for a few, and else when asked to.

    The store keeps each dam's part, so work that has been done once can be done again at will.
    """
    with estimating(view.estimate):
        dams = visit.ask(visit.portfolio.totals, **view.of_dams()).assessed
    if not dams:
        text.info(NONE_ASSESSED)
        yield False
        return
    scope = view.of_decisions()
    whole = scope | {"where": {}, "above": False}
    done = any(visit.knows(_done, button, each, choices) for each in (scope, whole))
    if not (dams <= _AT_ONCE or done):
        place = st.empty()
        with place.container():
            text.info(
                f"For {dams:,} dams this can take some minutes the first time. Results are kept, "
                "so later only new and changed dams are worked out. A filter makes it quicker."
            )
            asked = st.button(button, type="primary")
        if not asked:
            yield False
            return
        place.empty()
    with progress("Working"):
        yield True
    visit.ask(_done, button, scope, choices)


def _done(*_: object) -> None:
    """Asked only so that it is remembered."""
