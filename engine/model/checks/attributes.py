"""The one attribute that enters a result."""

from collections.abc import Iterator

from engine.errors import Problem
from engine.model.checks.formula_index import FormulaIndex
from engine.model.dam import FATALITY_RATE


def attribute_problems(index: FormulaIndex) -> Iterator[Problem]:
    for key, rate in index.dam.attributes.items():
        path = ("attributes", key)
        if key != FATALITY_RATE:
            if "_".join(key.casefold().replace("-", " ").split()) == FATALITY_RATE:
                yield index.problem(path, f"`{key}` would be ignored. Write `{FATALITY_RATE}`.")
        elif isinstance(rate, bool) or not isinstance(rate, int | float) or not 0 <= rate <= 1:
            message = f"`{key}` must be a number from 0 to 1, with no quotation marks: 0.3 for 30%."
            yield index.problem(path, message)
