"""Beside the form: the draft's risk against the saved one, its problems, and its pictures."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from damrisk import Assessment, InputError, Problem
from damrisk.present import charts
from damrisk.present.display.columns import column
from damrisk.present.display.coverage import marked
from damrisk.present.display.frames import COVERAGES
from damrisk.present.display.inputs import argument_title
from damrisk.present.display.numbers import number, share
from damrisk.present.report.doubts import standing_finding, unsaid
from dashboard.drafts import grids
from dashboard.drafts.review import Review, with_alternative, with_scenario
from dashboard.views.edit.form import Form
from dashboard.widgets import pictures, tables, text
from engine.errors import KeyPath

_FIGURES = ("afp", "annual_life_loss", "annual_damage")
_WIDTH = 780
_MOST_PROBLEMS = 6


def risk(review: Review, saved: Assessment | None) -> None:
    cards = {}
    risks = [marked(a.summary()) if a else {} for a in (review.assessment, saved)]
    for figure in _FIGURES:
        about = column(figure)
        now, before = (each.get(figure) for each in risks)
        under = f"saved {about.show(before)}{_moved(before, now)}" if saved else "not saved yet"
        cards[f"{about.heading} of the draft"] = about.show(now), under, about.tooltip
    with st.container(key="edit-risk"):
        text.figures(cards)
        if (draft := review.assessment) and draft.doubts:
            text.doubts(f"Point estimates. {standing_finding(draft)}", draft.doubts)
        elif draft:
            text.note("Point estimates.", standing_finding(draft))


def problems(review: Review, go_to: Callable[[Problem], None]) -> None:
    if review.assessment:
        return
    with st.container(key="edit-problems", gap="xsmall"):
        count = len(review.problems)
        text.paragraph(f"The risk is shown again once {_these(count)} mended:")
        for place, problem in enumerate(review.problems[:_MOST_PROBLEMS]):
            with st.container(horizontal=True, wrap=False):
                text.paragraph(problem.message)
                st.button("Show", f"edit-show-{place}", on_click=go_to, args=(problem,))


def picture(form: Form, review: Review, saved: Assessment | None, path: KeyPath | None) -> None:
    section, key = (path[0], str(path[1])) if path else ("", "")
    if path and section == "tables":
        table = grids.drawable(grids.table_at(form.document, path))
        sound = form.draft.last_sound
        x = (sound and argument_title(sound.model, key)) or "x"
        figure = charts.table_curves(table, x, "Value", sound.model if sound else None)
        pictures.chart(figure, "edit-plot", height=380)
        text.warnings(review.cautions)
        return
    if section in ("trees", "subtrees", "pfms"):
        _diagram(form, review, str(section), key)
    text.warnings(review.cautions)
    if review.assessment and section == "alternatives":
        _changed(review.assessment, "With this alternative", partial(with_alternative, key=key))
    elif review.assessment and section == "scenarios":
        change = partial(with_scenario, key=key, settings=review.settings)
        _changed(review.assessment, "In this scenario", change)
    elif review.assessment:
        _pfms(review.assessment, saved)


def _diagram(form: Form, review: Review, section: str, key: str) -> None:
    sound = form.draft.last_sound
    if sound is None or key not in getattr(sound.model, section):
        return
    if section == "trees":
        svg = charts.tree_diagram(sound.model, key, sound.explanation, _WIDTH)
    elif section == "subtrees":
        svg = charts.subtree_diagram(sound.model, key, _WIDTH)
    else:
        svg = charts.event_diagram(sound.model, key, _WIDTH)
    with st.container(key="edit-diagram" if review.assessment else "edit-outdated"):
        text.note("As it last was without problems:" if review.assessment is None else "")
        pictures.diagram(svg, f"Diagram of {key}")


def _pfms(draft: Assessment, saved: Assessment | None) -> None:
    rows: dict[str, dict[str, object]] = {}
    for side, assessment in (("before", saved), ("after", draft)):
        for row in assessment.rows("pfms") if assessment else ():
            cells = {f"{cell}_{side}": row[cell] for cell in (*_FIGURES, *COVERAGES)}
            name = row["name"] + (f" ({row['status']})" if row["status"] != "active" else "")
            rows.setdefault(row["id"], {}).update(cells, name=name)
    shown = {"name": "Failure mode"}
    for figure in _FIGURES[:2]:
        heading = column(figure).heading
        shown |= {f"{figure}_before": f"{heading} saved", f"{figure}_after": f"{heading} draft"}
    if rows:
        tables.table(list(rows.values()), shown)
    text.note(*draft.notes)


def _changed(draft: Assessment, title: str, change: Callable[[Assessment], Assessment]) -> None:
    try:
        built = change(draft)
    except InputError as error:
        text.error(error)
        return
    cases = {"The draft as it is": draft, title: built}
    rows = [case.summary() | {"name": name} for name, case in cases.items()]
    tables.table(rows, {"name": "Risk"} | tables.usual(*_FIGURES, "above_guideline"))
    text.doubts(f"{title}, the standing is in doubt", unsaid(built.doubts, draft.doubts))
    text.note(*built.notes)


def _moved(before: float | None, now: float | None) -> str:
    """Two figures can look alike when rounded, so the change is said too."""
    if now is None or not before or now == before:
        return ""
    ratio = now / before
    if ratio >= 2:
        return f", \u00d7{number(ratio)}"
    return f", {'up' if ratio > 1 else 'down'} {share(abs(ratio - 1))}"


def _these(count: int) -> str:
    return "this problem is" if count == 1 else f"these {count:,} problems are"
