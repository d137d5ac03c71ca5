"""A portfolio's risk and its dams over the years."""

from collections.abc import Sequence
from datetime import date

import pandas as pd
import plotly.graph_objects as go

from damrisk.present.charts.layout import Spec, blank, chart, hovering, linear_axis
from damrisk.present.charts.palette import BLUE, GREY, ORANGE, VERMILION
from damrisk.present.charts.text import hover, partly_given
from damrisk.present.display.columns import CAUSES, column
from damrisk.present.display.frames import Row, records
from damrisk.present.display.numbers import exact
from engine.figures import Figure

_NONE = "No dam has been assessed."
_MOST_MARKS = 150


def risk_trend(trend: pd.DataFrame, by: Figure, today: date) -> go.Figure:
    """Beside the risk stands what it would be had no dam been reassessed.

    So a dam that is newly assessed lifts both lines, and only a true change parts them.
    """
    rows, about = records(trend), column(by)
    if not any(row[by] for row in rows):
        return blank(f"No assessment has any {about.heading}." if rows else _NONE)
    causes = [f"{by}_{cause}" for cause in CAUSES]
    texts = [hover(r["date"], r, ("dams", by, *(c for c in causes if r[c]))) for r in rows]
    traces = [
        _steps(rows, f"{by}_first", "As first assessed", today, color=GREY, dash="dash"),
        _steps(rows, by, "As last assessed", today, color=BLUE),
    ]
    marks = (
        ("new", "Newly assessed", "circle-open", BLUE),
        ("rise", "A risk rose", "triangle-up", VERMILION),
        ("fall", "A risk fell", "triangle-down", BLUE),
        ("removed", "Removed", "x", ORANGE),
    )
    for cause, name, symbol, colour in marks:
        days = [i for i, row in enumerate(rows) if row[f"{by}_{cause}"]]
        if days := sorted(days, key=lambda i: -rows[i][f"{by}_{cause}"])[:_MOST_MARKS]:
            traces.append(
                {"type": "scatter", "mode": "markers", "name": name}
                | {"x": [str(rows[i]["date"]) for i in days], "y": [rows[i][by] for i in days]}
                | {"marker": {"symbol": symbol, "color": colour, "size": 9}}
                | hovering([texts[i] for i in days])
            )
    highest = max(row[name] or 0 for row in rows for name in (by, f"{by}_first"))
    note = "A dam that is newly assessed lifts both lines. The gap is what reassessment has found."
    return chart(
        traces,
        notes=[note, partly_given(by, rows)],
        xaxis={"type": "date"},
        yaxis=linear_axis(about.title, highest, about.show),
        showlegend=True,
    )


def dams_trend(trend: pd.DataFrame, today: date) -> go.Figure:
    """How many dams are assessed, and how many of them are above a guideline."""
    if not (rows := records(trend)):
        return blank(_NONE)
    texts = [hover(row["date"], row, ("dams", "dams_above", "dams_uncertain")) for row in rows]
    lines = (("dams", "Assessed", BLUE), ("dams_above", "Above a guideline", VERMILION))
    traces = [
        _steps(rows, key, name, today, color=colour) | hovering([*texts, texts[-1]])
        for key, name, colour in lines
    ]
    most = max(5, *(row["dams"] for row in rows))
    return chart(
        traces, showlegend=True, xaxis={"type": "date"}, yaxis=linear_axis("Dams", most, exact)
    )


def _steps(rows: Sequence[Row], key: str, name: str, today: date, **line: str) -> Spec:
    """The last value holds until today."""
    return {
        "type": "scatter",
        "mode": "lines" if rows[0]["date"] < today else "markers",
        "name": name,
        "x": [*(str(row["date"]) for row in rows), str(max(today, rows[-1]["date"]))],
        "y": [row[key] for row in (*rows, rows[-1])],
        "line": {"shape": "hv", **line},
        "hoverinfo": "skip",
    }
