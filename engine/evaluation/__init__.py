"""From a checked model to its risk: point estimates, their explanation, and Monte Carlo trials."""

from collections.abc import Sequence

from engine.combining import COMBINES, Combine, way_named
from engine.errors import InputError
from engine.evaluation.arithmetic import arithmetic
from engine.evaluation.explanation import explanation
from engine.evaluation.simulation import Simulation, Trials
from engine.evaluation.study import Studies
from engine.evaluation.summary import summary
from engine.model.dam import Dam
from engine.options import Options
from engine.results import Explanation, Result, Unavailable

__all__ = ["Comparison", "Simulation", "Trials", "evaluate", "evaluate_all", "explain"]


class Comparison:
    """Point estimates of one dam with several sets of alternatives, which share their work."""

    def __init__(self, dam: Dam, options: Options) -> None:
        self._dam = dam
        self._studies = Studies(dam, options)

    def result(self, alternatives: Sequence[str]) -> Result:
        with arithmetic(self._dam):
            study = self._studies.of(alternatives)
            return summary(study, study.way)


def evaluate(dam: Dam, options: Options = Options()) -> Result:
    """The point estimate, with every uncertain input at its mean."""
    return Comparison(dam, options).result(options.alternatives)


def evaluate_all(dam: Dam) -> dict[Combine, Result | Unavailable]:
    """The point estimate under each way of combining. The dam's own way must be possible."""
    results: dict[Combine, Result | Unavailable] = {}
    with arithmetic(dam):
        study = Studies(dam, Options()).of(())
        for combine in COMBINES:
            way = way_named(combine, study.way.joint, study.way.dependence)
            objections = study.objections(way)
            results[combine] = (
                Unavailable(str(InputError(objections))) if objections else summary(study, way)
            )
    return results


def explain(dam: Dam, options: Options = Options()) -> Explanation:
    with arithmetic(dam):
        return explanation(Studies(dam, options).of(options.alternatives))
