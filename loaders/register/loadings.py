"""Loadings that name one level of a hazard, as `1000-yr flood` and `MCE` do."""

from collections.abc import Sequence
from dataclasses import replace

from engine.model.loadings import HAZARDS, hazard_of, is_level
from loaders.register.draft import Draft, grouped
from loaders.sheets.rows import PfmRow
from loaders.tables.headers import listed


def on_one_curve(draft: Draft, rows: Sequence[PfmRow]) -> list[PfmRow]:
    """Rows at AEPs get their hazard as their loading, since they are points on its curve."""
    loadings = list(dict.fromkeys(row.loading for row in rows if row.nested))
    names: dict[str, str] = {}
    for hazard in HAZARDS:
        own = [loading for loading in loadings if hazard_of(loading) == hazard]
        levels = [loading for loading in own if is_level(loading)]
        if levels and own[1:]:
            name = next((loading for loading in own if loading not in levels), hazard)
            names |= dict.fromkeys(levels, name)
            draft.note(f'{listed(levels)} are levels of one hazard, and are read as "{name}".')
    joined = [
        replace(row, loading=names[row.loading]) if row.nested and row.loading in names else row
        for row in rows
    ]
    _question_other_levels(draft, joined)
    return joined


def _question_other_levels(draft: Draft, rows: Sequence[PfmRow]) -> None:
    at_aeps = (row for row in rows if row.nested and (row.load_probability or 1) < 1)
    for pfm, own in grouped(at_aeps, lambda row: row.item.id).items():
        loadings = list(dict.fromkeys(row.loading for row in own))
        if len({hazard_of(loading) for loading in loadings}) < len(loadings):
            draft.warn(
                f'PFM "{pfm}" has AEPs under {listed(loadings)}, which are added as separate '
                "hazards. If they are levels of one, give them the same loading."
            )
