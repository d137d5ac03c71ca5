"""Correlations: that they name uncertain inputs, and can all hold at once."""

from collections.abc import Iterator

from engine.errors import InputError, Problem
from engine.model.checks.formula_index import FormulaIndex
from engine.model.checks.names import nearest
from engine.model.inputs import all_inputs, is_record_part, matching
from engine.model.ties import ties_between

MAX_CORRELATED = 500
"""The inputs that all the correlations name, counting each as often as it is named."""


def correlation_problems(index: FormulaIndex) -> list[Problem]:
    if not index.dam.correlations:
        return []
    problems = [
        index.problem(("correlations", position, "rank"), "`rank` must be from -1 to 1.")
        for position, correlation in enumerate(index.dam.correlations)
        if not -1 <= correlation.rank <= 1
    ]
    if index.problems or index.unread:  # then the model's inputs are not all known
        return problems
    problems += _naming_problems(index)
    if problems:
        return problems
    try:
        ties_between(index.dam, dict(sorted(all_inputs(index.dam).items())))
    except InputError as error:
        return list(error.problems)
    return []


def _naming_problems(index: FormulaIndex) -> Iterator[Problem]:
    dam = index.dam
    inputs = all_inputs(dam)
    count = 0
    for position, correlation in enumerate(dam.correlations):
        path = ("correlations", position)
        found = []
        for place, name in enumerate(correlation.inputs):
            found.append(matching(dam, name, inputs))
            if (count := count + (len(found[-1]) or 1)) > MAX_CORRELATED:
                message = f"over {MAX_CORRELATED} inputs are correlated. Share parameters instead."
                yield index.problem(path, message)
                return
            if not found[-1]:
                hint = nearest(name, [each for each in inputs if not is_record_part(each)])
                hint = hint or " Name a place that holds a distribution."
                message = f'"{name}" names no uncertain input.{hint}'
                yield index.problem((*path, "inputs", place), message)
        if all(found) and len(set().union(*found)) < 2:
            yield index.problem(path, "it needs two uncertain inputs or more. Add another.")
