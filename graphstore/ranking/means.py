"""Monte Carlo means, kept as twins of the point estimates' rows so that one query ranks either.

They are added when a question first needs them, and go when their dam is saved or renewed. Their
tables, labels and edges are their own, so that users' queries never meet them.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from engine.combining import Combine
from engine.model.dam import Dam
from engine.results import Result, Unavailable
from graphstore.backend import Transaction, batches
from graphstore.encoding.result_rows import DamResultRows, tabulate
from graphstore.encoding.stamp import STAMP
from graphstore.errors import StoreError
from graphstore.migrations import ADD_MEANS
from graphstore.ranking_rows import DamRow
from graphstore.selection import Selection


class Mean(NamedTuple):
    """A dam's mean under one way of combining."""

    dam: str
    fingerprint: str
    """Of the model that it was computed from."""
    rows: DamResultRows

    @classmethod
    def of(cls, dam: Dam, way: Combine, result: Result | Unavailable) -> "Mean":
        [rows] = tabulate(dam, {way: result})
        return cls(dam.id, dam.fingerprint(), rows)


class MissingMeansError(StoreError):
    """A question needs the means of these dams, each under its `combine`: see `keep_means`."""

    def __init__(self, dams: Sequence[DamRow]) -> None:
        super().__init__("Dams kept changing while their means were computed. Ask again.")
        self.dams = dams


def lacking(tx: Transaction, selection: Selection) -> list[tuple[str, Combine]]:
    """The dams that pass a selection's filters, above a guideline or not, and lack its estimate."""
    if selection.estimate == "point":
        return []
    candidates = replace(selection.uncut(), estimate="point")
    if tx.format < ADD_MEANS.format:
        return tx.rankings.dams(candidates)
    return tx.rankings.without_means(candidates)


def require(tx: Transaction, missing: Iterable[tuple[str, Combine]]) -> None:
    if wanted := sorted(missing):
        found = tx.rankings.dam_results(wanted, "afp", "point")
        raise MissingMeansError([result.row for result in found])


def keep(tx: Transaction, means: Sequence[Mean]) -> None:
    for batch in batches(means):
        heads = tx.heads([mean.dam for mean in batch])
        current = [
            (head, mean.rows)
            for mean in batch
            if (head := heads.get(mean.dam))
            and (head.fingerprint, head.engine_version) == (mean.fingerprint, STAMP)
        ]
        tx.put_means(current)
