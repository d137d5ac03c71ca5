"""Where a risk stands against the guidelines, as the cells of a table and in words."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from damrisk.present.display.coverage import marked
from damrisk.present.display.frames import Row
from engine.combining import PER_STEP_NAMES, WAYS, Combine
from engine.doubt import judge
from engine.figures import Risk
from engine.guidelines import Guidelines
from engine.results import Caution, FnCurve
from engine.settings import Estimate

SEE_DOUBTS = "The column `doubts`, in JSON or a file, says why."
REACH = "_reach"
"""No column: the key of a row's `reach`, and in a frame's `attrs` of its (dam, PFM) `by_reach`."""
STANDING_COLUMNS = (
    "individual_risk",
    "above_guideline",
    "lines_above",
    "guideline_ratio",
    "special_scrutiny",
    "standing_uncertain",
    "doubts",
)


def standing_words(row: Mapping[str, Any], side: str = "") -> str | None:
    """Such as "above" or "below, in doubt"; None for what is not judged.

    `side` is the ending of the row's cells, such as `_after`.
    """
    above = row.get(f"above_guideline{side}")
    if above is None or above != above:
        return None
    words = "above" if above else "below"
    return f"{words}, in doubt" if row.get(f"standing_uncertain{side}") else words


def for_people(row: Mapping[str, Any]) -> Row:
    """The row as a table is to show it: figures by their coverage, standings with their doubt."""
    cells = marked(row)
    for name in row:
        if name.startswith("above_guideline"):
            side = name.removeprefix("above_guideline")
            if row.get(f"standing_uncertain{side}") and row[name] is not None:
                cells[name] = standing_words(row, side)
    return cells


def point_notes(setting: Estimate, dam: str) -> list[str]:
    """For a point estimate that is shown in a portfolio with this setting."""
    if setting == "point":
        return []
    return [
        "The portfolio ranks and judges by the Monte Carlo mean, which may differ from these point "
        f"estimates. `damrisk rank dams --dam {dam}` gives it."
    ]


def combining_notes(ways: Iterable[Combine | None]) -> list[str]:
    """What a reader must know of the ways of combining that are in use."""
    used = set(ways)
    per_step = [
        "A dam that is combined per step names ways of its own on its failure steps. Its PFMs' "
        "AFPs add up to the dam's, unless one of those ways is union."
    ]
    return (per_step if used & PER_STEP_NAMES.keys() else []) + [
        f"Under {name}, the AFPs of a dam's PFMs do not add up to the dam's AFP."
        for name, way in WAYS.items()
        if name in used and not way.pfms_add_up
    ]


def order_note(ways: Iterable[Combine | None]) -> str:
    """To end a note that names these ways, where each step's own load is not at hand."""
    if not any(name in WAYS and WAYS[name].follows_load for name in ways):
        return ""
    return (
        " The order of failure follows the last continuous load that a step's SRPs read. With "
        "none, as in a register, it is not followed. `damrisk explain` names a dam's loads."
    )


def by_reach(rows: Iterable[Row]) -> list[Row]:
    """Those of a ranking's rows that are in doubt, the farthest first."""
    return sorted((row for row in rows if REACH in row), key=lambda row: -row[REACH])


def standing_cells(
    guidelines: Guidelines,
    risk: Risk | None,
    curve: FnCurve | None,
    cautions: Sequence[Caution],
    pfm: str | None = None,
) -> Row:
    """Of a dam, or of one of its PFMs. A dam's cells hold its `warnings` too.

    What has no risk, or no line to be judged by, is neither above nor below.
    """
    if risk is None:
        return dict.fromkeys(STANDING_COLUMNS)
    verdict = judge(guidelines, risk, curve, cautions, pfm)
    judged = verdict.standing
    return {
        "individual_risk": risk.individual_risk,
        "above_guideline": bool(judged.above) if judged.ratios else None,
        "lines_above": list(judged.above),
        "guideline_ratio": max(judged.ratios.values(), default=None),
        "special_scrutiny": judged.special_scrutiny,
        "standing_uncertain": bool(verdict.doubts),
        "doubts": list(verdict.doubts),
        "warnings": list(verdict.warnings),
    }
