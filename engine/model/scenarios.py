"""A dam as it would be in one of its scenarios.

The scenario is the world, and alternatives are built in it. So it is made first, into a model like
any other, and nothing that evaluates a dam needs to know of scenarios.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from engine.errors import InputError, KeyPath, Problem, did_you_mean
from engine.model.alternatives import changed
from engine.model.branches import branching_steps, with_branches
from engine.model.changes import check_choice, laid, long_changes, settings, spelt_out
from engine.model.checks.decisions import combined
from engine.model.dam import Dam, Record
from engine.model.places import describe
from engine.model.uses import Definition, unused
from engine.wording import quoted


def in_scenario(dam: Dam, key: str | None, alternatives: Sequence[str] = ()) -> Dam:
    """The scenario's model, checked to take these alternatives. With no key, the dam itself.

    Of the scenarios it keeps only this one's name, so making it twice changes nothing.
    """
    if key is None:
        return dam
    world = _made(dam, key)
    if changing := [each for each in check_choice(dam, alternatives) if long_changes(dam, each)]:
        try:
            combined(world, changing)
        except InputError as error:
            raise naming_scenario(error, key) from None
    label = dam.scenarios[key].model_copy(update={"changes": {}, "branches": {}})
    world = world.model_copy(update={"scenarios": {key: label}})
    # What only the base or another scenario reads is no oversight, and must not be warned of.
    return _without(world, set(unused(world)) - set(unused(dam)))


def naming_scenario(error: InputError, key: str) -> InputError:
    """Problems that a model has only in this scenario, placed where the scenario is written."""
    return InputError(
        replace(problem, message=f'scenario "{key}": {problem.message}', path=("scenarios", key))
        for problem in error.problems
    )


def overruled(dam: Dam, key: str | None, alternatives: Sequence[str]) -> Iterator[str]:
    """A warning for whatever the scenario sets, and these alternatives then set aside."""
    if key is None or not alternatives:
        return
    own = list(_set_by(dam, key))
    world = _made(dam, key)
    for alternative in alternatives:
        its = [path for path, _ in settings(long_changes(dam, alternative))]
        shared = (min(a, b, key=len) for a in own for b in its if _clash(a, b))
        if places := dict.fromkeys(describe(world, path) for path in shared):
            yield (
                f'Scenario "{key}" and alternative "{alternative}" both change '
                f"{'; '.join(places)}. The alternative is built last, so its values are used "
                "there, and not the scenario's."
            )
    bypassed = _unread(changed(world, alternatives)) - _unread(world)
    if places := dict.fromkeys(describe(world, path[:2]) for path in own if path[:2] in bypassed):
        yield (
            f'Scenario "{key}" changes {"; ".join(places)}, which nothing reads with '
            f"{quoted('alternative', alternatives)} built. That change has no effect here."
        )


def _made(dam: Dam, key: str) -> Dam:
    if key not in dam.scenarios:
        listed = ", ".join(dam.scenarios) or "none"
        hint = f"{did_you_mean(key, dam.scenarios)} Its scenarios are: {listed}."
        raise InputError(
            [Problem(f'dam "{dam.id}" has no scenario "{key}".{hint}', ("scenarios",))]
        )
    scenario = dam.scenarios[key]  # `build` has checked it
    return with_branches(
        Dam.model_validate(laid(dam, spelt_out(scenario.changes))), scenario.branches
    )


def _set_by(dam: Dam, key: str) -> Iterator[KeyPath]:
    scenario = dam.scenarios[key]
    for path, _ in settings(spelt_out(scenario.changes)):
        if path[-1] not in Record.model_fields:
            yield path
    yield from (path for path, step in branching_steps(dam) if step.variable in scenario.branches)


def _clash(a: KeyPath, b: KeyPath) -> bool:
    """One lies within the other, or they are the rows and the fit of one table."""
    refitted = a[:2] == b[:2] and {*a[2:3], *b[2:3]} == {"rows", "fitted"}
    return refitted or a[: len(b)] == b[: len(a)]


def _unread(dam: Dam) -> set[Definition]:
    return set(unused(dam.model_copy(update={"alternatives": {}, "scenarios": {}})))


def _without(dam: Dam, gone: set[Definition]) -> Dam:
    kept = {
        section: {k: v for k, v in getattr(dam, section).items() if (section, k) not in gone}
        for section, _ in gone
    }
    return dam.model_copy(update=kept)
