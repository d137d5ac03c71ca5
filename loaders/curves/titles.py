"""A unit that a title or a footnote gives, and a column's header does not, is never dropped."""

import re
from collections.abc import Iterable, Sequence

from engine.errors import refusal
from loaders.curves import meanings
from loaders.curves.block import Block
from loaders.curves.frequency import Frequency, from_header, is_annual
from loaders.tables.asides import has_own_unit, phrases, stated_power
from loaders.tables.grid import quoted
from loaders.tables.headers import key, unit_power

_MONEY = re.compile(r"[$€£]|usd|dollar|damage|cost|econom", re.IGNORECASE)
_UNITS = {-2: "%", 3: "thousands", 6: "millions", 9: "billions"}


def check_titles(
    block: Block, forms: Iterable[tuple[int, Frequency]], asides: Iterable[int], rows: Sequence[int]
) -> None:
    """`forms` is how each column would be read; `asides` and `rows` are the words and the points.

    Prose does not show for sure which column it is about, so the header is asked for.
    """
    grid = block.grid
    said = list(phrases(grid, asides))
    units = (c for c, header in enumerate(block.headers) if key(header) in ("unit", "units"))
    said += [((rows[0], column), grid.text(rows[0], column)) for column in units]
    for column, form in forms:
        header = block.headers[column]
        if unit_power(meanings.without_percentile(header)):
            continue
        for place, phrase in said:
            unit = _other_span(header, form, phrase)
            if not any(has_own_unit(grid, (row, column)) for row in rows):
                unit = unit or _other_unit(header, form, phrase)
            if unit:
                name = header or ("Probability" if form.is_probability else "Damage")
                raise refusal(
                    grid.origin(*place),
                    f"{quoted(phrase)} gives a unit that {block.shown([column])} does not. If it "
                    f'holds for that column, head the column "{name} ({unit})". If not, reword '
                    "or delete this cell.",
                )


def _other_unit(header: str, form: Frequency, phrase: str) -> str | None:
    power = stated_power(phrase)
    is_chance = form.form in ("probability", "rate")
    if not power or not (is_chance or form.form == "number"):
        return None
    if not is_chance and meanings.is_load(header) and not meanings.is_loss(header):
        return None
    if power < 0:
        fits = is_chance or not meanings.is_loss(header) or meanings.is_loss(phrase)
    else:
        of_lives = meanings.is_loss(header) and not _MONEY.search(header)
        fits = not is_chance and not (of_lives and _MONEY.search(phrase))
    return _UNITS.get(power, f"x 1E{power}") if fits else None


def _other_span(header: str, form: Frequency, phrase: str) -> str | None:
    """As under the title `Probability of exceedance in 50 years`."""
    if not form.is_probability or is_annual(header) or meanings.is_response(header):
        return None
    stated = from_header(phrase)
    if stated.complement and not form.complement:
        return "non-exceedance"
    return f"in {stated.years:g} years" if form.years == 1 != stated.years else None
