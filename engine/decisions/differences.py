"""What really differs between two results of one dam, and what is only numerical error."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from engine.decisions.moved import WORDS
from engine.figures import FIGURES, Risk
from engine.results import Result

_ROUNDING = 1e-12
_PARTITION_ERROR = 1e-3
_PART_RISE = 0.01
"""A PFM or a center moves a little whenever a competing PFM does, which is not worth a flag."""
_ROUGH = 0.1
"""A change is called rough where numerical error may be this share of it."""


def is_rough(before: Result, after: Result) -> bool:
    """Whether the error of another partition of a load may be much of the change in ALL."""
    was = {pfm.id: pfm.unadjusted.annual_life_loss for pfm in before.pfms}
    pairs = ((was.get(pfm.id, 0.0), pfm.unadjusted.annual_life_loss) for pfm in after.pfms)
    drift = sum(
        abs(old - new) for old, new in pairs if math.isclose(old, new, rel_tol=_PARTITION_ERROR)
    )
    change = abs(before.risk.annual_life_loss - after.risk.annual_life_loss)
    return after.automatic and drift > _ROUGH * change > 0


def steadied(result: Result, smaller: Sequence[Result]) -> Result:
    """Keep a smaller combination's figure where no PFM has moved by more than numerical error.

    Two runs may partition a load differently. That must not pass for a gain and draw money.
    """
    figures = {}
    for name in (*FIGURES, "individual_risk"):
        same = next((other for other in smaller if _unmoved(result, other, name)), result)
        figures[name] = getattr(same.risk, name)
    return replace(result, risk=replace(result.risk, **figures))


def _error(result: Result) -> float:
    return _PARTITION_ERROR if result.automatic else _ROUNDING


def _unmoved(result: Result, other: Result, figure: str) -> bool:
    ours = (result.risk, *(pfm.risk for pfm in result.pfms))
    theirs = (other.risk, *(pfm.risk for pfm in other.pfms))
    return len(ours) == len(theirs) and all(
        math.isclose(getattr(one, figure), getattr(two, figure), rel_tol=_error(result))
        for one, two in zip(ours, theirs, strict=True)
    )


def _all_given(result: Result, figure: str) -> bool:
    risk = result.risk
    coverages = {"annual_life_loss": risk.life_loss_coverage, "annual_damage": risk.damage_coverage}
    return coverages.get(figure) in (1, None)


def _really_rises(before: Result, after: Result, figure: str) -> bool:
    """PFMs share the chance of failure, so lowering one hands some of it to the others.

    A rise from that alone counts only if it is not slight, and the loss that it replaces is given.
    """

    def rises(old: Risk, new: Risk, by: float) -> bool:
        return bool(getattr(new, figure) > getattr(old, figure) * (1 + by))

    if rises(before.unadjusted, after.unadjusted, _error(after)):
        return rises(before.risk, after.risk, _error(after))
    return _all_given(before, figure) and rises(before.risk, after.risk, _PART_RISE)


def raised(before: Result, after: Result) -> Iterator[str]:
    """The dam's own figures that rise, and risk that is shifted while they do not."""
    rising = [figure for figure in WORDS if _really_rises(before, after, figure)]
    yield from (WORDS[figure] for figure in rising)

    def rises(old: float, new: float) -> bool:
        return new > old * (1 + _PART_RISE)

    pfms = {pfm.id: pfm.unadjusted.afp for pfm in before.pfms}
    for pfm in after.pfms:
        if "afp" not in rising and rises(pfms.get(pfm.id, 0.0), pfm.unadjusted.afp):
            yield f"AFP of {pfm.name}"
    # What the dam's ALL only seems to gain from a PFM with no life loss, its centers seem to gain.
    lives = after.risk.annual_life_loss
    seeming = lives > before.risk.annual_life_loss and not _all_given(before, "annual_life_loss")
    for center, risk in () if seeming else after.centers.items():
        old = before.centers.get(center, Risk()).annual_life_loss
        if "annual_life_loss" not in rising and rises(old, risk.annual_life_loss):
            yield f"ALL at {center}"
    for figure in ("annual_life_loss", "annual_damage"):
        if rises(*(getattr(each.whole.background, figure) for each in (before, after))):
            yield f"{WORDS[figure]} without failure"
    if "afp" not in rising and _really_rises(before, after, "individual_risk"):
        yield "individual risk"
