"""A model's input table, drawn on its own scales so that the lines are those that are computed."""

import math
from collections.abc import Iterator, Sequence
from statistics import NormalDist

import numpy as np
import plotly.graph_objects as go

from damrisk.present.charts.layout import Decades, Spec, blank, chart, hovering, series_style
from damrisk.present.charts.palette import BLUE, MUTED, translucent
from damrisk.present.charts.text import plain, shortened
from damrisk.present.display import numbers
from engine.formulas.fitted_outline import outline
from engine.formulas.scales import blend, fraction
from engine.model.dam import MEAN, Dam, Fitted, Scale, Table
from engine.terms import Array

_Z = NormalDist().inv_cdf
_LOW_LIKELY_HIGH = ("Low", "Most likely", "High")
_MEAN_AND_SD = ("Mean - sd", "Mean", "Mean + sd")
_MEMBERS = {
    None: ("",),
    "uniform": ("Low", "High"),
    "loguniform": ("Low", "High"),
    "triangular": _LOW_LIKELY_HIGH,
    "pert": _LOW_LIKELY_HIGH,
    "normal": _MEAN_AND_SD,
    "lognormal": _MEAN_AND_SD,
}

_GOING_ON = 0.15
"""How far an extended table is drawn past each end, as a share of its width."""

Point = tuple[float, float]


def table_curves(
    table: Table, x_title: str = "", y_title: str = "", model: Dam | None = None
) -> go.Figure:
    """A line for each column. The table may be a draft that has not passed the checks.

    If it is one of the `model`'s tables, the formulas in a fit's moments are worked out there.
    """
    if table.fitted is not None:
        own = model if model is not None and table in model.tables.values() else None
        return _fitted_curves(table.fitted, x_title, own)
    across = table.across or (None,)
    whole = [row for row in table.rows if len(row) == 1 + len(across) * table.depth]
    rows = sorted(
        [float(cell) for cell in row] for row in whole if not any(isinstance(c, str) for c in row)
    )
    if not rows:
        return blank("No row of this table is complete and free of formulas, so it is not drawn.")
    x_scale, y_scale = table.scales[0], table.scales[-1]
    traces: list[Spec] = []
    beyond: list[Spec] = []
    drawn: list[Point] = []
    hidden = 0
    for place, heading in enumerate(across):
        start = 1 + place * table.depth
        members = _members(table, [row[start : start + table.depth] for row in rows])
        has_mean = any(member == "Mean" for member, _ in members)
        for order, (member, values) in enumerate(members):
            given = list(zip((row[0] for row in rows), values, strict=True))
            points = [(x, y) for x, y in given if _fits(x, x_scale) and _fits(y, y_scale)]
            hidden += len(rows) - len(points)
            drawn += points
            name = ", ".join(
                filter(None, ["" if heading is None else numbers.as_written(heading), member])
            )
            style = series_style(place)
            central = member == "Mean" if has_mean else 2 * order + 1 == len(members)
            if not central:
                style["line"] |= {"dash": "dot", "width": 1.5}
                style["marker"] |= {"size": 4}
            traces.append(_line(name, points, x_scale, y_scale) | style)
            for segment in _going_on(given, x_scale, y_scale) if table.extend else ():
                drawn += segment
                dashed = {"mode": "lines", "line": style["line"] | {"dash": "dash", "width": 1}}
                beyond.append(
                    _line(name, segment, x_scale, y_scale)
                    | dashed
                    | {"showlegend": False, "hoverinfo": "skip"}
                )
    left_out = len(table.rows) - len(rows)
    return chart(
        [*traces, *beyond],
        notes=[
            "The end segments go on (dashed), but a probability stays within 0 and 1."
            if table.extend
            else "",
            f"Rows with a formula or a gap are not drawn: {left_out}." if left_out else "",
            f"Points that the scale cannot show, such as 0, are not drawn: {hidden}."
            if hidden
            else "",
        ],
        height=280,
        xaxis=_axis(x_title, x_scale, [x for x, _ in drawn]),
        yaxis=_axis(y_title, y_scale, [y for _, y in drawn]),
        showlegend=1 < len(traces) <= 12,
    )


def _fitted_curves(fitted: Fitted, x_title: str, model: Dam | None) -> go.Figure:
    if (found := outline(fitted, model)) is None:
        return blank("This curve is not drawn: a moment is missing, wrong, or differs by pathway.")
    x_scale: Scale = "log" if fitted.logarithmic else "linear"

    def line(name: str, aeps: Array, **style: object) -> Spec:
        xs, ys = found.values.tolist(), aeps.clip(1e-15, 1 - 1e-9).tolist()
        texts = [
            f"{name}: {numbers.as_written(float(f'{x:.5g}'))} has an AEP of {numbers.number(aep)}"
            for x, aep in zip(xs, aeps.tolist(), strict=True)
        ]
        return _line(name, list(zip(xs, ys, strict=True)), x_scale, "z") | hovering(texts) | style

    traces = [line("Fitted curve", found.fitted, line={"color": BLUE})]
    if found.with_record is not None:
        low, mean, high = found.with_record
        band = {"fill": "tonexty", "fillcolor": translucent(BLUE, 0.16), "name": "5% to 95%"}
        traces = [
            line("5th percentile", low, line={"width": 0}, showlegend=False),
            line("95th percentile", high, line={"width": 0}) | band,
            line("Fitted curve", found.fitted, line={"color": MUTED, "width": 1.5, "dash": "dot"}),
            line("Mean", mean, line={"color": BLUE}),
        ]
    ticks = (0.99, 0.5, 0.01, 1e-4, 1e-6, 1e-8)
    return chart(
        traces,
        notes=["The point estimate reads the mean curve." if found.with_record else ""],
        height=280,
        xaxis=_axis(x_title, x_scale, found.values.tolist()),
        yaxis=_ticked("AEP (normal scale)", list(map(_Z, ticks)), ticks)
        | {"range": [_Z(5e-9), _Z(0.995)]},
        showlegend=len(traces) > 1,
    )


def level_names(table: Table) -> tuple[str, ...]:
    return tuple("Mean" if level == MEAN else f"{level:g}%" for level in table.percentiles or ())


def _going_on(points: Sequence[Point], x_scale: Scale, y_scale: Scale) -> Iterator[list[Point]]:
    """From each end outward, as the engine reads it, and no longer than the end segment itself."""
    for run in np.array([points, points[::-1]]) if len(points) > 1 else ():
        (first, _), (x0, y0), (x1, y1) = run[[0, -2, -1], :, np.newaxis]
        with np.errstate(all="ignore"):
            far = blend(x_scale, first, x1, np.array([1 + _GOING_ON]))
            weight = np.minimum(fraction(x_scale, x0, x1, far), 2)
            ends = [(x1, y1), (blend(x_scale, x0, x1, weight), blend(y_scale, y0, y1, weight))]
        segment = [(x.item(), y.item()) for x, y in ends]
        if x0 != x1 and all(_fits(x, x_scale) and _fits(y, y_scale) for x, y in segment):
            yield segment


def _members(table: Table, cells: Sequence[Sequence[float]]) -> list[tuple[str, list[float]]]:
    """The curves that describe one column, with their names."""
    names = level_names(table) or _MEMBERS[table.distribution]
    if names == _MEAN_AND_SD:
        cells = [(mean - sd, mean, mean + sd) for mean, sd in cells]
    return [(name, [row[place] for row in cells]) for place, name in enumerate(names)]


def _line(name: str, points: Sequence[Point], x_scale: Scale, y_scale: Scale) -> Spec:
    return {
        "type": "scatter",
        "mode": "lines+markers" if len(points) <= 40 else "lines",
        "name": plain(shortened(name, 30)),
        "x": [_Z(x) if x_scale == "z" else x for x, _ in points],
        "y": [_Z(y) if y_scale == "z" else y for _, y in points],
        **hovering(
            [plain(f"{name} ({numbers.as_written(x)}, {numbers.as_written(y)})") for x, y in points]
        ),
    }


def _fits(value: float, scale: Scale) -> bool:
    return scale == "linear" or (value > 0 and (scale == "log" or value < 1))


def _axis(title: str, scale: Scale, values: Sequence[float]) -> Spec:
    if scale == "linear" or not values:
        tiny = 0 < max(map(abs, values), default=0) < 1e-3
        return {"title": {"text": plain(title)}, "exponentformat": "e" if tiny else "none"}
    decades = Decades.around(values)
    if scale == "log":
        title = f"{title} (log scale)" if title else "Log scale"
        if max(values) > 100 * min(values):
            return decades.axis(title, numbers.number if decades.low >= -2 else None)
        powers = range(decades.low, decades.high + 1)
        ticks = [digit * 10.0**power for power in powers for digit in (1, 2, 5)]
        return {"type": "log"} | _ticked(title, ticks, ticks)
    step = math.ceil(-decades.low / 8)
    ticks = [0.999, 0.99, 0.9, 0.5, *(10.0**power for power in range(-1, decades.low - 1, -step))]
    title = f"{title} (normal probability scale)" if title else "Normal probability scale"
    return _ticked(title, list(map(_Z, ticks)), ticks)


def _ticked(title: str, places: Sequence[float], values: Sequence[float]) -> Spec:
    texts = list(map(numbers.number, values))
    return {"title": {"text": plain(title)}, "tickvals": places, "ticktext": texts}
