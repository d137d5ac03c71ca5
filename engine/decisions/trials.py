"""Trials of a dam under several combinations, all on the same draws."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from engine.decisions.appraising import Subject
from engine.decisions.combinations import FREE, NOTHING, menu_of
from engine.evaluation import Simulation, evaluate
from engine.guidelines import ON_THE_LINE, Guidelines
from engine.terms import Array
from engine.uncertainty.monte_carlo import fn_trials, sampled_model
from engine.uncertainty.sampling import hypercubes


@dataclass(frozen=True)
class Chances:
    """The share of trials in which a dam lies below every guideline."""

    today: float
    after: dict[str, float]
    """With each alternative, and all that it requires."""


def line_ratios(guidelines: Guidelines, figures: Array, individual: Array) -> Array:
    """Risk over limit (lines, trials), from the dam's figures (3, trials). Without the F-N line."""
    lines = (
        (figures[0], guidelines.afp),
        (figures[1], guidelines.annual_life_loss),
        (individual, guidelines.individual_risk),
    )
    return np.array([risk / limit for risk, limit in lines if limit]).reshape(-1, len(individual))


def societal_ratios(
    subject: Subject,
    alternatives: Sequence[str],
    guidelines: Guidelines,
    simulation: Simulation,
    percentiles: Mapping[str, Array],
    count: int,
) -> Array:
    """F over its limit (numbers of deaths, trials). It has no rows without an F-N line."""
    if guidelines.societal is None:
        return np.empty((0, count))
    point = evaluate(subject.dam, subject.options(alternatives))
    deaths, chances = fn_trials(simulation, percentiles, count, point)
    limits = np.array([guidelines.societal_limit(n) for n in deaths[deaths >= 1]], float)
    return np.asarray(chances[deaths >= 1] / limits[:, None])


def chances_below(subject: Subject, guidelines: Guidelines, trials: int, seed: int) -> Chances:
    menu = menu_of(subject.dam)

    def chance(keys: Sequence[str]) -> float:
        options = subject.options(keys)
        simulation = Simulation(subject.dam, options)
        model, below = sampled_model(subject.dam, options), 0
        for count, drawn in hypercubes(model, simulation.inputs, trials, seed):
            run = simulation.run(drawn, count, individual=True)
            assert run.individual is not None
            ratios = np.vstack(
                (
                    line_ratios(guidelines, run.dam, run.individual[-1]),
                    societal_ratios(subject, keys, guidelines, simulation, drawn, count),
                )
            )
            below += int(np.count_nonzero((ratios <= ON_THE_LINE).all(axis=0)))
        return below / trials

    packages = menu.additions(NOTHING, FREE)
    return Chances(chance(()), {key: chance(menu.ordered(each)) for key, each in packages})
