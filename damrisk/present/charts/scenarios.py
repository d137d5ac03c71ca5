"""A dam's scenarios on the f-N plane."""

import pandas as pd
import plotly.graph_objects as go

from damrisk.present.charts.palette import BLUE, GREY, INK
from damrisk.present.charts.point_marks import Point, by_doubt, laid_out
from damrisk.present.charts.points import TITLES
from damrisk.present.charts.standings import Mark
from damrisk.present.charts.text import known, listed
from damrisk.present.display.frames import records
from damrisk.present.display.scenarios import BASE
from engine.guidelines import Guidelines

_BASE, _SCENARIO = Mark(BASE, INK, "square"), Mark("Scenario", BLUE, "circle")


def scenario_points(table: pd.DataFrame, guidelines: Guidelines) -> go.Figure:
    """The table of `scenarios`, with a line from the base to each."""
    rows = records(table)
    base, *others = points = [Point(row["name"], row) for row in rows if known(row["afp"])]
    plane, drawn, notes = laid_out(points, guidelines, close=True)
    ends = [point for point in others if point.f]
    start = plane.clamp(base.n, base.f)
    places = [plane.clamp(point.n, point.f) for point in ends if base.f]
    lines = {
        "type": "scatter",
        "mode": "lines",
        "x": [n for end in places for n in (start[0], end[0], None)],
        "y": [f for end in places for f in (start[1], end[1], None)],
        "line": {"color": GREY, "width": 1.5},
        "showlegend": False,
        "hoverinfo": "skip",
    }
    plane.name_points([plane.spot(point.n, point.f, point.name) for point in drawn], len(drawn))
    traces = [
        lines,
        *by_doubt(plane, [base] if base.f else [], _BASE, 12),
        *by_doubt(plane, ends, _SCENARIO, 9),
    ]
    lacking = [row["name"] for row in rows if not known(row["afp"])]
    return plane.chart(traces, TITLES, [*notes, listed("No result, and so not drawn", lacking)])
