"""All the checks of what a model means, leaving aside its alternatives and investigations."""

from itertools import islice

from engine.errors import Problem
from engine.model.checks.attributes import attribute_problems
from engine.model.checks.effort import MAX_PROBLEMS
from engine.model.checks.formula_index import FormulaIndex
from engine.model.checks.names import name_problems
from engine.model.checks.numbers import number_problems
from engine.model.checks.pathways import pathway_problems
from engine.model.checks.steps import step_problems
from engine.model.checks.tables import table_problems


def meaning_problems(index: FormulaIndex) -> list[Problem]:
    checks = (
        index.problems,
        attribute_problems(index),
        name_problems(index),
        table_problems(index),
        number_problems(index),
        step_problems(index),
        pathway_problems(index),
    )
    return [problem for check in checks for problem in islice(check, MAX_PROBLEMS)]
