"""How a page and a report lay out investigations."""

from collections.abc import Mapping, Sequence

import pandas as pd

from damrisk.present.display.coverage import marked
from damrisk.present.display.frames import Row, records

PLANNED = {
    "cost": "",
    "present_value": "Worth",
    "cumulative_cost": "",
    "cumulative_present_value": "",
}
"""The figures of a plan's row, each with its heading or with "" for the usual one."""
VALUED = {"cost": "", "present_value": "Worth", "chance_decision_changes": "Changes the choice"}
UNVALUED = {
    "cost": "",
    "guideline_ratio": "PFM over its limit",
    "chance_crosses_guideline": "Crosses a line",
    "life_loss_at_stake": "",
}
WHY_UNVALUED = (
    "A value needs alternatives, losses, and a range for what is in doubt. These go by low "
    "confidence near or above a line, the chance of crossing one, and the ALL at stake."
)


def unvalued(ranked: pd.DataFrame) -> list[Row]:
    """The rows whose value is not known, and those of PFMs of low confidence that have none."""
    return [
        row
        for row in records(ranked)
        if marked(row, ["value_per_year"])["value_per_year"] is None
        or (row["confidence"] and not row["value_per_year"])
    ]


def unlisted(ranked: pd.DataFrame) -> list[Row]:
    """The rows that have a value, but no investigation and so no cost."""
    return [
        row for row in records(ranked) if row["investigation"] is None and row["value_per_year"]
    ]


def filled(shown: Mapping[str, str], rows: Sequence[Row]) -> dict[str, str]:
    """Without the columns that these rows leave empty."""
    return {key: words for key, words in shown.items() if any(r[key] is not None for r in rows)}


def why_to_study(row: Row) -> str:
    doubt = " The dam's standing is in doubt." if row.get("standing_uncertain") else ""
    return f"{row['reason']}{doubt}"
