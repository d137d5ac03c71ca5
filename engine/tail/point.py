"""The tail of a point estimate."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from engine.errors import KeyPath
from engine.evaluation.arithmetic import arithmetic
from engine.evaluation.fn import Pairs
from engine.evaluation.study import Studies, Study, TreeStudy
from engine.model.dam import MEASURES, Continuous, Dam
from engine.model.flow import END
from engine.model.places import describe
from engine.model.syntax import parse
from engine.model.uses import tree_loss_sites, tree_pfms
from engine.options import Options
from engine.tail.curves import Curves, Exceedance, failed_losses, unfailed_losses
from engine.tail.refinement import Bracket, tail_errors, traces
from engine.tail.results import KEYS, Key, Tail
from engine.terms import known
from engine.trees.attribution import Attribution
from engine.trees.loads.landmarks import StepValues
from engine.trees.refinement import MOST_BRANCHES, split, splits_for, widest
from engine.trees.tree import WorkedTree, work
from engine.wording import percent

AIM = 1e-3
PROMISED = 5e-3
"""A tail that may be further off than this gets a warning."""
_ROUNDS = 14
_ROUNDING = 1e-9
_PAST_THE_END = 0.05
"""So does one with more than this share of its probability outside a load's range."""
_MOST_NUMBERS = 100_000_000
"""Refining stops before a failure step's outcomes, times their pathways, are more."""


def tail(dam: Dam, options: Options, aep: float) -> Tail:
    """`aep` lies between 0 and 1."""
    with arithmetic(dam):
        study, pairs = refined_for_tail(Studies(dam, options).of(options.alternatives), aep)
        curves = {key: Exceedance(each) for key, each in pairs.items()}
        loads = {tree.id: _loads_read(study, tree) for tree in _trees(study)}
        given = (
            step.variable
            for tree in _trees(study)
            for path, step in tree.flow.steps.values()
            if path in loads[tree.id] and isinstance(step, Continuous) and not step.automatic
        )
        return Tail(
            aep=aep,
            at_risk={key: curve.at_risk(aep) for key, curve in curves.items()},
            curves={key: each.curve() for key, each in pairs.items()},
            stepped=tuple(dict.fromkeys(given)),
            overlapping=any(
                len(each.pfms) > 1 and study.way.at(each.choice).name in ("union", "sum")
                for tree in _trees(study)
                for each in tree.failures.values()
            ),
            warnings=(*_past_the_end(study, loads, curves, aep), *_too_coarse(study, curves, aep)),
        )


def refined_for_tail(study: Study, aep: float) -> tuple[Study, dict[Key, Pairs]]:
    """The study on partitions that are fine enough, and its pathways' chances and losses."""
    for remaining in reversed(range(_ROUNDS)):
        pairs = _pairs(study)
        brackets = _brackets({key: Exceedance(each) for key, each in pairs.items()}, aep, AIM)
        trees = tuple(_finer(study, t, brackets) for t in study.trees) if remaining else study.trees
        if trees == study.trees:
            break
        study = replace(study, trees=trees)
    return study, pairs


def _trees(study: Study) -> list[WorkedTree]:
    return [each.coarse.attribution.tree for each in study.trees]


def _brackets(curves: Mapping[Key, Exceedance], aep: float, within: float) -> dict[Key, Bracket]:
    return {key: Bracket.around(curve, aep, within) for key, curve in curves.items()}


def _pairs(study: Study) -> dict[Key, Pairs]:
    curves = Curves()
    for tree in _trees(study):
        reach = tree.reach(study.way)
        for node, failure in tree.failures.items():
            for found in study.way.outcomes(known(failure.arrays), known(reach[node])):
                curves.add(found.chance, failed_losses(found))
        if tree.no_failure:
            curves.add(known(reach[END]), unfailed_losses(map(known, tree.no_failure)))
    return curves.trials[0]


def _finer(study: Study, own: TreeStudy, brackets: Mapping[Key, Bracket]) -> TreeStudy:
    """The same, if it is fine enough or there is no room."""
    coarse, way, reader = own.coarse, study.way, study.version.reader
    if not coarse.panels:
        return own
    tree = coarse.attribution.tree
    share = 1 / sum(bool(each.coarse.panels) for each in study.trees)
    numbers = (
        each.width * (2 ** len(each.pfms) if way.at(each.choice).fail_together else len(each.pfms))
        for each in tree.failures.values()
    )
    room = min(MOST_BRANCHES / widest(tree), _MOST_NUMBERS / max(numbers, default=1))
    if not (splits := splits_for(tail_errors(tree, way, brackets), share, room)):
        return own
    panels = {**coarse.panels, **{p: split(coarse.panels[p], into) for p, into in splits.items()}}
    tree = study.factors.applied(work(reader, tree.id, tree.flow, panels))
    reader.raise_problems()
    finer = replace(coarse, attribution=Attribution(tree, way), panels=panels)
    return TreeStudy(finer, lambda refined: refined)


def _loads_read(study: Study, tree: WorkedTree) -> dict[KeyPath, list[str]]:
    """The steps that a tree's losses rest on, each with the measures that do."""
    values, pfms = (
        StepValues(study.version.reader.scope, tree.flow),
        tree_pfms(study.dam, tree.flow),
    )
    found: dict[KeyPath, list[str]] = {}
    for measure in MEASURES:
        sites = tree_loss_sites(study.dam, tree.id, pfms, [measure])
        read = set[str]().union(*(values.behind(parse(value)) for _, value in sites))
        for node, (path, _) in tree.flow.steps.items():
            if tree.flow.variable(node) in read:
                found.setdefault(path, []).append(measure)
    return found


def _past_the_end(
    study: Study,
    loads: Mapping[str, Mapping[KeyPath, Iterable[str]]],
    curves: Mapping[Key, Exceedance],
    aep: float,
) -> Iterator[str]:
    """The two open-ended intervals take the load of their edge, and so its loss."""
    brackets = _brackets(curves, aep, _ROUNDING)
    tails = np.array([curves[key].over(brackets[key].low) or 1 for key in KEYS])
    outside: dict[KeyPath, float] = {}
    for tree in _trees(study):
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


def _too_coarse(study: Study, curves: Mapping[Key, Exceedance], aep: float) -> Iterator[str]:
    def sure(within: float) -> bool:
        brackets = _brackets(curves, aep, within)
        errors = (e for t in _trees(study) for e in tail_errors(t, study.way, brackets).values())
        return bool(np.max(sum(each.sum(axis=-1) for each in errors)) <= 1)

    if not (sure(AIM) or sure(PROMISED)):
        yield (
            "The loads could not be partitioned finely enough to be sure of the value at risk to "
            f"within {percent(PROMISED)}. Let the formulas read fewer continuous loads, or choose "
            "a tail that is not next to a step in the loss-exceedance curve."
        )
