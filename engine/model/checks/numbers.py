"""Constant numbers: probabilities, losses and the arguments of distributions."""

from collections.abc import Iterator, Sequence
from itertools import combinations

from engine.errors import KeyPath, Problem
from engine.model.checks.formula_index import FormulaIndex
from engine.model.checks.names import written_consequences
from engine.model.places import loss_sites, response_sites
from engine.model.syntax import DISTRIBUTIONS

_ROUNDING = 1e-12
"""What arithmetic such as `1 - 0.9 - 0.1` may leave over."""


def number_problems(index: FormulaIndex) -> Iterator[Problem]:
    for key, pfm in index.dam.pfms.items():
        if pfm.p is not None and pfm.events:
            message = "it has both `p` and `events`. Keep one, or make `p` one of the events."
            yield index.problem(("pfms", key), message)
        elif pfm.p is None and not pfm.events and pfm.status == "active":
            message = "it has no probability. Give it `p` or `events`, or `status: excluded`."
            yield index.problem(("pfms", key), message)
        for path, value in response_sites(index.dam, key):
            yield from probability_problems(index, path, value)
    for place, consequences in written_consequences(index):
        for path, value in loss_sites(place, consequences.centers):
            loss = index.constant_at(path, value)
            if loss is not None and loss < -_slack(value):
                yield index.problem(path, f"{_shown(value, loss)} is negative. Write 0 or more.")
    for path, formula in index.formulas.items():
        for call in formula.distributions:
            if fault := distribution_fault(call.family, list(map(index.constant, call.arguments))):
                yield index.problem(path, fault)


def probability_problems(
    index: FormulaIndex, path: KeyPath, value: float | str
) -> Iterator[Problem]:
    p = index.constant_at(path, value)
    if p is not None and not -_slack(value) <= p <= 1 + _slack(value):
        percent = isinstance(value, float) and 1 < p <= 100
        remedy = f"If it is a percentage, write {p / 100:.12g}." if percent else "Correct it."
        yield index.problem(path, f"{_shown(value, p)} is not a probability from 0 to 1. {remedy}")


def distribution_fault(family: str, arguments: Sequence[float | None]) -> str | None:
    """What is wrong with those of a distribution's arguments that are known."""
    names = DISTRIBUTIONS[family]
    known = {name: x for name, x in zip(names, arguments, strict=True) if x is not None}
    usage = f"{family}({', '.join(names)})"
    if "sd" in names:
        if known.get("sd", 0) < 0:
            return f"in {usage}, sd {known['sd']:.12g} is negative. Write 0 or more."
        if family == "lognormal" and known.get("sd", 0) > 0 and known.get("mean", 1) <= 0:
            return f"in {usage}, mean {known['mean']:.12g} must be above 0. It is not a logarithm."
        return None
    for (first, low), (second, high) in combinations(known.items(), 2):
        if low - high > _ROUNDING * abs(high):
            return f"in {usage}, {first} {low:.12g} is above {second} {high:.12g}. Reorder them."
    spread = len(known) == 2 and known.get("low") != known.get("high")
    if family == "loguniform" and spread and known["low"] <= 0:
        return f"in {usage}, low {known['low']:.12g} must be above 0. Raise it, or use uniform."
    return None


def _slack(value: float | str) -> float:
    return _ROUNDING if isinstance(value, str) else 0.0


def _shown(value: float | str, number: float) -> str:
    return f"`{value:.80}`, which is {number:.12g}," if isinstance(value, str) else f"{number:.12g}"
