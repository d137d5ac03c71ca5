"""What could change a chance of lying above a guideline, beside the sampling of the trials."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from engine.doubt import Verdict, judge
from engine.figures import Risk
from engine.guidelines import Guidelines
from engine.model.dam import MEASURES, Dam
from engine.model.places import gives
from engine.results import Caution, Result
from engine.uncertainty.sampling import MOST_TRIALS
from engine.wording import figure

LEVELS = (5, 25, 50, 75, 95)
"""The percentiles of the trials at which doubts are looked for."""
_MISSED = 1.25
"""The short run may exceed the trials' mean by this factor, through its own error."""


def missed_tails(point: Result, afp: float, life_loss: float, trials: int) -> Iterator[Caution]:
    """Where a mean may rest on draws too rare for the trials, which found this AFP and ALL.

    The point estimate's short run is stretched into the tails, and so may have seen them.
    """
    for caution in (each for each in point.cautions if each.settled_by_trials):
        short = caution.possibilities[0].risk
        times = max(short.afp / (afp + 1e-10), short.annual_life_loss / (life_loss + 1e-9))
        if times > _MISSED:
            yield Caution(
                cause=f"The mean may rest on draws that are too rare for {trials:,} trials.",
                size=f"A run that seeks them finds an AFP of {figure(short.afp, 2)} and an ALL of "
                f"{figure(short.annual_life_loss, 2)}, against {figure(afp, 2)} and "
                f"{figure(life_loss, 2)}.",
                remedy=f"Run the dam alone with `--trials {min(100 * trials, MOST_TRIALS)}`.",
                share=times - 1,
                notable=times > 2,
                possibilities=caution.possibilities,
            )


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
