"""Points on the f-N plane: their marks, and notes on those that have no true place there."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from damrisk.present.charts.guideline_plane import GuidelinePlane
from damrisk.present.charts.layout import Spec, hovering
from damrisk.present.charts.palette import translucent
from damrisk.present.charts.standings import IN_DOUBT, MARKS, MOST_IN_DOUBT, Mark, in_doubt
from damrisk.present.charts.text import Row, hover, listed, plain, shortened
from damrisk.present.display.coverage import is_short
from damrisk.present.standings import standing_words
from engine.guidelines import Guidelines

_FIGURES = ("afp", "n", "annual_life_loss", "annual_damage")
_CORNERS = {
    "triangle-up": ((-1.3, -0.9), (0, 1.3), (1.3, -0.9)),
    "triangle-down": ((-1.3, 0.9), (0, -1.3), (1.3, 0.9)),
}
_DIAMOND = ((-1, 0), (0, 1), (1, 0), (0, -1))


@dataclass(frozen=True)
class Point:
    name: str
    row: Row

    @property
    def f(self) -> float:
        return float(self.row["afp"])

    @property
    def n(self) -> float:
        return float(self.row["annual_life_loss"] / self.f) if self.f else 0.0

    @property
    def ids(self) -> list[str]:
        return [
            str(self.row[key]) for key in ("dam", "pfm", "id", "alternative") if key in self.row
        ]

    def hover(self) -> str:
        return hover(self.name, {**self.row, "n": self.n if self.f else None}, _FIGURES)


def laid_out(
    points: Sequence[Point],
    guidelines: Guidelines,
    others: Iterable[tuple[float, float]] = (),
    close: bool = False,
) -> tuple[GuidelinePlane, list[Point], list[str]]:
    """A plane for the points, those that have a place on it, and notes on the unusual ones."""
    drawn = [point for point in points if point.f]
    places = [*((point.n, point.f) for point in drawn), *others]
    fit = GuidelinePlane.close_around if close else GuidelinePlane.holding
    plane = fit([n for n, _ in places], [f for _, f in places], guidelines)
    plane.draw_point_guidelines(guidelines, [plane.spot(*place) for place in places])
    unusual: dict[tuple[bool, str], list[str]] = {}
    for point in points:
        if cause := _unusual(plane, point, close):
            unusual.setdefault((in_doubt(point.row), cause), []).append(point.name)
    doubtful = [
        listed(f"In doubt, with {cause}", names, MOST_IN_DOUBT)
        for (doubt, cause), names in unusual.items()
        if doubt
    ]
    rest = [
        listed(cause[0].upper() + cause[1:], names)
        for (doubt, cause), names in unusual.items()
        if not doubt
    ]
    return plane, drawn, [*doubtful, *rest]


def _unusual(plane: GuidelinePlane, point: Point, close: bool) -> str:
    """Why a point is not where its risk truly lies, if it is not."""
    short = is_short(point.row.get("life_loss_coverage"))
    if not point.f:
        return f"an AFP of 0, {'drawn hollow in the corner' if close else 'and so not drawn'}"
    if not point.n:
        return (
            f"{'life loss not given' if short else 'no life loss'}, drawn hollow at the left edge"
        )
    if not inside(plane, point):
        return "a place off the chart, drawn hollow at its edge"
    return "life loss given only in part, so that N may be greater" if short else ""


def inside(plane: GuidelinePlane, point: Point) -> bool:
    place = point.n, point.f
    return plane.clamp(*place) == place


def by_standing(points: Iterable[Point]) -> dict[Mark, list[Point]]:
    groups: dict[str | None, list[Point]] = {words: [] for words in MARKS}
    for point in points:
        groups[standing_words(point.row)].append(point)
    return {MARKS[words]: chosen for words, chosen in groups.items() if chosen}


def by_doubt(plane: GuidelinePlane, points: Sequence[Point], mark: Mark, size: int) -> list[Spec]:
    """The points under one mark, but for those in doubt, which keep only its colour."""
    doubtful = IN_DOUBT._replace(name=f"{mark.name}, in doubt", colour=mark.colour)
    return [
        markers(plane, chosen, each, size)
        for each in (mark, doubtful)
        if (chosen := [point for point in points if in_doubt(point.row) == each.in_doubt])
    ]


def speckles(plane: GuidelinePlane, points: Sequence[Point], mark: Mark) -> Spec:
    """Tiny diamonds or triangles, all in one filled outline."""
    wide, tall = (10 ** (axis.high - axis.low) for axis in (plane.n, plane.f))
    corners = _CORNERS.get(mark.symbol, _DIAMOND)
    sides = (*(wide ** (0.005 * across) for across, _ in corners), None)
    heights = (*(tall ** (0.007 * up) for _, up in corners), None)
    return {
        "type": "scatter",
        "mode": "none",
        "x": [side and n * side for n in (point.n for point in points) for side in sides],
        "y": [height and f * height for f in (point.f for point in points) for height in heights],
        "fill": "toself",
        "fillcolor": translucent(mark.colour, 0.55),
        "line": {"simplify": False},
        "hoverinfo": "skip",
    }


def markers(plane: GuidelinePlane, points: Sequence[Point], mark: Mark, size: int) -> Spec:
    # The legend copies the first marker, which should be a solid one.
    hollow = [point for point in points if not inside(plane, point)]
    points = [*(point for point in points if inside(plane, point)), *hollow] if hollow else points
    places = [plane.clamp(point.n, point.f) for point in points]
    symbols = [mark.symbol] * (len(points) - len(hollow)) + [f"{mark.symbol}-open"] * len(hollow)
    return {
        "type": "scatter",
        "mode": "markers",
        "name": plain(shortened(mark.name, 40)),
        "x": [n for n, _ in places],
        "y": [f for _, f in places],
        "customdata": [point.ids for point in points],
        "marker": mark.marker()
        | {"symbol": symbols, "opacity": 0.7 if size < 8 else 0.95}
        # A triangle of the same size looks smaller.
        | {"size": size + 2 if mark.in_doubt else size},
        "cliponaxis": False,
        **hovering([point.hover() for point in points]),
    }
