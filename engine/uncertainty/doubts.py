"""What could change a chance of lying above a guideline, beside the sampling of the trials."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from engine.doubt import Verdict, judge
from engine.figures import Risk
from engine.guidelines import Guidelines
from engine.model.dam import MEASURES, Dam
from engine.model.places import gives
from engine.results import Result

LEVELS = (5, 25, 50, 75, 95)
"""The percentiles of the trials at which doubts are looked for."""


def judge_trials(
    guidelines: Guidelines,
    point: Result,
    afps: Sequence[float],
    life_losses: Sequence[float],
    pfm: str | None = None,
) -> Verdict:
    """Judge the point estimate, and the trials with these AFPs and ALLs, by the point's cautions.

    A trial with k times the point's risk stands as the point does against a limit over k. Whether
    the mean differs from the point estimate is left out: the trials settle that.
    """
    cautions = [caution for caution in point.cautions if not caution.settled_by_trials]
    risk = next((each.risk for each in point.pfms if each.id == pfm), point.risk)
    curve = point.fn_corners if pfm is None else None
    times = (
        (_ratio(afp, risk.afp), _ratio(lives, risk.annual_life_loss) or _ratio(afp, risk.afp))
        for afp, lives in zip(afps, life_losses, strict=True)
    )
    others = (_over(guidelines, *each) for each in dict.fromkeys(times) if cautions and all(each))
    own, *verdicts = (judge(each, risk, curve, cautions, pfm) for each in (guidelines, *others))

    def first_of_each_cause(sentences: Iterable[str]) -> tuple[str, ...]:
        said = list(sentences)
        found = (next((s for s in said if s.startswith(c.cause)), None) for c in cautions)
        return tuple(filter(None, found))

    doubts = first_of_each_cause(doubt for each in (own, *verdicts) for doubt in each.doubts)
    return replace(own, doubts=doubts, warnings=first_of_each_cause((*doubts, *own.warnings)))


def _ratio(value: float, point: float) -> float:
    return value / point if point else 0.0


def _over(guidelines: Guidelines, afp: float, lives: float) -> Guidelines:
    divisors = dict.fromkeys(("afp", "individual_risk"), afp)
    divisors |= dict.fromkeys(("annual_life_loss", "societal", "societal_floor"), lives)
    limits = ((line, getattr(guidelines, line), times) for line, times in divisors.items())
    return guidelines.model_copy(update={line: at / by for line, at, by in limits if at})


def covered(dam: Dam, pfm: str, point: Risk, mean_afp: float) -> Risk:
    """A PFM's coverages: those of the point estimate, unless it fails only in trials."""
    if point.afp_unadjusted:
        return point
    lives, damage = (mean_afp if gives(dam, pfm, measure) else 0.0 for measure in MEASURES)
    return Risk(afp_unadjusted=mean_afp, afp_with_life_loss=lives, afp_with_damage=damage)
