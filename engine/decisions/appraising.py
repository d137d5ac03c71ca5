"""Evaluate a dam under each feasible combination of its alternatives."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from engine.combining import PER_STEP_NAMES, Combine
from engine.decisions.appraisal import Appraisal, picks, said_with
from engine.decisions.background import Background
from engine.decisions.combinations import FREE, NOTHING, Combination, Forced, Menu, menu_of
from engine.decisions.differences import is_rough, raised, steadied
from engine.decisions.measures import Outcome, Price, gain, harms
from engine.decisions.moved import moved_past_the_end, moved_warning
from engine.decisions.results import Indicator
from engine.doubt import Verdict, judge
from engine.errors import InputError, Problem
from engine.evaluation import Comparison
from engine.figures import values_of
from engine.guidelines import standing
from engine.model.alternatives import changed
from engine.model.dam import Alternative, Dam
from engine.model.ways import way_of
from engine.options import Options
from engine.results import Result
from engine.settings import Estimate, Settings
from engine.trees.tree import Factors
from engine.uncertainty.mean import mean_result
from engine.wording import figure, gist, listed

MOST_COMBINATIONS = 1024
"""A dam's combinations are all evaluated up to this many: those of ten independent alternatives."""
_LARGEST = 1e290
"""A greater cost or loss could overflow in a sum."""


@dataclass(frozen=True)
class Subject:
    """A dam, with what the portfolio knows of it beside its model."""

    dam: Dam
    name: str
    combine: Combine
    estimate: Estimate = "point"
    built: tuple[str, ...] = ()
    """Alternatives whose effect the model shows already. They are off the menu, and whatever
    requires them has what it needs."""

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
    that the sequence considers. Only a fault of the dam as it is raises an error.
    """
    evaluator = _Evaluator(subject, settings)
    menu = None
    while menu is not evaluator.menu:  # it changes when a combination proves not to be valid
        menu = evaluator.menu
        too_many = len(list(islice(menu.cheapest_first(FREE), most + 1))) > most
        forced = _possible(menu, aim.forced) if too_many else FREE
        packages = dict(menu.additions(NOTHING, FREE))
        cheapest = islice(menu.cheapest_first(forced), most)
        for combination in sorted((*cheapest, *packages.values()), key=len):
            evaluator.outcome(combination)
        if too_many:
            _follow_the_sequence(evaluator, menu, Aim(aim.indicator, forced), settings)

    left = (each for each in menu.cheapest_first(forced) if each not in evaluator.outcomes)
    return Appraisal(
        name=subject.name,
        menu=menu,
        outcomes=tuple(each for built, each in evaluator.outcomes.items() if not menu.clash(built)),
        raises={key: evaluator.raised(each) for key, each in packages.items()},
        aimed=too_many,
        unexplored_cost=next(map(menu.cost, left), None) if too_many else None,
        warnings=tuple(
            said_with([key], warning)
            for key, package in packages.items()
            for warning in evaluator.warnings(package)
        ),
        faults=tuple(evaluator.faults),
    )


def _possible(menu: Menu, forced: Forced) -> Forced:
    """Choices that cannot be met are for the plan to refuse: they are no fault of the dam."""
    try:
        menu.start(forced)
    except InputError:
        return FREE
    return forced


def _follow_the_sequence(evaluator: "_Evaluator", menu: Menu, aim: Aim, settings: Settings) -> None:
    """Evaluate each step that it considers, and what is built without each of its parts."""
    built = menu.start(aim.forced)
    while True:
        for key in menu.ordered(built):
            evaluator.outcome(menu.rest(built, key))
        found = picks(menu, evaluator.outcome, built, aim.forced, aim.indicator, settings)
        if not found:
            return
        built = found[0].built


class _Evaluator:
    """Evaluates each combination once, and takes those that are not valid off the menu."""

    def __init__(self, subject: Subject, settings: Settings) -> None:
        alternatives = subject.dam.alternatives
        offered = {key: each for key, each in alternatives.items() if key not in subject.built}
        self.menu = menu_of(subject.dam.model_copy(update={"alternatives": offered}))
        if subject.built:
            blank = {"alternatives": alternatives | dict.fromkeys(subject.built, Alternative())}
            subject = replace(subject, dam=subject.dam.model_copy(update=blank))
        self._subject = subject
        self._comparison = Comparison(subject.dam, subject.options(()))
        self._background = Background(subject.dam, subject.estimate)
        self._guidelines = settings.guidelines
        self.results: dict[Combination, Result] = {}
        self.outcomes: dict[Combination, Outcome] = {}
        self.faults: list[str] = []
        self._verdicts: dict[Combination, Verdict] = {}
        self._evaluate(NOTHING)

    def outcome(self, combination: Combination) -> Outcome | None:
        if combination not in self.outcomes and not self.menu.clash(combination):
            try:
                self._evaluate(combination)
            except InputError as error:
                self._strike_out(combination, error)
        return self.outcomes.get(combination)

    def _evaluate(self, combination: Combination) -> None:
        keys = self.menu.ordered(combination)
        smaller = (NOTHING, *(combination - {key} for key in keys))
        result = self.results[combination] = steadied(
            self._result(keys), [self.results[s] for s in smaller if s in self.outcomes]
        )
        verdict = judge(self._guidelines, result.risk, result.fn_corners, result.cautions)
        self._verdicts[combination] = verdict
        outcome = self._counted(keys, result, verdict)
        _check_size(outcome, self.menu.prices(combination))
        self.outcomes[combination] = outcome

    def _strike_out(self, combination: Combination, error: InputError) -> None:
        """Or else the part of it that is at fault."""
        # A model that has met a problem goes on reporting it, so the shared work starts afresh.
        self._comparison = Comparison(self._subject.dam, self._subject.options(()))
        for key in self.menu.ordered(combination):
            self.outcome(self.menu.rest(combination, key))
        if not self.menu.clash(combination):
            self.menu = self.menu.without(combination)
            self.faults.append(_fault(self.menu.invalid[-1], error))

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
            background=self._background.rise(self.menu, frozenset(keys)),
        )

    def warnings(self, combination: Combination) -> Iterator[str]:
        """Those that the dam does not have anyway."""
        before, after = self.results[NOTHING], self.results[combination]
        today, verdict = self._verdicts[NOTHING], self._verdicts[combination]

        def causes_of(sentences: Sequence[str]) -> tuple[str, ...]:
            causes = (caution.cause for caution in before.cautions)
            return tuple(gist(c) for c in causes if any(s.startswith(c) for s in sentences))

        now, outcome = self.outcomes[NOTHING], self.outcomes[combination]
        if harms(now, outcome):
            added = outcome.added("annual_life_loss")
            yield (
                f"it costs {figure(added, 2)} more lives a year without a breach, and saves only "
                f"{figure(max(gain(now, outcome) + added, 0), 2)}. So it has no gain."
            )
        yield from outcome.not_saved
        for warning in verdict.warnings:
            known = today.doubts if warning in verdict.doubts else today.warnings
            if not gist(warning).startswith(causes_of(known)):
                yield warning
        changes = [self._subject.dam.alternatives[key].changes for key in combination]
        dam = self._subject.dam
        steps = way_of(changed(dam, list(combination))).name, way_of(dam).name
        of_steps = steps[0] != steps[1] and before.combine not in (steps[0], *PER_STEP_NAMES)
        if of_steps or any(c.get("combine", before.combine) != before.combine for c in changes):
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


def _check_size(outcome: Outcome, prices: Sequence[Price]) -> None:
    costs = (each for price in prices for each in (price.cost, price.annualized(1.0)))
    figures = (*values_of(outcome.risk), *vars(outcome.background).values(), *costs)
    if not all(abs(each) < _LARGEST for each in figures):
        cause = (
            "A cost or a loss is too large to compute with. Check the costs, `life` and factors."
        )
        raise InputError([Problem(cause)])


def _fault(keys: Sequence[str], error: InputError) -> str:
    names, cause = listed(f'"{key}"' for key in keys), error.problems[0].message
    if len(keys) == 1:
        return f"alternative {names} is left out, since the model is not valid with it: {cause}"
    return (
        f"alternatives {names} are not valid together, so they are taken to exclude each other: "
        f"{cause}"
    )
