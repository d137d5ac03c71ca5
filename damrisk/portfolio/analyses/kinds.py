"""Each kind of cached analysis. A new kind is one more subclass of `Job`."""

import base64
import json
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from damrisk.portfolio.analyses.cache import Answer, Job, as_json
from damrisk.present.display.inputs import input_titles
from engine.decisions.appraisal import Appraisal
from engine.decisions.appraising import Aim, Subject, appraise
from engine.decisions.combinations import Forced
from engine.decisions.investigations import Valuation, value_for_a_plan, value_investigations
from engine.decisions.trials import Chances, chances_below
from engine.evaluation import evaluate
from engine.figures import FIGURES
from engine.model.dam import Dam
from engine.options import Options
from engine.settings import Settings
from engine.uncertainty.monte_carlo import TrialOptions, simulate
from engine.uncertainty.portfolio import JOINT_TRIALS, Sample
from engine.uncertainty.results import Uncertainty

_LAYOUT = 10
"""Part of every key. Raise it when a payload, or the method behind it, changes."""


@dataclass(frozen=True)
class Simulating(Job[tuple[Uncertainty, Sample]]):
    """A Monte Carlo run's summary, and the trials by which dams are ranked and added up."""

    kind, task, record = "monte-carlo", "Monte Carlo", Uncertainty
    study: TrialOptions

    def key(self) -> str:
        row, study = self.row, self.study
        choices = [row.combine, int(study.trials), int(study.seed), study.charts]
        return json.dumps([_LAYOUT, *choices, study.guidelines.model_dump()])

    def compute(self, dam: Dam) -> tuple[Uncertainty, Sample]:
        options = Options(combine=self.row.combine)
        summary, trials = simulate(dam, options, evaluate(dam, options), self.study)
        # A run with charts is of one dam alone, and needs no trials to be ranked by.
        return summary, trials[:, : 0 if self.study.charts else JOINT_TRIALS].astype("<f4")

    def written(self, answer: tuple[Uncertainty, Sample]) -> str:
        summary, sample = as_json(self.record).dump_json(answer[0]), answer[1].tobytes()
        return (summary + b"\n" + base64.b64encode(sample)).decode()

    def read(self, payload: str) -> tuple[Uncertainty, Sample]:
        summary, _, sample = payload.rpartition("\n")
        values = np.frombuffer(base64.b64decode(sample), "<f4")
        named = replace(as_json(self.record).validate_json(summary), name=self.row.name)
        return named, values.reshape(len(FIGURES), len(values) // len(FIGURES))


@dataclass(frozen=True)
class _Decision(Job[Answer]):
    settings: Settings

    def _subject(self, dam: Dam) -> Subject:
        assert self.row.combine is not None  # the dam has a model
        return Subject(dam, self.row.name, self.row.combine)

    def _key(self, *choices: object) -> str:
        row, limits = self.row, list(vars(self.settings.guidelines).values())
        return json.dumps([_LAYOUT, row.name, row.combine, limits, *choices])


@dataclass(frozen=True)
class Appraising(_Decision[Appraisal]):
    """Risks depend on no budget, rate or VSL. Only the choice of which to evaluate may."""

    kind, task, record = "decisions-choices", "Evaluating alternatives", Appraisal
    aim: Aim

    def key(self) -> str:
        aim = self.aim.indicator, sorted(self.aim.forced.into), sorted(self.aim.forced.out)
        return self._key(
            self.settings.estimate, *aim, self.settings.discount_rate, self.settings.vsl
        )

    def possible_keys(self) -> Sequence[str]:
        return self.key(), self._key(self.settings.estimate)

    def key_for(self, answer: Appraisal) -> str:
        return self.key() if answer.aimed else self._key(self.settings.estimate)

    def compute(self, dam: Dam) -> Appraisal:
        subject = replace(self._subject(dam), estimate=self.settings.estimate)
        return appraise(subject, self.settings, self.aim)


@dataclass(frozen=True)
class Sampling(_Decision[Chances]):
    """The chance that each alternative brings the dam below the guidelines."""

    kind, task, record = "decisions-chances", "Sampling alternatives", Chances
    trials: int
    seed: int

    def key(self) -> str:
        return self._key(self.trials, self.seed)

    def compute(self, dam: Dam) -> Chances:
        return chances_below(self._subject(dam), self.settings.guidelines, self.trials, self.seed)


@dataclass(frozen=True)
class Valuing(_Decision[Valuation]):
    """What each investigation is worth. A ranking also reads what was worked out for a plan."""

    kind, task, record = "decisions-findings", "Valuing investigations", Valuation
    trials: int
    seed: int
    forced: Forced | None = None
    """Given for a plan, which needs the sets of investigations too."""

    def key(self) -> str:
        return self._key_with(self.forced and [sorted(self.forced.into), sorted(self.forced.out)])

    def possible_keys(self) -> Sequence[str]:
        return self.key(), self._key_with("lists none" if self.forced else [[], []])

    def key_for(self, answer: Valuation) -> str:
        return self._key_with("lists none") if self.forced and not answer.rows else self.key()

    def _key_with(self, planning: object) -> str:
        money = self.settings.discount_rate, self.settings.vsl, self.settings.disproportion
        return self._key(self.trials, self.seed, *money, planning)

    def compute(self, dam: Dam) -> Valuation:
        asked = self._subject(dam), self.settings, self.trials, self.seed
        found = (
            value_for_a_plan(*asked, self.forced) if self.forced else value_investigations(*asked)
        )
        titles = input_titles(dam)
        rows = tuple(
            row
            if row.investigation or row.confidence
            else replace(row, name=titles.get(row.name, row.name))
            for row in found.rows
        )
        return replace(found, rows=rows)
