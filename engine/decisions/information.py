"""What a finding is worth to the choice among a dam's alternatives.

    value = E[max over decisions of E[saving | finding]]

A saving is against the decision that is best today. This is the expected value of sample
information, or of partial perfect information where the finding leaves no doubt.

Both means are taken by sampling: an outer one of what may be found, and for each such finding an
inner one of the doubt that it leaves. A search first learns where to put the trials of each.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.terms import Array, Indices
from engine.uncertainty.findings import Finding, Scores, Split
from engine.uncertainty.importance import (
    NODES,
    NORMAL,
    REACH,
    WIDE,
    Chance,
    Nodes,
    Sampler,
    around,
    even_nodes,
    in_proportion,
    searching,
)

STATED_ERROR = 0.02
"""A value is refined until its standard error is under this share of it."""
FINE_ERROR = 0.003
"""And on to this share, as far as that is quick."""
ROUGH_ERROR = 0.1
"""Enough for a bound."""
NO_VALUE = 1e-3
"""A value that is surely under so much money a year is none."""

_PATIENCE = 40
"""To meet the stated error, a value may take so many times the quick number of trials."""
_REPLICATES = 8
_STUDENT = 1.2
"""Widens a standard error that rests on so few replicates."""
_TABLE_ERROR = 5e-4
_ROUNDING = 1e-11
_BLOCK = 1 << 14
_MOST_ROUNDS = 7
_ENOUGH_HITS = 24
_FEWEST_SCANNED = 1024
"""No value is 0 until so many findings, each as likely as the next, have been tried."""
_WITNESSES = 8
_FEWEST_SWEPT = 8
_TRIALS_A_SWEEP = 2500
_SWEEP = np.arange(-REACH, REACH, 0.5)


@dataclass(frozen=True)
class Estimate:
    value: float = 0.0
    error: float = 0.0
    """A standard error."""

    @property
    def at_most(self) -> float:
        return self.value + 2 * self.error

    def meets(self, slight: float) -> bool:
        """Whether the error is within the stated share of the value, or the `slight` amount."""
        return self.error <= max(1.05 * STATED_ERROR * self.value, slight)


@dataclass(frozen=True)
class Worth:
    per_year: Estimate = Estimate()
    changes: Estimate = Estimate()
    """The chance that another decision is then the best."""
    instead: int | None = None
    """The decision that brings most of the value."""
    told: bool = True
    """Whether the stated error was met."""
    best: int = 0
    """The decision that is best on present knowledge."""


class Choice:
    """The decision that is best today, and what others would save in any trial."""

    def __init__(
        self,
        harms: Callable[[Array], Array],
        costs: Array,
        scores: Scores,
        trials: int,
        key: tuple[object, ...],
    ) -> None:
        """`harms` takes scores to each decision's harm, by trial. `costs` are a year.

        So many `trials` are quick to run. `key` fixes the random numbers.
        """
        self._harms, self._costs, self.scores, self.key = harms, costs, scores, key
        self.best = 0
        self.split, chance = scores.split(Finding()), Chance(*key)
        axes = len(scores.names)
        # All scores at once are drawn wide, to meet what needs several rare values together.
        rare = self._fitted(searching(axes, 0.7), chance, trials // 2, weighted=False)
        fitted = (rare + searching(axes, min(0.7, 4 / max(axes, 1)))) / 2
        for _ in range(2):
            fitted = 0.9 * self._fitted(fitted, chance, trials) + 0.1 * NORMAL
        self.densities = fitted
        """For each score, the density that suits a mean of the savings."""
        self.influence = np.abs(fitted - NORMAL).sum(axis=1)
        self._settle(chance, trials)

    def averted(self, split: Split, found: Array, left: Array) -> Array:
        """The harm that each decision averts beside the best, by trial."""
        harms = self._harms(split.found @ found + split.left @ left)
        averted = harms[self.best] - harms
        return np.where(np.abs(averted) > _ROUNDING * harms[self.best], averted, 0.0)

    @property
    def extra_costs(self) -> Array:
        """What each decision costs a year beside the best, as a column."""
        return np.asarray(self._costs - self._costs[self.best])[:, np.newaxis]

    def sums(
        self, split: Split, found: Array, inner: Sampler, shifts: Nodes, points: range
    ) -> Array:
        """For each finding, the weighted sum of the harm averted at these of the inner points.

        `shifts` makes the points random, afresh for each finding.
        """
        nodes = self.inner_nodes(split)[:, np.newaxis, points.start : points.stop]
        sums, step = np.empty((len(self._costs), found.shape[1])), max(_BLOCK // len(points), 1)
        for start in range(0, found.shape[1], step):
            some = slice(start, start + step)
            left, weights = inner.at(nodes ^ shifts[:, some, np.newaxis])
            repeated = found[:, some].repeat(len(points), axis=1)
            averted = self.averted(split, repeated, left.reshape(len(inner), weights.size))
            sums[:, some] = (averted.reshape(-1, *weights.shape) * weights).sum(axis=2)
        return sums

    def inner_nodes(self, split: Split) -> Nodes:
        """The scores with most influence get the most even points."""
        order = np.argsort(-self.influence[list(split.axes)], kind="stable")
        return even_nodes(len(order))[np.argsort(order)]

    def swept(
        self, split: Split, found: Array, left: Array, emphasis: Array, axes: Indices
    ) -> Array:
        """Densities for these `axes` of the doubt that is left, in proportion to the harm averted.

        From each given trial, one score at a time is swept over its range. `emphasis` weighs the
        decisions for each of those trials.
        """
        count = left.shape[1]
        sweeps = _SWEEP + (np.arange(count)[:, np.newaxis] + 0.5) / (2 * count)
        densities, step = [], max(_BLOCK // sweeps.size, 1)
        for start in range(0, len(axes), step):
            some = axes[start : start + step]
            moved = np.tile(left[:, np.newaxis, :, np.newaxis], (1, len(some), 1, len(_SWEEP)))
            moved[some, np.arange(len(some))] = sweeps
            held = np.tile(found.repeat(len(_SWEEP), axis=1), len(some))
            averted = np.abs(self.averted(split, held, moved.reshape(len(left), -1)))
            sizes = np.einsum("datz,dt->atz", averted.reshape(-1, *moved.shape[1:]), emphasis)
            densities += [np.mean(list(map(in_proportion, sweeps, each)), axis=0) for each in sizes]
        return np.reshape(densities, (len(axes), len(NORMAL)))

    def _fitted(
        self, densities: Array, chance: Chance, trials: int, weighted: bool = True
    ) -> Array:
        """Better densities than these, swept from the trials in which most harm is averted."""
        axes, count = len(densities), _power_of_two(trials / 8, 1024, NODES)
        left, weights = Sampler(densities).at(chance.spread(axes, count))
        averted = np.abs(self.averted(self.split, np.empty((0, count)), left))
        # A decision whose saving is nothing beside its cost needs no care.
        scales = np.maximum((averted * weights).mean(axis=1), np.abs(self.extra_costs[:, 0]))
        emphasis = np.divide(1, scales, out=np.zeros(len(scales)), where=scales > 0)
        sizes = emphasis @ averted
        starts = _power_of_two(trials / (6 * len(_SWEEP) * max(axes, 1)), 4, 64)
        if weighted:  # a quarter go by the variance, so that a rare and great harm is not lost
            usual, rare = weights * sizes, weights * sizes**2
            picks = np.hstack(
                (chance.picks(usual, 3 * starts // 4), chance.picks(rare, starts // 4))
            )
        else:
            picks = chance.picks(_tempered(sizes), 2 * starts)
        chosen, emphases = left[:, picks], np.tile(emphasis, (len(picks), 1)).T
        return self.swept(self.split, np.empty((0, len(picks))), chosen, emphases, np.arange(axes))

    def _settle(self, chance: Chance, trials: int) -> None:
        """Find the best decision, and run more trials while another could well be better."""
        count, inner = 2 * _REPLICATES, Sampler(self.densities)
        nothing, shifts = np.empty((0, count)), chance.nodes(len(inner), count)
        sums, done = np.zeros((len(self._costs), count)), 0
        while True:
            points = range(done, 2 * done or _power_of_two(trials / (4 * count), 128, NODES))
            sums += self.sums(self.split, nothing, inner, shifts, points)
            done = points.stop
            savings = sums / done - self.extra_costs
            best = int(savings.mean(axis=1).argmax())
            gaps = savings[best] - savings
            errors = gaps.std(axis=1, ddof=1) / math.sqrt(count)
            self.doubt = max(map(_expected_excess, gaps.mean(axis=1), errors))
            """What may be lost a year, on average, because `best` is not truly the best."""
            if self.doubt < NO_VALUE or done == NODES or count * done > 4 * trials:
                break
        self.best, self.gaps = best, gaps.mean(axis=1, keepdims=True)
        self.least_gaps = (self.gaps - 4 * errors[:, np.newaxis]).clip(0)
        """By how much each decision is surely worse than the best."""


class Inquiry:
    """The value of one finding, which can be refined further at any time."""

    def __init__(self, choice: Choice, finding: Finding, trials: int) -> None:
        """So many `trials` are quick to run."""
        self._choice, self._trials = choice, trials
        self._split = split = choice.scores.split(finding)
        self._chance = Chance(*choice.key, [name for name, _ in finding.resolved])
        self._outer = Sampler(searching(split.found.shape[1], 1.0))
        axes = list(split.axes)
        self._moved = np.abs(split.left - choice.split.left[:, axes]).sum(axis=0) > _ROUNDING
        """Which scores of the doubt that is left are not those of today's doubt."""
        self._usual = np.where(self._moved[:, np.newaxis], NORMAL, choice.densities[axes])
        wide = searching(1, min(0.3, 0.6 / max(self._moved.sum(), 1)))
        self._inner = Sampler(np.where(self._moved[:, np.newaxis], wide, self._usual))
        self._sample = None
        self._witnesses: list[tuple[Array, Array]] = []
        """Findings that seemed to the search to change the decision, and the chance of each."""
        if finding and self._could_matter() and self._search():
            self._sample = _NestedSample(choice, split, self._outer, self._inner, self._chance)
            self._sample.start(trials // 6)

    def worth(self, slight: float, share: float = STATED_ERROR) -> Worth:
        """To a standard error of this `share` of the value, or of the `slight` amount a year.

        Unless a rough value is asked for, it is refined further as far as that is quick.
        """
        if (sample := self._sample) is None:
            return Worth(best=self._choice.best)
        while True:
            value, error = sample.value.value, sample.value.error
            if missed := value + 2 * error < NO_VALUE and self._witnessed > NO_VALUE:
                error = self._witnessed
            met = error <= max(share * value, slight) and not missed
            allowed = _PATIENCE if not met else 1 if share < ROUGH_ERROR else 0
            spare = allowed * self._trials >= 2 * sample.trials
            if error <= FINE_ERROR * value or not spare or not sample.refine():
                break
        found = Estimate(value, math.hypot(error, self._choice.doubt, _TABLE_ERROR * value))
        if value + 2 * error < NO_VALUE:
            return Worth(best=self._choice.best)
        told = found.meets(slight) and not missed
        return Worth(found, sample.changes, sample.instead, told, self._choice.best)

    @cached_property
    def _witnessed(self) -> float:
        """The value that the search surely met. A sample that finds none has missed it."""
        choice, values = self._choice, [0.0]
        points = range(16 if len(self._inner) else 1)
        for found, chances in self._witnesses:
            repeated = found.repeat(_REPLICATES, axis=1)
            shifts = self._chance.nodes(len(self._inner), repeated.shape[1])
            averted = choice.sums(self._split, repeated, self._inner, shifts, points) / len(points)
            savings = (averted - choice.extra_costs).reshape(len(averted), -1, _REPLICATES)
            sure = savings.mean(axis=2) - 2 * savings.std(axis=2, ddof=1)
            values.append(float(sure.max(axis=0) @ chances))
        return max(values)

    def _scan(self, trials: float) -> tuple[Array, Array]:
        """Findings as they truly fall, so that a narrow band among the likely ones is met."""
        known, count = len(self._outer), _power_of_two(trials, _FEWEST_SCANNED, NODES)
        return Sampler(searching(known, 0.0)).at(self._chance.shuffled(known, count))

    def _could_matter(self) -> bool:
        """Whether, with all else the same, one finding ever saves more than another by the gap.

        If not, then no mean of such savings can close the gap between a decision and the best.
        """
        count, known = _power_of_two(self._trials / 32, 256, NODES), len(self._outer)
        nodes = self._chance.spread(2 * known + len(self._inner), count)
        found, other = self._outer.at(nodes[:known])[0], self._outer.at(nodes[known : 2 * known])[0]
        if self._differ(found, other, self._inner.at(nodes[2 * known :])[0]):
            return True
        found, _ = self._scan(self._trials / 32)
        left, _ = self._inner.at(self._chance.nodes(len(self._inner), found.shape[1]))
        return self._differ(found, np.roll(found, 1, axis=1), left)

    def _differ(self, found: Array, other: Array, left: Array) -> bool:
        one, two = (self._choice.averted(self._split, each, left) for each in (found, other))
        rounding = 1e3 * _ROUNDING * np.maximum(np.abs(one), np.abs(two))
        return bool((np.abs(one - two) > self._choice.least_gaps + rounding).any())

    def _search(self) -> bool:
        """Move the trials to the findings that change the decision. False if none does."""
        choice, chance, known = self._choice, self._chance, len(self._outer)
        points = _power_of_two(self._trials / 4096, 8, 32) if len(self._inner) else 1
        count = _power_of_two(self._trials / (8 * points), 256, NODES)
        # Where trials are slow, a round is saved, and the first moves only the outer ones.
        fewest, any_gain = 3 if count * points > NODES else 2, False
        for done in range(1, _MOST_ROUNDS + 1):
            found, weights = self._outer.at(chance.spread(known, count))
            averted = self._averted(found, points)
            if done == fewest and not any_gain and not (averted > choice.extra_costs).any():
                found, weights = self._scan(count)
                averted = self._averted(found, points)
            savings = averted - choice.extra_costs
            gains = savings.max(axis=0)
            if gains.any():
                most = np.argsort(-weights * gains)[: min(_WITNESSES, np.count_nonzero(gains))]
                self._witnesses.append((found[:, most], weights[most] / len(weights)))
                any_gain, rivals = True, savings.argmax(axis=0)
                importance = _share_of(weights * gains) + _share_of(weights * (gains > 0)) / 3
                finished = _hits(importance) >= _ENOUGH_HITS or weights @ gains < NO_VALUE
            else:  # climb toward the findings that come nearest
                nearness = savings / np.maximum(choice.gaps, NO_VALUE)
                nearness[~averted.any(axis=1) | (choice.gaps[:, 0] == 0)] = -np.inf
                rivals, nearest = nearness.argmax(axis=0), nearness.max(axis=0)
                importance = 1.0 * (nearest >= np.sort(nearest)[-_ENOUGH_HITS])
                finished = True
            last = finished and done >= fewest
            if last and not any_gain:
                return False
            importance = _tempered(importance)
            self._move_outer(found, importance)
            if len(self._inner) and (done > 1 or fewest > 2 or not gains.any()):
                self._move_inner(found, importance, rivals)
            if last:
                break
        return True

    def _averted(self, found: Array, points: int) -> Array:
        """The mean harm that each decision averts after each finding."""
        shifts = self._chance.nodes(len(self._inner), found.shape[1])
        return self._choice.sums(self._split, found, self._inner, shifts, range(points)) / points

    def _move_outer(self, found: Array, importance: Array) -> None:
        known = len(found)
        fitted = around(found, importance, min(0.15 + 0.1 * known, 0.7))
        safe = min(0.3, 0.6 / known)
        fallback = (self._outer.densities + NORMAL + WIDE) / 3
        self._outer = Sampler((1 - safe) * fitted + safe * fallback)

    def _move_inner(self, found: Array, importance: Array, rivals: Indices) -> None:
        """`rivals` holds the decision that is most worth a look after each finding."""
        choice, chance, split = self._choice, self._chance, self._split
        influence = np.where(self._moved, np.inf, choice.influence[list(split.axes)])
        count = max(_FEWEST_SWEPT, self._trials // _TRIALS_A_SWEEP) + self._moved.sum()
        axes = np.argsort(-influence, kind="stable")[:count]
        starts = _power_of_two(self._trials / (12 * len(_SWEEP) * len(axes)), 4, 32)
        picks, points = chance.picks(importance, starts), 64
        emphasis = np.eye(len(choice.gaps))[:, rivals[picks]]
        shifts = chance.nodes(len(self._inner), starts, 1)
        left, weights = self._inner.at(choice.inner_nodes(split)[:, np.newaxis, :points] ^ shifts)
        held = found[:, picks]
        averted = choice.averted(split, held.repeat(points, axis=1), left.reshape(len(left), -1))
        sizes = np.einsum("dtp,dt->tp", np.abs(averted).reshape(-1, starts, points), emphasis)
        typical = [chance.picks(each, 1)[0] for each in sizes * weights]
        fitted = choice.swept(split, held, left[:, np.arange(starts), typical], emphasis, axes)
        densities = self._usual.copy()
        densities[axes] = 0.8 * fitted + 0.2 * densities[axes]
        self._inner = Sampler(densities)


class _NestedSample:
    """Independent replicates of the outer sample, with two independent inner ones at each finding.

    A decision that is chosen and scored on the same inner trials earns from their noise. One that
    is chosen on one half and scored on the other loses twice as much by it. So

        value = (2 x the first estimate + the second) / 3

    and their difference shows when more inner trials are needed.
    """

    def __init__(
        self, choice: Choice, split: Split, outer: Sampler, inner: Sampler, chance: Chance
    ) -> None:
        self._choice, self._split, self._chance = choice, split, chance
        self._outer, self._inner = outer, inner
        self._halves = 2 if len(inner) else 1
        self._replicates = chance.nodes(len(outer), 1, _REPLICATES)
        self._found, self._weights = np.empty((len(outer), 0)), np.empty(0)
        self._shifts = chance.nodes(self._halves, len(inner), 0)
        self._sums = np.empty((self._halves, len(choice.gaps), 0))
        self._points = 1

    @property
    def trials(self) -> int:
        return self._halves * len(self._weights) * self._points

    def start(self, trials: int) -> None:
        if len(self._inner):
            self._points = _power_of_two(math.sqrt(trials) / 8, 8, 64)
        findings = trials / (_REPLICATES * self._halves * self._points)
        self._add_findings(range(_power_of_two(findings, 32, NODES // 4)))
        self._estimate()

    def refine(self) -> bool:
        """Double the inner or the outer trials, whichever errs more. False if that cannot be."""
        findings = len(self._weights) // _REPLICATES
        if self._inner_errs_more and self._points < NODES:
            points = range(self._points, 2 * self._points)
            self._sums += self._run(self._found, self._shifts, points)
            self._points = points.stop
        elif findings < NODES:
            self._add_findings(range(findings, 2 * findings))
        else:
            return False
        self._estimate()
        return True

    def _add_findings(self, points: range) -> None:
        nodes = even_nodes(len(self._outer))[:, points.start : points.stop, np.newaxis]
        found, weights = self._outer.at((nodes ^ self._replicates).reshape(len(nodes), -1))
        shifts = self._chance.nodes(self._halves, len(self._inner), len(weights))
        self._sums = np.dstack((self._sums, self._run(found, shifts, range(self._points))))
        self._found, self._shifts = (
            np.hstack((self._found, found)),
            np.dstack((self._shifts, shifts)),
        )
        self._weights = np.hstack((self._weights, weights))

    def _run(self, found: Array, shifts: Nodes, points: range) -> Array:
        each = (self._choice.sums(self._split, found, self._inner, s, points) for s in shifts)
        return np.array(list(each))

    def _estimate(self) -> None:
        halves = self._sums / self._points - self._choice.extra_costs
        savings, findings = halves.mean(axis=0), np.arange(len(self._weights))
        gains, best = savings.max(axis=0), savings.argmax(axis=0)
        pairs = zip(halves, halves[::-1], strict=True)
        crossed = np.mean([one[other.argmax(axis=0), findings] for one, other in pairs], axis=0)
        high, low = self._mean(gains), self._mean(crossed)
        corrected = self._mean((2 * gains + crossed) / 3)
        gap = high.value - low.value
        # The correction holds for slight noise. Where noise is all, the truth may be at either end.
        inner_error = gap / 6 * (1 + min(2 * gap / (high.value or 1), 1.5))
        self._inner_errs_more = inner_error > corrected.error
        error = math.hypot(corrected.error, inner_error)
        self.value = Estimate(max(corrected.value, high.value / 4), error)
        changes = self._mean(1.0 * (gains > 0))
        self.changes = Estimate(min(changes.value, 1.0), changes.error)
        self.instead = int(np.bincount(best, self._weights * gains).argmax())

    def _mean(self, values: Array) -> Estimate:
        weighted = self._weights * values
        means = weighted.reshape(-1, _REPLICATES).mean(axis=0)
        error = _STUDENT * means.std(ddof=1) / math.sqrt(_REPLICATES)
        # At a jump, the replicates may agree by chance. One trial more or less is always in doubt.
        return Estimate(
            float(means.mean()), float(max(error, np.abs(weighted).max() / len(values)))
        )


def _power_of_two(about: float, least: int, most: int) -> int:
    return min(1 << round(math.log2(max(about, least))), most)


def _share_of(amounts: Array) -> Array:
    return np.asarray(amounts / (amounts.sum() or 1))


def _hits(importance: Array) -> float:
    """How many equal trials these unequal ones are worth."""
    shares = _share_of(importance)
    return float(1 / (shares @ shares)) if shares.any() else 0.0


def _tempered(importance: Array) -> Array:
    """Evened out until a few trials no longer decide, so that the search moves in steps."""
    enough = min(_ENOUGH_HITS, np.count_nonzero(importance) / 2)
    while _hits(importance) < enough:
        importance = _share_of(importance) ** 0.7
    return importance if importance.any() else np.ones(len(importance))


def _expected_excess(gap: float, error: float) -> float:
    """E[max(0, x - gap)] for a normal x with a mean of 0 and this standard deviation."""
    if not error:
        return 0.0
    z = gap / error
    return float(
        error * (math.exp(-z * z / 2) / math.sqrt(math.tau) - z * math.erfc(z / 2**0.5) / 2)
    )
