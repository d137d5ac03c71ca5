"""What could make a tail wrong: a load range that ends too soon, or panels too coarse."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from engine.errors import KeyPath
from engine.evaluation.study import Study
from engine.model.places import describe
from engine.tail.curves import Exceedance
from engine.tail.refinement import AIM, brackets_around, tail_errors, traces
from engine.tail.results import KEYS, Key
from engine.wording import percent

PROMISED = 5e-3
"""A tail that may be further off than this gets a warning."""
_ROUNDING = 1e-9
_PAST_THE_END = 0.05
"""So does one with more than this share of its probability outside a load's range."""


def past_the_end(
    study: Study,
    loads: Mapping[str, Mapping[KeyPath, Iterable[str]]],
    curves: Mapping[Key, Exceedance],
    aep: float,
) -> Iterator[str]:
    """The two open-ended intervals take the load of their edge, and so its loss."""
    brackets = brackets_around(curves, aep, _ROUNDING)
    tails = np.array([curves[key].over(brackets[key].low) or 1 for key in KEYS])
    outside: dict[KeyPath, float] = {}
    for tree in study.coarse_trees:
        for trace in traces(tree, study.way, brackets):
            for node, stage in trace.lattice.stages.items():
                path = tree.flow.steps[node][0] if stage.partition else ()
                if measures := loads[tree.id].get(path):
                    shares = trace.by_branch(node)[:, 0, [0, -1], 0].sum(axis=1) / tails
                    shares = shares[[measure in measures for measure, _ in KEYS]]
                    outside[path] = outside.get(path, 0) + shares.max()
    for path, share in outside.items():
        if share > _PAST_THE_END:
            yield (
                f"About {percent(min(share, 1))} of the tail lies outside the range of "
                f"{describe(study.dam, path)}, where the load is held at its last value. If the "
                "loss goes on changing there, the value at risk or the tail mean is off. Extend "
                "the curve or its range."
            )


def too_coarse(study: Study, curves: Mapping[Key, Exceedance], aep: float) -> Iterator[str]:
    def sure(within: float) -> bool:
        brackets = brackets_around(curves, aep, within)
        errors = (
            e for t in study.coarse_trees for e in tail_errors(t, study.way, brackets).values()
        )
        return bool(np.max(sum(each.sum(axis=-1) for each in errors)) <= 1)

    if not (sure(AIM) or sure(PROMISED)):
        yield (
            "The loads could not be partitioned finely enough to be sure of the value at risk to "
            f"within {percent(PROMISED)}. Let the formulas read fewer continuous loads, or choose "
            "a tail that is not next to a step in the loss-exceedance curve."
        )
