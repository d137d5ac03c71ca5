"""How alternatives move the background loss: what the loads would cost if the dam could not fail.

ALL and annual damage are incremental, so they fall when more people drown without a breach. An
alternative's gain is therefore its fall in each, less any rise in the background.

The rise of a set of alternatives is measured from the least background of any part of it, the dam
as it is included. So a fall earns nothing, hides no other's rise, and costs nothing to give up.
"""

import math
from collections.abc import Sequence
from functools import cache
from itertools import chain, combinations, islice

import numpy as np

from engine.decisions.combinations import NOTHING, Combination, Menu
from engine.evaluation import Simulation
from engine.evaluation.arithmetic import arithmetic
from engine.evaluation.study import Studies, Study
from engine.evaluation.whole_losses import background_loss, without_pfms
from engine.model.alternatives import changed
from engine.model.dam import Dam
from engine.options import Options
from engine.results import AnnualLoss
from engine.settings import Estimate
from engine.terms import known
from engine.trees.refinement import TOLERANCE
from engine.trees.tree import Factors
from engine.uncertainty.monte_carlo import sampled_model
from engine.uncertainty.sampling import DEFAULT_SEED, DEFAULT_TRIALS, draw

_ROUNDING = 1e-12
_MOST_PARTS = 1024
"""Of a combination, the smallest first: all those of ten alternatives that move the background."""


class Background:
    """How alternatives move one dam's background losses."""

    def __init__(self, dam: Dam, estimate: Estimate) -> None:
        self._dam, self._estimate = dam, estimate
        self._losses, self._change = cache(self._of_version), cache(self.change)

    def rise(self, menu: Menu, built: Combination) -> AnnualLoss:
        """Each loss with these built, less its least with any part of them that could be built."""

        def level(part: Combination) -> AnnualLoss:
            return self._change(menu.ordered(part))

        keys = menu.ordered(built)
        if not keys or not any(self._losses(self._changing(keys))[0]):
            return AnnualLoss()
        whole = level(built)
        moving = [
            package
            for key in keys
            if level(package := frozenset(menu.offers[key].package)) != level(NOTHING)
            or level(menu.rest(built, key)) != whole
        ]
        parts = chain.from_iterable(combinations(moving, n) for n in range(len(moving) + 1))
        levels = [whole, *(level(NOTHING.union(*part)) for part in islice(parts, _MOST_PARTS))]
        return AnnualLoss(
            whole.annual_life_loss - min(each.annual_life_loss for each in levels),
            whole.annual_damage - min(each.annual_damage for each in levels),
        )

    def change(self, alternatives: Sequence[str]) -> AnnualLoss:
        """With these alternatives, less the dam's as it is. A fall is negative."""
        changing = self._changing(alternatives)
        factor = Factors.of(self._dam, alternatives).life_loss
        if not changing and factor == 1:
            return AnnualLoss()
        (before, _), (after, error) = self._losses(()), self._losses(changing)
        lives, damage = (
            old if math.isclose(old, new, rel_tol=error) else new
            for old, new in zip(before, after, strict=True)
        )
        return AnnualLoss(lives * factor - before[0], damage - before[1])

    def _changing(self, alternatives: Sequence[str]) -> tuple[str, ...]:
        return tuple(key for key in alternatives if self._dam.alternatives[key].changes)

    def _of_version(self, changing: tuple[str, ...]) -> tuple[list[float], float]:
        """Life loss and damage, and the share by which they may differ without a real change."""
        if (model := without_pfms(changed(self._dam, changing))) is None:
            return [0.0, 0.0], _ROUNDING
        with arithmetic(model):
            study = Studies(model, Options()).of(())
            losses = self._mean(study, changing) if self._estimate == "mean" else _point(study)
        return losses, TOLERANCE if any(tree.coarse.panels for tree in study.trees) else _ROUNDING

    def _mean(self, study: Study, changing: tuple[str, ...]) -> list[float]:
        simulation = Simulation(study.dam, study=study, by_center=True)
        if not simulation.inputs:
            return _point(study)
        model = sampled_model(self._dam, Options(alternatives=changing))
        drawn = draw(model, simulation.inputs, DEFAULT_TRIALS, DEFAULT_SEED)
        losses = np.zeros((2, DEFAULT_TRIALS))
        terms = [background_loss(tree) for tree in simulation.trees]
        for trials, found in simulation.chunks(terms, drawn, DEFAULT_TRIALS):
            losses[:, trials] = sum(found)
        return [float(each) for each in losses.mean(axis=1)]


def _point(study: Study) -> list[float]:
    losses = [known(background_loss(tree.coarse.attribution.tree)) for tree in study.trees]
    return [float(each) for each in np.sum(losses, axis=(0, 2))]
