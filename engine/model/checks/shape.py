"""A document's shape: pydantic's findings in the user's words, and what can still be read."""

from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from engine.errors import InputError, KeyPath, Problem, did_you_mean
from engine.model import dam as records
from engine.model.checks.effort import MAX_PROBLEMS
from engine.model.dam import FORMAT, STEP_KINDS, Dam, Record
from engine.model.places import NOUNS

MAX_ENTRIES = 20_000

_RECORDS: dict[str | int, type[Record]] = {
    "parameters": records.Parameter,
    "tables": records.Table,
    "pfms": records.Pfm,
    "events": records.Event,
    "otherwise": records.Event,
    "branches": records.Branch,
    "trees": records.Tree,
    "subtrees": records.Subtree,
    "correlations": records.Correlation,
    "alternatives": records.Alternative,
    "investigations": records.Investigation,
    "scenarios": records.Scenario,
}
_TAGS: dict[str | int, type[Record]] = {f"<{kind}>": step for kind, step in STEP_KINDS.items()}
_MARKERS = {*_TAGS, "<named>", "<in place>", "[key]"}
_IN_PLACE = ("consequences", "no_failure")
_STAND_INS: dict[str | int, object] = {
    "parameters": 0,
    "tables": {"rows": []},
    "pfms": {"p": 0},
    "consequences": {},
    "trees": {"steps": []},
    "subtrees": [],
    "alternatives": {},
    "investigations": {"informs": []},
    "scenarios": {},
}
_MAP = "must be a map of `key: value` lines. Check the indentation, and the space after each colon."
_COMPLAINTS = {
    "missing": "is missing. Add it.",
    "dict_type": _MAP,
    "model_type": _MAP,
    "tuple_type": "must be a list. Write it as [a, b], or start each line with `- `.",
    "string_type": "must be text. Put it in quotation marks.",
    "bool_parsing": "must be true or false.",
    "bool_type": "must be true or false.",
    "too_long": "must be two values: [from, to].",
    "recursion_loop": "nests too deep. Move a part of it into a sub-tree.",
    "union_tag_not_found": f"must have one of the keys {', '.join(STEP_KINDS)}.",
}


def shaped(document: object) -> tuple[Dam, list[Problem], frozenset[KeyPath]]:
    """The model as far as it can be read, its problems of shape, and the entries left unread.

    An unread entry is replaced by a stand-in, so that the rest can still be checked for meaning.
    """
    document = _of_this_format(document)
    problems: list[Problem] = []
    unread: set[KeyPath] = set()
    copied = False
    for section in _STAND_INS:
        if isinstance(entries := document.get(str(section)), dict) and len(entries) > MAX_ENTRIES:
            message = f"The model has over {MAX_ENTRIES:,} entries under `{section}`. Drop some."
            raise InputError([Problem(message, (section,))])
    while True:
        try:
            return Dam.model_validate(document), problems, frozenset(unread)
        except ValidationError as failure:
            errors = failure.errors(include_url=False)
        if not copied:
            document, copied = _copy(document), True
            if len(errors) <= MAX_PROBLEMS:
                continue  # since a key that was a number is text now
        if len(problems) + len(errors) > MAX_PROBLEMS:
            raise InputError(
                problems + [_reworded(document, e) for e in errors[: MAX_PROBLEMS + 1]]
            )
        # A misspelt key comes first and alone, as it is also reported as a missing one.
        if unknown := [error for error in errors if error["type"] == "extra_forbidden"]:
            problems += [_respell(document, error) for error in unknown]
            continue
        problems += [_reworded(document, error) for error in errors]
        for entry in dict.fromkeys(error["loc"][:2] for error in errors):
            unread.add(_set_aside(document, entry))
        if any(len(entry) == 1 and entry[0] in _STAND_INS for entry in unread):
            raise InputError(problems)  # without a whole section, every name in it seems unknown


def _of_this_format(document: object) -> dict[str, Any]:
    if not isinstance(document, dict):
        message = "This is not a dam model, which is a map that starts with `format: 1` and `id:`."
        raise InputError([Problem(message)])
    written = document.get("format", FORMAT)
    if str(written).strip().removesuffix(".0") == str(FORMAT):
        return document
    if str(written).replace(".", "", 1).isdecimal() and float(str(written)) > FORMAT:
        message = (
            f"The model is in format {written!s:.20}, and this damrisk reads format {FORMAT}. "
            "Install a newer damrisk."
        )
    else:
        message = f"`format` is not a version of the model format. Write `format: {FORMAT}`."
    raise InputError([Problem(message, ("format",))])


def _copy(item: Any, depth: int = 0) -> Any:
    """Maps and lists that may be mended. Unlike `deepcopy`, it parts what YAML aliases share."""
    if depth > 200:
        raise InputError([Problem(f"The model {_COMPLAINTS['recursion_loop']}")])
    if isinstance(item, Mapping):
        return {str(key): _copy(value, depth + 1) for key, value in item.items()}
    return [_copy(value, depth + 1) for value in item] if isinstance(item, list | tuple) else item


def _path(error: ErrorDetails) -> KeyPath:
    return tuple(key for key in error["loc"] if key not in _MARKERS)


def _inside(item: Any, key: str | int) -> Any:
    if isinstance(item, dict):
        return item.get(key)
    if isinstance(item, list) and isinstance(key, int):
        return item[key] if key < len(item) else None
    return item  # the short form of a record, which leaves this key out


def _respell(document: dict[str, Any], error: ErrorDetails) -> Problem:
    """Report an unknown key, and read on as if it were the nearest known one."""
    *route, key = error["loc"]
    path = (*(part for part in route if part not in _MARKERS), key)
    record = _record_at(error["loc"])
    holder: Any = document
    for part in path[:-1]:
        holder = _inside(holder, part)
    if not isinstance(holder, dict) or key not in holder:
        raise InputError([Problem("A key cannot be named like `<use>` or `[key]`.", path)])
    known = [field.alias or name for name, field in record.model_fields.items()]
    hint = did_you_mean(f"{key!s:.60}", known)
    value = holder.pop(key)
    if hint:
        holder.setdefault(hint.split('"')[1], value)
    if key in STEP_KINDS and record in STEP_KINDS.values():
        hint = " Each step needs a `- ` of its own."
    hint = hint or f" The keys here are: {', '.join(known[3:] + known[:3])}."
    return _problem(document, path, f"`{key!s:.60}` is not a known key.{hint}")


def _record_at(location: KeyPath) -> type[Record]:
    """The kind of record that holds the last key."""
    if len(location) == 1:
        return Dam
    if location[0] == "consequences" or "<in place>" in location:
        return records.Loss
    if location[0] == "tables" and location[2:-1] == ("fitted",):
        return records.Fitted
    return _TAGS.get(location[-2]) or _RECORDS.get(location[-3], Dam)


def _reworded(document: dict[str, Any], error: ErrorDetails) -> Problem:
    path, kind, given = _path(error), error["type"], error["input"]
    if kind == "extra_forbidden":
        return _respell(document, error)
    if kind == "value_error":
        complaint = str(error["ctx"]["error"])
    elif kind == "literal_error":
        choices = error["ctx"]["expected"]
        known, typed = choices.split("'")[1::2], f"{given!s:.60}"
        hint = did_you_mean(_family_meant(typed) if "lp3" in known else typed, known)
        complaint = f'must be {choices}, not "{given!s:.60}".{hint}'.replace("'", '"')
    elif kind.startswith("int_"):
        complaint = "must be a whole number, such as 20."
    elif kind == "model_type" and _record_at((*error["loc"], "")) is records.Loss:
        complaint = "must be a center with its losses. Write `Town: {life_loss: 10, damage: 2e6}`."
    else:
        complaint = _COMPLAINTS.get(kind, f"cannot be read: {error['msg']}.")
    if kind == "union_tag_not_found" and isinstance(given, dict):
        complaint += next(
            filter(None, (did_you_mean(key, STEP_KINDS) for key in list(given)[:9])), ""
        )
    if given is None:
        complaint = "is blank. Give it a value, or leave it out."
    if kind == "missing" and isinstance(path[-1], int):
        path, complaint = path[:-1], _COMPLAINTS["too_long"]
    if error["loc"][-1] == "[key]":
        return _problem(document, path[:-1], f"a key {complaint}")
    return _problem(document, path, f"{_subject(path)} {complaint}")


def _subject(path: KeyPath) -> str:
    if len(path) > 1 and path[-2] in NOUNS and path[-2:-1] != path[1:2]:
        return "it"
    if isinstance(path[-1], str):
        return f"`{path[-1]:.60}`"
    if isinstance(path[-2], int):
        return f"cell {path[-1] + 1}"
    return "it" if path[-2] in NOUNS else f"entry {path[-1] + 1} of `{path[-2]}`"


def _problem(document: dict[str, Any], path: KeyPath, message: str) -> Problem:
    """As `places.problem`, for a document that is not yet a model."""
    words = []
    item: Any = document
    noun = ""
    for key in path:
        item = _inside(item, key)
        if noun:
            name = key if isinstance(key, str) else _written_name(item) or key + 1
            words.append(f'{noun} "{name}"' if isinstance(name, str) else f"{noun} {name}")
        if noun == "consequences" or (words and not noun and key in _IN_PLACE):
            noun = "center"
        else:
            noun = "" if noun else NOUNS.get(str(key), "")
    return Problem(f"{', '.join(words) or 'the model'}: {message}", path)


def _written_name(item: object) -> str | None:
    keys = ("discrete", "exposure", "continuous", "state", "name")
    names = (item.get(key) for key in keys) if isinstance(item, dict) else ()
    return next((name for name in names if isinstance(name, str)), None)


def _set_aside(document: dict[str, Any], entry: KeyPath) -> KeyPath:
    """Replace an entry that cannot be read, and return the place that is now unread."""
    section = str(entry[0])
    if section in _STAND_INS and len(entry) == 2 and entry[1] in document[section]:
        if document[section][entry[1]] is _STAND_INS[section]:  # so the fault is in its key
            del document[section][entry[1]]
        else:
            document[section][entry[1]] = _STAND_INS[section]
        return section, str(entry[1]).strip()
    if section in ("format", "id"):
        document[section] = FORMAT if section == "format" else "?"
    else:
        document.pop(section, None)
    return (section,)


def _family_meant(typed: str) -> str:
    """The key for a distribution's usual name. By spelling, log-Pearson is nearest to pearson3."""
    letters = "".join(filter(str.isalnum, typed.casefold()))
    return next((key for start, key in _FAMILIES.items() if letters.startswith(start)), letters)


_FAMILIES = {
    **dict.fromkeys(("lp", "logp"), "lp3"),
    **dict.fromkeys(("ln", "logn"), "lognormal"),
    **dict.fromkeys(("pearson", "p3", "piii"), "pearson3"),
    **dict.fromkeys(("gumbel", "ev1", "evi"), "gumbel"),
}
