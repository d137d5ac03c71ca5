"""A tree worked again as it might be, and by how much that moves its figures."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.combining.cca import CommonCauseAdjustment
from engine.combining.way import Way
from engine.errors import InputError, KeyPath
from engine.evaluation.fn import Bins
from engine.evaluation.individual import individual_risk
from engine.evaluation.study import Version
from engine.figures import FIGURES
from engine.formulas.scope import Scope
from engine.model.dam import Continuous, Dam, Table
from engine.model.uses import definitions, tree_pfms, tree_sites
from engine.terms import Array, Span, known
from engine.trees.failure.step import FailureArrays, FailureStep
from engine.trees.loads.other_cuts import SameRange
from engine.trees.loads.partitions import Cutting, Panels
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
    """All are combined by the common-cause adjustment, under which PFMs add up to their dam."""

    def __init__(self, version: Version) -> None:
        self.version, self.dam = version, version.dam
        self.way = CommonCauseAdjustment(version.way.joint, version.way.dependence)
        self.slots = {pfm: slot for slot, pfm in enumerate(self.dam.pfms)}
        self.trees = {key: each.coarse.attribution.tree for key, each in version.trees.items()}
        self._scope = version.reader.scope.aside()
        assert version.reader.scope.log is not None
        self.held = version.reader.scope.log.held
        self._sketches: dict[tuple[int, Factors], tuple[WorkedTree, Sketch]] = {}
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
        self, tree: str, cuts: Mapping[KeyPath, Cutting] | None = None, scope: Scope | None = None
    ) -> WorkedTree | None:
        """With some steps cut otherwise, or in another scope. None if it grows past a limit."""
        reader = Reader(scope or self._scope, self.version.reader.options, net=True)
        panels = {**self.version.trees[tree].coarse.panels, **(cuts or {})}
        try:
            return work(reader, tree, self.trees[tree].flow, panels)
        except InputError:
            return None

    def edited(self, tree: str, scope: Scope, *, same_range: bool) -> WorkedTree | None:
        """With other tables. These may move a response to where the partition is still coarse.

        `same_range` keeps each step's range, whatever becomes of the tables that set it.
        """
        flow, options = self.trees[tree].flow, self.version.reader.options
        loads = [path for path, step in flow.steps.values() if isinstance(step, Continuous)]

        def worker(panels: Mapping[KeyPath, Panels]) -> WorkedTree:
            kept = {p: SameRange(panels.get(p), Reader(self._scope, options)) for p in loads}
            return work(
                Reader(scope, options, net=True), tree, flow, kept if same_range else panels
            )

        panels = self.version.trees[tree].coarse.panels
        try:
            if not panels:
                return worker(panels)
            return refine(worker, self.way, panels, _TOLERANCE, _MOST_BRANCHES).attribution.tree
        except InputError:
            return None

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
