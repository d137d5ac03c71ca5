"""What the continuous steps of a tree could be missing beyond their ends."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, product

import numpy as np

from engine.errors import KeyPath
from engine.evaluation.cautions.mean import MeanCheck
from engine.evaluation.cautions.steps import LoadStep, stages_by_step
from engine.evaluation.cautions.what_ifs import SLIGHT, Concern, Sketch, WhatIfs, merged
from engine.model.places import step_sites
from engine.model.uses import definitions
from engine.terms import Array, known
from engine.trees.attribution import Attribution
from engine.trees.lattice import Stage
from engine.trees.loads.other_cuts import EveryGuess, Farthest, OneGuess, OpenEnd
from engine.trees.loads.partitions import Cutting
from engine.trees.tree import Factors, WorkedTree
from engine.wording import quoted

_MOST_PAIRED = 4
"""Of more steps than this, the ends are not tried in pairs."""
_UNSEEN = 1e-4
"""Trials are run past a curve only for a PFM whose SRP at its end is less than this."""
_BENDS = 1.2
"""Past this ratio, the mean of the risk beyond an end differs from its point estimate."""


class EndChecks:
    """Of one tree. Each end is tried alone, then with another end, and with uncertain inputs.

    A failure may need both a flood and a wind past their curves, or a weak foundation as well.
    """

    def __init__(
        self, what_ifs: WhatIfs, tree: WorkedTree, steps: list[LoadStep], mean: MeanCheck
    ) -> None:
        self._what_ifs = what_ifs
        self._steps = [_Ends(what_ifs, tree, step, mean) for step in steps]
        self._both: dict[int, WorkedTree | None] = {}

    def concerns(self, factors: Factors, least: float = SLIGHT) -> list[Concern]:
        """Those that move a figure by more than the share `least`."""
        what_ifs = self._what_ifs
        alone = [concern for step in self._steps for concern in step.concerns(factors, least)]
        paired: list[Concern] = []
        for place, (pair, corner) in enumerate(self._corners):
            if not what_ifs.matters(what_ifs.sketch(corner, factors).total, factors, least):
                continue
            lead = _leading(pair)
            if place not in self._both:
                cuts = {each.step.path: each.farthest(end) for each, end in pair}
                self._both[place] = lead.reworked(cuts)
            if tree := self._both[place]:
                shift = what_ifs.shift(factors, tree, lead.base)
                if what_ifs.compounds(shift, alone, factors, least):
                    paired += [each.curve_ends(end, [shift]) for each, end in pair]
        for step in self._steps:
            if found := step.by_the_mean(factors, least):
                end, shift, inputs = found
                if what_ifs.compounds(shift, alone, factors, least):
                    cause = f"That risk depends on {quoted('uncertain input', inputs)}."
                    concern = step.curve_ends(end, [shift])
                    paired += [concern, replace(concern, cause=cause)]
        return [merged([*alone, *paired])] if paired else alone

    @cached_property
    def _corners(self) -> list[tuple["_Pair", WorkedTree]]:
        """For a first look: the tree with only those loads that lie past both ends of a pair."""
        corners = []
        for two in combinations(self._steps, 2) if len(self._steps) <= _MOST_PAIRED else ():
            for pair in product(*([(each, end) for end in each.ends] for each in two)):
                cuts = {each.step.path: Farthest(each.panels, end) for each, end in pair}
                if any(end.rare for _, end in pair) and (tree := _leading(pair).reworked(cuts)):
                    corners.append((pair, tree))
        return corners


_Pair = tuple[tuple["_Ends", OpenEnd], ...]


def _leading(pair: _Pair) -> "_Ends":
    """One for which the other tables go on, if they do for either."""
    return max((each for each, _ in pair), key=lambda each: each.step.meets_open_tables)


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
    failing: Array
    """Not a shift: by PFM, the AFP of what is left, taken at the end of the curve."""


class _Ends:
    """Of one continuous step."""

    def __init__(
        self, what_ifs: WhatIfs, tree: WorkedTree, step: LoadStep, mean: MeanCheck
    ) -> None:
        self._what_ifs, self._tree, self.step, self._mean = what_ifs, tree, step, mean
        self.panels = what_ifs.version.trees[tree.id].coarse.panels.get(step.path)
        self._onward = what_ifs.onward if step.meets_open_tables else None
        goes_on = step.model.bounds is not None or step.model.range is not None
        self.ends = tuple(
            OpenEnd.of(step.loads, step.turns, rare=rare, goes_on=goes_on)
            for rare in (False, True)
            if any(_can_happen(stage, rare=rare) for stage in step.stages)
        )
        self._guessed: dict[tuple[bool, int], WorkedTree | None] = {}

    def farthest(self, end: OpenEnd) -> Cutting:
        return OneGuess(self.panels, end, len(end.guesses) - 1, closely=False)

    def by_the_mean(
        self, factors: Factors, least: float
    ) -> tuple[OpenEnd, Sketch, list[str]] | None:
        """What far loads add in a short run of trials, where the point estimate sees much less."""
        if not (self._guesses and self.ends[-1].rare):
            return None
        fans = (stage.fan for stage in self.step.stages)
        chance = max(np.array_split(known(f.probability), f.branches)[-1].max() for f in fans)
        slots = [
            self._what_ifs.slots[pfm] for step in self._tree.failures.values() for pfm in step.pfms
        ]
        unseen = self._guesses[-1].failing[slots].min(initial=1) < chance * _UNSEEN
        if not (unseen and self._what_ifs.matters(np.array([chance]), factors, least)):
            return None
        if not (self._mean.inputs(self._tree)[0] and self._far_mean):
            return None
        shift, inputs = self._far_mean
        return self.ends[-1], self._mean.with_factors(shift, factors), inputs

    @cached_property
    def _far_mean(self) -> tuple[Sketch, list[str]] | None:
        far, near = (
            {self.step.path: Farthest(self.panels, self.ends[-1], as_it_is=each)}
            for each in (False, True)
        )
        if not (point := self.reworked(far)):
            return None
        if not (mean := self._mean.short_run(self._tree, far, self._onward)):
            return None
        if (mean[0].total <= _BENDS * self._what_ifs.sketch(point, Factors()).total)[:2].all():
            return None
        anyway = self._mean.short_run(self._tree, near, self._onward)
        return (mean[0] - anyway[0] if anyway else mean[0]), mean[1]

    def reworked(self, cut: Mapping[KeyPath, Cutting]) -> WorkedTree | None:
        """Where the other tables can go on, they do."""
        if self._onward:
            if tree := self._what_ifs.reworked(self._tree.id, cut, self._onward):
                return tree
            self._onward = None
        return self._what_ifs.reworked(self._tree.id, cut)

    @cached_property
    def base(self) -> WorkedTree | None:
        """To compare those with, so that a table that is already read past its end counts once."""
        held = any(name in self._what_ifs.open_ended for name, _ in self._what_ifs.held)
        return self.reworked({}) if held and self._onward else self._tree

    @cached_property
    def _guesses(self) -> list[_Guesses]:
        cut = {self.step.path: EveryGuess(self.panels, self.ends)}
        if not self.ends or not (tree := self.reworked(cut)):
            return []
        risks, found = self._by_branch(tree), []
        stages = stages_by_step(tree)[self.step.path][1]
        loads = known(stages[0].partition.loads)[:, 0, 0] if stages[0].partition else np.zeros(0)
        for end in self.ends:
            first_guess = end.first_guess
            own, risks = np.split(risks, [first_guess + len(end.guesses)], axis=-1)
            last, loads = float(loads[first_guess]), loads[own.shape[-1] :]
            onward = own[..., 1 : first_guess + 1].sum(axis=-1) - own[..., 0]
            guessed = own[..., first_guess:]
            found.append(_Guesses(end, last, onward, guessed - guessed[..., :1], guessed[0, :, 0]))
        return found

    def _by_branch(self, tree: WorkedTree) -> Array:
        """The unadjusted risk by figure, PFM of the dam and branch of this step."""
        attribution, slots = Attribution(tree, self._what_ifs.way), self._what_ifs.slots
        total = np.zeros((1, 1, 1))
        for trace in attribution.traces:
            for node, stage in trace.lattice.stages.items():
                if stage.partition and tree.flow.steps[node][0] == self.step.path:
                    failing = trace.pfms < len(attribution.pfms)
                    own = trace.by_branch(node)[failing, :, :, 0]
                    risks = np.zeros((len(slots), *own.shape[1:]))
                    risks[[slots[attribution.pfms[i]] for i in trace.pfms[failing]]] = own
                    total = total + risks.swapaxes(0, 1)
        return total

    def _guess(self, end: OpenEnd, guess: int) -> WorkedTree | None:
        if (end.rare, guess) not in self._guessed:
            cut = {self.step.path: OneGuess(self.panels, end, guess)}
            self._guessed[end.rare, guess] = self.reworked(cut)
        return self._guessed[end.rare, guess]

    def concerns(self, factors: Factors, least: float) -> Iterator[Concern]:
        what_ifs = self._what_ifs
        for found in self._guesses:
            end, times = found.end, what_ifs.multipliers(factors)[: len(found.onward)]
            before = None
            if what_ifs.matters((found.onward * times).sum(axis=1), factors, least):
                before = self._guess(end, 0)
                if before is not None:
                    yield self._stops_short(end, what_ifs.shift(factors, before, self.base))
            moves = (found.beyond * times[..., np.newaxis]).sum(axis=1)
            extremes = sorted({*moves.argmax(axis=1).tolist(), *moves.argmin(axis=1).tolist()})
            trees = (
                self._guess(end, i)
                for i in extremes
                if what_ifs.matters(moves[:, i], factors, least)
            )
            shifts = [what_ifs.shift(factors, tree, before or self.base) for tree in trees if tree]
            if shifts:
                yield self.curve_ends(end, shifts)

    def _stops_short(self, end: OpenEnd, shift: Sketch) -> Concern:
        key = "range" if self.step.model.bounds is None else "bounds"
        side, edge = ("above", self.step.loads[1]) if end.rare else ("below", self.step.loads[0])
        return Concern(
            f"In {self.step.place}, every load {side} {edge:.6g} is taken as {edge:.6g}, though "
            "its curve goes on and the response or the loss still changes.",
            f"Widen its `{key}`.",
            [shift],
            past_the_end=True,
        )

    def curve_ends(self, end: OpenEnd, shifts: list[Sketch]) -> Concern:
        last_loads = (found.last_load for found in self._guesses if found.end is end)
        edge = next(last_loads, self.step.loads[end.rare])
        dam = self._what_ifs.dam
        read = definitions(dam, step_sites(self.step.path, self.step.model))
        hazards = self._what_ifs.version.reader.scope.roles.hazards
        tables = [name for name in hazards if ("tables", name) in read]
        curve = quoted("hazard table", tables) if tables else "the hazard curve"
        if end.rare:
            cause = f"{curve} ends at {edge:.6g}, and higher loads would give another risk"
        else:
            cause = f"{curve} starts at {edge:.6g}, and lower loads would give another risk"
        extend = "" if all(dam.tables[t].extend for t in tables) else ", or give it `extend: true`"
        likewise = " Do the same for any table that ends with it." if self._onward else ""
        remedy = f"Add {'rarer' if end.rare else 'more frequent'} loads to the curve{extend}."
        if tables and all(dam.tables[t].fitted for t in tables):
            remedy = "Give the step a `range` that reaches farther."
        return Concern(
            f"In {self.step.place}, {cause}.",
            remedy + likewise,
            shifts,
            past_the_end=True,
        )


def _can_happen(stage: Stage, *, rare: bool) -> bool:
    branch = stage.fan.branches - 1 if rare else 0
    return any((link.branch == branch).any() for link in stage.departures)
