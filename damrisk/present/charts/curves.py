"""A tree's load: how often it comes, how the dam responds, and which part of it bears the risk."""

import math
from collections.abc import Sequence
from itertools import accumulate

import plotly.graph_objects as go

from damrisk.present.charts.layout import (
    Decades,
    Spec,
    blank,
    chart,
    hovering,
    row_axis,
    rows_height,
    series_style,
    share_axis,
)
from damrisk.present.charts.load_ranges import merged
from damrisk.present.charts.palette import BLUE
from damrisk.present.charts.text import hover, listed, plain, shortened, wrapped
from damrisk.present.display import coverage, numbers
from damrisk.present.display.columns import column
from damrisk.present.display.frames import COVERAGES, risk_cells
from damrisk.present.display.inputs import step_title
from engine.figures import FIGURES, Figure
from engine.model.dam import Dam
from engine.results import Explanation, ResponseCurve

_MOST_RANGES = 14
_SRP_DECADES = 10


def hazard_curve(dam: Dam, explanation: Explanation, tree: str) -> go.Figure:
    """AEP against the tree's load."""
    loads = {(part.tree, part.step) for part in explanation.load_ranges}
    curves = (curve for curve in explanation.hazard_curves if curve.tree == tree)
    curve = max(curves, key=lambda curve: (tree, curve.step) in loads, default=None)
    if curve is None:
        return blank("This tree has no continuous load, and so no hazard curve.")
    points = [(load, aep) for load, aep in zip(curve.loads, curve.aep, strict=True) if aep > 0]
    title = _load_title(dam, tree, curve.step)
    trace = {
        "type": "scatter",
        "mode": "lines+markers" if len(points) <= 30 else "lines",
        "x": [load for load, _ in points],
        "y": [aep for _, aep in points],
        **series_style(0),
        **hovering([hover(f"{title}: {_load(x)}", {"aep": y}, ["aep"]) for x, y in points]),
    }
    return chart(
        [trace],
        notes=["An AEP of 0 is not drawn." if len(points) < len(curve.aep) else ""],
        xaxis={"title": {"text": plain(title)}, "exponentformat": "none"},
        yaxis=Decades.around(curve.aep).axis("Annual exceedance probability"),
    )


def response_curves(dam: Dam, explanation: Explanation, tree: str) -> go.Figure:
    """Each PFM's unadjusted SRP against the tree's load."""
    curves = [curve for curve in explanation.response_curves if curve.tree == tree]
    names = {pfm.id: pfm.name for pfm in explanation.result.pfms}
    live = [curve for curve in curves if any(curve.srp)]
    if not live:
        return blank("No failure mode has a chance of breach in this tree.")
    greatest = max(max(curve.srp) for curve in live)
    lowest = math.ceil(math.log10(min(max(curve.srp) for curve in live))) - _SRP_DECADES
    decades = Decades.around(
        [*(srp for curve in live for srp in curve.srp), min(1, greatest * 1.2)],
        most=Decades(lowest, 0),
    )
    labelled = isinstance(live[0].loads[0], str)
    loads: Spec = {"exponentformat": "none"}
    if labelled:
        ticks = [wrapped(load, 16, 2) for load in live[0].loads]
        loads = {"tickvals": list(range(len(ticks))), "ticktext": ticks}
        loads["range"] = [-0.5, len(ticks) - 0.5]
    never = [names[curve.pfm] for curve in curves if not any(curve.srp)]
    return chart(
        [_response(curve, names[curve.pfm]) | series_style(i) for i, curve in enumerate(live)],
        notes=[
            "Before failure modes are combined. A curve is not drawn where its SRP is 0.",
            listed("SRP of 0 at every load", never),
        ],
        height=360 + 19 * len(live),
        xaxis={"title": {"text": plain(_load_title(dam, tree, live[0].step))}} | loads,
        yaxis=decades.axis("System response probability"),
        showlegend=True,
        legend={"orientation": "v"},
    )


def risk_by_load(
    dam: Dam, explanation: Explanation, tree: str, by: Figure = "annual_life_loss"
) -> go.Figure:
    """The share of the tree's risk that arises in each range of its load."""
    ranges = [part for part in explanation.load_ranges if part.tree == tree]
    total = sum(getattr(part.risk, by) for part in ranges)
    whole = next(each.risk for each in explanation.result.trees if each.id == tree)
    if not total:
        given = coverage.show(whole, by) != numbers.MISSING
        return blank(f"{column(by).heading} is {'0' if given else 'not given'} in this tree.")
    shown = merged(ranges, _MOST_RANGES)
    shares = [getattr(part.risk, by) / total for part in shown]
    rows = [
        risk_cells(part.risk)
        | risk_cells(whole if part.risk.afp else None, names=COVERAGES)
        | {"probability": part.probability, "cumulative_share": so_far, "ranked_by": by}
        for part, so_far in zip(shown, accumulate(shares), strict=True)
    ]
    figures = ("probability", *FIGURES, "cumulative_share")
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": shares,
        "y": list(range(len(shown))),
        "marker": {"color": BLUE},
        "text": [plain(numbers.share(share)) for share in shares],
        "textposition": "outside",
        "cliponaxis": False,
        **hovering([hover(p.label, row, figures) for p, row in zip(shown, rows, strict=True)]),
    }
    joined = f"The {len(ranges)} ranges that were computed are shown as {len(shown)}."
    load = {
        "title": {"text": wrapped(_load_title(dam, tree, ranges[0].step), 4 * len(shown) + 14, 2)}
    }
    return chart(
        [bars],
        notes=[joined if len(shown) < len(ranges) else ""],
        height=min(rows_height(len(shown)), 400),
        xaxis=share_axis(f"Share of this tree's {column(by).heading}", max(shares) * 1.1),
        yaxis=row_axis([plain(shortened(part.label, 30)) for part in shown]) | load,
    )


def _response(curve: ResponseCurve, name: str) -> Spec:
    labelled = isinstance(curve.loads[0], str)
    points: Sequence[tuple[float | str, float]] = list(zip(curve.loads, curve.srp, strict=True))
    return {
        "type": "scatter",
        "name": plain(shortened(name, 60)),
        "mode": "markers" if labelled else "lines+markers" if len(points) <= 30 else "lines",
        "x": list(range(len(points)) if labelled else curve.loads),
        "y": [srp or None for srp in curve.srp],
        "cliponaxis": not labelled,
        **hovering([hover(f"{name}, at {_load(x)}", {"srp": y}, ["srp"]) for x, y in points]),
    }


def _load(load: float | str) -> str:
    return load if isinstance(load, str) else numbers.exact(float(f"{load:.6g}"))


def _load_title(dam: Dam, tree: str, variable: str | None) -> str:
    return step_title(dam, variable, tree) if variable else "Load"
