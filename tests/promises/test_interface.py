"""The public interface, one line for each thing that a program may rely on.

A line of a released `interface.txt` is never removed. To add lines on purpose, run these tests with
DAMRISK_PROMISE=1.
"""

import os
import shutil
from pathlib import Path

import typer

from damrisk.cli.app import app
from tests.folders import CASES
from tests.promises.make_fixtures import EVERY_KEY, HERE
from tests.promises.public import RANKINGS, parameters, public

PROMISED = HERE / "interface.txt"
JSON_COMMANDS = (
    "run dam.yaml --trials 100 --combine enumeration",
    "check dam.yaml",
    "import dam.yaml",
    "explain 007",
    "pathways dam.yaml --top 5",
    *(f"rank {what}" for what in ("dams", "pfms", "groups", "centers", "alternatives")),
    "rank alternatives --trials 100",
    "rank investigations --trials 1000",
    "plan-investigations --budget 1M --trials 1000",
    "run dam.yaml --tail 0.001",
    "scenarios dam.yaml --trials 100",
    *("link upper edge 0.5", "links", "cascades", "threats Town --upstream", "unlink upper"),
    "together --loading flood",
    "threats Town",
    "ways",
    "upgrade",
    "sequence",
    "plan --budget 2e6 --save first",
    "plan --budget 9e6 --save second",
    *(f"plans {what}" for what in ("list", "show first", "compare first second")),
    *("plans to-actions second", "plans delete first"),
    "uncertainty --trials 100",
    "sensitivity dam.yaml --trials 1000",
    "interventions dam.yaml",
    "sweep dam.yaml crest --from 20 --to 21",
    "history upper",
    "diff upper",
    "removed",
    "restore edge",
    "remove edge",
    "import tracking/2021.csv tracking/actions.csv tracking/reviews.csv --date 2021-03-01"
    " --scale tracking/scale.yaml",
    *("actions", "actions --history", "reviews", "reviews --history", "unaddressed", "reassess"),
    *("trend", "changes --since 2020-01-01", "redate 2021-03-01 2021-03-02"),
    "settings",
    "export exported",
    "copy --to copied.db",
    "report 007 --trials 0",
)


def python_lines():
    for name, found in public():
        yield name
        for position, each in enumerate(parameters(found)):
            place = f"{position}: " if each.kind is each.POSITIONAL_OR_KEYWORD else ""
            if each.name != "self":
                yield f"{name}({place}{each.name})"
    keywords = ({each.name for each in parameters(method)} for method in RANKINGS)
    yield from (f"filter {key}" for key in set.intersection(*keywords) - {"self"})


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
    shutil.copytree(CASES / "tracking", "tracking")
    lines = set()
    for command in JSON_COMMANDS:
        words = command.split()
        name = " ".join(words[: 2 if words[0] in ("rank", "plans") else 1])
        lines.update(fields(cli.json(*words), f"{name}: "))
    check("json", lines)
