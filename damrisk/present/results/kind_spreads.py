"""The trials of the losses that are not incremental, and of the tail."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from damrisk.present.display.columns import column
from damrisk.present.display.coverage import marked
from damrisk.present.display.frames import COVERAGES, Row, risk_cells
from damrisk.present.display.kinds import BACKGROUND_COVERAGES, KINDS, LOSSES, whole_cells
from engine.model.dam import MEASURES
from engine.tail.results import TAIL_KINDS, AtRisk, TailSpread
from engine.uncertainty.results import Spread, Uncertainty

STATISTICS = ("point", "mean", "se", "sd", "p5", "p25", "p50", "p75", "p95")
_FIGURES = {"var": "VaR", "cvar": "CVaR"}


def _columns(*figures: str) -> tuple[str, ...]:
    return (*(f"{figure}_{each}" for figure in figures for each in STATISTICS), *COVERAGES)


KIND_COLUMNS = ("dam", "kind", *_columns(*LOSSES))
TAIL_COLUMNS = ("dam", "kind", "figure", "aep", *_columns(*MEASURES))


def statistic_cells(figure: str, point: float, spread: Spread) -> Row:
    """A cell for each of `STATISTICS`."""
    values = vars(spread) | {"point": point, "se": spread.standard_error}
    return {f"{figure}_{each}": values[each] for each in STATISTICS}


def kind_spreads(result: Uncertainty) -> Iterator[Row]:
    """A row for each kind of risk but the incremental, with that kind's own coverages."""
    if result.whole is None:
        return
    points = whole_cells(result.whole.point_estimate)
    given = dict(zip(COVERAGES, (points[name] for name in BACKGROUND_COVERAGES), strict=True))
    for kind, spreads in result.whole.spreads.items():
        row: Row = {"dam": result.dam, "kind": kind}
        for loss, spread in zip(LOSSES, spreads, strict=True):
            row |= statistic_cells(loss, points[f"{loss}_{kind}"], spread)
        of_failures = kind in ("failure", "total")
        yield row | (risk_cells(result.covered, names=COVERAGES) if of_failures else given)


def kinds_json(result: Uncertainty) -> dict[str, Any]:
    if result.whole is None:
        return {}
    points = whole_cells(result.whole.point_estimate)
    return {
        f"{loss}_{kind}": asdict(spread)
        for kind, spreads in result.whole.spreads.items()
        for loss, spread in zip(LOSSES, spreads, strict=True)
    } | {name: points[name] for name in BACKGROUND_COVERAGES}


def tail_spreads(result: Uncertainty, tail: TailSpread) -> Iterator[Row]:
    """A row for each kind of risk and each of `var` and `cvar`."""
    for kind in TAIL_KINDS:
        for place, figure in enumerate(AtRisk._fields):
            row: Row = {"dam": result.dam, "kind": kind, "figure": figure, "aep": tail.point.aep}
            for measure in MEASURES:
                key = measure, kind
                point, spread = tail.point.at_risk[key][place], tail.at_risk[key][place]
                row |= statistic_cells(measure, point, spread)
            yield row | risk_cells(result.covered, names=COVERAGES)


def shown_spreads(rows: list[Row]) -> list[Row]:
    """Rows of either table as text, one loss to a line. One that is not given is left out."""
    lines = []
    for measure, annual in zip(MEASURES, LOSSES, strict=True):
        for row in map(marked, rows):
            loss = measure if "figure" in row else annual
            if row[f"{loss}_mean"] is not None:
                words = column(measure).heading, KINDS[row["kind"]][0].lower()
                name = f"{', '.join(words)} {_FIGURES.get(row.get('figure', ''), '')}".strip()
                cells = {each: column(loss).show(row[f"{loss}_{each}"]) for each in STATISTICS}
                lines.append({"figure": name} | cells)
    return lines
