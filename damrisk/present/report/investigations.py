"""The parts of a report on what could be studied."""

from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from damrisk.present import charts
from damrisk.present.display import investigations as layout
from damrisk.present.display.coverage import marked
from damrisk.present.display.frames import Row, records
from damrisk.present.display.numbers import money, share
from damrisk.present.report.blocks import Block, Paragraph, Table, captioned, notes_of, table
from damrisk.present.report.naming import best_of, quoted_name, row_name
from damrisk.present.results.investigations import InvestigationPlan


def investigation_blocks(
    ranked: pd.DataFrame,
    one_dam: bool,
    top: int | None = None,
    plan: InvestigationPlan | None = None,
) -> Iterator[Block]:
    """`plan` has no limit on its budget."""
    if ranked.empty:
        yield Paragraph("No input is uncertain, so there is nothing for a study to settle.")
        return

    def listing(caption: str, rows: Sequence[Row], shown: Mapping[str, str], note: str) -> Table:
        named = [
            row | {"name": row_name(row, one_dam), "reason": layout.why_to_study(row)}
            for row in rows[:top]
        ]
        columns = {"name": "What to study", **layout.filled(shown, named), "reason": ""}
        return table(f"{caption}{best_of(len(named), len(rows))}", named, columns, note)

    others = layout.unvalued(ranked)
    ranks = {row["rank"] for row in others}
    valued = [row for row in records(ranked) if row["rank"] not in ranks]
    if plan and (plan.rows() or ranked["net_value"].notna().any()):
        yield Paragraph(" ".join(plan.summary()))
    if plan and (chosen := plan.rows()):
        adds = "Most for the money first. Each is worth what it adds to those above it."
        yield listing("Investigations that are worth their cost", chosen, layout.PLANNED, adds)
    if valued:
        yield listing("Investigations, each taken alone", valued, layout.VALUED, "")
    if others:
        yield listing("Other candidates for study", others, layout.UNVALUED, layout.WHY_UNVALUED)
    yield Paragraph(notes_of(ranked), aside=True)
    if valued and not one_dam:
        yield captioned("Value against cost", charts.value_against_cost(ranked))


def investigation_findings(investigations: pd.DataFrame | None, one_dam: bool) -> Iterator[str]:
    studies = [] if investigations is None else list(map(marked, records(investigations)))
    if not (valued := [row for row in studies if row["net_value"] is not None]):
        return
    best = max(valued, key=lambda row: row["net_value"])
    partly = any(row["not_given"] for row in studies)
    caveat = " That counts only the losses that are given." if partly else ""
    if any(row["could_not_tell"] for row in studies):
        caveat += " The trials could not tell the value of some."
    if best["net_value"] <= 0:
        yield (
            "No listed investigation, taken alone, is worth its cost to the choice among the "
            f"alternatives.{caveat}"
        )
        return
    error = best["value_per_year_se"] * best["present_value"] / best["value_per_year"]
    yield (
        f"The investigation with most value over its cost is {quoted_name(best, one_dam)}. "
        f"It costs {money(best['cost'])} and is worth {money(best['present_value'])}, with a "
        f"standard error of {money(error)}.{caveat} "
        f"The chance that it changes what is built is {share(best['chance_decision_changes'])}."
    )
