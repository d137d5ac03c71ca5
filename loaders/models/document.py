"""YAML or JSON text as maps, lists and text, with the line of each entry.

Built from the parser's events and not by `yaml.load`, which would turn `no` into False and `00123`
into 83, keep the last of two equal keys, and follow aliases and nesting without limit.
"""

import re
from dataclasses import dataclass, field
from typing import Any

import yaml

from engine.errors import InputError, KeyPath, Problem
from loaders.models.yaml_errors import is_cut_formula, syntax_problem

MAX_NESTING = 100
MAX_ALIASES = 1000
MAX_VALUES = 250_000
"""Counting each alias as all the values that it repeats."""

NULLS = ("", "~", "null", "Null", "NULL")
_Parser = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_TRUTHS = {"true": True, "false": False}
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")
_DECIMAL = re.compile(
    r"-?((0|[1-9][0-9]{0,20})?\.[0-9]+|[1-9][0-9]{0,20}(?=[eE]))([eE][-+]?[0-9]+)?"
)
_TAGS = {None, "!", *(f"tag:yaml.org,2002:{tag}" for tag in ("str", "int", "float", "bool"))}
_JSON_ESCAPE = re.compile(r"\\u(d[89ab][0-9a-f]{2})\\u(d[c-f][0-9a-f]{2})|\\.", re.IGNORECASE)


@dataclass
class Document:
    name: str
    content: Any = None
    problems: list[Problem] = field(default_factory=list)
    """Faults that did not stop the reading."""
    lines: dict[int, dict[str | int, int]] = field(default_factory=dict)
    """The line of each entry, by the `id` of its map or list."""

    def line(self, path: KeyPath) -> int:
        """The line of a place, or of the nearest one around it that the file holds."""
        item, line = self.content, 1
        for key in path:
            lines = self.lines[id(item)] if isinstance(item, dict | list) else {}
            if key in lines:
                item, line = item[key], lines[key]
            elif not (key == "steps" and isinstance(item, list)):  # a sub-tree's short form
                break
        return line


def read_document(text: str, name: str) -> Document:
    if text.lstrip().startswith("{"):
        text = _JSON_ESCAPE.sub(_joined_surrogates, text)
    try:
        return _Reader(text, name).read()
    except yaml.YAMLError as error:
        raise InputError([syntax_problem(error, text, name)]) from None


def typed(text: str) -> object:
    """An attribute written without quotation marks: a number only where nothing is lost by it."""
    if _INTEGER.fullmatch(text):
        return int(text)
    if _DECIMAL.fullmatch(text) and abs(float(text)) != float("inf"):
        return float(text)
    return None if text in NULLS else _TRUTHS.get(text.lower(), text)


def _joined_surrogates(escape: re.Match[str]) -> str:
    """JSON writes a rare character as two escapes, which YAML does not join."""
    return bytes.fromhex(escape[1] + escape[2]).decode("utf-16-be") if escape[1] else escape[0]


class _Reader:
    def __init__(self, text: str, name: str) -> None:
        self.parser = _Parser(text)
        self.next: Any = self.parser.get_event
        self.document = Document(name)
        self.anchors: dict[str, tuple[Any, int, int]] = {}
        """Each anchor's value, how many values that holds, and how deep they nest."""
        self.values = self.aliases = self.deepest = 0

    def read(self) -> Document:
        self.next()
        while isinstance(self.next(), yaml.DocumentStartEvent):
            event = self.next()
            content = self.value(event, 0, False)
            if content is not None and self.document.content is not None:
                raise self.refusal(event, "A second document starts here. Give each dam a file.")
            if content is not None:
                self.document.content = content
            self.next()
        return self.document

    def problem(self, event: Any, message: str) -> Problem:
        return Problem(message, origin=f"{self.document.name}:{_line(event)}")

    def refusal(self, event: Any, message: str) -> InputError:
        return InputError([*self.document.problems, self.problem(event, message)])

    def count(self, event: Any, values: int, depth: int) -> None:
        self.values += values
        if self.values > MAX_VALUES:
            message = f"The model holds over {MAX_VALUES:,} values, counting what aliases repeat."
            raise self.refusal(event, f"{message} Thin out its tables, or use sub-trees.")
        if depth > self.deepest:
            self.deepest = depth
            if depth > MAX_NESTING:
                message = f"The model nests over {MAX_NESTING} deep. Move a part into a sub-tree."
                raise self.refusal(event, message)

    def value(self, event: Any, depth: int, facts: bool) -> Any:
        """What starts with this event. `facts` is set under `attributes`, which have no fields."""
        if isinstance(event, yaml.AliasEvent):
            return self.alias(event, depth)
        if event.tag not in _TAGS:
            message = (
                f"YAML tags such as {event.tag} are not read. Put the text in quotation marks."
            )
            raise self.refusal(event, message)
        if event.anchor is None:
            return self.written(event, depth, facts)
        values, deepest, self.deepest = self.values, self.deepest, depth
        value = self.written(event, depth, facts)
        self.anchors[event.anchor] = value, self.values - values, self.deepest - depth
        self.deepest = max(deepest, self.deepest)
        return value

    def alias(self, event: Any, depth: int) -> Any:
        self.aliases += 1
        if self.aliases > MAX_ALIASES:
            message = f"The file has over {MAX_ALIASES:,} aliases. Use parameters and sub-trees."
            raise self.refusal(event, message)
        if event.anchor not in self.anchors:
            message = f"No complete &{event.anchor} comes before *{event.anchor}. Define it first."
            raise self.refusal(event, message)
        value, values, nesting = self.anchors[event.anchor]
        self.count(event, values, depth + nesting)
        return value

    def written(self, event: Any, depth: int, facts: bool) -> Any:
        if isinstance(event, yaml.ScalarEvent):
            self.count(event, 1 + len(event.value) // 50, depth)
            if not event.implicit[0]:
                return event.value
            return typed(event.value) if facts else None if event.value in NULLS else event.value
        self.count(event, 1, depth)
        if isinstance(event, yaml.SequenceStartEvent):
            return self.sequence(bool(event.flow_style), depth + 1, facts)
        return self.mapping(event.flow_style, depth + 1, facts)

    def sequence(self, bracketed: bool, depth: int, facts: bool) -> list[Any]:
        items: list[Any] = []
        lines = self.lines_of(items)
        while not isinstance(event := self.next(), yaml.SequenceEndEvent):
            lines[len(items)] = _line(event)
            if bracketed and is_cut_formula(event):
                self.rejoin(event, "[...]")
            items.append(self.value(event, depth, facts))
        return items

    def mapping(self, bracketed: bool, depth: int, facts: bool) -> dict[str, Any]:
        entries: dict[str, Any] = {}
        lines = self.lines_of(entries)
        merged: list[Any] = []
        while not isinstance(start := self.next(), yaml.MappingEndEvent):
            if not isinstance(start, yaml.ScalarEvent):
                raise self.refusal(start, "A key must be plain text. Check the brackets here.")
            if start.implicit[0] and start.value[:1].isspace():
                message = "The line is indented with special spaces. Indent with plain ones."
                raise self.refusal(start, message)
            inside_attribute = facts and depth > 2
            key, event = start.value if inside_attribute else start.value.strip(), self.next()
            if bracketed and is_cut_formula(event):
                self.rejoin(event, "{...}")
            value = self.value(event, depth, facts or (key == "attributes" and depth == 1))
            if key == "<<" and start.implicit[0]:
                merged += value if isinstance(value, list) else [value]
                if not all(isinstance(source, dict) for source in merged):
                    raise self.refusal(start, "`<<` merges maps only. Point it at a map.")
            elif bracketed and value is None and getattr(event, "value", None) == "":
                self.document.problems.append(self.problem(start, _lone_key(key)))
            elif key in entries:
                message = (
                    f"`{key}` is repeated: it is also on line {lines[key]}. Rename or drop one."
                )
                self.document.problems.append(self.problem(start, message))
            else:
                entries[key], lines[key] = value, _line(start)
        for source in merged:
            for key in (key for key in source if key not in entries):
                entries[key], lines[key] = source[key], self.document.lines[id(source)][key]
        return entries

    def lines_of(self, container: object) -> dict[str | int, int]:
        lines: dict[str | int, int] = {}
        self.document.lines[id(container)] = lines
        return lines

    def rejoin(self, event: Any, brackets: str) -> None:
        """Report a formula that its commas have cut up, and mend it so that the rest is checked."""
        pieces = [event.value]
        unclosed = event.value.count("(") - event.value.count(")")
        while unclosed > 0 and isinstance(self.parser.peek_event(), yaml.ScalarEvent):
            piece = self.next()
            self.count(piece, 1, 0)
            if brackets == "{...}" and getattr(self.next(), "value", None) != "":
                message = f"`{pieces[0]:.80}` has no closing bracket. Add it, and quote the text."
                raise self.refusal(event, message)
            pieces.append(piece.value)
            unclosed += piece.value.count("(") - piece.value.count(")")
        if len(pieces) > 1:
            event.value = whole = ", ".join(pieces)
            quote = "'" if '"' in whole else '"'
            message = (
                f"Inside {brackets}, a comma ends a value, so `{whole:.200}` is cut into pieces. "
                f"Put it in quotation marks: {quote}{whole:.200}{quote}."
            )
            self.document.problems.append(self.problem(event, message))


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1


def _lone_key(key: str) -> str:
    if key[:1].isdigit():
        remedy = "Write numbers with a decimal point and no thousands separator."
    elif ":" in key:
        remedy = "Put a space after the colon."
    else:
        remedy = "Give it one, or put text that holds a comma in quotation marks."
    return f"Inside {{...}}, `{key:.80}` stands as a key with no value. {remedy}"
