"""Alternatives and investigations."""

from collections.abc import Iterator
from itertools import combinations, islice

from engine.errors import InputError, KeyPath, Problem
from engine.model.changes import conflicts, long_changes, overlaid, package
from engine.model.checks.effort import MAX_PROBLEMS, Effort
from engine.model.checks.formula_index import FormulaIndex
from engine.model.checks.meaning import meaning_problems
from engine.model.checks.names import nearest, unknown, written_consequences
from engine.model.checks.shape import shaped
from engine.model.dam import Dam, Failure, Use
from engine.model.inputs import INFORMED

MAX_ALTERNATIVES = 100

_FIXED = ("format", "id", "alternatives", "investigations")
_ADDABLE = {
    "parameters": "parameter",
    "tables": "table",
    "pfms": "PFM",
    "consequences": "set of consequences",
    "trees": "tree",
    "subtrees": "sub-tree",
}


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
    added = {name for other in chosen for name in _entries(dam, other, "pfms")}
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


def _entries(dam: Dam, alternative: str, section: str) -> list[str]:
    entries = long_changes(dam, alternative).get(section)
    return list(entries) if isinstance(entries, dict) else []


def _changes(index: FormulaIndex, key: str, chosen: list[str], sound: bool) -> Iterator[Problem]:
    dam = index.dam
    path = ("alternatives", key, "changes")
    if fixed := [field for field in _FIXED if field in dam.alternatives[key].changes]:
        yield index.problem((*path, fixed[0]), f"it cannot change `{fixed[0]}`. Take that out.")
    if fixed or any(
        field in dam.alternatives[other].changes for other in chosen for field in _FIXED
    ):
        return
    try:
        changed, problems, unread = shaped(overlaid(dam, chosen))
    except InputError as error:
        problems, strays = list(error.problems), {}
    else:
        after = FormulaIndex(changed, unread, index.effort, dam)
        strays = {} if index.unread else dict(islice(_strays(index, after, key), MAX_PROBLEMS))
        if sound and not strays:
            problems += [p for p in meaning_problems(after) if p.path[:2] not in unread]
    for stray, message in strays.items():
        yield index.problem((*path, *stray), message)
    for problem in problems:
        if problem.path[:2] not in strays and problem.path[:2] not in index.unread:
            message = f"with its changes, {problem.message}"
            yield index.problem((*path, *problem.path), message)


def _strays(before: FormulaIndex, after: FormulaIndex, key: str) -> Iterator[tuple[KeyPath, str]]:
    """Changes to what does not exist. Something new is allowed only where it is put to use."""
    dam = before.dam
    touched = dict.fromkeys((s, name) for s in _ADDABLE for name in _entries(dam, key, s))
    new = [(section, name) for section, name in touched if name not in getattr(dam, section)]
    used = _used(dam, after) if new else set()
    for section, name in new:
        if (section, name) not in used:
            hint = nearest(name, getattr(dam, section)) or " Correct the name, or put it to use."
            yield (
                (section, name),
                f'it changes {_ADDABLE[section]} "{name}", which does not exist.{hint}',
            )
    centers = {center for _, written in written_consequences(before) for center in written.centers}
    for path, written in written_consequences(after):
        if path[:2] in touched and path[1] in getattr(dam, str(path[0])):
            for center in sorted(written.centers.keys() - centers):
                if hint := nearest(center, centers):
                    remedy = f"{hint} If it is another place, list it in the base model, with 0."
                    message = f'it changes center "{center}", which does not exist.{remedy}'
                    yield (*path, center), message


def _used(base: Dam, index: FormulaIndex) -> set[KeyPath]:
    """What the changed model refers to.

    A new tree counts as used if it leads to a new risk, or is named like none that was there.
    """
    dam = index.dam
    used = {entry for formula in index.formulas.values() for entry in index.definitions(formula)}
    sets = [pfm.consequences for pfm in dam.pfms.values()]
    sets += [tree.no_failure for tree in dam.trees.values()]
    used |= {("consequences", name) for name in sets if isinstance(name, str)}
    used |= {("trees", key) for key in dam.trees if not nearest(key, base.trees)}
    for path, step in index.steps:
        if isinstance(step, Use):
            used.add(("subtrees", step.subtree))
        elif isinstance(step, Failure):
            used |= {("pfms", pfm) for pfm in step.pfms}
            if any(pfm not in base.pfms or base.pfms[pfm].status != "active" for pfm in step.pfms):
                used.add(path[:2])
    return used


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
