"""What the intervals of the continuous steps could be missing between their edges."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from engine.errors import KeyPath
from engine.evaluation.cautions.steps import LoadStep
from engine.evaluation.cautions.what_ifs import NOTABLE, SLIGHT, Concern, Sketch, WhatIfs, shares
from engine.evaluation.study import Study
from engine.results import Caution, Result
from engine.trees.loads.other_cuts import Finer
from engine.trees.loads.partitions import Partitions
from engine.trees.refinement import widest
from engine.trees.tree import Factors, WorkedTree
from engine.wording import listed

_SLICES = 128
"""About how many slices the given intervals of a step are cut into, in all."""
_BRANCHES = 12_000
"""But past two slices each, no more than make the tree this wide."""
_MOST_BRANCHES = 100_000
"""Steps that would make the tree wider than this are cut one at a time."""
_MOST_TURNS = 40


class IntervalChecks:
    def __init__(self, what_ifs: WhatIfs, steps: dict[str, list[LoadStep]]) -> None:
        """`steps` are by tree."""
        self._what_ifs, self._any = what_ifs, any(steps.values())
        self._slicings: list[_Slicing] = []
        for key, found in steps.items():
            tree, given = what_ifs.trees[key], [step for step in found if _intervals(step)]
            # Coarse steps can hide a response between them that neither hides alone.
            together = given and widest(tree) << len(given) <= _MOST_BRANCHES
            groups = [given] if together else [[step] for step in given]
            self._slicings += [_Slicing(what_ifs, tree, group) for group in groups]

    def concerns(self, factors: Factors) -> Iterator[Concern]:
        return (each.concern(factors) for each in self._slicings if each.finer)

    def finer(self) -> dict[str, tuple[Partitions, WorkedTree]]:
        """By tree: finer cuts of its given intervals, and the tree with them."""
        return {each.tree.id: (each.cuts, each.finer) for each in self._slicings if each.finer}

    def unchecked(self) -> Iterator[Caution]:
        for steps in (each.steps for each in self._slicings if not each.finer):
            yield Caution(
                cause=f"The tree is too large to try finer load intervals in {_places(steps)}.",
                size="So their error is not known.",
                remedy="Give fewer intervals to the steps that matter least.",
                share=SLIGHT,
            )

    def error(self, study: Study, result: Result) -> float | None:
        """The estimated relative error of AFP or ALL, whichever is greater, if it is known."""
        if not self._any or not all(each.finer for each in self._slicings):
            return None
        unadjusted = np.array([result.unadjusted.afp, result.unadjusted.annual_life_loss])
        automatic = (tree.refined.error for tree in study.trees)
        error = sum((each[:2] for each in automatic if each is not None), np.zeros(2))
        error /= np.where(unadjusted > 0, unadjusted, 1)
        if given := [(each.shift(study.factors), each.slices) for each in self._slicings]:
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


def _intervals(step: LoadStep) -> int:
    """How many it was given, between its two open ends."""
    return 0 if step.model.automatic else step.stages[0].fan.branches - 2


def _places(steps: Sequence[LoadStep]) -> str:
    return listed([step.place for step in steps])


class _Slicing:
    """A tree with each given interval of some steps cut into `slices`."""

    def __init__(self, what_ifs: WhatIfs, tree: WorkedTree, steps: list[LoadStep]) -> None:
        self._what_ifs, self.tree, self.steps = what_ifs, tree, steps
        room = int((_BRANCHES / widest(tree)) ** (1 / len(steps)))
        self.slices = max(2, min(_SLICES // max(map(_intervals, steps)), room))
        self.cuts: dict[KeyPath, Finer] = {}
        for step in steps:
            inside = step.turns[(step.turns > step.loads[0]) & (step.turns < step.loads[1])]
            self.cuts[step.path] = Finer(self.slices, inside[:: 1 + len(inside) // _MOST_TURNS])

    @cached_property
    def finer(self) -> WorkedTree | None:
        """None if it grows past a limit."""
        return self._what_ifs.reworked(self.tree.id, self.cuts)

    def shift(self, factors: Factors) -> Sketch:
        return self._what_ifs.shift(factors, self.finer or self.tree)

    def concern(self, factors: Factors) -> Concern:
        shift = self.shift(factors)
        coarse = self._to_blame(shift, factors)
        keys = {"`intervals`" if step.model.bounds is None else "`bounds`" for step in coarse}
        # The slices fall short too: by Richardson's rule, or by a tenth of what they give.
        moves = shift.total[:2]
        finer = self._what_ifs.sketch(self.tree, factors).total[:2] + moves
        short = np.where(moves != 0, finer / 10 / np.abs(moves), np.inf).min()
        more = min(max(1 / (self.slices**2 - 1), 0.1), short if self.slices > 4 else 1)
        return Concern(
            f"The load intervals of {_places(coarse)} are coarse.",
            f"Give more of them, or leave {listed(sorted(keys))} out to have them chosen for you.",
            [shift * (1 + more)],
            notable=NOTABLE * (1 + more),
        )

    def _to_blame(self, shift: Sketch, factors: Factors) -> list[LoadStep]:
        """One step, if it makes nearly all of the shift by itself. Otherwise all of them."""
        if len(self.steps) > 1 and self._what_ifs.matters(shift.total, factors):
            for alone in self._singly:
                if shares((shift - alone.shift(factors)).total, np.abs(shift.total)).max() < 0.2:
                    return alone.steps
        return self.steps

    @cached_property
    def _singly(self) -> list["_Slicing"]:
        return [_Slicing(self._what_ifs, self.tree, [step]) for step in self.steps]
