"""Which column of values is which: a percentile, a distribution's argument, or one of `across`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

from engine.errors import InputError
from engine.model.dam import MEAN
from engine.model.syntax import DISTRIBUTIONS
from loaders.curves import meanings
from loaders.curves.block import Block
from loaders.curves.curve import Level
from loaders.tables.dates import month_number
from loaders.tables.decimal_marks import decimal_mark
from loaders.tables.file_spec import FileSpec, fault
from loaders.tables.grid import CellError
from loaders.tables.headers import bound
from loaders.tables.numbers import Notation

Slot = TypeVar("Slot", bound=Level)

_FIGURE = re.compile(r"(?<![\w.,])-?\d+(?:[.,]\d+)*(?:[eE][-+]?\d+)?")


@dataclass(frozen=True)
class Spread:
    groups: list[list[int]]
    """The columns of each value, in the table's order. A one-way table has one group."""
    percentiles: list[Level] | None = None
    """The mean first, and then rising."""
    across: list[float] | None = None
    """Where the headers give it."""


def find_spread(block: Block, spec: FileSpec, values: Sequence[int], pasted: bool) -> Spread:
    """Headers decide wherever they tell, and places elsewhere.

    A paste's headers replace the table's `percentiles` and `across`. A file's must agree.
    """
    headers = [block.headers[column] for column in values]
    family, levels = spec.choice("distribution", DISTRIBUTIONS), model_levels(spec)
    across, count = None, len(spec.words("across")) or 1
    months = [float(month_number(header) or 0) for header in headers]
    if all(months) and months[1:] and (pasted or not spec.has("across")):
        across, count = months, len(months)
    elif pasted and spec.has("across") and any(headers):
        across = list(dict.fromkeys(_across(block, values) or []))
        if not (count := len(across)):
            raise fault(
                "across",
                "after its first cell, the top row must hold the numbers that the columns stand "
                "for. Or leave that row out.",
            )
    elif not spec.has("across") and (stated := _all_levels(headers, bare=bool(levels))):
        if family:
            remedy = (
                'Set Uncertainty to "Percentiles" first' if pasted else "Leave `distribution` out"
            )
            raise fault("distribution", f"{block.shown(values)} are percentiles. {remedy}.")
        levels = stated if pasted or not levels else levels
    slots: Sequence[Level] = levels or DISTRIBUTIONS.get(family or "", ("value",))
    if len(values) != count * len(slots):
        raise _misfit(block, spec, values, pasted, count * len(slots))
    groups = _groups(block, spec, values, len(slots), across)
    if not levels:
        return Spread([_as_arguments(block, g, family) for g in groups], None, across)
    ordered = sorted(levels, key=lambda level: -1 if isinstance(level, str) else level)
    by_level = [_as_levels(block, group, levels, two_way=count > 1) for group in groups]
    return Spread([[each[level] for level in ordered] for each in by_level], ordered, across)


def model_levels(spec: FileSpec) -> list[Level]:
    """The model's `percentiles`: numbers, and perhaps `mean`."""
    words = spec.words("percentiles")
    means = [word.casefold() == MEAN for word in words]
    if sum(means) > 1:
        raise fault("percentiles", f"`percentiles` has `{MEAN}` twice. Keep one.")
    others = [word for word in words if word.casefold() != MEAN]
    numbers = iter(FileSpec({"percentiles": others}).numbers("percentiles"))
    levels: list[Level] = [MEAN if is_mean else next(numbers) for is_mean in means]
    if len(set(levels)) < len(levels):
        raise fault("percentiles", "`percentiles` has a number twice. Write it like [5, 50, 95].")
    return levels


def _stated_levels(headers: Sequence[str], bare: bool) -> list[Level | None]:
    """With `bare`, a header that is only a number is a percentile too."""
    stated: list[Level | None] = []
    for header, own_words in zip(headers, meanings.differences(headers), strict=True):
        level = meanings.percentile(header)
        if level is None and bare and re.fullmatch(r"[1-9]\d?(?:\.\d)?", header):
            level = float(header)
        stated.append(MEAN if level is None and meanings.is_mean(own_words) else level)
    # "Lower 90%" and "Upper 90%" are the ends of a band, and neither is the 90th percentile.
    return [level if stated.count(level) == 1 else None for level in stated]


def _all_levels(headers: Sequence[str], bare: bool) -> list[Level] | None:
    stated = [level for level in _stated_levels(headers[:100], bare) if level is not None]
    whole = len(stated) == len(headers) and sum(level != MEAN for level in stated) > 1
    return stated if whole else None


def _as_levels(
    block: Block, group: Sequence[int], levels: Sequence[Level], two_way: bool
) -> dict[Level, int]:
    headers = [block.headers[column] for column in group]
    stated = _stated_levels(headers, bare=not two_way)
    told = [None if level == MEAN and MEAN not in levels else level for level in stated]
    if any(level not in (None, *levels) for level in told):
        raise fault("percentiles", f"`percentiles` must match {block.shown(group)}.")
    # Among the rest, "Lower" and "Upper" take the lowest and the highest percentile.
    free = sorted(level for level in levels if level not in told and not isinstance(level, str))
    ends = [bound(own) for own in meanings.differences(headers)]
    for end, place in (("low", 0), ("high", -1)):
        found = [at for at, each in enumerate(ends) if each == end and told[at] is None]
        if len(found) == 1 and free:
            told[found[0]] = free.pop(place)
    return _filled(group, told, levels)


def _as_arguments(block: Block, group: Sequence[int], family: str | None) -> list[int]:
    if family is None:
        return list(group)
    slots = DISTRIBUTIONS[family]
    said = meanings.differences([block.headers[column] for column in group])
    named = [_argument(own_words, slots) for own_words in said]
    told = [name if named.count(name) == 1 else None for name in named]
    if any(name not in (None, *slots) for name in told):
        raise fault(
            "distribution",
            f"a {family} distribution takes {', '.join(slots)}, and {block.shown(group)} are "
            "not those. Choose the distribution that they describe.",
        )
    by_slot = _filled(group, told, slots)
    return [by_slot[slot] for slot in slots]


def _argument(header: str, slots: Sequence[str]) -> str | None:
    if meanings.is_deviation(header):
        return "sd"
    end = bound(header)
    if MEAN in slots and (end == "best" or meanings.is_mean(header)):
        return MEAN
    return "mode" if end == "best" else end


def _filled(
    group: Sequence[int], told: Sequence[Slot | None], slots: Sequence[Slot]
) -> dict[Slot, int]:
    """The column of each slot. Those whose headers say nothing take the rest, in order."""
    rest = (slot for slot in slots if slot not in told)
    return {next(rest) if slot is None else slot: c for c, slot in zip(group, told, strict=True)}


def _groups(
    block: Block, spec: FileSpec, values: Sequence[int], depth: int, across: list[float] | None
) -> list[list[int]]:
    """In the order of `across`, if the headers hold its numbers."""
    groups = [list(values[at : at + depth]) for at in range(0, len(values), depth)]
    stated = _across(block, values) if groups[1:] else None
    if stated is None or not (across or all(map(_FIGURE.fullmatch, spec.words("across")))):
        return groups
    wanted = across or spec.numbers("across")
    found = [[c for c, x in zip(values, stated, strict=True) if x == each] for each in wanted]
    if all(len(group) == depth for group in found):
        return found
    if not spec.has("columns") and all(_FIGURE.fullmatch(block.headers[c]) for c in values):
        raise fault(
            "across",
            f"`across` must match {block.shown(values)}. To give them other values, name them "
            "in `columns`.",
        )
    return groups


def _across(block: Block, values: Sequence[int]) -> list[float] | None:
    """The number in each header. One that is blank was merged with the one to its left."""
    figures: list[str] = []
    for header in (block.headers[column] for column in values):
        found = _FIGURE.findall(meanings.without_percentile(header)) or _FIGURE.findall(header)
        if len(found) != 1 and (header or not figures):
            return None
        figures.append(found[0] if header else figures[-1])
    grid = block.grid
    beside = [cell for row in grid.rows[block.start : block.start + 20] for cell in row]
    notation = Notation("number", decimal_mark([*figures, *beside], grid.separator))
    try:
        return [notation.number(figure) or 0.0 for figure in figures]
    except CellError:
        return None


def _misfit(
    block: Block, spec: FileSpec, values: Sequence[int], pasted: bool, wanted: int
) -> InputError:
    shown = block.shown(values)
    if pasted:
        return fault(
            "rows",
            f"each row needs {1 + wanted} cells, and these have {1 + len(values)}. "
            "Copy only the table's columns, or change its Uncertainty or Across first.",
        )
    for name in filter(spec.has, ("percentiles", "distribution", "across")):
        return fault(
            name,
            f"`{name}` must match {shown}: it needs {wanted} after x. Change it, or choose x "
            "and the values with `columns`.",
        )
    return fault(
        "file",
        f"the values could be {shown}. Choose x and one of them with `columns`. "
        "For an uncertain curve choose several, and add `percentiles`, or `distribution` (such "
        "as pert). For a two-way table, add `across`.",
    )
