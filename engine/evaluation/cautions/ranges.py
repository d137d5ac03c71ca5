"""A load given as discrete ranges, whose top range stands for every higher load too.

Which load stands for a range is the engineer's judgement, and is seldom doubted. But where a
response only sets in above the top one, as when a crest is raised past it, the ranges stop short
just as a hazard curve can. To find that, the top range is moved on the way that the ranges run.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.evaluation.cautions.what_ifs import Concern, WhatIfs
from engine.evaluation.loading import branch_chances, load_step, responses
from engine.formulas.scope import is_label
from engine.model.dam import Discrete, State
from engine.model.places import describe
from engine.terms import Array
from engine.trees.tree import Factors, WorkedTree
from engine.wording import quoted

_RARE = 0.02
"""A range with a greater chance, such as a full reservoir, is no end of a hazard."""
_STEEP = 100
"""A response sets in if a higher load multiplies its SRP by this."""
_DORMANT = 1e-6
"""An SRP below this is no response, and is followed to far higher loads."""
_RANGES_ON = (1, 3, 10, 30)
"""How far the top range is moved, in widths of a range."""


class _Finding(NamedTuple):
    cause: str
    pfms: list[str]
    trees: list[WorkedTree]
    """With the top range at loads to which those PFMs respond."""


class TopRanges:
    """Of one tree, if its load is discrete."""

    def __init__(self, what_ifs: WhatIfs, tree: WorkedTree) -> None:
        self._what_ifs, self._tree = what_ifs, tree

    def concerns(self, factors: Factors) -> Iterator[Concern]:
        for found in self._findings:
            yield Concern(
                found.cause,
                "Add a rarer range that reaches the response, or give the load as a "
                "`continuous` step.",
                [self._what_ifs.shift(factors, tree) for tree in found.trees],
                past_the_end=True,
            )

    @property
    def unreached(self) -> set[str]:
        """The PFMs whose response sets in above a top range."""
        return {pfm for found in self._findings for pfm in found.pfms}

    @cached_property
    def _findings(self) -> list[_Finding]:
        tree, steps = self._tree, self._tree.flow.steps
        nodes = [n for n, (_, step) in steps.items() if isinstance(step, Discrete)]
        ranges = (_Ranges(self._what_ifs, tree, n) for n in nodes if n in tree.unfailed.stages)
        loads = [each for each in ranges if each.widths]
        if not loads or load_step(self._what_ifs.dam, tree) not in nodes:
            return []
        return [found for each in loads if (found := each.finding())]


class _Ranges:
    """The branches of one discrete step."""

    def __init__(self, what_ifs: WhatIfs, tree: WorkedTree, node: int) -> None:
        self._what_ifs, self._tree, self._node = what_ifs, tree, node
        self._path, step = tree.flow.steps[node]
        assert isinstance(step, Discrete)
        self._step, self._labels = step, list(step.branches)
        self._attribution = what_ifs.version.trees[tree.id].coarse.attribution

    @cached_property
    def _chances(self) -> Array:
        return branch_chances(self._attribution.undominated, self._node)

    @cached_property
    def _top(self) -> int:
        """The rarest branch. Of several, the last."""
        chances = np.where(self._chances > 0, self._chances, np.inf)
        return int(np.flatnonzero(chances == chances.min())[-1])

    @cached_property
    def widths(self) -> dict[int, float]:
        """By each step whose value runs one way to a rare top range: the width of a range."""
        widths = {}
        for node, loads in self._loads():
            others = np.delete(loads, self._top)
            gaps = loads[self._top] - others[np.isfinite(others)]
            one_way = len(gaps) and ((gaps > 0).all() or (gaps < 0).all())
            rare = self._chances[self._top] <= _RARE * self._chances.sum()
            if one_way and rare and not _is_a_count(loads):
                widths[node] = np.sign(gaps[0]) * np.abs(gaps).max() / len(gaps)
        return widths

    def _loads(self) -> Iterator[tuple[int, Array]]:
        """The branches' own values; or, if they are labels, those of each state that reads them.

        A branch that has none is given NaN.
        """
        stages, name = self._tree.unfailed.stages, self._step.variable
        fan, scope = stages[self._node].fan, self._what_ifs.version.reader.scope
        assert fan.value is not None
        own = fan.value.keys.reshape(fan.branches, -1)[:, 0]
        if not is_label(own).all():
            yield self._node, np.where(is_label(own), np.nan, own)
            return
        for node, (_, step) in self._tree.flow.steps.items():
            if isinstance(step, State) and node in stages and name in scope.reads(step.value):
                labels, value = stages[node].rows.columns[name].keys, stages[node].fan.value
                if value and not is_label(value.keys).any():
                    on_each = (value.keys[labels == label] for label in own)
                    yield node, np.array([each[0] if len(each) else np.nan for each in on_each])

    def finding(self) -> _Finding | None:
        what_ifs, pfms = self._what_ifs, self._attribution.pfms
        possible, srps = responses(self._attribution, self._node)
        srp = srps[:, possible.tolist().index(self._top)]
        slots = [what_ifs.slots[pfm] for pfm in pfms]
        unmet, woken, trees = srp < 1 / _STEEP, np.zeros(len(pfms), bool), []
        for ranges_on in _RANGES_ON:
            if not unmet.any() or not (tree := self._moved(ranges_on)):
                break
            rise = what_ifs.shift(Factors(), tree).pfms[0, slots] / self._chances[self._top]
            responding = unmet & (rise > _STEEP * np.maximum(srp, _DORMANT))
            if responding.any():
                trees.append(tree)
            # One that has begun to respond is followed once more, for its size.
            unmet = (responding & ~woken) | (unmet & ~woken & (srp < _DORMANT))
            woken |= responding
        if not trees:
            return None
        names = [pfm for pfm, wakes in zip(pfms, woken, strict=True) if wakes]
        cause = (
            f"In {describe(what_ifs.dam, self._path)}, the response of {quoted('PFM', names)} sets "
            f'in past the top range, "{self._labels[self._top]}", which holds every rarer load too.'
        )
        return _Finding(cause, names, trees)

    def _moved(self, ranges_on: int) -> WorkedTree | None:
        """Tables that end with the ranges go on too."""
        flow, label = self._tree.flow, self._labels[self._top]
        steps = dict(flow.steps)
        for node, width in self.widths.items():
            (path, step), move = steps[node], f"({ranges_on * width:.17g})"
            if isinstance(step, State):
                value = f'({step.value}) + IF({self._step.variable} = "{label}", {move}, 0)'
                steps[node] = path, step.model_copy(update={"value": value})
            else:
                top = self._step.branches[label]
                moved = {label: top.model_copy(update={"value": f"({top.value}) + {move}"})}
                steps[node] = (
                    path,
                    step.model_copy(update={"branches": self._step.branches | moved}),
                )
        onward = self._what_ifs.onward
        return self._what_ifs.reworked(self._tree.id, None, onward, replace(flow, steps=steps))


def _is_a_count(values: Array) -> bool:
    """Such as of the gates that open, which cannot go on past the last."""
    counts = np.sort(values[np.isfinite(values)])
    return counts[0] in (0, 1) and bool((np.diff(counts) == 1).all())
