"""One dam by the Monte Carlo mean, for the pages and reports that rank by it."""

from dataclasses import dataclass

from damrisk.one_dam.reading import naming_the_dam
from damrisk.present.display.frames import Row
from damrisk.present.results.assessment import Assessment
from engine.results import Explanation, FnCurve
from engine.settings import Estimate
from engine.uncertainty.mean import mean_result
from engine.uncertainty.sampling import DEFAULT_SEED, DEFAULT_TRIALS


@dataclass(frozen=True, repr=False)
class _Mean(Assessment):
    """It has the dam, its PFMs, trees and centers. Pathways and curves are a point estimate's."""

    @property
    def notes(self) -> tuple[str, ...]:
        first, *rest = super().notes
        means = f"Monte Carlo means ({DEFAULT_TRIALS:,} trials, seed {DEFAULT_SEED})"
        return (first.replace("Point estimates", means, 1), *rest)

    def summary(self) -> Row:
        return super().summary() | {"estimate": "mean"}


def by_estimate(point: Assessment, estimate: Estimate) -> Assessment:
    """The figures that a ranking by this estimate gives the dam."""
    if estimate == "point":
        return point
    with naming_the_dam(point.model):
        mean = mean_result(point.model, point.options)
    unexplained = Explanation(mean, FnCurve((), ()), (), (), (), (), (), ())
    return _Mean(point.model, point.options, point.guidelines, unexplained)
