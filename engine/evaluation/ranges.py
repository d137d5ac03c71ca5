"""Names for a step's branches, with a continuous step's intervals gathered into load ranges."""

from dataclasses import dataclass

import numpy as np

from engine.evaluation.critical_pathways import Naming
from engine.model.flow import END, STOP, Flow
from engine.terms import Array, known
from engine.trees.lattice import Lattice
from engine.trees.loads.partitions import Partition

RANGES = 10
"""About how many load ranges an automatic partition is reported in."""


@dataclass(frozen=True)
class Ranges:
    naming: Naming
    edges: list[float | None]
    """One more than there are ranges: None at either open end."""


def load_ranges(variable: str, partition: Partition) -> Ranges:
    edges = known(partition.edges)[:, 0, 0]
    kept = np.arange(len(edges))
    if partition.panels is not None:
        marks = np.searchsorted(partition.panels.edges, np.linspace(0, 1, RANGES + 1) - 1e-9)
        kept = 3 * np.unique(marks)
    labels = range_labels(edges[kept])
    of_branch = np.searchsorted(kept, np.arange(len(edges) + 1))
    return Ranges(Naming(variable, labels, of_branch), [None, *edges[kept].tolist(), None])


def range_labels(edges: Array) -> list[str]:
    """The ranges below, between and above these edges, in no more digits than tell them apart."""
    for digits in (6, 9, 12):
        shown = [f"{edge:.{digits}g}" for edge in edges]
        if len(set(shown)) == len(np.unique(edges)):
            break
    return [f"below {shown[0]}", *map("{} to {}".format, shown, shown[1:]), f"above {shown[-1]}"]


def namings(flow: Flow, lattice: Lattice) -> dict[tuple[int, int], Naming]:
    """For each step of a lattice that makes a difference to what follows it."""
    found = {}
    for node, stage in lattice.stages.items():
        if node in (END, STOP) or (stage.fan.branches == 1 and not stage.fan.labels):
            continue
        variable = flow.variable(node)
        targets = set(flow.targets(node))
        read = (variable in lattice.stages[link.target].rows.columns for link in stage.departures)
        if len(targets) > 1 or any(read):
            found[id(lattice), node] = (
                Naming(variable, stage.fan.labels, np.arange(stage.fan.branches))
                if stage.partition is None
                else load_ranges(variable, stage.partition).naming
            )
    return found
