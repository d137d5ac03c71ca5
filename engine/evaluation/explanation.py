"""Where a result comes from: load ranges, curves, combinations and critical pathways."""

import heapq
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from engine.combining.way import Way
from engine.evaluation.branches import branch_risks
from engine.evaluation.critical_pathways import Ending, Search
from engine.evaluation.fn import Pairs
from engine.evaluation.loading import branch_chances, interval_loads, load_step, responses
from engine.evaluation.ranges import load_ranges, namings
from engine.evaluation.study import Study
from engine.figures import FIGURES, Risk
from engine.model.dam import Dam
from engine.model.flow import END
from engine.results import (
    BranchRisk,
    Combination,
    Explanation,
    HazardCurve,
    LoadRange,
    Pathway,
    ResponseCurve,
    Result,
)
from engine.terms import Array, constant, known, stack
from engine.trees.attribution import Attribution, RiskTrace
from engine.trees.failure.step import FailureStep

PATHWAYS = 100
COMBINATIONS = 1024
"""The most that are listed for a dam."""
_ENDINGS = 64
"""How many of a failure step's outcomes are searched for critical pathways."""
_WHOLE_TREE = np.zeros(1, np.intp)
"""The traces here hold all PFMs as one."""


def explanation(study: Study, result: Result) -> Explanation:
    # By ALL, with the AFP ordering whatever costs no lives.
    lives, afp = result.risk.annual_life_loss, result.risk.afp
    by = np.array([1e-30 * (lives / afp if lives else 1e30), 1, 0])
    trees = [
        _TreeStory(study.dam, found.refined.attribution, study.way, by) for found in study.trees
    ]

    def score(item: Pathway | Combination) -> tuple[float, float]:
        return item.risk.annual_life_loss, item.risk.afp

    ranked = [sorted(tree.pathways(), key=score, reverse=True) for tree in trees]
    others = heapq.nlargest(PATHWAYS, (path for paths in ranked for path in paths[1:]), score)
    each_trees_first = [path for paths in ranked for path in paths[:1]]
    pathways = each_trees_first + others[: max(PATHWAYS - len(each_trees_first), 0)]
    return Explanation(
        result=result,
        fn_curve=Pairs(tree.tally(study.way).pairs for tree in study.trees).curve(),
        load_ranges=tuple(found for tree in trees for found in tree.load_ranges()),
        branches=tuple(found for tree in trees for found in tree.branches()),
        hazard_curves=tuple(found for tree in trees for found in tree.hazard_curves()),
        response_curves=tuple(found for tree in trees for found in tree.response_curves()),
        pathways=tuple(sorted(pathways, key=score, reverse=True)),
        combinations=tuple(
            heapq.nlargest(COMBINATIONS, (c for t in trees for c in t.combinations()), score)
        ),
    )


def _aftermath(failure: FailureStep, risk: Array) -> RiskTrace:
    """Traces the risk of each failed pathway back through the steps that follow the breach."""
    lattice, onward = failure.aftermath, known(failure.onward)
    ahead = lattice.expect({END: np.where(onward > 0, risk / onward, 0)}, {})
    return RiskTrace(lattice, lattice.reach(constant(1.0), {}), ahead, _WHOLE_TREE)


class _TreeStory:
    """One tree's part of an explanation. `by` weighs AFP, ALL and damage to rank pathways."""

    def __init__(self, dam: Dam, attribution: Attribution, way: Way, by: Array) -> None:
        self._attribution, self._way, self._by = attribution, way, by
        self._tree = tree = attribution.tree
        self._load = load_step(dam, tree)
        self._step = None if self._load is None else tree.flow.variable(self._load)
        self._reach = tree.reach(way)
        self._gains: dict[int, Array] = {}
        self._aftermaths: list[RiskTrace] = []
        self._endings: dict[int, list[Ending]] = {}
        self._together: dict[tuple[str, ...], Risk] = defaultdict(Risk)
        for node, failure in tree.failures.items():
            self._add(node, failure)
        ahead = tree.unfailed.expect(self._gains, tree.survival(way))
        self._unfailed = RiskTrace(tree.unfailed, self._reach, ahead, _WHOLE_TREE)

    def _add(self, node: int, failure: FailureStep) -> None:
        """Go through a failure step's outcomes, keeping those that carry most risk."""
        arrays, reach = known(failure.arrays), known(self._reach[node])
        gain = np.zeros((len(FIGURES), 1, 1))
        by_pathway = np.zeros((len(FIGURES), len(arrays.origin.index), 1))
        best: list[tuple[float, tuple[str, ...], Risk, Ending | None]] = []
        for found in self._way.outcomes(arrays, reach):
            losses = (m.incremental.sum(axis=1) for m in (found.life_loss, found.damage))
            figures = known(stack([np.ones((len(found.chance), 1, 1)), *losses]))
            gain = gain + (found.probability * arrays.expect(figures)).sum(axis=1)
            carried = found.chance * figures
            by_pathway += carried.sum(axis=1)
            risks = carried.sum(axis=(2, 3))
            scores = self._by @ risks
            members = np.eye(len(failure.pfms)) if found.members is None else found.members
            worst = best[-1][0] if len(best) == COMBINATIONS else 0
            for place, k in enumerate(np.argsort(-scores, kind="stable")[:COMBINATIONS]):
                if scores[k] <= worst:
                    break
                pfms = tuple(failure.pfms[i] for i in np.flatnonzero(members[k]))
                ending = None
                if place < _ENDINGS:
                    ending = Ending(pfms, found.probability[k].copy(), figures[:, k].copy())
                best.append((scores[k], pfms, Risk(*risks[:, k].tolist()), ending))
            best = sorted(best, key=lambda item: -item[0])[:COMBINATIONS]
            best[_ENDINGS:] = [(*item[:3], None) for item in best[_ENDINGS:]]
        way = self._way.at(failure.choice)
        if not way.pfms_add_up:
            any_fails = way.failure(arrays.srp)
            gain = known(stack([any_fails * arrays.expect(np.ones((1, 1))), gain[1], gain[2]]))
            by_pathway[0] = arrays.carry(reach, any_fails)
        self._gains[node] = gain
        self._aftermaths.append(_aftermath(failure, by_pathway))
        self._endings[node] = [ending for *_, ending in best if ending is not None]
        for _, pfms, risk, _ in best if way.fail_together else ():
            self._together[pfms] += risk

    def combinations(self) -> Iterator[Combination]:
        for pfms, risk in self._together.items():
            yield Combination(self._tree.id, pfms, risk)

    def pathways(self) -> Iterator[Pathway]:
        tree = self._tree
        lattices = [tree.unfailed, *(failure.aftermath for failure in tree.failures.values())]
        named = {k: v for lattice in lattices for k, v in namings(tree.flow, lattice).items()}
        return Search(tree, named, self._by).pathways(
            self._endings, self._gains, tree.survival(self._way)
        )

    def load_ranges(self) -> Iterator[LoadRange]:
        tree, node, trace = self._tree, self._load, self._unfailed
        if node is None:
            risk = Risk(*trace.by_row(tree.flow.start).ravel().tolist())
            yield LoadRange(tree.id, None, "all loads", None, None, 1.0, risk)
            return
        stage = tree.unfailed.stages[node]
        figures = np.vstack([branch_chances(trace, node), trace.by_branch(node)[0, :, :, 0]])
        labels: list[str] = list(stage.fan.labels)
        edges: list[float | None] = [None] * (len(labels) + 1)
        if stage.partition is not None:
            ranges = load_ranges(str(self._step), stage.partition)
            labels, edges = list(ranges.naming.labels), ranges.edges
            figures = np.array([np.bincount(ranges.naming.of_branch, row) for row in figures])
        for i, (chance, *risks) in enumerate(figures.T.tolist()):
            yield LoadRange(
                tree.id, self._step, labels[i], edges[i], edges[i + 1], chance, Risk(*risks)
            )

    def branches(self) -> Iterator[BranchRisk]:
        return branch_risks(self._tree.id, self._tree.flow, [self._unfailed, *self._aftermaths])

    def hazard_curves(self) -> Iterator[HazardCurve]:
        tree = self._tree
        for node, stage in tree.unfailed.stages.items():
            chances = (
                branch_chances(self._attribution.undominated, node) if stage.partition else None
            )
            if chances is not None and chances.any():
                aep = chances[::-1].cumsum()[::-1][1:] / chances.sum()
                edges = interval_loads(tree, node)[0]
                step = tree.flow.variable(node)
                yield HazardCurve(tree.id, step, tuple(edges.tolist()), tuple(aep.tolist()))

    def response_curves(self) -> Iterator[ResponseCurve]:
        tree, node, attribution = self._tree, self._load, self._attribution
        loads: tuple[float, ...] | tuple[str, ...] = ("all loads",)
        if node is None:
            srps = attribution.undominated.by_row(tree.flow.start)[:-1, 0, :, 0]
        else:
            possible, srps = responses(attribution, node)
            stage = tree.unfailed.stages[node]
            if stage.partition is None:
                loads = tuple(stage.fan.labels[i] for i in possible)
            else:
                found, first = np.unique(interval_loads(tree, node)[1][possible], return_index=True)
                loads, srps = tuple(found.tolist()), srps[:, first]
        for pfm, srp in zip(attribution.pfms, srps, strict=True):
            yield ResponseCurve(pfm, tree.id, self._step, loads, tuple(srp.tolist()))
