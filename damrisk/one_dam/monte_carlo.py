"""Monte Carlo trials of one dam."""

from collections.abc import Callable

from damrisk.one_dam.reading import ModelSource
from damrisk.one_dam.running import assessed
from damrisk.one_dam.tail import with_tail_spread
from damrisk.present.results.assessment import Assessment
from damrisk.present.results.monte_carlo import MonteCarlo
from engine.uncertainty.monte_carlo import TrialOptions, simulate
from engine.uncertainty.sampling import DEFAULT_SEED, DEFAULT_TRIALS


def monte_carlo(
    assessment: Assessment | ModelSource,
    trials: int = DEFAULT_TRIALS,
    seed: int = DEFAULT_SEED,
    progress: Callable[[int, int], None] | None = None,
) -> MonteCarlo:
    """Carry a model's uncertain inputs through it.

    Parameters
    ----------
    assessment
        What `run` or `Portfolio.explain` gave, whose choices are kept; or a model, as for `run`.
    trials, seed
        How many Latin hypercube trials to run for a dam, and the seed that makes them repeatable.
    progress
        Called with how many trials are done, and how many there are.

    Returns
    -------
    MonteCarlo
        Means and percentiles, f-N clouds and F-N bands. With the spread of the tail, if the
        assessment has one.

    Examples
    --------
    >>> spread = damrisk.monte_carlo("dam.yaml", trials=1000).table("spread")
    """
    assessment = assessed(assessment)
    study = TrialOptions(trials, seed, assessment.guidelines)
    result, _ = simulate(assessment.model, assessment.options, assessment.result, study, progress)
    run = MonteCarlo(result, assessment.guidelines.name, assessment.options)
    return with_tail_spread(run, assessment)
