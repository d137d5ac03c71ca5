"""How a tail varies from trial to trial."""

import numpy as np

from engine.evaluation import Simulation
from engine.evaluation.arithmetic import arithmetic
from engine.evaluation.study import Studies
from engine.model.dam import Dam
from engine.model.flow import END
from engine.options import Options
from engine.tail.curves import Curves, Exceedance, failed_losses, unfailed_losses
from engine.tail.point import refined_for_tail
from engine.tail.results import KEYS, Tail, TailSpread
from engine.terms import Array, lift
from engine.uncertainty.monte_carlo import CHART_TRIALS, sampled_model
from engine.uncertainty.results import Spread
from engine.uncertainty.sampling import draw
from engine.uncertainty.summaries import spread_of

_FINENESS = 2


def tail_spread(dam: Dam, options: Options, point: Tail, trials: int, seed: int) -> TailSpread:
    """Each trial's pathways must be sorted, so there are no more trials than in the F-N bands."""
    aep, trials = point.aep, min(int(trials), CHART_TRIALS)
    with arithmetic(dam):
        study, _ = refined_for_tail(Studies(dam, options).of(options.alternatives), aep)
        simulation = Simulation(dam, options, study=study, by_center=True)
        if simulation.inputs:
            simulation = Simulation(dam, options, study=study, by_center=True, fineness=_FINENESS)
        count = trials if simulation.inputs else 1
        drawn = draw(sampled_model(dam, options), simulation.inputs, trials, seed)
        figures = _by_trial(simulation, drawn, count, aep)

    def spread(values: Array) -> Spread:
        departures = values - values[0]
        sd = float(departures.std(ddof=1)) if count > 1 else 0.0
        return spread_of(values, float(values[0] + departures.mean()), sd, trials, None)

    each = zip(KEYS, figures, strict=True)
    return TailSpread(
        point, trials, {key: (spread(var), spread(cvar)) for key, (var, cvar) in each}
    )


def _by_trial(simulation: Simulation, drawn: dict[str, Array], count: int, aep: float) -> Array:
    """By `KEYS`, field of `AtRisk` and trial."""
    way, failed, unfailed = simulation.way, [], []
    for tree in simulation.trees:
        reach = tree.reach(way)
        failed += [lift(_listed, each.arrays, reach[node]) for node, each in tree.failures.items()]
        if tree.no_failure:
            unfailed.append(lift(_listed, reach[END], *tree.no_failure))
    figures = np.zeros((count, len(KEYS), 2))
    for chunk, values in simulation.chunks([*failed, *unfailed], drawn, count):
        curves = Curves(chunk.stop - chunk.start)
        for arrays, chance in values[: len(failed)]:
            for found in way.outcomes(arrays, chance):
                curves.add(found.chance, failed_losses(found))
        for chance, *losses in values[len(failed) :]:
            curves.add(chance, unfailed_losses(losses))
        figures[chunk] = [
            [Exceedance(pairs[key]).at_risk(aep) for key in KEYS] for pairs in curves.trials
        ]
    return figures.transpose(1, 2, 0)


def _listed(*values: object) -> tuple[object, ...]:
    return values
