"""What to investigate first."""

from __future__ import annotations

from dataclasses import fields
from typing import TYPE_CHECKING

from damrisk.arguments import one_of
from damrisk.portfolio.analyses.cache import answers
from damrisk.portfolio.analyses.kinds import Valuing
from damrisk.portfolio.connection import Connection
from damrisk.portfolio.decision_scope import all_warnings, scope_of
from damrisk.portfolio.questions import (
    Deciding,
    check_top,
)
from damrisk.present.display.frames import frame
from damrisk.present.results.decision_warnings import unknown_losses
from damrisk.present.results.decisions import plain
from engine.decisions import investigations
from engine.decisions.investigation_results import RankedInvestigation

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = ("rank", *(field.name for field in fields(RankedInvestigation)))


def rank_investigations(
    connection: Connection, deciding: Deciding, by: str, top: int | None, trials: int, seed: int
) -> pd.DataFrame:
    merit = one_of(by.replace("-", "_"), investigations.MERITS, "a figure to rank by")
    check_top(top)
    investigations.check_trials(trials, seed)
    scope = scope_of(connection, deciding)
    jobs = [Valuing(dam, scope.settings, int(trials), int(seed)) for dam in scope.dams]
    found = answers(connection, jobs)
    ranked = investigations.ranked((row for each in found for row in each.rows), merit)[:top]
    notes = [
        f"From {trials:,} Latin hypercube trials a dam, seed {seed}. Where the losses are "
        "given, a value is an upper bound, as it supposes that the findings leave no doubt.",
        *scope.notes,
    ]
    if certain := sum(not each.rows for each in found):
        notes.append(f"Dams with no uncertain input, and so nothing to rank: {certain:,}.")
    if deciding.get("estimate"):
        notes.append(
            "Values always come from trials: the estimate only decides which dams are above."
        )
    lacking: dict[str, list[str]] = {}
    for first in (each.rows[0] for each in found if each.rows):
        for loss in first.not_given:
            lacking.setdefault(loss, []).append(first.dam)
    unknown = unknown_losses(lacking, merit, "the value of a study there could be higher or lower")
    own = ((dam.id, each.warnings) for dam, each in zip(scope.dams, found, strict=True))
    rows = (plain(row) | {"rank": rank} for rank, row in enumerate(ranked, 1))
    warnings = all_warnings(scope, unknown, own)
    return frame(rows, _COLUMNS, notes=notes, warnings=warnings)
