"""The parts of a report on background, failure and total risk, and on the tail."""

from collections.abc import Iterator

from damrisk.present.charts.loss_exceedance import loss_exceedance
from damrisk.present.display.columns import Column, column
from damrisk.present.display.frames import Row
from damrisk.present.display.kinds import (
    KIND_HEADINGS,
    background_notes,
    kind_rows,
    named,
)
from damrisk.present.report.blocks import Block, Line, Table, captioned, table
from damrisk.present.report.uncertainty import STATISTICS
from damrisk.present.results.assessment import Assessment
from damrisk.present.results.kind_spreads import shown_spreads
from damrisk.present.results.monte_carlo import MonteCarlo
from damrisk.present.results.tail import TAIL_HEADINGS, tail_notes, tail_title
from engine.model.dam import MEASURES


def kinds_table(figures: Row) -> Table:
    """`figures` has the cells of a risk and of its whole losses."""
    shown = {"kind": "", "meaning": ""} | KIND_HEADINGS
    return table("Kinds of risk", kind_rows(figures), shown, " ".join(background_notes(figures)))


def kind_blocks(judged: Assessment, point: Assessment, run: MonteCarlo | None) -> Iterator[Block]:
    """`judged` is by the report's estimate. The tail is always that of the point estimate."""
    yield kinds_table(judged.summary())
    if run and point.result.whole.given:
        yield _spreads("Uncertainty of the other kinds of risk, a year", run.rows("kinds"))
    if (tail := point._tail) is None:
        return
    note = " ".join(("These are point estimates.", *tail_notes(tail, point.result)))
    yield table(tail_title(tail), named(point.rows("tail")), TAIL_HEADINGS, note)
    for measure in MEASURES:
        figure = loss_exceedance(tail, point.result.risk, measure)
        yield captioned(f"Exceedance of {column(measure).heading.lower()}", figure)
    if run:
        yield _spreads("Uncertainty of the value at risk", run.rows("tail"))


def _spreads(caption: str, rows: list[Row]) -> Table:
    columns = [Column("Figure"), *(Column(heading, "number") for heading in STATISTICS.values())]
    lines = [Line([row[name] for name in ("figure", *STATISTICS)]) for row in shown_spreads(rows)]
    return Table(caption, columns, lines)
