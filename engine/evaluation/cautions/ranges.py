"""A load given as discrete ranges, whose top range stands for every higher load too.

Which load stands for a range is the engineer's judgement, and is seldom doubted. But where a
response only sets in above the top one, as when a crest is raised past it, the ranges stop short
just as a hazard curve can. To find that, the top range is moved on the way that the ranges run.
"""

from collections.abc import Iterable, Iterator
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

_RARE = 0.01
"""A range with a greater chance, such as a full reservoir, is no end of a hazard."""
_STEEP = 100
"""A response sets in if a higher load multiplies its SRP by this."""
_NONE = 1e-15
_SLIGHTEST = 1e-6
"""An SRP below the first is no response, and one must rise past the second to count."""
_RANGES_ON = (1, 3, 10)
"""How far the top range is moved, in widths of a range. Past the first, only for an SRP of 0."""
_LONE_WIDTH = 0.02
"""The width of a range that has no neighbour, as a share of its load."""


class _Load(NamedTuple):
    """One quantity that the branches set, such as the pool."""

    values: Array
    """By branch. NaN where it has none."""
    nodes: list[int]
    """By branch: the step that sets it."""


class _Finding(NamedTuple):
    cause: str
    pfms: list[str]
    trees: list[WorkedTree]
    """With the top range at loads to which those PFMs respond."""


class TopRange:
    """Of one tree, if its load is discrete."""

    def __init__(self, what_ifs: WhatIfs, tree: WorkedTree) -> None:
        self._what_ifs, self._tree = what_ifs, tree

    def concerns(self, factors: Factors) -> Iterator[Concern]:
        if found := self._finding:
            yield Concern(
                found.cause,
                "Add a rarer range that reaches the response, or give the load as a "
                "`continuous` step.",
                [self._what_ifs.shift(factors, tree) for tree in found.trees],
                past_the_end=True,
            )

    @property
    def unreached(self) -> list[str]:
        """The PFMs whose response sets in above the top range."""
        return self._finding.pfms if self._finding else []

    @cached_property
    def _finding(self) -> _Finding | None:
        """The hazard is the step with the rarest branch. Others, such as gates, only attend it."""
        tree, steps = self._tree, self._tree.flow.steps
        nodes = [n for n in tree.unfailed.stages if n in steps and type(steps[n][1]) is Discrete]
        each = [_Ranges(self._what_ifs, tree, node) for node in nodes]
        if not any(ranges.loads for ranges in each):
            return None
        if load_step(self._what_ifs.dam, tree) not in nodes:
            return None
        return min(each, key=lambda ranges: np.nanmin(ranges.shares)).finding()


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
    def shares(self) -> Array:
        """The chance of each branch, once the step is reached. NaN if it cannot happen."""
        chances = self._chances
        return np.where(chances > 0, chances / chances.sum(), np.nan if chances.any() else 1)

    @cached_property
    def loads(self) -> list[_Load]:
        """The branches' own values; or, if they are labels, the states that they set."""
        fan = self._tree.unfailed.stages[self._node].fan
        assert fan.value is not None
        own = fan.value.keys.reshape(fan.branches, -1)[:, 0]
        if is_label(own).all():
            found = [*self._states_by_label(own), *self._states_in_branches()]
        else:
            found = [_Load(own, [self._node] * fan.branches)]
        numbers = (_Load(np.where(is_label(v), np.nan, v), nodes) for v, nodes in found)
        return [load for load in numbers if not _is_a_count(load.values)]

    def _states_by_label(self, codes: Array) -> Iterator[_Load]:
        """Such as `IF(flood = "PMF", 412, 405)`."""
        stages, name = self._tree.unfailed.stages, self._step.variable
        reads = self._what_ifs.version.reader.scope.reads
        for node, (_, step) in self._tree.flow.steps.items():
            if isinstance(step, State) and node in stages and name in reads(step.value):
                labels, values = stages[node].rows.columns[name].keys, self._values_at(node)
                first = [next(iter(values[labels == code]), np.nan) for code in codes]
                yield _Load(np.array(first), [node] * len(codes))

    def _states_in_branches(self) -> Iterable[_Load]:
        """Those with which the branches' `then` begin."""
        flow, count, found = self._tree.flow, len(self._labels), dict[str, _Load]()
        for place, branch in enumerate(self._step.branches.values()):
            node = flow.targets(self._node)[place]
            for step in branch.then:
                if not isinstance(step, State) or node not in self._tree.unfailed.stages:
                    break
                load = found.setdefault(step.variable, _Load(np.full(count, np.nan), [0] * count))
                load.values[place], load.nodes[place] = self._values_at(node)[0], node
                node = flow.targets(node)[0]
        return found.values()

    def _values_at(self, node: int) -> Array:
        value = self._tree.unfailed.stages[node].fan.value
        assert value is not None
        return value.keys

    def _top_and_width(self, values: Array) -> tuple[int, float] | None:
        """The range farthest from the most frequent one, toward the rarest; and a range's width."""
        given = np.flatnonzero(np.isfinite(values + self.shares))
        if not len(given):
            return None
        values, shares = values[given], self.shares[given]
        if len(given) == 1:
            return int(given[0]), _LONE_WIDTH * abs(values[0])
        usual, rarest = np.argsort(-shares, kind="stable")[[0, -1]]
        onward = np.sign(values[rarest] - values[usual])
        width = onward * np.ptp(values) / (len(given) - 1)
        return (int(given[(onward * values).argmax()]), float(width)) if width else None

    def finding(self) -> _Finding | None:
        runs = [(load, *run) for load in self.loads if (run := self._top_and_width(load.values))]
        if not runs or self.shares[top := runs[0][1]] > _RARE * (1 + 1e-9):
            return None
        widths = {load.nodes[top]: width for load, its_top, width in runs if its_top == top}
        what_ifs, pfms = self._what_ifs, self._attribution.pfms
        possible, srps = responses(self._attribution, self._node)
        srp = srps[:, possible.tolist().index(top)]
        slots = [what_ifs.slots[pfm] for pfm in pfms]
        followed, found, trees = srp < 1 / _STEEP, np.zeros(len(pfms), bool), []
        for ranges_on in _RANGES_ON:
            if not followed.any() or not (tree := self._moved(top, widths, ranges_on)):
                break
            rise = what_ifs.shift(Factors(), tree).pfms[0, slots] / self._chances[top]
            responding = followed & (rise > np.maximum(_STEEP * srp, _SLIGHTEST))
            if responding.any():
                trees.append(tree)
            # One that has only now begun to respond is followed once more, for its size.
            followed &= (srp < _NONE) & ~found
            found |= responding
        if not trees:
            return None
        names = [pfm for pfm, sets_in in zip(pfms, found, strict=True) if sets_in]
        cause = (
            f"In {describe(what_ifs.dam, self._path)}, the response of {quoted('PFM', names)} sets "
            f'in past the top range, "{self._labels[top]}", which holds every rarer load too.'
        )
        return _Finding(cause, names, trees)

    def _moved(self, top: int, widths: dict[int, float], ranges_on: int) -> WorkedTree | None:
        """`widths` are by the step that sets a load. Tables that end with the ranges go on too."""
        flow, label = self._tree.flow, self._labels[top]
        steps, branches = dict(flow.steps), dict(self._step.branches)
        for node, width in widths.items():
            (path, step), move = steps[node], f"({ranges_on * width:.17g})"
            if isinstance(step, State):
                value = f'({step.value}) + IF({self._step.variable} = "{label}", {move}, 0)'
                steps[node] = path, step.model_copy(update={"value": value})
            else:
                value = f"({branches[label].value}) + {move}"
                branches[label] = branches[label].model_copy(update={"value": value})
                steps[node] = path, step.model_copy(update={"branches": branches})
        onward = self._what_ifs.onward
        return self._what_ifs.reworked(self._tree.id, None, onward, replace(flow, steps=steps))


def _is_a_count(values: Array) -> bool:
    """Such as of the gates that open, which cannot go on past the last."""
    counts = np.sort(values[np.isfinite(values)])
    return len(counts) > 1 and counts[0] in (0, 1) and bool((np.diff(counts) == 1).all())
