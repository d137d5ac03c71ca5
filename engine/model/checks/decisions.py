"""Alternatives and investigations."""

from collections.abc import Iterator
from itertools import combinations

from engine.errors import InputError, KeyPath, Problem
from engine.model.changes import conflicts, long_changes, overlaid, package
from engine.model.checks.changes import change_problems, entries, fixed_in
from engine.model.checks.effort import Effort
from engine.model.checks.formula_index import FormulaIndex
from engine.model.checks.meaning import meaning_problems
from engine.model.checks.names import nearest, unknown
from engine.model.checks.shape import shaped
from engine.model.dam import Dam
from engine.model.inputs import INFORMED

MAX_ALTERNATIVES = 100


def decision_problems(index: FormulaIndex, sound: bool) -> Iterator[Problem]:
    """Changed models are checked only if the base is `sound`: they would repeat its faults."""
    dam = index.dam
    yield from _investigations(index)
    if len(dam.alternatives) > MAX_ALTERNATIVES:
        message = f"it has over {MAX_ALTERNATIVES} alternatives. Drop or merge some."
        yield index.problem(("alternatives",), message)
        return
    reasons = {(a, b): reason for a, b, reason in conflicts(dam, list(dam.alternatives))}
    for key in dam.alternatives:
        chosen = list(package(dam, key))
        yield from _figures(index, key)
        yield from _factors(index, key, chosen)
        faults = list(_relations(index, key, chosen, reasons))
        yield from faults
        if not faults and dam.alternatives[key].changes:
            yield from _changes(index, key, chosen, sound)


def combined(dam: Dam, alternatives: list[str]) -> Dam:
    """The model with several alternatives' changes, which may each be sound and yet not fit."""
    changed, problems, unread = shaped(overlaid(dam, alternatives))
    problems = problems or meaning_problems(FormulaIndex(changed, unread, Effort(), dam))
    if not problems:
        return changed
    names = " and ".join(f'"{key}"' for key in alternatives)
    remedy = "Check what these alternatives list under `requires` and `excludes`."
    raise InputError(
        Problem(f"with {names}, {problem.message} {remedy}", ("alternatives", alternatives[-1]))
        for problem in problems
    )


def _figures(index: FormulaIndex, key: str) -> Iterator[Problem]:
    alternative = index.dam.alternatives[key]
    for field in ("cost", "annual_cost", "life_loss_factor"):
        yield from _negative(index, ("alternatives", key, field), getattr(alternative, field))
    if alternative.life <= 0:
        message = f"`life` is {alternative.life:g}. Write the years that it lasts, above 0."
        yield index.problem(("alternatives", key, "life"), message)


def _negative(index: FormulaIndex, path: KeyPath, number: float) -> Iterator[Problem]:
    if number < 0:
        yield index.problem(path, f"`{path[-1]}` is negative ({number:.12g}). Write 0 or more.")


def _factors(index: FormulaIndex, key: str, chosen: list[str]) -> Iterator[Problem]:
    dam = index.dam
    added = {name for other in chosen for name in entries(long_changes(dam, other), "pfms")}
    for pfm, factor in dam.alternatives[key].factors.items():
        path = ("alternatives", key, "factors", pfm)
        if pfm not in dam.pfms and pfm not in added:
            yield index.problem(path, unknown("PFM", pfm, dam.pfms, "pfms"))
        if factor < 0:
            yield index.problem(path, f'the factor on "{pfm}" is negative. Write 0 or more.')


def _relations(
    index: FormulaIndex, key: str, chosen: list[str], reasons: dict[tuple[str, str], str]
) -> Iterator[Problem]:
    known = index.dam.alternatives
    for field in ("excludes", "requires"):
        for position, other in enumerate(getattr(known[key], field)):
            path = ("alternatives", key, field, position)
            if other not in known:
                yield index.problem(path, unknown("alternative", other, known, "alternatives"))
            elif other == key:
                yield index.problem(path, f"it {field} itself. Take it off that list.")
    if pair := next((pair for pair in combinations(chosen, 2) if pair in reasons), None):
        message = (
            f'it can never be chosen: with what it requires, it needs both "{pair[0]}" and '
            f'"{pair[1]}", but {reasons[pair]}. Drop the requirement or the conflict.'
        )
        yield index.problem(("alternatives", key, "requires"), message)


def _changes(index: FormulaIndex, key: str, chosen: list[str], sound: bool) -> Iterator[Problem]:
    dam, path = index.dam, ("alternatives", key, "changes")
    changes = long_changes(dam, key)
    if fixed_in(changes) or not any(fixed_in(dam.alternatives[other].changes) for other in chosen):
        yield from change_problems(index, path, changes, overlaid(dam, chosen), sound)


def _investigations(index: FormulaIndex) -> Iterator[Problem]:
    dam = index.dam
    known = {name: None for section in INFORMED for name in getattr(dam, section)}
    for key, investigation in dam.investigations.items():
        path = ("investigations", key)
        yield from _negative(index, (*path, "cost"), investigation.cost)
        if not investigation.informs:
            yield index.problem(path, "it informs nothing. List parameters, tables or PFMs.")
        for position, name in enumerate(investigation.informs):
            if name not in known:
                hint = nearest(name, known) or " Name one that the model has."
                message = f'there is no parameter, table or PFM "{name}".{hint}'
                yield index.problem((*path, "informs", position), message)
