"""The parts of a report on what could be built and what could be studied."""

from collections.abc import Iterator

import pandas as pd

from damrisk.present import charts
from damrisk.present.display.coverage import marked
from damrisk.present.display.frames import Row, records
from damrisk.present.display.numbers import money, rate, share
from damrisk.present.report.blocks import (
    Block,
    Doubts,
    Paragraph,
    captioned,
    headings,
    notes_of,
    table,
)
from damrisk.present.report.doubts import doubt_lines, standing
from engine.guidelines import Guidelines
from engine.wording import listed

_ARROWS = 12


def alternative_blocks(
    ranked: pd.DataFrame, guidelines: Guidelines, one_dam: bool, top: int | None = None
) -> Iterator[Block]:
    if ranked.empty:
        yield Paragraph("No alternatives are listed.")
        return
    rows = [
        row
        | {"name": _name(row, one_dam) + _including(row, ranked)}
        | {"standing": standing(row, "_after")}
        for row in records(ranked[:top])
    ]
    shown = headings(
        name="Alternative",
        cost="",
        annualized_cost="",
        afp_after="AFP after",
        annual_life_loss_after="ALL after",
        csls="",
        acsls="",
        standing="Guidelines after",
    )
    note = f"Each is measured alone, against its dam as it is. {notes_of(ranked)}"
    yield table(f"Alternatives{_part(len(rows), len(ranked))}", rows, shown, note)
    if doubts := doubt_lines(records(ranked[:top]), "_after"):
        yield Doubts("Standings in doubt after an alternative", doubts)
    arrows = ranked[:_ARROWS]
    yield captioned(
        f"Risk before and after each alternative{_part(len(arrows), len(ranked))}",
        charts.before_and_after(arrows, guidelines),
    )


def investigation_blocks(
    ranked: pd.DataFrame, one_dam: bool, top: int | None = None
) -> Iterator[Block]:
    if ranked.empty:
        yield Paragraph("No input is uncertain, so there is nothing for a study to settle.")
        return
    rows = [
        row | {"name": _name(row, one_dam), "reason": why_to_study(row)}
        for row in records(ranked[:top])
    ]
    shown = headings(name="Investigation or input", cost="", present_value="", reason="")
    yield table(f"Investigations{_part(len(rows), len(ranked))}", rows, shown, notes_of(ranked))
    if not one_dam:
        yield captioned("Value against cost", charts.value_against_cost(ranked))


def why_to_study(row: Row) -> str:
    doubt = " The dam's standing is in doubt." if row["standing_uncertain"] else ""
    return f"{row['reason']}{doubt}"


def choice_findings(
    alternatives: pd.DataFrame, investigations: pd.DataFrame | None, one_dam: bool
) -> Iterator[str]:
    for best in map(marked, records(alternatives[alternatives["csls"].notna()][:1])):
        doubt = " Its standing would then be in doubt." if best["doubts_after"] else ""
        partly = any("csls" in bounds for bounds in alternatives["could_be_lower"])
        lead = "As far as life loss is given, the" if partly else "The"
        yield (
            f"{lead} alternative that saves lives at least cost is {_quoted(best, one_dam)}"
            f"{_including(best, alternatives)}: {money(best['csls'])} per statistical life. "
            f"For a capital cost of {money(best['cost'])}, it takes the dam's ALL from "
            f"{rate(best['annual_life_loss_before'])} to {rate(best['annual_life_loss_after'])}."
            f"{doubt}"
        )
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
        f"The investigation with most value over its cost is {_quoted(best, one_dam)}. It costs "
        f"{money(best['cost'])} and is worth up to {money(best['present_value'])}, with a "
        f"standard error of {money(error)}.{caveat} "
        f"The chance that it changes what is built is {share(best['chance_decision_changes'])}."
    )


def raised_risks(alternatives: pd.DataFrame, one_dam: bool) -> list[str]:
    """A warning for each alternative that makes something worse."""
    rows = (row for row in records(alternatives) if row["raises"])
    return [f"Alternative {_quoted(row, one_dam)} raises {listed(row['raises'])}." for row in rows]


def _name(row: Row, one_dam: bool) -> str:
    return str(row["name"]) if one_dam else f"{row['dam_name']}: {row['name']}"


def _quoted(row: Row, one_dam: bool) -> str:
    return f"\u201c{row['name']}\u201d" + ("" if one_dam else f" at {row['dam_name']}")


def _including(row: Row, ranked: pd.DataFrame) -> str:
    if not row["includes"]:
        return ""
    names = ranked[ranked["dam"] == row["dam"]].set_index("alternative")["name"]
    return f" (with {listed(names.get(key, key) for key in row['includes'])})"


def _part(shown: int, whole: int) -> str:
    return f": the best {shown:,} of {whole:,}" if shown < whole else ""
