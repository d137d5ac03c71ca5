"""How results name their scenario, and the tables that compare scenarios."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from engine.figures import FIGURES, Figure
from engine.model.dam import Dam
from engine.wording import first_few

if TYPE_CHECKING:
    import pandas as pd

BASE = "Base"
"""The name of the dam as it is, among its scenarios."""
FIGURES_SHOWN = {
    "name": "Scenario",
    **dict.fromkeys((*FIGURES, "n", "above_guideline", "leading_pfm_name"), ""),
}
SHARES_SHOWN = {
    "name": "Scenario",
    **{f"{figure}_{cell}": "" for figure in FIGURES for cell in ("change", "share_removed")},
}
"""The columns of the two tables that people see, each with a heading unless it is the usual."""


def spread_shown(figure: Figure) -> dict[str, str]:
    """Those of a third, where there are trials."""
    cells = [f"{figure}_{statistic}" for statistic in ("mean", "se", "p5", "p50", "p95")]
    return {"name": "Scenario"} | dict.fromkeys(cells, "")


def scenario_title(dam: Dam, key: str) -> str:
    name = dam.scenarios[key].name
    return f'"{key}" ({name})' if name and name != key else f'"{key}"'


def scenario_notes(dam: Dam, key: str | None) -> list[str]:
    if key is None:
        return []
    return [f"In scenario {scenario_title(dam, key)}: a what-if, and not the dam as it is."]


def with_scenario_column(table: "pd.DataFrame", key: str | None) -> "pd.DataFrame":
    """For JSON and CSV, which carry no notes. A table of the dam as it is stays as it is."""
    return table if key is None else table.assign(scenario=key)


def portfolio_note(key: str, has_it: Mapping[str, bool]) -> str:
    """`has_it` tells of each dam that has a model."""
    inside = [dam for dam, has in has_it.items() if has]
    note = f'In scenario "{key}", a what-if. Dams that have it: {_some(inside)}.'
    if outside := [dam for dam, has in has_it.items() if not has]:
        note += f" Dams that lack it, and stay at their base: {_some(outside)}."
    return note


def _some(dams: list[str]) -> str:
    return f"{len(dams):,} ({first_few(dams, 10)})"
