"""Adds up the pathways of one tree: those of a point estimate, or of many weighted trials."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from engine.combining.outcomes import Outcomes, Parts, parts
from engine.combining.way import Way
from engine.evaluation.fn import Bins, Pairs
from engine.evaluation.individual import individual_risk, settled
from engine.evaluation.whole_losses import annual_losses, background_loss, failure_losses
from engine.figures import Risk, total
from engine.model.flow import END
from engine.results import AnnualLoss, LossRange, WholeLosses
from engine.terms import Array, known
from engine.trees.failure.step import FailureArrays, FailureStep
from engine.trees.tree import WorkedTree

Extremes = tuple[float, float, float, float]
"""As in `LossRange`; infinite for an outcome that cannot happen."""


@dataclass(frozen=True)
class Tally:
    """A tree's figures under one way of combining."""

    risk: Risk
    pfms: dict[str, Risk]
    centers: dict[tuple[str, str], Risk]
    """Losses by PFM and center."""
    no_failure_probability: float
    whole: WholeLosses
    pairs: Pairs
    extremes: list[Extremes]
    own_extremes: dict[str, list[Extremes]]


def point_tally(tree: WorkedTree, way: Way) -> Tally:
    counter, reach = Counter(tree, way), tree.reach(way)
    for node, failure in tree.failures.items():
        counter.add_failures(node, known(failure.arrays), known(reach[node]))
    if END in reach:
        counter.add_unfailed(known(reach[END]), [known(loss) for loss in tree.no_failure])
    counter.add_background(known(background_loss(tree)))
    return counter.tally()


class Counter:
    """Makes a `Tally`. It sums over trials, so for a mean each `reach` holds its trial's weight."""

    def __init__(self, tree: WorkedTree, way: Way, bins: Bins | None = None) -> None:
        """Trials have too many pathways to list, so their F-N curve goes into `bins`."""
        self._tree, self._way, self._bins = tree, way, bins
        self._shares: dict[int, tuple[Array, ...]] = {}
        """By failure step: its PFMs' AFP and individual risk, and their losses by center."""
        self._afp = self._individual = self._unfailed = 0.0
        self._background, self._without_failure, self._with_failure = np.zeros((3, 2))
        self._pairs = Pairs()
        self._extremes: list[Extremes] = []
        self._own_extremes: dict[str, list[Extremes]] = defaultdict(list)

    def add_failures(self, node: int, arrays: FailureArrays, reach: Array) -> tuple[Array, Array]:
        """Gives the step's AFP and ALL, by trial."""
        failure = self._tree.failures[node]
        shares: Parts | None = None
        dying = np.zeros((1, 1))
        for found in self._way.outcomes(arrays, reach):
            own = parts(found, arrays)
            shares = own if shares is None else shares.plus(own)
            dying = dying + individual_risk(found, failure)
            self._add_losses(failure, found)
        assert shares is not None
        afp, lives = self._way.afp(arrays, reach, shares), shares.life_loss.sum(axis=1)
        individual, dying = settled(failure, dying, lives, afp)
        self._afp += float(afp.sum())
        self._individual += float(individual.sum())
        sums = [part.sum(axis=-1) for part in (*shares, dying)]
        self._shares[node] = tuple(
            map(np.add, self._shares[node], sums) if node in self._shares else sums
        )
        return afp, lives.sum(axis=0)

    def add_unfailed(self, reach: Array, losses: list[Array]) -> None:
        self._unfailed += float(reach.sum())
        self._without_failure += annual_losses(reach, *losses).sum(axis=1)

    def add_background(self, losses: Array) -> None:
        """By measure and trial, each times its trial's weight."""
        self._background += losses.sum(axis=1)

    def _add_losses(self, failure: FailureStep, found: Outcomes) -> None:
        self._with_failure += failure_losses(found).sum(axis=1)
        deaths = found.life_loss.incremental.sum(axis=1)
        if self._bins is not None:
            self._bins.add(found.chance, deaths)
            return
        one = deaths.shape[1] == 1
        self._pairs.add(found.chance.sum(axis=1, keepdims=True) if one else found.chance, deaths)
        possible, ranges = found.chance > 0, []
        for loss in (deaths, found.damage.incremental.sum(axis=1)):
            ranges.append(np.where(possible, loss, np.inf).min(axis=(1, 2)))
            ranges.append(np.where(possible, loss, -np.inf).max(axis=(1, 2)))
        if found.members is None:
            each = np.array(ranges).T.tolist()
            for pfm, extremes in zip(failure.pfms, each, strict=True):
                self._own_extremes[pfm].append(extremes)
            self._extremes += each
        else:
            self._extremes.append(
                (ranges[0].min(), ranges[1].max(), ranges[2].min(), ranges[3].max())
            )

    def tally(self) -> Tally:
        pfms: dict[str, Risk] = {}
        centers: dict[tuple[str, str], Risk] = {}
        for node, shares in self._shares.items():
            failure = self._tree.failures[node]
            afps, lives, damage, individuals = shares
            sums = afps, lives.sum(axis=1), damage.sum(axis=1), individuals
            for pfm, *figures in zip(failure.pfms, *(each.tolist() for each in sums), strict=True):
                pfms[pfm] = pfms[pfm] + Risk(*figures) if pfm in pfms else Risk(*figures)
            for place in map(tuple, np.argwhere((lives != 0) | (damage != 0)).tolist()):
                key = failure.pfms[place[0]], failure.centers[place[1]]
                part = Risk(0.0, float(lives[place]), float(damage[place]))
                centers[key] = centers[key] + part if key in centers else part
        whole = replace(total(pfms.values()), afp=self._afp, individual_risk=self._individual)
        return Tally(
            risk=_at_most_certain(whole),
            pfms={pfm: _at_most_certain(risk) for pfm, risk in pfms.items()},
            centers=centers,
            no_failure_probability=self._unfailed,
            whole=WholeLosses(
                background=AnnualLoss(*self._background.tolist()),
                no_failure=AnnualLoss(*self._without_failure.tolist()),
                failure=AnnualLoss(*self._with_failure.tolist()),
            ),
            pairs=self._pairs,
            extremes=self._extremes,
            own_extremes=self._own_extremes,
        )


def _at_most_certain(risk: Risk) -> Risk:
    """Rounding can take the pathways' sum past 1. Only a plain sum of PFMs is truly more."""
    chances = {"afp": risk.afp, "individual_risk": risk.individual_risk}
    past = {name: 1.0 for name, chance in chances.items() if 1 < chance < 1 + 1e-9}
    return replace(risk, **past) if past else risk


def loss_range(extremes: list[Extremes]) -> LossRange | None:
    possible = [found for found in extremes if found[0] != np.inf]
    if not possible:
        return None
    columns = zip((min, max, min, max), zip(*possible, strict=True), strict=True)
    return LossRange(*(float(extreme(column)) for extreme, column in columns))
