"""A register's rows as a dam's PFMs and trees: one tree for each loading."""

import math
from collections.abc import Sequence

from engine.model.dam import REST, Dam, Discrete, Failure, Record
from engine.model.places import all_steps
from loaders.register.draft import Document, Draft, grouped, present
from loaders.sheets.rows import PfmRow

SOURCE = "PFM register"
"""The `source` of a tree that a register made, and so may make again."""

_ONE_ROW = (
    "A PFM has one row for each loading and center. Give each range of load its own PFM id, "
    "or describe the dam in a model file."
)


def is_detailed(dam: Dam) -> bool:
    """Whether the dam has anything that came from a model and that a register would wipe out."""
    return bool(
        dam.parameters
        or dam.tables
        or dam.subtrees
        or dam.consequences
        or dam.correlations
        or any(pfm.events for pfm in dam.pfms.values())
        or any(tree.source != SOURCE or tree.no_failure for tree in dam.trees.values())
        or any(not isinstance(step, Discrete | Failure) for _, step in all_steps(dam))
    )


def lay_pfms(draft: Draft, rows: Sequence[PfmRow], centers: dict[str, str]) -> None:
    """Set the PFMs and trees. `centers` gives each center one spelling across all the dams."""
    pfms: Document = {}
    loads: dict[str, dict[str, float | None]] = {}
    for name, own in grouped(rows, lambda row: row.item.id).items():
        by_loading = grouped(own, lambda row: row.loading)
        for loading, same in by_loading.items():
            key = f"{name} ({loading})" if loading and len(by_loading) > 1 else name
            if key in pfms:
                draft.problem(same[0].origin, f'two PFMs would have the id "{key}". Rename one.')
            pfms[key] = _pfm(draft, same, centers)
            draft.origins["pfms", key] = same[0].origin
            if loading and same[0].p is not None:
                loads.setdefault(loading, {})[key] = same[0].load_probability
    _check_damage(draft, rows)
    draft.document["pfms"] = pfms
    draft.document["trees"] = {
        loading: {"loading": loading, "source": SOURCE, "steps": _steps(draft, loading, under)}
        for loading, under in loads.items()
    }


def _pfm(draft: Draft, rows: Sequence[PfmRow], centers: dict[str, str]) -> Document:
    """One PFM under one loading, from its row for each center."""
    name = f'PFM "{rows[0].item.id}"'
    losses: Document = {}
    first_at: dict[str, str] = {}
    for row in rows:
        # Dams that name the same center threaten the same place, so none may share a default.
        center = row.center or f"Downstream of {draft.document['id']}"
        center = centers.setdefault(center.casefold(), center)
        if center in first_at:
            draft.problem(row.origin, f"{name} is also at {first_at[center]}. {_ONE_ROW}")
            return {}
        if not row.center and any(other.center for other in rows):
            draft.problem(row.origin, f"{name} has several rows, so each needs its center.")
        first_at[center] = row.origin
        if loss := present(life_loss=row.life_loss, damage=row.damage):
            losses[center.capitalize() if center in Record.model_fields else center] = loss
    same = "Its rows for different centers must have the same."
    draft.agreed(rows, f"load probability of {name}", lambda r: r.load_probability or 1.0, same)
    return draft.remarks(rows) | present(
        category=draft.agreed(rows, f"category of {name}", lambda row: row.category),
        status=draft.agreed(rows, f"status of {name}", lambda row: row.status),
        p=draft.agreed(rows, f"probability of {name}", lambda row: row.p, same),
        consequences=losses or None,
    )


def _check_damage(draft: Draft, rows: Sequence[PfmRow]) -> None:
    """Damage for only some of a dam's PFMs would add up to a figure that looks whole."""
    active = [row for row in rows if row.status in (None, "active")]
    if any(row.damage is not None for row in active):
        for row in active:
            if row.damage is None:
                draft.problem(
                    row.origin,
                    "the damage is blank here, but is given in other rows of this dam. A blank is "
                    "not read as 0: give it, or leave the column out with "
                    '--column "Damage=ignore".',
                )


def _steps(draft: Draft, loading: str, loads: dict[str, float | None]) -> list[Document]:
    """PFMs with the same load probability meet the same load. The others meet every load."""
    levels = sorted({load for load in loads.values() if load is not None and load < 1})
    if math.fsum(levels) > 1:
        draft.note(
            f'the load probabilities under "{loading}" add up to more than 1, so each PFM there '
            "is taken as an annual probability of its own: load probability times SRP."
        )
        for key, load in loads.items():
            pfm = draft.document["pfms"][key]
            if load is not None and "p" in pfm:
                pfm["p"] = f"{load!r} * {pfm['p']}"
        levels = []
    if not levels:
        return [{"failure": list(loads)}]
    always = [key for key, load in loads.items() if load is None or load == 1]
    branches: Document = {}
    for level in levels:
        meeting = [key for key, load in loads.items() if load == level]
        branches[f"p = {level!r}"] = {"p": level, "then": [{"failure": meeting + always}]}
    branches["other"] = {"p": REST, "then": [{"failure": always}] if always else []}
    return [{"discrete": "load", "branches": branches}]
