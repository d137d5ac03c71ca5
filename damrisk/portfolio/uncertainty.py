"""How sure the portfolio's risks and ranks are, by Monte Carlo."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from typing import TYPE_CHECKING, Any, Unpack

from damrisk.arguments import GuidelineChoice, one_of
from damrisk.frames import Row, frame
from damrisk.one_dam.monte_carlo import SPREAD_COLUMNS, MonteCarlo, spread_cells
from damrisk.portfolio.questions import Asking, filter_notes
from damrisk.portfolio.rankings import Rankings
from damrisk.portfolio.uncertainty_cache import Request, gather
from damrisk.present.display.numbers import counted
from damrisk.standings import UNION_NOTE
from engine.combining import Combine
from engine.errors import DamriskError
from engine.figures import Risk
from engine.options import Options
from engine.uncertainty.monte_carlo import Study
from engine.uncertainty.portfolio import JointTrials, Sample
from engine.uncertainty.results import PortfolioUncertainty, Uncertainty
from engine.uncertainty.sampling import DEFAULT_SEED, DEFAULT_TRIALS, check_sample
from graphstore import DamRow

if TYPE_CHECKING:
    import pandas as pd

_RANKS = ("rank_p5", "rank_p50", "rank_p95", "chance_top_ten")
_COLUMNS = {
    "dams": ("rank", "dam", "name", *_RANKS, *SPREAD_COLUMNS, "warnings"),
    "pfms": ("dam", "dam_name", "pfm", "name", *SPREAD_COLUMNS),
    "total": ("name", *(name for name in SPREAD_COLUMNS if not name.startswith("chance_"))),
}


@dataclass(frozen=True, repr=False)
class PortfolioMonteCarlo:
    """What `Portfolio.uncertainty` returns."""

    result: PortfolioUncertainty
    dams: dict[str, Uncertainty]
    """Each dam's own summary, with its PFMs."""
    computed: int
    """How many dams were run now. The others' results were already stored."""
    top: int | None
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        return f"PortfolioMonteCarlo(dams={len(self.dams)}, trials={self.result.trials})"

    @property
    def warnings(self) -> tuple[str, ...]:
        result = self.result
        found = [f'Dam "{dam}" is left out: {reason}' for dam, reason in result.left_out.items()]
        if warned := [dam for dam in result.dams if dam.warnings]:
            more = len(warned) - 1
            others = f" There are warnings for {counted(more, 'more dam')}." if more else ""
            found.append(f'Dam "{warned[0].dam}": {" ".join(warned[0].warnings)}{others}')
        return tuple(found)

    def rows(self, name: str) -> list[Row]:
        name = one_of(name, _COLUMNS, "a table")
        if name == "pfms":
            by = f"{self.result.by}_mean"
            rows = sorted(self._pfms(), key=lambda row: (-row[by], -row["afp_mean"]))
        else:
            rows = list(self._dams() if name == "dams" else self._total())
        return [{key: row[key] for key in _COLUMNS[name]} for row in rows[: self.top]]

    def table(self, name: str) -> pd.DataFrame:
        """`dams` or `pfms`, worst Monte Carlo mean first; or the `total`, in one row."""
        columns = _COLUMNS[one_of(name, _COLUMNS, "a table")]
        return frame(self.rows(name), columns, notes=self.notes, warnings=self.warnings)

    def to_dict(self) -> dict[str, Any]:
        """The JSON of `damrisk uncertainty`."""
        result = self.result
        return {
            "estimate": "monte_carlo",
            "trials": result.trials,
            "seed": result.seed,
            "by": result.by,
            "joint_trials": result.joint_trials,
            "total": asdict(result.total),
            "dams": self.rows("dams"),
            "pfms": self.rows("pfms"),
            "left_out": dict(result.left_out),
            "warnings": list(self.warnings),
        }

    def _dams(self) -> Iterator[Row]:
        for rank, dam in enumerate(self.result.dams, 1):
            cells = spread_cells(dam.point_estimate, dam.spread, dam.above)
            yield vars(dam) | cells | {"rank": rank, "warnings": list(dam.warnings)}

    def _pfms(self) -> Iterator[Row]:
        for dam in self.result.dams:
            for pfm in self.dams[dam.dam].pfms:
                cells = spread_cells(pfm.point_estimate, pfm.spread, pfm.above)
                yield {
                    "dam": dam.dam,
                    "dam_name": dam.name,
                    "pfm": pfm.id,
                    "name": pfm.name,
                } | cells

    def _total(self) -> Iterator[Row]:
        point = sum((dam.point_estimate for dam in self.result.dams), Risk())
        yield {"name": "All dams", **spread_cells(point, self.result.total, {})}


class MonteCarloRuns(Rankings):
    def uncertainty(
        self,
        *,
        trials: int = DEFAULT_TRIALS,
        seed: int = DEFAULT_SEED,
        scheduler: str | None = None,
        **asked: Unpack[Asking],
    ) -> PortfolioMonteCarlo:
        """Monte Carlo for every dam that passes the filters, with their total and ranges of rank.

        Results are stored, so only new and changed dams are run. `scheduler` is the address of
        a Dask cluster to run them on.
        """
        check_sample(trials, seed)
        question, guidelines = self._question(asked)
        everything = replace(question, top=None)
        found = self._fresh(lambda store: store.rank_dams(everything, unassessed=False))
        rows = {row.id: row for row in found if row.risk is not None}
        study = Study(trials, seed, guidelines, charts=False)
        joint = JointTrials(len(rows), int(trials), int(seed))
        dams: dict[str, Uncertainty] = {}

        def take(summary: Uncertainty, sample: Sample) -> None:
            dams[summary.dam] = replace(summary, name=rows[summary.dam].name)
            joint.add(dams[summary.dam], sample)

        computed = gather(
            self._store,
            {dam: _request(row, study) for dam, row in rows.items()},
            take,
            workers=self._workers,
            scheduler=scheduler,
            progress=self._reporter("Monte Carlo"),
        )
        left_out = {row.id: row.unavailable for row in found if row.unavailable}
        result = joint.summary(question.by, left_out)
        notes = [
            f"Monte Carlo: {trials:,} Latin hypercube trials a dam, seed {seed}. "
            "Dams are sampled independently of each other.",
            *filter_notes(question, guidelines, "Monte Carlo means"),
        ]
        where = question.where
        if where.statuses or where.categories or where.loadings:
            notes.append("The filters choose whole dams: the figures cover all their active PFMs.")
        if any(row.combine == "union" for row in rows.values()):
            notes.append(UNION_NOTE)
        if result.joint_trials < trials:
            notes.append(
                f"Ranks and the total's percentiles use the first {result.joint_trials:,} trials."
            )
        return PortfolioMonteCarlo(result, dams, computed, question.top, tuple(notes))

    def monte_carlo(
        self,
        dam: str,
        *,
        trials: int = DEFAULT_TRIALS,
        seed: int = DEFAULT_SEED,
        combine: Combine | None = None,
        guidelines: GuidelineChoice | None = None,
    ) -> MonteCarlo:
        """One dam's Monte Carlo results, with its f-N clouds and F-N bands. They are stored."""
        check_sample(trials, seed)
        question, chosen = self._question(
            {"dams": dam, "combine": combine, "guidelines": guidelines}
        )
        found = self._fresh(lambda store: store.rank_dams(question, unassessed=False))
        if not found:
            self._store.load(dam)  # raises, and suggests the nearest id
        row = found[0]
        if row.unavailable:
            raise DamriskError(f'Dam "{dam}" has no result under {row.combine}: {row.unavailable}')
        runs: list[Uncertainty] = []
        gather(
            self._store,
            {row.id: _request(row, Study(trials, seed, chosen))},
            lambda summary, _: runs.append(summary),
            workers=1,
            scheduler=None,
            progress=self._reporter("Monte Carlo"),
        )
        return MonteCarlo(replace(runs[0], name=row.name), chosen.name, Options(row.combine))


def _request(row: DamRow, study: Study) -> Request:
    assert row.combine is not None  # the dam has a model
    return Request(row.combine, replace(study, fatality_rate=row.fatality_rate))
