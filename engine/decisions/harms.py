"""The harm that a dam does in a year under each decision, in any trials.

    harm = annual damage + VSL x (ALL + (D - 1) x max(0, ALL - limit)) + any rise in background loss

D is the disproportion, and the limit is the guideline for ALL. The rise is from the least
background of any part of the decision, so that one measure cannot hide what another adds.

A tree that several decisions leave
alike is run once for them all.
"""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from engine.combining.outcomes import parts
from engine.combining.way import Way
from engine.decisions.moved import Moved
from engine.decisions.trials import Versions
from engine.evaluation import Simulation, Trials
from engine.evaluation.arithmetic import arithmetic
from engine.evaluation.whole_losses import background_loss
from engine.formulas.program import Program
from engine.model.dam import Continuous, Dam
from engine.model.inputs import is_record_part
from engine.model.uses import definitions, tree_pfms, tree_sites
from engine.settings import Settings
from engine.terms import Array, Term, lift
from engine.trees.failure.step import FailureArrays
from engine.trees.guards import NoNumberError
from engine.trees.refinement import TOLERANCE, widest
from engine.trees.tree import Factors, WorkedTree
from engine.uncertainty.sampling import draw

Decision = tuple[str, ...]
"""The alternatives that are built."""

_ROUNDING = 1e-9
_NUMBERS_AN_INPUT = 12
_NUMBERS_A_REFIT = 8
"""What the tilt or the bend of a fitted curve costs, at each of its loads."""
_MOST_LOADS = 2000


@dataclass(frozen=True)
class _Recipe:
    """Which rows of the results make up one decision's harm."""

    failures: list[int]
    backgrounds: list[tuple[tuple[int, ...], float]]
    """Its own, then those of each part of it that could be built, with their life loss factors.
    It is empty where none can differ from today's but by a factor of 1 or less."""
    life_loss_factor: float
    moved: tuple[list[int], Array, Array] | None
    """The rows that the moved risk varies with; and its ALL and damage as multiples of theirs,
    and as amounts where theirs is none."""


class Harms:
    def __init__(
        self,
        versions: Versions,
        decisions: Mapping[Decision, Moved | None],
        settings: Settings,
        trials: int,
        seed: int,
    ) -> None:
        """The first decision is to do nothing. The trials are for the mean of any moved risk."""
        self._versions, self._settings = versions, settings
        self._trials, self._seed = trials, seed
        self._terms: dict[Simulation, list[tuple[int, Term]]] = {}
        self._rows: dict[Hashable, int] = {}
        self._signatures: dict[tuple[Simulation, str], str] = {}
        self._numbers, self._widest = len(decisions), 1
        self._may_raise = {keys: versions.may_raise_background(keys) for keys in decisions}
        self._noise = _ROUNDING
        with arithmetic(versions.dam):
            self._recipes = [self._recipe(keys, moved) for keys, moved in decisions.items()]
        self._parts = [part for each in self._terms.values() for part in each]
        # Its calls are many, so chunks of three times the usual length prove the quickest.
        self._program = Program([term for _, term in self._parts], -(-self._widest // 3))
        self.inputs = self._program.inputs
        refitting = sum(map(is_record_part, self.inputs)) * min(self._numbers, _MOST_LOADS)
        self.effort = (
            self._numbers + _NUMBERS_AN_INPUT * len(self.inputs) + _NUMBERS_A_REFIT * refitting
        )
        """About how many numbers one trial takes."""

    def __call__(self, percentiles: Mapping[str, Array], count: int) -> Array:
        """By decision and trial."""
        results = self._run(percentiles, count)

        def total(rows: Sequence[int], life_loss_factor: float = 1.0) -> Array:
            found: Array = sum((results[row] for row in rows), np.zeros((2, count)))
            found[0] *= life_loss_factor
            return found

        nothing, vsl = self._recipes[0], self._settings.vsl
        today, background = total(nothing.failures), cache(total)
        harms = np.empty((len(self._recipes), count))
        for harm, recipe in zip(harms, self._recipes, strict=True):
            risk = total(recipe.failures, recipe.life_loss_factor)
            if recipe.moved:
                rows, times, amounts = recipe.moved
                risk += np.minimum(times * total(rows) + amounts, (today - risk).clip(0))
            risk[0] = counted_lives(risk[0], self._settings)
            if recipe.backgrounds:
                own, *of_parts = (background(*each) for each in recipe.backgrounds)
                least = np.min(of_parts, axis=0)
                risk += np.where(own - least > self._noise * least, own - least, 0)
            harm[:] = vsl * risk[0] + risk[1]
        return harms

    def _run(self, percentiles: Mapping[str, Array], count: int) -> Array:
        """ALL and damage, by row and trial."""
        results = np.zeros((len(self._rows), 2, count))
        with arithmetic(self._versions.dam):
            try:
                for trials, found in self._program.few_chunks(count, percentiles):
                    for (row, _), values in zip(self._parts, found, strict=True):
                        results[row, :, trials] += values
            except NoNumberError:
                # The version at fault raises an error that names the place and the draws.
                for simulation, parts_of in self._terms.items():
                    list(simulation.chunks([term for _, term in parts_of], percentiles, count))
                raise
        return results

    def _recipe(self, keys: Decision, moved: Moved | None) -> _Recipe:
        simulation, factors = self._versions.changed(keys), Factors.of(self._versions.dam, keys)
        on_srps = replace(factors, life_loss=1.0)
        failures = [self._failures(simulation, tree, on_srps) for tree in simulation.trees]
        built = [keys, *(part for part in self._may_raise if set(part) < set(keys))]
        backgrounds = []
        if any(self._may_raise[each] for each in built):
            dam = self._versions.dam
            own, *rest = (
                (tuple(self._backgrounds(k)), Factors.of(dam, k).life_loss) for k in built
            )
            backgrounds = [own, *dict.fromkeys(rest)]
        moving = self._moved(moved) if moved else None
        return _Recipe(failures, backgrounds, factors.life_loss, moving)

    @cached_property
    def _today(self) -> Trials:
        simulation = self._versions.changed(())
        drawn = draw(self._versions.dam, simulation.inputs, self._trials, self._seed)
        return simulation.run(drawn, self._trials)

    def _moved(self, moved: Moved) -> tuple[list[int], Array, Array]:
        """It varies as the risk of its PFMs does today."""
        simulation = self._versions.changed(())
        rows = [self._failures(simulation, t, Factors(), moved.pfms) for t in simulation.trees]
        theirs = self._today.pfms[1:, [pfm in moved.pfms for pfm in simulation.pfms]]
        means = theirs.sum(axis=1).mean(axis=1, keepdims=True)
        amounts = np.array([[moved.risk.annual_life_loss], [moved.risk.annual_damage]])
        return rows, np.where(means > 0, amounts / means, 0), np.where(means > 0, 0, amounts)

    def _failures(
        self,
        simulation: Simulation,
        tree: WorkedTree,
        factors: Factors,
        only: tuple[str, ...] | None = None,
    ) -> int:
        """The row for a tree's incremental ALL and damage, of all its PFMs or `only` of some."""
        factors = factors.acting_on(tree)
        key = self._signature(simulation, tree), factors, only
        if key not in self._rows:
            row = self._rows[key] = len(self._rows)
            way, tree = simulation.way, factors.applied(tree)
            reach = tree.reach(way)
            for node, failure in tree.failures.items():
                counted = np.array([only is None or pfm in only for pfm in failure.pfms], float)
                if counted.any():
                    term = lift(_incremental, failure.arrays, reach[node], way, counted)
                    self._terms.setdefault(simulation, []).append((row, term))
                    held = way.at(failure.choice).numbers_held(len(failure.pfms), failure.width)
                    self._numbers, self._widest = self._numbers + held, max(self._widest, held)
        return self._rows[key]

    def _backgrounds(self, keys: Decision) -> list[int]:
        """The rows for the losses if the dam could not fail."""
        if (simulation := self._versions.background(keys)) is None:
            return []
        steps = (step for tree in simulation.trees for _, step in tree.flow.steps.values())
        if any(isinstance(step, Continuous) and step.automatic for step in steps):
            self._noise = TOLERANCE  # two versions may cut the load differently
        return [self._background(simulation, tree) for tree in simulation.trees]

    def _background(self, simulation: Simulation, tree: WorkedTree) -> int:
        key = self._signature(simulation, tree), "background"
        if key not in self._rows:
            row = self._rows[key] = len(self._rows)
            self._terms.setdefault(simulation, []).append((row, background_loss(tree)))
            held = widest(tree)
            self._numbers, self._widest = self._numbers + held, max(self._widest, held)
        return self._rows[key]

    def _signature(self, simulation: Simulation, tree: WorkedTree) -> str:
        """The same for two versions of the model only if they give this tree the same losses."""
        if (simulation, tree.id) not in self._signatures:
            self._signatures[simulation, tree.id] = _cut_down(simulation.dam, tree).fingerprint()
        return self._signatures[simulation, tree.id]


def counted_lives(lives: Array, settings: Settings) -> Array:
    """ALL, with the part above the guideline counted as many times as the disproportion says."""
    limit = settings.guidelines.annual_life_loss
    if limit is None or settings.disproportion == 1:
        return lives
    return lives + (settings.disproportion - 1) * np.maximum(lives - limit, 0)


def _cut_down(dam: Dam, tree: WorkedTree) -> Dam:
    """Without what this tree does not read."""
    pfms = tree_pfms(dam, tree.flow)
    kept = definitions(dam, tree_sites(dam, tree.id, tree.flow, pfms))
    kept |= {("trees", tree.id), *(("pfms", pfm) for pfm in pfms)}
    sections = ("parameters", "tables", "trees", "pfms")
    return dam.model_copy(
        update={s: {k: v for k, v in getattr(dam, s).items() if (s, k) in kept} for s in sections}
    )


def _incremental(arrays: FailureArrays, reach: Array, way: Way, counted: Array) -> Array:
    """ALL and annual damage at one failure step, by trial."""
    lives = damage = np.zeros(1)
    for found in way.outcomes(arrays, reach):
        own = parts(found, arrays)
        lives = lives + counted @ own.life_loss.sum(axis=1)
        damage = damage + counted @ own.damage.sum(axis=1)
    return np.array(np.broadcast_arrays(lives, damage))
