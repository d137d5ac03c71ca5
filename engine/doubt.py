"""Whether a standing against the guidelines could be otherwise, and which warnings to give."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import inf

from engine.figures import Risk
from engine.guidelines import LINE_NAMES, ON_THE_LINE, Guidelines, Standing, line_ratios, standing
from engine.results import Caution, FnCurve
from engine.wording import figure, listed

_IN_THE_SIZE = ("afp", "annual_life_loss")
"""The figures that a caution's own words give. For other lines, a doubt adds how far it goes."""


@dataclass(frozen=True)
class Verdict:
    standing: Standing
    doubts: tuple[str, ...]
    """Why the risk could lie on the other side of a line. With none, the standing is certain."""
    warnings: tuple[str, ...]
    """The doubts, and whatever else could move a figure much. The largest comes first."""
    lines_in_doubt: tuple[str, ...] = ()


def judge(
    guidelines: Guidelines,
    risk: Risk,
    curve: FnCurve | None,
    cautions: Sequence[Caution],
    pfm: str | None = None,
) -> Verdict:
    """Judge a dam, or with no curve one of its PFMs. `cautions` are the dam's."""
    found = standing(guidelines, risk, curve)
    reaches = [list(_possible_ratios(guidelines, caution, pfm)) for caution in cautions]
    crossed: list[list[str]] = [[] for _ in cautions]
    alone = [False] * len(cautions)
    in_doubt = set()
    for line, ratio in found.ratios.items() if any(reaches) else ():
        # How far each caution could move the risk toward the line, and how far there is to go.
        toward, gap = (-1 if ratio > ON_THE_LINE else 1), abs(ratio - ON_THE_LINE)
        moves = [
            max((toward * (r.get(line, ratio) - ratio) for r in each), default=0)
            for each in reaches
        ]
        enough = _enough(moves, gap)
        for place in enough:
            words = f"{'below' if toward < 0 else 'above'} the {LINE_NAMES[line]} line"
            if moves[place] <= gap:
                words += _reaching(ratio + toward * sum(moves[each] for each in enough))
            elif line not in _IN_THE_SIZE:
                words += _reaching(ratio + toward * moves[place])
            crossed[place].append(words)
            alone[place] |= moves[place] > gap
            in_doubt.add(line)

    doubts, warnings = [], []
    for caution, lines, by_itself in zip(cautions, crossed, alone, strict=True):
        unbounded = found.ratios and _could_be_anything(caution, pfm)
        if lines:
            lead = "That" if by_itself else "With the other doubts, that"
            subject = "the dam" if pfm is None else "this PFM"
            doubts.append(caution.sentences(f"{lead} could put {subject} {listed(lines)}."))
        elif unbounded:
            doubts.append(caution.sentences())
        if unbounded:
            in_doubt.update(found.ratios)
        if lines or unbounded:
            warnings.append(doubts[-1])
        elif caution.notable and pfm is None:
            warnings.append(caution.sentences())
    lines_in_doubt = tuple(line for line in found.ratios if line in in_doubt)
    return Verdict(found, tuple(doubts), tuple(warnings), lines_in_doubt)


def reach(
    guidelines: Guidelines,
    risk: Risk,
    curve: FnCurve | None,
    cautions: Sequence[Caution],
    pfm: str | None = None,
) -> float:
    """The greatest risk over limit that the cautions could bring, on a line not yet crossed.

    It is 1 where they could cross none, and infinite where the risk could be anything.
    """
    if any(_could_be_anything(caution, pfm) for caution in cautions):
        return inf
    now = line_ratios(guidelines, risk, curve)
    most = {line: ratio for line, ratio in now.items() if ratio <= ON_THE_LINE}
    for caution in cautions:
        possible = [now, *_possible_ratios(guidelines, caution, pfm)]
        for line in most:
            most[line] += max(ratios[line] for ratios in possible) - now[line]
    return max([1.0, *most.values()])


def _could_be_anything(caution: Caution, pfm: str | None) -> bool:
    return pfm in caution.unbounded if pfm else bool(caution.unbounded)


def _reaching(ratio: float) -> str:
    return f" (at {figure(max(ratio, 0), 3)} times its limit)"


def _possible_ratios(
    guidelines: Guidelines, caution: Caution, pfm: str | None
) -> Iterator[dict[str, float]]:
    for possible in caution.possibilities:
        if pfm is None:
            yield line_ratios(guidelines, possible.risk, possible.fn_corners)
        elif pfm in possible.pfms:
            yield line_ratios(guidelines, possible.pfms[pfm], None)


def _enough(moves: Sequence[float], gap: float) -> list[int]:
    """The moves that each pass the gap; or else the fewest that pass it together."""
    if singly := [place for place, move in enumerate(moves) if move > gap]:
        return singly
    together, total = [], 0.0
    for place in sorted(range(len(moves)), key=lambda place: -moves[place]):
        together.append(place)
        if (total := total + moves[place]) > gap:
            return together
    return []
