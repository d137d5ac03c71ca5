"""The f-N chart: one point for each dam, PFM or trial, at its AFP and its mean life loss."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import pandas as pd
import plotly.graph_objects as go

from damrisk.present.charts.guideline_plane import GuidelinePlane
from damrisk.present.charts.layout import Spec, hovering
from damrisk.present.charts.palette import BLUE, GREY, INK, MUTED, VERMILION, translucent
from damrisk.present.charts.text import Row, full_name, hover, known, listed, plain, shortened
from engine.figures import Risk
from engine.guidelines import Guidelines
from engine.uncertainty.results import PfmUncertainty, Uncertainty

_TITLES = ("N, mean life loss given failure", "f, annual failure probability")
_FIGURES = ("afp", "n", "annual_life_loss", "annual_damage")
_STANDINGS = {
    False: ("Below the guidelines", BLUE, "circle"),
    True: ("Above a guideline", VERMILION, "diamond"),
    None: ("Not judged", MUTED, "circle"),
}
_CROWD = 150


@dataclass(frozen=True)
class _Point:
    name: str
    risk: Risk
    row: Row

    @property
    def n(self) -> float:
        return self.risk.n or 0.0

    @property
    def ids(self) -> list[str]:
        return [
            str(self.row[key]) for key in ("dam", "pfm", "id", "alternative") if key in self.row
        ]

    @property
    def above(self) -> bool | None:
        above = self.row.get("above_guideline")
        return bool(above) if known(above) else None

    def hover(self) -> str:
        return hover(self.name, {**self.row, **vars(self.risk), "n": self.risk.n}, _FIGURES)


def fn_points(
    rows: pd.DataFrame,
    guidelines: Guidelines,
    *,
    total: Risk | None = None,
    labels: int = 6,
    marks: int | None = None,
) -> go.Figure:
    """A ranking of dams or PFMs, or one dam's PFMs with the dam's `total`.

    A point's `customdata` is its ids: the dam's, then the PFM's. The worst `labels` are named.
    Rows past the first `marks` are specks that answer no pointer, which a browser draws far faster.
    """
    records = rows.to_dict("records")
    points = [
        _Point(full_name(row, "pfm", "id", "dam"), _risk(row), row)
        for row in records
        if known(row["afp"]) and row.get("status", "active") == "active"
    ]
    whole = [_Point("Whole dam", total, {})] if total else []
    plane, drawn, notes = _laid_out([*whole, *points], guidelines)
    small = len(drawn) > _CROWD
    lesser = [] if marks is None else points[marks:]
    specks = [point for point in lesser if point.risk.afp and _inside(plane, point)]
    if specks:
        points = [*points[:marks], *(point for point in lesser if not _inside(plane, point))]
        notes.append(f"The {len(specks):,} pale specks rank lower. Filter to point at them.")
    traces = [
        _specks(plane, chosen, colour)
        for above, (_, colour, _) in _STANDINGS.items()
        if (chosen := [point for point in specks if point.above is above])
    ]
    traces += [
        _markers(plane, chosen, name, colour, symbol, 6 if small else 10)
        for above, (name, colour, symbol) in _STANDINGS.items()
        if (chosen := [point for point in points if point.risk.afp and point.above is above])
    ]
    if total and total.afp:
        traces.insert(0, _markers(plane, whole, "Whole dam", INK, "square", 13))
    worst = sorted(drawn, key=lambda point: (-point.risk.annual_life_loss, -point.risk.afp))
    spots = [
        plane.spot(point.n, point.risk.afp, point.name if point.row else "") for point in worst
    ]
    plane.name_points(spots, labels + len(whole))
    lacking = [full_name(row, "pfm", "id", "dam") for row in records if not known(row["afp"])]
    if guidelines.societal and "assessed" in rows:
        notes.append("A dam's colour also reflects the F-N guideline, which is on the F-N chart.")
    return plane.chart(traces, _TITLES, [*notes, listed("No result, and so not drawn", lacking)])


def fn_cloud(uncertainty: Uncertainty | PfmUncertainty, guidelines: Guidelines) -> go.Figure:
    """The trials of a dam or of a PFM, with their mean and the point estimate."""
    cloud = uncertainty.cloud
    trials = list(zip(cloud.n, cloud.f, strict=True)) if cloud else []
    mean = _Point("Monte Carlo mean", uncertainty.spread.mean, {})
    estimate = _Point("Point estimate", uncertainty.point_estimate, {})
    plane, _, notes = _laid_out([mean, estimate], guidelines, trials)
    places = [plane.clamp(*trial) for trial in trials]
    traces = [
        {
            "type": "scatter",
            "mode": "markers",
            "name": f"{len(trials):,} trials drawn",
            "x": [n for n, _ in places],
            "y": [f for _, f in places],
            "marker": {"color": translucent(BLUE, 0.3), "size": 4},
            "cliponaxis": False,
            "hoverinfo": "skip",
        },
        _markers(plane, [estimate], estimate.name, INK, "square", 14),
        _markers(plane, [mean], mean.name, VERMILION, "diamond", 10),
    ]
    if off := sum(place != trial for place, trial in zip(places, trials, strict=True)):
        notes.append(f"Trials off the chart or with no life loss, drawn at its edge: {off:,}.")
    if cloud is None:
        notes.append("The trials of this run were not kept.")
    return plane.chart(traces if mean.risk.afp else [], _TITLES, notes)


def before_and_after(rows: pd.DataFrame, guidelines: Guidelines, *, labels: int = 6) -> go.Figure:
    """An arrow for each row, from its figures `_before` to its figures `_after`."""
    pairs = [
        (
            _Point(str(row["dam_name"]), _risk(row, "_before"), {"dam": row["dam"]}),
            _Point(_after(row), _risk(row, "_after"), row),
        )
        for row in rows.to_dict("records")
    ]
    starts = list({start.ids[0]: start for start, _ in pairs}.values())
    starts.sort(key=lambda start: -start.risk.annual_life_loss)
    ends = [end for _, end in pairs]
    plane, _, notes = _laid_out([*starts, *ends], guidelines, close=True)
    places = [[plane.clamp(point.n, point.risk.afp) for point in pair] for pair in pairs]
    arrows = {
        "type": "scatter",
        "mode": "lines+markers",
        "x": [n for start, end in places for n in (start[0], end[0], None)],
        "y": [f for start, end in places for f in (start[1], end[1], None)],
        "line": {"color": GREY, "width": 1.5},
        "marker": {"symbol": "arrow", "angleref": "previous", "standoff": 4, "color": MUTED}
        | {"size": [0, 10, 0] * len(pairs)},
        "showlegend": False,
        "hoverinfo": "skip",
    }
    one_dam = len(starts) == 1
    spots = [
        plane.spot(end.n, end.risk.afp, str(end.row.get("name", "")) if one_dam else "")
        for end in ends
    ]
    named = [plane.spot(start.n, start.risk.afp, start.name) for start in starts]
    plane.name_points([*spots, *named] if one_dam else [*named, *spots], labels)
    before = _markers(plane, starts, "Before", INK, "square", 10)
    return plane.chart(
        [arrows, before, _markers(plane, ends, "After", BLUE, "circle", 8)], _TITLES, notes
    )


def _after(row: Row) -> str:
    """A row is an alternative, or a dam with all that a plan builds there."""
    return full_name(row, "alternative") if "alternative" in row else f"{row['dam_name']}, after"


def _risk(row: Row, suffix: str = "") -> Risk:
    return Risk(*(row[f"{key}{suffix}"] for key in ("afp", "annual_life_loss", "annual_damage")))


def _laid_out(
    points: Sequence[_Point],
    guidelines: Guidelines,
    others: Iterable[tuple[float, float]] = (),
    close: bool = False,
) -> tuple[GuidelinePlane, list[_Point], list[str]]:
    """A plane for the points, those that have a place on it, and notes on the unusual ones."""
    drawn = [point for point in points if point.risk.afp]
    places = [*((point.n, point.risk.afp) for point in drawn), *others]
    fit = GuidelinePlane.close_around if close else GuidelinePlane.holding
    plane = fit([n for n, _ in places], [f for _, f in places], guidelines)
    zero = "An AFP of 0, drawn hollow in the corner" if close else "An AFP of 0, and so not drawn"
    plane.draw_point_guidelines(guidelines, [plane.spot(*place) for place in places])
    off = [point.name for point in drawn if point.n and not _inside(plane, point)]
    notes = [
        listed("No life loss, drawn hollow at the left edge", [p.name for p in drawn if not p.n]),
        listed("Off the chart, drawn hollow at its edge", off),
        listed(zero, [point.name for point in points if not point.risk.afp]),
    ]
    return plane, drawn, notes


def _inside(plane: GuidelinePlane, point: _Point) -> bool:
    return plane.clamp(point.n, point.risk.afp) == (point.n, point.risk.afp)


def _specks(plane: GuidelinePlane, points: Sequence[_Point], colour: str) -> Spec:
    """Tiny diamonds, all in one filled outline."""
    wide, tall = (10 ** (axis.high - axis.low) for axis in (plane.n, plane.f))
    across, up = wide**0.005, tall**0.007
    sides, heights = (1 / across, 1, across, 1, None), (1, up, 1, 1 / up, None)
    return {
        "type": "scatter",
        "mode": "none",
        "x": [side and point.n * side for point in points for side in sides],
        "y": [height and point.risk.afp * height for point in points for height in heights],
        "fill": "toself",
        "fillcolor": translucent(colour, 0.55),
        "line": {"simplify": False},
        "hoverinfo": "skip",
        "showlegend": False,
    }


def _markers(
    plane: GuidelinePlane, points: Sequence[_Point], name: str, colour: str, symbol: str, size: int
) -> Spec:
    # The legend copies the first marker, which should be a solid one.
    hollow = [point for point in points if not _inside(plane, point)]
    points = [*(point for point in points if _inside(plane, point)), *hollow] if hollow else points
    places = [plane.clamp(point.n, point.risk.afp) for point in points]
    symbols = [symbol] * (len(points) - len(hollow)) + [f"{symbol}-open"] * len(hollow)
    return {
        "type": "scatter",
        "mode": "markers",
        "name": plain(shortened(name, 40)),
        "x": [n for n, _ in places],
        "y": [f for _, f in places],
        "customdata": [point.ids for point in points],
        "marker": {"color": colour, "size": size, "opacity": 0.7 if size < 8 else 0.95}
        | {"symbol": symbols, "line": {"color": "white", "width": 1}},
        "cliponaxis": False,
        **hovering([point.hover() for point in points]),
    }
