"""From a checked model to its risk: point estimates, their explanation, and Monte Carlo trials."""

from collections.abc import Sequence
from functools import cached_property

from engine.combining import Combining, union
from engine.combining.way import Way
from engine.errors import InputError
from engine.evaluation.arithmetic import arithmetic
from engine.evaluation.cautions import Review
from engine.evaluation.cautions.tables import unused_cautions
from engine.evaluation.explanation import explanation
from engine.evaluation.fn import Pairs
from engine.evaluation.simulation import Simulation, Trials
from engine.evaluation.study import Studies, Study, Version
from engine.evaluation.summary import summary
from engine.model.dam import Dam
from engine.model.ways import possible_combines, way_of
from engine.options import Options
from engine.results import Caution, Explanation, Result, Unavailable

__all__ = ["Comparison", "Simulation", "Trials", "evaluate", "evaluate_all", "explain", "figures"]


class Comparison:
    """Point estimates of one dam with several sets of alternatives, which share their work."""

    def __init__(self, dam: Dam, options: Options) -> None:
        self._dam = dam
        self.studies = Studies(dam, options)
        self._reviews: dict[Version, Review] = {}

    @cached_property
    def _unused(self) -> list[Caution]:
        return list(unused_cautions(self._dam))

    def review(self, version: Version) -> Review:
        if version not in self._reviews:
            self._reviews[version] = Review(version, lambda: self.studies.version(()), self._unused)
        return self._reviews[version]

    def result(self, alternatives: Sequence[str]) -> Result:
        with arithmetic(self._dam):
            study = self.studies.of(alternatives)
            return self.review(study.version).of_point(study, figures(study, study.way))


def figures(study: Study, way: Way) -> Result:
    """The point estimate, without its cautions."""
    tallies = [tree.tally(way) for tree in study.trees]
    plain = [tree.tally(union.unadjusted(way)) for tree in study.trees]
    return summary(study.dam, way, tallies, plain, Pairs(t.pairs for t in tallies).corners())


def evaluate(dam: Dam, options: Options = Options()) -> Result:
    """The point estimate, with every uncertain input at its mean."""
    return Comparison(dam, options).result(options.alternatives)


def evaluate_all(dam: Dam) -> dict[Combining, Result | Unavailable]:
    """The point estimate under each way of combining. The dam's own way must be possible."""
    results: dict[Combining, Result | Unavailable] = {}
    comparison = Comparison(dam, Options())
    with arithmetic(dam):
        study = comparison.studies.of(())
        review = comparison.review(study.version)
        for combine in possible_combines(dam):
            way = way_of(dam, combine)
            if objections := study.objections(way):
                results[combine] = Unavailable(str(InputError(objections)))
            else:
                results[combine] = review.of_point(study, figures(study, way))
    return results


def explain(dam: Dam, options: Options = Options()) -> Explanation:
    comparison = Comparison(dam, options)
    result = comparison.result(options.alternatives)
    with arithmetic(dam):
        return explanation(comparison.studies.of(options.alternatives), result)
