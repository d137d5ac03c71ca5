"""A model file into a checked model, with the line of every problem."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path

from engine.errors import InputError, Problem, refusal
from engine.model.checks import build
from engine.model.checks.effort import MAX_PROBLEMS
from engine.model.dam import Dam
from loaders.models.document import Document, read_document
from loaders.models.linked_files import Folder, Linker, read_bytes
from loaders.text import decode

MAX_BYTES = 5_000_000

TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls")


@dataclass(frozen=True)
class ModelFile:
    name: str
    dam: Dam
    text: str = field(repr=False)
    """Kept in place of the lines, which take more room and are seldom needed."""
    notes: tuple[str, ...] = ()
    """A line for each file that the model names, on how it was read."""
    warnings: tuple[str, ...] = ()
    """Where such a reading could be wrong."""

    def locate(self, error: InputError) -> InputError:
        """The same problems, such as the evaluator's, each with its file and line."""
        return _located(read_document(self.text, self.name), error.problems)


def read_model(path: str | PathLike[str]) -> ModelFile:
    """Raises InputError with all the file's problems."""
    file = Path(path)
    if file.suffix.lower() in TABLE_SUFFIXES:
        message = "This is a table and not a model. Import it, then use `rank` or `explain`."
        raise refusal(str(file), message)
    try:
        data = read_bytes(file, MAX_BYTES)
    except ValueError as error:
        raise refusal(str(file), f"The file {error}") from None
    return parse_model(data, str(file), file.parent)


def parse_model(data: bytes, name: str, folder: Folder) -> ModelFile:
    """`folder` is where the files that the model names are. With None, it may name none."""
    if len(data) > MAX_BYTES:
        message = f"The file is over {MAX_BYTES / 1e6:g} MB. Thin out its tables."
        raise refusal(name, message)
    text = decode(data, name)
    document = read_document(text, name)
    if document.content is None:
        message = "The file is empty. `damrisk template` writes a model to start from."
        raise refusal(name, message)
    linker = Linker(folder)
    content = linker.linked(_without_empty_sections(document.content))
    problems = [*document.problems, *(p for found in linker.failed.values() for p in found)]
    try:
        dam = build(content)
    except InputError as error:
        problems += [
            problem
            for problem in error.problems
            if not any(problem.path[: len(entry)] == entry for entry in linker.failed)
        ]
    if problems:
        raise _located(document, problems)
    return ModelFile(name, dam, text, tuple(linker.notes), tuple(linker.warnings))


def _without_empty_sections(content: object) -> object:
    """A heading with nothing under it, as when its entries are commented out."""
    if not isinstance(content, dict):
        return content
    sections = {key for key, known in Dam.model_fields.items() if known.default in ({}, ())}
    return {key: item for key, item in content.items() if item is not None or key not in sections}


def _located(document: Document, problems: Iterable[Problem]) -> InputError:
    """In the order of the file's lines, and cut short where nobody would read on."""

    def line(problem: Problem) -> int:
        own = problem.origin.removeprefix(f"{document.name}:")
        return int(own) if own.isdecimal() else document.line(problem.path)

    ordered = sorted(dict.fromkeys(problems), key=line)
    shown = [
        replace(problem, origin=problem.origin or f"{document.name}:{line(problem)}")
        for problem in ordered[:MAX_PROBLEMS]
    ]
    if len(shown) == MAX_PROBLEMS:
        shown.append(Problem("There may be more problems. Mend these first.", origin=document.name))
    return InputError(shown)
