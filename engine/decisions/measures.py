"""The measures of cost-effectiveness by which alternatives are compared."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from engine.decisions.results import Indicator, Measures
from engine.figures import Figure, Risk
from engine.results import AnnualLoss
from engine.settings import Settings

INDIVIDUAL_RISK_LIMIT = 1e-4
"""The limit in the equity weight, under a set of guidelines that has none of its own."""
_NUMERICAL_ERROR = 1e-3
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Price:
    cost: float
    annual_cost: float
    life: float

    def annualized(self, rate: float) -> float:
        """A year: cost * capital recovery factor + annual cost."""
        return self.cost * capital_recovery(rate, self.life) + self.annual_cost

    def __neg__(self) -> "Price":
        """That of leaving it unbuilt after all."""
        return Price(-self.cost, -self.annual_cost, self.life)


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
    background: AnnualLoss = field(default_factory=AnnualLoss)
    """The rise in its background losses, never negative: see `Background.rise`."""

    def added(self, figure: Figure) -> float:
        return 0.0 if figure == "afp" else float(getattr(self.background, figure))

    def counted(self, figure: Figure) -> float:
        """What a plan makes least. Every gain is a difference of two of these."""
        return float(getattr(self.risk, figure)) + self.added(figure)


def rise(before: Outcome, after: Outcome, figure: Figure) -> float:
    """Of the background loss. A fall counts only as far as it undoes what alternatives added."""
    return after.added(figure) - before.added(figure)


def gain(before: Outcome, after: Outcome, figure: Figure = "annual_life_loss") -> float:
    """The fall in a figure, less any rise in its background loss."""
    fall: float = getattr(before.risk, figure) - getattr(after.risk, figure)
    return fall - rise(before, after, figure)


def harms(before: Outcome, after: Outcome, figure: Figure = "annual_life_loss") -> bool:
    """Whether the step adds more loss without a breach than it saves."""
    added = rise(before, after, figure)
    return added > 0 and gain(before, after, figure) < -_ROUNDING * added


def capital_recovery(rate: float, years: float) -> float:
    """The payment a year that repays 1 over these years: r / (1 - (1 + r)^-years)."""
    repaid = -math.expm1(-years * math.log1p(rate))  # keeps its digits as the rate nears 0
    return rate / repaid if repaid else 1 / years


def measure(
    prices: Sequence[Price], before: Outcome, after: Outcome, settings: Settings
) -> Measures:
    """The measures of paying these prices to go from one outcome to the other.

        CSLS                 annualized cost / gain
        ACSLS                (annualized cost - damage gain) / gain
        EWACSLS              ACSLS / (max(IR before, limit) / max(IR after, limit))
        benefit-cost ratio   (damage gain + VSL * gain) / annualized cost
        disproportionality   ACSLS / VSL

    CSLS is the cost per statistical life saved, and IR the individual risk. These definitions are
    those of `docs/decisions.md`.
    """
    annualized = math.fsum(price.annualized(settings.discount_rate) for price in prices)
    lives, damage = gain(before, after), gain(before, after, "annual_damage")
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
        gain=lives,
        damage_gain=damage,
        background_life_loss_rise=rise(before, after, "annual_life_loss"),
        background_damage_rise=rise(before, after, "annual_damage"),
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
    moving += (name for name, moves in (("gain", lives), ("damage_gain", damage)) if moves > 0)
    return tuple(moving)


def merit(measures: Measures, indicator: Indicator) -> float:
    """Sorts the best first. Infinite where there is no gain of the kind that it measures.

    Where a life costs nothing or less, the more lives the better: dividing by more of them would
    bring the figure nearer to 0, and so make it look worse.
    """
    if indicator != "benefit_cost":
        per_life: float | None = getattr(measures, indicator)
        if per_life is None:
            return math.inf
        return per_life if per_life > 0 else -measures.gain
    if measures.annual_benefit <= 0:
        return math.inf
    return -math.inf if measures.benefit_cost is None else -measures.benefit_cost


def _per(amount: float, unit: float) -> float | None:
    return amount / unit if unit > 0 and math.isfinite(amount / unit) else None
