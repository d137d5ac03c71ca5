"""The measures of cost-effectiveness by which alternatives are compared."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from engine.decisions.results import Indicator, Measures
from engine.figures import Risk
from engine.settings import Settings

INDIVIDUAL_RISK_LIMIT = 1e-4
"""The limit in the equity weight, under a set of guidelines that has none of its own."""


@dataclass(frozen=True)
class Price:
    cost: float
    annual_cost: float
    life: float

    def annualized(self, rate: float) -> float:
        """A year: cost * capital recovery factor + annual cost."""
        return self.cost * capital_recovery(rate, self.life) + self.annual_cost


@dataclass(frozen=True)
class Outcome:
    """A dam with one combination of its alternatives built, and evaluated together."""

    alternatives: tuple[str, ...]
    risk: Risk
    """With whatever the alternatives may only have moved past the end of a hazard curve."""
    above: tuple[str, ...]
    """The guideline lines that it lies above."""
    worst_ratio: float
    """Risk over limit, for the line where that is greatest."""
    doubts: tuple[str, ...] = ()
    """Why its standing could be otherwise."""


def capital_recovery(rate: float, years: float) -> float:
    """The payment a year that repays 1 over these years: r / (1 - (1 + r)^-years)."""
    repaid = -math.expm1(-years * math.log1p(rate))  # keeps its digits as the rate nears 0
    return rate / repaid if repaid else 1 / years


def measure(
    prices: Sequence[Price], before: Outcome, after: Outcome, settings: Settings
) -> Measures:
    """The measures of paying these prices to go from one outcome to the other.

        CSLS                 annualized cost / fall in ALL
        ACSLS                (annualized cost - fall in annual damage) / fall in ALL
        EWACSLS              ACSLS / (max(IR before, limit) / max(IR after, limit))
        benefit-cost ratio   (fall in annual damage + VSL * fall in ALL) / annualized cost
        disproportionality   ACSLS / VSL

    CSLS is the cost per statistical life saved, and IR the individual risk. These definitions are
    those of `docs/decisions.md`.
    """
    annualized = math.fsum(price.annualized(settings.discount_rate) for price in prices)
    lives = before.risk.annual_life_loss - after.risk.annual_life_loss
    damage = before.risk.annual_damage - after.risk.annual_damage
    benefit = damage + settings.vsl * lives
    acsls = _per(annualized - damage, lives)
    limit = settings.guidelines.individual_risk or INDIVIDUAL_RISK_LIMIT
    equity = max(before.risk.individual_risk, limit) / max(after.risk.individual_risk, limit)
    return Measures(
        cost=math.fsum(price.cost for price in prices),
        annual_cost=math.fsum(price.annual_cost for price in prices),
        annualized_cost=annualized,
        csls=_per(annualized, lives),
        acsls=acsls,
        ewacsls=acsls if acsls is None or acsls < 0 else acsls / equity,
        benefit_cost=_per(benefit, annualized),
        disproportionality=None if acsls is None else acsls / settings.vsl,
        annual_benefit=benefit,
    )


def merit(measures: Measures, indicator: Indicator) -> float:
    """Sorts the best first. Infinite where there is no gain of the kind that it measures."""
    if indicator != "benefit_cost":
        per_life: float | None = getattr(measures, indicator)
        return math.inf if per_life is None else per_life
    if measures.annual_benefit <= 0:
        return math.inf
    return -math.inf if measures.benefit_cost is None else -measures.benefit_cost


def _per(amount: float, unit: float) -> float | None:
    return amount / unit if unit > 0 and math.isfinite(amount / unit) else None
