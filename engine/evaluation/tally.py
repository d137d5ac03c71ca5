"""Adds up the pathways of one tree for a point estimate."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from engine.combining.outcomes import (
    Outcomes,
    Parts,
    annual,
    parts,
)
from engine.combining.way import Way
from engine.evaluation.fn import Pairs
from engine.figures import Risk
from engine.model.flow import END
from engine.results import AnnualLoss, LossRange
from engine.terms import Array, known
from engine.trees.failure.step import FailureStep
from engine.trees.tree import WorkedTree

Extremes = tuple[float, float, float, float]
"""As in `LossRange`; infinite for an outcome that cannot happen."""


class Tally:
    """A tree's figures under one way of combining."""

    def __init__(self, tree: WorkedTree, way: Way) -> None:
        self.pfms: dict[str, Risk] = defaultdict(Risk)
        self.centers: dict[tuple[str, str], Risk] = defaultdict(Risk)
        """Losses by PFM and center."""
        self.pairs = Pairs()
        self.extremes: list[Extremes] = []
        self.own_extremes: dict[str, list[Extremes]] = defaultdict(list)
        self.left_out = 0.0
        self._afp = 0.0
        self._whole = [0.0, 0.0]
        reach = tree.reach(way)
        for node, failure in tree.failures.items():
            self._add(failure, known(reach[node]), way)
        self.summed = sum(self.pfms.values(), Risk())
        self.risk = replace(self.summed, afp=self._afp)
        self.no_failure_probability, held = 0.0, [0.0, 0.0]
        if END in reach:
            chance = known(reach[END])
            self.no_failure_probability = float(chance.sum())
            held = [float((known(loss) * chance).sum()) for loss in tree.no_failure]
        self.no_failure = AnnualLoss(*held)
        self.total = AnnualLoss(held[0] + self._whole[0], held[1] + self._whole[1])

    def _add(self, failure: FailureStep, reach: Array, way: Way) -> None:
        arrays = known(failure.arrays)
        shares: Parts | None = None
        for found in way.outcomes(arrays, reach):
            own = parts(found, arrays)
            shares = own if shares is None else shares.plus(own)
            self._add_losses(failure, found)
        assert shares is not None
        self._afp += way.afp(arrays, reach, shares).item()
        each = failure.pfms, *(part[..., 0].tolist() for part in shares)
        for pfm, afp, lives, damage in zip(*each, strict=True):
            self.pfms[pfm] += Risk(afp, sum(lives, 0.0), sum(damage, 0.0))
            for center, *losses in zip(failure.centers, lives, damage, strict=True):
                if any(losses):
                    self.centers[pfm, center] += Risk(0.0, *losses)

    def _add_losses(self, failure: FailureStep, found: Outcomes) -> None:
        self.left_out += found.left_out
        possible = found.chance > 0
        ranges = []
        for measure, losses in enumerate((found.life_loss, found.damage)):
            self._whole[measure] += float(annual(found.chance, losses.failure).sum())
            loss = losses.incremental.sum(axis=1)
            ranges.append(np.where(possible, loss, np.inf).min(axis=(1, 2)))
            ranges.append(np.where(possible, loss, -np.inf).max(axis=(1, 2)))
            if measure == 0:
                one = loss.shape[1] == 1
                self.pairs.add(
                    found.chance.sum(axis=1, keepdims=True) if one else found.chance, loss
                )
        if found.members is None:
            each = np.array(ranges).T.tolist()
            for pfm, extremes in zip(failure.pfms, each, strict=True):
                self.own_extremes[pfm].append(extremes)
            self.extremes += each
        else:
            self.extremes.append(
                (ranges[0].min(), ranges[1].max(), ranges[2].min(), ranges[3].max())
            )


def loss_range(extremes: list[Extremes]) -> LossRange | None:
    possible = [found for found in extremes if found[0] != np.inf]
    if not possible:
        return None
    columns = zip((min, max, min, max), zip(*possible, strict=True), strict=True)
    return LossRange(*(float(extreme(column)) for extreme, column in columns))
