"""A river's dams from the top down, with the chance of each link, beside the centers they reach."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean

import pandas as pd

from damrisk.present.charts.diagrams.drawing import Piece, document, lettering
from damrisk.present.charts.palette import BLUE, GREY, MUTED, VERMILION, WASH
from damrisk.present.display.columns import column
from damrisk.present.display.coverage import marked
from damrisk.present.display.frames import Row, records

MOST_DAMS = 150
"""A river of more is not to be drawn."""

_INDENT = 40
"""Of a tributary, from the river that it joins."""
_TRUNK = 18
"""From a dam's left edge to the line that leaves it."""
_LINK = 38
_DAM_WIDTH, _BETWEEN, _CENTER_WIDTH = 330, 150, 300
_KEY = (
    "The river runs down the page, and a tributary stands to the right of the river that it joins. "
    "A link's chance is that the dam below fails, given the breach above. Life losses are means, "
    "given that the dam fails. A dashed box is a dam whose loss is unknown."
)


@dataclass(frozen=True)
class _Place:
    left: float
    top: float
    bottom: float

    @property
    def middle(self) -> float:
        return (self.top + self.bottom) / 2


def river_diagram(river: pd.DataFrame, its_centers: pd.DataFrame) -> str:
    """SVG of a `River`'s two frames, with a line from each dam to every center that it floods."""
    dams = {row["dam"]: marked(row) for row in records(river)}
    lowest = next(reversed(dams))
    order = list(_from_the_top(lowest, dams))
    right = _INDENT * max(depth for _, depth in order) + _DAM_WIDTH
    places, boxes, y = {}, "", 0.0
    for dam, depth in order:
        box = _dam(dams[dam], right - _INDENT * depth)
        places[dam] = _Place(_INDENT * depth, y, y + box.below)
        boxes += box.at(_INDENT * depth, y)
        y += box.below + _LINK
    links = "".join(
        _link(row, places[dam], places[row["downstream_dam"]])
        for dam, row in dams.items()
        if row["downstream_dam"]
    )
    reached = [marked(row) for row in records(its_centers) if row["center"]]
    centers = _centers(reached, dams, places, right)
    whole = Piece(centers.svg + links + boxes, centers.width, 0, max(y - _LINK, centers.below))
    return document(f"The dams above {dams[lowest]['name']}", [whole], _KEY, int(whole.width))


def _from_the_top(lowest: str, dams: Mapping[str, Row]) -> Iterator[tuple[str, int]]:
    """Each dam after all above it, and its indent. The branch with most dams keeps straight on."""
    above: dict[str, list[str]] = defaultdict(list)
    sizes = dict.fromkeys(dams, 1)
    for dam, row in dams.items():  # each comes before the one below it
        if lower := row["downstream_dam"]:
            above[lower].append(dam)
            sizes[lower] += sizes[dam]

    def walk(dam: str, depth: int) -> Iterator[tuple[str, int]]:
        for place, upper in enumerate(sorted(above[dam], key=lambda each: (-sizes[each], each))):
            yield from walk(upper, depth + bool(place))
        yield dam, depth

    return walk(lowest, 0)


def _dam(row: Row, width: float) -> Piece:
    unknown = row["life_loss"] is None and row["afp"] != 0
    if row["afp"] is None:
        state = "no result" if row["state"] == "assessed" else row["state"]
        facts = f"{state.capitalize()}: its loss is unknown"
    else:
        facts = f"AFP {column('afp').show(row['afp'])}"
        if row["afp_induced"]:
            facts += f", induced {column('afp').show(row['afp_induced'])}"
        facts += f". Life loss {_lives(row)}" if row["afp"] else ""
    letters = int(width / 7.4)
    name = lettering(row["name"], letters, 3, weight=600)
    details = lettering(facts, letters + 8, 2, VERMILION if unknown else MUTED)
    look = f'stroke="{MUTED}" fill="{WASH}"'
    if unknown:
        look = f'stroke="{VERMILION}" stroke-dasharray="5 3" fill="white"'
    height = name.below + details.below + 10
    frame = f'<rect width="{width:g}" height="{height:g}" rx="4" {look}/>'
    return Piece(frame + name.at(8, 4) + details.at(8, 4 + name.below), width, 0, height)


def _lives(row: Row) -> str:
    return "unknown" if row["life_loss"] is None else column("life_loss").show(row["life_loss"])


def _link(row: Row, upper: _Place, lower: _Place) -> str:
    """A tributary joins the line of its river just under its own last dam."""
    start, end = upper.left + _TRUNK, lower.left + _TRUNK
    turn = f"v{_LINK - 26}q0 14 -14 14H{end:g}" if start != end else ""
    route = f"M{start:g} {upper.bottom:g}{turn}V{lower.top - 8:g}"
    words = f"Chance {column('chance').show(row['chance'])}"
    words += ", counted already in the losses above" if row["included"] else ""
    return (
        f'<path d="{route}" fill="none" stroke="{BLUE}" stroke-width="2.5"/>'
        f'<path d="M{end - 6:g} {lower.top - 10:g}h12l-6 10z" fill="{BLUE}"/>'
        + lettering(words, 60, 1, BLUE, 600).at(start + 10, upper.bottom + 6)
    )


def _centers(
    reached: Sequence[Row], dams: Mapping[str, Row], places: Mapping[str, _Place], right: float
) -> Piece:
    """Each center stands level with its dams if there is room, and has a line for each of them."""
    by_center: dict[str, list[Row]] = defaultdict(list)
    for row in sorted(reached, key=lambda row: places[row["dam"]].top):
        by_center[row["center"]].append(row)
    levels = {
        name: fmean(places[r["dam"]].middle for r in rows) for name, rows in by_center.items()
    }
    left, svg, floor = right + _BETWEEN, "", 0.0
    for center in sorted(by_center, key=levels.__getitem__):
        name = lettering(center, 40, 3, weight=600)
        height = name.below + 15 * len(by_center[center]) + 10
        top = max(floor, levels[center] - height / 2)
        svg += (
            f'<rect x="{left:g}" y="{top:g}" width="{_CENTER_WIDTH}" height="{height:g}" rx="12" '
            f'fill="white" stroke="{GREY}"/>{name.at(left + 10, top + 4)}'
        )
        for place, row in enumerate(by_center[center]):
            y, start = top + 4 + name.below + 15 * place, places[row["dam"]].middle
            bend = right + _BETWEEN / 2
            route = f"M{right:g} {start:g}C{bend:g} {start:g} {bend:g} {y + 8:g} {left:g} {y + 8:g}"
            words = f"Life loss {_lives(row)}: {dams[row['dam']]['name']}"
            svg += f'<path d="{route}" fill="none" stroke="{GREY}"/>'
            svg += lettering(words, 44, 1, MUTED).at(left + 10, y)
        floor = top + height + 8
    return Piece(svg, left + _CENTER_WIDTH if by_center else right, 0, floor)
