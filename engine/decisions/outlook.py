"""How far a finding would move the risk of a dam as it is, whatever could be built."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from engine.decisions.appraising import Subject
from engine.decisions.information import Estimate
from engine.decisions.regression import Regression, standard_error, varies
from engine.decisions.trials import Versions, line_ratios, societal_ratios
from engine.evaluation import Simulation
from engine.guidelines import ON_THE_LINE, Guidelines
from engine.terms import Array, Mask
from engine.uncertainty.doubts import LEVELS, judge_trials
from engine.uncertainty.sampling import draw, implied, ties
from engine.uncertainty.variance import few_trials_decide

_TRACED_POINTS = 64
_TRACED_TAIL = 50
"""This many of the outermost trials at each end are all run, since a jump there counts most."""
_DOUBT_LEFT = (-1.0, 1.0)


@dataclass(frozen=True)
class Movement:
    crosses: Estimate
    """The chance that the expected risk lands on the other side of any line."""
    variance: Estimate
    life_loss: float
    """The mean distance between the expected ALL then and now."""


class Outlook:
    """Latin hypercube trials of a dam as it is, to which the findings are fitted."""

    def __init__(
        self, subject: Subject, versions: Versions, guidelines: Guidelines, trials: int, seed: int
    ) -> None:
        self._subject, self._guidelines = subject, guidelines
        self._trials, self._seed = trials, seed
        self._simulation = simulation = versions.changed(())
        self.inputs = simulation.inputs
        self._drawn = draw(subject.dam, self.inputs, trials, seed)
        self._today = today = simulation.run(self._drawn, trials, individual=True)
        assert today.individual is not None
        self._fatal = today.individual[-1].sum() / (today.dam[0].sum() or 1)
        """The chance that a failure kills the person most at risk."""
        self._societal = societal_ratios(
            guidelines, versions.today, simulation, self._drawn, trials
        )
        self._now = self._sides(
            *(each.mean(axis=1, keepdims=True) for each in (today.dam, self._societal))
        )
        self.above = bool(self._now.any())
        self.has_life_loss = bool(today.dam[1].any())

        afps, lives = ([row.mean(), *np.percentile(row, LEVELS)] for row in today.dam[:2])
        self.doubts = judge_trials(guidelines, versions.today, afps, lives).doubts
        self.warnings = [*self.doubts, *today.warnings]
        if few_trials_decide(today.dam[int(self.has_life_loss)]):
            self.warnings.append(
                "A few trials make most of the variance of its risk. So its shares of variance "
                "and chances of crossing a guideline are rough. Run more trials."
            )

    def movement(self, inputs: Sequence[str], resolves: float = 1, quick: bool = False) -> Movement:
        """`quick` is for one input that is settled exactly, where many are ranked."""
        if not inputs:
            return Movement(Estimate(), Estimate(), 0.0)
        found = self._findings(inputs, resolves)
        guides = self._traced(*inputs) if quick else self._guides(found, resolves)
        regression = Regression(list(found.values()), guides)
        # PFM by PFM, so that the scatter of one does not hide what is learnt of another.
        figures = self._today.dam.copy()
        for row in (0, 1):
            pfms = self._today.pfms[row]
            overlap = figures[row] - pfms.sum(axis=0)
            figures[row] = regression.expected(np.vstack((pfms, overlap))).sum(axis=0)
        crossed = (self._sides(figures, regression.expected(self._societal)) != self._now).any(0)
        row, lives = int(self.has_life_loss), figures[1:2]
        return Movement(
            crosses=Estimate(float(crossed.mean()), float(standard_error(crossed))),
            variance=_share(self._today.dam[row], figures[row]),
            life_loss=float(np.abs(lives - lives.mean()).mean()) if varies(lives)[0] else 0.0,
        )

    def _sides(self, figures: Array, societal: Array) -> Mask:
        ratios = line_ratios(self._guidelines, figures, figures[0] * self._fatal)
        return np.vstack((ratios, societal.max(axis=0, initial=0.0))) > ON_THE_LINE

    def _findings(self, inputs: Sequence[str], resolves: float) -> dict[str, Array]:
        """The percentile of each finding, by trial."""
        from scipy.special import ndtr, ndtri

        dam = self._subject.dam
        if missing := [name for name in inputs if name not in self._drawn]:
            self._drawn |= draw(dam, missing, self._trials, self._seed)
        if resolves == 1:
            return {name: self._drawn[name] for name in inputs}
        tied = ties(dam, inputs)
        names = list({tied.source(name).name: name for name in inputs}.values())
        errors = draw(dam, [f"error in {name}" for name in names], self._trials, self._seed)
        sure, unsure = math.sqrt(resolves), math.sqrt(1 - resolves)
        return {
            name: ndtr(sure * ndtri(self._drawn[name]) + unsure * ndtri(error))
            for name, error in zip(names, errors.values(), strict=True)
        }

    def _guides(self, found: Mapping[str, Array], resolves: float) -> Array:
        """Each PFM's risks with only the informed inputs varying, and those that are tied to them.

        Where doubt is left, they are run low and high within it.
        """
        from scipy.special import ndtr, ndtri

        dam, sure, unsure = self._subject.dam, math.sqrt(resolves), math.sqrt(1 - resolves)
        runs = [
            implied(
                dam, {n: ndtr(sure * ndtri(p) + unsure * z) for n, p in found.items()}, self.inputs
            )
            for z in (_DOUBT_LEFT if unsure else (0.0,))
        ]
        simulation = Simulation(dam, self._subject.options(()), runs[0])
        return np.vstack(
            [each for run in runs for each in simulation.run(run, self._trials).pfms[:2]]
        )

    def _traced(self, name: str) -> Array:
        """Like `_guides`, but between a few of the trials, and with the rest at their medians."""
        from scipy.special import ndtri

        drawn = self._drawn[name]
        scores, ordered = ndtri(drawn), np.sort(drawn)
        even = np.linspace(scores.min(), scores.max(), _TRACED_POINTS)
        tail = np.arange(_TRACED_TAIL)
        ranks = np.searchsorted(np.sort(scores), even), tail, self._trials - 1 - tail
        points = ordered[np.unique(np.concatenate(ranks))]
        percentiles = dict.fromkeys(self.inputs, np.full(len(points), 0.5))
        percentiles |= implied(self._subject.dam, {name: points}, self.inputs)
        risks = np.vstack(list(self._simulation.run(percentiles, len(points)).pfms[:2]))
        places = np.interp(scores, ndtri(points), np.arange(len(points)))
        below = np.minimum(places.astype(int), len(points) - 2)
        risks = risks[varies(risks)]
        return np.asarray(risks[:, below] + np.diff(risks)[:, below] * (places - below))


def _share(results: Array, expected: Array) -> Estimate:
    """Var(E[result | known]) / Var(result), with its error by the delta method."""
    if not varies(np.array([results, expected])).all():
        return Estimate()
    scale = np.abs(results).max()
    whole, part = ((each - each.mean()) / scale for each in (results, expected))
    variance = np.mean(whole**2)
    share = min(float(np.mean(part**2) / variance), 1.0)
    influence = (part * (2 * whole - part) - share * whole**2) / variance
    return Estimate(share, float(standard_error(influence)))
