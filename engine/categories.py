"""An agency's categories of likelihood and of life loss, for semi-quantitative assessments."""

import math
import re
from typing import Annotated, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, model_validator

from engine.model.values import Key, Text

DECADE = 10.0
"""A range with one open end is taken to span this ratio."""

_OPEN = ("", "inf", ".inf", "+.inf", "infinity", "∞", "none")
_BOUND = re.compile(r"([<>≤≥])=?(.+)")
_FORM = "must be [low, high], such as [1e-5, 1e-4] or [10, 100]."


def category_key(typed: str) -> str:
    """A category without what does not tell two apart: letter case, spaces and underscores."""
    return re.sub(r"[\s_]+", "", typed).casefold()


def decade_below(high: float) -> tuple[float, float]:
    """What `< high` stands for."""
    return float(f"{high / DECADE:.12g}"), high


def decade_above(low: float, most: float = math.inf) -> tuple[float, float]:
    """What `> low` stands for."""
    return low, min(float(f"{low * DECADE:.12g}"), most)


def _edge(given: object) -> float | None:
    """None for an open end."""
    if given is None or str(given).strip().casefold() in _OPEN:
        return None
    try:
        edge = float(str(given))
    except ValueError:
        message = f'must have plain numbers, such as 1e-4 or 1000, not "{given!s:.40}".'
        raise ValueError(message) from None
    if not 0 <= edge < math.inf:
        raise ValueError(f"must have numbers of 0 or more, not {given!s:.40}.")
    return edge


def _range(given: object, most: float = math.inf) -> tuple[float, float]:
    if isinstance(given, str) and (bound := _BOUND.fullmatch(given.strip())):
        given = (None, bound[2]) if bound[1] in "<≤" else (bound[2], None)
    if isinstance(given, list | tuple) and len(given) > 2:
        raise ValueError(f"{_FORM} Write numbers with no thousands separator.")
    if not isinstance(given, list | tuple) or len(given) != 2:
        raise ValueError(_FORM)
    low, high = map(_edge, given)
    if max(low or 0, high or 0) > most:
        raise ValueError("must lie between 0 and 1: they are annual probabilities, such as 1e-4.")
    if low is None and high:
        return decade_below(high)
    if high is None and low:
        return decade_above(low, most)
    if low is None or high is None:
        raise ValueError("needs a number over 0 beside an open end, such as [1000, null].")
    if low > high:
        raise ValueError(f"has its high end first. Write [{high:g}, {low:g}].")
    return low, high


def _distinct(ranges: dict[str, tuple[float, float]]) -> dict[str, tuple[float, float]]:
    seen: dict[str, str] = {}
    for name in ranges:
        if (first := seen.setdefault(category_key(name), name)) != name:
            raise ValueError(
                f'has both "{first}" and "{name}", which differ only in letter case or spaces. '
                "Rename or drop one."
            )
    return ranges


_Chances = Annotated[tuple[float, float], BeforeValidator(lambda given: _range(given, most=1.0))]
_Lives = Annotated[tuple[float, float], BeforeValidator(lambda given: _range(given))]


class CategoryScale(BaseModel):
    """What an agency's categories stand for. Agencies' edges differ, so there is no default.

    Attributes
    ----------
    name
        What tables and reports call it.
    likelihood
        From each category to its lowest and highest annual failure probability.
    life_loss
        From each category to its lowest and highest life loss.

    An end that is given as None is open, and is set a decade from the other.

    Examples
    --------
    >>> ours = damrisk.CategoryScale(
    ...     name="Our agency",
    ...     likelihood={"Low": (1e-6, 1e-5), "Moderate": (1e-5, 1e-4)},
    ...     life_loss={"Level 2": (1, 10), "Level 3": (10, 100)},
    ... )
    """

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    name: Text = "Categories"
    likelihood: Annotated[dict[Key, _Chances], AfterValidator(_distinct)] = {}
    life_loss: Annotated[dict[Key, _Lives], AfterValidator(_distinct)] = {}

    @model_validator(mode="after")
    def _has_categories(self) -> Self:
        if not self.likelihood and not self.life_loss:
            raise ValueError("has no categories. List them under `likelihood` and `life_loss`.")
        return self

    def __hash__(self) -> int:
        """As the settings that hold it can be hashed."""
        return hash((self.name, *map(frozenset, (self.likelihood.items(), self.life_loss.items()))))
