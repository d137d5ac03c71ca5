"""Which inputs, interventions and parameters a dam's risk rests on."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import filterfalse, product

import numpy as np

from engine.doubt import judge
from engine.errors import DamriskError, InputError, did_you_mean
from engine.evaluation import Simulation, evaluate
from engine.figures import FIGURES, Risk
from engine.guidelines import Guidelines
from engine.model.alternatives import changed
from engine.model.changes import long_changes
from engine.model.dam import Dam, Intervention, Parameter
from engine.model.inputs import is_record_part, with_record_parts
from engine.model.places import all_events, all_steps, place_name
from engine.model.ties import Ties
from engine.options import Options
from engine.results import Result
from engine.settings import Settings
from engine.terms import Array
from engine.uncertainty.monte_carlo import sampled_model
from engine.uncertainty.results import InterventionCase, Sweep, Swing, VarianceShare
from engine.uncertainty.sampling import HYPERCUBE, check_sample, draw, ties
from engine.uncertainty.variance import FEWEST_TRIALS, few_trials_decide, variance_share
from engine.wording import first_few, gist

MOST_INTERVENTIONS = 10
MOST_SWEEP_VALUES = 1_000
_USUAL = Settings().guidelines


def tornado(dam: Dam, options: Options) -> tuple[Swing, ...]:
    """Each input at its 5th and 95th percentile. Widest swing of ALL first, then of AFP.

    A fitted table's level is drawn alone, which gives the confidence limits of its whole curve.
    """
    inputs = list(filterfalse(is_record_part, Simulation(dam, options).inputs))
    tied = ties(sampled_model(dam, options), inputs)
    ends = np.array([0.05, 0.95])
    swings = []
    for leader, *others in _moving_together(inputs, tied):
        percentiles = {
            name: ends if tied.source(name).sign == tied.source(leader).sign else ends[::-1].copy()
            for name in (leader, *others)
        }
        low, high = Simulation(dam, options, tuple(percentiles)).run(percentiles, 2).dam.T.tolist()
        swings.append(Swing(leader, tuple(others), Risk(*low), Risk(*high)))

    def width(swing: Swing) -> tuple[float, float]:
        low, high = swing.low, swing.high
        return abs(high.annual_life_loss - low.annual_life_loss), abs(high.afp - low.afp)

    return tuple(sorted(swings, key=width, reverse=True))


def variance_shares(
    dam: Dam, options: Options, trials: int, seed: int
) -> tuple[tuple[VarianceShare, ...], tuple[str, ...]]:
    """Each input's share, largest of ALL first, then of AFP; and the warnings of the trials."""
    check_sample(trials, seed)
    if trials < FEWEST_TRIALS:
        raise DamriskError(f"Shares of the variance need at least {FEWEST_TRIALS} trials.")
    simulation, model = Simulation(dam, options), sampled_model(dam, options)
    drawn = draw(model, simulation.inputs, trials, seed)
    figures = np.empty((len(FIGURES), trials))
    warnings: tuple[str, ...] = ()
    for start in range(0, trials, HYPERCUBE):
        part = slice(start, min(start + HYPERCUBE, trials))
        run = simulation.run({name: drawn[name][part] for name in drawn}, part.stop - start)
        figures[:, part], warnings = run.dam, warnings or run.warnings
    tied = ties(model, simulation.inputs)

    def share(group: Sequence[str], results: Array) -> float | None:
        """That of a fitted table takes in those of its tilt and its bend."""
        parts = (part for name in group for part in with_record_parts(name, drawn))
        each = [variance_share(drawn[name], results) for name, *_ in _moving_together(parts, tied)]
        return None if None in each else min(sum(filter(None, each), 0.0), 1.0)

    shares = [
        VarianceShare(group[0], tuple(group[1:]), *(share(group, y) for y in figures[:2]))
        for group in _moving_together(filterfalse(is_record_part, simulation.inputs), tied)
    ]
    shares.sort(key=lambda share: (share.annual_life_loss or 0, share.afp or 0), reverse=True)
    if any(map(few_trials_decide, figures[:2])):
        warnings += (
            "A few trials make most of the variance, so the shares are rough, and may be far too "
            "low. Compare two seeds, and run more trials.",
        )
    return tuple(shares), warnings


def _moving_together(inputs: Iterable[str], tied: Ties) -> list[list[str]]:
    groups: dict[str, list[str]] = {}
    for name in inputs:
        groups.setdefault(tied.source(name).name, []).append(name)
    return list(groups.values())


def interventions(dam: Dam) -> tuple[str, ...]:
    """The names of the intervention steps, and of the intervention events of active PFMs."""
    steps = [path for path, step in all_steps(dam) if isinstance(step, Intervention)]
    events = [
        path
        for key, pfm in dam.pfms.items()
        if pfm.status == "active"
        for path, event in all_events(("pfms", key, "events"), pfm.events)
        if event.intervention
    ]
    return tuple(place_name(dam, path) for path in (*steps, *events))


def intervention_cases(
    dam: Dam, options: Options, only: Sequence[str] = (), guidelines: Guidelines = _USUAL
) -> tuple[InterventionCase, ...]:
    """Every with/without combination of the interventions, or of `only` those, all-with first."""
    if not options.intervention:
        raise DamriskError("Interventions cannot be compared in a run without intervention.")
    known = interventions(changed(dam, options.alternatives))
    listed = "".join(f"\n  {name}" for name in known) or " none."
    for name in only:
        if name not in known:
            hint = did_you_mean(name, known) or f" Its interventions are:{listed}"
            raise DamriskError(f'dam "{dam.id}" has no intervention "{name}".{hint}')
    names = tuple(dict.fromkeys(only)) or known
    if len(names) > MOST_INTERVENTIONS:
        raise DamriskError(
            f'dam "{dam.id}": {len(names)} interventions make too many combinations. '
            f"Choose at most {MOST_INTERVENTIONS} of these, and the others stay in place:{listed}"
        )
    cases = []
    for kept in product((True, False), repeat=len(names)):
        without = tuple(name for name, stays in zip(names, kept, strict=True) if not stays)
        result = evaluate(dam, replace(options, without=frozenset(without)))
        with_ = tuple(name for name in names if name not in without)
        cases.append(InterventionCase(with_, without, result.risk, _warnings(guidelines, result)))
    return tuple(cases)


def _warnings(guidelines: Guidelines, result: Result) -> dict[str, str]:
    """By the gist of each one's cause. One that is a doubt is kept apart from one that is not."""
    verdict = judge(guidelines, result.risk, result.fn_corners, result.cautions)
    causes = [caution.cause for caution in result.cautions]
    return {
        f"{gist(next(filter(each.startswith, causes)))} {each in verdict.doubts}": each
        for each in verdict.warnings
    }


def each_cause_once(
    cases: Sequence[Mapping[str, str]], lead: Callable[[list[int]], str]
) -> tuple[str, ...]:
    """In the words of the first case that has it. `lead` names the cases, where they differ."""
    places: dict[str, list[int]] = {}
    for place, warnings in enumerate(cases):
        for cause in warnings:
            places.setdefault(cause, []).append(place)
    found = []
    for cause, having in places.items():
        sentences = [cases[place][cause] for place in having]
        everywhere = len(having) == len(cases) and len(set(sentences)) == 1
        found.append(sentences[0] if everywhere else f"{lead(having)}: {sentences[0]}")
    return tuple(found)


def sweep(
    dam: Dam,
    options: Options,
    parameter: str,
    values: Sequence[float],
    guidelines: Guidelines = _USUAL,
) -> Sweep:
    """The point estimate with a parameter set to each value in turn."""
    changed(dam, options.alternatives)  # refuses alternatives that the dam does not have
    if parameter not in dam.parameters:
        listed = ", ".join(dam.parameters) or "none"
        hint = did_you_mean(parameter, dam.parameters) or f" Its parameters are: {listed}."
        lacks = f', in scenario "{options.scenario}", reads' if options.scenario else " has"
        raise DamriskError(f'dam "{dam.id}"{lacks} no parameter "{parameter}".{hint}')
    if not 1 <= len(values) <= MOST_SWEEP_VALUES or not all(map(math.isfinite, values)):
        raise DamriskError(f"A sweep takes from 1 to {MOST_SWEEP_VALUES:,} finite numbers.")
    for key in options.alternatives:
        if isinstance(sets := long_changes(dam, key).get("parameters"), dict) and parameter in sets:
            raise DamriskError(
                f'dam "{dam.id}": alternative "{key}" sets "{parameter}", so a sweep of it would '
                "change nothing. Leave that alternative out."
            )
    risks, found = [], []
    for value in values:
        parameters = dam.parameters | {parameter: Parameter(value=float(value))}
        model = dam.model_copy(update={"parameters": parameters, "correlations": ()})
        try:
            result = evaluate(model, options)
        except InputError as error:
            raise InputError(
                replace(problem, message=f"With {parameter} = {value:.10g}: {problem.message}")
                for problem in error.problems
            ) from None
        risks.append(result.risk)
        found.append(_warnings(guidelines, result))

    def lead(places: list[int]) -> str:
        first, *others = (f"{values[place]:.10g}" for place in places)
        likewise = f" (and likewise {first_few(others, 10)})" if others else ""
        return f"With {parameter} = {first}{likewise}"

    warnings = each_cause_once(found, lead)
    return Sweep(dam.id, parameter, tuple(map(float, values)), tuple(risks), warnings)
