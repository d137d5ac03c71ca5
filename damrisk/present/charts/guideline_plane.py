"""The log-log plane of probability against life loss, with the guidelines drawn on it."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import plotly.graph_objects as go

from damrisk.present.charts.labels import Box, Spot, label, place_labels
from damrisk.present.charts.layout import Decades, Spec, chart
from damrisk.present.charts.palette import INK, MUTED, ORANGE, VEIL, translucent
from damrisk.present.display.numbers import number, rate
from engine.guidelines import Guidelines

_USUAL_N, _WIDEST_N = Decades(-1, 4), Decades(-2, 6)
_USUAL_F, _WIDEST_F = Decades(-8, -2), Decades(-10, 0)


@dataclass
class GuidelinePlane:
    n: Decades
    f: Decades
    _shapes: list[Spec] = field(default_factory=list)
    _labels: list[Spec] = field(default_factory=list)
    _taken: list[Box] = field(default_factory=list)

    @classmethod
    def holding(
        cls, n: Iterable[float], f: Iterable[float], guidelines: Guidelines
    ) -> "GuidelinePlane":
        """The customary chart, widened within reason to hold the points and the guidelines."""
        limits = (guidelines.afp, guidelines.individual_risk, guidelines.societal_floor)
        return cls(
            Decades.around(n, _USUAL_N, _WIDEST_N),
            Decades.around([*f, *filter(None, limits)], _USUAL_F, _WIDEST_F),
        )

    @classmethod
    def close_around(
        cls, n: Sequence[float], f: Sequence[float], guidelines: Guidelines
    ) -> "GuidelinePlane":
        """Just the points, and the guidelines where they pass them, so that small moves show."""
        if not (n := [value for value in n if value]):
            return cls.holding(n, f, guidelines)
        across = Decades.around([min(n) / 3, max(n) * 3], most=_WIDEST_N)
        limits = [guidelines.afp, guidelines.individual_risk]
        if guidelines.annual_life_loss:
            limits.append(guidelines.annual_life_loss / across.clamp(min(n)))
        heights = [*f, *filter(None, limits)]
        return cls(across, Decades.around([min(heights) / 2, max(heights) * 2], most=_WIDEST_F))

    def clamp(self, n: float, f: float) -> tuple[float, float]:
        return self.n.clamp(n), self.f.clamp(f)

    def spot(self, n: float, f: float, name: str = "") -> Spot:
        n, f = self.clamp(n, f)
        return Spot(self.n.fraction(n), self.f.fraction(f), math.log10(n), math.log10(f), name)

    def draw_point_guidelines(self, guidelines: Guidelines, points: Sequence[Spot]) -> None:
        """The lines by which one point is judged, each labelled where it hides fewest points."""
        left, right = 10.0**self.n.low, 10.0**self.n.high
        flat = {
            guidelines.individual_risk: "Individual risk {} (fatality rate 1)",
            guidelines.afp: "AFP guideline {}",
        }
        for limit, words in flat.items():
            if limit is not None:
                self._line((left, limit), (right, limit))
                ends = [(right, -1, 1), (left, 1, 1), (right, -1, -1), (left, 1, -1)]
                places = [(self.spot(n, limit), (across, up)) for n, across, up in ends]
                self._name(words.format(rate(limit)), places, points)
        if (limit := guidelines.annual_life_loss) is not None:
            self._line((left, limit / left), (right, limit / right))
            first = max(left, limit / 10.0**self.f.high) * 2.2
            last = min(right, limit / 10.0**self.f.low) / 2.2
            places = [
                (self.spot(n, limit / n), side) for n, side in ((first, (1, 1)), (last, (-1, -1)))
            ]
            self._name(f"ALL guideline {rate(limit)}", places, points)
        self._scrutiny(guidelines)

    def draw_curve_guidelines(self, guidelines: Guidelines) -> None:
        """The line by which an F-N curve is judged, which starts at one death."""
        if (limit := guidelines.societal) is not None:
            right, floor = 10.0**self.n.high, guidelines.societal_floor
            knee = min(max(limit / floor, 1), right) if floor else right
            if knee > 1:
                self._line((1, limit), (knee, limit / knee))
            if floor and knee < right:
                self._line((knee, floor), (right, floor))
            start = self.spot(1, max(limit, floor or 0))
            self._name(f"Guideline F = {rate(limit)} / N", [(start, (1, 1))], ())
        self._scrutiny(guidelines)

    def name_points(self, spots: Sequence[Spot], most: int) -> None:
        self._labels += place_labels(spots, most, self._taken)

    def chart(
        self, traces: Sequence[Spec], titles: tuple[str, str], notes: Iterable[str]
    ) -> go.Figure:
        frame = {"mirror": True}
        return chart(
            traces,
            notes=notes,
            height=470,
            xaxis=self.n.axis(titles[0], number) | frame,
            yaxis=self.f.axis(titles[1]) | frame,
            shapes=self._shapes,
            annotations=self._labels,
            showlegend=True,
        )

    def _line(self, start: tuple[float, float], end: tuple[float, float]) -> None:
        self._shapes.append(
            {"type": "line", "x0": start[0], "y0": start[1], "x1": end[0], "y1": end[1]}
            | {"line": {"color": INK, "width": 1.5, "dash": "dash"}}
        )

    def _name(
        self, text: str, places: Sequence[tuple[Spot, tuple[int, int]]], points: Sequence[Spot]
    ) -> None:
        def harm(place: tuple[Spot, tuple[int, int]]) -> tuple[bool, int]:
            box = Box.beside(place[0], text, place[1])
            return any(map(box.meets, self._taken)), sum(map(box.covers, points))

        spot, side = min(places, key=harm)
        self._taken.append(Box.beside(spot, text, side))
        self._labels.append(label(spot, text, side, color=MUTED, weight=600) | {"bgcolor": VEIL})

    def _scrutiny(self, guidelines: Guidelines) -> None:
        n, f = guidelines.scrutiny_n, guidelines.scrutiny_f
        right, bottom = 10.0**self.n.high, 10.0**self.f.low
        if n is None or f is None or n >= right or f <= bottom:
            return
        self._shapes.append(
            {"type": "rect", "x0": n, "y0": bottom, "x1": right, "y1": f, "layer": "below"}
            | {"fillcolor": translucent(ORANGE, 0.15), "line": {"color": ORANGE, "width": 1}}
        )
        corner = self.spot(right, bottom)
        self._taken.append(Box.beside(corner, "scrutiny", (-1, 1)))
        words = label(corner, "", (-1, 1), color=MUTED, weight=600)
        self._labels.append(words | {"text": "Special<br>scrutiny", "align": "right"})
