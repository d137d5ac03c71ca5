"""The parts of a report on what could be studied."""

from collections.abc import Iterator

import pandas as pd

from damrisk.present import charts
from damrisk.present.display.coverage import marked
from damrisk.present.display.frames import Row, records
from damrisk.present.display.numbers import money, share
from damrisk.present.report.blocks import (
    Block,
    Paragraph,
    captioned,
    headings,
    notes_of,
    table,
)
from damrisk.present.report.naming import best_of, quoted_name, row_name


def investigation_blocks(
    ranked: pd.DataFrame, one_dam: bool, top: int | None = None
) -> Iterator[Block]:
    if ranked.empty:
        yield Paragraph("No input is uncertain, so there is nothing for a study to settle.")
        return
    rows = [
        row | {"name": row_name(row, one_dam), "reason": why_to_study(row)}
        for row in records(ranked[:top])
    ]
    shown = headings(name="Investigation or input", cost="", present_value="", reason="")
    yield table(f"Investigations{best_of(len(rows), len(ranked))}", rows, shown, notes_of(ranked))
    if not one_dam:
        yield captioned("Value against cost", charts.value_against_cost(ranked))


def why_to_study(row: Row) -> str:
    doubt = " The dam's standing is in doubt." if row["standing_uncertain"] else ""
    return f"{row['reason']}{doubt}"


def investigation_findings(investigations: pd.DataFrame | None, one_dam: bool) -> Iterator[str]:
    studies = [] if investigations is None else list(map(marked, records(investigations)))
    if not (valued := [row for row in studies if row["net_value"] is not None]):
        return
    best = max(valued, key=lambda row: row["net_value"])
    partly = any(row["not_given"] for row in studies)
    caveat = " That counts only the losses that are given." if partly else ""
    if best["net_value"] <= 0:
        yield (
            "No listed investigation is worth its cost to the choice among the alternatives."
            f"{caveat}"
        )
        return
    error = best["value_per_year_se"] * best["present_value"] / best["value_per_year"]
    yield (
        f"The investigation with most value over its cost is {quoted_name(best, one_dam)}. "
        f"It costs {money(best['cost'])} and is worth up to {money(best['present_value'])}, with a "
        f"standard error of {money(error)}.{caveat} "
        f"The chance that it changes what is built is {share(best['chance_decision_changes'])}."
    )
