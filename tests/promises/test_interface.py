"""The public interface, one line for each thing that a program may rely on.

A line of a released `interface.txt` is never removed. To add lines on purpose, run these tests with
DAMRISK_PROMISE=1.
"""

import inspect
import os
import shutil
from pathlib import Path

import typer

import damrisk
from damrisk.cli.app import app
from damrisk.portfolio.questions import Asking
from tests.promises.make_fixtures import EVERY_KEY, HERE

PROMISED = HERE / "interface.txt"
ENGINE_RECORDS = ("explanation", "options", "result")
"""Members through which our own charts and reports reach the engine. They are not promised."""
JSON_COMMANDS = (
    "run dam.yaml --trials 100 --combine enumeration",
    "check dam.yaml",
    "import dam.yaml",
    "explain 007",
    "pathways dam.yaml --top 5",
    *(f"rank {what}" for what in ("dams", "pfms", "groups", "centers", "alternatives")),
    "rank alternatives --trials 100",
    "rank investigations --trials 1000",
    "threats Town",
    "ways",
    "sequence",
    "plan --budget 2e6",
    "uncertainty --trials 100",
    "sensitivity dam.yaml --trials 1000",
    "interventions dam.yaml",
    "sweep dam.yaml crest --from 20 --to 21",
    "history upper",
    "diff upper",
    "removed",
    "restore edge",
    "remove edge",
    "settings",
    "export exported",
    "copy --to copied.db",
    "report 007 --trials 0",
)


def python_lines():
    for name in damrisk.__all__:
        found = getattr(damrisk, name)
        yield from callable_lines(name, found)
        if inspect.isclass(found) and not issubclass(found, Exception):
            yield from class_lines(name, found)
    yield from (f"filter {key}" for key in Asking.__optional_keys__)


def class_lines(name, found):
    ours = [kind for kind in found.__mro__ if not kind.__module__.startswith(("pydantic", "built"))]
    for kind in ours:
        for member, value in (inspect.get_annotations(kind) | vars(kind)).items():
            if not member.startswith(("_", "model_config")) and member not in ENGINE_RECORDS:
                yield from callable_lines(f"{name}.{member}", value)


def callable_lines(name, found):
    yield name
    if inspect.isfunction(found) or found in (damrisk.Portfolio, damrisk.Upload):
        for position, each in enumerate(inspect.signature(found).parameters.values()):
            place = f"{position}: " * (each.kind is each.POSITIONAL_OR_KEYWORD)
            if each.name != "self" and each.kind is not each.VAR_KEYWORD:
                yield f"{name}({place}{each.name})"


def command_lines(command, words=()):
    for name, each in getattr(command, "commands", {}).items():
        yield from command_lines(each, (*words, name))
    for parameter in command.params:
        yield from (" ".join((*words, flag)) for flag in parameter.opts)


def fields(data, path):
    if isinstance(data, dict):
        for key, item in data.items():
            yield f"{path}{key}"
            yield from fields(item, f"{path}{key}.")
    elif isinstance(data, list):
        for item in data:
            yield from fields(item, path)


def check(kind, lines):
    written = PROMISED.read_text(encoding="utf-8").splitlines()
    promised = {line.removeprefix(f"{kind} ") for line in written if line.startswith(f"{kind} ")}
    assert not sorted(promised - lines), "These were promised."
    if os.environ.get("DAMRISK_PROMISE"):
        whole = sorted({*written, *(f"{kind} {line}" for line in lines)})
        PROMISED.write_text("".join(f"{line}\n" for line in whole), encoding="utf-8")
    else:
        assert not sorted(lines - promised), "Are these meant to be kept for good?"


def test_python():
    check("python", set(python_lines()))


def test_commands_and_their_flags():
    check("command", set(command_lines(typer.main.get_command(app))))


def test_json_fields(cli):
    shutil.copy(HERE / "format-1" / "portfolio.db", Path.cwd())
    shutil.copy(EVERY_KEY, "dam.yaml")
    lines = set()
    for command in JSON_COMMANDS:
        words = command.split()
        name = " ".join(words[: 2 if words[0] == "rank" else 1])
        lines.update(fields(cli.json(*words), f"{name}: "))
    check("json", lines)
