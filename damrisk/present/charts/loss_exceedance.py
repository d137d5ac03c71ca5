"""The loss-exceedance chart: the annual probability of each loss or more, by kind of risk."""

import math

import plotly.graph_objects as go

from damrisk.present.charts.layout import Decades, Spec, blank, chart, hovering, series_style
from damrisk.present.charts.palette import MUTED
from damrisk.present.charts.text import plain
from damrisk.present.display.columns import column
from damrisk.present.display.coverage import is_short
from damrisk.present.display.kinds import KINDS
from damrisk.present.display.numbers import rate
from engine.figures import Risk
from engine.tail.results import TAIL_KINDS, Tail

# The curves often lie on each other, so each is drawn thinner than the one under it.
_LINES = {"total": (2, 6, "solid"), "failure": (1, 3, "solid"), "incremental": (0, 2, "dot")}
_LOSS_DECADES, _DECADES_BELOW = 5, 3


def loss_exceedance(tail: Tail, risk: Risk, measure: str) -> go.Figure:
    """Of `life_loss` or of `damage`, with a mark at each value at risk."""
    shown, coverage = column(measure), getattr(risk, f"{measure}_coverage")
    noun = shown.heading.lower()
    curves = {kind: found for kind in _LINES if (found := tail.corners(measure, kind))}
    if not curves:
        return blank(f"{shown.heading} is {'not given' if coverage == 0 else '0'} at this dam.")
    starts = [points[0][1] for points in curves.values()]
    rarest = min(f for points in curves.values() for _, f in points)
    foot = max(rarest / 2, min(tail.aep, *starts) / 10**_DECADES_BELOW)
    aeps = Decades.around([*starts, foot, max(tail.aep, rarest / 10**_DECADES_BELOW)])
    seen = [n for points in curves.values() for n, f in points if f >= 10.0**aeps.low]
    top = math.floor(math.log10(max(seen))) + 1
    losses = Decades.around([min(seen) / 1.5, 10.0**top], most=Decades(top - _LOSS_DECADES, top))
    traces = [_steps(kind, points, measure, losses, aeps) for kind, points in curves.items()]
    marks = {kind: var for kind in TAIL_KINDS if (var := tail.at_risk[measure, kind].var)}
    level = {
        "type": "scatter",
        "mode": "lines+markers",
        "name": "The tail, and each VaR",
        "x": [10.0 ** (losses.low - 1), *marks.values(), 10.0 ** (losses.high + 1)],
        "y": [tail.aep] * (len(marks) + 2),
        "line": {"color": MUTED, "width": 1, "dash": "dash"},
        "marker": {"color": MUTED, "size": 8},
        **hovering(
            ["", *(plain(f"{KINDS[k][0]} VaR: {shown.show(var)}") for k, var in marks.items()), ""]
        ),
    }
    short = f"Not every failure mode gives its {noun}, so the true curves may lie higher."
    return chart(
        [*traces, level],
        notes=[short if is_short(coverage) else ""],
        xaxis=losses.axis(shown.title, shown.show),
        yaxis=aeps.axis(f"Annual probability of this {noun} or more"),
        showlegend=True,
    )


def _steps(
    kind: str, points: list[tuple[float, float]], measure: str, losses: Decades, aeps: Decades
) -> Spec:
    """The probability keeps each corner's value up to its loss, and falls only past it."""
    name, show = KINDS[kind][0], column(measure).show
    texts = [plain(f"{name}: {rate(f)} a year of {show(n)} or more") for n, f in points]
    place, width, dash = _LINES[kind]
    return {
        "type": "scatter",
        "mode": "lines",
        "name": name,
        "x": [min(points[0][0], 10.0**losses.low), *(n for n, _ in points), points[-1][0]],
        "y": [points[0][1], *(f for _, f in points), min(points[-1][1], 10.0**aeps.low)],
        "line": series_style(place)["line"] | {"width": width, "dash": dash, "shape": "vh"},
        **hovering([texts[0], *texts, texts[-1]]),
    }
