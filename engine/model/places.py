"""Places in a model: where its formulas stand, and what to call each place."""

from collections.abc import Iterator, Sequence

from pydantic import BaseModel

from engine.errors import KeyPath, Problem
from engine.model.dam import (
    REST,
    Consequences,
    Continuous,
    Dam,
    Discrete,
    Event,
    Exposure,
    Failure,
    Intervention,
    Loss,
    State,
    Step,
    Table,
    Use,
)

Site = tuple[KeyPath, float | str]
"""A number or a formula, with the place where it is written."""

NOUNS = {
    "parameters": "parameter",
    "tables": "table",
    "pfms": "PFM",
    "consequences": "consequences",
    "trees": "tree",
    "subtrees": "sub-tree",
    "steps": "step",
    "then": "step",
    "branches": "branch",
    "events": "event",
    "otherwise": "event",
    "rows": "row",
    "correlations": "correlation",
    "alternatives": "alternative",
    "investigations": "investigation",
    "scenarios": "scenario",
}


def all_steps(dam: Dam) -> Iterator[tuple[KeyPath, Step]]:
    """Every step, once, where it is written."""
    for key, tree in dam.trees.items():
        yield from _steps(("trees", key, "steps"), tree.steps)
    for key, subtree in dam.subtrees.items():
        yield from _steps(("subtrees", key, "steps"), subtree.steps)


def _steps(path: KeyPath, steps: Sequence[Step]) -> Iterator[tuple[KeyPath, Step]]:
    for position, step in enumerate(steps):
        yield (*path, position), step
        if isinstance(step, Discrete | Exposure):
            for label, branch in step.branches.items():
                yield from _steps((*path, position, "branches", label, "then"), branch.then)


def all_events(path: KeyPath, events: Sequence[Event]) -> Iterator[tuple[KeyPath, Event]]:
    """The events of the chain at `path`, with those of its `otherwise` routes."""
    for position, event in enumerate(events):
        yield (*path, position), event
        yield from all_events((*path, position, "otherwise"), event.otherwise)


def step_sites(path: KeyPath, step: Step) -> Iterator[Site]:
    """The values of the step itself, without those of its `then` steps and its PFMs."""
    match step:
        case Discrete() | Exposure():
            for label, branch in step.branches.items():
                if branch.p != REST:
                    yield (*path, "branches", label, "p"), branch.p
                if branch.value is not None:
                    yield (*path, "branches", label, "value"), branch.value
        case Continuous():
            for key, value in (("exceedance", step.exceedance), ("value", step.value)):
                if value is not None:
                    yield (*path, key), value
            for key, edges in (("bounds", step.bounds), ("range", step.range)):
                yield from (((*path, key, i), edge) for i, edge in enumerate(edges or ()))
        case State():
            yield (*path, "value"), step.value
        case Intervention():
            yield (*path, "success"), step.success


def response_sites(dam: Dam, pfm: str) -> Iterator[Site]:
    """The probabilities that make up a PFM's SRP."""
    record = dam.pfms[pfm]
    if record.p is not None:
        yield ("pfms", pfm, "p"), record.p
    for path, event in all_events(("pfms", pfm, "events"), record.events):
        yield (*path, "p"), event.p


def table_sites(name: str, table: Table) -> Iterator[Site]:
    for i, value in enumerate(table.across or ()):
        yield ("tables", name, "across", i), value
    for i, row in enumerate(table.rows):
        yield from ((("tables", name, "rows", i, j), cell) for j, cell in enumerate(row))
    for moment, value in table.fitted.moments.items() if table.fitted else ():
        yield ("tables", name, "fitted", moment), value


def failure_losses(dam: Dam, pfm: str) -> tuple[KeyPath, dict[str, Loss]]:
    """A PFM's losses by center, and where they are written."""
    return _losses(dam, ("pfms", pfm, "consequences"), dam.pfms[pfm].consequences)


def gives(dam: Dam, pfm: str, measure: str) -> bool:
    """Whether a PFM's consequences give life loss, or damage, at any center."""
    return any(loss.gives(measure) for loss in failure_losses(dam, pfm)[1].values())


def no_failure_losses(dam: Dam, tree: str) -> tuple[KeyPath, dict[str, Loss]]:
    return _losses(dam, ("trees", tree, "no_failure"), dam.trees[tree].no_failure)


def _losses(
    dam: Dam, path: KeyPath, written: str | Consequences | None
) -> tuple[KeyPath, dict[str, Loss]]:
    if isinstance(written, str):
        return ("consequences", written), dam.consequences[written].centers
    return path, {} if written is None else written.centers


def loss_sites(path: KeyPath, centers: dict[str, Loss]) -> Iterator[Site]:
    for center, loss in centers.items():
        yield (*path, center, "life_loss"), loss.life_loss
        yield (*path, center, "damage"), loss.damage


def all_sites(dam: Dam) -> Iterator[Site]:
    """Every number and formula of the base model, once, where it is written."""
    for key, parameter in dam.parameters.items():
        yield ("parameters", key, "value"), parameter.value
    for key, table in dam.tables.items():
        yield from table_sites(key, table)
    for key, pfm in dam.pfms.items():
        yield from response_sites(dam, key)
        if isinstance(pfm.consequences, Consequences):
            yield from loss_sites(*failure_losses(dam, key))
    for key, consequences in dam.consequences.items():
        yield from loss_sites(("consequences", key), consequences.centers)
    for key, tree in dam.trees.items():
        if isinstance(tree.no_failure, Consequences):
            yield from loss_sites(*no_failure_losses(dam, key))
    for path, step in all_steps(dam):
        yield from step_sites(path, step)


def problem(dam: Dam, path: KeyPath, message: str) -> Problem:
    """A problem whose message starts by naming its place."""
    return Problem(f"{describe(dam, path)}: {message}", path)


def describe(dam: Dam, path: KeyPath) -> str:
    """A place in the user's words: `tree "flood", step "gates"`."""
    words = []
    for holder, key, item in _walk(dam, path):
        if isinstance(item, Loss):
            words.append(f'center "{key}"')
        elif key in ("life_loss", "damage") and not isinstance(item, BaseModel):
            words.append(str(key))
        elif holder in NOUNS and (isinstance(item, BaseModel) or holder == "rows"):
            name = key if isinstance(key, str) else own_name(item)
            words.append(f"{NOUNS[holder]} " + (f'"{name}"' if name else f"{int(key) + 1}"))
    return ", ".join(words) or f'dam "{dam.id}"'


def place_name(dam: Dam, path: KeyPath) -> str:
    """A lasting name for a place: `pfms.piping.Flaw exists`.

    Steps and events go by their names, so inserting one does not rename the others.
    """
    parts: list[str] = []
    siblings: object = None
    for _, key, item in _walk(dam, path):
        if isinstance(key, int):
            name = own_name(item)
            earlier = siblings[:key] if isinstance(siblings, tuple) else ()
            twins = sum(own_name(other) == name for other in earlier)
            parts.append(f"{name} ({twins + 1})" if name and twins else name or str(key + 1))
        elif isinstance(siblings, dict) or key not in _UNSPOKEN or _is_value_of_branch(path, key):
            parts.append(key)
        siblings = item
    return ".".join(parts)


_UNSPOKEN = {"steps", "then", "branches", "events", "p", "value", "success", "exceedance"}


def _is_value_of_branch(path: KeyPath, key: str) -> bool:
    return key == "value" and path[-3:-2] == ("branches",)


def own_name(item: object) -> str | None:
    if isinstance(item, Event):
        return item.name
    if isinstance(item, Discrete | Exposure | Continuous | State | Intervention):
        return item.variable
    return item.name if isinstance(item, Failure | Use) else None


def _walk(dam: Dam, path: KeyPath) -> Iterator[tuple[str, str | int, object]]:
    """Each key of the path, with the field that holds it (if any) and what it leads to."""
    item: object = dam
    holder = ""
    for key in path:
        parent = item
        if isinstance(parent, Consequences) and key in parent.centers:
            item = parent.centers[str(key)]
        elif isinstance(parent, BaseModel):
            item = getattr(parent, str(key), None)
        elif isinstance(parent, dict):
            item = parent.get(key)
        elif isinstance(parent, tuple) and isinstance(key, int) and key < len(parent):
            item = parent[key]
        else:
            return
        yield holder, key, item
        holder = str(key) if isinstance(parent, BaseModel) else ""
