"""The tail of a point estimate."""

from collections.abc import Mapping
from dataclasses import replace

from engine.errors import KeyPath
from engine.evaluation.arithmetic import arithmetic
from engine.evaluation.fn import Pairs
from engine.evaluation.study import Studies, Study, TreeStudy
from engine.model.dam import MEASURES, Continuous, Dam
from engine.model.flow import END
from engine.options import Options
from engine.tail.cautions import past_the_end, too_coarse
from engine.tail.curves import Curves, Exceedance, failed_losses, unfailed_losses
from engine.tail.refinement import AIM, Bracket, brackets_around, tail_errors
from engine.tail.results import Key, Tail
from engine.terms import known
from engine.trees.attribution import Attribution
from engine.trees.refinement import MOST_BRANCHES, split, splits_for, widest
from engine.trees.tree import WorkedTree, work

_ROUNDS = 14
_MOST_NUMBERS = 100_000_000
"""Refining stops before a failure step's outcomes, times their pathways, are more."""


def tail(dam: Dam, options: Options, aep: float) -> Tail:
    """`aep` lies between 0 and 1."""
    with arithmetic(dam):
        study, pairs = refined_for_tail(Studies(dam, options).of(options.alternatives), aep)
        curves = {key: Exceedance(each) for key, each in pairs.items()}
        loads = {tree.id: _loads_read(study, tree) for tree in study.coarse_trees}
        given = (
            step.variable
            for tree in study.coarse_trees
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
                for tree in study.coarse_trees
                for each in tree.failures.values()
            ),
            warnings=(*past_the_end(study, loads, curves, aep), *too_coarse(study, curves, aep)),
        )


def refined_for_tail(study: Study, aep: float) -> tuple[Study, dict[Key, Pairs]]:
    """The study on partitions that are fine enough, and its pathways' chances and losses."""
    for remaining in reversed(range(_ROUNDS)):
        pairs = _pairs(study)
        brackets = brackets_around({key: Exceedance(each) for key, each in pairs.items()}, aep, AIM)
        trees = tuple(_finer(study, t, brackets) for t in study.trees) if remaining else study.trees
        if trees == study.trees:
            break
        study = replace(study, trees=trees)
    return study, pairs


def _pairs(study: Study) -> dict[Key, Pairs]:
    curves = Curves()
    for tree in study.coarse_trees:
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
    found: dict[KeyPath, list[str]] = {}
    for measure in MEASURES:
        for path in study.version.steps_behind(tree, measure):
            found.setdefault(path, []).append(measure)
    return found
