"""New probabilities for the branches of named steps, wherever in a model those steps stand."""

from collections.abc import Iterator, Mapping
from typing import TypeVar

from engine.errors import KeyPath
from engine.model.dam import Branch, Dam, Discrete, Exposure, Step, Subtree, Tree
from engine.model.places import all_steps

Chances = Mapping[str, Mapping[str, float | str]]
"""By the name of a step, and the label of its branch."""
_Holder = TypeVar("_Holder", Tree, Subtree)


def branching_steps(dam: Dam) -> Iterator[tuple[KeyPath, Discrete | Exposure]]:
    return ((path, step) for path, step in all_steps(dam) if isinstance(step, Discrete | Exposure))


def with_branches(dam: Dam, chances: Chances) -> Dam:
    """Each branch keeps its `value` and its own steps."""

    def holder(old: _Holder) -> _Holder:
        return old.model_copy(update={"steps": tuple(map(step, old.steps))})

    def step(old: Step) -> Step:
        if not isinstance(old, Discrete | Exposure):
            return old
        new = chances.get(old.variable, {})
        branches = {label: branch(b, new.get(label, b.p)) for label, b in old.branches.items()}
        return old.model_copy(update={"branches": branches})

    def branch(old: Branch, p: float | str) -> Branch:
        return old.model_copy(update={"p": p, "then": tuple(map(step, old.then))})

    trees = {key: holder(tree) for key, tree in dam.trees.items()}
    subtrees = {key: holder(subtree) for key, subtree in dam.subtrees.items()}
    return dam.model_copy(update={"trees": trees, "subtrees": subtrees})
