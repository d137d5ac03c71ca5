"""The figures that every result carries. The fields of `Risk` are the one list of them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields
from operator import add, attrgetter
from typing import Literal, get_args

Figure = Literal["afp", "annual_life_loss", "annual_damage"]
FIGURES: tuple[Figure, ...] = get_args(Figure)
"""The first fields of a `Risk`: those that are ranked by, that arrays hold in this order, and that
a dam's history keeps."""
WHOLE = 1 - 1e-13
"""A coverage over this is 1: sums taken in another order differ in their last digits."""


@dataclass(frozen=True)
class Risk:
    """The risk of a dam, of a part of one, or of several. Risks can be added.

    Attributes
    ----------
    afp
        The annual failure probability.
    annual_life_loss, annual_damage
        The incremental losses a year. A loss that is not given counts as 0: see the coverages.
    individual_risk
        The annual chance that a failure kills the person most at risk.
    afp_unadjusted, afp_with_life_loss, afp_with_damage
        The AFP before PFMs are combined, and the parts of it whose PFMs give each loss.
    """

    # Each field adds up over PFMs and dams. Both stores keep and sum whatever is listed here.
    afp: float = 0.0
    annual_life_loss: float = 0.0
    annual_damage: float = 0.0
    individual_risk: float = 0.0
    afp_unadjusted: float = 0.0
    afp_with_life_loss: float = 0.0
    afp_with_damage: float = 0.0

    @property
    def n(self) -> float | None:
        """Mean incremental life loss given failure: N on the f-N chart."""
        return self.annual_life_loss / self.afp if self.afp else None

    @property
    def life_loss_coverage(self) -> float | None:
        """The share of the unadjusted AFP whose PFMs give a life loss; None with no AFP."""
        return self._coverage(self.afp_with_life_loss)

    @property
    def damage_coverage(self) -> float | None:
        """The same for damage."""
        return self._coverage(self.afp_with_damage)

    def _coverage(self, given: float) -> float | None:
        if not self.afp_unadjusted:
            return None
        return 1.0 if given > WHOLE * self.afp_unadjusted else given / self.afp_unadjusted

    def __add__(self, other: "Risk") -> "Risk":
        return Risk(*map(add, values_of(self), values_of(other)))


RISK_FIELDS = tuple(field.name for field in fields(Risk))
values_of: Callable[[Risk], tuple[float, ...]] = attrgetter(*RISK_FIELDS)
"""A risk's figures, in the order of `RISK_FIELDS`."""


def total(risks: Iterable[Risk]) -> Risk:
    each = list(risks)
    return each[0] if len(each) == 1 else Risk(*map(sum, zip(*map(values_of, each), strict=True)))
