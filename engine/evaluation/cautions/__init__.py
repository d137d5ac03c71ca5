"""What could make a result wrong, and by how much.

Each check raises a `Concern`, and sizes it by working the tree again as it might be (`what_ifs`):
with finer intervals, with a curve that goes on, or over trials. A concern becomes a `Caution` only
if it moves a figure (`sizing`). No guideline is known here: `engine.doubt` finds later which
cautions could change a standing.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from engine.evaluation.cautions.ends import EndChecks
from engine.evaluation.cautions.falls import fall_concerns
from engine.evaluation.cautions.fits import fit_cautions
from engine.evaluation.cautions.intervals import IntervalChecks, refinement_concerns
from engine.evaluation.cautions.losses import (
    damage_cautions,
    floor_cautions,
    life_loss_concerns,
    shortfalls,
)
from engine.evaluation.cautions.mean import MeanCheck
from engine.evaluation.cautions.order import order_cautions, order_notes
from engine.evaluation.cautions.ranges import TopRange
from engine.evaluation.cautions.sizing import sized
from engine.evaluation.cautions.steps import load_steps
from engine.evaluation.cautions.tables import TableChecks
from engine.evaluation.cautions.units import unit_cautions
from engine.evaluation.cautions.ways import adjustment_concerns, overlap_cautions
from engine.evaluation.cautions.what_ifs import SKETCHED, SLIGHT, Concern, Sketch, WhatIfs
from engine.evaluation.study import Study, Version
from engine.model.dam import MEASURES
from engine.model.ways import way_of
from engine.results import Caution, Result
from engine.terms import Array
from engine.trees.tree import Factors

NOTHING_FAILS = Caution(
    cause="No pathway leads to an active PFM.",
    size="So the risk is 0 only because nothing can fail.",
    remedy="Add a tree with a failure step.",
    share=Caution.UNBOUNDED,
)
_LOOSE_MEAN = 0.2


class Review:
    """Of one version of a model. It keeps its work for any factors and way of combining."""

    def __init__(
        self, version: Version, as_it_is: Callable[[], Version], unused: list[Caution]
    ) -> None:
        """`as_it_is` gives the version without any alternative, and `unused` its cautions."""
        self._what_ifs = WhatIfs(version)
        trees = {key: tree for key, tree in self._what_ifs.trees.items() if tree.failures}
        steps = {key: list(load_steps(self._what_ifs, tree)) for key, tree in trees.items()}
        self._intervals = IntervalChecks(self._what_ifs, steps)
        self._mean = MeanCheck(self._what_ifs)
        self._ends = {
            key: EndChecks(self._what_ifs, trees[key], steps[key], self._mean) for key in trees
        }
        self._tables = TableChecks(self._what_ifs, self._intervals)
        self._ranges = {key: TopRange(self._what_ifs, tree) for key, tree in trees.items()}
        unreached = {pfm for each in self._ranges.values() for pfm in each.unreached}
        of_fits = (fit_cautions(self._what_ifs, trees[k], each) for k in trees for each in steps[k])
        self._misread = [*chain(*of_fits), *unit_cautions(version, as_it_is, unreached)]
        self._unused = unused
        self._concerns: dict[Factors, list[Concern]] = {}
        self._shortfalls: dict[Factors, list[dict[tuple[str, str], float]]] = {}

    def of_point(self, study: Study, result: Result) -> Result:
        """A point estimate with its cautions, and its error of integration."""
        return self.reviewed(study, result, self._mean.concerns(study.factors))

    def of_mean(self, study: Study, result: Result, errors: Array, trials: int) -> Result:
        """The same for a mean, whose AFP and ALL could be off by these shares."""
        own = self._what_ifs.whole(study.factors)
        afp, lives = errors
        # A shift acts as a ratio, except where the point estimate is 0.
        means = np.array([[getattr(pfm.risk, name) for pfm in result.pfms] for name in SKETCHED])
        figures = np.where(own.total[:, np.newaxis] > 0, own.pfms, means)
        error = Sketch(figures * np.array([[afp], [lives], [0], [afp]]), own.fn * lives)
        concern = Concern(
            f"The mean of {trials:,} trials has a sampling error, taken as two standard errors.",
            "Run the dam alone with more `--trials`, to see on which side it lies.",
            [error, error * -1],
            notable=_LOOSE_MEAN,
        )
        return self.reviewed(study, result, [concern])

    def reviewed(self, study: Study, result: Result, more: Iterable[Concern]) -> Result:
        what_ifs, factors = self._what_ifs, study.factors
        if factors not in self._concerns:
            self._concerns[factors] = [
                *self._intervals.concerns(factors),
                *(each for _, each in self._of_ends(factors)),
                *self._tables.concerns(factors),
                *refinement_concerns(what_ifs, study),
                *fall_concerns(what_ifs, study),
            ]
            self._shortfalls[factors] = [shortfalls(study, measure) for measure in MEASURES]
        concerns = [*self._concerns[factors], *adjustment_concerns(what_ifs, study, result), *more]
        way = way_of(study.dam, result.combine, result.joint, result.dependence)
        concerns += list(life_loss_concerns(what_ifs, result, concerns))
        cautions = [
            *([] if any(tree.pfms for tree in result.trees) else [NOTHING_FAILS]),
            *self._misread,
            *self._intervals.unchecked(),
            *sized(concerns, what_ifs, study, result),
            *damage_cautions(result),
            *floor_cautions(self._shortfalls[factors], result),
            *overlap_cautions(result),
            *order_cautions(study, way, result),
            *self._unused,
        ]
        return replace(
            result,
            cautions=tuple(sorted(cautions, key=lambda caution: -caution.share)),
            integration_error=self._intervals.error(study, result),
            order_notes=tuple(order_notes(study, way)),
            automatic=any(tree.coarse.panels for tree in study.trees),
        )

    def _of_ends(self, factors: Factors, least: float = SLIGHT) -> Iterator[tuple[str, Concern]]:
        """Of the loads that a tree leaves out, each with that tree."""
        for tree, ends in self._ends.items():
            found = *ends.concerns(factors, least), *self._ranges[tree].concerns(factors)
            yield from ((tree, each) for each in found)

    def past_the_end(self, factors: Factors) -> dict[str, dict[str, Array]]:
        """By curve and PFM: how much greater each figure could be, for want of a longer curve.

        A rise that is slight beside the dam's risk counts too, as it need not be beside a gain.
        """
        what_ifs, found = self._what_ifs, dict[str, Array]()
        of_trees = self._of_ends(factors, least=1e-6)
        of_tables = ((each.cause, each) for each in self._tables.concerns(factors))
        for curve, concern in (*of_trees, *of_tables):
            if concern.past_the_end:
                own = (what_ifs.under(what_ifs.version.way, s) or s for s in concern.shifts)
                shifts = np.array([each.pfms for each in (what_ifs.nothing(), *own)])
                worst = shifts[shifts.sum(axis=2).argmax(axis=0), range(len(SKETCHED))]
                found[curve] = found.get(curve, 0) + worst
        pfms = self._what_ifs.slots
        return {c: dict(zip(pfms, rise.T, strict=True)) for c, rise in found.items() if rise.any()}
