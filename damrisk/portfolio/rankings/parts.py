"""Where the risk lies within and across dams: failure modes, their groups, and centers."""

from __future__ import annotations

from typing import TYPE_CHECKING, Unpack, get_args

from damrisk.arguments import one_of
from damrisk.frames import RISK_COLUMNS, Row, risk_cells
from damrisk.portfolio.questions import Asking, Questions
from damrisk.portfolio.rankings import cautions
from damrisk.standings import STANDING_COLUMNS, UNION_NOTE, standing_cells
from graphstore import Grouping, Shares

if TYPE_CHECKING:
    import pandas as pd

DOMINANT_SHARE = 0.8

_SHARES = ("share_of_portfolio", "share_of_selection", "cumulative_share")
_PFM_COLUMNS = (
    *("rank", "dam", "dam_name", "pfm", "name", "category", "loading", "status", *RISK_COLUMNS),
    *("share_of_dam", *_SHARES, "dominant", *STANDING_COLUMNS, "combine", "unavailable"),
)


class PartRankings(Questions):
    def rank_pfms(self, *, dominant: bool = False, **asked: Unpack[Asking]) -> pd.DataFrame:
        """Failure modes, worst first. `dominant` keeps the few that make up 80% of the figure."""
        question, guidelines = self._question(asked)
        found = self._fresh(lambda store: store.rank_pfms(question))
        rows = (
            {
                "rank": pfm.risk and rank,
                "dam": pfm.dam.id,
                "dam_name": pfm.dam.name,
                "pfm": pfm.id,
                "name": pfm.name,
                "category": pfm.category,
                "loading": ", ".join(pfm.loadings) or None,
                "status": pfm.status,
                **risk_cells(pfm.risk),
                "share_of_dam": pfm.share_of_dam,
                **_share_cells(pfm.shares),
                "dominant": _dominates(pfm.shares),
                **standing_cells(guidelines, pfm.risk, pfm.dam.fatality_rate),
                "combine": pfm.dam.combine,
                "unavailable": pfm.dam.unavailable,
            }
            for rank, pfm in enumerate(found, 1)
            if not dominant or _dominates(pfm.shares)
        )
        union = [UNION_NOTE] if any(pfm.dam.combine == "union" for pfm in found) else []
        return self._table(
            question,
            guidelines,
            rows,
            _PFM_COLUMNS,
            notes=union,
            warnings=cautions.unavailable(pfm.dam for pfm in found),
        )

    def rank_groups(self, group: Grouping = "category", **asked: Unpack[Asking]) -> pd.DataFrame:
        """Failure modes added up by `category`, by `loading`, or by `both`."""
        question, guidelines = self._question(asked)
        groupings: tuple[Grouping, ...] = get_args(Grouping)
        group = one_of(group, groupings, "a way of grouping")
        found = self._fresh(lambda store: store.rank_groups(group, question))
        rows = (
            {
                "rank": each.risk and rank,
                "category": each.category,
                "loading": each.loading,
                "dams": each.dams,
                "pfms": each.pfms,
                **risk_cells(each.risk),
                **_share_cells(each.shares),
                "dams_unavailable": each.unavailable,
            }
            for rank, each in enumerate(found, 1)
        )
        union = [UNION_NOTE] if question.combine == "union" else []
        keys = ("category", "loading") if group == "both" else (group,)
        return self._table(
            question,
            guidelines,
            rows,
            ("rank", *keys, "dams", "pfms", *RISK_COLUMNS, *_SHARES, "dams_unavailable"),
            notes=union,
            warnings=cautions.incomplete(each.unavailable for each in found),
        )

    def rank_centers(self, **asked: Unpack[Asking]) -> pd.DataFrame:
        """The places downstream, by the risk that each bears from all dams."""
        question, guidelines = self._question(asked)
        found = self._fresh(lambda store: store.rank_centers(question))
        rows = (
            {
                "rank": center.risk and rank,
                "center": center.id,
                "name": center.id,
                "dams": center.dams,
                **risk_cells(center.risk),
                **_share_cells(center.shares),
                "dams_unavailable": center.unavailable,
            }
            for rank, center in enumerate(found, 1)
        )
        return self._table(
            question,
            guidelines,
            rows,
            ("rank", "center", "name", "dams", *RISK_COLUMNS, *_SHARES, "dams_unavailable"),
            warnings=(
                *cautions.incomplete(center.unavailable for center in found),
                *cautions.namesakes(center.id for center in found),
            ),
        )

    def threats(self, center: str, *, pfms: bool = False, **asked: Unpack[Asking]) -> pd.DataFrame:
        """The dams that threaten a center, or their PFMs, with the risk that it bears from each."""
        question, guidelines = self._question(asked)
        found = self._fresh(lambda store: store.threats(center, question, by_pfm=pfms))
        rows = (
            {
                "rank": threat.risk and rank,
                "dam": threat.dam.id,
                "dam_name": threat.dam.name,
                "pfm": threat.pfm,
                "name": threat.pfm_name if pfms else threat.dam.name,
                "category": threat.category,
                **risk_cells(threat.risk),
                "share_of_center": threat.share_of_center,
                "combine": threat.dam.combine,
            }
            for rank, threat in enumerate(found, 1)
        )
        keys = ("dam_name", "pfm", "name", "category") if pfms else ("name",)
        return self._table(
            question,
            guidelines,
            rows,
            ("rank", "dam", *keys, *RISK_COLUMNS, "share_of_center", "combine"),
            notes=[f"The losses are those at {center} alone."],
            warnings=cautions.unavailable(threat.dam for threat in found),
        )


def _share_cells(shares: Shares) -> Row:
    values = (shares.of_portfolio, shares.of_selection, shares.cumulative)
    return dict(zip(_SHARES, values, strict=True))


def _dominates(shares: Shares) -> bool:
    """Whether the rows above this one fall short of the dominant share."""
    if not shares.of_selection or shares.cumulative is None:
        return False
    return shares.cumulative - shares.of_selection < DOMINANT_SHARE - 1e-12
