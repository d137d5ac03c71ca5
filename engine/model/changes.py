"""A model with `changes` laid over it, and which alternatives go together."""

from collections.abc import Container, Iterator, Mapping, Sequence
from itertools import combinations
from typing import get_args

from engine.errors import InputError, KeyPath, Problem, did_you_mean
from engine.model.dam import (
    LOGARITHMIC,
    SKEWED,
    Dam,
    FrequencyFamily,
    Loss,
    Parameter,
    Record,
    Subtree,
    Table,
)

_MAIN_FIELDS = {"parameters": Parameter.main_field, "subtrees": Subtree.main_field}


def check_choice(dam: Dam, alternatives: Sequence[str]) -> list[str]:
    """These alternatives in the model's order, if they exist and can be built together."""
    chosen = set(alternatives)
    if unknown := sorted(chosen - dam.alternatives.keys()):
        raise InputError(_unknown(dam, key) for key in unknown)
    keys = [key for key in dam.alternatives if key in chosen]  # so the order given cannot matter
    if clashes := list(conflicts(dam, keys)):
        raise InputError(
            Problem(
                f'dam "{dam.id}": alternatives "{first}" and "{second}" exclude each other, '
                f"because {reason}. Choose one of them.",
                ("alternatives", second),
            )
            for first, second, reason in clashes
        )
    return keys


def package(dam: Dam, key: str) -> tuple[str, ...]:
    """An alternative and all that it requires, directly or not, in the model's order."""
    found, waiting = set(), [key]
    while waiting:
        if (other := waiting.pop()) in dam.alternatives and other not in found:
            found.add(other)
            waiting.extend(dam.alternatives[other].requires)
    return tuple(other for other in dam.alternatives if other in found)


def exclusions(dam: Dam) -> set[frozenset[str]]:
    """The pairs that cannot both be chosen: declared, or because they change the same key."""
    return {frozenset(conflict[:2]) for conflict in conflicts(dam, list(dam.alternatives))}


def overlaid(dam: Dam, alternatives: Sequence[str]) -> object:
    """The changed model's document. What is untouched stays a record, and is not read again."""
    document: object = dam
    for key in alternatives:
        document = laid(document, long_changes(dam, key))
    return document


def long_changes(dam: Dam, alternative: str) -> dict[str, object]:
    return spelt_out(dam.alternatives[alternative].changes)


def spelt_out(written: Mapping[str, object]) -> dict[str, object]:
    """`changes`, with `crest: 694` spelt `crest: {value: 694}`.

    A PFM has `p` or `events`, so a change that gives one takes the other away.
    """
    changes = dict(written)
    for section, field in _MAIN_FIELDS.items():
        if isinstance(entries := changes.get(section), dict):
            changes[section] = {
                key: entry if isinstance(entry, dict) else {field: entry}
                for key, entry in entries.items()
            }
    if isinstance(pfms := changes.get("pfms"), dict):
        changes["pfms"] = {key: _with_one_response(pfm) for key, pfm in pfms.items()}
    return changes


def _with_one_response(pfm: object) -> object:
    if isinstance(pfm, dict) and (pfm.get("p") is not None or pfm.get("events")):
        return {"p": None, "events": []} | pfm
    return pfm


def all_changes(dam: Dam) -> list[dict[str, object]]:
    """Those of every alternative and of every scenario."""
    written = [each.changes for each in dam.alternatives.values()]
    written += (each.changes for each in dam.scenarios.values())
    return [spelt_out(changes) for changes in written]


def settings(change: object, path: KeyPath = ()) -> Iterator[tuple[KeyPath, object]]:
    """Each key that a change sets, with its new value."""
    if isinstance(change, dict):
        for key, item in change.items():
            yield from settings(item, (*path, key))
    else:
        yield path, change


def laid(base: object, change: object, path: KeyPath = ()) -> object:
    """Maps merge, and anything else replaces."""
    if not isinstance(change, dict) or not isinstance(base, Record | Mapping):
        return change
    merged = dict(base)
    if isinstance(base, Loss):
        merged = {key: merged[key] for key in base.model_fields_set}
    outmoded = _outmoded(path, merged, change)
    merged = {key: merged[key] for key in merged if key not in outmoded}
    for key, item in change.items():
        merged[key] = laid(merged.get(key), item, (*path, key))
    return merged


def _outmoded(
    path: KeyPath, base: Mapping[str, object], change: Mapping[str, object]
) -> Container[str]:
    """A table has rows or is `fitted`. A moment stays only while it keeps its meaning."""
    if path[::2] == ("tables", "fitted") and "distribution" in change:
        if other_units(base.get("distribution"), change["distribution"]):
            return "mean", "sd", "skew"
        return () if change["distribution"] in SKEWED else ["skew"]
    if path[::2] == ("tables",) and change.get("fitted"):
        return Table.model_fields.keys() - {"fitted", *Record.model_fields}
    return ["fitted"] if path[::2] == ("tables",) and change.get("rows") else ()


def other_units(one: object, other: object) -> bool:
    """Whether, of two fits' distributions, one has moments of logarithms and the other has not."""
    known = all(each in get_args(FrequencyFamily) for each in (one, other))
    return known and (one in LOGARITHMIC) != (other in LOGARITHMIC)


def refits(changes: Mapping[str, object]) -> dict[str, dict[str, object]]:
    """What these changes set under `fitted`, by table."""
    tables = changes.get("tables")
    return {
        name: table["fitted"]
        for name, table in (tables.items() if isinstance(tables, dict) else ())
        if isinstance(table, dict) and isinstance(table.get("fitted"), dict)
    }


def conflicts(dam: Dam, keys: Sequence[str]) -> Iterator[tuple[str, str, str]]:
    """Each pair of these alternatives that exclude each other, with the reason."""
    sets = {key: {path for path, _ in settings(long_changes(dam, key))} for key in keys}
    touches = {
        key: {path[:length] for path in paths for length in range(1, len(path) + 1)}
        for key, paths in sets.items()
    }
    for first, second in combinations(keys, 2):
        if second in dam.alternatives[first].excludes or first in dam.alternatives[second].excludes:
            yield first, second, "one lists the other under `excludes`"
        elif shared := sets[first] & touches[second] or sets[second] & touches[first]:
            yield first, second, f"both change {'.'.join(map(str, min(shared)))}"
        elif tables := _refitted(touches[first], touches[second]):
            yield first, second, f"one gives rows to tables.{min(tables)}, and the other a fit"


def _refitted(first: set[KeyPath], second: set[KeyPath]) -> set[str]:
    """The tables whose `rows` one of these changes, and whose `fitted` the other does."""
    return {
        str(path[1])
        for one, other in ((first, second), (second, first))
        for path in one
        if path[::2] == ("tables", "rows") and (*path[:2], "fitted") in other
    }


def _unknown(dam: Dam, key: str) -> Problem:
    listed = ", ".join(dam.alternatives) or "none"
    hint = did_you_mean(key, dam.alternatives) or f" Its alternatives are: {listed}."
    return Problem(f'dam "{dam.id}" has no alternative "{key}".{hint}', ("alternatives",))
