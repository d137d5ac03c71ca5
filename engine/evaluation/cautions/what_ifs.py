"""A tree worked again as it might be, and by how much that moves its figures."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from engine.combining.cca import CommonCauseAdjustment
from engine.combining.outcomes import parts
from engine.combining.way import Way
from engine.errors import InputError, KeyPath
from engine.evaluation.fn import Bins
from engine.evaluation.individual import individual_risk
from engine.evaluation.study import Version
from engine.figures import FIGURES
from engine.formulas.scope import Scope
from engine.model.dam import Continuous, Dam, Table
from engine.model.flow import Flow
from engine.model.uses import definitions, tree_pfms, tree_sites
from engine.terms import Array, Span, known
from engine.trees.failure.step import FailureArrays, FailureStep
from engine.trees.loads.other_cuts import SameRange
from engine.trees.loads.partitions import Cutting, Panels, Partitions
from engine.trees.reader import Reader
from engine.trees.refinement import refine
from engine.trees.tree import Factors, WorkedTree, work

SKETCHED = (*FIGURES, "individual_risk")
"""The first fields of a `Risk`."""
SLIGHT = 5e-3
"""A move of less than this share of the dam's figure is not worth a caution."""
NOTABLE = 0.1
"""A move of more than this share gets a warning, even if it crosses no line."""
_TOLERANCE = 0.02
_MOST_BRANCHES = 50_000
"""These two are for refining a what-if."""
_SPARE = 50
"""A what-if is combined in another way only if that could take a step so many times as wide."""
_TRIFLES = np.array([1e-10, 1e-9, 1e-2, 1e-10])
"""Moves a year that are too small to matter, whatever their share."""


@dataclass(frozen=True)
class Sketch:
    """Just those figures that a what-if needs, or a shift in them."""

    pfms: Array
    """By figure of `SKETCHED`, and PFM of the dam."""
    fn: Array
    """The `sums` of `Bins`."""
    trees: tuple[tuple[float, WorkedTree, Factors], ...] | None = None
    """What it is the sum of, each with its weight. None if it was found in some other manner."""

    @property
    def total(self) -> Array:
        total: Array = self.pfms.sum(axis=1)
        return total

    def __add__(self, other: "Sketch") -> "Sketch":
        trees = None if self.trees is None or other.trees is None else self.trees + other.trees
        return Sketch(self.pfms + other.pfms, self.fn + other.fn, trees)

    def __sub__(self, other: "Sketch") -> "Sketch":
        return self + other * -1

    def __mul__(self, factor: float) -> "Sketch":
        trees = self.trees and tuple((weight * factor, t, f) for weight, t, f in self.trees)
        return Sketch(self.pfms * factor, self.fn * factor, trees)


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
    as_ratios: bool = True
    """Whether its shifts are of the sketch. If not, they are of the result itself."""


def merged(concerns: Sequence[Concern]) -> Concern:
    """One in place of several that compound, which is so that no move is counted twice."""
    causes = dict.fromkeys(each.cause for each in concerns if each.shifts)
    remedies = dict.fromkeys(each.remedy for each in concerns if each.shifts)
    shifts = {id(shift): shift for each in concerns for shift in each.shifts}
    return Concern(
        " ".join([*causes, "Together these move the risk more than each does alone."]),
        " ".join(remedies),
        list(shifts.values()),
        past_the_end=all(each.past_the_end for each in concerns),
    )


def shares(moves: Array, figures: Array) -> Array:
    """Each move as a share of its figure. A trifle is none, and a move from 0 is vast."""
    count = moves.shape[-1]
    share: Array = np.where(np.abs(moves) > _TRIFLES[:count], np.abs(moves), 0) / (
        figures[:count] + 1e-30
    )
    return share


def extended(dam: Dam, names: Iterable[str]) -> dict[str, Table]:
    return {name: dam.tables[name].model_copy(update={"extend": True}) for name in names}


def _could_go_on(table: Table, bounds: Span) -> bool:
    """Whether `extend` could change a value: an end segment slopes, and is not at a bound."""
    if table.extend or len(table.rows) < 2:
        return False
    ends = (table.rows[0][1:], table.rows[1][1:]), (table.rows[-1][1:], table.rows[-2][1:])
    sloping = (last for end in ends for last, before in zip(*end, strict=True) if last != before)
    return bool(table.across) or any(last not in bounds for last in sloping)


class WhatIfs:
    """Sketches are by the common-cause adjustment, until `under` combines them otherwise."""

    def __init__(self, version: Version) -> None:
        self.version, self.dam = version, version.dam
        self.way = CommonCauseAdjustment(version.way.joint, version.way.dependence)
        self.slots = {pfm: slot for slot, pfm in enumerate(self.dam.pfms)}
        self.trees = {key: each.coarse.attribution.tree for key, each in version.trees.items()}
        self._scope = version.reader.scope.aside()
        assert version.reader.scope.log is not None
        self.held = version.reader.scope.log.held
        self._sketches: dict[tuple[int, Factors, Way], tuple[WorkedTree, Sketch]] = {}
        self._by_center: dict[int, tuple[WorkedTree, Callable[[], WorkedTree]]] = {}
        self._competing: dict[tuple[int, Factors], bool] = {}
        self._wholes: dict[Factors, Sketch] = {}

    @cached_property
    def open_ended(self) -> frozenset[str]:
        """The tables on the way from a load to a probability whose end segments could go on.

        One often ends where the hazard curve does, since both come from one study. Tables that
        only give losses are left out: nothing would bound them.
        """
        dam, roles = self.dam, self._scope.roles
        sites = (
            site
            for key, tree in self.trees.items()
            for site in tree_sites(dam, key, tree.flow, tree_pfms(dam, tree.flow), measures=())
        )
        tables = {name for section, name in definitions(dam, sites) if section == "tables"}
        others = tables - roles.hazards.keys()
        return frozenset(n for n in others if _could_go_on(dam.tables[n], roles.bounds(n)))

    @cached_property
    def onward(self) -> Scope:
        """In which those tables go on."""
        if not self.open_ended:
            return self._scope
        tables = {**self.dam.tables, **extended(self.dam, self.open_ended)}
        return self._scope.edited(self.dam.model_copy(update={"tables": tables}), ())

    def reworked(
        self,
        tree: str,
        cuts: Mapping[KeyPath, Cutting] | None = None,
        scope: Scope | None = None,
        flow: Flow | None = None,
    ) -> WorkedTree | None:
        """With other cuts, another scope or other steps. None if it grows past a limit."""
        panels = {**self.version.trees[tree].coarse.panels, **(cuts or {})}
        scope = scope or self._scope
        if flow:  # other steps may read other names, so these must be found anew
            scope = scope.aside()
            scope.live = {}
        try:
            return self._work(tree, flow or self.trees[tree].flow, scope, panels)
        except InputError:
            return None

    def edited(
        self, tree: str, scope: Scope, given: Partitions, *, same_range: bool
    ) -> WorkedTree | None:
        """With other tables. These may move a response to where the partition is still coarse.

        `given` are other cuts for steps with given intervals. `same_range` keeps each step's
        range, whatever becomes of the tables that set it.
        """
        flow, options = self.trees[tree].flow, self.version.reader.options
        loads = [path for path, step in flow.steps.values() if isinstance(step, Continuous)]

        def worker(panels: Mapping[KeyPath, Panels]) -> WorkedTree:
            cuts: Partitions = {**panels, **given}
            if same_range:
                cuts = {p: SameRange(cuts.get(p), Reader(self._scope, options)) for p in loads}
            return self._work(tree, flow, scope, cuts)

        panels = self.version.trees[tree].coarse.panels
        try:
            if not panels:
                return worker(panels)
            return refine(worker, self.way, panels, _TOLERANCE, _MOST_BRANCHES).attribution.tree
        except InputError:
            return None

    def _work(self, key: str, flow: Flow, scope: Scope, cuts: Partitions) -> WorkedTree:
        """With all centers as one, which is quicker. They are told apart only if that is asked."""
        options = self.version.reader.options
        tree = work(Reader(scope, options, net=True), key, flow, cuts)
        self._by_center[id(tree)] = (
            tree,
            cache(lambda: work(Reader(scope, options), key, flow, cuts)),
        )
        return tree

    def nothing(self) -> Sketch:
        return Sketch(np.zeros((len(SKETCHED), len(self.slots))), Bins().sums)

    def whole(self, factors: Factors) -> Sketch:
        """The dam as its model has it."""
        if factors not in self._wholes:
            self._wholes[factors] = self.added(self.sketch(t, factors) for t in self.trees.values())
        return self._wholes[factors]

    def added(self, sketches: Iterable[Sketch]) -> Sketch:
        return sum(sketches, replace(self.nothing(), trees=()))

    def shift(
        self, factors: Factors, after: WorkedTree, before: WorkedTree | None = None
    ) -> Sketch:
        return self.sketch(after, factors) - self.sketch(before or self.trees[after.id], factors)

    def matters(self, moves: Array, factors: Factors, share: float = SLIGHT) -> bool:
        return bool(shares(moves, self.whole(factors).total).max() > share)

    def compounds(
        self, shift: Sketch, singly: Sequence[Concern], factors: Factors, least: float = SLIGHT
    ) -> bool:
        """Whether a shift of several things at once rises well past the sum of their own."""
        rises = (np.max([s.total for s in each.shifts], axis=0).clip(0) for each in singly)
        more = shift.total - (1 + NOTABLE) * sum(rises)
        return self.matters(more.clip(0), factors, least)

    def sketch(self, tree: WorkedTree, factors: Factors, way: Way | None = None) -> Sketch:
        way, factors = way or self.way, factors.acting_on(tree)
        key = id(tree), factors, way
        if key not in self._sketches:  # the tree is kept too, so that its id stays its own
            sketch = self.sketch_by(way, factors.applied(tree))
            self._sketches[key] = tree, replace(sketch, trees=((1.0, tree, factors),))
        return self._sketches[key][1]

    def under(self, way: Way, sketch: Sketch) -> Sketch | None:
        """The same in another way of combining. None where that is the same, or cannot be had."""
        if sketch.trees is None or way == self.way:
            return None
        steps = [step for _, tree, _ in sketch.trees for step in tree.failures.values()]
        if not any(self._compete(tree, factors) for _, tree, factors in sketch.trees) or any(
            way.at(step.choice).objection(len(step.pfms), _SPARE * step.width) for step in steps
        ):
            return None

        def as_needed(tree: WorkedTree) -> WorkedTree:
            """Losses of PFMs that fail together are joined center by center."""
            apart = way.fail_together and self._by_center.get(id(tree))
            return apart[1]() if apart else tree

        try:
            return self.added(self.sketch(as_needed(t), f, way) * w for w, t, f in sketch.trees)
        except InputError:  # too wide
            return None

    def _compete(self, tree: WorkedTree, factors: Factors) -> bool:
        """Whether PFMs fail together often enough for the ways of combining to differ."""
        if len(tree.failures) != 1:
            return bool(tree.failures)
        key = id(tree), factors
        if key not in self._competing:  # the sketch keeps the tree
            ((node, failure),) = (changed := factors.applied(tree)).failures.items()
            arrays, slots = known(failure.arrays), [self.slots[pfm] for pfm in failure.pfms]
            alone = arrays.carry(known(changed.reach(self.way)[node]), arrays.srp).sum(axis=(1, 2))
            adjusted = self.sketch(tree, factors).pfms[0, slots]
            self._competing[key] = bool((alone > (1 + SLIGHT) * adjusted).any())
        return self._competing[key]

    def sketch_by(self, way: Way, tree: WorkedTree) -> Sketch:
        reach, sketch = tree.reach(way), self.nothing()
        for node, failure in tree.failures.items():
            self.add(sketch, way, failure, known(failure.arrays), known(reach[node]))
        return sketch

    def add(
        self, sketch: Sketch, way: Way, failure: FailureStep, arrays: FailureArrays, reach: Array
    ) -> None:
        """Add a failure step, summed over any trials."""
        slots = [self.slots[pfm] for pfm in failure.pfms]
        for found in way.outcomes(arrays, reach):
            each = (*parts(found, arrays), individual_risk(found, failure))
            sketch.pfms[:, slots] += [part.reshape(len(slots), -1).sum(axis=1) for part in each]
            Bins(sketch.fn).add(found.chance, found.life_loss.incremental.sum(axis=1))

    def multipliers(self, factors: Factors) -> Array:
        """About what the factors do to each figure of each PFM."""
        srp = dict(factors.srp)
        return np.outer([1, factors.life_loss, 1, 1], [srp.get(pfm, 1.0) for pfm in self.slots])
