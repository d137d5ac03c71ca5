"""Losses that are not given, and failure losses below those without failure."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from math import inf

import numpy as np

from engine.combining.outcomes import annual
from engine.combining.union import unadjusted
from engine.evaluation.cautions.sizing import NAMES
from engine.evaluation.cautions.what_ifs import NOTABLE, Concern, WhatIfs
from engine.evaluation.fn import Bins
from engine.evaluation.study import Study
from engine.model.dam import MEASURES
from engine.model.places import gives
from engine.results import Caution, Result
from engine.terms import known
from engine.wording import figure, percent, quoted

_TIMES_THE_GREATEST = 10
_FEWEST_DEATHS = 1000
_DEATHS_IF_NONE_GIVEN = 10_000
_FLOOR_MATTERS = 0.01


def life_loss_concerns(
    what_ifs: WhatIfs, result: Result, others: Sequence[Concern]
) -> Iterator[Concern]:
    """A life loss that is not given could be none, or far more than any that is.

    It would be borne at the greatest AFP that the `others` allow, though the AFP may now be 0.
    """
    unknown = [pfm for pfm in result.pfms if not gives(what_ifs.dam, pfm.id, "life_loss")]
    if not unknown:
        return
    open_ones = (each.shifts for each in others if each.doubtful)
    rises = (np.max([s.pfms[0] for s in shifts], axis=0).clip(0) for shifts in open_ones)
    afps = np.array([pfm.risk.afp for pfm in result.pfms])
    greatest_afps = afps + sum(rises)
    lacking = [pfm for pfm in unknown if greatest_afps[what_ifs.slots[pfm.id]] > 0]
    if not lacking:
        return
    deaths: float = _DEATHS_IF_NONE_GIVEN
    if result.risk.afp_with_life_loss:
        greatest = result.loss_range.greatest_life_loss if result.loss_range else 0
        deaths = max(_TIMES_THE_GREATEST * greatest, _FEWEST_DEATHS)
    slots = [what_ifs.slots[pfm.id] for pfm in lacking]
    deadly, harmless = what_ifs.nothing(), what_ifs.nothing()
    deadly.pfms[1, slots] = greatest_afps[slots] * deaths
    Bins(deadly.fn).add(greatest_afps[slots], np.full(len(slots), deaths))
    harmless.pfms[3, slots] = [-(pfm.risk.individual_risk or 0) for pfm in lacking]
    if (most := greatest_afps[slots].sum()) > 2 * afps[slots].sum():
        size = f"whose AFP could be {figure(most, 2)}"
    else:
        size = f"with {percent(1 - (result.risk.life_loss_coverage or 0))} of the AFP"
    yield Concern(
        f"No life loss is given for {quoted('PFM', (pfm.id for pfm in lacking))}, {size}. ALL "
        f"counts none there, though it could be from none to some {figure(deaths, 2)} lives.",
        "Give each a `life_loss` in its `consequences`: 0 if nobody would die.",
        [deadly, harmless],
        as_ratios=False,
    )


def damage_cautions(result: Result) -> Iterator[Caution]:
    """Damage that is given nowhere is shown as unknown. Given in part, it would look whole."""
    coverage = result.risk.damage_coverage
    if coverage and (more := 1 / coverage - 1) > NOTABLE:
        lacking = [pfm.id for pfm in result.pfms if pfm.risk.damage_coverage == 0]
        damage = result.risk.annual_damage
        yield Caution(
            cause=f"No damage is given for {quoted('PFM', lacking)}, with {percent(1 - coverage)} "
            "of the AFP, so annual damage is only a part of the whole.",
            size=f"With the others' damage in each failure, it would rise from {figure(damage, 3)} "
            f"to {figure(damage / coverage, 2)}."
            if damage
            else "It could be anything.",
            remedy="Give each a `damage` in its `consequences`: 0 if there would be none.",
            share=more,
        )


def shortfalls(study: Study, measure: str) -> dict[tuple[str, str], float]:
    """By PFM and center: how far a given failure loss is below that without failure, a year."""
    found: dict[tuple[str, str], float] = defaultdict(float)
    for tree in (each.coarse.attribution.tree for each in study.trees):
        for node, failure in tree.failures.items():
            arrays = known(failure.arrays)
            losses = arrays.life_loss if measure == "life_loss" else arrays.damage
            if (short := (losses.no_failure * (1 - 1e-12) - losses.failure).clip(0)).any():
                reach = known(tree.reach(unadjusted(study.way))[node])
                yearly = annual(arrays.carry(reach, arrays.srp), short)[..., 0]
                for pfm, center in np.argwhere(yearly > 0):
                    if gives(study.dam, failure.pfms[pfm], measure):
                        found[failure.pfms[pfm], failure.centers[center]] += yearly[pfm, center]
    return found


def floor_cautions(
    short: Sequence[Mapping[tuple[str, str], float]], result: Result
) -> Iterator[Caution]:
    """`short` holds the `shortfalls` of each measure."""
    figures = result.risk.annual_life_loss, result.risk.annual_damage
    for measure, added, own, name in zip(MEASURES, short, figures, NAMES[1:3], strict=True):
        if added and (amount := sum(added.values())) > _FLOOR_MATTERS * own:
            worst = sorted(added, key=lambda place: -added[place])
            pfms, centers = zip(*worst, strict=True)
            yield Caution(
                cause=f"The {measure.replace('_', ' ')} with failure is below that without failure "
                f"for {quoted('PFM', pfms)} at {quoted('center', centers)}, so the incremental "
                "loss there is taken as 0.",
                size=f"The shortfall is {figure(amount, 2)} a year, beside an {name} of "
                f"{figure(own, 2)}.",
                remedy="Check that failure losses are whole ones, and not already incremental.",
                share=min(amount / own if own else inf, 1.0),
            )
