"""Where the dams are. Drawn on plain axes, because plotly's own maps need the internet."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from damrisk.present.charts.layout import Spec, blank, chart, hovering
from damrisk.present.charts.outlines import Layer, Points, Window, outline
from damrisk.present.charts.palette import GREY, INK, MUTED, SKY, WASH
from damrisk.present.charts.standings import MARKS, MOST_IN_DOUBT, in_doubt
from damrisk.present.charts.text import Row, hover, known, listed, plain, row_name
from damrisk.present.display.columns import column
from damrisk.present.display.frames import records
from damrisk.present.standings import standing_words
from engine.figures import FIGURES, Figure

_LINES: dict[Layer, Spec] = {
    "states": {"color": GREY, "width": 0.8},
    "countries": {"color": MUTED, "width": 1},
    "gshhs": {"color": SKY, "width": 1},
}
_SIZED_DECADES = 4


def dam_map(
    dams: pd.DataFrame, by: Figure = "annual_life_loss", links: pd.DataFrame | None = None
) -> go.Figure:
    """A ranking of dams that shows `latitude` and `longitude`. `customdata` is the dam's id.

    Of the `links`, those from and to these dams are drawn.
    """
    place, found = _places(dams)
    if not found.any():
        return blank("No dam has the attributes latitude and longitude, in decimal degrees.")
    east = _unbroken(place.loc[found, "longitude"].to_numpy(float))
    north = place.loc[found, "latitude"].to_numpy(float)
    rows = records(dams[found].assign(latitude=north, longitude=east))
    view = _padded(Window(east.min(), north.min(), east.max(), north.max()), 0.08, 1)
    # The outlines reach past the view, which grows to the shape of the page and can be dragged.
    around = _padded(view, 1, 8)
    around = replace(around, west=max(around.west, -180))
    traces: list[Spec] = [
        {"type": "scatter", "mode": "lines", "x": x, "y": y, "line": line}
        | {"hoverinfo": "skip", "showlegend": False}
        for layer, line in _LINES.items()
        for x, y in [outline(layer, around).T.astype(np.float32)]
    ]
    unplaced: list[str] = []
    if links is not None:
        theirs = links[links["dam"].isin(dams["dam"]) | links["downstream_dam"].isin(dams["dam"])]
        arrows, unplaced = _arrows(theirs, (view.west + view.east) / 2)
        traces += arrows
    greatest = max((row[by] for row in rows if known(row[by])), default=0)
    largest = 22 if len(rows) <= 150 else 13
    for words, mark in MARKS.items():
        if chosen := [row for row in rows if standing_words(row) == words]:
            least = 10 if mark.in_doubt else 5  # in doubt, a small figure may not be small
            sizes = [least + (largest - least) * _weight(row[by], greatest) for row in chosen]
            marker = mark.marker() | {"size": sizes, "opacity": 0.8}
            traces.append(_markers(mark.name, chosen) | {"marker": marker})
    lacking = dams[~found].to_dict("records")
    doubtful = [row_name(row, "dam") for row in lacking if in_doubt(row)]
    others = [row_name(row, "dam") for row in lacking if not in_doubt(row)]
    stretch = 1 / max(math.cos(math.radians((view.south + view.north) / 2)), 0.2)
    axis = {"mirror": True, "ticksuffix": "\u00b0", "showgrid": False, "tickfont": {"size": 11}}
    return chart(
        traces,
        notes=[
            f"A larger mark is a greater {column(by).heading}. Outlines: GSHHG.",
            listed("In doubt, with no place, and so not drawn", doubtful, MOST_IN_DOUBT),
            listed("No latitude and longitude, and so not drawn", others),
            listed("With an end that has no place, and so not drawn, are the links from", unplaced),
        ],
        height=470,
        xaxis=axis | {"range": [view.west, view.east], "title": {"text": "Longitude"}},
        yaxis=axis
        | {"range": [view.south, view.north], "title": {"text": "Latitude"}}
        | {"scaleanchor": "x", "scaleratio": stretch},
        plot_bgcolor=WASH,
        legend={"itemsizing": "constant"},
        showlegend=True,
    )


def _places(rows: pd.DataFrame, end: str = "") -> tuple[pd.DataFrame, "pd.Series[bool]"]:
    """The rows' latitude and longitude as numbers, and which rows have both."""
    names = ["latitude", "longitude"]
    cells = rows.reindex(columns=[end + name for name in names]).set_axis(names, axis=1)
    place = cells.apply(pd.to_numeric, errors="coerce")
    return place, place["latitude"].between(-90, 90) & place["longitude"].between(-180, 360)


def _arrows(links: pd.DataFrame, middle: float) -> tuple[list[Spec], list[str]]:
    """A line for each link, with an arrow half way; and the upper dams of those with no place."""
    (upper, has_upper), (lower, has_lower) = _places(links), _places(links, "downstream_")
    found = has_upper & has_lower
    unplaced = list(links.loc[~found, "name"])
    if not found.any():
        return [], unplaced

    def along(name: str, around: float) -> Points:
        """Each link's start, middle and end, and then a gap."""
        start, end = (
            (each.loc[found, name].to_numpy(float) - around + 180) % 360 + around - 180
            for each in (upper, lower)
        )
        return np.stack([start, (start + end) / 2, end, start * np.nan], axis=1).ravel()

    texts = (
        f"{row['name']} to {row['downstream_name']}: chance {column('chance').show(row['chance'])}"
        for row in links[found].to_dict("records")
    )
    arrow = {"symbol": "arrow", "angleref": "previous", "size": [0, 10, 0, 0] * int(found.sum())}
    trace = {
        "type": "scatter",
        "mode": "lines+markers",
        "name": "Link downstream",
        "x": along("longitude", middle),
        "y": along("latitude", 0),
        "line": {"color": INK, "width": 1.3},
        "marker": arrow | {"color": INK, "opacity": 1, "line": {"width": 0}},
        "legendrank": 2000,
    }
    return [trace | hovering([plain(text) for text in texts for _ in range(4)])], unplaced


def _unbroken(longitudes: Points) -> Points:
    """From -180 to 180, or from 0 to 360 where that keeps the dams closer together."""
    usual, pacific = (longitudes + 180) % 360 - 180, longitudes % 360
    return pacific if np.ptp(pacific) < np.ptp(usual) - 1 else usual


def _padded(window: Window, share: float, least: float) -> Window:
    across = max(share * (window.east - window.west), least)
    up = max(share * (window.north - window.south), least)
    return Window(window.west - across, window.south - up, window.east + across, window.north + up)


def _weight(value: float | None, greatest: float) -> float:
    if not (known(value) and value):
        return 0
    return max(0, 1 + math.log10(value / greatest) / _SIZED_DECADES)


def _markers(name: str, rows: Sequence[Row]) -> Spec:
    return {
        "type": "scatter",
        "mode": "markers",
        "name": name,
        "x": [row["longitude"] for row in rows],
        "y": [row["latitude"] for row in rows],
        "customdata": [[row["dam"]] for row in rows],
        **hovering([hover(row_name(row, "dam"), row, ("rank", *FIGURES)) for row in rows]),
    }
