"""Charts and diagrams on a page."""

import base64
from collections.abc import Callable
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from damrisk.present.charts import CONFIG
from damrisk.present.charts.layout import without_notes
from dashboard.widgets import address, text

FULL_WIDTH = 1200
"""Pixels across a page on a small laptop."""


def chart(
    figure: go.Figure,
    key: str,
    *,
    height: int | None = None,
    clicked: Callable[[list[str]], None] | None = None,
) -> None:
    """A figure, with its notes as text under it. `clicked` is given a point's ids."""
    bare, notes = without_notes(figure)
    if bare is None:
        text.info(notes)
        return
    if height:
        bare.update_layout(height=height)
    event: Any = st.plotly_chart(
        bare,
        key=key,
        theme=None,
        config=CONFIG,
        on_select="rerun" if clicked else "ignore",
        selection_mode="points",
    )
    text.note(notes)
    for point in event["selection"]["points"] if clicked else ():
        if clicked and (ids := point.get("customdata")):
            clicked([ids] if isinstance(ids, str) else list(ids))


def open_dam(ids: list[str]) -> None:
    if ids[0]:  # a mark that stands for several dams has no id
        address.go("dam", dam=ids[0])


def diagram(svg: str, description: str) -> None:
    source = "data:image/svg+xml;base64," + base64.b64encode(svg.encode()).decode()
    st.html(f'<img class="diagram" alt="{text.escape(description)}" src="{source}">')
