"""Rename a part of a model, and with it all that refers to it."""

import re
from collections.abc import Callable

from dashboard.drafts.document import (
    NOTES,
    SECTIONS,
    Node,
    at,
    kind_at,
    parts,
    put,
    step_kind,
    variable,
    walk,
)
from dashboard.drafts.values import holds_formulas
from engine.errors import DamriskError, KeyPath
from engine.model.dam import AEP, REST
from engine.model.inputs import INFORMED
from engine.model.syntax import DISTRIBUTIONS, FUNCTIONS, NAME

_LABEL = "\"[^\"]*\"|'[^']*'|\u201c[^\u201d]*\u201d"
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_WORD = re.compile(rf"{_LABEL}|{_NUMBER}|(?P<name>{NAME.pattern})(?P<call>\s*\()?")
_COMPARISON = re.compile(
    rf"(?P<left>{_LABEL}|{NAME.pattern})(?:(?P<sign>\s*(?:=|<>)\s*)"
    rf"(?P<right>{_LABEL}|{NAME.pattern}))?"
)
_REFERENCES = {
    "pfms": [("step", "failure")],
    "subtrees": [("step", "use")],
    "consequences": [("PFM", "consequences"), ("tree", "no_failure")],
    "alternatives": [("alternative", "excludes"), ("alternative", "requires")],
}
_OF_SEVERAL_SECTIONS = {
    ("investigation", "informs"): INFORMED,
    ("correlation", "inputs"): (*INFORMED, "consequences"),
}


def rename(document: Node, path: KeyPath, new: str) -> Node:
    """Give another key to the entry of a map. A name that cannot serve raises `DamriskError`."""
    old, kind = str(path[-1]), kind_at(path)
    if new.strip() == old:
        return document
    new = checked_key(document, path, new)
    if kind == "branch":
        return _relabelled(document, variable(at(document, path[:-2])) or "", old, new)
    if kind == "center":
        return _rekeyed(
            document, [place for place, _ in parts(document, "consequence set")], old, new
        )
    if path[0] not in SECTIONS or len(path) > 2:
        return _rekeyed(document, [path[:-1]], old, new)
    return _renamed_entry(document, str(path[0]), old, new)


def rename_step(document: Node, path: KeyPath, new: str) -> Node:
    """Formulas outside the step follow only once no other step sets the old name."""
    step, new = at(document, path), new.strip()
    if (old := variable(step)) in (new, None):
        return document
    _check_name(new, [*document.get("parameters", ()), *document.get("tables", ())])
    document = put(document, (*path, step_kind(step)), new)
    shared = any(variable(other) == old for _, other in parts(document, "step"))
    setting = [place for place, steps in parts(document, "changed steps") if old in steps]
    if not shared:
        document = _rekeyed(document, setting, str(old), new)
    for place in setting if shared else ():  # a scenario goes on setting the branches of both
        if "branches" in step and new not in at(document, place):
            document = put(document, (*place, new), Node(at(document, (*place, str(old)))))
    return _rewritten(document, path if shared else (), _naming(str(old), new, called=False))


def checked_key(document: Node, path: KeyPath, key: str) -> str:
    """A key that may take the place of the last one of `path`."""
    key, kind = key.strip(), kind_at(path)
    if not key:
        raise DamriskError("A name cannot be blank.")
    if key in at(document, path[:-1], ()):
        raise DamriskError(f'"{key}" is here already. Choose another name.')
    if kind == "center" and key in NOTES:
        raise DamriskError(f'A center cannot be called "{key}". Choose another name.')
    if kind in ("parameter", "table"):
        steps = [variable(step) for _, step in parts(document, "step")]
        named = [name for _, node in parts(document, "parameters", "tables") for name in node]
        _check_name(key, [*steps, *named])
    return key


def _check_name(name: str, taken: list[str | None]) -> None:
    if not NAME.fullmatch(name):
        raise DamriskError(
            f'A formula could not read "{name}". Use letters, digits and _, with a letter first.'
        )
    if name in (*taken, REST, AEP) or name.upper() in FUNCTIONS or name.lower() in DISTRIBUTIONS:
        raise DamriskError(f'"{name}" means something else in formulas. Choose another name.')


def _renamed_entry(document: Node, section: str, old: str, new: str) -> Node:
    kinds = (section, "factors") if section == "pfms" else (section,)
    maps = [path for path, _ in parts(document, *kinds)]
    if any(new in at(document, path) for path in maps):
        raise DamriskError(
            f'An alternative or a scenario uses "{new}" already. Choose another name.'
        )
    document = _rekeyed(document, maps, old, new)
    if section in ("parameters", "tables"):
        document = _rewritten(document, (), _naming(old, new, called=section == "tables"))
    for kind, field in _REFERENCES.get(section, ()):
        for path, node in parts(document, kind):
            if node.get(field) == old:
                document = put(document, (*path, field), new)
            elif isinstance(names := node.get(field), list) and old in names:
                document = put(document, (*path, field), [new if n == old else n for n in names])
    for (kind, field), sections in _OF_SEVERAL_SECTIONS.items():
        # A PFM and a parameter may share a name, which then stands for both.
        kept = [old] if any(old in document.get(other, ()) for other in sections) else []
        for path, node in parts(document, kind):
            names = []
            for name in node.get(field, ()):
                if name == old and section in sections:
                    names += [*kept, new]
                else:
                    dotted = rf"^{section}\.{re.escape(old)}(?=$|[.#])"
                    names.append(re.sub(dotted, lambda _: f"{section}.{new}", name))
            document = put(document, (*path, field), names)
    return document


def _relabelled(document: Node, name: str, old: str, new: str) -> Node:
    """In every step of this name: a formula that they share would else miss one of them."""
    if '"' in new and "'" in new:
        raise DamriskError("A label cannot hold both kinds of quotation mark.")
    quoted = f"'{new}'" if '"' in new else f'"{new}"'

    def replaced(found: re.Match[str]) -> str:
        left, sign, right = found["left"], found["sign"], found["right"]
        if sign and left == name and not NAME.match(right) and right[1:-1] == old:
            return left + sign + quoted
        if right == name and not NAME.match(left) and left[1:-1] == old:
            return quoted + sign + right
        return found[0]

    steps = [path for path, step in parts(document, "step") if variable(step) == name]
    in_scenarios = [(*path, name) for path, _ in parts(document, "changed steps")]
    document = _rekeyed(document, [(*path, "branches") for path in steps] + in_scenarios, old, new)
    return _rewritten(document, (), lambda formula: _COMPARISON.sub(replaced, formula))


def _rekeyed(document: Node, maps: list[KeyPath], old: str, new: str) -> Node:
    for path in reversed(maps):  # inner ones first, since their paths may hold the old key
        node = at(document, path, {})
        if old in node and new in node:
            raise DamriskError(f'"{old}" and "{new}" stand side by side elsewhere in the model.')
        if old in node:
            items = {new if key == old else key: value for key, value in node.items()}
            document = put(document, path, Node(items, node))
    return document


def _naming(old: str, new: str, *, called: bool) -> Callable[[str], str]:
    def replaced(word: re.Match[str]) -> str:
        meant = word["name"] == old and bool(word["call"]) == called
        return new + (word["call"] or "") if meant else word[0]

    return lambda formula: _WORD.sub(replaced, formula)


def _rewritten(document: Node, within: KeyPath, rewrite: Callable[[str], str]) -> Node:
    for path, item in walk(at(document, within), within):
        if isinstance(item, str) and holds_formulas(path) and (text := rewrite(item)) != item:
            document = put(document, path, text)
    return document
