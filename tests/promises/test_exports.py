"""What `damrisk` exports hides nothing from `help()`, an editor or `interface.txt`."""

import doctest
import inspect
import re
import shutil
from pathlib import Path
from types import SimpleNamespace
from typing import get_args, get_type_hints

import pandas as pd
import pytest

import damrisk
from damrisk.templates import starter_model
from tests.promises.public import is_ours, parameters, public

PUBLIC = dict(public())
EXPORTS = {name: getattr(damrisk, name) for name in damrisk.__all__}
LAZY = {"pd": pd, "nx": SimpleNamespace(MultiDiGraph=list), "Assessment": damrisk.Assessment}
"""What annotations name, and their modules import only for a type checker. A graph's class
takes no subscript at run time, so another stands in for it."""
DOCUMENTED = {
    name: found
    for name, found in PUBLIC.items()
    if inspect.isfunction(found)
    or isinstance(found, property)
    or (name in EXPORTS and inspect.isclass(found))
}
EXAMPLES = {name: text for name in DOCUMENTED if ">>>" in (text := PUBLIC[name].__doc__ or "")}


def classes_in(hint):
    if inspect.isclass(hint):
        yield hint
    for part in hint if isinstance(hint, list) else get_args(hint):
        yield from classes_in(part)


def given_by(name, found):
    """The type of what a function returns, or of what a property or a field holds."""
    found = found.fget if isinstance(found, property) else found
    if inspect.isfunction(found):
        return get_type_hints(found, localns=LAZY)["return"]
    owner, _, field = name.rpartition(".")
    # A dam's parts are those of the model file, which has its own promise.
    if owner and owner != "Dam":
        return get_type_hints(EXPORTS[owner], localns=LAZY).get(field)
    return None


def test_every_type_that_is_returned_is_exported():
    unexported = [
        f"{name} gives {kind.__name__}"
        for name, found in PUBLIC.items()
        for kind in classes_in(given_by(name, found))
        if is_ours(kind) and EXPORTS.get(kind.__name__) is not kind
    ]
    assert not unexported


def test_no_keyword_is_hidden():
    assert damrisk.Portfolio.__bases__ == (object,)
    assert not [
        name
        for name, found in PUBLIC.items()
        if any(each.kind is each.VAR_KEYWORD for each in parameters(found))
    ]


def test_help_explains_every_name_and_every_parameter():
    unexplained = []
    for name, found in DOCUMENTED.items():
        text = inspect.cleandoc(found.__doc__ or "")
        if not text or text.startswith(f"{name}("):  # as a dataclass makes up for itself
            unexplained.append(name)
        terms = re.findall(r"^\*?(\w+(?:, \w+)*)(?: :.*)?\n    \S", text, re.MULTILINE)
        explained = {"self", *(word for term in terms for word in term.split(", "))}
        unexplained += [f"{name}({p.name})" for p in parameters(found) if p.name not in explained]
    assert not unexplained


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    file = tmp_path_factory.mktemp("demo") / "portfolio.db"
    with damrisk.Portfolio(file, create=True, workers=1) as portfolio:
        portfolio.fill_with_demo(2)
    return file


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_example_runs(name, demo, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(demo, "portfolio.db")
    Path("dam.yaml").write_text(starter_model(), encoding="utf-8")
    with damrisk.Portfolio(workers=1) as portfolio:
        names = {"damrisk": damrisk, "portfolio": portfolio}
        for example in doctest.DocTestParser().get_examples(EXAMPLES[name]):
            exec(example.source, names)
