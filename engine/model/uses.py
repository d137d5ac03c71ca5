"""Which parameters, tables and sets of consequences the parts of a model use."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import chain

from engine.errors import KeyPath
from engine.model.changes import all_changes, settings
from engine.model.dam import MEASURES, Dam, Failure
from engine.model.flow import Flow, unfold
from engine.model.places import (
    Site,
    all_steps,
    failure_losses,
    loss_sites,
    no_failure_losses,
    response_sites,
    step_sites,
    table_sites,
)
from engine.model.syntax import NAME, Lookup, Name, parse, parts

Definition = tuple[str, str]
"""A section of the model and a name in it, such as `("tables", "rating")`."""


def active_pfms(dam: Dam, flow: Flow, node: int) -> tuple[str, ...]:
    step = flow.steps[node][1]
    listed = step.pfms if isinstance(step, Failure) else ()
    return tuple(pfm for pfm in listed if dam.pfms[pfm].status == "active")


def tree_pfms(dam: Dam, flow: Flow) -> list[str]:
    return list(dict.fromkeys(pfm for node in flow.steps for pfm in active_pfms(dam, flow, node)))


def tree_loss_sites(
    dam: Dam, tree: str, pfms: Iterable[str], measures: Collection[str] = MEASURES
) -> Iterator[Site]:
    """The losses of these PFMs, and those of the tree without failure."""
    sets = dict([no_failure_losses(dam, tree), *(failure_losses(dam, pfm) for pfm in pfms)])
    return (site for each in sets.items() for site in loss_sites(*each) if site[0][-1] in measures)


def tree_sites(
    dam: Dam, tree: str, flow: Flow, pfms: Collection[str], measures: Collection[str] = MEASURES
) -> Iterator[Site]:
    """The values that a tree reads on its way to these PFMs and their losses."""
    for path, step in dict(flow.steps.values()).items():
        yield from step_sites(path, step)
    for pfm in pfms:
        yield from response_sites(dam, pfm)
    yield from tree_loss_sites(dam, tree, pfms, measures)


def formulas_in(dam: Dam, definition: Definition) -> list[Site]:
    """The formulas of a parameter, or in the cells of a table."""
    section, name = definition
    if section == "parameters":
        value = dam.parameters[name].value
        return [((section, name, "value"), value)] if isinstance(value, str) else []
    table = dam.tables[name]
    if not table.fitted and str not in map(type, chain(table.across or (), *table.rows)):
        return []
    return [site for site in table_sites(name, table) if isinstance(site[1], str)]


def definitions(dam: Dam, sites: Iterable[Site]) -> set[Definition]:
    """The parameters and tables that these values read, themselves or through others."""
    found: set[Definition] = set()
    waiting = [value for _, value in sites]
    while waiting:
        if isinstance(value := waiting.pop(), str):
            for definition in _named_in(value) - found:
                if definition[1] in getattr(dam, definition[0]):
                    found.add(definition)
                    waiting += (formula for _, formula in formulas_in(dam, definition))
    return found


def resting_on(dam: Dam) -> dict[str, set[KeyPath]]:
    """For each step and active PFM that a tree reaches, in words: the entries that it rests on."""
    found: defaultdict[str, set[KeyPath]] = defaultdict(set)

    def note(part: str, sites: list[Site], *homes: KeyPath) -> None:
        found[part] |= {path[:2] for path in (*homes, *dict(sites))} | definitions(dam, sites)

    for tree in dam.trees:
        flow = unfold(dam, tree)
        home, losses = no_failure_losses(dam, tree)
        note(f'tree "{tree}"', list(loss_sites(home, losses)), home, ("trees", tree))
        for node, (path, step) in flow.steps.items():
            name = flow.variable(node)
            note(f'step "{name}"' if name else f'tree "{tree}"', list(step_sites(path, step)), path)
        for pfm in tree_pfms(dam, flow):
            home, losses = failure_losses(dam, pfm)
            note(f'PFM "{pfm}"', [*response_sites(dam, pfm), *loss_sites(home, losses)], home)
    return dict(found)


def pfms_by_table(
    dam: Dam, flows: Mapping[str, Flow], measures: Collection[str] = MEASURES
) -> dict[str, tuple[str, ...]]:
    """The PFMs whose probability, or whose losses of these kinds, rest on each table."""
    found: dict[str, dict[str, None]] = {}
    for tree, flow in flows.items():
        for pfm in tree_pfms(dam, flow):
            for section, name in definitions(dam, tree_sites(dam, tree, flow, [pfm], measures)):
                if section == "tables":
                    found.setdefault(name, {})[pfm] = None
    return {name: tuple(pfms) for name, pfms in found.items()}


@lru_cache(maxsize=8192)
def _named_in(formula: str) -> frozenset[Definition]:
    """Steps are among the parameters here, since a formula names both alike."""
    return frozenset(
        ("tables", part.table) if isinstance(part, Lookup) else ("parameters", part.name)
        for part in parts(parse(formula))
        if isinstance(part, Lookup | Name)
    )


def unused(dam: Dam) -> list[Definition]:
    """What no step, no PFM of any status, no alternative and no scenario leads to."""
    sets = dict(no_failure_losses(dam, tree) for tree in dam.trees)
    sets |= dict(failure_losses(dam, pfm) for pfm in dam.pfms)
    # A change is not parsed until it is laid over the model, so any word in it counts.
    changes = (*all_changes(dam), *(each.branches for each in dam.scenarios.values()))
    words = {word for change in changes for word in _words(change)}
    sets |= {
        ("consequences", key): dam.consequences[key].centers for key in words & {*dam.consequences}
    }
    sites = [site for path, step in all_steps(dam) for site in step_sites(path, step)]
    sites += (site for pfm in dam.pfms for site in response_sites(dam, pfm))
    sites += (site for each in sets.items() for site in loss_sites(*each))
    sites += (((), word) for word in words & dam.parameters.keys())
    sites += (((), f"{word}(0)") for word in words & dam.tables.keys())
    used = definitions(dam, sites) | sets.keys()
    return [
        (section, name)
        for section in ("consequences", "tables", "parameters")
        for name in getattr(dam, section)
        if (section, name) not in used
    ]


def _words(change: object) -> Iterator[str]:
    """Each text that a change sets, and each name within such a text."""
    for _, value in settings(change):
        if isinstance(value, list):
            yield from (word for item in value for word in _words(item))
        elif isinstance(value, str):
            yield from (value, *NAME.findall(value))
