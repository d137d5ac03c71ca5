"""What a way of combining does to the figures: overlaps counted twice, or deaths shared away."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import expm1, inf, log1p

from engine.combining.cca import CommonCauseAdjustment
from engine.combining.dependence import in_turn
from engine.combining.outcomes import Competition, Outcomes, StepChoice
from engine.combining.way import Way
from engine.evaluation.cautions.what_ifs import SLIGHT, Concern, WhatIfs
from engine.evaluation.study import Study
from engine.model.ways import way_of
from engine.results import Caution, Result
from engine.terms import Array
from engine.trees.failure.step import FailureArrays
from engine.wording import figure, quoted

_OVERSTATED = 1.01


@dataclass(frozen=True)
class _DeadliestFirst(Way):
    """Where several PFMs fail, the deadliest takes the failure: enumeration's `max`, cheaply."""

    instead_of: Way
    """Only the steps that this adjusts are changed. The others are left as sketches have them."""

    def at(self, step: StepChoice) -> Way:
        if isinstance(self.instead_of.at(step), CommonCauseAdjustment):
            return super().at(step)
        return CommonCauseAdjustment(self.joint, self.dependence).at(step)

    def own_outcomes(self, step: Competition, reach: Array) -> Iterator[Outcomes]:
        assert isinstance(step, FailureArrays)
        deaths = step.expect(step.life_loss.incremental.sum(axis=1))
        taken = in_turn(step.srp, deaths, self.dependence)
        yield Outcomes(None, taken, step.carry(reach, taken), step.life_loss, step.damage)


def adjustment_concerns(what_ifs: WhatIfs, study: Study, result: Result) -> Iterator[Concern]:
    """It is worth a warning only where it decides a standing."""
    lowered = result.unadjusted.annual_life_loss > (1 + SLIGHT) * result.risk.annual_life_loss
    if not lowered:
        return
    own = way_of(study.dam, result.combine, result.joint, result.dependence)
    steps = (step for tree in what_ifs.trees.values() for step in tree.choices.values())
    if not any(isinstance(own.at(step), CommonCauseAdjustment) for step in steps):
        return
    way, factors = _DeadliestFirst(own.joint, own.dependence, own), study.factors
    trees = (what_ifs.sketch_by(way, factors.applied(tree)) for tree in what_ifs.trees.values())
    shift = what_ifs.added(trees) - what_ifs.whole(factors)
    if shift.total[1] > 0:
        moved = shift.pfms[0].copy()
        mild, deadly = (result.pfms[slot].id for slot in (moved.argmin(), moved.argmax()))
        yield Concern(
            "Where PFMs could both fail, the common-cause adjustment moves probability from PFM "
            f'"{deadly}" to the milder PFM "{mild}", though both breaches would cost the '
            "greater loss.",
            "Combine in a way that does not: `union`, `enumeration` or `sum`.",
            [shift],
            notable=inf,
        )


def overlap_cautions(result: Result) -> Iterator[Caution]:
    afp, unions = result.risk.afp, [tree.any_fails for tree in result.trees]
    once = sum(unions)
    if afp > _OVERSTATED * once > 0:
        trees = [tree.id for tree in result.trees if tree.risk.afp > _OVERSTATED * tree.any_fails]
        yield Caution(
            cause=f"In {quoted('tree', trees)}, the sum of the PFMs overstates their union.",
            size=f"AFP is too high by {afp / once - 1:.1%}: "
            f"{figure(afp, 3)} against {figure(once, 3)}.",
            remedy="Combine by `cca` or `enumeration`.",
            share=1 - once / afp,
        )
    summed = sum(pfm.risk.afp for pfm in result.pfms)
    if summed > _OVERSTATED * afp:
        yield Caution(
            cause="Under `union` each PFM is unadjusted, so their AFPs do not add up "
            "to the dam's, and ALL counts their overlaps twice.",
            size=f"Their sum is {summed / afp - 1:.1%} higher than the dam's AFP.",
            remedy="Combine by `cca` or `enumeration` for figures that add up.",
            share=1 - afp / summed,
        )
    any_tree = 1.0 if max(unions, default=0) >= 1 else -expm1(sum(log1p(-p) for p in unions))
    if once > _OVERSTATED * any_tree:
        yield Caution(
            cause="The trees are added, as is the custom.",
            size=f"That overstates their union by {once / any_tree - 1:.1%}.",
            remedy="Put PFMs that meet one load in one `failure` step.",
            share=1 - any_tree / once,
        )
