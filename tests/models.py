"""Small models for tests, written as YAML."""

from textwrap import dedent

import pytest

from engine.errors import InputError
from loaders.models import parse_model
from tests.folders import CASES

_NO_SOUND_MODELS = ("scale", "expected", "error-row", "last-row", "stacked-curves")
CASE_FILES = sorted(path for path in CASES.rglob("*.yaml") if path.stem not in _NO_SOUND_MODELS)
HEAD = "format: 1\nid: test\n"


def model(text):
    """The checked model with these sections. They start on line 3."""
    return parse_model((HEAD + dedent(text).lstrip("\n")).encode(), "m.yaml", None).dam


def problems(text):
    with pytest.raises(InputError) as raised:
        model(text)
    return [str(problem) for problem in raised.value.problems]


def only_problem(text):
    (found,) = problems(text)
    return found


def tree(*steps, p="0.1", more=""):
    """A model whose one tree has these steps, in flow style, and then fails by PFM `a`."""
    listed = "".join(f"      - {step}\n" for step in (*steps, "failure: [a]"))
    return f"trees:\n  t:\n    steps:\n{listed}pfms:\n  a:\n    p: {p}\n{more}\n"
