"""A tree worked again as it might be, and by how much that moves its figures."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from engine.combining.cca import CommonCauseAdjustment
from engine.combining.way import Way
from engine.errors import InputError, KeyPath
from engine.evaluation.fn import Bins
from engine.evaluation.individual import individual_risk
from engine.evaluation.study import Version
from engine.figures import FIGURES
from engine.formulas.scope import Scope
from engine.model.dam import Continuous
from engine.terms import Array, known
from engine.trees.failure.step import FailureArrays, FailureStep
from engine.trees.loads.other_cuts import SameRange
from engine.trees.loads.partitions import Cutting
from engine.trees.reader import Reader
from engine.trees.tree import Factors, WorkedTree, work

SKETCHED = (*FIGURES, "individual_risk")
"""The first fields of a `Risk`."""
SLIGHT = 5e-3
"""A move of less than this share of the dam's figure is not worth a caution."""
NOTABLE = 0.1
"""A move of more than this share gets a warning, even if it crosses no line."""
_TRIFLES = np.array([1e-10, 1e-9, 1e-2, 1e-10])
"""Moves a year that are too small to matter, whatever their share."""


@dataclass(frozen=True)
class Sketch:
    """Just those figures that a what-if needs, or a shift in them."""

    pfms: Array
    """By figure of `SKETCHED`, and PFM of the dam."""
    fn: Array
    """The `sums` of `Bins`."""

    @property
    def total(self) -> Array:
        total: Array = self.pfms.sum(axis=1)
        return total

    def __add__(self, other: "Sketch") -> "Sketch":
        return Sketch(self.pfms + other.pfms, self.fn + other.fn)

    def __sub__(self, other: "Sketch") -> "Sketch":
        return Sketch(self.pfms - other.pfms, self.fn - other.fn)

    def __mul__(self, factor: float) -> "Sketch":
        return Sketch(self.pfms * factor, self.fn * factor)


@dataclass(frozen=True)
class Concern:
    cause: str
    remedy: str
    shifts: Sequence[Sketch]
    """One for each way in which it could turn out."""
    notable: float = NOTABLE
    doubtful: bool = True
    """Whether the model leaves it open. If not, it gets a warning but puts no standing in doubt."""
    past_the_end: bool = False
    """Whether it is of risk beyond the end of a hazard curve."""
    settled_by_trials: bool = False


def shares(moves: Array, figures: Array) -> Array:
    """Each move as a share of its figure. A trifle is none, and a move from 0 is vast."""
    count = moves.shape[-1]
    share: Array = np.where(np.abs(moves) > _TRIFLES[:count], np.abs(moves), 0) / (
        figures[:count] + 1e-30
    )
    return share


class WhatIfs:
    """All are combined by the common-cause adjustment, under which PFMs add up to their dam."""

    def __init__(self, version: Version) -> None:
        self.version, self.dam = version, version.dam
        self.way = CommonCauseAdjustment(version.way.joint, version.way.dependence)
        self.slots = {pfm: slot for slot, pfm in enumerate(self.dam.pfms)}
        self.trees = {key: each.coarse.attribution.tree for key, each in version.trees.items()}
        self._scope = version.reader.scope.aside()
        self._sketches: dict[tuple[int, Factors], tuple[WorkedTree, Sketch]] = {}
        self._wholes: dict[Factors, Sketch] = {}

    def reworked(
        self, tree: str, cuts: Mapping[KeyPath, Cutting] | None = None, scope: Scope | None = None
    ) -> WorkedTree | None:
        """With some steps cut otherwise, or in another scope. None if it grows past a limit."""
        reader = Reader(scope or self._scope, self.version.reader.options, net=True)
        panels = {**self.version.trees[tree].coarse.panels, **(cuts or {})}
        try:
            return work(reader, tree, self.trees[tree].flow, panels)
        except InputError:
            return None

    def same_cuts(self, tree: str) -> dict[KeyPath, Cutting]:
        """Cuts that keep each step's range, whatever becomes of the tables that set it."""
        steps = self.trees[tree].flow.steps.values()
        panels, reader = self.version.trees[tree].coarse.panels, self.version.reader
        return {
            path: SameRange(panels.get(path), Reader(self._scope, reader.options))
            for path, step in steps
            if isinstance(step, Continuous)
        }

    def nothing(self) -> Sketch:
        return Sketch(np.zeros((len(SKETCHED), len(self.slots))), Bins().sums)

    def whole(self, factors: Factors) -> Sketch:
        """The dam as its model has it."""
        if factors not in self._wholes:
            self._wholes[factors] = self.added(self.sketch(t, factors) for t in self.trees.values())
        return self._wholes[factors]

    def fn_peak(self, factors: Factors) -> float:
        """The greatest F x N of `whole`."""
        corners = Bins(self.whole(factors).fn).corners()
        return corners.n[-1] * corners.f[-1] if corners.n else 0.0

    def added(self, sketches: Iterable[Sketch]) -> Sketch:
        return sum(sketches, self.nothing())

    def shift(
        self, factors: Factors, after: WorkedTree, before: WorkedTree | None = None
    ) -> Sketch:
        return self.sketch(after, factors) - self.sketch(before or self.trees[after.id], factors)

    def matters(self, moves: Array, factors: Factors, share: float = SLIGHT) -> bool:
        return bool(shares(moves, self.whole(factors).total).max() > share)

    def sketch(self, tree: WorkedTree, factors: Factors) -> Sketch:
        key = id(tree), factors.acting_on(tree)
        if key not in self._sketches:  # the tree is kept too, so that its id stays its own
            self._sketches[key] = tree, self.sketch_by(self.way, key[1].applied(tree))
        return self._sketches[key][1]

    def sketch_by(self, way: Way, tree: WorkedTree) -> Sketch:
        reach, sketch = tree.reach(way), self.nothing()
        for node, failure in tree.failures.items():
            self.add(sketch, way, failure, known(failure.arrays), known(reach[node]))
        return sketch

    def add(
        self, sketch: Sketch, way: Way, failure: FailureStep, arrays: FailureArrays, reach: Array
    ) -> None:
        """Add a failure step, summed over any trials."""
        (found,) = way.outcomes(arrays, reach)
        deaths, damage = (each.incremental.sum(axis=1) for each in (found.life_loss, found.damage))
        figures = [(found.chance * each).sum(axis=(1, 2)) for each in (1, deaths, damage)]
        figures.append(individual_risk(found, failure).sum(axis=1))
        sketch.pfms[:, [self.slots[pfm] for pfm in failure.pfms]] += figures
        Bins(sketch.fn).add(found.chance, deaths)

    def multipliers(self, factors: Factors) -> Array:
        """About what the factors do to each figure of each PFM."""
        srp = dict(factors.srp)
        return np.outer([1, factors.life_loss, 1, 1], [srp.get(pfm, 1.0) for pfm in self.slots])
