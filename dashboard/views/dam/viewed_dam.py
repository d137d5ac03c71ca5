"""The dam that the page is about."""

from dataclasses import dataclass

from damrisk import Assessment
from damrisk.present.report.findings import leading_figure
from dashboard.visit import Visit, progress
from engine.combining import Combine
from engine.figures import Figure


@dataclass(frozen=True)
class ViewedDam:
    visit: Visit
    dam: str
    revision: int
    combine: Combine | None

    def assessment(self) -> Assessment:
        with progress("Evaluating the dam"):
            return self.visit.ask(self.visit.portfolio.explain, self.dam, combine=self.combine)

    def leading_figure(self) -> Figure:
        return leading_figure(self.assessment().result.risk)
