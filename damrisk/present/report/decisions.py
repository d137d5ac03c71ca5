"""The parts of a report on what could be built."""

from collections.abc import Iterator

import pandas as pd

from damrisk.present import charts
from damrisk.present.display.coverage import marked
from damrisk.present.display.frames import Row, records
from damrisk.present.display.numbers import money, rate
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
from damrisk.present.report.investigations import investigation_findings
from damrisk.present.report.naming import best_of, quoted_name, row_name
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
        | {"name": row_name(row, one_dam) + _including(row, ranked)}
        | {"standing": standing(row, "_after")}
        for row in records(ranked[:top])
    ]
    shown = headings(
        name="Alternative",
        cost="",
        annualized_cost="",
        afp_after="AFP after",
        annual_life_loss_after="ALL after",
        **({"gain": ""} if any(row["background_life_loss_rise"] for row in rows) else {}),
        csls="",
        acsls="",
        standing="Guidelines after",
    )
    note = f"Each is measured alone, against its dam as it is. {notes_of(ranked)}"
    yield table(f"Alternatives{best_of(len(rows), len(ranked))}", rows, shown, note)
    if doubts := doubt_lines(records(ranked[:top]), "_after"):
        yield Doubts("Standings in doubt after an alternative", doubts)
    arrows = ranked[:_ARROWS]
    yield captioned(
        f"Risk before and after each alternative{best_of(len(arrows), len(ranked))}",
        charts.before_and_after(arrows, guidelines),
    )


def choice_findings(
    alternatives: pd.DataFrame, investigations: pd.DataFrame | None, one_dam: bool
) -> Iterator[str]:
    for best in map(marked, records(alternatives[alternatives["csls"].notna()][:1])):
        doubt = " Its standing would then be in doubt." if best["doubts_after"] else ""
        partly = any("csls" in bounds for bounds in alternatives["could_be_lower"])
        lead = "As far as life loss is given, the" if partly else "The"
        yield (
            f"{lead} alternative that saves lives at least cost is {quoted_name(best, one_dam)}"
            f"{_including(best, alternatives)}: {money(best['csls'])} per statistical life. "
            f"For a capital cost of {money(best['cost'])}, it takes the dam's ALL from "
            f"{rate(best['annual_life_loss_before'])} to {rate(best['annual_life_loss_after'])}."
            f"{doubt}"
        )
    yield from investigation_findings(investigations, one_dam)


def raised_risks(alternatives: pd.DataFrame, one_dam: bool) -> list[str]:
    """A warning for each alternative that makes something worse."""
    rows = (row for row in records(alternatives) if row["raises"])
    return [
        f"Alternative {quoted_name(row, one_dam)} raises {listed(row['raises'])}." for row in rows
    ]


def _including(row: Row, ranked: pd.DataFrame) -> str:
    if not row["includes"]:
        return ""
    names = ranked[ranked["dam"] == row["dam"]].set_index("alternative")["name"]
    return f" (with {listed(names.get(key, key) for key in row['includes'])})"
