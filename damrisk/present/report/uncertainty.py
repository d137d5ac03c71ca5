"""The parts of a report on uncertainty."""

from collections.abc import Iterator

from damrisk.present import charts
from damrisk.present.display.columns import Column, column
from damrisk.present.display.coverage import marked
from damrisk.present.display.frames import Row
from damrisk.present.display.inputs import input_titles
from damrisk.present.display.numbers import share
from damrisk.present.report.blocks import Block, Line, Paragraph, Table, captioned, headings, table
from damrisk.present.report.findings import leading_figure
from damrisk.present.results.assessment import Assessment
from damrisk.present.results.monte_carlo import MonteCarlo
from damrisk.present.results.sensitivity import SensitivityStudy
from engine.figures import FIGURES
from engine.model.inputs import all_inputs

_INPUTS = 10
STATISTICS = {
    "point": "Point estimate",
    "mean": "Monte Carlo mean",
    "se": "Standard error",
    "p5": "5th percentile",
    "p50": "Median",
    "p95": "95th percentile",
}


def spread_rows(row: Row) -> list[Row]:
    """Each figure's `STATISTICS`, as text. A loss that the model does not give is left out."""
    cells = marked(row)
    return [
        {"figure": column(figure).title}
        | {each: column(figure).show(cells[f"{figure}_{each}"]) for each in STATISTICS}
        for figure in FIGURES
        if cells[f"{figure}_mean"] is not None
    ]


def spread_table(caption: str, row: Row, note: str) -> Table:
    columns = [Column("Figure"), *(Column(heading, "number") for heading in STATISTICS.values())]
    return Table(caption, columns, [Line([*each.values()]) for each in spread_rows(row)], note)


def uncertainty_blocks(
    assessment: Assessment, run: MonteCarlo | None, inputs: SensitivityStudy | None
) -> Iterator[Block]:
    dam, by = assessment.model, leading_figure(assessment.result.risk)
    if run is None or inputs is None:
        yield Paragraph(
            "No Monte Carlo trials were run for this report."
            if all_inputs(dam)
            else "The model has no uncertain input, so its uncertainty is not quantified."
        )
        return
    whole, *pfms = run.rows("spread")
    yield spread_table("Uncertainty of the dam's risk", whole, " ".join(run.notes))
    yield captioned("f-N cloud", charts.fn_cloud(run.result, assessment.guidelines))
    shown = headings(name="Failure mode") | {
        f"{figure}_{statistic}": f"{column(figure).heading}, {word}"
        for figure in ("afp", "annual_life_loss")
        for statistic, word in (("p5", "5th"), ("mean", "mean"), ("p95", "95th"))
    }
    pfms.sort(key=lambda row: -row[f"{by}_mean"])
    yield table("Monte Carlo means and percentiles of each failure mode", pfms, shown)
    yield captioned(
        f"The inputs that move {column(by).heading} most",
        charts.tornado(dam, inputs.result, by),
        "The other inputs stay at their means.",
    )
    titles = input_titles(dam)
    lines = [
        Line([titles.get(part.input, part.input), share(part.afp), share(part.annual_life_loss)])
        for part in inputs.result.variance_shares[:_INPUTS]
    ]
    columns = [Column("Input"), Column("Of AFP", "share"), Column("Of ALL", "share")]
    yield Table("The largest shares of the variance", columns, lines, inputs.notes[-1])
