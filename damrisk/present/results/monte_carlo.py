"""One dam's Monte Carlo results, with their tables."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict, dataclass, fields
from typing import TYPE_CHECKING, Any

from damrisk.arguments import one_of
from damrisk.present.display.coverage import marked
from damrisk.present.display.frames import COVERAGES, Row, frame, risk_cells
from damrisk.present.display.scenarios import with_scenario_column
from damrisk.present.results.kind_spreads import (
    KIND_COLUMNS,
    STATISTICS,
    TAIL_COLUMNS,
    kind_spreads,
    kinds_json,
    statistic_cells,
    tail_spreads,
)
from damrisk.present.results.tail import asked_for, spread_json, spread_notes
from damrisk.present.standings import combining_notes
from engine.combining import by_way
from engine.figures import FIGURES, Risk
from engine.guidelines import LINE_NAMES
from engine.options import Options
from engine.tail.results import TailSpread
from engine.uncertainty.results import FnBands, PfmUncertainty, RiskSpread, Uncertainty

if TYPE_CHECKING:
    import pandas as pd


SPREAD_COLUMNS = (
    *(f"{measure}_{statistic}" for measure in FIGURES for statistic in STATISTICS),
    *(f"chance_above_{line}" for line in LINE_NAMES),
)
BASIS_COLUMNS = ("standing_uncertain", "doubts", *COVERAGES)


@dataclass(frozen=True, repr=False)
class MonteCarlo:
    """One dam's trials: what `monte_carlo` and `Portfolio.monte_carlo` return.

    Attributes
    ----------
    guidelines
        The name of the set that the chances refer to.
    """

    result: Uncertainty
    guidelines: str
    options: Options
    _tail: TailSpread | None = None

    def __repr__(self) -> str:
        mean = self.result.spread.mean
        return (
            f"MonteCarlo(dam={self.result.dam!r}, trials={self.result.trials}, mean afp="
            f"{mean.afp:.3g}, mean annual_life_loss={mean.annual_life_loss:.3g})"
        )

    @property
    def warnings(self) -> tuple[str, ...]:
        """What to beware of, in sentences."""
        return self.result.warnings

    @property
    def notes(self) -> tuple[str, ...]:
        """How the figures were made, in sentences."""
        result, options = self.result, self.options
        case = "" if options.intervention else ", without intervention"
        case += f', in scenario "{options.scenario}"' if options.scenario else ""
        case += "".join(f", with {alternative}" for alternative in options.alternatives)
        notes = [
            f"Monte Carlo: {result.trials:,} Latin hypercube trials, seed {result.seed}{case}. "
            f"PFMs are combined {by_way(result.combine)}. Guidelines: {self.guidelines}."
        ]
        notes += [*result.order_notes, *combining_notes([result.combine])]
        if result.pfm_percentile_trials < result.trials:
            notes.append(
                f"PFMs' percentiles use the first {result.pfm_percentile_trials:,} trials."
            )
        if "societal" in result.above and result.chart_trials < result.trials:
            notes.append(f"The chance above the F-N line uses the first {result.chart_trials:,}.")
        return (*notes, *spread_notes(self._tail))

    def rows(self, name: str) -> list[Row]:
        """A table as plain maps, without loading pandas.

        Parameters
        ----------
        name
            As for `table`.

        Returns
        -------
        list of dict
            The rows.
        """
        if (name := one_of(name, _COLUMNS, "a table")) == "tail":
            return list(tail_spreads(self.result, asked_for(self._tail)))
        return list(TABLES[name][0](self.result))

    def table(self, name: str) -> pd.DataFrame:
        """A table of the dam, whose `pfm` is missing, and then of each PFM.

        Parameters
        ----------
        name
            "spread", "cloud" or "fn_bands". Or, of the dam alone, "kinds" for the losses that are
            not incremental, and "tail" if it was run with one: each with a `kind`, and the
            statistics of the spread for both losses.

        Returns
        -------
        DataFrame
            `dam` and `pfm`. The spread adds `name`, each figure's `..._point`, `_mean`, `_se`,
            `_sd`, `_p5`, `_p25`, `_p50`, `_p75` and `_p95`, and `chance_above_...` for each
            guideline, with `standing_uncertain` and `doubts` for what could change those chances.
            The cloud adds `n` and `afp`, and the bands `life_loss` and `aep_...`. All have the
            coverages.
        """
        name = one_of(name, _COLUMNS, "a table")
        subset = f"This table shows the first {self.result.chart_trials:,} trials."
        notes = (*self.notes, subset) if name in ("cloud", "fn_bands") else self.notes
        table = frame(self.rows(name), _COLUMNS[name], notes=notes, warnings=self.warnings)
        return with_scenario_column(table, self.options.scenario)

    def to_dict(self) -> dict[str, Any]:
        """The `uncertainty` of `damrisk run --trials N --json`."""
        result = self.result
        return {
            "estimate": "monte_carlo",
            "trials": result.trials,
            "seed": result.seed,
            "inputs": list(result.inputs),
            **asdict(result.spread),
            **kinds_json(result),
            **spread_json(self._tail, result.covered),
            "chance_above": dict(result.above),
            **basis_cells(result),
            "pfms": [
                {
                    "id": pfm.id,
                    "name": pfm.name,
                    **asdict(pfm.spread),
                    "chance_above": dict(pfm.above),
                    **basis_cells(pfm),
                    "fn_bands": pfm.fn_bands and vars(pfm.fn_bands).copy(),
                }
                for pfm in result.pfms
            ],
            "pfm_percentile_trials": result.pfm_percentile_trials,
            "chart_trials": result.chart_trials,
            "cloud": result.cloud and vars(result.cloud).copy(),
            "fn_bands": result.fn_bands and vars(result.fn_bands).copy(),
            "warnings": list(result.warnings),
        }


def spread_cells(point: Risk, spread: RiskSpread, above: Mapping[str, float]) -> Row:
    """The `SPREAD_COLUMNS`. Each name says whether it is a point estimate or from the trials."""
    cells: Row = {}
    for measure in FIGURES:
        cells |= statistic_cells(measure, getattr(point, measure), getattr(spread, measure))
    return cells | {f"chance_above_{line}": above.get(line) for line in LINE_NAMES}


def basis_cells(part: Uncertainty | PfmUncertainty) -> Row:
    """The `BASIS_COLUMNS`."""
    doubt = {"standing_uncertain": bool(part.doubts), "doubts": list(part.doubts)}
    return doubt | risk_cells(part.covered, names=COVERAGES)


def chances_above(result: Uncertainty) -> dict[str, float | None]:
    """The share of the trials above each line, as people are to see it."""
    cells = marked(next(_spread(result)))
    return {line: cells[f"chance_above_{line}"] for line in result.above}


def _parts(result: Uncertainty) -> Iterator[tuple[Row, Uncertainty | PfmUncertainty]]:
    """The dam and then each PFM, with the cells that all its rows have."""
    parts: dict[str | None, Uncertainty | PfmUncertainty] = {None: result}
    for pfm, part in (parts | {pfm.id: pfm for pfm in result.pfms}).items():
        yield {"dam": result.dam, "pfm": pfm} | risk_cells(part.covered, names=COVERAGES), part


def _spread(result: Uncertainty) -> Iterator[Row]:
    for own, part in _parts(result):
        cells = spread_cells(part.point_estimate, part.spread, part.above)
        yield own | {"name": part.name} | cells | basis_cells(part)


def _cloud(result: Uncertainty) -> Iterator[Row]:
    for own, part in _parts(result):
        for n, afp in zip(part.cloud.n, part.cloud.f, strict=True) if part.cloud else ():
            yield own | {"n": n, "afp": afp}


def _fn_bands(result: Uncertainty) -> Iterator[Row]:
    for own, part in _parts(result):
        for cells in zip(*vars(part.fn_bands).values(), strict=True) if part.fn_bands else ():
            yield own | dict(zip(_BANDS, cells, strict=True))


_BANDS = ("life_loss", *(f"aep_{field.name}" for field in fields(FnBands)[1:]))

TABLES: dict[str, tuple[Callable[[Uncertainty], Iterator[Row]], tuple[str, ...]]] = {
    "spread": (_spread, ("dam", "pfm", "name", *SPREAD_COLUMNS, *BASIS_COLUMNS)),
    "cloud": (_cloud, ("dam", "pfm", "n", "afp", *COVERAGES)),
    "fn_bands": (_fn_bands, ("dam", "pfm", *_BANDS, *COVERAGES)),
    "kinds": (kind_spreads, KIND_COLUMNS),
}
_COLUMNS = {name: columns for name, (_, columns) in TABLES.items()} | {"tail": TAIL_COLUMNS}
