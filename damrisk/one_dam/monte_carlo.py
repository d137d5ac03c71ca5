"""Monte Carlo trials of one dam."""

from collections.abc import Callable

from damrisk.one_dam.reading import ModelSource
from damrisk.one_dam.running import assessed
from damrisk.present.results.assessment import Assessment
from damrisk.present.results.monte_carlo import MonteCarlo
from engine.uncertainty.monte_carlo import Study, simulate
from engine.uncertainty.sampling import DEFAULT_SEED, DEFAULT_TRIALS


def monte_carlo(
    assessment: Assessment | ModelSource,
    trials: int = DEFAULT_TRIALS,
    seed: int = DEFAULT_SEED,
    progress: Callable[[int, int], None] | None = None,
) -> MonteCarlo:
    """Carry the uncertain inputs through the model, with the choices of this point estimate."""
    assessment = assessed(assessment)
    study = Study(trials, seed, assessment.guidelines, assessment.fatality_rate)
    result, _ = simulate(assessment.model, assessment.options, assessment.result, study, progress)
    return MonteCarlo(result, assessment.guidelines.name, assessment.options)
