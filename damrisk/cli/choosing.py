"""The options that choose whole dams, for decisions and for questions about the program."""

from dataclasses import dataclass
from typing import Annotated, Any

from damrisk.cli.options import (
    CombineOption,
    DamsOption,
    EstimateOption,
    GuidelinesOption,
    WhereOption,
    attributes,
    filtering,
)


@dataclass(frozen=True)
class Chosen:
    """The dams that a question covers, and how their risk is taken."""

    combine: CombineOption = None
    guidelines: GuidelinesOption = None
    where: WhereOption = None
    dams: DamsOption = None
    above: Annotated[bool, filtering("--above", "Only dams above a guideline.")] = False
    estimate: EstimateOption = None

    def keywords(self) -> dict[str, Any]:
        return vars(self) | {"where": attributes(self.where)}
