"""A dam's Monte Carlo run: draw, evaluate and sum up, one hypercube at a time."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.doubt import Verdict
from engine.evaluation import Simulation
from engine.figures import total
from engine.guidelines import GUIDELINES, ON_THE_LINE, Guidelines
from engine.model.alternatives import changed
from engine.model.dam import Dam
from engine.options import Options
from engine.results import Result
from engine.terms import Array
from engine.uncertainty.doubts import covered, judge_trials, missed_tails
from engine.uncertainty.results import FnBands, PfmUncertainty, RiskSpread, Uncertainty
from engine.uncertainty.sampling import (
    DEFAULT_SEED,
    DEFAULT_TRIALS,
    check_sample,
    hypercubes,
)
from engine.uncertainty.summaries import TrialSummary, WholeSummary
from engine.wording import quoted

CHART_TRIALS = 1_000
PFM_TRIALS_KEPT = 10_000_000
"""Trials times PFMs that are held for percentiles: 240 MB."""
LOOSE_MEAN = 0.1
"""A standard error past this fraction of the mean gets a warning."""

MOST_BANDED_PFMS = 200

_FN_POINTS_A_DECADE = 40
_PFM_FN_POINTS = 100
_MOST_DEATHS = 1e10


@dataclass(frozen=True)
class TrialOptions:
    """The choices of a Monte Carlo run, beside the model and its options."""

    trials: int = DEFAULT_TRIALS
    seed: int = DEFAULT_SEED
    guidelines: Guidelines = GUIDELINES["reclamation"]
    charts: bool = True
    """Whether to give the f-N clouds, the F-N bands and the losses that are not incremental."""

    def __post_init__(self) -> None:
        check_sample(self.trials, self.seed)


def simulate(
    dam: Dam,
    options: Options,
    point: Result,
    study: TrialOptions,
    progress: Callable[[int, int], None] | None = None,
) -> tuple[Uncertainty, Array]:
    """The summary, and the dam's trials (3, trials). `point` is `evaluate(dam, options)`."""
    simulation = Simulation(dam, options, by_center=study.charts and bool(point.whole.given))
    active = {pfm.id: pfm for pfm in point.pfms if pfm.status == "active"}
    kept = min(study.trials, max(PFM_TRIALS_KEPT // max(len(active), 1), CHART_TRIALS))
    whole = TrialSummary(study.trials, study.guidelines)
    parts = {pfm: TrialSummary(kept, study.guidelines) for pfm in active}
    kinds = WholeSummary(kept, study.guidelines) if study.charts else None

    charted = min(study.trials, CHART_TRIALS)
    first: dict[str, Array] = {}
    warnings: tuple[str, ...] = ()
    done, individual = 0, study.guidelines.individual_risk is not None
    model = sampled_model(dam, options)
    for count, percentiles in hypercubes(model, simulation.inputs, study.trials, study.seed):
        trials = simulation.run(percentiles, count, individual=individual)
        dying = (
            [None] * (len(simulation.pfms) + 1) if trials.individual is None else trials.individual
        )
        if not done:  # each hypercube would say the same, with slightly different counts
            warnings = trials.warnings
            first = {name: drawn[:charted].copy() for name, drawn in percentiles.items()}
        whole.add(trials.dam, dying[-1])
        if kinds:
            kinds.add(trials.dam, trials.whole)
        for position, pfm in enumerate(simulation.pfms):
            if pfm in parts:
                parts[pfm].add(trials.pfms[:, position], dying[position])
        done += count
        if progress:
            progress(done, study.trials)

    above, bands = whole.above(), None
    pfm_bands: dict[str, FnBands] = {}
    if study.charts or study.guidelines.societal is not None:
        deaths, chances = fn_trials(simulation, first, charted, point)
        if study.charts:
            bands = _bands(deaths, chances)
            pfm_bands = _pfm_bands(simulation, first, charted, deaths)
        if study.guidelines.societal is not None:
            above["societal"] = _chance_above_fn_line(study.guidelines, deaths, chances)

    spread = whole.spread()
    missed = missed_tails(point, spread.afp.mean, spread.annual_life_loss.mean, study.trials)
    point = replace(point, cautions=(*missed, *point.cautions))

    def judged(spread: RiskSpread, pfm: str | None = None) -> Verdict:
        figures = spread.afp.typical, spread.annual_life_loss.typical
        return judge_trials(study.guidelines, point, *figures, pfm)

    def of_pfm(pfm: str, tally: TrialSummary) -> PfmUncertainty:
        spread = tally.spread()
        return PfmUncertainty(
            id=pfm,
            name=active[pfm].name,
            point_estimate=active[pfm].risk,
            spread=spread,
            above=tally.above(),
            cloud=tally.cloud(charted) if study.charts else None,
            fn_bands=pfm_bands.get(pfm),
            covered=covered(simulation.dam, pfm, active[pfm].risk, spread.afp.mean),
            doubts=judged(spread, pfm).doubts,
        )

    pfms = tuple(of_pfm(*each) for each in parts.items())
    verdict, unseen = judged(spread), tuple(_unseen_life_loss(pfms, study.guidelines))
    summary = Uncertainty(
        dam=point.dam,
        name=point.name,
        combine=point.combine,
        trials=int(study.trials),
        seed=int(study.seed),
        inputs=tuple(simulation.inputs),
        point_estimate=point.risk,
        spread=spread,
        above=above,
        pfms=pfms,
        cloud=whole.cloud(charted) if study.charts else None,
        fn_bands=bands,
        chart_trials=charted,
        pfm_percentile_trials=kept,
        warnings=(*unseen, *verdict.warnings, *warnings, *_of_sampling(spread, simulation.inputs)),
        covered=total(pfm.covered for pfm in pfms),
        doubts=(*unseen, *verdict.doubts),
        whole=kinds.spread(point.whole) if kinds else None,
        order_notes=point.order_notes,
    )
    return summary, whole.kept


def sampled_model(dam: Dam, options: Options) -> Dam:
    """The base, so that alternatives share its draws; but not where they change `correlations`."""
    model = changed(dam, options.alternatives)
    return dam if model.correlations == dam.correlations else model


def _unseen_life_loss(pfms: Sequence[PfmUncertainty], guidelines: Guidelines) -> Iterator[str]:
    """The point estimate has no caution for a PFM that fails only in trials."""
    lacking = [p.id for p in pfms if p.covered.life_loss_coverage == 0 and not p.point_estimate.afp]
    if lacking and (guidelines.annual_life_loss or guidelines.societal):
        yield (
            f"No life loss is given for {quoted('PFM', lacking)}, though some trials fail there. "
            "ALL counts none, so it could be any amount too low. Give each a `life_loss` in its "
            "`consequences`: 0 if nobody would die."
        )


def _of_sampling(spread: RiskSpread, inputs: Sequence[str]) -> Iterator[str]:
    if not inputs:
        yield "The result reads no distribution or uncertain table, so every trial is the same."
    for label, figure in (("AFP", spread.afp), ("ALL", spread.annual_life_loss)):
        if figure.standard_error > LOOSE_MEAN * figure.mean:
            yield (
                f"The standard error of the mean {label} is "
                f"{figure.standard_error / figure.mean:.0%} of it. Run more trials."
            )


def fn_trials(
    simulation: Simulation, percentiles: Mapping[str, Array], count: int, point: Result
) -> tuple[Array, Array]:
    """Numbers of deaths, up to the most in any trial, and each trial's chance of that many."""
    greatest = point.loss_range.greatest_life_loss if point.loss_range else 0.0
    top = 10 * max(greatest, 1.0)
    start = min(math.floor(math.log10(greatest)) - 1, 0) if greatest else 0
    while True:
        steps = np.arange(start * _FN_POINTS_A_DECADE, math.log10(top) * _FN_POINTS_A_DECADE)
        grid = 10.0 ** (steps / _FN_POINTS_A_DECADE)
        # Where life loss is certain, these are the very corners that come nearest to a line.
        deaths = np.union1d(grid, [n for n in (*point.fn_corners.n, greatest) if n >= grid[0]])
        chances = simulation.run(percentiles, count, deaths).fn
        assert chances is not None
        reached = int(np.count_nonzero(chances.any(axis=1)))
        if reached < len(deaths) or top >= _MOST_DEATHS:
            return deaths[:reached], chances[:reached]
        top *= 100


def _bands(deaths: Array, chances: Array) -> FnBands:
    p5, p50, p95 = np.percentile(chances, (5, 50, 95), axis=1).reshape(3, -1)
    return FnBands(*(tuple(row.tolist()) for row in (deaths, chances.mean(axis=1), p5, p50, p95)))


def _pfm_bands(
    simulation: Simulation, percentiles: Mapping[str, Array], count: int, deaths: Array
) -> dict[str, FnBands]:
    if len(simulation.pfms) > MOST_BANDED_PFMS:
        return {}
    deaths = deaths[:: -1 - len(deaths) // _PFM_FN_POINTS][::-1]
    curves = simulation.pfm_curves(percentiles, count, deaths)
    reached = (curve.any(axis=1) for curve in curves)
    each = zip(simulation.pfms, curves, reached, strict=True)
    return {pfm: _bands(deaths[kept], curve[kept]) for pfm, curve, kept in each}


def _chance_above_fn_line(guidelines: Guidelines, deaths: Array, chances: Array) -> float:
    limits = np.array([guidelines.societal_limit(n) if n >= 1 else math.inf for n in deaths], float)
    return float((chances > limits[:, None] * ON_THE_LINE).any(axis=0).mean())
