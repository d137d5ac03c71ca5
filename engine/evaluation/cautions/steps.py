"""The continuous steps of a tree, as the checks of their intervals and of their ends see them."""

from collections.abc import Iterator
from dataclasses import dataclass

from engine.errors import KeyPath
from engine.evaluation.cautions.what_ifs import WhatIfs
from engine.model.dam import Continuous
from engine.model.places import describe
from engine.terms import Array, Span, known
from engine.trees.lattice import Stage
from engine.trees.tree import WorkedTree


@dataclass(frozen=True, eq=False)
class LoadStep:
    path: KeyPath
    model: Continuous
    place: str
    """In words."""
    stages: list[Stage]
    """Where pathways reach it."""
    loads: Span
    turns: Array
    """The loads, within its range or beyond, at which a response turns."""
    meets_open_tables: bool
    """Whether loads past its ends could run off other tables too."""


def load_steps(what_ifs: WhatIfs, tree: WorkedTree) -> Iterator[LoadStep]:
    for path, (model, stages) in stages_by_step(tree).items():
        edges = [known(stage.partition.edges) for stage in stages if stage.partition]
        loads = min(e.min() for e in edges), max(e.max() for e in edges)
        landmarks = what_ifs.version.landmarks[tree.id][path]
        if meets := any(name in what_ifs.open_ended for name, _ in landmarks.tables):
            landmarks = landmarks.under(what_ifs.onward)
        place = describe(what_ifs.dam, path)
        if path[0] != "trees":
            place = f'tree "{tree.id}", {place}'
        yield LoadStep(path, model, place, stages, loads, landmarks.around(loads).turns, meets)


def stages_by_step(tree: WorkedTree) -> dict[KeyPath, tuple[Continuous, list[Stage]]]:
    """Each continuous step that is reached, with the places at which it is."""
    stages: dict[KeyPath, tuple[Continuous, list[Stage]]] = {}
    for lattice in (tree.unfailed, *(failure.aftermath for failure in tree.failures.values())):
        for node, stage in lattice.stages.items():
            if stage.partition and isinstance(step := tree.flow.steps[node][1], Continuous):
                stages.setdefault(tree.flow.steps[node][0], (step, []))[1].append(stage)
    return stages
