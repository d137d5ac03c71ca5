"""A register's rows as a dam's trees: one for each loading."""

import math
from collections.abc import Mapping, Sequence

from engine.model.dam import REST, RETURN_PERIOD, Dam, Discrete, Failure
from engine.model.places import all_steps
from engine.wording import figure
from loaders.register.draft import Document, Draft
from loaders.sheets.points import Slice, slices
from loaders.sheets.rows import PfmRow

SOURCE = "PFM register"
"""The `source` of what a register made, and so may make again."""
TIME = "time"
"""With `RETURN_PERIOD`, the steps that a register's formulas may read."""

Pfms = Mapping[str, Sequence[PfmRow]]
"""The rows of each PFM under one loading, by its id."""


def is_detailed(dam: Dam) -> bool:
    """Whether the dam has anything that came from a model and that a register would wipe out."""
    return bool(
        dam.parameters
        or dam.subtrees
        or dam.consequences
        or dam.correlations
        or any(table.source != SOURCE for table in dam.tables.values())
        or any(pfm.events for pfm in dam.pfms.values())
        or any(tree.source != SOURCE or tree.no_failure for tree in dam.trees.values())
        or any(
            not isinstance(step, Discrete | Failure) and step.source != SOURCE
            for _, step in all_steps(dam)
        )
    )


def tree(draft: Draft, loading: str, pfms: Pfms) -> Document:
    """PFMs with a load meet that load. Those with only an AFP meet every load."""
    nested = {key: aeps for key, rows in pfms.items() if (aeps := aeps_of(rows))}
    separate = {
        key: load
        for key, rows in pfms.items()
        if key not in nested and (load := rows[0].load_probability) is not None and load < 1
    }
    if separate and (nested or math.fsum(set(separate.values())) > 1):
        cause = "stand beside AEPs" if nested else "add up to more than 1"
        draft.note(
            f'the load probabilities under "{loading}" {cause}, so each of their PFMs '
            "is taken as an annual probability of its own: load probability times SRP."
        )
        for key, load in separate.items():
            pfm = draft.document["pfms"][key]
            pfm["p"] = f"{load!r} * {pfm.get('p')}"
        separate = {}
    always = [key for key in pfms if key not in nested and key not in separate]
    if nested:
        steps = [_nested_loads(nested, always)]
    else:
        steps = [_separate_loads(separate, always)] if separate else _failure(always)
    rows = [row for own in pfms.values() for row in own]
    if any(row.night_life_loss is not None for row in rows):
        day = draft.agreed(rows, f'day fraction under "{loading}"', lambda row: row.day_fraction)
        branches = {"day": 0.5 if day is None else day, "night": REST}
        steps.append({"exposure": TIME, "source": SOURCE, "branches": branches})
    return {"loading": loading, "source": SOURCE, "steps": steps}


def aeps_of(rows: Sequence[PfmRow]) -> set[float]:
    return {row.load_probability for row in rows if row.nested and row.load_probability}


def _failure(pfms: list[str]) -> list[Document]:
    return [{"failure": pfms}] if pfms else []


def _separate_loads(loads: Mapping[str, float], always: list[str]) -> Document:
    branches: Document = {}
    for level in sorted(set(loads.values())):
        meeting = [key for key, load in loads.items() if load == level]
        branches[f"p = {level!r}"] = {"p": level, "then": _failure(meeting + always)}
    branches["other"] = {"p": REST, "then": _failure(always)}
    return {"discrete": "load", "branches": branches}


def _nested_loads(aeps: Mapping[str, set[float]], always: list[str]) -> Document:
    """A PFM meets the most frequent load of its rows, and all that are rarer."""
    levels = {aep for own in aeps.values() for aep in own}
    firsts = {key: max(own) for key, own in aeps.items()}
    varies = any(len(own) > 1 for own in aeps.values())
    branches: Document = {}
    if max(levels) < 1:
        label = f"under {figure(1 / max(levels), 4)} years"
        branches[label] = {"p": REST, "value": 1.0, "then": _failure(always)}
    for part in slices(levels, fine=varies):
        meeting = [key for key, first in firsts.items() if first >= part.aep]
        label = _label(part, 4) if _label(part, 4) not in branches else _label(part, 17)
        branches[label] = {
            "p": part.probability,
            "value": part.years,
            "then": _failure(meeting + always),
        }
    return {"discrete": RETURN_PERIOD, "branches": branches}


def _label(part: Slice, digits: int) -> str:
    start = figure(1 / part.aep, digits)
    if not part.next_aep:
        return f"{start} years or more"
    return f"{start} to {figure(1 / part.next_aep, digits)} years"
