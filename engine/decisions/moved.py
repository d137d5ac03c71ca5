"""Risk that alternatives may only have moved past the end of a hazard curve, and not saved.

A model takes every load beyond its curve as the last one. Raise the crest above that load, and the
dam seems never to fail. With X for the most that rarer loads could add to a figure,

    moved = min(X with the alternatives - X without their changes, the fall in that figure)

for each curve. Both have the alternatives' factors, which do act on rarer loads too.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from engine import wording
from engine.evaluation import Comparison, Trials
from engine.evaluation.arithmetic import arithmetic
from engine.evaluation.cautions.what_ifs import SKETCHED
from engine.evaluation.fn import Pairs
from engine.figures import FIGURES, Risk, values_of
from engine.model.places import gives
from engine.results import FnCurve
from engine.terms import Array

WORDS = {"annual_life_loss": "ALL", "afp": "AFP", "annual_damage": "annual damage"}
_WORTH_SAYING = 0.01


@dataclass(frozen=True)
class Moved:
    risk: Risk
    pfms: tuple[str, ...]
    """Those that would bear it."""

    def added_to(self, curve: FnCurve) -> FnCurve:
        """The corners of an F-N curve, with this risk as one more pair."""
        chance, pairs = self.risk.afp_with_life_loss, Pairs()
        if not chance:
            return curve
        pairs.add(-np.diff([*curve.f, 0.0]), np.array(curve.n))
        pairs.add(np.array([chance]), np.array([self.risk.annual_life_loss / chance]))
        return pairs.corners()

    def in_trials(self, pfms: Sequence[str], today: Trials, after: Trials) -> Array:
        """By figure and trial. It varies as the risk of its PFMs does today, which are `pfms`."""
        theirs = today.pfms[:, [pfm in self.pfms for pfm in pfms]].sum(axis=1)
        mean = theirs.mean(axis=1, keepdims=True)
        times = np.divide(theirs, mean, out=np.ones_like(theirs), where=mean > 0)
        amounts = np.array(values_of(self.risk)[: len(FIGURES)])[:, np.newaxis] * times
        return np.asarray(np.minimum(amounts, (today.dam - after.dam).clip(0)))


def moved_past_the_end(
    comparison: Comparison, alternatives: Sequence[str], today: Risk, after: Risk
) -> Moved | None:
    """The part of the fall from `today` to `after` that is not to be counted, if any."""
    study, unchanged = comparison.studies.of(alternatives), comparison.studies.version(())
    if study.version is unchanged:
        return None
    most, chances = np.zeros(len(SKETCHED)), dict[str, float]()
    with arithmetic(study.dam):
        curves = comparison.review(study.version).past_the_end(study.factors)
        anyway = comparison.review(unchanged).past_the_end(study.factors) if curves else {}
    for curve, rises in curves.items():
        old = anyway.get(curve, {})
        more = np.maximum(sum(rises.values()) - sum(old.values()), 0)
        most += more
        for pfm, rise in rises.items() if more.any() else ():
            chance = rise[0] - (old[pfm][0] if pfm in old else 0)
            chances[pfm] = chances.get(pfm, 0.0) + max(float(chance), 0.0)
    fall = np.subtract(values_of(today), values_of(after))[: len(SKETCHED)].clip(0)
    moved = np.minimum(most, fall).tolist()
    if not any(moved):
        return None

    def afp_with(measure: str) -> float:
        given = sum(chance for pfm, chance in chances.items() if gives(study.dam, pfm, measure))
        return float(moved[0] * (given / (sum(chances.values()) or 1)))

    risk = Risk(
        **dict(zip(SKETCHED, moved, strict=True)),
        afp_unadjusted=moved[0],
        afp_with_life_loss=afp_with("life_loss"),
        afp_with_damage=afp_with("damage"),
    )
    return Moved(risk, tuple(pfm for pfm, chance in chances.items() if chance))


def moved_warning(moved: Moved | None, today: Risk, left: Risk) -> Iterator[str]:
    """Unless it is slight beside both the fall and what is `left`, which includes it."""
    if moved is None:
        return
    for name, word in WORDS.items():
        amount, before, after = (getattr(risk, name) for risk in (moved.risk, today, left))
        if amount > _WORTH_SAYING * max(min(after, before - after), 0):
            yield (
                f"{wording.figure(amount, 2)} of its fall in {word} may only have moved past the "
                "end of a hazard curve, so that is not counted as saved. Add rarer loads, or give "
                "the curve `extend: true`, to learn what is."
            )
            return
