"""Small dams whose load `x` has the fitted curve `f`."""

import numpy as np

from engine.evaluation import Simulation, evaluate
from engine.options import Options
from engine.uncertainty.sampling import draw
from tests.models import model, tree

LP3 = "distribution: lp3, mean: 3.5, sd: 0.3, skew: 0.4"
SHORT_LP3 = f"{LP3}, record: 50"
SHORT_NORMAL = "distribution: normal, mean: 100, sd: 10, record: 50"


def text(fit, p="IF(x > 40000, 1, 0)", *, step="", curve="f(x)", before=(), more=""):
    """`more` goes on from the tables."""
    load = f"{{continuous: x, exceedance: '{curve}', {step}}}"
    losses = "    consequences: {Town: {life_loss: 10}}\n"
    tables = f"tables:\n  f:\n    fitted: {{{fit}}}\n"
    return tree(*before, load, p=f"'{p}'", more=losses + tables + more)


def dam(*arguments, **keywords):
    return model(text(*arguments, **keywords))


def afp(of, *alternatives):
    return evaluate(of, Options(alternatives=alternatives)).risk.afp


def trials(of, count=4000):
    simulation = Simulation(of)
    return simulation.run(draw(of, simulation.inputs, count, 0), count).dam[0]


def plain_bootstrap(family, years, values, count=40_000):
    """The AEPs (values, records) of fits to records that are drawn year by year, with SciPy."""
    from scipy import stats

    drawn = family.rvs(size=(count, years), random_state=np.random.default_rng(0))
    mean, sd = drawn.mean(axis=1), drawn.std(axis=1, ddof=1)
    values = np.array(values, float)[:, np.newaxis]
    if family.dist.name == "gumbel_r":
        scale = sd * 6**0.5 / np.pi
        return stats.gumbel_r.sf(values, mean - np.euler_gamma * scale, scale)
    return stats.pearson3.sf(values, stats.skew(drawn, axis=1, bias=False), mean, sd)
