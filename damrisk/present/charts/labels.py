"""Names beside points, placed so that they cover neither each other nor, if possible, a point."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from damrisk.present.charts.layout import Spec
from damrisk.present.charts.palette import VEIL
from damrisk.present.charts.text import plain, shortened

# Pixels in the smallest plot that a page shows. In a larger one the labels only move apart.
_WIDTH, _HEIGHT = 460, 310
_LETTER, _LINE, _GAP = 5.7, 14, 7
_REACH = 40
"""Pixels above or below its mark beyond which a label covers nothing."""
_SIDES = ((1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1), (0, 1), (0, -1))


@dataclass(frozen=True)
class Spot:
    """A point, as fractions of the plot's width and height, and in an annotation's own units."""

    across: float
    up: float
    x: float
    y: float
    name: str = ""


@dataclass(frozen=True)
class Box:
    left: float
    bottom: float
    right: float
    top: float

    @classmethod
    def beside(cls, spot: Spot, text: str, side: tuple[int, int]) -> "Box":
        width = _LETTER * len(text)
        x = spot.across * _WIDTH + side[0] * (width / 2 + _GAP)
        y = spot.up * _HEIGHT + side[1] * (_LINE / 2 + _GAP / 2)
        return cls(x - width / 2, y - _LINE / 2, x + width / 2, y + _LINE / 2)

    def meets(self, other: "Box") -> bool:
        return (
            self.left < other.right
            and other.left < self.right
            and self.bottom < other.top
            and other.bottom < self.top
        )

    def covers(self, spot: Spot) -> bool:
        x, y = spot.across * _WIDTH, spot.up * _HEIGHT
        return self.left - 3 < x < self.right + 3 and self.bottom - 3 < y < self.top + 3

    @property
    def inside(self) -> bool:
        return self.left >= 0 and self.right <= _WIDTH and self.bottom >= 0 and self.top <= _HEIGHT


def label(spot: Spot, text: str, side: tuple[int, int], **font: object) -> Spec:
    return {
        "x": spot.x,
        "y": spot.y,
        "text": plain(text),
        "xanchor": ("right", "center", "left")[side[0] + 1],
        "yanchor": ("top", "middle", "bottom")[side[1] + 1],
        "xshift": side[0] * (_GAP - 1),
        "yshift": side[1] * (2 if side[0] else _GAP - 1),
        "borderpad": 0,
        "font": {"size": 11, **font},
    }


def _together(one: Spot, other: Spot) -> bool:
    """Whether two marks overlap, so that no label could keep clear of only one."""
    return abs(one.across - other.across) * _WIDTH < 4 and abs(one.up - other.up) * _HEIGHT < 4


def place_labels(spots: Sequence[Spot], most: int, taken: Iterable[Box] = ()) -> list[Spec]:
    """Label those of the first `most` spots that have room. The rest are named on hover."""
    boxes = list(taken)
    labels: list[Spec] = []
    for spot in spots[:most]:
        near = (other for other in spots if abs(other.up - spot.up) * _HEIGHT < _REACH)
        others = [other for other in near if not _together(spot, other)]
        choices = [
            (sum(map(box.covers, others)), text, side, box)
            for text in (shortened(spot.name, 40), shortened(spot.name, 26))
            for side in _SIDES
            if (box := Box.beside(spot, text, side)).inside and not any(map(box.meets, boxes))
        ]
        if spot.name and choices:
            covered, text, side, box = min(choices, key=lambda choice: choice[0])
            if not covered or not labels:
                boxes.append(box)
                labels.append(label(spot, text, side) | {"bgcolor": VEIL})
    return labels
