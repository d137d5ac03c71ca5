"""A question as a database takes it, and the plain rows with which it answers.

Floating-point sums depend on their order. Both databases add from the smallest value up, so that
they agree to the last digit, and so on every tie.
"""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Protocol, TypeVar

from engine.combining import COMBINES, Combine
from engine.errors import DamriskError
from engine.figures import FIGURES, WHOLE, Figure, Risk
from engine.guidelines import ON_THE_LINE, Guidelines
from engine.model.dam import Confidence, Status
from engine.results import FnCurve
from engine.settings import Estimate
from engine.wording import fold
from graphstore.encoding.result_rows import read_copied
from graphstore.encoding.search_text import lines_matching
from graphstore.ranking_rows import CenterRow, DamRow, Gap, Grouping, GroupRow, Question

T = TypeVar("T")
_NO_LIMIT = 2**62
_AFP_GIVEN = {
    "afp": "afp_unadjusted",
    "annual_life_loss": "afp_with_life_loss",
    "annual_damage": "afp_with_damage",
}


@dataclass(frozen=True)
class Selection:
    by: Figure
    combine: Combine | None
    default: Combine
    top: int = _NO_LIMIT
    facts: list[list[str]] = field(default_factory=list)
    """A dam's facts must contain one line of each list."""
    dams: list[str] = field(default_factory=list)
    statuses: list[Status] = field(default_factory=list)
    categories: list[str] = field(default_factory=list)
    loadings: list[str] = field(default_factory=list)
    confidences: list[Confidence] = field(default_factory=list)
    above: Guidelines | None = None
    estimate: Estimate = "point"

    @classmethod
    def of(cls, question: Question, default: Combine) -> "Selection":
        if question.by not in FIGURES:  # the one word of a question that enters a query's text
            raise DamriskError(f'Rank by one of {", ".join(FIGURES)}, not by "{question.by}".')
        if question.combine not in (None, *COMBINES):
            raise DamriskError(
                f'Combine by one of {", ".join(COMBINES)}, not "{question.combine}".'
            )
        if question.top is not None and question.top < 0:
            raise DamriskError(f"The number of rows cannot be {question.top}. Give 1 or more.")
        where = question.where
        return cls(
            by=question.by,
            combine=question.combine,
            default=default,
            top=_NO_LIMIT if question.top is None else min(question.top, _NO_LIMIT),
            facts=[
                [line for value in _each(values) for line in lines_matching(name, value)]
                for name, values in where.attributes.items()
                if _each(values)
            ],
            dams=_each(where.dams),
            statuses=_each(where.statuses),
            categories=[fold(category) for category in _each(where.categories)],
            loadings=[fold(loading) for loading in _each(where.loadings)],
            confidences=_each(where.confidences),
            above=where.above,
            estimate=question.estimate,
        )

    @property
    def tie(self) -> Figure:
        return "annual_life_loss" if self.by == "afp" else "afp"

    @property
    def limited(self) -> bool:
        return self.top != _NO_LIMIT

    @property
    def describes_pfms(self) -> bool:
        return bool(self.statuses or self.categories or self.loadings or self.confidences)

    @property
    def needs_model(self) -> bool:
        """Whether it asks for anything that only a model or its results can tell."""
        return self.describes_pfms or self.above is not None

    @property
    def filtered(self) -> bool:
        return bool(self.facts or self.dams) or self.needs_model

    def whole(self) -> "Selection":
        """The same figure, way of combining and estimate, for the whole portfolio."""
        return Selection(self.by, self.combine, self.default, estimate=self.estimate)

    def uncut(self) -> "Selection":
        """All that pass the other filters, whatever their rank and standing."""
        return replace(self, top=_NO_LIMIT, above=None)

    @property
    def afp_given(self) -> str:
        """The field of a `Risk` with the unadjusted AFP whose PFMs give the ranked figure."""
        return _AFP_GIVEN[self.by]

    def limits(self) -> dict[str, float | None]:
        """The guideline's lines, as a query's parameters."""
        lines = ("afp", "annual_life_loss", "individual_risk", "societal", "societal_floor")
        limits = {f"{line}_limit": getattr(self.above, line, None) for line in lines}
        return limits | {"on_the_line": ON_THE_LINE, "whole": WHOLE}


def _each(values: Sequence[T]) -> list[T]:
    """Text is a sequence too, but "CA" does not mean C or A."""
    return [values] if isinstance(values, str) else list(values)  # type: ignore[list-item]


class DamResult(NamedTuple):
    row: DamRow
    pfm_total: float | None
    """Of the ranked figure."""

    @classmethod
    def of(cls, cells: Sequence[Any]) -> "DamResult":
        dam, name, attributes, revision, way, unavailable, *rest = cells
        n, f, *copied, pfm_total, risk = rest
        result = way, risk, unavailable, risk and FnCurve(tuple(n), tuple(f))
        row = DamRow(dam, name, json.loads(attributes), revision, *result, **read_copied(copied))
        return cls(row, pfm_total)


class DamFigures(NamedTuple):
    """The little of a dam's result that cascades need, since they need it of every dam."""

    dam: str
    name: str
    revision: int
    combine: Combine
    unavailable: str | None
    remarkable: bool
    """Whether it may have cautions, or come from categories."""
    centers: Sequence[tuple[str, float, float]]
    """Each with the annual life loss and damage there, in any order."""
    risk: Risk | None


class PfmResult(NamedTuple):
    dam: str
    combine: Combine
    id: str
    name: str
    category: str | None
    status: Status
    loadings: list[str]
    judgement: str | None
    """As `judgement_text` gives it."""
    risk: Risk | None


class ThreatResult(NamedTuple):
    dam: str
    combine: Combine
    pfm: str | None
    name: str | None
    category: str | None
    risk: Risk | None


class Rankings(Protocol):
    """Ranked lists come worst first, and those with no result last."""

    def dams(self, selection: Selection) -> list[tuple[str, Combine]]:
        """The top dams, each with the way of combining that applies to it."""

    def without_means(self, selection: Selection) -> list[tuple[str, Combine]]:
        """Those of the selected point estimates that have no mean beside them, in any order."""

    def gaps(self, selection: Selection) -> list[Gap]:
        """Of the selected dams, in any order."""

    def dam_results(
        self, wanted: Sequence[tuple[str, Combine]], by: Figure, estimate: Estimate
    ) -> list[DamResult]:
        """In any order."""

    def unassessed(self, selection: Selection) -> list[tuple[str, str, str]]:
        """Id, name and attributes of the top dams with no model, by priority and then id."""

    def count_unassessed(self, selection: Selection) -> int: ...

    def pfms(self, selection: Selection) -> list[PfmResult]:
        """The top PFMs."""

    def total(self, selection: Selection) -> float:
        """The ranked figure, added up over all the PFMs selected."""

    def groups(self, selection: Selection, grouping: Grouping) -> list[GroupRow]:
        """Every group, as yet without its shares."""

    def centers(self, selection: Selection) -> list[CenterRow]:
        """Every center, as yet without its shares."""

    def dam_figures(self, selection: Selection) -> list[DamFigures]:
        """In the order of `dams`."""

    def center_ids(self) -> list[str]: ...

    def threats(self, selection: Selection, center: str, by_pfm: bool) -> list[ThreatResult]:
        """Every threat to one center."""

    def has_attribute(self, line_start: str) -> bool: ...

    def attribute_samples(self, unassessed: bool) -> list[str]:
        """The attributes of one dam of each shape."""

    def value_holders(self, line_start: str, unassessed: bool) -> dict[str, str]:
        """Each folded value of an attribute, with the first id among the dams that have it."""
