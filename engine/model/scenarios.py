"""A dam as it would be in one of its scenarios.

The scenario is the world, and alternatives are built in it. So it is made first, into a model like
any other, and nothing that evaluates a dam needs to know of scenarios.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from engine.errors import InputError, KeyPath, Problem, did_you_mean
from engine.model.alternatives import changed
from engine.model.branches import branching_steps, with_branches
from engine.model.changes import (
    check_choice,
    laid,
    long_changes,
    other_units,
    refits,
    settings,
    spelt_out,
)
from engine.model.checks.decisions import combined
from engine.model.dam import Dam, Record
from engine.model.places import describe
from engine.model.uses import Definition, resting_on, unused
from engine.wording import first_few, quoted


def in_scenario(dam: Dam, key: str | None, alternatives: Sequence[str] = ()) -> Dam:
    """The scenario's model, checked to take these alternatives. With no key, the dam itself.

    Of the scenarios it keeps only this one's name, so making it twice changes nothing.
    """
    if key is None:
        return dam
    world = _made(dam, key)
    if changing := [each for each in check_choice(dam, alternatives) if long_changes(dam, each)]:
        try:
            _check_units(dam, world, changing)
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
    """Warnings of what the scenario sets and these alternatives set aside, or the reverse."""
    if key is None or not alternatives:
        return
    own = list(_set_by(dam, key))
    world = _made(dam, key)
    for alternative in alternatives:
        its = list(_set_in(long_changes(dam, alternative)))
        shared = (min(a, b, key=len) for a in own for b in its if _clash(a, b))
        if places := dict.fromkeys(describe(world, path) for path in shared):
            yield (
                f'Scenario "{key}" and alternative "{alternative}" both change '
                f"{'; '.join(places)}. The alternative is built last, so its values are used "
                "there, and not the scenario's."
            )
    built = resting_on(changed(world, alternatives))
    for place, effect in _bypassed(dam, own, resting_on(world), built):
        built_last = quoted("alternative", alternatives)
        yield f'Scenario "{key}" changes {place}, which, with {built_last} built, {effect}'
    in_the_base = resting_on(changed(dam, alternatives))
    for alternative in alternatives:
        its = [*_set_in(long_changes(dam, alternative))]
        its += (("pfms", pfm) for pfm in dam.alternatives[alternative].factors)
        for place, effect in _bypassed(dam, its, in_the_base, built):
            yield (
                f'Alternative "{alternative}" changes {place}, which, in scenario "{key}", {effect}'
            )


def _bypassed(
    dam: Dam,
    paths: Iterable[KeyPath],
    before: Mapping[str, set[KeyPath]],
    after: Mapping[str, set[KeyPath]],
) -> Iterator[tuple[str, str]]:
    """In words: each entry with one of these paths that has lost a reader, and what follows."""
    for entry in dict.fromkeys(path[:2] for path in paths):
        readers = [part for part, entries in before.items() if entry in entries]
        if readers and not any(entry in entries for entries in after.values()):
            yield describe(dam, entry), "nothing reads. That change has no effect here."
        elif lost := [part for part in readers if part in after and entry not in after[part]]:
            yield (
                describe(dam, entry),
                f"is no longer read by {first_few(lost, 5)}. That change acts only elsewhere.",
            )


def _check_units(dam: Dam, world: Dam, alternatives: Sequence[str]) -> None:
    """An alternative's moments are written for the base's distribution, unless it names one."""
    for key in alternatives:
        for name, fit in refits(long_changes(dam, key)).items():
            old, new = (name in each.tables and each.tables[name].fitted for each in (dam, world))
            if not (old and new and other_units(old.distribution, new.distribution)):
                continue
            if "distribution" not in fit and fit.keys() & old.moments:
                message = (
                    f'alternative "{key}" gives table "{name}" moments for {old.distribution}, '
                    f"which mean something else for {new.distribution}. Give the alternative the "
                    "whole fit, with its `distribution`."
                )
                raise InputError([Problem(message, ("alternatives", key))])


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
    yield from _set_in(spelt_out(scenario.changes))
    yield from (path for path, step in branching_steps(dam) if step.variable in scenario.branches)


def _set_in(changes: Mapping[str, object]) -> Iterator[KeyPath]:
    """Names and notes aside."""
    return (path for path, _ in settings(changes) if path[-1] not in Record.model_fields)


def _clash(a: KeyPath, b: KeyPath) -> bool:
    """One lies within the other, or they are the rows and the fit of one table."""
    refitted = a[:2] == b[:2] and {*a[2:3], *b[2:3]} == {"rows", "fitted"}
    return refitted or a[: len(b)] == b[: len(a)]


def _without(dam: Dam, gone: set[Definition]) -> Dam:
    """Without these entries, and without what its alternatives would change in them."""

    def kept(section: str, entries: object) -> object:
        if not isinstance(entries, dict):
            return entries
        return {name: entry for name, entry in entries.items() if (section, name) not in gone}

    alternatives = {
        key: each.model_copy(update={"changes": {s: kept(s, e) for s, e in each.changes.items()}})
        for key, each in dam.alternatives.items()
    }
    sections = {section: kept(section, getattr(dam, section)) for section, _ in gone}
    return dam.model_copy(update=sections | {"alternatives": alternatives})
