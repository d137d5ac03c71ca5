"""What every chart shares: its look, its axes and the notes under it."""

import html
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import plotly.graph_objects as go

from damrisk.present.charts.palette import FONT, GREY, GRID, INK, MUTED, SERIES
from damrisk.present.charts.text import plain, wrapped
from damrisk.present.display import numbers

Spec = dict[str, Any]
"""A trace, an axis or an annotation, in plotly's own terms."""

CONFIG = {
    "displaylogo": False,
    "showSendToCloud": False,
    "responsive": True,
    "modeBarButtonsToRemove": ["autoScale2d", "lasso2d", "select2d", "sendChartToCloud"],
    "toImageButtonOptions": {"scale": 2},
}
"""Plotly's `config` for showing any of these charts. It offers nothing that leaves the page."""

_NOTE_WIDTH, _NOTE_LINE, _AXIS_ROOM = 92, 15, 56
_AXIS = {
    "gridcolor": GRID,
    "linecolor": GREY,
    "showline": True,
    "zeroline": False,
    "automargin": True,
    "title": {"standoff": 8, "font": {"size": 13}},
}
_TEMPLATE = {
    "layout": {
        "font": {"family": FONT, "size": 13, "color": INK},
        "colorway": SERIES,
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": "white", "font": {"color": INK}, "align": "left"},
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1.01,
            "yanchor": "bottom",
            "font": {"size": 12},
        },
        "xaxis": _AXIS,
        "yaxis": _AXIS,
        "annotationdefaults": {"showarrow": False, "font": {"size": 12}},
    }
}


def chart(
    traces: Sequence[Spec], *, notes: Iterable[str] = (), height: int = 380, **layout: Any
) -> go.Figure:
    """The notes are part of the figure, so that a picture of it still says what was left out."""
    said = [note for note in notes if note]
    text = "<br>".join(wrapped(note, _NOTE_WIDTH) for note in said)
    room = _NOTE_LINE * (text.count("<br>") + 1) + 6 if text else 0
    annotations = list(layout.pop("annotations", ()))
    if text:
        # From the right, because long row labels can take most of the left.
        side = "right" if layout.get("yaxis", {}).get("ticklabelstandoff") else "left"
        annotations.append(
            {"name": "notes", "text": text, "align": side, "font": {"size": 11, "color": MUTED}}
            | {"xref": "paper", "x": int(side == "right"), "xanchor": side}
            | {"yref": "paper", "y": 0, "yanchor": "top", "yshift": -_AXIS_ROOM}
        )
    margin = {"l": 60, "r": 24, "t": 30, "b": _AXIS_ROOM + room}
    shared = {"template": _TEMPLATE, "height": height + room, "margin": margin}
    checked = go.Layout(shared | {"annotations": annotations} | layout).to_plotly_json()
    # Checking each of a thousand points would take longer than all the rest. The tests do it.
    return go.Figure({"data": list(traces), "layout": checked}, _validate=False)


def blank(message: str) -> go.Figure:
    """Stands where there is nothing to draw, and says why."""
    hidden = {"visible": False}
    words = {"name": "notes", "text": wrapped(message, 70), "font": {"size": 13, "color": MUTED}}
    centred = {"xref": "paper", "yref": "paper", "x": 0.5, "y": 0.5}
    return chart([], height=160, xaxis=hidden, yaxis=hidden, annotations=[words | centred])


def without_notes(figure: go.Figure) -> tuple[go.Figure | None, str]:
    """For a page that sets the notes itself: the figure (None if it is blank) and their text."""
    layout = figure.layout
    notes = " ".join(note.text for note in layout.annotations if note.name == "notes")
    text = html.unescape(notes.replace("<br>", " "))
    if layout.xaxis.visible is False:
        return None, text
    bare = go.Figure(figure.to_dict(), _validate=False)  # checking it again takes longest
    bare.layout.annotations = [label for label in layout.annotations if label.name != "notes"]
    bare.update_layout(height=layout.height - layout.margin.b + _AXIS_ROOM, margin_b=_AXIS_ROOM)
    return bare, text


def series_style(place: int) -> Spec:
    """A line and a marker that tell series apart, even in grey or past the palette's end."""
    lap, colour = divmod(place, len(SERIES))
    symbols = ("circle", "square", "diamond", "triangle-up", "x")
    return {
        "line": {"color": SERIES[colour], "dash": ("solid", "dash", "dot")[lap % 3]},
        "marker": {"color": SERIES[colour], "symbol": symbols[place % len(symbols)], "size": 7},
    }


def hovering(texts: Sequence[str]) -> Spec:
    return {"hovertext": list(texts), "hoverinfo": "text"}


@dataclass(frozen=True)
class Decades:
    """The span of a log axis, as powers of ten."""

    low: int
    high: int

    @classmethod
    def around(
        cls, values: Iterable[float], least: "Decades | None" = None, most: "Decades | None" = None
    ) -> "Decades":
        """Whole decades that hold the positive values and `least`, but stay within `most`."""
        powers = [math.log10(value) for value in values if 0 < value < math.inf]
        powers += [least.low, least.high] if least else []
        low, high = math.floor(min(powers, default=0)), math.ceil(max(powers, default=0))
        if most:
            low, high = max(low, most.low), min(high, most.high)
        return cls(min(low, high - 1), high)

    def clamp(self, value: float) -> float:
        return min(max(value, 10.0**self.low), 10.0**self.high)

    def fraction(self, value: float) -> float:
        """How far along the axis a value lies."""
        return (math.log10(value) - self.low) / (self.high - self.low)

    def axis(self, title: str, show: Callable[[float], str] | None = None) -> Spec:
        """Ticks are powers of ten, unless `show` writes them."""
        step = math.ceil((self.high - self.low) / 12)
        powers = range(self.low, self.high + 1, step)
        texts = [plain(show(10.0**power)) if show else _power_of_ten(power) for power in powers]
        return {
            "type": "log",
            # Plotly hides a point on the edge if its logarithm rounds to just outside.
            "range": [self.low - 1e-6, self.high + 1e-6],
            "title": {"text": plain(title)},
            "tickvals": [10.0**power for power in powers],
            "ticktext": texts,
        }


def _power_of_ten(power: int) -> str:
    return f"10<sup>{power}</sup>".replace("-", "\u2212") if power else "1"


def linear_axis(title: str, greatest: float, show: Callable[[float], str]) -> Spec:
    """From zero, with round ticks that `show` writes. Plotly's own would write 1e-6 as 1µ."""
    greatest = greatest if greatest > 0 else 1.0
    unit = 10.0 ** math.floor(math.log10(greatest / 5))
    step = next(unit * size for size in (1, 2, 5, 10) if unit * size * 5.001 >= greatest)
    ticks = [step * place for place in range(math.ceil(greatest / step) + 1)]
    return {
        "title": {"text": plain(title)},
        "range": [0, greatest * 1.05],
        "tickvals": ticks,
        "ticktext": [plain(show(tick)) for tick in ticks],
        "tickangle": 0,
    }


def share_axis(title: str, greatest: float = 1.0) -> Spec:
    return linear_axis(title, greatest, lambda tick: f"{numbers.number(100 * tick)}%")


def row_axis(labels: Sequence[str]) -> Spec:
    """Rows at 0, 1, ... from the top. By position, so that rows with one name stay apart."""
    return {
        "tickvals": list(range(len(labels))),
        "ticktext": list(labels),
        "range": [len(labels) - 0.5, -0.5],
        "tickfont": {"size": 12},
        "ticklabelstandoff": 6,
        "showgrid": False,
        "fixedrange": True,
    }


def rows_height(count: int) -> int:
    return 100 + 34 * max(count, 2)
