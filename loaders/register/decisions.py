"""Rows of alternatives and investigations, laid into a dam."""

from collections.abc import Sequence

from engine.model.inputs import INFORMED
from loaders.register.draft import Document, Draft, R, grouped, present
from loaders.register.references import References
from loaders.sheets.rows import AlternativeRow, InvestigationRow, Row


def lay_alternatives(draft: Draft, rows: Sequence[AlternativeRow]) -> None:
    """Add these alternatives. One that the model has already keeps its `changes`."""
    entries = _entries(draft, "alternatives", rows)
    section = draft.document["alternatives"]
    pfms, others = References(draft.document, "pfms"), References(draft.document, "alternatives")
    for key, own in entries.items():
        section[key] |= _alternative(draft, own, pfms, others)
    required = {other for each in section.values() for other in each.get("requires", ())}
    for key, own in entries.items():
        effects = section[key].keys() & {"factors", "changes", "life_loss_factor"}
        if not effects and key not in required and all(row.factor is None for row in own):
            draft.problem(
                own[0].origin,
                f'alternative "{key}" has no effect, and no other requires it. Give it PFMs with a '
                "factor, or a life loss factor, in columns with the headers pfms, factor and "
                "life_loss_factor. If it only serves another, name it in that one's requires.",
            )


def lay_investigations(draft: Draft, rows: Sequence[InvestigationRow]) -> None:
    known = References(draft.document, *INFORMED)
    for key, own in _entries(draft, "investigations", rows).items():
        informs = [name for row in own for name in _named(draft, row, row.informs, known, "PFM")]
        draft.document["investigations"][key] |= draft.remarks(own) | present(
            cost=draft.agreed(own, f'cost of "{key}"', lambda row: row.cost),
            informs=list(dict.fromkeys(informs)),
            resolves=draft.agreed(own, f'share that "{key}" resolves', lambda row: row.resolves),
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
    draft: Draft, rows: Sequence[AlternativeRow], pfms: References, others: References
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


def _named(draft: Draft, row: Row, typed: str | None, known: References, noun: str) -> list[str]:
    keys, unknown = known.find(typed)
    for name in unknown:
        draft.problem(row.origin, known.lacks(noun, name))
    return keys
