"""A model's inputs and steps, by the names that it gives them."""

from damrisk.present.display.numbers import as_written
from engine.errors import KeyPath
from engine.model.dam import Dam, Fitted
from engine.model.inputs import all_inputs, is_record_part
from engine.model.places import all_events, all_sites, all_steps, describe
from engine.model.syntax import Lookup, Name, parse, parts

_FAMILIES = {
    "normal": "Normal",
    "lognormal": "Lognormal",
    "gumbel": "Gumbel",
    "pearson3": "Pearson III",
    "lp3": "Log-Pearson III",
}


def fit_in_words(fitted: Fitted) -> str:
    moments = ", ".join(f"{key} {as_written(value)}" for key, value in fitted.moments.items())
    of_logs = " of log10" if fitted.logarithmic else ""
    record = f"from {fitted.record:,} years" if fitted.record else "taken as certain"
    return f"{_FAMILIES[fitted.distribution]}, {record}. Moments{of_logs}: {moments}."


def input_titles(dam: Dam) -> dict[str, str]:
    """What to call each input, such as `parameters.flaw`, for a reader. No two are alike."""
    events = {
        (*path, "p"): f"{event.name} ({pfm.name or key})"
        for key, pfm in dam.pfms.items()
        for path, event in all_events(("pfms", key, "events"), pfm.events)
        if event.name
    }
    titles = {}
    for name, path in all_inputs(dam).items():
        if path[0] in ("parameters", "tables") and len(path) <= 3:
            titles[name] = getattr(dam, str(path[0]))[path[1]].name or str(path[1])
            titles[name] += f" ({name.rpartition('.')[2]})" if is_record_part(name) else ""
        else:
            titles[name] = events.get(path) or _place_title(dam, path)
    given = list(titles.values())
    return {
        name: title if given.count(title) == 1 else f"{title} [{name}]"
        for name, title in titles.items()
    }


def _place_title(dam: Dam, path: KeyPath) -> str:
    match path:
        case ("pfms", str(key), "p"):
            return f"Probability ({dam.pfms[key].name or key})"
        case ("pfms", str(key), "consequences", *_, center, "life_loss" | "damage" as loss):
            what = "Life loss" if loss == "life_loss" else "Damage"
            return f"{what} at {center} ({dam.pfms[key].name or key})"
    return describe(dam, path)


def step_title(dam: Dam, variable: str, tree: str | None = None) -> str:
    """The name of the step that sets a variable. Other trees may use it for something else."""
    names = (
        step.name
        for path, step in all_steps(dam)
        if tree is None or path[0] == "subtrees" or path[1] == tree
        if getattr(step, "variable", None) == variable
    )
    return next(names, None) or variable


def argument_title(dam: Dam, table: str) -> str:
    """What a table's rows run over; empty unless every formula calls it with the same name."""
    arguments = {
        part.arguments[0]
        for _, value in all_sites(dam)
        if isinstance(value, str) and table in value
        for part in parts(parse(value))
        if isinstance(part, Lookup) and part.table == table
    }
    only = arguments.pop() if len(arguments) == 1 else None
    return step_title(dam, only.name) if isinstance(only, Name) else ""
