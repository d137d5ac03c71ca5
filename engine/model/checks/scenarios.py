"""Scenarios: their `changes`, and then their `branches`."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import islice

from engine.errors import Problem
from engine.model.branches import branching_steps, with_branches
from engine.model.changes import laid, spelt_out
from engine.model.checks.changes import change_problems
from engine.model.checks.formula_index import FormulaIndex
from engine.model.checks.meaning import meaning_problems
from engine.model.checks.names import nearest
from engine.model.dam import Dam

MAX_SCENARIOS = 100


def scenario_problems(index: FormulaIndex, sound: bool) -> Iterator[Problem]:
    """Changed models are checked only if the base is `sound`: they would repeat its faults."""
    dam = index.dam
    if len(dam.scenarios) > MAX_SCENARIOS:
        yield index.problem(("scenarios",), f"it has over {MAX_SCENARIOS} scenarios. Drop some.")
        return
    for key, scenario in dam.scenarios.items():
        changes, path = spelt_out(scenario.changes), ("scenarios", key, "changes")
        document = laid(dam, changes)
        faults = list(change_problems(index, path, changes, document, sound)) if changes else []
        yield from faults
        if scenario.branches and sound and not faults:
            changed = Dam.model_validate(document)
            yield from list(_unknown(index, changed, key)) or _unsound(index, changed, key)


def _unknown(index: FormulaIndex, changed: Dam, key: str) -> Iterator[Problem]:
    labels: defaultdict[str, dict[str, object]] = defaultdict(dict)
    for _, step in branching_steps(changed):
        labels[step.variable].update(step.branches)
    for name, chances in changed.scenarios[key].branches.items():
        path = ("scenarios", key, "branches", name)
        if name not in labels:
            hint = nearest(name, labels) or f" Those with branches are: {_listed(labels)}."
            yield index.problem(path, f'there is no step "{name}" that has branches.{hint}')
            continue
        for label in (label for label in chances if label not in labels[name]):
            hint = nearest(label, labels[name]) or f" Its branches are: {_listed(labels[name])}."
            yield index.problem((*path, label), f'step "{name}" has no branch "{label}".{hint}')


def _unsound(index: FormulaIndex, changed: Dam, key: str) -> Iterator[Problem]:
    chances = changed.scenarios[key].branches
    after = FormulaIndex(with_branches(changed, chances), frozenset(), index.effort, index.dam)
    steps = {path: step.variable for path, step in branching_steps(changed)}
    for problem in meaning_problems(after):
        within = (steps.get(problem.path[:n]) for n in range(len(problem.path), 0, -1))
        at_fault = [name for name in within if name in chances][:1]
        path = ("scenarios", key, "branches", *filter(None, at_fault))
        yield index.problem(path, f"with its branches, {problem.message}")


def _listed(names: Iterable[str]) -> str:
    return ", ".join(islice(names, 20)) or "none"
