"""The filters and choices of a page, as its address holds them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, cast

from damrisk.arguments import one_of
from damrisk.portfolio.questions import Asking, Deciding, figure_named, filters_of
from engine.combining import COMBINES, WAYS, Combine
from engine.figures import Figure
from engine.settings import ESTIMATES, Estimate, Settings

WHERE = "where."
"""Starts the key of a filter on an attribute: `where.state=Ohio`."""
KEYS = ("by", "combine", "estimate", "above", "category", "loading", "scenario")

WAY_TITLES = {name: way.title for name, way in WAYS.items()}


class Ranking(Asking, total=False):
    scenario: str


@dataclass(frozen=True)
class View:
    by: Figure
    combine: Combine | None
    estimate: Estimate
    where: dict[str, tuple[str, ...]]
    above: bool
    category: tuple[str, ...]
    loading: tuple[str, ...]
    scenario: str | None = None
    """Only on a page that can rank in one."""

    @classmethod
    def of(cls, query: Mapping[str, Sequence[str]], settings: Settings) -> "View":
        """A word that is not known is an error: a default would show other figures than meant."""
        last = {key: values[-1] for key, values in query.items() if values}
        combine = last.get("combine")
        return cls(
            by=figure_named(last.get("by", "annual_life_loss")),
            combine=one_of(combine, COMBINES, "a way of combining") if combine else None,
            estimate=one_of(last.get("estimate", settings.estimate), ESTIMATES, "an estimate"),
            where={
                key.removeprefix(WHERE): tuple(values)
                for key, values in sorted(query.items())
                if key.startswith(WHERE) and values
            },
            above=one_of(last.get("above", "no"), ("yes", "no"), "a value of above") == "yes",
            category=tuple(query.get("category", ())),
            loading=tuple(query.get("loading", ())),
        )

    def of_dams(self) -> Ranking:
        asked = cast(Ranking, filters_of(self.of_decisions()) | {"by": self.by})
        return asked | {"scenario": self.scenario} if self.scenario else asked

    def of_pfms(self) -> Ranking:
        return self.of_dams() | {"category": self.category, "loading": self.loading}

    def of_program(self) -> dict[str, Any]:
        return dict(self.of_decisions())

    def of_decisions(self) -> Deciding:
        return {
            "combine": self.combine,
            "estimate": self.estimate,
            "where": self.where,
            "above": self.above,
        }
