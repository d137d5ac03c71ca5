"""A dam's scenarios, in its report."""

from collections.abc import Iterator

import pandas as pd

from damrisk.present import charts
from damrisk.present.display.frames import records
from damrisk.present.display.scenarios import FIGURES_SHOWN, SHARES_SHOWN
from damrisk.present.report.blocks import Block, Paragraph, captioned, notes_of, table
from damrisk.present.report.wording import provenance
from engine.guidelines import Guidelines
from engine.model.dam import Dam


def scenario_blocks(dam: Dam, compared: pd.DataFrame, guidelines: Guidelines) -> Iterator[Block]:
    rows = records(compared)
    yield Paragraph("Each scenario is a what-if. None enters a plan or a ranking of alternatives.")
    for key, scenario in dam.scenarios.items():
        if about := provenance(scenario):
            yield Paragraph(f"{scenario.name or key}: {about}", aside=True)
    yield table("The base and each scenario", rows, FIGURES_SHOWN)
    yield table("Against the base", rows[1:], SHARES_SHOWN, notes_of(compared))
    yield captioned("f-N chart of the scenarios", charts.scenario_points(compared, guidelines))
