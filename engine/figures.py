"""The figures that every result carries."""

from dataclasses import dataclass
from typing import Literal, get_args

Figure = Literal["afp", "annual_life_loss", "annual_damage"]
FIGURES: tuple[Figure, ...] = get_args(Figure)
"""The fields of a `Risk`, in the order in which arrays hold them too."""


@dataclass(frozen=True)
class Risk:
    """Annual failure probability, with incremental life loss and damage a year."""

    afp: float = 0.0
    annual_life_loss: float = 0.0
    annual_damage: float = 0.0

    @property
    def n(self) -> float | None:
        """Mean incremental life loss given failure: N on the f-N chart."""
        return self.annual_life_loss / self.afp if self.afp else None

    def __add__(self, other: "Risk") -> "Risk":
        return Risk(
            self.afp + other.afp,
            self.annual_life_loss + other.annual_life_loss,
            self.annual_damage + other.annual_damage,
        )
