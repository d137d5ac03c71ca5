"""The f-N chart: one point for each dam, PFM or trial, at its AFP and its mean life loss."""

import pandas as pd
import plotly.graph_objects as go

from damrisk.present.charts.palette import BLUE, GREY, INK, MUTED, VERMILION, translucent
from damrisk.present.charts.point_marks import (
    Point,
    by_doubt,
    by_standing,
    inside,
    laid_out,
    markers,
    speckles,
)
from damrisk.present.charts.standings import Mark
from damrisk.present.charts.text import Row, full_name, known, listed
from damrisk.present.display.frames import COVERAGES, risk_cells
from engine.guidelines import Guidelines
from engine.uncertainty.results import PfmUncertainty, Uncertainty

TITLES = ("N, mean life loss given failure", "f, annual failure probability")
_CROWD = 150
_WHOLE = Mark("Whole dam", INK, "square")
_BEFORE, _AFTER = Mark("Before", INK, "square"), Mark("After", BLUE, "circle")


def fn_points(
    rows: pd.DataFrame,
    guidelines: Guidelines,
    *,
    total: Row | None = None,
    labels: int = 6,
    marks: int | None = None,
) -> go.Figure:
    """A ranking of dams or PFMs, or one dam's PFMs with the dam's summary as `total`.

    A point's `customdata` is its ids: the dam's, then the PFM's. The worst `labels` are named.
    Rows past the first `marks` are specks that answer no pointer, which a browser draws far faster.
    """
    records = rows.to_dict("records")
    points = [
        Point(full_name(row, "pfm", "id", "dam"), row)
        for row in records
        if known(row["afp"]) and row.get("status", "active") == "active"
    ]
    whole = [Point(_WHOLE.name, total)] if total else []
    plane, drawn, notes = laid_out([*whole, *points], guidelines)
    small = len(drawn) > _CROWD
    lesser = [] if marks is None else points[marks:]
    specks = [point for point in lesser if point.f and inside(plane, point)]
    if specks:
        points = [*points[:marks], *(point for point in lesser if not inside(plane, point))]
        notes.append(f"The {len(specks):,} pale specks rank lower. Filter to point at them.")
    marked = by_standing(point for point in points if point.f)
    traces = [
        *by_doubt(plane, [point for point in whole if point.f], _WHOLE, 13),
        *(
            speckles(plane, chosen, mark)
            | ({"showlegend": False} if mark in marked else {"name": mark.name, "showlegend": True})
            for mark, chosen in by_standing(specks).items()
        ),
        *(markers(plane, chosen, mark, 6 if small else 10) for mark, chosen in marked.items()),
    ]
    worst = sorted(drawn, key=lambda point: (-point.row["annual_life_loss"], -point.f))
    spots = [plane.spot(p.n, p.f, "" if p.row is total else p.name) for p in worst]
    plane.name_points(spots, labels + len(whole))
    lacking = [full_name(row, "pfm", "id", "dam") for row in records if not known(row["afp"])]
    if guidelines.societal and "assessed" in rows:
        notes.append("A dam's mark also reflects the F-N guideline, which is on the F-N chart.")
    return plane.chart(traces, TITLES, [*notes, listed("No result, and so not drawn", lacking)])


def fn_cloud(uncertainty: Uncertainty | PfmUncertainty, guidelines: Guidelines) -> go.Figure:
    """The trials of a dam or of a PFM, with their mean and the point estimate."""
    cloud = uncertainty.cloud
    trials = list(zip(cloud.n, cloud.f, strict=True)) if cloud else []
    estimate = Point("Point estimate", risk_cells(uncertainty.point_estimate))
    covered = risk_cells(uncertainty.point_estimate, names=COVERAGES)
    mean = Point("Monte Carlo mean", risk_cells(uncertainty.spread.mean) | covered)
    plane, _, notes = laid_out([mean, estimate], guidelines, trials)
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
        markers(plane, [estimate], Mark(estimate.name, INK, "square"), 14),
        markers(plane, [mean], Mark(mean.name, VERMILION, "diamond"), 10),
    ]
    if off := sum(place != trial for place, trial in zip(places, trials, strict=True)):
        notes.append(f"Trials off the chart or with no life loss, drawn at its edge: {off:,}.")
    if cloud is None:
        notes.append("The trials of this run were not kept.")
    return plane.chart(traces if mean.f else [], TITLES, notes)


def before_and_after(rows: pd.DataFrame, guidelines: Guidelines, *, labels: int = 6) -> go.Figure:
    """An arrow for each row, from its figures `_before` to its figures `_after`."""
    pairs = [
        (
            Point(str(row["dam_name"]), {"dam": row["dam"]} | _side(row, "_before")),
            Point(_after(row), row | _side(row, "_after")),
        )
        for row in rows.to_dict("records")
    ]
    starts = list({start.ids[0]: start for start, _ in pairs}.values())
    starts.sort(key=lambda start: -start.row["annual_life_loss"])
    ends = [end for _, end in pairs]
    plane, _, notes = laid_out([*starts, *ends], guidelines, close=True)
    places = [[plane.clamp(point.n, point.f) for point in pair] for pair in pairs]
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
        plane.spot(end.n, end.f, str(end.row.get("name", "")) if one_dam else "") for end in ends
    ]
    named = [plane.spot(start.n, start.f, start.name) for start in starts]
    plane.name_points([*spots, *named] if one_dam else [*named, *spots], labels)
    traces = [arrows, *by_doubt(plane, starts, _BEFORE, 10), *by_doubt(plane, ends, _AFTER, 8)]
    return plane.chart(traces, TITLES, notes)


def _after(row: Row) -> str:
    """A row is an alternative, or a dam with all that a plan builds there."""
    return full_name(row, "alternative") if "alternative" in row else f"{row['dam_name']}, after"


def _side(row: Row, ending: str) -> dict[str, object]:
    return {name.removesuffix(ending): row[name] for name in row if name.endswith(ending)}
