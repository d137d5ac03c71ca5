"""Rank investigations, and what else could be studied at a dam, each with its reason."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Literal, get_args

from engine.decisions import investigation_reasons as reasons
from engine.decisions.appraising import Subject
from engine.decisions.combinations import Forced
from engine.decisions.information import STATED_ERROR, Worth
from engine.decisions.investigation_results import RankedInvestigation
from engine.decisions.investigation_sets import ValuedSets, value_sets
from engine.decisions.low_confidence import Doubted, Responses, doubted_pfms
from engine.decisions.outlook import Outlook
from engine.decisions.prospects import Prospects
from engine.decisions.trials import Versions
from engine.errors import DamriskError
from engine.evaluation.arithmetic import arithmetic
from engine.model.inputs import informed_inputs, is_record_part, with_record_parts
from engine.settings import Settings
from engine.uncertainty.findings import Finding
from engine.uncertainty.sampling import DEFAULT_TRIALS, check_sample
from engine.wording import percent, quoted

FEWEST_TRIALS = 200
MOST_TRIALS = 200_000
_INPUTS_IN_FULL = 8
"""More inputs than this share the trials that so many would get."""

Merit = Literal[
    "value_per_year",
    "net_value",
    "chance_crosses_guideline",
    "share_of_variance",
    "life_loss_at_stake",
]
MERITS: tuple[Merit, ...] = get_args(Merit)


@dataclass(frozen=True)
class Valuation:
    """One dam's rows."""

    rows: tuple[RankedInvestigation, ...]
    warnings: tuple[str, ...]
    together: ValuedSets | None = None
    """For a plan, at a dam that lists both investigations and alternatives."""


@dataclass(frozen=True)
class Candidate:
    """Something that could be studied."""

    name: str
    inputs: tuple[str, ...]
    pfms: tuple[str, ...]
    investigation: str | None = None
    cost: float | None = None
    resolves: float = 1.0
    doubted: Doubted | None = None


def check_trials(trials: int, seed: int) -> None:
    check_sample(trials, seed)
    if not FEWEST_TRIALS <= trials <= MOST_TRIALS:
        raise DamriskError(
            f"Valuing investigations takes {FEWEST_TRIALS} to {MOST_TRIALS:,} trials, "
            f"not {trials:,}. {DEFAULT_TRIALS:,} are enough for most dams."
        )


def value_investigations(subject: Subject, settings: Settings, trials: int, seed: int) -> Valuation:
    return Valuer(subject, settings, trials, seed).valuation()


def value_for_a_plan(
    subject: Subject, settings: Settings, trials: int, seed: int, forced: Forced
) -> Valuation:
    """As `value_investigations`, with the sets. A dam that lists none has no rows here."""
    if not subject.dam.investigations:
        return Valuation((), ())
    valuer = Valuer(subject, settings, trials, seed)
    found, prospects = valuer.valuation(), valuer.prospects
    if prospects is None:
        return found
    alone = {
        key: valuer.worths[prospects.finding(key)].per_year for key in subject.dam.investigations
    }
    return replace(found, together=value_sets(subject.dam, prospects, alone, forced))


def ranked(rows: Iterable[RankedInvestigation], by: Merit) -> list[RankedInvestigation]:
    """Best first. Among ties, and rows with no value, what the guidelines care about leads."""

    def place(row: RankedInvestigation) -> tuple[float, ...]:
        crosses = row.chance_crosses_guideline or 0
        return (
            by == "net_value" and row.net_value is None,
            -(getattr(row, by) or 0),
            -(row.value_per_year_at_most or 0) if row.value_per_year is None else 0,
            -(row.guideline_ratio or 0),
            -crosses if crosses >= reasons.NOTABLE_CHANCE else 0,
            -(row.life_loss_at_stake or 0),
            -crosses,
            -(row.share_of_variance or 0),
        )

    return sorted(rows, key=place)


class Valuer:
    """Values one dam's candidates."""

    def __init__(self, subject: Subject, settings: Settings, trials: int, seed: int) -> None:
        check_trials(trials, seed)
        self._subject, self.dam = subject, subject.dam
        versions = Versions(subject)
        self._point, self._not_given = versions.today, versions.not_given()
        self._outlook = Outlook(subject, versions, settings.guidelines, trials, seed)
        self._doubted = list(doubted_pfms(self.dam, self._point, settings.guidelines))
        self.prospects = None
        if self.dam.alternatives:
            self.prospects = Prospects(subject, versions, settings, trials, seed)
        self._candidates = list(self._to_study())
        self.worths = self._worths(self.prospects) if self.prospects else {}
        """Of each candidate's finding."""

    def valuation(self) -> Valuation:
        rows = tuple(map(self._row, self._candidates))
        warnings = [*self._outlook.warnings]
        if self.prospects:
            warnings = [*self.prospects.warnings, *warnings, *self.prospects.cut_tails()]
        if unsure := [row.name for row in rows if row.could_not_tell]:
            warnings.insert(
                0,
                f"The trials could not tell the value of {quoted('candidate', unsure)} to within "
                f"{percent(STATED_ERROR)}. Run more, with --trials.",
            )
        return Valuation(rows, tuple(warnings))

    def _to_study(self) -> Iterator[Candidate]:
        """The listed investigations, and each doubted PFM that none of them informs.

        Then each input, unless the dam lists both investigations and alternatives.
        """
        dam, responses, covered = self.dam, Responses(self.dam), set[str]()
        for key, listed in dam.investigations.items():
            inputs = self.prospects.informed(key) if self.prospects else informed_inputs(dam, key)
            pfms = responses.informed(inputs, listed.informs)
            covered.update(pfms)
            own = (each for each in self._doubted if each.pfm in pfms)
            doubted = max(own, key=lambda each: each.ratio, default=None)
            name = listed.name or key
            yield Candidate(name, inputs, pfms, key, listed.cost, listed.resolves, doubted)
        doubted_inputs = set()
        for each in (each for each in self._doubted if each.pfm not in covered):
            doubted_inputs.add(inputs := responses.inputs(each.pfm))
            name = f"PFM {each.pfm}" if each.name == each.pfm else f"{each.name} (PFM {each.pfm})"
            yield Candidate(name, inputs, (each.pfm,), doubted=each)
        if not (dam.investigations and dam.alternatives):
            read = (*self._outlook.inputs, *(self.prospects.inputs if self.prospects else ()))
            for name in dict.fromkeys(read):
                inputs = with_record_parts(name, read)
                if inputs not in doubted_inputs and not is_record_part(name):
                    yield Candidate(name, inputs, responses.informed([name]))

    def _worths(self, prospects: Prospects) -> dict[Finding, Worth]:
        unlisted = sum(each.investigation is None for each in self._candidates)
        found: dict[Finding, Worth] = {}
        for each in sorted(self._candidates, key=lambda each: (each.cost is None, each.cost)):
            finding = prospects.scores.finding(each.inputs, each.resolves)
            if finding not in found:
                effort = 1 if each.investigation else min(_INPUTS_IN_FULL / unlisted, 1)
                found[finding] = prospects.worth(finding, each.cost, effort=effort)
        return {finding: at_least_as_much(finding, own, found) for finding, own in found.items()}

    def _row(self, candidate: Candidate) -> RankedInvestigation:
        inputs, doubted, risk = candidate.inputs, candidate.doubted, self._point.risk
        quick = candidate.investigation is None and len(inputs) == 1
        with arithmetic(self.dam):
            movement = self._outlook.movement(inputs, candidate.resolves, quick)
        # Low confidence in one plain number is doubt that the model does not hold.
        known = bool(inputs) or doubted is None
        row = RankedInvestigation(
            dam=self.dam.id,
            dam_name=self._subject.name,
            investigation=candidate.investigation,
            name=candidate.name,
            inputs=inputs,
            cost=candidate.cost,
            value_per_year=None,
            value_per_year_se=None,
            present_value=None,
            net_value=None,
            chance_decision_changes=None,
            chance_decision_changes_se=None,
            chance_crosses_guideline=movement.crosses.value if known else None,
            chance_crosses_guideline_se=movement.crosses.error if known else None,
            share_of_variance=movement.variance.value if known else None,
            share_of_variance_se=movement.variance.error if known else None,
            reason=reasons.on_the_risk(movement, self._outlook.above),
            standing_uncertain=bool(self._outlook.doubts),
            doubts=self._outlook.doubts,
            life_loss_coverage=risk.life_loss_coverage,
            damage_coverage=risk.damage_coverage,
            not_given=self._not_given,
            resolves=candidate.resolves,
            value_per_year_at_most=None,
            could_not_tell=False,
            life_loss_at_stake=movement.life_loss if known and risk.life_loss_coverage else None,
            pfms=candidate.pfms,
            confidence="low" if doubted else None,
            guideline_ratio=doubted.ratio if doubted else None,
        )
        if self.prospects and known:
            row = self._valued(row, self.prospects)
        if doubted and not (row.could_not_tell or (row.net_value or 0) > 0):
            return replace(row, reason=reasons.on_confidence(doubted, bool(inputs)))
        return row if inputs else replace(row, reason=reasons.NOTHING_TO_LEARN)

    def _valued(self, row: RankedInvestigation, prospects: Prospects) -> RankedInvestigation:
        worth = self.worths[prospects.scores.finding(row.inputs, row.resolves)]
        value, present = worth.per_year, worth.per_year.value * prospects.years
        if worth.told:
            instead = None if worth.instead is None else prospects.decisions[worth.instead]
            repays = row.cost is None or present > row.cost
            reason = reasons.on_the_decision(
                self.dam, prospects.decisions[worth.best], instead, repays
            )
        else:
            reason = reasons.could_not_tell(value.at_most)
        row = replace(
            row,
            value_per_year_se=value.error,
            value_per_year_at_most=value.at_most,
            could_not_tell=not worth.told,
            chance_decision_changes=worth.changes.value,
            chance_decision_changes_se=worth.changes.error,
            reason=reasons.counting_only_what_is_given(reason, self._not_given),
        )
        if not worth.told and value.value <= 2 * value.error:
            return row
        net = None if row.cost is None else present - row.cost
        return replace(row, value_per_year=value.value, present_value=present, net_value=net)


def at_least_as_much(finding: Finding, own: Worth, others: dict[Finding, Worth]) -> Worth:
    """Learning more is never worth less, whatever the errors of sampling make it seem."""
    lesser = (worth for other, worth in others.items() if finding.covers(other))
    best = max((own, *lesser), key=lambda worth: worth.per_year.value)
    error = max(own.per_year.error, best.per_year.error)
    return replace(best, per_year=replace(best.per_year, error=error), told=own.told and best.told)
