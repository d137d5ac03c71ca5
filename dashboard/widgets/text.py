"""Text on a page. Streamlit reads Markdown nearly everywhere, so users' text goes through here.

The options of a select box and the cells of a data frame are plain already.
"""

import re
from collections.abc import Iterable, Mapping
from html import escape as escape
from typing import NoReturn

import streamlit as st

from damrisk import Assessment, DamriskError, InputError
from damrisk.present.display import coverage
from damrisk.present.display.columns import column
from damrisk.present.display.numbers import AT_LEAST, MISSING
from damrisk.present.report.doubts import standing_finding, unsaid
from engine.figures import Risk

_MOST_LINES = 100
_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit makes emoji, arrows, dashes and links of these even when they are escaped.
_ACTED_ON = re.compile(r":(?=\S)|(?<=[-<>~])(?=[-=>])|(?<=www)(?=\.)|(?=@)", re.IGNORECASE)
_WORD_JOINER = "\u2060"


def literal(words: object) -> str:
    """For a label or a tooltip: the Markdown that shows these words as typed, on one line."""
    line = _ACTED_ON.sub(rf"\g<0>{_WORD_JOINER}", " ".join(str(words).split()))
    return _PUNCTUATION.sub(r"\\\g<0>", line)


def title(words: str, aside: str = "") -> None:
    st.html(f'<h1 class="title">{escape(words)}</h1><p class="note">{escape(aside)}</p>')


def heading(words: str, aside: str = "") -> None:
    st.html(f'<h2 class="heading">{escape(words)}</h2><p class="note">{escape(aside)}</p>')


def paragraph(words: str) -> None:
    st.html(f'<p class="plain">{escape(words)}</p>')


def note(*sentences: str) -> None:
    if words := " ".join(filter(None, sentences)):
        st.html(f'<p class="note">{escape(words)}</p>')


def bullets(lines: Iterable[str]) -> None:
    st.html(f'<ul class="plain">{"".join(f"<li>{escape(line)}</li>" for line in lines)}</ul>')


def figures(shown: Mapping[str, tuple[str, str, str]]) -> None:
    """Headline figures: each label with its value, the line under it, and its tooltip."""
    cards = (
        f'<div title="{escape(tip)}"><dt>{escape(label)}</dt>'
        f"<dd><b>{escape(value)}</b> <span>{escape(under)}</span></dd></div>"
        for label, (value, under, tip) in shown.items()
    )
    st.html(f'<dl class="figures">{"".join(cards)}</dl>')


def card(
    risk: Risk | None, figure: str, unit: str, *, from_categories: bool = False
) -> tuple[str, str, str]:
    """One of a risk's figures, for `figures`. It says so where a loss is not all given."""
    shown = coverage.show(risk, figure, from_categories=from_categories)
    if shown == MISSING and risk and risk.afp:
        unit = "not given"
    elif shown.startswith(AT_LEAST):
        unit += ", given only in part"
    elif from_categories:
        unit += ", from categories"
    return shown, unit, column(figure).tooltip


def success(words: str) -> None:
    _box("success", "status", "", [words])


def flash(words: str) -> NoReturn:
    """After a change: draw the page anew, and say this where it calls `flashed`."""
    st.session_state["flash"] = words
    st.rerun()


def flashed() -> None:
    if words := st.session_state.pop("flash", ""):
        success(words)


def info(words: str) -> None:
    _box("info", "status", "", [words])


def warnings(lines: Iterable[str]) -> None:
    if listed := list(dict.fromkeys(lines)):
        _box("warning", "status", "Warnings" if len(listed) > 1 else "Warning", listed)


def doubts(lead: str, reasons: Iterable[str]) -> None:
    if listed := list(dict.fromkeys(reasons)):
        _box("doubt", "status", lead, listed)


def cautions(assessment: Assessment, more: Iterable[str] = ()) -> None:
    """A dam's standing with its doubts, if it has any; and then its other warnings, and more."""
    if assessment.doubts:
        doubts(standing_finding(assessment), assessment.doubts)
    warnings(unsaid([*assessment.warnings, *more], assessment.doubts))


def error(fault: DamriskError | str, lead: str = "") -> None:
    problems = fault.problems if isinstance(fault, InputError) else (fault,)
    count = f"{len(problems):,} problems" if len(problems) > 1 else "Error"
    _box("error", "alert", lead or count, list(map(str, problems)))


def _box(kind: str, role: str, lead: str, lines: list[str]) -> None:
    if len(lines) > _MOST_LINES:
        lines = [*lines[:_MOST_LINES], f"There are {len(lines) - _MOST_LINES:,} more."]
    heading = f"<b>{escape(lead)}</b>" if lead else ""
    body = heading + "".join(f"<p>{escape(s)}</p>" for s in lines)
    st.html(f'<div class="box {kind}" role="{role}">{body}</div>')
