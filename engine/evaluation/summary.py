"""From a study to its `Result` under one way of combining."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from engine.combining import union
from engine.combining.way import Way
from engine.evaluation.cautions import NOTHING_FAILS, model_cautions, way_cautions
from engine.evaluation.fn import Pairs
from engine.evaluation.study import Study
from engine.evaluation.tally import Tally, loss_range
from engine.figures import Risk
from engine.model.dam import Dam
from engine.model.places import failure_losses
from engine.results import AnnualLoss, PfmRisk, Result, TreeRisk


def summary(study: Study, way: Way) -> Result:
    dam = study.dam
    tallies = [tree.tally(way) for tree in study.trees]
    plain = [tree.tally(union.unadjusted(way)) for tree in study.trees]
    trees = tuple(_tree(dam, *each) for each in zip(dam.trees, tallies, plain, strict=True))
    risk = _total(tree.risk for tree in trees)
    unadjusted = _total(tree.unadjusted for tree in trees)
    pfms = tuple(_pfm(dam, key, tallies, plain) for key in dam.pfms)
    centers: dict[str, Risk] = defaultdict(Risk)
    for pfm in pfms:
        for center, part in pfm.centers.items():
            centers[center] += part
    pairs = Pairs(tally.pairs for tally in tallies)
    error = _integration_error(study, unadjusted)
    warnings = (
        *([] if any(tree.pfms for tree in trees) else [NOTHING_FAILS]),
        *model_cautions([tree.findings for tree in study.trees], unadjusted, error),
        *way_cautions(way, trees, [tally.risk.afp for tally in plain]),
        *_approximations(sum(tally.left_out for tally in tallies), pairs),
    )
    return Result(
        dam=dam.id,
        name=dam.name or dam.id,
        combine=way.name,
        joint=way.joint,
        dependence=way.dependence,
        risk=risk,
        unadjusted=unadjusted,
        no_failure=_losses(tree.no_failure for tree in trees),
        total=_losses(tree.total for tree in trees),
        loss_range=loss_range([found for tally in tallies for found in tally.extremes]),
        pfms=pfms,
        trees=trees,
        centers={c: replace(part, afp=min(part.afp, risk.afp)) for c, part in centers.items()},
        fn_corners=pairs.corners(),
        integration_error=error,
        warnings=warnings,
    )


def _tree(dam: Dam, key: str, tally: Tally, plain: Tally) -> TreeRisk:
    return TreeRisk(
        id=key,
        name=dam.trees[key].name or key,
        loading=dam.trees[key].loading,
        risk=tally.risk,
        unadjusted=plain.summed,
        pfms=dict(tally.pfms),
        no_failure_probability=tally.no_failure_probability,
        no_failure=tally.no_failure,
        total=tally.total,
    )


def _pfm(dam: Dam, key: str, tallies: Sequence[Tally], plain: Sequence[Tally]) -> PfmRisk:
    record = dam.pfms[key]
    tallies, plain = ([tally for tally in each if key in tally.pfms] for each in (tallies, plain))
    risk = _total(tally.pfms[key] for tally in tallies)
    return PfmRisk(
        id=key,
        name=record.name or key,
        category=record.category,
        status=record.status,
        risk=risk,
        unadjusted=_total(tally.pfms[key] for tally in plain),
        centers={
            center: sum((t.centers[key, center] for t in tallies), Risk(risk.afp))
            for center in failure_losses(dam, key)[1]
        },
        loss_range=loss_range([found for tally in plain for found in tally.own_extremes[key]]),
    )


def _integration_error(study: Study, total: Risk) -> float | None:
    errors = [tree.refined.error for tree in study.trees if tree.refined.error is not None]
    if not errors:
        return None
    afp, lives = (float(sum(error[i] for error in errors)) for i in (0, 1))
    return max(afp / (total.afp or 1), lives / (total.annual_life_loss or 1))


def _approximations(left_out: float, pairs: Pairs) -> Iterable[str]:
    if left_out:
        yield (
            f"Enumeration left out very unlikely combinations, {left_out:.1e} a year in all. That "
            "is the most by which the PFMs' AFPs fall short, and their losses in proportion."
        )
    if pairs.merged:
        yield "The F-N curve has too many pathways to list: losses within 0.05% are merged."


def _total(risks: Iterable[Risk]) -> Risk:
    return sum(risks, Risk())


def _losses(losses: Iterable[AnnualLoss]) -> AnnualLoss:
    total = _total(Risk(0.0, loss.annual_life_loss, loss.annual_damage) for loss in losses)
    return AnnualLoss(total.annual_life_loss, total.annual_damage)
