"""The mark of each standing. Shapes differ as well as colours, so they also read in grey."""

from typing import NamedTuple

from damrisk.present.charts.layout import Spec
from damrisk.present.charts.palette import BLUE, INK, MUTED, ORANGE, VERMILION
from damrisk.present.charts.text import Row

MOST_IN_DOUBT = 10
"""How many of those in doubt a note under a chart names."""
HATCHED: Spec = {"pattern": {"shape": "/"}, "line": {"color": INK}}
"""The marker of a bar whose standing is in doubt."""


class Mark(NamedTuple):
    name: str
    colour: str
    symbol: str
    in_doubt: bool = False

    def marker(self) -> Spec:
        edge = INK if self.in_doubt else "white"
        return {"color": self.colour, "symbol": self.symbol, "line": {"color": edge, "width": 1}}


IN_DOUBT = Mark("Standing in doubt", ORANGE, "triangle-up", in_doubt=True)
MARKS = {
    None: Mark("Not judged", MUTED, "circle"),
    "below": Mark("Below the guidelines", BLUE, "circle"),
    "above": Mark("Above a guideline", VERMILION, "diamond"),
    # A triangle points to where the risk could lie.
    "below, in doubt": IN_DOUBT._replace(name="Below, in doubt"),
    "above, in doubt": Mark("Above, in doubt", VERMILION, "triangle-down", in_doubt=True),
}
"""By `standing_words`."""


def in_doubt(row: Row) -> bool:
    return row.get("standing_uncertain") is True
