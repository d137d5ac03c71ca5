"""The dam that the page is about."""

from dataclasses import dataclass

import pandas as pd

from damrisk import Assessment
from damrisk.present.report.findings import leading_figure
from dashboard.visit import Visit, progress
from engine.combining import Combine
from engine.figures import Figure
from engine.settings import Estimate


@dataclass(frozen=True)
class ViewedDam:
    visit: Visit
    dam: str
    revision: int
    combine: Combine | None
    estimate: Estimate

    def point(self) -> Assessment:
        """The point estimate, which alone has pathways and curves."""
        return self._evaluated("point", intervention=True)

    def assessment(self, *, intervention: bool = True) -> Assessment:
        """By the page's estimate."""
        return self._evaluated(self.estimate, intervention)

    def reviews(self) -> pd.DataFrame:
        """All of them, newest first."""
        reviews = self.visit.portfolio.reviews
        return self.visit.ask(reviews, dams=self.dam, earlier=True, estimate="point")

    def leading_figure(self) -> Figure:
        return leading_figure(self.point().result.risk)

    def _evaluated(self, estimate: Estimate, intervention: bool) -> Assessment:
        with progress("Evaluating the dam"):
            return self.visit.assessment(self.dam, self.combine, estimate, intervention)
