"""An alternative's or a scenario's `changes`: that they alter what exists, and leave it sound."""

from collections.abc import Iterator, Mapping
from itertools import islice

from engine.errors import InputError, KeyPath, Problem
from engine.model.checks.effort import MAX_PROBLEMS
from engine.model.checks.fitted import stale_moments
from engine.model.checks.formula_index import FormulaIndex
from engine.model.checks.meaning import meaning_problems
from engine.model.checks.names import nearest, written_consequences
from engine.model.checks.shape import shaped
from engine.model.dam import Dam, Failure, Use

_FIXED = ("format", "id", "alternatives", "investigations", "scenarios")
_ADDABLE = {
    "parameters": "parameter",
    "tables": "table",
    "pfms": "PFM",
    "consequences": "set of consequences",
    "trees": "tree",
    "subtrees": "sub-tree",
}


def fixed_in(changes: Mapping[str, object]) -> list[str]:
    """The keys that it sets, though no change may."""
    return [field for field in _FIXED if field in changes]


def entries(changes: Mapping[str, object], section: str) -> list[str]:
    found = changes.get(section)
    return list(found) if isinstance(found, dict) else []


def change_problems(
    index: FormulaIndex, path: KeyPath, changes: Mapping[str, object], document: object, sound: bool
) -> Iterator[Problem]:
    """Of the `changes` at `path`, which give this document.

    Its meaning is checked only if the base is `sound`: it would repeat the base's faults.
    """
    if fixed := fixed_in(changes):
        yield index.problem((*path, fixed[0]), f"it cannot change `{fixed[0]}`. Take that out.")
        return
    if stale := list(stale_moments(index.dam, changes)):
        yield from (index.problem((*path, *place), message) for place, message in stale)
        return
    try:
        changed, problems, unread = shaped(document)
    except InputError as error:
        problems, strays = list(error.problems), {}
    else:
        after = FormulaIndex(changed, unread, index.effort, index.dam)
        strays = {} if index.unread else dict(islice(_strays(index, after, changes), MAX_PROBLEMS))
        if sound and not strays:
            problems += [p for p in meaning_problems(after) if p.path[:2] not in unread]
    for stray, message in strays.items():
        yield index.problem((*path, *stray), message)
    for problem in problems:
        if problem.path[:2] not in strays and problem.path[:2] not in index.unread:
            message = f"with its changes, {problem.message}"
            yield index.problem((*path, *problem.path), message)


def _strays(
    before: FormulaIndex, after: FormulaIndex, changes: Mapping[str, object]
) -> Iterator[tuple[KeyPath, str]]:
    """Changes to what does not exist. Something new is allowed only where it is put to use."""
    dam = before.dam
    touched = dict.fromkeys((s, name) for s in _ADDABLE for name in entries(changes, s))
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
