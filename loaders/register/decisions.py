"""Rows of alternatives and investigations, laid into a dam."""

import re
from collections.abc import Mapping, Sequence

from engine.errors import did_you_mean
from engine.model.inputs import INFORMED
from loaders.register.draft import Document, Draft, R, grouped, present
from loaders.sheets.naming import is_part
from loaders.sheets.rows import AlternativeRow, InvestigationRow, Named, Row
from loaders.tables.headers import listed

Known = Mapping[str, Sequence[str]]
"""The ids that each name stands for, by the name in folded case."""


def lay_alternatives(draft: Draft, rows: Sequence[AlternativeRow]) -> None:
    """Add these alternatives. One that the model has already keeps its `changes`."""
    entries = _entries(draft, "alternatives", rows)
    section = draft.document["alternatives"]
    pfms, others = _known(draft, "pfms"), _known(draft, "alternatives")
    for key, own in entries.items():
        section[key] |= _alternative(draft, own, pfms, others)
        effects = section[key].keys() & {"factors", "changes", "life_loss_factor"}
        if not effects and all(row.factor is None for row in own):
            draft.problem(
                own[0].origin,
                f'alternative "{key}" has no effect. Give it PFMs with a factor, or a life loss '
                "factor, in columns with the headers pfms, factor and life_loss_factor.",
            )


def lay_investigations(draft: Draft, rows: Sequence[InvestigationRow]) -> None:
    known = _known(draft, *INFORMED)
    for key, own in _entries(draft, "investigations", rows).items():
        informs = [name for row in own for name in _named(draft, row, row.informs, known, "PFM")]
        draft.document["investigations"][key] |= draft.remarks(own) | present(
            cost=draft.agreed(own, f'cost of "{key}"', lambda row: row.cost),
            informs=list(dict.fromkeys(informs)),
        )


def _entries(draft: Draft, section: str, rows: Sequence[R]) -> dict[str, list[R]]:
    """The rows of each entry, under the id that the dam has for it already, if it has one."""
    entries = draft.document.setdefault(section, {})
    stored = {key.casefold(): key for key in entries}
    groups = grouped(rows, lambda row: stored.get(row.item.id.casefold(), row.item.id))
    for key, own in groups.items():
        entries.setdefault(key, {})
        draft.origins[section, key] = own[0].origin
    return groups


def _alternative(
    draft: Draft, rows: Sequence[AlternativeRow], pfms: Known, others: Known
) -> Document:
    name = f'"{rows[0].item.id}"'
    factors: dict[str, float] = {}
    for row in rows:
        for pfm in _named(draft, row, row.pfms, pfms, "PFM") if row.factor is not None else ():
            if factors.setdefault(pfm, row.factor or 0.0) != row.factor:
                draft.problem(row.origin, f'{name} has two factors for PFM "{pfm}". Keep one.')
    excludes = [k for r in rows for k in _named(draft, r, r.excludes, others, "alternative")]
    requires = [k for r in rows for k in _named(draft, r, r.requires, others, "alternative")]
    whole = "Give the cost of the whole alternative, once."
    return draft.remarks(rows) | present(
        cost=draft.agreed(rows, f"cost of {name}", lambda row: row.cost, whole),
        annual_cost=draft.agreed(rows, f"annual cost of {name}", lambda r: r.annual_cost, whole),
        life=draft.agreed(rows, f"life of {name}", lambda row: row.life),
        factors=factors or None,
        life_loss_factor=draft.agreed(
            rows, f"life loss factor of {name}", lambda row: row.life_loss_factor
        ),
        excludes=list(dict.fromkeys(excludes)) or None,
        requires=list(dict.fromkeys(requires)) or None,
    )


def _known(draft: Draft, *sections: str) -> Known:
    """An entry goes by its id or its name, and a PFM also by its id without the loading.

    `3` stands for `3a` and `3b`, where it is no PFM itself.
    """
    entries = [item for section in sections for item in draft.document.get(section, {}).items()]
    known: dict[str, list[str]] = {}
    for key, entry in entries:
        if isinstance(entry, dict) and "name" in entry:
            known.setdefault(entry["name"].casefold(), []).append(key)
    if "pfms" in sections:
        pfms = draft.document.get("pfms", {})
        known["all"] = [key for key, pfm in pfms.items() if pfm.get("status", "active") == "active"]
        for loading in draft.document.get("trees", {}):
            for key in pfms:
                if key.endswith(suffix := f" ({loading})"):
                    known.setdefault(key.removesuffix(suffix).casefold(), []).append(key)
        wholes: dict[str, list[str]] = {}
        for key in pfms:
            whole = re.match(r"\D*\d+", key)
            if whole and is_part(Named(key), Named(whole[0])):
                wholes.setdefault(whole[0].casefold(), []).append(key)
        known = wholes | known
    return known | {key.casefold(): [key] for key, _ in entries}


def _named(draft: Draft, row: Row, typed: str | None, known: Known, noun: str) -> list[str]:
    """The ids in a list parted by semicolons or commas. A name may hold a comma itself."""
    keys: list[str] = []
    names = _split(typed or "", known)
    for name in (each for piece in names for each in _numbers(piece, known)):
        if name.casefold() not in known:
            ids = sorted({key for same in known.values() for key in same})
            hint = did_you_mean(name, ids) or f" It has: {listed(ids) or 'none'}."
            draft.problem(row.origin, f'there is no {noun} "{name}".{hint}')
        keys.extend(known.get(name.casefold(), ()))
    return list(dict.fromkeys(keys))


def _numbers(name: str, known: Known) -> list[str]:
    """`PFM 3` stands for `3`, and `1-3` for `1`, `2` and `3`, where the dam has all of those."""
    found = re.fullmatch(
        r"(?:pfms?[ #-]*)?(\d{1,3}[a-z]?)(?: ?(?:-|\u2013|to) ?(\d{1,3}))?", name, re.I
    )
    if name.casefold() in known or not found or (found[2] and not found[1].isdigit()):
        return [name]
    each = list(map(str, range(int(found[1]), int(found[2]) + 1))) if found[2] else [found[1]]
    return each if each and all(number.casefold() in known for number in each) else [name]


def _split(
    typed: str, known: Known, separators: Sequence[str] = (";", ",", r"&|\band\b")
) -> list[str]:
    name = " ".join(typed.split())
    if not name or name.casefold() in known or not separators:
        return [name] if name else []
    pieces = re.split(separators[0], name)
    names = [part for piece in pieces for part in _split(piece, known, separators[1:])]
    found = all(each.casefold() in known for part in names for each in _numbers(part, known))
    return names if separators[1:] or found else [name]
