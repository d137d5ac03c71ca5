"""Which way of combining, and which dependence, hold at each of a dam's failure steps.

A run's choice beats a step's, which beats the dam's, which beats the portfolio's setting.
"""

from engine.combining import (
    COMBINES,
    DEFAULT_COMBINE,
    PER_STEP_NAMES,
    SETTING,
    Combine,
    Combining,
    per_step,
    way_named,
)
from engine.combining.dependence import PER_STEP, Dependence, PerStep, in_words
from engine.combining.outcomes import StepChoice
from engine.combining.per_step import WayPerStep
from engine.combining.way import Joint, Way
from engine.errors import KeyPath
from engine.model.dam import Dam, Failure
from engine.model.flow import unfold
from engine.model.places import all_steps, describe


def step_choice(dam: Dam, step: Failure) -> StepChoice:
    return StepChoice(step.combine, dam.dependence if step.dependence is None else step.dependence)


def step_choices(dam: Dam) -> dict[KeyPath, StepChoice]:
    """Of each failure step of the dam's trees. Nothing, if no step makes a choice of its own."""
    steps = (step for _, step in all_steps(dam) if isinstance(step, Failure))
    if all(step.combine is None and step.dependence is None for step in steps):
        return {}
    used = (each for tree in dam.trees for each in reversed(unfold(dam, tree).steps.values()))
    return {path: step_choice(dam, step) for path, step in used if isinstance(step, Failure)}


def own_combine(dam: Dam) -> Combining | None:
    """The name of the model's own way. It ends in `SETTING` if only some of its steps have one."""
    named = {step.combine or dam.combine for step in step_choices(dam).values()} or {dam.combine}
    if len(named) == 1:
        return named.pop()
    return per_step(SETTING if None in named else dam.combine)


def with_setting(own: Combining | None, setting: Combine) -> Combining:
    """The name of a dam's way, given `own_combine`. The stores' queries do the same."""
    return (own or SETTING).replace(SETTING, setting)


def possible_combines(dam: Dam) -> list[Combining]:
    """Every way, and the dam's own under each setting."""
    own = own_combine(dam)
    return list(dict.fromkeys([*COMBINES, *(with_setting(own, each) for each in COMBINES)]))


def way_of(
    dam: Dam,
    combine: Combining | None = None,
    joint: Joint | None = None,
    dependence: Dependence | PerStep | None = None,
) -> Way:
    """What is left as None is the model's own choice."""
    combine = combine or with_setting(own_combine(dam), DEFAULT_COMBINE)
    if dependence is None:
        own = {step.dependence for step in step_choices(dam).values()} or {dam.dependence}
        dependence = own.pop() if len(own) == 1 else PER_STEP
    if combine not in PER_STEP_NAMES:
        return way_named(combine, joint or dam.joint, dependence)
    otherwise = PER_STEP_NAMES[combine]
    named = [step.combine for step in step_choices(dam).values()] or [None]
    used = frozenset(each or otherwise or DEFAULT_COMBINE for each in named)
    return WayPerStep(joint or dam.joint, dependence, otherwise, used)


def way_in_words(dam: Dam, way: Way) -> str:
    """Sentences on how the PFMs are combined: step by step, if the steps differ."""
    each = []
    for place, own in _by_place(dam, way).items():
        joint = f", with the {own.joint} of joint losses" if own.fail_together else ""
        how = f"combined by {own.name}{joint}; their dependence is {in_words(own.dependence)}."
        each.append(f"In {place}, PFMs are {how}" if place else f"PFMs are {how}")
    return " ".join(each)


def way_in_brief(dam: Dam, combine: Combining) -> str:
    """The same for a table of facts, with the model's own dependence and joint losses."""
    each = []
    for place, own in _by_place(dam, way_of(dam, combine)).items():
        joint = f"; joint losses {own.joint}" if own.fail_together else ""
        how = f"{own.name}; dependence {own.dependence}{joint}"
        each.append(f"In {place}: {how}." if place else how)
    return " ".join(each)


def _by_place(dam: Dam, way: Way) -> dict[str, Way]:
    """The way at each failure step. If that is the same at all, the one place is blank."""
    ways = {describe(dam, path): way.at(step) for path, step in step_choices(dam).items()}
    distinct = set(ways.values()) or {way.at(StepChoice(None, dam.dependence))}
    return ways if len(distinct) > 1 else {"": distinct.pop()}
