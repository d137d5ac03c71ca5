"""A figure that comes from a category is good to a decade or so, and must say so."""

from collections.abc import Mapping, Sequence
from typing import Any

from damrisk.present.display.columns import CAUSES, unqualified
from damrisk.present.display.numbers import counted
from engine.judgement import Judgement
from engine.wording import first_few

JUDGEMENT_COLUMNS = Judgement._fields
MEANING = (
    "A category counts as the geometric mean of its range, so they are approximate, and good to "
    "about a factor of ten."
)

_CATEGORIES_OF = {
    "afp": ("likelihood_category",),
    "annual_damage": ("likelihood_category",),
    "n": ("life_loss_category",),
    "annual_life_loss": ("likelihood_category", "life_loss_category"),
}


def judgement_cells(judgement: Judgement) -> dict[str, Any]:
    cells = judgement._asdict()
    return {name: list(cell) if isinstance(cell, tuple) else cell for name, cell in cells.items()}


def is_rough(row: Mapping[str, Any], name: str) -> bool:
    """Whether this figure of the row comes from a category, or is a sum in which one does."""
    figure, qualifier = unqualified(name)
    flag = row.get(f"from_categories_{qualifier}", row.get("from_categories"))
    if figure not in _CATEGORIES_OF or qualifier in CAUSES:
        return False
    if str(flag) != "True":  # a frame's cell may be numpy's, or NA
        return False
    of_a_pfm = "likelihood_category" in row
    return not of_a_pfm or any(isinstance(row[each], str) for each in _CATEGORIES_OF[figure])


def category_notes(names: Sequence[str], noun: str = "dam") -> list[str]:
    """For an answer that rests on these dams or PFMs, whose figures come from categories."""
    if not names:
        return []
    which = f"{counted(len(names), noun)}: {first_few(list(names), 3)}"
    return [f"Figures come from categories, wholly or in part, for {which}. {MEANING}"]
