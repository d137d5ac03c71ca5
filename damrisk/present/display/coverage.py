"""A loss that a model does not give counts as 0 in the figures. People must not read it so.

One rule serves every figure that is built on life loss or on damage. Where the coverage is 0 the
figure is missing, and where it is short of 1 the figure is a lower bound.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

from damrisk.present.display.categories import is_rough
from damrisk.present.display.columns import CAUSES, column, unqualified
from damrisk.present.display.frames import Row, risk_cells
from damrisk.present.display.numbers import AtLeast, AtMost, Roughly, counted
from engine.figures import Risk

LEGEND = "A dash: the model gives no such loss. \u2265: only some PFMs give it."
LINES_ON_LIFE_LOSS = ("annual_life_loss", "societal")
LACKS = ("could_be_lower", "could_be_higher", "not_given")
"""The cells that, beside the coverages, tell of a loss that is not given."""

_LIFE_LOSS, _DAMAGE = "life_loss_coverage", "damage_coverage"
_BUILT_ON = {
    **dict.fromkeys(("annual_life_loss", "life_loss", "n"), _LIFE_LOSS),
    **dict.fromkeys(("risk", "guideline_ratio", "chance_above", "chance_below"), _LIFE_LOSS),
    **{f"chance_above_{line}": _LIFE_LOSS for line in LINES_ON_LIFE_LOSS},
    **dict.fromkeys(("annual_damage", "damage"), _DAMAGE),
}
_RATIOS = {"annual_life_loss_ratio": _LIFE_LOSS, "annual_damage_ratio": _DAMAGE}
_SHARES = (
    *("share_of_dam", "share_of_portfolio", "share_of_selection", "share_of_center"),
    "cumulative_share",
)
_NOT_BOUNDS = ("sd", "se")
_OF_A_STUDY = ("value_per_year", "present_value", "net_value", "chance_decision_changes")


def marked(row: Mapping[str, Any], names: Iterable[str] | None = None) -> Row:
    """The row as people are to see it: what is unknown is None, and a lower bound is `AtLeast`.

    A figure such as `annual_damage_after` goes by `damage_coverage_after` if the row has that.
    Shares go by the figure that `ranked_by` names, or else by ALL. A measure of an alternative
    goes by `could_be_lower` and `could_be_higher`. An investigation that has no value while a loss
    is `not_given` has an unknown one. Any other figure that comes from a category is `Roughly`.
    With `names`, only those cells are returned.
    """
    cells = {name: _marked(row, name, row[name]) for name in (row if names is None else names)}
    return {
        name: Roughly(cell) if type(cell) is float and cell > 0 and is_rough(row, name) else cell
        for name, cell in cells.items()
    }


def is_marked(row: Mapping[str, Any], names: Iterable[str]) -> bool:
    """Whether any of these cells is unknown or a bound, for want of a loss."""
    return any(_marked(row, name, row.get(name)) is not row.get(name) for name in names)


def show(risk: Risk | None, figure: str, *, from_categories: bool = False) -> str:
    """One of a risk's figures, as text."""
    return column(figure).show(
        marked(risk_cells(risk) | {"from_categories": from_categories})[figure]
    )


def is_short(coverage: Any) -> bool:
    """Whether some of a loss is not given. With no AFP there is no coverage, and no gap."""
    return isinstance(coverage, float | int) and coverage < 1


def is_unknown(risk: Risk, figure: str) -> bool:
    """Whether no PFM gives the loss that this figure is built on."""
    return figure in _BUILT_ON and getattr(risk, _BUILT_ON[figure]) == 0


def gaps(rows: Iterable[Mapping[str, Any]], noun: str = "dam", side: str = "") -> list[str]:
    """For a total over these rows: a sentence for each loss that some of them lack."""
    listed, sentences = list(rows), []
    for coverage, loss in ((_LIFE_LOSS, "Life loss"), (_DAMAGE, "Damage")):
        if short := sum(is_short(row.get(coverage + side)) for row in listed):
            sentences.append(
                f"{loss} is not given, or only in part, for {counted(short, noun)}. "
                "What is built on it leaves that out."
            )
    return sentences


def _marked(row: Mapping[str, Any], name: str, value: Any) -> Any:
    if not isinstance(value, float) or value != value:
        return value
    lower, higher = (name in _listed(row, f"could_be_{way}") for way in ("lower", "higher"))
    if lower or higher:
        return None if lower and higher else AtMost(value) if lower else AtLeast(value)
    if _listed(row, "not_given") and unqualified(name)[0] in _OF_A_STUDY:
        return value if row["value_per_year"] or not row["inputs"] else None
    if name in _SHARES:
        # The whole may be incomplete too, so a share is no bound.
        unknown = _coverage(row, row.get("ranked_by", "annual_life_loss")) == 0
        return None if unknown else value
    if name in _RATIOS:
        sides = (row.get(f"{_RATIOS[name]}_{side}") for side in ("before", "after"))
        return None if any(is_short(side) and not side for side in sides) else value
    if not is_short(coverage := _coverage(row, name)):
        return value
    if unqualified(name)[0] == "chance_below":
        return AtMost(value) if value else value
    if not (coverage or value):
        return None
    return value if unqualified(name)[1] in _NOT_BOUNDS else AtLeast(value)


def _listed(row: Mapping[str, Any], name: str) -> Sequence[str]:
    return cell if isinstance(cell := row.get(name), list | tuple) else ()


def _coverage(row: Mapping[str, Any], figure: str) -> float | None:
    found = (row.get(name) for name in _coverages_of(figure))
    return next((each for each in found if isinstance(each, float | int) and each == each), None)


@lru_cache(maxsize=1024)
def _coverages_of(name: str) -> tuple[str, ...]:
    """The cells that may hold a figure's coverage, the most particular first."""
    figure, qualifier = unqualified(name)
    if figure not in _BUILT_ON or qualifier in CAUSES:
        return ()
    coverage = _BUILT_ON[figure]
    if qualifier in ("background", "no_failure"):
        return (f"{coverage}_background",)
    if qualifier in ("before", "after"):
        return (f"{coverage}_{qualifier}",)
    return f"{coverage}_{'before' if qualifier == 'reduction' else qualifier}", coverage
