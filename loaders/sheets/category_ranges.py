"""The range that a category stands for, however it is typed."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping

from engine.categories import CategoryScale, category_key, decade_below
from engine.model.dam import Consequences, Dam
from loaders.sheets.estimates import Span, best_of, middle
from loaders.tables.numbers import Range

_BETWEEN = re.compile(r"[ -](?:to|or)[ -]| ?[-/\u2013\u2014] ?", re.IGNORECASE)
_TITLE = re.compile(r"^(?:level|lvl|category|cat|class)[ .:#-]*(?=\d|\b)", re.IGNORECASE)
_LONGEST = 100


class CategoryRanges:
    """One of a scale's two maps, asked in the ways that people type."""

    def __init__(self, ranges: Mapping[str, tuple[float, float]]) -> None:
        self.names = list(ranges)
        self._exact = {category_key(name): Range(*ends) for name, ends in ranges.items()}
        shared = Counter(map(_loosely, ranges))
        self._loose = {
            loose: Range(*ends)
            for name, ends in ranges.items()
            if shared[loose := _loosely(name)] == 1
        }

    def find(self, typed: str, *, loosely: bool = True) -> Range | None:
        """A category, or the span of two. Loosely, `3` is `Level 3`."""

        def one(name: str) -> Range | None:
            exact = self._exact.get(category_key(name))
            return exact or (self._loose.get(_loosely(name)) if loosely else None)

        if len(typed) > _LONGEST or one(typed):
            return one(typed)
        spans = {
            _span(first, second)
            for gap in _BETWEEN.finditer(typed)
            if (first := one(typed[: gap.start()])) and (second := one(typed[gap.end() :]))
        }
        return spans.pop() if len(spans) == 1 else None

    def top_from(self, low: float) -> Range | None:
        """The highest category, if it starts here."""
        top = max(self._exact.values(), key=lambda ends: (ends.high, ends.low), default=None)
        return top if top and top.low == low else None


def _span(first: Range, second: Range) -> Range:
    """Its best estimate lies between theirs, which the midpoint of a range from 0 may not."""
    if first == second:
        return first
    low, high = min(first.low, second.low), max(first.high, second.high)
    least, most = sorted(map(best_of, (first, second)))
    best = middle(min(each.low or decade_below(each.high)[0] for each in (first, second)), high)
    if not least < best < most:
        best = (least + most) / 2
    return Range(low, high) if best == middle(low, high) else Span(low, high, best)


def _loosely(name: str) -> str:
    """The same for `Level 3` and `3`, and for `Very-high` and `Very high`."""
    return category_key(re.sub(r"(?<=[^\W\d])-(?=[^\W\d])", " ", _TITLE.sub("", name) or name))


def outdated_labels(dam: Dam, scale: CategoryScale | None) -> Iterator[str]:
    """Of a model that was exported and edited: a number that is no longer its category's."""
    for key, pfm in dam.pfms.items() if scale else ():
        centers = pfm.consequences.centers if isinstance(pfm.consequences, Consequences) else {}
        lives = [loss.life_loss for loss in centers.values()]
        for name, number in (
            ("likelihood", pfm.p),
            ("life_loss", lives[0] if len(lives) == 1 else None),
        ):
            typed = getattr(pfm, f"{name}_category")
            ends = CategoryRanges(getattr(scale, name)).find(typed) if typed else None
            if ends and isinstance(number, float) and not ends.low <= number <= ends.high:
                yield (
                    f'PFM "{key}" has {number:g}, which is used, but that is not in its '
                    f'`{name}_category`, "{typed}". Take that key out if the figure is newer.'
                )
