"""Evaluate a dam under each feasible combination of its alternatives."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from engine.combining import Combine
from engine.decisions.appraisal import Appraisal, picks, said_with
from engine.decisions.combinations import FREE, NOTHING, Combination, Forced, menu_of
from engine.decisions.differences import is_rough, raised, steadied
from engine.decisions.measures import Outcome
from engine.decisions.moved import moved_past_the_end, moved_warning
from engine.decisions.results import Indicator
from engine.doubt import Verdict, judge
from engine.evaluation import Comparison
from engine.guidelines import standing
from engine.model.dam import Dam
from engine.options import Options
from engine.results import Result
from engine.settings import Estimate, Settings
from engine.trees.tree import Factors
from engine.uncertainty.mean import mean_result
from engine.wording import gist

MOST_COMBINATIONS = 1024
"""A dam's combinations are all evaluated up to this many: those of ten independent alternatives."""


@dataclass(frozen=True)
class Subject:
    """A dam, with what the portfolio knows of it beside its model."""

    dam: Dam
    name: str
    combine: Combine
    estimate: Estimate = "point"

    def options(self, alternatives: Sequence[str]) -> Options:
        return Options(combine=self.combine, alternatives=tuple(alternatives))


@dataclass(frozen=True)
class Aim:
    """What guides the search at a dam with too many combinations. It matters nowhere else."""

    indicator: Indicator = "csls"
    forced: Forced = FREE


def appraise(
    subject: Subject, settings: Settings, aim: Aim, most: int = MOST_COMBINATIONS
) -> Appraisal:
    """Evaluate every combination, if there are no more than `most`.

    Otherwise evaluate each alternative alone, the `most` cheapest combinations, and every step
    that the sequence considers.
    """
    evaluator = _Evaluator(subject, settings)
    menu = evaluator.menu
    combinations = list(islice(menu.cheapest_first(FREE), most + 1))
    too_many = len(combinations) > most
    if too_many:
        combinations = [NOTHING, *islice(menu.cheapest_first(aim.forced), most)]
    packages = dict(menu.additions(NOTHING, FREE))
    for combination in sorted((*combinations, *packages.values()), key=len):
        evaluator.outcome(combination)

    unexplored = None
    if too_many:
        built = menu.start(aim.forced)
        while found := picks(menu, evaluator.outcome, built, aim.forced, aim.indicator, settings):
            built = found[0].built
        left = (each for each in menu.cheapest_first(aim.forced) if each not in evaluator.results)
        unexplored = next(map(menu.cost, left), None)

    return Appraisal(
        name=subject.name,
        menu=menu,
        outcomes=tuple(evaluator.outcomes.values()),
        raises={key: evaluator.raised(each) for key, each in packages.items()},
        aimed=too_many,
        unexplored_cost=unexplored,
        warnings=tuple(
            said_with([key], warning)
            for key, package in packages.items()
            for warning in evaluator.warnings(package)
        ),
    )


class _Evaluator:
    """Evaluates each combination once."""

    def __init__(self, subject: Subject, settings: Settings) -> None:
        self._subject = subject
        self._comparison = Comparison(subject.dam, subject.options(()))
        self._guidelines = settings.guidelines
        self.menu = menu_of(subject.dam)
        self.results: dict[Combination, Result] = {}
        self.outcomes: dict[Combination, Outcome] = {}
        self._verdicts: dict[Combination, Verdict] = {}

    def outcome(self, combination: Combination) -> Outcome:
        if combination not in self.outcomes:
            keys = self.menu.ordered(combination)
            smaller = (NOTHING, *(combination - {key} for key in keys))
            result = self.results[combination] = steadied(
                self._result(keys), [self.results[s] for s in smaller if s in self.results]
            )
            verdict = judge(self._guidelines, result.risk, result.fn_corners, result.cautions)
            self._verdicts[combination] = verdict
            self.outcomes[combination] = self._counted(keys, result, verdict)
        return self.outcomes[combination]

    def _result(self, keys: Sequence[str]) -> Result:
        if self._subject.estimate == "point":
            return self._comparison.result(keys)
        options = self._subject.options(keys)
        return mean_result(self._subject.dam, options, comparison=self._comparison)

    def _counted(self, keys: tuple[str, ...], result: Result, verdict: Verdict) -> Outcome:
        """With the risk put back that may only have moved past the end of a curve."""
        today, risk, judged = self.results[NOTHING].risk, result.risk, verdict.standing
        if moved := moved_past_the_end(self._comparison, keys, today, risk):
            risk += moved.risk
            judged = standing(self._guidelines, risk, moved.added_to(result.fn_corners))
        not_saved = tuple(moved_warning(moved, today, risk))
        return Outcome(
            alternatives=keys,
            risk=risk,
            above=judged.above,
            worst_ratio=max(judged.ratios.values(), default=0.0),
            doubts=(not_saved if judged.above != verdict.standing.above else ()) + verdict.doubts,
            not_saved=not_saved,
            life_loss_factor=Factors.of(self._subject.dam, keys).life_loss,
        )

    def warnings(self, combination: Combination) -> Iterator[str]:
        """Those that the dam does not have anyway."""
        before, after = self.results[NOTHING], self.results[combination]
        today, verdict = self._verdicts[NOTHING], self._verdicts[combination]

        def causes_of(sentences: Sequence[str]) -> tuple[str, ...]:
            causes = (caution.cause for caution in before.cautions)
            return tuple(gist(c) for c in causes if any(s.startswith(c) for s in sentences))

        yield from self.outcomes[combination].not_saved
        for warning in verdict.warnings:
            known = today.doubts if warning in verdict.doubts else today.warnings
            if not gist(warning).startswith(causes_of(known)):
                yield warning
        changes = [self._subject.dam.alternatives[key].changes for key in combination]
        if any(each.get("combine", before.combine) != before.combine for each in changes):
            yield f"its change of `combine` is not followed: both runs use {before.combine}."
        if any(changes) and is_rough(before, after):
            yield (
                "its change of ALL is so small beside the dam's ALL that much of it may be "
                "numerical error, so its costs per life are rough. Give the continuous loads "
                "`intervals` or `bounds`, so that both runs share one partition."
            )

    def raised(self, combination: Combination) -> tuple[str, ...]:
        """The risks that are greater than at the dam as it is."""
        found = list(raised(self.results[NOTHING], self.results[combination]))
        before, after = self.outcomes[NOTHING], self.outcomes[combination]
        if "societal" in after.above and "societal" not in before.above:
            found.append("the F-N curve, past its line")
        return tuple(found)
