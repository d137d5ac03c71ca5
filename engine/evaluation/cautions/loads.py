"""What a continuous step could be missing: within its intervals, and beyond its two ends."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.errors import KeyPath
from engine.evaluation.cautions.what_ifs import NOTABLE, SLIGHT, Concern, Sketch, WhatIfs
from engine.evaluation.study import Study
from engine.model.dam import Continuous
from engine.model.places import describe, step_sites
from engine.model.uses import definitions
from engine.results import Caution, Result
from engine.terms import Array, Span, known
from engine.trees.attribution import Attribution
from engine.trees.lattice import Stage
from engine.trees.loads.other_cuts import EveryGuess, Finer, OneGuess, OpenEnd
from engine.trees.loads.partitions import Cutting
from engine.trees.refinement import widest
from engine.trees.tree import Factors, WorkedTree
from engine.wording import quoted

_SLICES = 128
"""About how many slices the given intervals of a step are cut into, in all."""
_BRANCHES = 12_000
"""But past two slices each, no more than make the tree this wide."""
_MOST_TURNS = 40


class LoadChecks:
    def __init__(self, what_ifs: WhatIfs) -> None:
        self._what_ifs = what_ifs
        self._steps = [
            _Step(what_ifs, tree, path, *each)
            for tree in what_ifs.trees.values()
            for path, each in _stages(tree).items()
            if tree.failures
        ]

    def concerns(self, factors: Factors) -> Iterator[Concern]:
        for step in self._steps:
            yield from step.interval_concerns(factors)
            yield from step.end_concerns(factors)

    def end_concerns(self, factors: Factors) -> Iterator[tuple[str, Concern]]:
        """However slight, each with the id of its tree."""
        for step in self._steps:
            yield from ((step.tree_id, each) for each in step.end_concerns(factors, least=1e-6))

    def unchecked(self) -> Iterator[Caution]:
        for step in (step for step in self._steps if step.unchecked):
            yield Caution(
                cause=f"The tree is too large to try finer load intervals in {step.place}.",
                size="So their error is not known.",
                remedy="Give fewer intervals to the steps that matter least.",
                share=SLIGHT,
            )

    def error(self, study: Study, result: Result) -> float | None:
        """The estimated relative error of AFP or ALL, whichever is greater, if it is known."""
        if not self._steps or any(step.unchecked for step in self._steps):
            return None
        unadjusted = np.array([result.unadjusted.afp, result.unadjusted.annual_life_loss])
        automatic = (tree.refined.error for tree in study.trees)
        error = sum((each[:2] for each in automatic if each is not None), np.zeros(2))
        error /= np.where(unadjusted > 0, unadjusted, 1)
        given = [each for step in self._steps if (each := step.interval_shift(study.factors))]
        if given:
            own = self._what_ifs.whole(study.factors).total[:2]
            finer = (own + sum(shift.total[:2] for shift, _ in given)).clip(0)
            # The slices have an error too: at worst, that of the intervals over their number.
            off = sum(np.abs(shift.total[:2]) * slices / (slices - 1) for shift, slices in given)
            # As a share of the lesser of the two, so that it holds whichever is taken as right.
            lesser = np.where(np.minimum(own, finer) > 0, np.minimum(own, finer), own + finer)
            error += off / np.where(lesser > 0, lesser, 1)
        return float(error.max())


def refinement_concerns(what_ifs: WhatIfs, study: Study) -> Iterator[Concern]:
    """Where automatic partitions stopped short of their tolerance."""
    for found in study.trees:
        refined = found.refined
        if refined.error is None:
            continue
        total = refined.attribution.total[:-1].sum(axis=0)
        share = float((refined.error / np.where(total > 0, total, np.inf))[:2].max())
        if max(share, refined.fn_error) > SLIGHT:
            own = what_ifs.sketch(what_ifs.trees[found.tree.id], study.factors)
            yield Concern(
                f'Tree "{found.tree.id}" grew too large for its automatic load partitions to be '
                "refined any further.",
                "Give `bounds` to the steps that matter least.",
                [own * share, Sketch(own.pfms * -share, own.fn * -(share + refined.fn_error))],
                notable=0.01,
            )


def _stages(tree: WorkedTree) -> dict[KeyPath, tuple[Continuous, list[Stage]]]:
    """Each continuous step that is reached, with the places at which it is."""
    stages: dict[KeyPath, tuple[Continuous, list[Stage]]] = {}
    for lattice in (tree.unfailed, *(failure.aftermath for failure in tree.failures.values())):
        for node, stage in lattice.stages.items():
            if stage.partition and isinstance(step := tree.flow.steps[node][1], Continuous):
                stages.setdefault(tree.flow.steps[node][0], (step, []))[1].append(stage)
    return stages


@dataclass(frozen=True)
class _Guesses:
    """Unadjusted shifts by figure and PFM, which tell what is worth working out in full."""

    end: OpenEnd
    last_load: float
    """Where the curve itself ends."""
    onward: Array
    """Of following the curve past the step's range."""
    beyond: Array
    """Of then putting what is left at each guess, along a last axis."""


class _Step:
    """One continuous step of one tree."""

    def __init__(
        self,
        what_ifs: WhatIfs,
        tree: WorkedTree,
        path: KeyPath,
        step: Continuous,
        stages: list[Stage],
    ) -> None:
        self._what_ifs, self._tree, self._path, self._step = what_ifs, tree, path, step
        self._stages, self.tree_id = stages, tree.id
        self._panels = what_ifs.version.trees[tree.id].coarse.panels.get(path)
        edges = [known(stage.partition.edges) for stage in stages if stage.partition]
        self._loads: Span = min(e.min() for e in edges), max(e.max() for e in edges)
        landmarks = what_ifs.version.landmarks[tree.id][path]
        self._onward = None
        """The scope for loads past the ends, if they could run off other tables too."""
        if any(name in what_ifs.open_ended for name, _ in landmarks.tables):
            self._onward = what_ifs.onward
            landmarks = landmarks.under(what_ifs.onward)
        self._turns = landmarks.around(self._loads).turns
        self._guessed: dict[tuple[bool, int], WorkedTree | None] = {}

    @cached_property
    def place(self) -> str:
        place = describe(self._what_ifs.dam, self._path)
        return place if self._path[0] == "trees" else f'tree "{self._tree.id}", {place}'

    @cached_property
    def _finer(self) -> tuple[WorkedTree | None, int]:
        intervals = self._stages[0].fan.branches - 2
        if self._step.automatic or not intervals:
            return None, 0
        slices = max(2, min(_SLICES // intervals, _BRANCHES // widest(self._tree)))
        inside = self._turns[(self._turns > self._loads[0]) & (self._turns < self._loads[1])]
        cut = Finer(slices, inside[:: 1 + len(inside) // _MOST_TURNS])
        return self._what_ifs.reworked(self._tree.id, {self._path: cut}), slices

    @property
    def unchecked(self) -> bool:
        finer, slices = self._finer
        return finer is None and slices > 0

    def interval_shift(self, factors: Factors) -> tuple[Sketch, int] | None:
        """What cutting each given interval into so many slices does."""
        finer, slices = self._finer
        return None if finer is None else (self._what_ifs.shift(factors, finer), slices)

    def interval_concerns(self, factors: Factors) -> Iterator[Concern]:
        if found := self.interval_shift(factors):
            shift, slices = found
            key = "intervals" if self._step.bounds is None else "bounds"
            # The slices fall short too: by Richardson's rule, or by a tenth of what they give.
            moves = shift.total[:2]
            finer = self._what_ifs.sketch(self._tree, factors).total[:2] + moves
            short = np.where(moves != 0, finer / 10 / np.abs(moves), np.inf).min()
            more = min(max(1 / (slices**2 - 1), 0.1), short if slices > 4 else 1)
            yield Concern(
                f"The load intervals of {self.place} are coarse.",
                f"Give more of them, or leave `{key}` out to have them chosen for you.",
                [shift * (1 + more)],
                notable=NOTABLE * (1 + more),
            )

    def _past_the_ends(self, cut: Mapping[KeyPath, Cutting]) -> WorkedTree | None:
        """Where the other tables can go on, they do."""
        if self._onward:
            if tree := self._what_ifs.reworked(self._tree.id, cut, self._onward):
                return tree
            self._onward = None
        return self._what_ifs.reworked(self._tree.id, cut)

    @cached_property
    def _base(self) -> WorkedTree | None:
        """To compare those with, so that a table that is already read past its end counts once."""
        held = any(name in self._what_ifs.open_ended for name, _ in self._what_ifs.held)
        return self._past_the_ends({}) if held and self._onward else self._tree

    @cached_property
    def _guesses(self) -> list[_Guesses]:
        goes_on = self._step.bounds is not None or self._step.range is not None
        ends = tuple(
            OpenEnd.of(self._loads, self._turns, rare=rare, goes_on=goes_on)
            for rare in (False, True)
            if any(_can_happen(stage, rare=rare) for stage in self._stages)
        )
        cut = {self._path: EveryGuess(self._panels, ends)}
        if not ends or not (tree := self._past_the_ends(cut)):
            return []
        risks, found = self._by_branch(tree), []
        stages = _stages(tree)[self._path][1]
        loads = known(stages[0].partition.loads)[:, 0, 0] if stages[0].partition else np.zeros(0)
        for end in ends:
            first_guess = end.first_guess
            own, risks = np.split(risks, [first_guess + len(end.guesses)], axis=-1)
            last, loads = float(loads[first_guess]), loads[own.shape[-1] :]
            onward = own[..., 1 : first_guess + 1].sum(axis=-1) - own[..., 0]
            found.append(
                _Guesses(end, last, onward, own[..., first_guess:] - own[..., [first_guess]])
            )
        return found

    def _by_branch(self, tree: WorkedTree) -> Array:
        """The unadjusted risk by figure, PFM of the dam and branch of this step."""
        attribution, slots = Attribution(tree, self._what_ifs.way), self._what_ifs.slots
        total = np.zeros((1, 1, 1))
        for trace in attribution.traces:
            for node, stage in trace.lattice.stages.items():
                if stage.partition and tree.flow.steps[node][0] == self._path:
                    failing = trace.pfms < len(attribution.pfms)
                    own = trace.by_branch(node)[failing, :, :, 0]
                    risks = np.zeros((len(slots), *own.shape[1:]))
                    risks[[slots[attribution.pfms[i]] for i in trace.pfms[failing]]] = own
                    total = total + risks.swapaxes(0, 1)
        return total

    def _guess(self, end: OpenEnd, guess: int) -> WorkedTree | None:
        if (end.rare, guess) not in self._guessed:
            cut = {self._path: OneGuess(self._panels, end, guess)}
            self._guessed[end.rare, guess] = self._past_the_ends(cut)
        return self._guessed[end.rare, guess]

    def end_concerns(self, factors: Factors, least: float = SLIGHT) -> Iterator[Concern]:
        what_ifs = self._what_ifs
        for found in self._guesses:
            end, times = found.end, what_ifs.multipliers(factors)[: len(found.onward)]
            before = None
            if what_ifs.matters((found.onward * times).sum(axis=1), factors, least):
                before = self._guess(end, 0)
                if before is not None:
                    yield self._stops_short(end, what_ifs.shift(factors, before, self._base))
            moves = (found.beyond * times[..., np.newaxis]).sum(axis=1)
            extremes = sorted({*moves.argmax(axis=1).tolist(), *moves.argmin(axis=1).tolist()})
            trees = (
                self._guess(end, i)
                for i in extremes
                if what_ifs.matters(moves[:, i], factors, least)
            )
            shifts = [what_ifs.shift(factors, tree, before or self._base) for tree in trees if tree]
            if shifts:
                yield self._curve_ends(end, found.last_load, shifts)

    def _stops_short(self, end: OpenEnd, shift: Sketch) -> Concern:
        key = "range" if self._step.bounds is None else "bounds"
        side, edge = ("above", self._loads[1]) if end.rare else ("below", self._loads[0])
        return Concern(
            f"In {self.place}, every load {side} {edge:.6g} is taken as {edge:.6g}, though its "
            "curve goes on and the response or the loss still changes.",
            f"Widen its `{key}`.",
            [shift],
            past_the_end=True,
        )

    def _curve_ends(self, end: OpenEnd, edge: float, shifts: list[Sketch]) -> Concern:
        dam = self._what_ifs.dam
        read = definitions(dam, step_sites(self._path, self._step))
        hazards = self._what_ifs.version.reader.scope.roles.hazards
        tables = [name for name in hazards if ("tables", name) in read]
        curve = quoted("hazard table", tables) if tables else "the hazard curve"
        if end.rare:
            cause = f"{curve} ends at {edge:.6g}, and higher loads would give another risk"
        else:
            cause = f"{curve} starts at {edge:.6g}, and lower loads would give another risk"
        extend = "" if all(dam.tables[t].extend for t in tables) else ", or give it `extend: true`"
        likewise = " Do the same for any table that ends with it." if self._onward else ""
        return Concern(
            f"In {self.place}, {cause}.",
            f"Add {'rarer' if end.rare else 'more frequent'} loads to the curve{extend}.{likewise}",
            shifts,
            past_the_end=True,
        )


def _can_happen(stage: Stage, *, rare: bool) -> bool:
    branch = stage.fan.branches - 1 if rare else 0
    return any((link.branch == branch).any() for link in stage.departures)
