"""From the tallies of a dam's trees to its `Result` under one way of combining."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import compress

from engine.combining.way import Way
from engine.evaluation.tally import Tally, loss_range
from engine.figures import Risk, total
from engine.judgement import Judgement
from engine.model.dam import MEASURES, Dam, Loss
from engine.model.places import failure_losses, no_failure_losses
from engine.results import FnCurve, PfmRisk, Result, TreeRisk, WholeLosses


def summary(
    dam: Dam, way: Way, tallies: Sequence[Tally], plain: Sequence[Tally], fn_corners: FnCurve
) -> Result:
    """`plain` holds the unadjusted tallies. The result has no cautions yet."""
    losses = {key: failure_losses(dam, key)[1] for key in dam.pfms}
    given = {key: _given(centers.values()) for key, centers in losses.items()}
    trees = tuple(_tree(dam, given, *each) for each in zip(dam.trees, tallies, plain, strict=True))
    risk = total(tree.risk for tree in trees)
    pfms = tuple(_pfm(dam, key, losses[key], tallies, plain) for key in dam.pfms)
    centers: dict[str, list[Risk]] = defaultdict(list)
    for pfm in pfms:
        for center, part in pfm.centers.items():
            centers[center].append(part)
    borne = {center: total(parts) for center, parts in centers.items()}
    return Result(
        dam=dam.id,
        name=dam.name or dam.id,
        combine=way.name,
        joint=way.joint,
        dependence=way.dependence,
        risk=risk,
        unadjusted=total(tree.unadjusted for tree in trees),
        whole=sum((tree.whole for tree in trees), WholeLosses()),
        loss_range=loss_range([found for tally in tallies for found in tally.extremes]),
        pfms=pfms,
        trees=trees,
        centers={
            center: replace(part, afp=risk.afp) if part.afp > risk.afp else part
            for center, part in borne.items()
        },
        fn_corners=fn_corners,
        from_categories=any(Judgement.of(pfm).from_categories for pfm in dam.pfms.values()),
    )


def _given(losses: Iterable[Loss]) -> tuple[bool, ...]:
    """Whether any of these gives life loss, and whether any gives damage."""
    typed = set[str]().union(*(loss.model_fields_set for loss in losses))
    return tuple(measure in typed for measure in MEASURES)


def _covered(risk: Risk, unadjusted_afp: float, given: tuple[bool, ...]) -> Risk:
    """With the parts of the unadjusted AFP for which each loss is given."""
    return Risk(
        *(risk.afp, risk.annual_life_loss, risk.annual_damage, risk.individual_risk),
        *(unadjusted_afp, *(unadjusted_afp if each else 0.0 for each in given)),
    )


def _tree(
    dam: Dam, given: dict[str, tuple[bool, ...]], key: str, tally: Tally, plain: Tally
) -> TreeRisk:
    pfms = {
        pfm: _covered(risk, plain.pfms[pfm].afp, given[pfm]) for pfm, risk in tally.pfms.items()
    }
    without_failure = _given(no_failure_losses(dam, key)[1].values())
    return TreeRisk(
        id=key,
        name=dam.trees[key].name or key,
        loading=dam.trees[key].loading,
        risk=replace(
            total(pfms.values()), afp=tally.risk.afp, individual_risk=tally.risk.individual_risk
        ),
        unadjusted=total(_covered(risk, risk.afp, given[pfm]) for pfm, risk in plain.pfms.items()),
        any_fails=plain.risk.afp,
        pfms=pfms,
        no_failure_probability=tally.no_failure_probability,
        whole=replace(tally.whole, given=tuple(compress(MEASURES, without_failure))),
    )


def _pfm(
    dam: Dam, key: str, losses: dict[str, Loss], tallies: Sequence[Tally], plain: Sequence[Tally]
) -> PfmRisk:
    record, given = dam.pfms[key], _given(losses.values())
    tallies, plain = ([tally for tally in each if key in tally.pfms] for each in (tallies, plain))
    risk, unadjusted = (total(tally.pfms[key] for tally in each) for each in (tallies, plain))

    def at(center: str) -> Risk:
        parts = [t.centers[key, center] for t in tallies if (key, center) in t.centers]
        lives = sum((part.annual_life_loss for part in parts), 0.0)
        damage = sum((part.annual_damage for part in parts), 0.0)
        covered = (unadjusted.afp if each else 0.0 for each in _given([losses[center]]))
        return Risk(risk.afp, lives, damage, 0.0, unadjusted.afp, *covered)

    return PfmRisk(
        id=key,
        name=record.name or key,
        category=record.category,
        status=record.status,
        risk=_covered(risk, unadjusted.afp, given),
        unadjusted=_covered(unadjusted, unadjusted.afp, given),
        centers={center: at(center) for center in losses},
        loss_range=loss_range([found for tally in plain for found in tally.own_extremes[key]]),
    )
