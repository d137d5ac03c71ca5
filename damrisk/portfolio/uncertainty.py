"""How sure the portfolio's risks and ranks are, by Monte Carlo."""

from __future__ import annotations

from dataclasses import replace

from damrisk.arguments import GuidelineChoice
from damrisk.portfolio.analyses.cache import answers, gather
from damrisk.portfolio.analyses.kinds import Simulating
from damrisk.portfolio.connection import Connection
from damrisk.portfolio.questions import Asking, Inquiry, choosing, filter_notes, past_notes
from damrisk.present.results.monte_carlo import MonteCarlo
from damrisk.present.results.portfolio_monte_carlo import PortfolioMonteCarlo
from damrisk.present.standings import combining_notes
from engine.combining import Combine
from engine.errors import DamriskError, InputError
from engine.options import Options
from engine.uncertainty.monte_carlo import TrialOptions
from engine.uncertainty.portfolio import JointTrials, Sample
from engine.uncertainty.results import Uncertainty
from engine.uncertainty.sampling import check_sample

_TRIALS_FAIL = "Its Monte Carlo trials fail. A report on that dam alone says why."


def uncertainty(
    connection: Connection,
    asked: Asking,
    trials: int,
    seed: int,
    scheduler: str | None,
    *,
    lenient: bool = False,
) -> PortfolioMonteCarlo:
    """If `lenient`, a dam whose trials fail is left out, unless every dam's do."""
    check_sample(trials, seed)
    inquiry = Inquiry(connection, asked)
    question, guidelines = inquiry.question, inquiry.guidelines
    found = connection.ranked_dams(choosing(replace(question, top=None)))
    rows = [row for row in found if row.risk is not None]
    study = TrialOptions(trials, seed, guidelines, charts=False)
    joint = JointTrials(len(rows), int(trials), int(seed))
    dams: dict[str, Uncertainty] = {}

    def take(dam: str, run: tuple[Uncertainty, Sample]) -> None:
        dams[dam] = run[0]
        joint.add(*run)

    left_out = {row.id: row.unavailable for row in found if row.unavailable}
    try:
        computed = gather(connection, [Simulating(row, study) for row in rows], take, scheduler)
    except InputError:
        if not (lenient and dams):
            raise
        computed = len(dams)
        left_out |= {row.id: _TRIALS_FAIL for row in rows if row.id not in dams}
    result = joint.summary(question.by, left_out)
    notes = [
        f"Monte Carlo: {trials:,} Latin hypercube trials a dam, seed {seed}. "
        "Dams are sampled independently of each other.",
        *filter_notes(question, guidelines, "Monte Carlo means"),
        *past_notes(connection),
    ]
    where = question.where
    if where.statuses or where.categories or where.loadings:
        notes.append("The filters choose whole dams: the figures cover all their active PFMs.")
    notes += combining_notes(row.combine for row in rows)
    if result.joint_trials < trials:
        notes.append(
            f"Ranks and the total's percentiles use the first {result.joint_trials:,} trials."
        )
    key, has_it = connection.scenario or (None, {})
    inside = tuple(dam for dam in sorted(dams) if has_it.get(dam))
    return PortfolioMonteCarlo(result, dams, computed, question.top, tuple(notes), key, inside)


def monte_carlo(
    connection: Connection,
    dam: str,
    trials: int,
    seed: int,
    combine: Combine | None,
    guidelines: GuidelineChoice | None,
) -> MonteCarlo:
    check_sample(trials, seed)
    inquiry = Inquiry(connection, {"dams": dam, "combine": combine, "guidelines": guidelines})
    found = connection.ranked_dams(choosing(inquiry.question))
    if not found:
        connection.store.load(dam)  # raises, and suggests the nearest id
    row = found[0]
    if row.unavailable:
        raise DamriskError(f'Dam "{dam}" has no result under {row.combine}: {row.unavailable}')
    here = Connection(connection.store, 1, connection.progress)
    [(run, _)] = answers(here, [Simulating(row, TrialOptions(trials, seed, inquiry.guidelines))])
    return MonteCarlo(run, inquiry.guidelines.name, Options(row.combine))
