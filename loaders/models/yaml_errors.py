"""The usual slips in typed YAML, told in plain words."""

import re
from typing import Any

import yaml

from engine.errors import Problem

_INDENT = "Line it up with the entries beside it, using spaces."
_QUOTE = "Put the whole value in single quotation marks."
_REMEDIES = {
    "mapping values are not allowed": f"If the value holds `: `, quote it. If not: {_INDENT}",
    "could not find expected ':'": "Write `key: value`, with a space after the colon.",
    "expected ',' or ']'": "Add the missing comma or ], and quote any formula inside [...].",
    "expected ',' or '}'": "Add the missing comma or }, and quote any formula inside {...}.",
    "escape": "Inside double quotation marks a backslash is special. Use single ones, or /.",
    "hexdecimal": "Inside double quotation marks a backslash is special. Use single ones, or /.",
    "end of stream": "Close the quotation marks that open here.",
    "cannot start any token": _QUOTE,
    "alphabetic or numeric": _QUOTE,
    "nesting depth": "Close its brackets, or move a part into a sub-tree.",
    "block sequence entries": "Start the list on a line of its own.",
}
_STARTS_WITH_LABEL = re.compile(r""":\s+("[^"]*"|'[^']*')\s*[^\s#,}\]]""")


def is_cut_formula(event: Any) -> bool:
    """Whether this is unquoted text that opens more brackets than it closes."""
    return (
        isinstance(event, yaml.ScalarEvent)
        and "(" in event.value
        and not event.style
        and event.value.count("(") > event.value.count(")")
    )


def syntax_problem(error: yaml.YAMLError, text: str, name: str) -> Problem:
    if not isinstance(error, yaml.MarkedYAMLError) or error.problem_mark is None:
        odd = re.search("[^\t\n -~\x85\xa0-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]", text)
        line = text.count("\n", 0, odd.start() if odd else 0) + 1
        message = "The line holds a character that is not text. Type it again."
        return Problem(message, origin=f"{name}:{line}")
    cause = error.problem or ""
    mark = error.problem_mark
    # These are noticed only further on, often lines after the slip.
    if error.context_mark and re.search("flow|quoted|simple key", error.context or ""):
        mark = error.context_mark
    lines = text.split("\n")
    number = min(mark.line, len(lines) - 1)
    written = lines[number]
    indent = written[: len(written) - len(written.lstrip())]
    if indent.strip(" "):
        cause, remedy = "it is indented with a tab or a special space", "Indent with plain spaces."
    elif odd_space := re.search(r"(?m)(:|^ *-)[^\S \t\n]", text):
        number = text.count("\n", 0, odd_space.start())
        cause, remedy = "a special space follows `:` or `-`", "Type a plain space there."
    elif pasted := re.search(r"(?m)^[ \t]*(```|//)", text):
        number = text.count("\n", 0, pasted.start())
        cause, remedy = f"the line starts with {pasted[1]}", "Delete it. A comment starts with #."
    elif _STARTS_WITH_LABEL.search(written) and "expected key" in cause:
        remedy = _QUOTE
    else:
        remedy = next((remedy for key, remedy in _REMEDIES.items() if key in cause), _INDENT)
    message = f"This is not valid YAML or JSON: {cause}. {remedy}"
    return Problem(message, origin=f"{name}:{number + 1}")
