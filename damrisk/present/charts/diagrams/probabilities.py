"""A probability as it is written in the model, with its value where no pathway changes that."""

from collections.abc import Iterable

import numpy as np

from damrisk.present.display.numbers import probability
from engine.formulas.interpreter import Interpreter
from engine.formulas.scope import Scope
from engine.model.dam import Dam
from engine.terms import Term


def chance(dam: Dam, written: float | str) -> str:
    """An uncertain one is given at its mean, as in a point estimate."""
    if not isinstance(written, str):
        return probability(written)
    value = _fixed_value(dam, written)
    return written if value is None else f"{probability(value)} from {written}"


def remainder(dam: Dam, others: Iterable[float | str]) -> str:
    """The chance of the branch that takes what the others leave."""
    left = 1.0
    for written in others:
        if (value := _fixed_value(dam, written)) is None:
            return "the rest"
        left -= value
    return probability(round(left, 15))


def _fixed_value(dam: Dam, written: float | str) -> float | None:
    scope = Scope(dam)
    if scope.reads(written):
        return None
    no_steps: dict[str, Term] = {}
    with np.errstate(all="ignore"):
        value = Interpreter(scope, no_steps.__getitem__).value((), written)
    return float(np.asarray(value).item())
