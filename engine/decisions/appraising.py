"""Evaluate a dam under each feasible combination of its alternatives."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from engine import wording
from engine.combining import Combine
from engine.decisions.appraisal import Appraisal, picks
from engine.decisions.combinations import FREE, NOTHING, Combination, Forced, menu_of
from engine.decisions.measures import Outcome
from engine.decisions.results import Indicator
from engine.doubt import Verdict, judge
from engine.evaluation import Comparison
from engine.figures import FIGURES, Risk, values_of
from engine.guidelines import standing
from engine.model.dam import Dam
from engine.options import Options
from engine.results import AnnualLoss, FnCurve, Result
from engine.settings import Estimate, Settings
from engine.uncertainty.mean import mean_result

MOST_COMBINATIONS = 1024
"""A dam's combinations are all evaluated up to this many: those of ten independent alternatives."""

_ROUNDING = 1e-12
_PARTITION_ERROR = 1e-3
_PART_RISE = 0.01
"""A PFM or a center moves a little whenever a competing PFM does, which is not worth a flag."""
_ROUGH = 0.1
"""A change is called rough where numerical error may be this share of it."""
_WORDS = {"annual_life_loss": "ALL", "afp": "AFP", "annual_damage": "annual damage"}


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
            f'with "{key}": {warning}'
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
        self._moved: dict[Combination, Risk] = {}

    def outcome(self, combination: Combination) -> Outcome:
        if combination not in self.outcomes:
            keys = self.menu.ordered(combination)
            result = self._result(keys)
            smaller = (NOTHING, *(combination - {key} for key in keys))
            risk = _steadied(result, [self.results[s] for s in smaller if s in self.results])
            self.results[combination] = _with_risk(result, risk)
            verdict = judge(self._guidelines, risk, result.fn_corners, result.cautions)
            self._verdicts[combination] = verdict
            moved = self._moved[combination] = self._moved_past_the_end(keys, risk)
            judged = verdict.standing
            if moved != Risk():
                risk += moved
                judged = standing(self._guidelines, risk, _with_corner(result.fn_corners, moved))
            worst = max(judged.ratios.values(), default=0.0)
            self.outcomes[combination] = Outcome(keys, risk, judged.above, worst, verdict.doubts)
        return self.outcomes[combination]

    def _result(self, keys: Sequence[str]) -> Result:
        if self._subject.estimate == "point":
            return self._comparison.result(keys)
        options = self._subject.options(keys)
        return mean_result(self._subject.dam, options, comparison=self._comparison)

    def _moved_past_the_end(self, keys: Sequence[str], risk: Risk) -> Risk:
        """The part of a gain that is not counted, since it may lie beyond the end of a curve."""
        if not keys:
            return Risk()
        most, today = self._comparison.moved_past_the_end(keys), self.results[NOTHING].risk
        gains = (
            max(old - new, 0) for old, new in zip(values_of(today), values_of(risk), strict=True)
        )
        moved = Risk(*map(min, values_of(most), gains))
        # It is risk of the PFMs that are there today, and as well known as theirs.
        share = moved.afp / (today.afp_unadjusted or 1)
        return replace(
            moved,
            afp_unadjusted=moved.afp,
            afp_with_life_loss=share * today.afp_with_life_loss,
            afp_with_damage=share * today.afp_with_damage,
        )

    def warnings(self, combination: Combination) -> Iterator[str]:
        """Those that the dam does not have anyway."""
        today = self._verdicts[NOTHING]
        causes = [c.cause for c in self.results[NOTHING].cautions]
        known = [
            _gist(cause) for cause in causes if any(w.startswith(cause) for w in today.warnings)
        ]
        verdict = self._verdicts[combination]
        for warning in verdict.warnings:
            newly_in_doubt = warning in verdict.doubts and not today.doubts
            if newly_in_doubt or not _gist(warning).startswith(tuple(known)):
                yield warning
        moved, left = self._moved[combination], self.outcomes[combination].risk
        for name in ("annual_life_loss", "afp"):
            if getattr(moved, name) > _ROUGH * getattr(left, name):
                yield (
                    f"{wording.figure(getattr(moved, name), 2)} of its fall in {_WORDS[name]} "
                    "may only have moved past the end of a hazard curve, so that is not counted "
                    "as saved. Lengthen the curve, or give it `extend: true`, to learn what is."
                )
                break
        yield from self._on_the_comparison(combination)

    def raised(self, combination: Combination) -> tuple[str, ...]:
        """The risks that are greater than at the dam as it is."""
        before, after = self.outcomes[NOTHING], self.outcomes[combination]
        result = self.results[combination]
        found = list(_raised(self.results[NOTHING], result))
        level = before.risk.individual_risk * (1 + _error(result))
        if after.risk.individual_risk > level and _WORDS["afp"] not in found:
            found.append("individual risk")
        if "societal" in after.above and "societal" not in before.above:
            found.append("the F-N curve, past its line")
        return tuple(found)

    def _on_the_comparison(self, combination: Combination) -> Iterator[str]:
        """Where the comparison with the dam as it is may not be what it seems."""
        before, after = self.results[NOTHING], self.results[combination]
        changes = [self._subject.dam.alternatives[key].changes for key in combination]
        if any(each.get("combine", before.combine) != before.combine for each in changes):
            yield f"its change of `combine` is not followed: both runs use {before.combine}."
        if not after.automatic or not any(changes):
            return
        # Changes give a load another partition, whose error may outweigh a small gain.
        was = {pfm.id: pfm.unadjusted.annual_life_loss for pfm in before.pfms}
        pairs = ((was.get(pfm.id, 0.0), pfm.unadjusted.annual_life_loss) for pfm in after.pfms)
        drift = sum(
            abs(old - new) for old, new in pairs if math.isclose(old, new, rel_tol=_PARTITION_ERROR)
        )
        change = abs(before.risk.annual_life_loss - after.risk.annual_life_loss)
        if drift > _ROUGH * change > 0:
            yield (
                "its change of ALL is so small beside the dam's ALL that much of it may be "
                "numerical error, so its costs per life are rough. Give the continuous loads "
                "`intervals` or `bounds`, so that both runs share one partition."
            )


def _gist(warning: str) -> str:
    """Without its figures, so that one which the dam has anyway is not said again."""
    return re.sub(r"[<>]?\d[\d.,e+-]*", "", warning)


def _with_corner(curve: FnCurve, risk: Risk) -> FnCurve:
    """With one more point to judge, at this risk's own N."""
    return FnCurve((*curve.n, risk.n), (*curve.f, risk.afp)) if risk.n else curve


def _steadied(result: Result, smaller: Sequence[Result]) -> Risk:
    """Keep a smaller combination's figure where no PFM has moved by more than numerical error.

    Two runs may partition a load differently. That must not pass for a gain and draw money.
    """
    figures = {}
    for name in (*FIGURES, "individual_risk"):
        same = next((other for other in smaller if _unmoved(result, other, name)), result)
        figures[name] = getattr(same.risk, name)
    return replace(result.risk, **figures)


def _with_risk(result: Result, risk: Risk) -> Result:
    """The total moves with it, so that the losses without failure stay as they were found."""
    total = AnnualLoss(
        result.total.annual_life_loss + (risk.annual_life_loss - result.risk.annual_life_loss),
        result.total.annual_damage + (risk.annual_damage - result.risk.annual_damage),
    )
    return replace(result, risk=risk, total=total)


def _error(result: Result) -> float:
    return _PARTITION_ERROR if result.automatic else _ROUNDING


def _unmoved(result: Result, other: Result, figure: str) -> bool:
    ours = (result.risk, *(pfm.risk for pfm in result.pfms))
    theirs = (other.risk, *(pfm.risk for pfm in other.pfms))
    return len(ours) == len(theirs) and all(
        math.isclose(getattr(one, figure), getattr(two, figure), rel_tol=_error(result))
        for one, two in zip(ours, theirs, strict=True)
    )


def _raised(before: Result, after: Result) -> Iterator[str]:
    """The dam's own figures that rise, and risk that is shifted while they do not."""
    level = 1 + _error(after)
    rising = [f for f in _WORDS if getattr(after.risk, f) > getattr(before.risk, f) * level]
    yield from (_WORDS[figure] for figure in rising)

    def rises(old: float, new: float) -> bool:
        return new > old * (1 + _PART_RISE)

    pfms = {pfm.id: pfm.unadjusted.afp for pfm in before.pfms}
    for pfm in after.pfms:
        if "afp" not in rising and rises(pfms.get(pfm.id, 0.0), pfm.unadjusted.afp):
            yield f"AFP of {pfm.name}"
    for center, risk in after.centers.items():
        old = before.centers.get(center, Risk()).annual_life_loss
        if "annual_life_loss" not in rising and rises(old, risk.annual_life_loss):
            yield f"ALL at {center}"
    for figure in ("annual_life_loss", "annual_damage"):
        # The total less the incremental loss, which a dam that merely fails less leaves alone.
        old, new = (getattr(r.total, figure) - getattr(r.risk, figure) for r in (before, after))
        if getattr(after.no_failure, figure) and rises(old, new):
            yield f"{_WORDS[figure]} without failure"
