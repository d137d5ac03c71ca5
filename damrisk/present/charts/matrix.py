"""The risk matrix: failure modes in cells of likelihood and life loss, under the guidelines."""

import math
import re
from bisect import bisect_right
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import pandas as pd
import plotly.graph_objects as go

from damrisk.present.charts.layout import Spec, blank, chart, hovering
from damrisk.present.charts.palette import BLUE, GREY, INK, MUTED, VEIL, VERMILION, translucent
from damrisk.present.charts.text import full_name, listed, plain, row_name, shortened
from damrisk.present.display.coverage import is_short
from damrisk.present.display.frames import Row, records
from damrisk.present.display.numbers import counted, number, rate
from engine.categories import CategoryScale, category_key
from engine.guidelines import Guidelines

_MOST_IN_A_TIP = 12
_LINE_HEIGHT, _CHARACTER_WIDTH, _AXIS_WIDTH = 15, 6.0, 130


@dataclass(frozen=True)
class Bands:
    """One axis, cut at the edges of the categories, and at whole decades beyond them."""

    edges: list[float]
    names: Mapping[str, tuple[float, float]]

    @classmethod
    def holding(
        cls, values: Iterable[float], names: Mapping[str, tuple[float, float]], usual: range
    ) -> "Bands":
        """The first band also holds all that lies below it."""
        edges = sorted({edge for ends in names.values() for edge in ends if edge})
        if not edges or any(low == 0 for low, _ in names.values()):
            edges = [edges[0] / 10, *edges] if edges else [10.0**power for power in usual]
        rounded = [_as_shown(value) for value in values]
        if min(rounded) < edges[0] or len(edges) == 1:
            edges.insert(0, edges[0] / 10)
        while max(rounded) > edges[-1]:
            edges.append(edges[-1] * 10)
        return cls(edges, names)

    def place(self, value: float, category: object) -> int:
        """By the middle of its category, if it has one. A value on an edge goes higher."""
        ends = next((e for name, e in self.names.items() if _same(name, category)), None)
        if ends and ends[0] <= _as_shown(value) <= ends[1]:  # unless the scale has changed since
            value = math.sqrt(ends[0] * ends[1]) or ends[1] / 2
        return min(max(bisect_right(self.edges, _as_shown(value)), 1), len(self.edges) - 1) - 1

    def middle(self, place: int) -> float:
        return math.sqrt(self.edges[place] * self.edges[place + 1])

    def axis(self, title: str) -> Spec:
        places = range(len(self.edges) - 1)
        return {
            "type": "log",
            "range": [math.log10(self.edges[0]), math.log10(self.edges[-1])],
            "title": {"text": title},
            "tickvals": [self.middle(place) for place in places],
            "ticktext": [self._label(place) for place in places],
            "tickfont": {"size": 11},
            "tickangle": 0,
            "showgrid": False,
            "fixedrange": True,
        }

    def _label(self, place: int) -> str:
        low, high = (_edge(edge) for edge in self.edges[place : place + 2])
        holding = {
            n: top - end for n, (end, top) in self.names.items() if end < self.middle(place) < top
        }
        if not holding:
            return f"{low} to {high}" if place else f"Under {high}"
        name = min(holding, key=holding.__getitem__)
        low = low if place or self.names[name][0] else "0"
        return f"<b>{plain(shortened(name, 18))}</b><br>{low} to {high}"


def risk_matrix(
    pfms: pd.DataFrame, guidelines: Guidelines, scale: CategoryScale | None, pixels: int
) -> go.Figure:
    """Each cell names its worst PFMs. Without a scale, the cells are decades.

    Names are cut to fit a chart that is so many `pixels` wide.
    """
    active = [row for row in records(pfms) if row["afp"]]
    unknown = [row for row in active if is_short(row["life_loss_coverage"])]
    rows = [row for row in active if not is_short(row["life_loss_coverage"])]
    if not rows:
        return blank("No failure mode has both a likelihood and a life loss.")
    across = Bands.holding((r["n"] for r in rows), scale.life_loss if scale else {}, range(4))
    up = Bands.holding((r["afp"] for r in rows), scale.likelihood if scale else {}, range(-7, -2))
    cells: dict[tuple[int, int], list[Row]] = {}
    for row in sorted(rows, key=lambda row: (-row["annual_life_loss"], -row["afp"])):
        column = across.place(row["n"], row["life_loss_category"])
        cells.setdefault((column, up.place(row["afp"], row["likelihood_category"])), []).append(row)
    several_dams = len({row.get("dam") for row in rows}) > 1
    width = max(int((pixels - _AXIS_WIDTH) / _CHARACTER_WIDTH / (len(across.edges) - 1)), 8)
    depth = min(max(3, *map(len, cells.values())), 4 if several_dams else 7)
    texts = {
        "type": "scatter",
        "mode": "text",
        "x": [across.middle(column) for column, _ in cells],
        "y": [up.middle(row) for _, row in cells],
        "text": [_contents(held, width, depth, several_dams) for held in cells.values()],
        "textfont": {"size": 11, "color": INK},
        **hovering([_tip(held) for held in cells.values()]),
    }
    lines, labels = _guidelines(guidelines, across, up)
    return chart(
        [texts],
        notes=[
            "An orange cell holds a failure mode that is above a guideline. One on the edge "
            "between two cells is in the higher.",
            f"Categories: {scale.name}." if scale else "",
            listed("Not drawn, as they give no life loss", [full_name(r, "id") for r in unknown]),
        ],
        height=90 + (8 + _LINE_HEIGHT * depth) * (len(up.edges) - 1),
        xaxis=across.axis("Life loss, given failure"),
        yaxis=up.axis("Annual failure probability"),
        shapes=[*_grid(across, up, cells), *lines],
        annotations=labels,
        showlegend=False,
    )


def _as_shown(value: float) -> float:
    """Combining PFMs takes a little off each, which must not move one across an edge."""
    return float(f"{value:.1e}")


def _same(name: str, category: object) -> bool:
    return isinstance(category, str) and category_key(name) == category_key(category)


def _edge(value: float) -> str:
    return (rate if value < 0.1 else number)(value).replace(".0e", "e")


def _contents(rows: Sequence[Row], width: int, depth: int, several_dams: bool) -> str:
    named = rows if len(rows) <= depth else rows[: depth - 1]
    lines = [plain(_short_name(row, width, several_dams)) for row in named]
    more = [f"<i>and {len(rows) - len(named):,} more</i>"] if len(rows) > len(named) else []
    return "<br>".join([*lines, *more])


def _short_name(row: Row, width: int, several_dams: bool) -> str:
    dam = ""
    if several_dams:
        bare = re.sub(r"\s*(\(.*|\bDam\b)", "", row["dam_name"]).strip() or row["dam_name"]
        dam = f"{shortened(bare, width // 2)}: "
    return shortened(dam + row_name(row, "pfm", "id"), width)


def _tip(rows: Sequence[Row]) -> str:
    lines = [f"<b>{counted(len(rows), 'failure mode')}</b>"]
    for row in rows[:_MOST_IN_A_TIP]:
        doubt = f", {row['confidence']} confidence" if row["confidence"] else ""
        name = shortened(full_name(row, "pfm", "id"), 80)
        lines.append(plain(f"{name} (ALL {rate(row['annual_life_loss'])}{doubt})"))
    return "<br>".join(lines + (["\u2026"] if rows[_MOST_IN_A_TIP:] else []))


def _grid(across: Bands, up: Bands, cells: Mapping[tuple[int, int], list[Row]]) -> Iterable[Spec]:
    for column, (left, right) in enumerate(pairwise(across.edges)):
        for row, (low, high) in enumerate(pairwise(up.edges)):
            held = cells.get((column, row), [])
            colour = VERMILION if any(each["above_guideline"] for each in held) else BLUE
            yield {"type": "rect", "x0": left, "x1": right, "y0": low, "y1": high} | {
                "layer": "below",
                "fillcolor": translucent(colour, 0.16 if held else 0),
                "line": {"color": GREY, "width": 1},
            }


def _guidelines(guidelines: Guidelines, across: Bands, up: Bands) -> tuple[list[Spec], list[Spec]]:
    """Each line that crosses the matrix, named at its left end."""
    left, right, low, high = across.edges[0], across.edges[-1], up.edges[0], up.edges[-1]
    ends = {}
    for name, limit in (("Individual risk", guidelines.individual_risk), ("AFP", guidelines.afp)):
        if limit and low <= limit <= high:
            ends[(left, limit, right, limit)] = f"{name} guideline"
    for name, limit in (("F-N", guidelines.societal), ("ALL", guidelines.annual_life_loss)):
        if limit:
            floor = max(low, (name == "F-N" and guidelines.societal_floor) or 0)
            first, last = max(left, limit / high), min(right, limit / floor)
            if first < last:
                ends[(first, limit / first, last, limit / last)] = f"{name} guideline"
            if floor > low and last < right:
                ends[(max(last, left), floor, right, floor)] = ""
    style = {"layer": "below", "line": {"color": translucent(INK, 0.4), "width": 2, "dash": "dash"}}
    lines = [
        {"type": "line"} | dict(zip(("x0", "y0", "x1", "y1"), e, strict=True)) | style for e in ends
    ]
    labels = [
        {"x": math.log10(x), "y": math.log10(y), "text": name, "bgcolor": VEIL}
        | {"xanchor": "left", "yanchor": "top" if y >= high else "middle"}
        | {"font": {"size": 11, "color": MUTED, "weight": 600}}
        for (x, y, _, _), name in ends.items()
        if name
    ]
    return lines, labels
