"""The pieces of a diagram. Each hangs on a trunk line that runs through it from left to right."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

from damrisk.present.charts.palette import BLUE, FONT, INK, MUTED, VERMILION, WASH
from damrisk.present.charts.text import broken

_LINE = 15
_FORK = 22
"""From a step's left edge to where its branches start."""
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


@dataclass(frozen=True)
class Piece:
    """SVG whose origin is where the trunk enters."""

    svg: str = ""
    width: float = 0
    above: float = 0
    below: float = 0

    def at(self, x: float, y: float) -> str:
        return f'<g transform="translate({x:g} {y:g})">{self.svg}</g>' if self.svg else ""


@dataclass(frozen=True)
class Limb:
    """One branch of a fork, with its name and its probability written over it."""

    name: str
    chance: str
    then: Piece = Piece()
    ends: bool = False
    """Whether the pathway stops here, and does not rejoin the trunk."""
    critical: bool = False


def fork(title: str, limbs: Sequence[Limb], critical: bool = False) -> Piece:
    """A step with branches. Those that go on are joined again, as the next step follows each."""
    heading = lettering(title, 22, 3, weight=600)
    captions = [_caption(limb) for limb in limbs]
    reach = _FORK + 10 + max((caption.width for caption in captions), default=0)
    width = max(reach + max((limb.then.width for limb in limbs), default=0), heading.width) + 12
    routes, words = {False: "", True: ""}, []
    y = floor = 0.0
    for place, (limb, caption) in enumerate(zip(limbs, captions, strict=True)):
        y = floor + max(caption.below + 4, limb.then.above) + 4 if place else 0
        floor = y + max(limb.then.below, 3)
        routes[limb.critical] += f"M10 0V{y:g}H{reach:g}"
        if not limb.ends:
            routes[limb.critical] += f"M{reach + limb.then.width:g} {y:g}H{width:g}V0"
        words += [caption.at(_FORK, y - caption.below - 4), limb.then.at(reach, y)]
    top = max(captions[0].below + 4, limbs[0].then.above) if limbs else 0
    svg = _path(routes[False]) + _path(routes[True], True) + _path("M0 0H10", critical)
    svg += f'<circle cx="10" r="4.5" fill="{VERMILION if critical else INK}"/>'
    svg += heading.at(6, -top - heading.below - 3) + "".join(words)
    return Piece(svg, width, top + heading.below + 3, floor)


def box(title: str, details: Sequence[str], critical: bool = False, folded: bool = False) -> Piece:
    """A step without branches. One that is `folded` stands for more, and is drawn as a stack."""
    parts = [
        lettering(title, 22, 3, weight=600),
        *(lettering(text, 24, 4, MUTED) for text in details),
    ]
    width, height = max(part.width for part in parts) + 16, sum(part.below for part in parts) + 10
    shape = f'width="{width:g}" height="{height:g}" rx="4" fill="{WASH}" stroke="{MUTED}"/>'
    svg = _path(f"M0 0H{width + 20:g}", critical)
    if folded:
        svg += f'<rect x="14" y="-10" {shape}'
    svg += f'<rect x="10" y="-14" {shape}'
    y = -10.0
    for part in parts:
        svg += part.at(18, y)
        y += part.below
    return Piece(svg, width + 20, 14, height - 10)


def outcome(text: str, breach: bool = False) -> Piece:
    """The end of a pathway."""
    words = lettering(text, 16, 2, VERMILION if breach else MUTED, 600 if breach else 400)
    size, colour = (10, VERMILION) if breach else (2, MUTED)
    mark = f'<rect y="-5" width="{size}" height="10" fill="{colour}"/>'
    return Piece(mark + words.at(size + 5, -8), words.width + 16, 8, words.below - 6)


def in_line(pieces: Sequence[Piece]) -> Piece:
    svg, x = "", 0.0
    for piece in pieces:
        svg += piece.at(x, 0)
        x += piece.width
    above = max((piece.above for piece in pieces), default=0)
    return Piece(svg, x, above, max((piece.below for piece in pieces), default=0))


def document(title: str, pieces: Sequence[Piece], key: str, width: int) -> str:
    """The pieces in order, carried over to further rows so that the type need not shrink."""
    rows: list[list[Piece]] = [[]]
    for place, piece in enumerate(pieces):
        last = place == len(pieces) - 1
        if rows[-1] and not last and sum(p.width for p in rows[-1]) + piece.width > width - 70:
            link = _link(len(rows))
            rows[-1].append(link)
            rows.append([link])
        rows[-1].append(piece)
    svg, y, widest = "", 0.0, 380.0
    for row in map(in_line, rows):
        svg += row.at(8, y + 10 + row.above)
        y += row.above + row.below + 22
        widest = max(widest, row.width + 16)
    legend = lettering(key, int(widest / 6.2), 6, MUTED, size=11)
    size = f"{widest:.0f}", f"{y + legend.below + 6:.0f}"
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" role="img" aria-label="{_text(title)}" '
        f'width="{size[0]}" height="{size[1]}" viewBox="0 0 {size[0]} {size[1]}" '
        f'font-family="{FONT}" style="max-width:100%;height:auto;background:white">'
        f"{svg}{legend.at(8, y)}</svg>"
    )


def _caption(limb: Limb) -> Piece:
    """The probability follows a short name, and stands under a long one."""
    name = lettering(limb.name, 30, 3, VERMILION if limb.critical else INK)
    chance = lettering(limb.chance, 26, 4, BLUE)
    if max(name.below, chance.below) <= _LINE and name.width + chance.width <= 170:
        beside = name.width + 6
        return Piece(name.svg + chance.at(beside, 0), beside + chance.width, 0, _LINE)
    svg = name.svg + chance.at(0, name.below)
    return Piece(svg, max(name.width, chance.width), 0, name.below + chance.below)


def _link(number: int) -> Piece:
    """Marks the end of one row and the start of the next."""
    svg = _path("M0 0H28") + f'<circle cx="14" r="9" fill="white" stroke="{MUTED}"/>'
    svg += f'<text x="14" y="4" font-size="11" text-anchor="middle" fill="{MUTED}">{number}</text>'
    return Piece(svg, 28, 10, 10)


def _path(route: str, critical: bool = False) -> str:
    stroke = f'stroke="{VERMILION}" stroke-width="3"' if critical else f'stroke="{MUTED}"'
    style = 'fill="none" stroke-linecap="square" shape-rendering="crispEdges"'
    return f'<path d="{route}" {style} {stroke}/>' if route else ""


def lettering(
    text: str, letters: int, most: int, colour: str = INK, weight: int = 400, size: int = 12
) -> Piece:
    """Wrapped text that hangs from its top left corner. What is cut short shows whole on hover."""
    longest = max(map(len, text.split()), default=0)  # a name in a formula is best kept whole
    lines = broken(text, max(letters, min(longest, 40)), most)
    spans = "".join(
        f'<tspan x="0" y="{_LINE * place + 12}">{_text(line)}</tspan>'
        for place, line in enumerate(lines)
    )
    svg = f'<text font-size="{size}" font-weight="{weight}" fill="{colour}">{spans}</text>'
    if lines and lines[-1].endswith("\u2026"):
        svg = f"<g><title>{_text(text)}</title>{svg}</g>"
    ems = max((sum(map(_em, line)) for line in lines), default=0)
    width = round(ems * size * (1.08 if weight > 400 else 1))
    return Piece(svg if lines else "", width, 0, _LINE * len(lines))


def _em(letter: str) -> float:
    """About how wide a letter is, erring on the wide side: the reader's font is not known."""
    if letter in " ijlft.,:;'\"!|()I":
        return 0.33
    if letter in "mwMW@%" or letter > "\u2000":
        return 1.0
    return 0.72 if letter.isupper() else 0.57


def _text(text: str) -> str:
    return escape(_NOT_IN_XML.sub(" ", text))
