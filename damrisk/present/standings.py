"""Where a risk stands against the guidelines, as the cells of a table and in words."""

from collections.abc import Iterable

from damrisk.present.frames import Row
from engine.combining import WAYS, Combine
from engine.figures import Risk
from engine.guidelines import Guidelines, standing
from engine.results import FnCurve

STANDING_COLUMNS = (
    "individual_risk",
    "above_guideline",
    "lines_above",
    "guideline_ratio",
    "special_scrutiny",
)
LINE_NAMES = {
    "afp": "AFP",
    "annual_life_loss": "ALL",
    "individual_risk": "individual risk",
    "societal": "F-N",
}


def combining_notes(ways: Iterable[Combine | None]) -> list[str]:
    """What a reader must know of the ways of combining that are in use."""
    used = set(ways)
    return [
        f"Under {name}, the AFPs of a dam's PFMs do not add up to the dam's AFP."
        for name, way in WAYS.items()
        if name in used and not way.pfms_add_up
    ]


def standing_cells(
    guidelines: Guidelines, risk: Risk | None, fatality_rate: float, curve: FnCurve | None = None
) -> Row:
    """What has no risk, or no line to be judged by, is neither above nor below."""
    if risk is None:
        return dict.fromkeys(STANDING_COLUMNS)
    judged = standing(guidelines, risk, fatality_rate, curve)
    return {
        "individual_risk": risk.afp * fatality_rate,
        "above_guideline": bool(judged.above) if judged.ratios else None,
        "lines_above": list(judged.above),
        "guideline_ratio": max(judged.ratios.values(), default=None),
        "special_scrutiny": judged.special_scrutiny,
    }
