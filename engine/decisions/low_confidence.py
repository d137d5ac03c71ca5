"""The PFMs that are worth a study because little confidence is placed in a risk that matters."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

from engine.guidelines import ON_THE_LINE, Guidelines, line_ratios
from engine.model.dam import Dam
from engine.model.inputs import INFORMED, all_inputs
from engine.model.places import response_sites
from engine.model.uses import definitions
from engine.results import Result

NEAR = 10
"""A risk is near a line if it lies within this factor below it: one category of likelihood."""


@dataclass(frozen=True)
class Doubted:
    """A PFM of low confidence that is near or above a line."""

    pfm: str
    name: str
    ratio: float
    """Risk over limit, for the line where that is greatest."""

    @property
    def above(self) -> bool:
        return self.ratio > ON_THE_LINE


def doubted_pfms(dam: Dam, point: Result, guidelines: Guidelines) -> Iterator[Doubted]:
    for pfm in point.pfms:
        if pfm.status == "active" and dam.pfms[pfm.id].confidence == "low":
            ratios = list(line_ratios(guidelines, pfm.risk, None).values())
            if (n := pfm.risk.n or 0) >= 1 and (limit := guidelines.societal_limit(n)):
                ratios.append(pfm.risk.afp / limit)
            if (ratio := max(ratios, default=0.0)) * NEAR * ON_THE_LINE >= 1:
                yield Doubted(pfm.id, pfm.name, ratio)


class Responses:
    """What each active PFM's probability rests on."""

    def __init__(self, dam: Dam) -> None:
        self._read = {
            key: {("pfms", key)} | definitions(dam, response_sites(dam, key))
            for key, pfm in dam.pfms.items()
            if pfm.status == "active"
        }
        self._inputs = {
            name: path[:2]
            for name, path in all_inputs(dam).items()
            if path[2:3] != ("consequences",)
        }

    def inputs(self, pfm: str) -> tuple[str, ...]:
        return tuple(name for name, place in self._inputs.items() if place in self._read[pfm])

    def informed(self, inputs: Collection[str], names: Collection[str] = ()) -> tuple[str, ...]:
        """The PFMs that read any of these inputs, or are or read what has one of these names."""
        places = {self._inputs[name] for name in inputs if name in self._inputs}
        places |= {(section, name) for section in INFORMED for name in names}
        return tuple(pfm for pfm, read in self._read.items() if not places.isdisjoint(read))
