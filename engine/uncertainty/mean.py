"""A dam's result by the Monte Carlo mean, in the form of its point estimate."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from engine.combining.union import unadjusted
from engine.evaluation import Comparison, Simulation, figures
from engine.evaluation.arithmetic import arithmetic
from engine.evaluation.fn import Bins
from engine.evaluation.summary import summary
from engine.evaluation.tally import Counter
from engine.evaluation.whole_losses import background_loss
from engine.model.dam import Dam
from engine.model.flow import END
from engine.options import Options
from engine.results import Result
from engine.terms import Array
from engine.uncertainty.doubts import missed_tails
from engine.uncertainty.monte_carlo import sampled_model
from engine.uncertainty.sampling import DEFAULT_SEED, DEFAULT_TRIALS, hypercubes

_STANDARD_ERRORS = 2


def mean_result(
    dam: Dam,
    options: Options = Options(),
    trials: int = DEFAULT_TRIALS,
    seed: int = DEFAULT_SEED,
    comparison: Comparison | None = None,
) -> Result:
    """Every figure is its mean over the trials that `simulate` runs, the F-N curve too.

    The ranges of loss stay those of the point estimate. `comparison` may hold work to reuse.
    """
    comparison = comparison or Comparison(dam, options)
    with arithmetic(dam):
        study = comparison.studies.of(options.alternatives)
        review, point = comparison.review(study.version), figures(study, study.way)
        simulation = Simulation(dam, options, study=study, by_center=True)
        if not simulation.inputs:
            return review.reviewed(study, point, [])
        mean, errors = _averaged(simulation, sampled_model(dam, options), trials, seed)
        pfms = zip(mean.pfms, point.pfms, strict=True)
        mean = replace(
            mean,
            loss_range=point.loss_range,
            pfms=tuple(replace(pfm, loss_range=own.loss_range) for pfm, own in pfms),
        )
        mean = review.of_mean(study, mean, _STANDARD_ERRORS * errors, trials)
        found = mean.risk.afp, mean.risk.annual_life_loss
        cautions = (*mean.cautions, *missed_tails(review.of_point(study, point), *found, trials))
        return replace(mean, cautions=tuple(sorted(cautions, key=lambda each: -each.share)))


def _averaged(simulation: Simulation, model: Dam, trials: int, seed: int) -> tuple[Result, Array]:
    """With the standard errors of AFP and ALL, as shares of them."""
    way, bins = simulation.way, Bins()
    ways = {unadjusted(way): Bins(), way: bins}
    counters = {
        (each, t.id): Counter(t, each, ways[each]) for each in ways for t in simulation.trees
    }
    jobs = [
        (each, tree, node, reach)
        for each in ways
        for tree in simulation.trees
        for node, reach in tree.reach(each).items()
        if node in tree.failures or node == END
    ]
    groups = [
        [reach, *(tree.no_failure if node == END else [tree.failures[node].arrays])]
        for _, tree, node, reach in jobs
    ]
    terms = [term for group in groups for term in group]
    terms += map(background_loss, simulation.trees)
    means, variances = np.zeros(2), np.zeros(2)
    for count, percentiles in hypercubes(model, simulation.inputs, trials, seed):
        risks = np.zeros((2, count))
        for chunk, found in simulation.chunks(terms, percentiles, count):
            weights, values = np.full(chunk.stop - chunk.start, 1 / trials), iter(found)
            for (each, tree, node, _), group in zip(jobs, groups, strict=True):
                reach, *arrays = (next(values) for _ in group)
                counter = counters[each, tree.id]
                if node == END:
                    counter.add_unfailed(reach * weights, arrays)
                else:
                    added = counter.add_failures(node, arrays[0], reach * weights)
                    risks[:, chunk] += added if each == way else 0
            for tree, losses in zip(simulation.trees, values, strict=True):
                counters[way, tree.id].add_background(losses * weights)
        means += risks.sum(axis=1)
        variances += _variance_of_sum(risks, percentiles.values())
    tallies, plain = (
        [counters[each, tree.id].tally() for tree in simulation.trees]
        for each in (way, unadjusted(way))
    )
    errors = np.sqrt(variances) / np.where(means > 0, means, 1)
    return summary(simulation.dam, way, tallies, plain, bins.corners(apart=0.002)), errors


def _variance_of_sum(risks: Array, percentiles: Iterable[Array]) -> Array:
    """A bound for each figure (figures, trials) over one Latin hypercube.

    The hypercube removes the variance that any one input explains (Stein, 1987). With the trials
    in the order of that input, what is left is about

        sum((y[i + 1] - y[i])^2) / 2
    """
    left = (np.square(np.diff(risks[:, np.argsort(each)])).sum(axis=1) / 2 for each in percentiles)
    least: Array = np.min([risks.var(axis=1) * risks.shape[1], *left], axis=0)
    return least
