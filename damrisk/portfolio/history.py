"""A dam's revisions: list them, compare two, go back to one, or remove the dam."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from damrisk.arguments import author_or_user, several
from damrisk.frames import RISK_COLUMNS, Row, frame, risk_cells
from damrisk.one_dam.running import ModelSource, naming_the_dam, read_model
from damrisk.portfolio.base import PortfolioBase, way_of_combining
from damrisk.portfolio.results import stored_entry
from engine.combining import Combine
from engine.errors import DamriskError
from engine.evaluation import evaluate
from engine.figures import FIGURES, Risk
from engine.model.dam import Dam
from engine.model.differences import differences
from engine.options import Options
from engine.results import Result
from graphstore import Revision

if TYPE_CHECKING:
    import pandas as pd

_SIGNED = ("dam", "revision", "name", "time", "author", "note")
_RATIOS = tuple(f"{figure}_ratio" for figure in FIGURES)
_MOVED = (
    *(f"{figure}_{side}" for figure in RISK_COLUMNS for side in ("before", "after")),
    *_RATIOS,
    "changed",
)


@dataclass(frozen=True, eq=False)
class Diff:
    """Two versions of a dam. Both are evaluated now, so only the inputs make the difference."""

    dam: str
    before: int
    after: int | None
    """None for a model that is not saved."""
    inputs: pd.DataFrame
    risk: pd.DataFrame
    """One row: the whole dam."""
    pfms: pd.DataFrame


class History(PortfolioBase):
    def history(self, dam: str) -> pd.DataFrame:
        """Oldest first, with the risk as it was saved, and its ratio to the revision before."""
        revisions = self._store.history(dam)
        rows = (
            _signed(revision)
            | {"change": _change(earlier, revision), "combine": revision.combine}
            | risk_cells(revision.risk)
            | _ratios(earlier.risk if earlier else None, revision.risk)
            for earlier, revision in zip((None, *revisions), revisions, strict=False)
        )
        ways = [revision.combine for revision in revisions if revision.combine]
        shifts = [f"{old} to {new}" for old, new in pairwise(ways) if old != new]
        return frame(
            rows,
            (*_SIGNED, "change", "combine", *RISK_COLUMNS, *_RATIOS),
            notes=["Point estimates a year, as they were when saved. Times are in UTC."],
            warnings=[f"The way of combining went from {', then '.join(shifts)}."] * bool(shifts),
        )

    def load_revision(self, dam: str, revision: int | None = None) -> Dam:
        """The model at a revision; by default the last one saved, even of a removed dam."""
        return self._store.load_revision(dam, revision)

    def diff(
        self,
        dam: str,
        before: int | None = None,
        after: int | ModelSource | None = None,
        *,
        combine: Combine | None = None,
    ) -> Diff:
        """What differs between two revisions, by default the last two, and how the risk moves.

        `after` may also be a model that is not saved: `before` is then the latest by default.
        """
        kept = [each.number for each in self._store.history(dam) if not each.removal]
        if after is None or isinstance(after, int | np.integer):
            number = kept[-1] if after is None else int(after)
            new = self.load_revision(dam, number)
            kept = [each for each in kept if each < number]
        else:
            number, new = None, read_model(after)
        if before is None and not kept:
            raise DamriskError(f'Dam "{dam}" has no revision before {number} to compare it with.')
        before = kept[-1] if before is None else before
        old = self.load_revision(dam, before)
        first, second = self._evaluated(old, combine), self._evaluated(new, combine)
        ways = " before, and by ".join(dict.fromkeys((first.combine, second.combine)))
        notes = [f"Point estimates a year. PFMs are combined by {ways}."]
        inputs = (
            {"input": each.place, "change": each.change, **vars(each)}
            for each in differences(old, new)
        )
        whole = {"dam": dam, "name": second.name, **_moved(first.risk, second.risk)}
        return Diff(
            dam,
            before,
            number,
            inputs=frame(inputs, ("input", "change", "before", "after")),
            risk=frame([whole], ("dam", "name", *_MOVED), notes=notes),
            pfms=frame(_pfm_rows(first, second), ("pfm", "name", *_MOVED), notes=notes),
        )

    def restore(
        self, dam: str, revision: int | None = None, *, author: str | None = None, note: str = ""
    ) -> int:
        """Save an earlier revision again, and return the new number. Nothing is taken back.

        With no revision, a removed dam comes back as it last was.
        """
        revisions = self._store.history(dam)
        if revision is None:
            if not revisions[-1].removal:
                raise DamriskError(
                    f'Dam "{dam}" has not been removed. Say which revision to restore: '
                    f"it is at {revisions[-1].number}."
                )
            revision = revisions[-2].number
        entry = stored_entry(self.load_revision(dam, revision))
        note = f"Restored revision {revision}" + f": {note}" * bool(note)
        return self._store.save([entry], author=author_or_user(author), note=note).revisions[dam]

    def remove(
        self, dams: str | Iterable[str], *, author: str | None = None, note: str = ""
    ) -> None:
        """Take dams out of the portfolio. Their history stays, so `restore` brings them back.

        A dam that has no model is taken out of the inventory, until that is imported again.
        """
        self._store.remove(several(dams), author=author_or_user(author), note=note)

    def removed(self) -> pd.DataFrame:
        """The dams that are out of the portfolio, each with the revision that removed it."""
        return frame(map(_signed, self._store.removed()), _SIGNED)

    def _evaluated(self, dam: Dam, combine: Combine | None) -> Result:
        with naming_the_dam(dam):
            return evaluate(dam, Options(way_of_combining(combine, dam, self.settings())))


def _signed(revision: Revision) -> Row:
    return vars(revision) | {"revision": revision.number}


def _change(earlier: Revision | None, revision: Revision) -> str:
    if revision.removal:
        return "removed"
    return "added" if earlier is None or earlier.removal else "changed"


def _ratios(before: Risk | None, after: Risk | None) -> Row:
    return {
        ratio: getattr(after, figure) / getattr(before, figure)
        for ratio, figure in zip(_RATIOS, FIGURES, strict=True)
        if before and after and getattr(before, figure)
    }


def _moved(before: Risk | None, after: Risk | None) -> Row:
    cells = risk_cells(before, "{}_before") | risk_cells(after, "{}_after")
    return cells | _ratios(before, after) | {"changed": before != after}


def _pfm_rows(first: Result, second: Result) -> list[Row]:
    """A PFM that one version lacks has no figures there."""
    names = {pfm.id: pfm.name for pfm in (*first.pfms, *second.pfms)}
    old, new = ({pfm.id: pfm.risk for pfm in result.pfms} for result in (first, second))
    return [
        {"pfm": pfm, "name": name, **_moved(old.get(pfm), new.get(pfm))}
        for pfm, name in names.items()
    ]
