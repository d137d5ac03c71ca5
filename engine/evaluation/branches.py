"""How much of a tree's risk passes through each branch: with the gates jammed, say, or at night."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from engine.figures import Risk
from engine.model.flow import Flow
from engine.results import BranchRisk
from engine.trees.attribution import RiskTrace


def branch_risks(tree: str, flow: Flow, traces: Iterable[RiskTrace]) -> Iterator[BranchRisk]:
    """Steps of one name count as one, wherever they stand in the tree."""
    risks: dict[tuple[str, str], Risk] = defaultdict(Risk)
    staged = [(node, trace) for trace in traces for node in trace.lattice.stages]
    for node, trace in sorted(staged, key=lambda pair: -pair[0]):  # from left to right
        if labels := trace.lattice.stages[node].fan.labels:
            figures = trace.by_branch(node)[0, :, :, 0].T.tolist()
            for label, each in zip(labels, figures, strict=True):
                risks[flow.variable(node), label] += Risk(*each)
    for (step, label), risk in risks.items():
        yield BranchRisk(tree, step, label, risk)
