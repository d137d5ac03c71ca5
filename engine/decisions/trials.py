"""Trials of a dam under several combinations, all on the same draws."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import dataclass
from functools import cache

import numpy as np

from engine.decisions.appraising import Subject
from engine.decisions.combinations import FREE, NOTHING, menu_of
from engine.decisions.measures import Outcome, unknown_savings
from engine.decisions.moved import Moved, moved_past_the_end
from engine.errors import InputError
from engine.evaluation import Comparison, Simulation, figures
from engine.evaluation.arithmetic import arithmetic
from engine.evaluation.whole_losses import without_pfms
from engine.guidelines import ON_THE_LINE, Guidelines
from engine.model.uses import definitions, tree_sites
from engine.results import Result
from engine.terms import Array
from engine.trees.tree import Factors
from engine.uncertainty.monte_carlo import fn_trials, sampled_model
from engine.uncertainty.sampling import hypercubes


@dataclass(frozen=True)
class Chances:
    """The share of trials in which a dam lies below every guideline."""

    today: float
    after: dict[str, float]
    """With each alternative, and all that it requires."""


def line_ratios(guidelines: Guidelines, risks: Array, individual: Array) -> Array:
    """Risk over limit (lines, trials), from the dam's figures (3, trials). Without the F-N line."""
    lines = (
        (risks[0], guidelines.afp),
        (risks[1], guidelines.annual_life_loss),
        (individual, guidelines.individual_risk),
    )
    return np.array([risk / limit for risk, limit in lines if limit]).reshape(-1, len(individual))


def societal_ratios(
    guidelines: Guidelines,
    point: Result,
    simulation: Simulation,
    percentiles: Mapping[str, Array],
    count: int,
    more: Array | None = None,
) -> Array:
    """F over its limit (numbers of deaths, trials). It has no rows without an F-N line.

    `more` holds figures (3, trials) to add, each trial's as one pair at its own N.
    """
    if guidelines.societal is None:
        return np.empty((0, count))
    deaths, chances = fn_trials(simulation, percentiles, count, point)
    deaths, chances = deaths[deaths >= 1], chances[deaths >= 1]
    limits = np.array([guidelines.societal_limit(n) for n in deaths], float)[:, np.newaxis]
    if more is None:
        return np.asarray(chances / limits)
    n = np.divide(more[1], more[0], out=np.zeros(count), where=more[0] > 0)
    others = np.where(deaths[:, np.newaxis] >= n, chances, 0).max(axis=0, initial=0)
    at_n = np.array([guidelines.societal_limit(each) if each >= 1 else np.inf for each in n], float)
    chances = chances + np.where(deaths[:, np.newaxis] <= n, more[0], 0)
    return np.vstack((chances / limits, (others + more[0]) / at_n))


class Versions:
    """A dam's point estimates and trials under several combinations, which share their work."""

    def __init__(self, subject: Subject) -> None:
        self._subject, self.dam = subject, subject.dam
        self._changed, self._background = cache(self._simulate_changed), cache(self._unfailing)
        self.fineness = 0
        self._comparison = Comparison(subject.dam, subject.options(()))
        self.today = self._comparison.result(())

    def at_fineness(self, fineness: int) -> "Versions":
        """With finer automatic partitions in the trials of `changed` and `background`."""
        other = copy(self)
        other.fineness = fineness
        return other

    def simulation(self, keys: Sequence[str]) -> Simulation:
        with arithmetic(self._subject.dam):
            study = self._comparison.studies.of(keys)
        return Simulation(self._subject.dam, self._subject.options(keys), study=study)

    def changed(self, keys: Sequence[str]) -> Simulation:
        """With the `changes` of these alternatives, and none of their factors."""
        return self._changed(self._changing(keys), self.fineness)

    def background(self, keys: Sequence[str]) -> Simulation | None:
        """Likewise, of the losses if the dam could not fail. None if it has none."""
        return self._background(self._changing(keys), self.fineness)

    def may_raise_background(self, keys: Sequence[str]) -> bool:
        if Factors.of(self.dam, keys).life_loss > 1:
            return True
        return _read_without_failure(self.changed(keys)) != _read_without_failure(self.changed(()))

    def _changing(self, keys: Sequence[str]) -> tuple[str, ...]:
        return tuple(key for key in keys if self.dam.alternatives[key].changes)

    def _simulate_changed(self, keys: tuple[str, ...], fineness: int) -> Simulation:
        if fineness and not (plain := self._changed(keys, 0)).automatic:
            return plain
        with arithmetic(self.dam):
            study = self._comparison.studies.version(keys).study(Factors())
        return Simulation(self.dam, self._subject.options(keys), study=study, fineness=fineness)

    def _unfailing(self, keys: tuple[str, ...], fineness: int) -> Simulation | None:
        model = without_pfms(self._changed(keys, 0).dam)
        return None if model is None else Simulation(model, by_center=True, fineness=fineness)

    def point(self, keys: Sequence[str]) -> Result:
        """Without its cautions."""
        with arithmetic(self._subject.dam):
            study = self._comparison.studies.of(keys)
            return figures(study, study.way)

    def not_given(self) -> tuple[str, ...]:
        """The losses of which some alternative saves an unknown amount."""
        today, found = Outcome((), self.today.risk, (), 0), dict[str, int]()
        for offer in menu_of(self._subject.dam).offers.values():
            keys = offer.package
            factor = Factors.of(self._subject.dam, keys).life_loss
            with suppress(InputError):  # whoever would choose it says so
                after = Outcome(keys, self.point(keys).risk, (), 0, life_loss_factor=factor)
                found |= unknown_savings(today, after)
        return tuple(found)

    def moved(self, keys: Sequence[str]) -> Moved | None:
        if not any(self._subject.dam.alternatives[key].changes for key in keys):
            return None
        return moved_past_the_end(self._comparison, keys, self.today.risk, self.point(keys).risk)


def _read_without_failure(simulation: Simulation) -> list[object]:
    """All that the background losses rest on."""
    dam, read = simulation.dam, list[object]()
    for tree in (each for each in simulation.trees if dam.trees[each.id].no_failure is not None):
        sites = list(tree_sites(dam, tree.id, tree.flow, ()))
        named = [getattr(dam, section)[name] for section, name in sorted(definitions(dam, sites))]
        read += (dam.trees[tree.id], dam.subtrees, sites, named)
    return read


def chances_below(subject: Subject, guidelines: Guidelines, trials: int, seed: int) -> Chances:
    """What may only have moved past the end of a curve stays in each trial."""
    menu, versions = menu_of(subject.dam), Versions(subject)
    today = versions.simulation(())

    def chance(keys: Sequence[str]) -> float:
        simulation, point, moved = (
            versions.simulation(keys),
            versions.point(keys),
            versions.moved(keys),
        )
        inputs = dict.fromkeys((*simulation.inputs, *(today.inputs if moved else ())))
        model, below = sampled_model(subject.dam, subject.options(keys)), 0
        for count, drawn in hypercubes(model, tuple(inputs), trials, seed):
            run = simulation.run(drawn, count, individual=True)
            assert run.individual is not None
            risk, individual, more = run.dam, run.individual[-1], None
            if moved:
                more = moved.in_trials(today.pfms, today.run(drawn, count), run)
                fatal = moved.risk.individual_risk / (moved.risk.afp or 1)
                risk, individual = risk + more, individual + more[0] * fatal
            societal = societal_ratios(guidelines, point, simulation, drawn, count, more)
            ratios = np.vstack((line_ratios(guidelines, risk, individual), societal))
            below += int(np.count_nonzero((ratios <= ON_THE_LINE).all(axis=0)))
        return below / trials

    found = Chances(chance(()), {})
    for key, package in menu.additions(NOTHING, FREE):
        with suppress(InputError):  # one that cannot be evaluated has no chance to give
            found.after[key] = chance(menu.ordered(package))
    return found
