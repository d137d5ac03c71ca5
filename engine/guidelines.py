"""Tolerable-risk guidelines, as data, and where a risk stands against them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

from engine.figures import Risk
from engine.model.dam import FATALITY_RATE
from engine.results import FnCurve, Judged

LINE_NAMES = {
    "afp": "AFP",
    "annual_life_loss": "ALL",
    "individual_risk": "individual risk",
    "societal": "F-N",
}
ON_THE_LINE = 1 + 1e-9
"""A risk is above a limit only past this ratio, so that rounding does not decide."""

Limit = Annotated[float, Field(gt=0, allow_inf_nan=False)]


class Guidelines(BaseModel):
    """A set of tolerable-risk limits. One that is None is not part of the set.

    Attributes
    ----------
    name
        What tables and reports call it.
    afp, annual_life_loss, individual_risk
        The limit on each, a year.
    societal, societal_floor
        The F-N line is F = societal / N, and flat once it has fallen to the floor.
    scrutiny_n, scrutiny_f
        The box of special scrutiny lies right of the one and below the other.

    Examples
    --------
    >>> ours = damrisk.Guidelines(name="Our agency", afp=1e-4, annual_life_loss=1e-3)
    """

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    name: str
    afp: Limit | None = None
    annual_life_loss: Limit | None = None
    individual_risk: Limit | None = None
    societal: Limit | None = None
    societal_floor: Limit | None = None
    scrutiny_n: Limit | None = None
    scrutiny_f: Limit | None = None

    def societal_limit(self, n: float) -> float | None:
        """The height of the F-N line.

        Parameters
        ----------
        n
            A number of deaths.

        Returns
        -------
        float or None
            The limit on the annual chance of `n` or more. None where the set has no such line.
        """
        return None if self.societal is None else max(self.societal / n, self.societal_floor or 0)


GUIDELINES = {
    "reclamation": Guidelines(
        name="Reclamation", afp=1e-4, annual_life_loss=1e-3, scrutiny_n=1000, scrutiny_f=1e-6
    ),
    "usace": Guidelines(
        name="USACE",
        afp=1e-4,
        annual_life_loss=1e-3,
        individual_risk=1e-4,
        societal=1e-3,
        scrutiny_n=1000,
        scrutiny_f=1e-6,
    ),
    "ancold-existing": Guidelines(
        name="ANCOLD 2003, existing dams", individual_risk=1e-4, societal=1e-3, societal_floor=1e-5
    ),
    "ancold-new": Guidelines(
        name="ANCOLD 2003, new dams", individual_risk=1e-5, societal=1e-4, societal_floor=1e-6
    ),
}


@dataclass(frozen=True)
class Standing:
    ratios: dict[str, float]
    """Risk over limit for each line judged: afp, annual_life_loss, individual_risk, societal."""
    special_scrutiny: bool

    @property
    def above(self) -> tuple[str, ...]:
        """The lines that the risk lies above."""
        return tuple(line for line, ratio in self.ratios.items() if ratio > ON_THE_LINE)


def fatality_rate_in(attributes: Mapping[str, object]) -> float:
    rate = attributes.get(FATALITY_RATE)
    if isinstance(rate, int | float) and not isinstance(rate, bool) and 0 <= rate <= 1:
        return float(rate)
    return 1.0


def line_ratios(
    guidelines: Guidelines, risk: Risk | Judged, curve: FnCurve | None
) -> dict[str, float]:
    """Risk over limit for each line. Without an F-N curve, the F-N line is not judged."""
    limits = ((line, getattr(guidelines, line)) for line in Judged._fields)
    ratios = {line: getattr(risk, line) / limit for line, limit in limits if limit is not None}
    if curve is not None and guidelines.societal is not None:
        # The line starts at one death, and the curve comes nearest to it at its corners.
        corners = zip(curve.n, curve.f, strict=True)
        ratios["societal"] = max(
            (f / limit for n, f in corners if n >= 1 and (limit := guidelines.societal_limit(n))),
            default=0.0,
        )
    return ratios


def standing(guidelines: Guidelines, risk: Risk, curve: FnCurve | None) -> Standing:
    """Of a dam, or with no curve of a PFM. `engine.doubt` says how sure that is."""
    in_box = (
        guidelines.scrutiny_n is not None
        and guidelines.scrutiny_f is not None
        and (risk.n or 0) > guidelines.scrutiny_n
        and risk.afp < guidelines.scrutiny_f
    )
    return Standing(line_ratios(guidelines, risk, curve), in_box)
