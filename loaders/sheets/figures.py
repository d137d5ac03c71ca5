"""A register's rows at a glance, to be added up as its author would add them."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import takewhile

from loaders.sheets.estimates import best_estimate
from loaders.sheets.lines import Line
from loaders.sheets.naming import is_part
from loaders.sheets.points import annual_probability
from loaders.tables.columns import Columns
from loaders.tables.headers import words

AGREEMENT = 0.05
"""How far a total may be from ours, beyond its own rounding: its rows are rounded too."""


@dataclass(frozen=True)
class Figures:
    """A row's best estimates, as far as they can be read."""

    line: Line
    loading: str
    aep: float | None
    srp: float | None
    afp: float | None
    life_loss: float | None
    annual_life_loss: float | None
    blank: bool
    """Whether it has no figure at all."""
    goes_on: bool
    """Whether it names no PFM, and adds a center or a return period to the one above."""

    @staticmethod
    def of(table: Columns, line: Line) -> "Figures":
        def best(name: str) -> float | None:
            return best_estimate(table, line.row, name)

        years, load, srp, afp = map(best, ("return_period", "load_probability", "srp", "afp"))
        aep = best("aep") or (1 / years if years and years >= 1 else None)
        if afp is None and srp is not None and (chance := load or aep):
            afp = chance * srp
        return Figures(
            line=line,
            loading=words(table.text(line.row, "loading") or ""),
            aep=None if load else aep,
            srp=srp,
            afp=afp,
            life_loss=best("life_loss"),
            annual_life_loss=best("annual_life_loss"),
            blank=all(table.blank(line.row, name) for name in (*table.figures, "afp")),
            goes_on=line.item is None and bool(aep or table.text(line.row, "center")),
        )


def parts_of(row: Figures, above: Iterable[Figures], below: Iterable[Figures]) -> list[Figures]:
    """The neighbours that are numbered as its parts. Both sides start with the nearest."""
    whole = row.line.item

    def is_within(other: Figures) -> bool:
        return other.goes_on or bool(whole and other.line.item and is_part(other.line.item, whole))

    for side in (below, above):
        parts = [each for each in takewhile(is_within, side) if not each.line.total]
        if any(each.line.item for each in parts):
            return parts
    return []


def by_pfm(rows: Iterable[Figures]) -> Iterable[list[Figures]]:
    """The rows of each PFM under each loading, without the totals."""
    pfms: dict[object, list[Figures]] = defaultdict(list)
    item = None
    for row in sorted((row for row in rows if not row.line.total), key=lambda row: row.line.row):
        item = row.line.item or item
        pfms[row.line.dam_key, item and item.id, row.loading].append(row)
    return pfms.values()


def curve_of(rows: Iterable[Figures]) -> dict[float, float]:
    """One PFM's SRP by AEP, if it has several."""
    curve = {row.aep: row.srp for row in rows if row.aep and row.srp is not None}
    return curve if len(curve) > 1 else {}


def total_afp(rows: Iterable[Figures]) -> float:
    """Unadjusted. A PFM's rows for several centers count once."""
    return math.fsum(
        annual_probability(curve) if (curve := curve_of(own)) else own[0].afp or 0.0
        for own in by_pfm(rows)
    )


def total_annual_life_loss(rows: Iterable[Figures]) -> float:
    """NaN where it takes more than a product to work it out."""
    total = 0.0
    for own in by_pfm(rows):
        afp = None if curve_of(own) else own[0].afp
        for row in own:
            if afp is not None and row.life_loss is not None:
                total += afp * row.life_loss
            else:
                total += math.nan if row.annual_life_loss is None else row.annual_life_loss
    return total


def digits(number: float) -> int:
    """How many significant ones it was typed with."""
    return max(1, len(f"{number:.11e}".partition("e")[0].replace(".", "").rstrip("0")))


def rounds_to(ours: float, typed: float, slack: float = 1e-9) -> bool:
    """Whether `typed` is `ours` to as many digits as it has, once ours may be off by `slack`."""
    least, most = (float(f"{ours * (1 + off):.{digits(typed) - 1}e}") for off in (-slack, slack))
    return least <= typed <= most
