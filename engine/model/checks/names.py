"""Names: that each can be read by a formula, means one thing, and exists where it is used."""

from collections.abc import Collection, Iterator

from engine.errors import KeyPath, Problem, did_you_mean
from engine.model.checks.formula_index import FormulaIndex
from engine.model.dam import (
    AEP,
    REST,
    Consequences,
    Continuous,
    Discrete,
    Exposure,
    Failure,
    Use,
)
from engine.model.syntax import DISTRIBUTIONS, FUNCTIONS, NAME
from engine.wording import fold

_MAX_SEARCH = 5000


def name_problems(index: FormulaIndex) -> Iterator[Problem]:
    yield from _definitions(index)
    yield from _read_by_formulas(index)
    yield from _references(index)
    yield from _centers(index)


def step_names(index: FormulaIndex) -> set[str]:
    """Every name that some step sets, or set before an alternative's changes."""
    steps = [step for _, step in index.steps if not isinstance(step, Failure | Use)]
    by_aep = any(isinstance(step, Continuous) and step.value is not None for step in steps)
    names = {step.variable for step in steps} | ({AEP} if by_aep else set())
    return names | index.former_steps


def unknown(noun: str, name: str, known: Collection[str], section: str) -> str:
    """The message for a name that its section does not hold."""
    return f'there is no {noun} "{name}".' + (nearest(name, known) or f" Add it under `{section}`.")


def nearest(name: str, known: Collection[str]) -> str:
    """`did_you_mean`, where the search is quick enough to make for each of many faults."""
    return did_you_mean(name, known) if len(name) * len(known) <= _MAX_SEARCH else ""


def _definitions(index: FormulaIndex) -> Iterator[Problem]:
    dam = index.dam
    for section in ("parameters", "tables"):
        for name in getattr(dam, section):
            if not NAME.fullmatch(name):
                message = (
                    "a formula cannot read this name. Use letters, digits and _, letter first."
                )
                yield index.problem((section, name), message)
    for name in dam.tables:
        if name.upper() in FUNCTIONS or name.lower() in DISTRIBUTIONS:
            yield index.problem(("tables", name), "a function has this name. Rename the table.")
    if REST in dam.parameters:
        yield index.problem(("parameters", REST), "this word is kept for branches. Rename it.")
    for path, step in index.steps:
        if isinstance(step, Failure | Use):
            continue
        if step.variable in dam.parameters:
            yield index.problem(path, "a parameter has this name too. Rename one.")
        if step.variable == REST:
            yield index.problem(path, "this word is kept for branches. Rename the step.")
        by_aep = isinstance(step, Continuous) and step.value is not None
        if by_aep and (AEP in dam.parameters or step.variable == AEP):
            message = f"its `value` reads `{AEP}`, which names something else here. Rename that."
            yield index.problem(path, message)


def _read_by_formulas(index: FormulaIndex) -> Iterator[Problem]:
    dam = index.dam
    known = step_names(index) | dam.parameters.keys()
    steps_unread = any(path[0] in ("trees", "subtrees") for path in index.unread)
    for path, formula in index.formulas.items():
        # A PFM that is kept for the record may read a step that is gone.
        dormant = path[0] == "pfms" and dam.pfms[str(path[1])].status != "active"
        for name in formula.names:
            if name not in known and not (steps_unread or dormant):
                hint = _remedy(index, name, known)
                yield index.problem(path, f'no parameter or step is named "{name}".{hint}')
        for call in formula.lookups:
            table = dam.tables.get(call.table)
            if table is None:
                hint = nearest(call.table, [*dam.tables, *FUNCTIONS, *DISTRIBUTIONS])
                hint = hint or " Add it under `tables`."
                yield index.problem(path, f'no table or function is named "{call.table}".{hint}')
            elif ("tables", call.table) not in index.unread:
                wanted = ("x",) if table.across is None else ("x", "across")
                if len(call.arguments) != len(wanted):
                    message = (
                        f'table "{call.table}" is given {len(call.arguments)} argument(s). '
                        f"Write {call.table}({', '.join(wanted)})."
                    )
                    yield index.problem(path, message)


def _remedy(index: FormulaIndex, name: str, known: set[str]) -> str:
    if name in index.dam.tables:
        return f" It is a table: write {name}(x)."
    if name.lower() == REST:
        return f" `{REST}` stands alone, in lower case, as a branch's probability."
    if name == AEP:
        return " Only the `value` of a continuous step reads it."
    if any(isinstance(s, Discrete | Exposure) and name in s.branches for _, s in index.steps):
        return f' It is a label: write "{name}" with its quotation marks.'
    return nearest(name, known) or " Add it under `parameters`."


def _references(index: FormulaIndex) -> Iterator[Problem]:
    dam = index.dam
    for path, step in index.steps:
        if isinstance(step, Use) and step.subtree not in dam.subtrees:
            yield index.problem(path, unknown("sub-tree", step.subtree, dam.subtrees, "subtrees"))
        elif isinstance(step, Failure):
            listed = set()
            for position, pfm in enumerate(step.pfms):
                place = (*path, "failure", position)
                if pfm not in dam.pfms:
                    yield index.problem(place, unknown("PFM", pfm, dam.pfms, "pfms"))
                elif pfm in listed:
                    yield index.problem(place, f'PFM "{pfm}" is listed twice. Take one out.')
                listed.add(pfm)
    for path, written in _consequences_used(index):
        if isinstance(written, str) and written not in dam.consequences:
            message = unknown("set of consequences", written, dam.consequences, "consequences")
            yield index.problem(path, message)


def _consequences_used(index: FormulaIndex) -> Iterator[tuple[KeyPath, str | Consequences | None]]:
    for key, pfm in index.dam.pfms.items():
        yield ("pfms", key, "consequences"), pfm.consequences
    for key, tree in index.dam.trees.items():
        yield ("trees", key, "no_failure"), tree.no_failure


def written_consequences(index: FormulaIndex) -> Iterator[tuple[KeyPath, Consequences]]:
    """Every set of consequences, named or in place, once."""
    yield from ((("consequences", key), named) for key, named in index.dam.consequences.items())
    yield from ((path, w) for path, w in _consequences_used(index) if isinstance(w, Consequences))


def _centers(index: FormulaIndex) -> Iterator[Problem]:
    """Two spellings would be two places, and a no-failure loss would not be subtracted."""
    spellings: dict[str, str] = {}
    for path, consequences in written_consequences(index):
        for center in consequences.centers:
            first = spellings.setdefault(fold(center), center)
            if first != center:
                message = f'this center is spelt "{first}" elsewhere. Spell it one way.'
                yield index.problem((*path, center), message)
