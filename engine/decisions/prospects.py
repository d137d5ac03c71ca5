"""One dam's decisions, made ready for valuing what could be found out."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import islice

import numpy as np

from engine.decisions.appraisal import said_with
from engine.decisions.appraising import Aim, Subject, appraise
from engine.decisions.combinations import FREE, NOTHING, Combination, menu_of
from engine.decisions.harms import Decision, Harms, counted_lives
from engine.decisions.information import STATED_ERROR, Choice, Inquiry, Worth
from engine.decisions.measures import capital_recovery
from engine.decisions.moved import Moved, moved_warning
from engine.decisions.settling import settled
from engine.decisions.trials import Versions
from engine.errors import InputError
from engine.evaluation.arithmetic import arithmetic
from engine.model.inputs import informed_inputs
from engine.settings import Settings
from engine.terms import Array
from engine.uncertainty.findings import Finding, Scores
from engine.uncertainty.importance import REACH
from engine.uncertainty.sampling import DEFAULT_TRIALS
from engine.wording import figure

MOST_DECISIONS = 64
"""How many of a dam's combinations are run in every trial."""
SLIGHT = 0.01
"""An error in a present value is too slight to refine if it is under this share of the cost."""

_QUICK_NUMBERS = 20e6
"""By default, a value's quick trials take about so many numbers: a tenth of a second."""
_REACHES = (REACH, 5.0, 3.7, 2.5)
_LEAST_ERROR = 0.01
_FINEST = 4
_MOST_EFFORT = 100_000
"""Partitions are refined once, and then only while a trial takes no more numbers than this."""


class Prospects:
    """Of a dam that lists alternatives."""

    def __init__(
        self, subject: Subject, versions: Versions, settings: Settings, trials: int, seed: int
    ) -> None:
        self._subject, self._versions, self._settings = subject, versions, settings
        self._dam, self._menu = subject.dam, menu_of(subject.dam)
        self.warnings = [
            f'"{key}" changes `correlations`, which is not followed here: all decisions are valued '
            "on the draws of the dam as it is."
            for key, alternative in self._dam.alternatives.items()
            if "correlations" in alternative.changes
        ]
        years = max(alternative.life for alternative in self._dam.alternatives.values())
        self.years = 1 / capital_recovery(settings.discount_rate, years)
        """A value a year times this is its present value."""

        self._moved = dict(self._possible())
        self.decisions = list(self._moved)
        self._trials, self._seed = trials, seed
        harms = Harms(versions, self._moved, settings, trials, seed)
        self.scores = Scores(self._dam, harms.inputs)
        self.inputs = harms.inputs
        """Those that the harm reads, under any decision."""
        self._automatic = any(versions.changed(keys).automatic for keys in self.decisions)
        self._reaches = list(_REACHES)
        self._harms: dict[int, Harms | None] = {0: harms}
        """By the fineness of the automatic partitions."""
        self._kept: dict[tuple[int, int], _Inquiries] = {}

    def finding(self, investigation: str) -> Finding:
        resolves = self._dam.investigations[investigation].resolves
        return self.scores.finding(self.informed(investigation), resolves)

    def informed(self, investigation: str) -> tuple[str, ...]:
        """With the inputs that an alternative's changes put in the places which it informs."""
        packages = {offer.package for offer in self._menu.offers.values()}
        built = (keys for keys in self.decisions if not keys or keys in packages)
        models = dict.fromkeys(map(self._versions.changed, built))
        return tuple(
            dict.fromkeys(n for each in models for n in informed_inputs(each.dam, investigation))
        )

    def worth(
        self, finding: Finding, cost: float | None, share: float = STATED_ERROR, effort: float = 1
    ) -> Worth:
        """To an error of this `share` of it, or a slight one beside the `cost` of finding it out.

        Without a cost, a study is taken to cost a twentieth of the cheapest alternative.
        """
        if cost is None:
            prices = (offer.price for offer in self._menu.offers.values())
            rate = self._settings.discount_rate
            yearly = filter(None, (price.annualized(rate) for price in prices))
            cost = min(yearly, default=0.0) * self.years / 20
        slight = max(SLIGHT * cost / self.years, _LEAST_ERROR)

        def at(fineness: int) -> Worth | None:
            # Fewer trials make a value rougher, but never make the search behind a 0 thinner.
            for trials in (self._trials, max(self._trials, DEFAULT_TRIALS)):
                if (inquiries := self._inquiries(fineness, trials)) is None:
                    return None
                found = inquiries.of(finding, effort).worth(slight, share)
                if found.per_year.at_most or not finding or trials >= DEFAULT_TRIALS:
                    break
            return found

        with arithmetic(self._dam):
            found = at(0)
            assert found is not None
            if not (finding and self._automatic):
                return found
            return settled(found, map(at, range(1, _FINEST + 1)), slight, share)

    def _inquiries(self, fineness: int, trials: int) -> "_Inquiries | None":
        """None where the trees would grow too large."""
        if (harms := self._harms_at(fineness)) is None:
            return None
        if (fineness, trials) not in self._kept:
            quick = int(_QUICK_NUMBERS / harms.effort * trials / DEFAULT_TRIALS)
            costs = np.array([self._yearly(frozenset(keys)) for keys in self.decisions])
            key = self._seed, self._dam.id
            choice = Choice(partial(self._at, harms), costs, self.scores, quick, key)
            self._kept[fineness, trials] = _Inquiries(choice, quick)
        return self._kept[fineness, trials]

    def _harms_at(self, fineness: int) -> Harms | None:
        if fineness not in self._harms:
            self._harms[fineness] = None
            versions = self._versions.at_fineness(fineness)
            with suppress(InputError):
                harms = Harms(versions, self._moved, self._settings, self._trials, self._seed)
                if fineness == 1 or harms.effort <= _MOST_EFFORT:
                    self._harms[fineness] = harms
        return self._harms[fineness]

    def _at(self, harms: Harms, scores: Array) -> Array:
        """Each decision's harm. Where far tails give no number, they are drawn in."""
        while True:
            try:
                within = scores.clip(-self._reaches[0], self._reaches[0])
                return harms(self.scores.percentiles(within), scores.shape[1])
            except InputError:
                if len(self._reaches) == 1:
                    raise
                del self._reaches[0]

    def cut_tails(self) -> Iterator[str]:
        if (reach := self._reaches[0]) < REACH:
            yield (
                "Its model gives no number for some very rare values of its inputs, so those "
                f"rarer than {figure(math.erfc(reach / math.sqrt(2)) / 2, 1)} are not sampled. "
                "A value that rests on them is missed. Bound those inputs with MIN or MAX."
            )

    def _possible(self) -> Iterator[tuple[Decision, Moved | None]]:
        """Each decision that can be evaluated, with the risk that it may only have moved."""
        versions, today = self._versions, self._versions.today.risk
        invalid: list[Combination] = []
        said_to_move: list[Combination] = []
        for combination in sorted(self._candidates(), key=len):
            keys = self._menu.ordered(combination)
            try:
                moved = versions.moved(keys)
            except InputError as error:
                if not any(each <= combination for each in invalid):
                    invalid.append(combination)
                    cause = f"it cannot be evaluated, so is no choice: {error.problems[0].message}"
                    self.warnings.append(said_with(keys, cause))
                continue
            if moved and not any(said <= combination for said in said_to_move):
                for warning in moved_warning(moved, today, versions.point(keys).risk + moved.risk):
                    self.warnings.append(said_with(keys, warning))
                    said_to_move.append(combination)
            yield keys, moved

    def _candidates(self) -> list[Combination]:
        every = list(islice(self._menu.cheapest_first(FREE), MOST_DECISIONS + 1))
        if len(every) <= MOST_DECISIONS:
            return every
        outcomes = appraise(self._subject, self._settings, Aim("benefit_cost")).evaluated
        risks = np.array(
            [[o.risk.annual_life_loss, o.risk.annual_damage] for o in outcomes.values()]
        )
        costs, every = np.array(list(map(self._yearly, outcomes))), list(outcomes)
        # A finding may raise or lower the risk by decades, and so favor quite other combinations.
        times = 10.0 ** np.array([0, 0.5, -0.5, 1, -1, 1.5, 2, 3])[:, np.newaxis]
        lives = counted_lives(times * risks[:, 0], self._settings)
        losses = costs + self._settings.vsl * lives + times * risks[:, 1]
        best = dict.fromkeys(every[each] for each in np.argsort(losses, axis=1).T.ravel())
        alone = [package for _, package in self._menu.additions(NOTHING, FREE)]
        chosen = dict.fromkeys((NOTHING, *alone, *islice(best, MOST_DECISIONS)))
        self.warnings.append(
            f"It has too many combinations of alternatives to run in every trial. Values rest on "
            f"{len(chosen)} of them: each alternative alone, and the best by point estimate, "
            "at today's risk and at multiples of it. So its values may be too low, by more than "
            "their stated errors."
        )
        return list(chosen)

    def _yearly(self, combination: Combination) -> float:
        rate = self._settings.discount_rate
        return math.fsum(price.annualized(rate) for price in self._menu.prices(combination))


class _Inquiries:
    """Those into one choice. The latest are kept, to be refined further."""

    def __init__(self, choice: Choice, quick: int) -> None:
        self._choice, self._quick = choice, quick
        self._latest: dict[Finding, Inquiry] = {}

    def of(self, finding: Finding, effort: float) -> Inquiry:
        trials = int(effort * self._quick)
        inquiry = self._latest.get(finding) or Inquiry(self._choice, finding, trials)
        self._latest = {finding: inquiry} | dict(islice(self._latest.items(), 15))
        return inquiry
