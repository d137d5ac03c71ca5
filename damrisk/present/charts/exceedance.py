"""The F-N chart: the annual probability of N or more deaths."""

from collections.abc import Mapping, Sequence

import plotly.graph_objects as go

from damrisk.present.charts.guideline_plane import GuidelinePlane
from damrisk.present.charts.layout import Spec, hovering, series_style
from damrisk.present.charts.palette import BLUE, MUTED, translucent
from damrisk.present.charts.standings import IN_DOUBT, MOST_IN_DOUBT, in_doubt
from damrisk.present.charts.text import Row, hover, listed, plain, shortened
from damrisk.present.display.coverage import is_short
from damrisk.present.display.numbers import number, rate
from engine.guidelines import Guidelines
from engine.results import FnCurve
from engine.uncertainty.results import FnBands

_TITLES = ("N, incremental life loss", "F, annual probability of N or more deaths")
_FINEST = 1.003
"""Corners nearer to each other than this ratio, on both axes, would fall on one pixel."""


def fn_curves(
    curves: Mapping[str, FnCurve],
    guidelines: Guidelines,
    bands: FnBands | None = None,
    dams: Mapping[str, Row] | None = None,
) -> go.Figure:
    """Exact curves, each under its name, over the Monte Carlo bands if there are any.

    `dams` holds, under the same names, the rows that give their doubts and coverage.
    """
    rows = {name: (dams or {}).get(name, {}) for name in curves}
    corners = {name: _corners(curve) for name, curve in curves.items()}
    spread = list(zip(bands.n, bands.p95, strict=True)) if bands else []
    # The far tail of a curve need not widen the chart, but its start must be on it.
    starts = [points[0][1] for points in (*corners.values(), spread) if points]
    reach = [points[-1][0] for points in corners.values() if points]
    plane = GuidelinePlane.holding([*reach, *(n for n, f in spread if f)], starts, guidelines)
    plane.draw_curve_guidelines(guidelines)
    traces = _bands(plane, bands) if bands else []
    for place, (name, points) in enumerate(corners.items()):
        if points:
            line = series_style(place)["line"] | {"width": 2.5, "shape": "vh"}
            traces.append(_steps(plane, name, points) | {"line": line})
    off = [
        name
        for name, points in corners.items()
        if points and (points[0][1] < 10.0**plane.f.low or points[-1][0] < 10.0**plane.n.low)
    ]
    doubtful = [name for name, row in rows.items() if in_doubt(row)]
    unseen = [name for name in doubtful if name in off or not corners[name]]
    if starts_in_doubt := {name: corners[name][0] for name in doubtful if name not in unseen}:
        traces.append(_doubts(plane, starts_in_doubt, rows))
    short = [name for name, row in rows.items() if is_short(row.get("life_loss_coverage"))]
    none = [name for name in corners if not corners[name] and name not in (*short, *unseen)]
    notes = [
        listed("In doubt, with no curve on the chart", unseen, MOST_IN_DOUBT),
        listed("Life loss is not given, or only in part, so the true curve may lie higher", short),
        listed("No life loss, and so no curve", none),
        listed("Wholly below or left of the chart", off),
        f"The {guidelines.name} guidelines have no F-N line."
        if guidelines.societal is None
        else "",
    ]
    return plane.chart(traces, _TITLES, notes)


def _doubts(
    plane: GuidelinePlane, starts: Mapping[str, tuple[float, float]], rows: Mapping[str, Row]
) -> Spec:
    """A mark at the first corner of each curve whose dam's standing is in doubt."""
    places = [plane.clamp(*start) for start in starts.values()]
    return {
        "type": "scatter",
        "mode": "markers",
        "name": IN_DOUBT.name,
        "x": [n for n, _ in places],
        "y": [f for _, f in places],
        "marker": IN_DOUBT.marker() | {"size": 12},
        "cliponaxis": False,
        **hovering([hover(name, rows[name], ()) for name in starts]),
    }


def _corners(curve: FnCurve) -> list[tuple[float, float]]:
    points = sorted((n, f) for n, f in zip(curve.n, curve.f, strict=True) if n > 0 and f > 0)
    kept = points[:1]
    for n, f in points[1:]:
        if n > kept[-1][0] * _FINEST or f * _FINEST < kept[-1][1] or n == points[-1][0]:
            kept.append((n, f))
    return kept


def _steps(plane: GuidelinePlane, name: str, points: Sequence[tuple[float, float]]) -> Spec:
    """F keeps each corner's value up to its N, and falls only past it."""
    texts = [plain(f"{name}: {rate(f)} a year of {number(n)} or more deaths") for n, f in points]
    left, foot = min(points[0][0], 10.0**plane.n.low), min(points[-1][1], 10.0**plane.f.low)
    return {
        "type": "scatter",
        "mode": "lines",
        "name": plain(shortened(name, 40)),
        "x": [left, *(n for n, _ in points), points[-1][0]],
        "y": [points[0][1], *(f for _, f in points), foot],
        **hovering([texts[0], *texts, texts[-1]]),
    }


def _bands(plane: GuidelinePlane, bands: FnBands) -> list[Spec]:
    under = 10.0 ** (plane.f.low - 1)

    def line(name: str, values: Sequence[float], **style: object) -> Spec:
        texts = (
            f"{name}: {rate(f)} a year of {number(n)} or more deaths"
            for n, f in zip(bands.n, values, strict=True)
        )
        heights = [max(f, under) for f in values]
        trace = {"type": "scatter", "mode": "lines", "name": name, "x": bands.n, "y": heights}
        return trace | hovering(list(texts)) | style

    fill = {
        "fill": "tonexty",
        "fillcolor": translucent(BLUE, 0.16),
        "name": "5th to 95th percentile",
    }
    return [
        line("5th percentile", bands.p5, line={"width": 0}, showlegend=False),
        line("95th percentile", bands.p95, line={"width": 0}) | fill,
        line("Median", bands.p50, line={"color": MUTED, "width": 1.5, "dash": "dot"}),
        line("Monte Carlo mean", bands.mean, line={"color": MUTED, "width": 1.5}),
    ]
