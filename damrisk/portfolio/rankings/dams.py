"""Which dams bear the risk, their total, and whether the way of combining matters."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Unpack

from damrisk.arguments import several
from damrisk.frames import RISK_COLUMNS, Row, risk_cells
from damrisk.portfolio.questions import Asking, Questions
from damrisk.portfolio.rankings import cautions
from damrisk.standings import STANDING_COLUMNS, standing_cells
from engine.combining import COMBINES, Combine
from engine.errors import did_you_mean
from engine.figures import FIGURES, Risk
from engine.guidelines import Guidelines
from graphstore import DamRow, Question

if TYPE_CHECKING:
    import pandas as pd

_Ranks = dict[Combine, int | None]

_DAM_COLUMNS = (
    *("rank", "dam", "name", *RISK_COLUMNS, *STANDING_COLUMNS),
    *("assessed", "combine", "revision", "unavailable", "warnings"),
)
_WAY_COLUMNS = (
    *("rank", "dam", "name", "combine"),
    *(f"{cell}_{way}" for cell in (*FIGURES, "rank", "above_guideline") for way in COMBINES),
    *("rank_changes", "standing_changes"),
)


@dataclass(frozen=True)
class Totals:
    """The headline figures of the dams that pass a filter."""

    assessed: int
    not_assessed: int
    unavailable: int
    """Assessed dams that have no result under this way of combining, and so are not counted."""
    above_guideline: int
    risk: Risk | None
    """Added over dams, so its AFP is the expected number of failures a year."""


class DamRankings(Questions):
    _last_ranked: tuple[object, list[DamRow]] = (None, [])

    def rank_dams(
        self, *, unassessed: bool = True, show: str | Iterable[str] = (), **asked: Unpack[Asking]
    ) -> pd.DataFrame:
        """Dams, worst first, then those with no model. `show` adds attributes as columns."""
        question, guidelines = self._question(asked)
        found = self._ranked_dams(question, unassessed)
        shown, misspelt = self._attribute_columns(several(show))
        rows = (
            {
                "rank": dam.risk and rank,
                "dam": dam.id,
                "name": dam.name,
                **risk_cells(dam.risk),
                **_standing(dam, guidelines),
                "assessed": dam.revision is not None,
                "combine": dam.combine,
                "revision": dam.revision,
                "unavailable": dam.unavailable,
                "warnings": list(dam.warnings),
                **_attribute_cells(dam, shown),
            }
            for rank, dam in enumerate(found, 1)
        )
        notes = []
        if unknown := sum(dam.revision is None for dam in found):
            if question.top:
                unknown = self._store.count_unassessed(replace(question, top=None))
            notes.append(f"Dams not assessed: {unknown:,}. Their risk is unknown, not zero.")
        warnings = (*misspelt, *cautions.unavailable(found), *cautions.riskless(found))
        return self._table(
            question, guidelines, rows, (*_DAM_COLUMNS, *shown), notes=notes, warnings=warnings
        )

    def compare_ways(self, **asked: Unpack[Asking]) -> pd.DataFrame:
        """Each dam under the four ways of combining, and whether its rank or standing changes."""
        question, guidelines = self._question(asked)
        found = self._fresh(lambda store: store.compare_ways(question))
        rows = []
        partial = [each.ranks for each in found if None in each.ranks.values()]
        for rank, each in enumerate(found, 1):
            dam = each.dam
            row: Row = {"rank": dam.risk and rank, "dam": dam.id, "name": dam.name}
            standings = set()
            for way, result in each.ways.items():
                judged = _standing(result, guidelines)
                row |= risk_cells(result.risk, f"{{}}_{way}")
                row[f"rank_{way}"] = each.ranks[way]
                row[f"above_guideline_{way}"] = judged["above_guideline"]
                if result.risk:
                    standings.add((*judged["lines_above"], judged["special_scrutiny"]))
            row["combine"] = dam.combine
            row["rank_changes"] = _rank_changes(each.ranks, partial)
            row["standing_changes"] = len(standings) > 1
            rows.append(row)
        return self._table(
            question,
            guidelines,
            rows,
            _WAY_COLUMNS,
            warnings=[
                f"{warning} The dams below move up in that ranking, which is not flagged."
                for way in COMBINES
                for warning in cautions.unavailable(each.ways[way] for each in found)
            ],
        )

    def totals(self, **asked: Unpack[Asking]) -> Totals:
        """Counts and total risk of all the dams that pass the filters, whatever `top` is."""
        question, guidelines = self._question(asked)
        whole = replace(question, top=None)
        dams = self._ranked_dams(whole, unassessed=False)
        risks = [dam.risk for dam in dams if dam.risk]
        return Totals(
            assessed=len(dams),
            not_assessed=self._store.count_unassessed(whole),
            unavailable=len(dams) - len(risks),
            above_guideline=sum(bool(_standing(dam, guidelines)["lines_above"]) for dam in dams),
            risk=sum(risks, Risk()) if risks else None,
        )

    def _ranked_dams(self, question: Question, unassessed: bool) -> list[DamRow]:
        """The last answer is kept, since a ranking and its totals are asked for together."""
        asked, (last, dams) = (self.token(), question, unassessed), self._last_ranked
        if asked != last:
            dams = self._fresh(lambda store: store.rank_dams(question, unassessed=unassessed))
            self._last_ranked = (None, []) if unassessed else (asked, dams)
        return dams

    def _attribute_columns(self, names: tuple[str, ...]) -> tuple[dict[str, str], list[str]]:
        """Each column with the attribute that fills it, and a warning for each that none has."""
        known: list[str] = []
        folded: set[str] = set()
        for unassessed in (False, True):  # an inventory is slow to search
            if not folded.issuperset(map(str.casefold, names)):
                known = self._store.attribute_names(unassessed=unassessed)
                folded = set(map(str.casefold, known))
        columns = {
            f"attribute_{name}" if name in _DAM_COLUMNS else name: name.casefold() for name in names
        }
        return columns, [
            f'No dam has the attribute "{name}".{did_you_mean(name, known)}'
            for name in names
            if name.casefold() not in folded
        ]


def _standing(dam: DamRow, guidelines: Guidelines) -> Row:
    return standing_cells(guidelines, dam.risk, dam.fatality_rate, dam.fn_corners)


def _attribute_cells(dam: DamRow, columns: dict[str, str]) -> Row:
    facts = {name.casefold(): value for name, value in dam.attributes.items()} if columns else {}
    return {heading: facts.get(name) for heading, name in columns.items()}


def _rank_changes(ranks: _Ranks, partial: list[_Ranks]) -> bool:
    """A dam that one way cannot rank, as those in `partial`, must not seem to move all below it."""
    places = {
        place - sum((other[way] or place) < place for other in partial)
        for way, place in ranks.items()
        if place
    }
    return len(places) > 1
