"""A dam's value at risk, for whoever asks for it."""

from dataclasses import replace

from damrisk.present.results.assessment import Assessment
from damrisk.present.results.monte_carlo import MonteCarlo
from engine.tail.point import tail
from engine.tail.trials import tail_spread


def with_tail(assessment: Assessment, aep: float | None) -> Assessment:
    """Of a point estimate. `aep` is from `tail_probability`."""
    if aep is None:
        return assessment
    return replace(assessment, _tail=tail(assessment.model, assessment.options, aep))


def with_tail_spread(run: MonteCarlo, assessment: Assessment) -> MonteCarlo:
    """The trials of this assessment, with the spread of its tail if it has one."""
    if (point := assessment._tail) is None:
        return run
    trials, seed = run.result.trials, run.result.seed
    spread = tail_spread(assessment.model, assessment.options, point, trials, seed)
    return replace(run, _tail=spread)
