"""The choices that an agency makes once for its whole portfolio."""

from typing import Literal, get_args

from pydantic import BaseModel, ConfigDict, Field

from engine.categories import CategoryScale
from engine.combining import DEFAULT_COMBINE, Combine
from engine.guidelines import GUIDELINES, Guidelines

Estimate = Literal["point", "mean"]
ESTIMATES: tuple[Estimate, ...] = get_args(Estimate)


class Settings(BaseModel):
    """The choices that an agency makes once for its whole portfolio.

    Attributes
    ----------
    combine
        The way of combining at dams whose model names none.
    guidelines
        The `Guidelines` that risks are judged by.
    discount_rate
        A fraction a year.
    vsl
        The value of a statistical life: by default, the US Department of Transportation's for 2023.
    disproportion
        How many times a life lost above the guideline for ALL counts, in valuing investigations.
    estimate
        What rankings go by: "point" estimates, or the Monte Carlo "mean".
    scale
        The agency's `CategoryScale`, by which registers' categories are read. None if it has none.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    combine: Combine = DEFAULT_COMBINE
    guidelines: Guidelines = GUIDELINES["reclamation"]
    discount_rate: float = Field(default=0.03, ge=0, lt=1)
    vsl: float = Field(default=13.2e6, gt=0)
    disproportion: float = Field(default=1.0, ge=1, le=1e6)
    estimate: Estimate = "point"
    scale: CategoryScale | None = None
