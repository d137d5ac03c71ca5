"""The measures of cost-effectiveness by which alternatives are compared."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from engine.decisions.results import Indicator, Measures
from engine.figures import Risk
from engine.settings import Settings

INDIVIDUAL_RISK_LIMIT = 1e-4
"""The limit in the equity weight, under a set of guidelines that has none of its own."""
_NUMERICAL_ERROR = 1e-3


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
    not_saved: tuple[str, ...] = ()
    """How much of the fall in risk is not counted, in words."""
    life_loss_factor: float = 1.0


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
    unknown = unknown_savings(before, after)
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
        could_be_lower=_could_move(-1, unknown, acsls),
        could_be_higher=_could_move(1, unknown, acsls),
    )


def unknown_savings(before: Outcome, after: Outcome) -> dict[str, int]:
    """Each loss whose saving is not all known, since the step acts on PFMs that do not give it.

    It is 1 where more is saved than is counted, and -1 where less.
    """
    old, new, found = before.risk, after.risk, {}
    fall = abs(old.afp_unadjusted - new.afp_unadjusted)
    exposed = {
        "life_loss": [
            _afp_without(each.risk, each.risk.life_loss_coverage) * each.life_loss_factor
            for each in (before, after)
        ],
        "damage": [_afp_without(risk, risk.damage_coverage) for risk in (old, new)],
    }
    for loss, (was, now) in exposed.items():
        if abs(was - now) > _NUMERICAL_ERROR * max(was, fall):
            found[loss] = 1 if was > now else -1
    return found


def _afp_without(risk: Risk, coverage: float | None) -> float:
    return risk.afp_unadjusted * (1 - (coverage or 0))


def _could_move(way: int, unknown: Mapping[str, int], acsls: float | None) -> tuple[str, ...]:
    """The measures that the unknown savings could raise (1), or lower (-1)."""
    if not unknown:
        return ()
    lives, damage = (way * unknown.get(loss, 0) for loss in ("life_loss", "damage"))
    moving: list[str] = []
    if lives < 0:
        moving.append("csls")
    # More lives bring a cost per life nearer to 0, from either side.
    if damage < 0 or (lives > 0 if acsls is not None and acsls < 0 else lives < 0):
        moving += ("acsls", "ewacsls", "disproportionality")
    if lives > 0 or damage > 0:
        moving += ("benefit_cost", "annual_benefit")
    return tuple(moving)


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
