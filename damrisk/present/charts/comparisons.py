"""How a dam's risk moves: with each input, with the way of combining, and over its revisions."""

import math
from collections.abc import Mapping, Sequence

import pandas as pd
import plotly.graph_objects as go

from damrisk.present.charts.layout import (
    Decades,
    Spec,
    blank,
    chart,
    hovering,
    linear_axis,
    row_axis,
    rows_height,
)
from damrisk.present.charts.palette import BLUE, INK, MUTED, ORANGE
from damrisk.present.charts.standings import HATCHED, IN_DOUBT, in_doubt
from damrisk.present.charts.text import Row, hover, known, listed, plain, wrapped
from damrisk.present.display import coverage
from damrisk.present.display.columns import Column, column
from damrisk.present.display.coverage import marked
from damrisk.present.display.frames import risk_cells
from damrisk.present.display.inputs import input_titles
from damrisk.present.display.numbers import AT_LEAST, AtLeast, rate
from engine.combining import COMBINES, WAYS
from engine.figures import FIGURES, Figure
from engine.guidelines import Guidelines
from engine.model.dam import Dam
from engine.uncertainty.results import Sensitivity, Swing

_NOISE = 1e-9


def tornado(
    dam: Dam, sensitivity: Sensitivity, by: Figure = "annual_life_loss", top: int = 10
) -> go.Figure:
    """The figure with each input at its 5th and 95th percentile, and the others at their means."""
    about, base = column(by), getattr(sensitivity.point_estimate, by)

    def reach(swing: Swing) -> float:
        values = [getattr(swing.low, by), getattr(swing.high, by), base]
        return float(max(values) - min(values))

    moving = [swing for swing in sensitivity.tornado if reach(swing) > _NOISE * base]
    if not moving:
        return blank(f"No uncertain input moves {about.heading}.")
    titles, rows = input_titles(dam), sorted(moving, key=reach, reverse=True)[:top]
    names = [
        titles.get(swing.input, swing.input)
        + (f" (with {len(swing.shared_with)} more)" if swing.shared_with else "")
        for swing in rows
    ]
    lows, highs = [getattr(s.low, by) for s in rows], [getattr(s.high, by) for s in rows]
    point = risk_cells(sensitivity.point_estimate)
    # Both ends can lie on one side of the estimate, so one is drawn thinner.
    ends = ((lows, "5th", BLUE, 0.7), (highs, "95th", ORANGE, 0.56))
    traces = [
        {
            "type": "bar",
            "orientation": "h",
            "name": f"Input at its {percentile} percentile",
            "base": base,
            "x": [value - base for value in values],
            "y": list(range(len(rows))),
            "width": width,
            "marker": {"color": colour},
            **hovering(
                [hover(n, point | {by: v}, [by]) for n, v in zip(names, values, strict=True)]
            ),
        }
        for values, percentile, colour, width in ends
    ]
    fewer, greatest = len(moving) - len(rows), max(base, *lows, *highs)
    return chart(
        traces,
        notes=[
            f"The line is the point estimate, {coverage.show(sensitivity.point_estimate, by)}."
            + (f" Inputs with less effect, not shown: {fewer}." if fewer else "")
        ],
        height=rows_height(len(rows)) + 20,
        xaxis=linear_axis(about.title, greatest, about.show),
        yaxis=row_axis([wrapped(name, 42, 2) for name in names]),
        shapes=[_rule("x", base, "solid")],
        barmode="overlay",
    )


def ways_as_cases(row: Row) -> dict[str, Row]:
    """One dam's row of `Portfolio.compare_ways`, as a row for each way under its title."""
    own = {} if row["combine"] in WAYS else {"Each step's own way (in use)": row}
    return own | {
        WAYS[way].title + (" (in use)" if way == row["combine"] else ""): {
            name.removesuffix(f"_{way}"): cell
            for name, cell in row.items()
            if name.endswith(f"_{way}")
        }
        for way in COMBINES
    }


def cases(
    rows: Mapping[str, Row], guidelines: Guidelines, by: Figure = "annual_life_loss"
) -> go.Figure:
    """One figure in a few named cases, such as with and without intervention."""
    about, limit = column(by), getattr(guidelines, by, None)
    values = {name: marked(row)[by] for name, row in rows.items()}
    found = {name: value for name, value in values.items() if known(value)}
    greatest = max(found.values(), default=0)

    def bars(names: Sequence[str], **look: object) -> Spec:
        return {
            "type": "bar",
            "orientation": "h",
            "x": [float(found[name]) for name in names],
            "y": [list(found).index(name) for name in names],
            "width": 0.6,
            "text": [plain(_closely(found[name], about)) for name in names],
            "textposition": "outside",
            "cliponaxis": False,
            **hovering([hover(name, rows[name], [by]) for name in names]),
        } | look

    certain = [name for name in found if not in_doubt(rows[name])]
    traces = [bars(certain, marker={"color": BLUE}, showlegend=False)]
    if doubtful := [name for name in found if name not in certain]:
        hatched = {"color": IN_DOUBT.colour, **HATCHED}
        traces.append(bars(doubtful, marker=hatched, name=IN_DOUBT.name, showlegend=True))
    near = limit is not None and (limit <= 3 * greatest or not greatest)
    return chart(
        traces,
        notes=[
            listed("No result", [name for name in values if name not in found]),
            f"The guideline, {about.show(limit)}, is far to the right."
            if limit and not near
            else "",
        ],
        height=rows_height(len(found)),
        xaxis=linear_axis(
            about.title, max(greatest, limit if limit and near else 0) * 1.15, about.show
        ),
        yaxis=row_axis([wrapped(name, 34, 2) for name in found]),
        barmode="overlay",
        legend={"y": 1.12},
        **(_guideline("x", limit, limit) if limit and near else {}),
    )


def history(
    revisions: pd.DataFrame, guidelines: Guidelines, by: Figure = "annual_life_loss"
) -> go.Figure:
    """A figure over a dam's revisions, by their dates. A point's `customdata` is its revision."""
    about, limit = column(by), getattr(guidelines, by, None)
    rows = revisions.sort_values(["date", "revision"]).to_dict("records")
    values = [row[by] if known(row[by]) and row[by] > 0 else None for row in rows]
    if not any(values):
        return blank(f"No revision has any {about.heading}.")
    numbers = [row["revision"] for row in rows]
    details = ("date", "time", "author", *FIGURES)
    trace = {
        "type": "scatter",
        "mode": "lines+markers",
        "x": list(range(len(rows))),
        "y": values,
        "customdata": [[number] for number in numbers],
        "line": {"color": BLUE, "shape": "hv"},
        "marker": {"size": 9},
        **hovering(
            [hover(f"Revision {r['revision']}. {r.get('note') or ''}", r, details) for r in rows]
        ),
    }
    heights = [value * margin for value in (*values, limit) if value for margin in (0.8, 1.25)]
    decades = Decades.around(heights)
    ticks = range(0, len(rows), 1 + len(rows) // 6)
    lacking = [str(number) for number, value in zip(numbers, values, strict=True) if not value]
    return chart(
        [trace],
        notes=[
            listed("Revisions with no figure above 0", lacking, most=10),
            "A revision's doubts are not kept, so this chart shows no standing." if limit else "",
        ],
        height=300,
        xaxis={"title": {"text": "Revision, and day of assessment"}, "tickangle": 0}
        | {
            "tickvals": list(ticks),
            "ticktext": [f"{numbers[i]}<br>{rows[i]['date']}" for i in ticks],
        }
        | {"range": [-0.5, len(rows) - 0.5]},
        yaxis=decades.axis(about.title, about.show if about.kind == "money" else None),
        **(_guideline("y", limit, math.log10(limit)) if limit else {}),
    )


def _closely(value: float, about: Column) -> str:
    """With a third figure, since the cases often differ by less than the second."""
    if about.kind == "money" or not value:
        return about.show(value)
    digits, exponent = f"{value:.2e}".split("e")
    return f"{AT_LEAST if isinstance(value, AtLeast) else ''}{digits}e{int(exponent)}"


def _rule(axis: str, at: float, dash: str) -> Spec:
    """A line across the whole plot."""
    other = "y" if axis == "x" else "x"
    ends = {f"{axis}0": at, f"{axis}1": at, f"{other}ref": "paper", f"{other}0": 0, f"{other}1": 1}
    return {"type": "line", "line": {"color": INK, "width": 1.5, "dash": dash}} | ends


def _guideline(axis: str, limit: float, label_at: float) -> Spec:
    """On a log axis plotly places a line by its value, but a label by its logarithm."""
    other = "y" if axis == "x" else "x"
    words = {
        "text": f"Guideline {rate(limit)}",
        "font": {"size": 11, "color": MUTED, "weight": 600},
    }
    place = {axis: label_at, f"{other}ref": "paper", other: 1, "yanchor": "bottom"}
    return {"shapes": [_rule(axis, limit, "dash")], "annotations": [words | place]}
