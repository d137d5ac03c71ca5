"""From a document to a checked model, or to all of its problems at once.

Whatever can be seen without evaluating is found here, so the evaluator may assume it.
"""

from itertools import islice

from engine.errors import InputError
from engine.model.checks.correlations import correlation_problems
from engine.model.checks.decisions import decision_problems
from engine.model.checks.effort import MAX_PROBLEMS, Effort
from engine.model.checks.formula_index import FormulaIndex
from engine.model.checks.meaning import meaning_problems
from engine.model.checks.scenarios import scenario_problems
from engine.model.checks.shape import shaped
from engine.model.dam import Dam

__all__ = ["build"]


def build(document: object) -> Dam:
    """The model that these maps and lists describe. Raises InputError with every problem."""
    dam, problems, unread = shaped(document)
    index = FormulaIndex(dam, unread, Effort())
    found = meaning_problems(index)
    sound = not (found or unread)
    found += islice(decision_problems(index, sound), MAX_PROBLEMS)
    found += islice(scenario_problems(index, sound), MAX_PROBLEMS)
    found += correlation_problems(index)
    problems += [problem for problem in found if problem.path[:2] not in unread]
    if problems:
        raise InputError(problems)
    return dam
