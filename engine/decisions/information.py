"""What it would be worth to know some of a dam's uncertain inputs before deciding."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from engine.decisions.appraisal import said_with
from engine.decisions.appraising import Aim, Subject, appraise
from engine.decisions.combinations import FREE, NOTHING, Combination, menu_of
from engine.decisions.moved import moved_warning
from engine.decisions.regression import Regression, standard_error, varies
from engine.decisions.trials import Versions, line_ratios, societal_ratios
from engine.evaluation import Simulation, Trials
from engine.guidelines import ON_THE_LINE
from engine.settings import Settings
from engine.terms import Array
from engine.uncertainty.doubts import LEVELS, judge_trials
from engine.uncertainty.sampling import draw, implied
from engine.uncertainty.variance import few_trials_decide

MOST_DECISIONS = 64
"""How many of a dam's combinations are run in every trial."""

_ROUNDING = 1e-9
_TRACED_POINTS = 64
_TRACED_TAIL = 50
"""This many of the outermost trials at each end are all run, since a jump there counts most."""


@dataclass(frozen=True)
class Estimate:
    value: float = 0.0
    error: float = 0.0


@dataclass(frozen=True)
class Worth:
    per_year: Estimate
    changes: Estimate
    """The chance that the best combination is then another."""
    instead: tuple[str, ...] | None
    """The combination that most often takes its place."""
    crosses: Estimate
    variance: Estimate


class Prospects:
    """A dam's trials under each decision that could prove the best."""

    def __init__(self, subject: Subject, settings: Settings, trials: int, seed: int) -> None:
        self._subject, self._settings, self._trials, self._seed = subject, settings, trials, seed
        self._menu = menu_of(subject.dam)
        self._versions = Versions(subject)
        self.point = self._versions.today
        self.not_given = self._versions.not_given()
        self._drawn: dict[str, Array] = {}
        self._simulations: dict[tuple[str, ...], Simulation] = {}
        self.warnings = [
            f'"{key}" changes `correlations`, which is not followed here: all decisions are valued '
            "on the draws of the dam as it is."
            for key, alternative in subject.dam.alternatives.items()
            if "correlations" in alternative.changes
        ]

        simulation = self._simulation(())
        self.inputs = dict.fromkeys(simulation.inputs)
        """Those that the risk reads, under any decision."""
        self._today = simulation.run(self._percentiles(simulation), trials, individual=True)
        assert self._today.individual is not None
        self._fatal = self._today.individual[-1].sum() / (self._today.dam[0].sum() or 1)
        """The chance that a failure kills the person most at risk."""
        afps, lives = ([row.mean(), *np.percentile(row, LEVELS)] for row in self._today.dam[:2])
        self.doubts = judge_trials(settings.guidelines, self.point, afps, lives).doubts
        self.warnings += (*self.doubts, *self._today.warnings)
        self._said_to_move: list[set[str]] = []
        if few_trials_decide(self._today.dam[int(self.has_life_loss)]):
            self.warnings.append(
                "A few trials make most of the variance of its risk. So its shares are rough, "
                "and a value that rests on such rare findings may be missed. Run more trials."
            )
        self._societal = societal_ratios(
            settings.guidelines, self.point, simulation, self._percentiles(simulation), trials
        )
        self._decisions, losses = self._losses()
        prior = int(np.argmin(losses.mean(axis=1)))
        self.choice = self._decisions[prior]
        """What is best to build on present knowledge."""
        self._savings = losses[prior] - losses
        self._negligible = _ROUNDING * np.abs(losses[prior]).mean()

    @property
    def has_life_loss(self) -> bool:
        return bool(self._today.dam[1].any())

    def worth(self, known: Sequence[str], *, quick: bool) -> Worth:
        """Of learning these inputs exactly. `quick` is for one input, where many are ranked."""
        if not known:
            return Worth(Estimate(), Estimate(), None, Estimate(), Estimate())
        self._draw(known)
        guides = self._traced(*known) if quick else self._guides(known)
        regression = Regression([self._drawn[name] for name in known], guides)
        # PFM by PFM, so that the scatter of one does not hide what is learnt of another.
        figures = self._today.dam.copy()
        for row in (0, 1):
            pfms = self._today.pfms[row]
            overlap = figures[row] - pfms.sum(axis=0)
            figures[row] = regression.expected(np.vstack((pfms, overlap))).sum(axis=0)
        row = int(self.has_life_loss)
        return Worth(
            *self._value(regression),
            crosses=self._crossing(figures, regression.expected(self._societal)),
            variance=_share(self._today.dam[row], figures[row]),
        )

    def _value(self, regression: Regression) -> tuple[Estimate, Estimate, tuple[str, ...] | None]:
        """The expected value of partial perfect information (Strong, Oakley and Brennan).

            EVPPI = E[max over decisions of E[saving | what is learnt]]

        A saving is against the decision that is best today. Each trial decides by the fit to the
        other trials, and is scored by what really happens in it.
        """
        expected = regression.expected(self._savings)
        best = expected.argmax(axis=0)
        changed = expected.max(axis=0) > self._negligible
        if not changed.any():
            return Estimate(), Estimate(), None
        saved = np.where(changed, self._savings[best, np.arange(self._trials)], 0.0)
        value = Estimate(max(float(saved.mean()), 0.0), float(standard_error(saved)))
        instead = self._decisions[int(np.bincount(best[changed]).argmax())]
        return value, _chance(changed), instead

    def _crossing(self, figures: Array, societal: Array) -> Estimate:
        """The chance that the expected risk lands on the other side of any line."""

        def sides(figures: Array, societal: Array) -> NDArray[np.bool_]:
            ratios = line_ratios(self._settings.guidelines, figures, figures[0] * self._fatal)
            return np.vstack((ratios, societal.max(axis=0, initial=0.0))) > ON_THE_LINE

        now = sides(
            *(each.mean(axis=1, keepdims=True) for each in (self._today.dam, self._societal))
        )
        return _chance((sides(figures, societal) != now).any(axis=0))

    def _losses(self) -> tuple[list[tuple[str, ...]], Array]:
        """Annualized cost + annual damage + VSL x ALL, as (decisions, trials)."""
        decisions: list[tuple[str, ...]] = []
        losses: list[Array] = []
        ceiling = math.inf
        for combination in sorted(self._candidates(), key=lambda c: (self._yearly(c), len(c))):
            yearly = self._yearly(combination)
            if yearly >= ceiling:  # its cost alone is more than another's worst trial
                break
            keys = self._menu.ordered(combination)
            risks = self._counted(keys) if keys else self._today.dam
            decisions.append(keys)
            losses.append(yearly + risks[2] + self._settings.vsl * risks[1])
            ceiling = min(ceiling, losses[-1].max())
        return decisions, np.array(losses)

    def _counted(self, keys: tuple[str, ...]) -> Array:
        """A decision's figures by trial, with what may only have moved past the end of a curve."""
        simulation = self._simulation(keys)
        self.inputs |= dict.fromkeys(simulation.inputs)
        trials = simulation.run(self._percentiles(simulation), self._trials)
        if not (moved := self._versions.moved(keys)):
            return trials.dam
        if not any(said <= set(keys) for said in self._said_to_move):
            left = self._versions.point(keys).risk + moved.risk
            for warning in moved_warning(moved, self.point.risk, left):
                self.warnings.append(said_with(keys, warning))
                self._said_to_move.append(set(keys))
        return trials.dam + moved.in_trials(self._simulation(()).pfms, self._today, trials)

    def _candidates(self) -> list[Combination]:
        every = list(islice(self._menu.cheapest_first(FREE), MOST_DECISIONS + 1))
        if len(every) <= MOST_DECISIONS:
            return every
        outcomes = appraise(self._subject, self._settings, Aim("benefit_cost")).evaluated

        def loss(combination: Combination) -> float:
            risk = outcomes[combination].risk
            harm = risk.annual_damage + self._settings.vsl * risk.annual_life_loss
            return self._yearly(combination) + harm

        alone = [package for _, package in self._menu.additions(NOTHING, FREE)]
        chosen = dict.fromkeys((NOTHING, *alone, *sorted(outcomes, key=loss)[:MOST_DECISIONS]))
        self.warnings.append(
            f"It has too many combinations of alternatives to run in every trial. Values rest on "
            f"{len(chosen)} of them: each alternative alone, and the best by point estimate."
        )
        return list(chosen)

    def _yearly(self, combination: Combination) -> float:
        rate = self._settings.discount_rate
        return math.fsum(price.annualized(rate) for price in self._menu.prices(combination))

    def _guides(self, known: Sequence[str]) -> Array:
        """The risks with only the known inputs varying, and those that are tied to them."""
        dam = self._subject.dam
        moving = implied(dam, {name: self._drawn[name] for name in known}, self.inputs)
        return self._risks(
            lambda keys: Simulation(dam, self._subject.options(keys), moving).run(
                moving, self._trials
            )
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
        risks = self._risks(lambda keys: self._simulation(keys).run(percentiles, len(points)))
        places = np.interp(scores, ndtri(points), np.arange(len(points)))
        below = np.minimum(places.astype(int), len(points) - 2)
        risks = risks[varies(risks)]
        return np.asarray(risks[:, below] + np.diff(risks)[:, below] * (places - below))

    def _risks(self, run: Callable[[tuple[str, ...]], Trials]) -> Array:
        """Each PFM as it is, and the dam after each change."""
        changing = [
            self._menu.offers[key].package
            for key, alternative in self._subject.dam.alternatives.items()
            if alternative.changes and any(key in decision for decision in self._decisions)
        ]
        return np.vstack((*run(()).pfms, *(run(keys).dam for keys in changing)))

    def _simulation(self, keys: tuple[str, ...]) -> Simulation:
        """Those that `_risks` may ask for again are kept."""
        found = self._simulations.get(keys) or self._versions.simulation(keys)
        if not keys or any(keys == offer.package for offer in self._menu.offers.values()):
            self._simulations[keys] = found
        return found

    def _percentiles(self, simulation: Simulation) -> dict[str, Array]:
        self._draw(simulation.inputs)
        return {name: self._drawn[name] for name in simulation.inputs}

    def _draw(self, inputs: Sequence[str]) -> None:
        if missing := [name for name in inputs if name not in self._drawn]:
            self._drawn |= draw(self._subject.dam, missing, self._trials, self._seed)


def _chance(happens: Array) -> Estimate:
    return Estimate(float(happens.mean()), float(standard_error(happens)))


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
