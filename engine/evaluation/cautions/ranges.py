"""A load given as discrete ranges, whose top range stands for every higher load too.

Which load stands for a range is the engineer's judgement, and is not doubted. But a PFM that does
not respond at the top one, as when a crest is raised just above it, has not been assessed at all.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from engine.evaluation.cautions.what_ifs import Concern, WhatIfs
from engine.evaluation.loading import branch_chances, load_step, responses
from engine.model.dam import Discrete
from engine.model.places import describe
from engine.trees.loads.landmarks import Landmarks
from engine.trees.loads.other_cuts import OpenEnd
from engine.trees.tree import Factors, WorkedTree
from engine.wording import quoted

_DORMANT = 1e-6
"""An SRP below this is no response."""
_WAKES = 100
"""Higher loads must multiply the PFM's AFP by this."""


class TopRange:
    """Of one tree."""

    def __init__(self, what_ifs: WhatIfs, tree: WorkedTree) -> None:
        self._what_ifs, self._tree = what_ifs, tree

    def concerns(self, factors: Factors) -> Iterator[Concern]:
        if self._higher:
            cause, tree = self._higher
            yield Concern(
                cause,
                "Add a rarer range that reaches the response, or give the load as a "
                "`continuous` step.",
                [self._what_ifs.shift(factors, tree)],
                past_the_end=True,
            )

    @cached_property
    def _higher(self) -> tuple[str, WorkedTree] | None:
        """The tree with its top range at a far higher load, if that wakes a PFM."""
        what_ifs, tree, flow = self._what_ifs, self._tree, self._tree.flow
        if not any(isinstance(step, Discrete) for _, step in flow.steps.values()):
            return None
        if (node := load_step(what_ifs.dam, tree)) is None:
            return None
        path, step = flow.steps[node]
        if not isinstance(step, Discrete):
            return None
        loads = [each.value for each in step.branches.values() if isinstance(each.value, float)]
        if len(loads) < max(len(step.branches), 2):
            return None
        attribution = what_ifs.version.trees[tree.id].coarse.attribution
        top, chances = int(np.argmax(loads)), branch_chances(attribution.undominated, node)
        if not 0 < chances[top] == chances.min():  # a load is rarest at its greatest
            return None
        _, srps = responses(attribution, node)
        dormant = [pfm for i, pfm in enumerate(attribution.pfms) if srps[i].max() < _DORMANT]
        if not dormant:
            return None

        span = min(loads), loads[top]
        turns = Landmarks(what_ifs.onward, tree.id, flow, path, step.variable).around(span).turns
        far = float(OpenEnd.of(span, turns, rare=True, goes_on=False).guesses[-1])
        label = list(step.branches)[top]
        branches = {**step.branches, label: step.branches[label].model_copy(update={"value": far})}
        steps = {**flow.steps, node: (path, step.model_copy(update={"branches": branches}))}
        if not (higher := what_ifs.reworked(tree.id, flow=replace(flow, steps=steps))):
            return None
        before, after = (what_ifs.sketch(each, Factors()).pfms[0] for each in (tree, higher))
        woken = [
            p for p in dormant if after[what_ifs.slots[p]] > _WAKES * before[what_ifs.slots[p]]
        ]
        cause = (
            f'In {describe(what_ifs.dam, path)}, the top range "{label}" stands at '
            f"{loads[top]:.6g}, below any response of {quoted('PFM', woken)}, though it holds "
            "every higher load too."
        )
        return (cause, higher) if woken else None
