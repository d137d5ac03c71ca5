"""Which files an import names, and which of them are models."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from glob import glob
from itertools import chain
from pathlib import Path

from damrisk.one_dam.reading import Upload
from engine.errors import InputError, Problem, refusal
from loaders import sheets
from loaders.models.document import read_document
from loaders.models.linked_files import bare_name
from loaders.models.reading import MAX_BYTES
from loaders.tables.grid import MAX_BYTES as MAX_SHEET_BYTES
from loaders.text import decode

Source = str | os.PathLike[str] | Upload
"""A file, a folder of files, or an uploaded file."""
File = Path | Upload

_MODEL_SUFFIXES = (".yaml", ".yml", ".json")
_UNREADABLE = (".xlsb",)  # taken so that they are refused, and not overlooked
_NOT_THE_USERS = (".", "~$", "__MACOSX")
_YAML_KEY = re.compile(r"""^[ \t{]*["']?(format|id|pfms|trees)["']?[ \t]*:""", re.MULTILINE | re.I)
_JSON_KEY = re.compile(r'"format"\s*:\s*"?\d|"(pfms|trees)"\s*:')
_SCALE_KEY = re.compile(r'^(?:likelihood|life_loss)[ \t]*:|"likelihood"\s*:\s*\{', re.MULTILINE)
_FILE_KEY = re.compile(r"""\bfile["']?\s*:""")


@dataclass(frozen=True)
class Found:
    models: list[File]
    sheets: list[File]
    scales: list[File]
    notes: list[str]
    problems: list[Problem]


def find(sources: Iterable[Source], *, has_scale: bool = False) -> Found:
    """A file that one of the models reads is no import of its own, and is left out."""
    found = Found([], [], [], [], [])
    others: list[tuple[File, bool]] = []
    linked: set[File] = set()
    files = _files(sources, found.problems)
    for file, named in files:
        if isinstance(file, Upload) or _suffix(file) not in sheets.SUFFIXES:
            text = _text(file)
        else:
            text = None
        if _is_scale(file, text):
            if named:
                found.scales.append(file)
            elif not has_scale:
                found.notes.append(f"{file}: a scale is used only if it is named, as by --scale.")
            continue
        if not _is_model(file, text, named):
            others.append((file, named))
            continue
        names = list(_named_files(file, text)) if text and _FILE_KEY.search(text) else []
        if isinstance(file, Upload):
            beside = _uploads_called(names, (other for other, _ in files), found.problems)
            linked.update(beside)
            found.models.append(replace(file, beside=(*file.beside, *beside)))
        else:
            with suppress(OSError, ValueError):
                linked.update((file.parent / name).resolve() for name in names)
            found.models.append(file)
    for file, named in others:
        if (file.resolve() if isinstance(file, Path) else file) in linked:
            continue
        if named or _may_be_a_table(file):
            found.sheets.append(file)
        else:
            found.notes.append(f"{file}: left out, as it is neither a model nor a table.")
    return found


def name_of(file: File) -> str:
    return file.name if isinstance(file, Upload) else str(file)


def contents(file: File, limit: int = MAX_SHEET_BYTES) -> bytes:
    """One byte past the limit is enough for a reader to refuse the file."""
    if isinstance(file, Upload):
        return file.data[: limit + 1]
    try:
        with file.open("rb") as stream:
            return stream.read(min(limit, file.stat().st_size) + 1)
    except OSError as error:
        message = f"The file cannot be read ({error.strerror}). Is it open in another program?"
        raise refusal(str(file), message) from None


def _files(sources: Iterable[Source], problems: list[Problem]) -> list[tuple[File, bool]]:
    """Each file once, and whether it was named itself rather than found in a folder."""
    files: dict[File, tuple[File, bool]] = {}
    for source in chain.from_iterable(map(_expanded, sources)):
        if isinstance(source, Upload):
            files[source] = source, True
        elif os.fspath(source) and (path := Path(source)).is_file():
            files[path.resolve()] = path, True
        elif os.fspath(source) and path.is_dir():
            for file in _walk(path, problems):
                files.setdefault(file.resolve(), (file, False))
        else:
            message = "There is no such file or folder. Check its name."
            problems.append(Problem(message, origin=os.fspath(source)))
    return list(files.values())


def _expanded(source: Source | Sequence[Source]) -> Sequence[Source]:
    """Shells on Windows leave `*.yaml` to the program. Brackets are part of a name."""
    if not isinstance(source, str | os.PathLike | Upload):
        return [each for part in source for each in _expanded(part)]
    if isinstance(source, Upload) or Path(source).exists():
        return [source]
    pattern = os.fspath(source).replace("[", "[[]")
    found = map(Path, sorted(glob(pattern, recursive=True)))  # noqa: PTH207 (may be absolute)
    return [path for path in found if not path.name.startswith(_NOT_THE_USERS)] or [source]


def _walk(folder: Path, problems: list[Problem]) -> Iterator[Path]:
    def unreadable(error: OSError) -> None:
        message = f"The folder cannot be read ({error.strerror})."
        problems.append(Problem(message, origin=error.filename))

    wanted = (*_MODEL_SUFFIXES, *sheets.SUFFIXES, *_UNREADABLE)
    for parent, folders, names in os.walk(folder, onerror=unreadable):
        folders[:] = sorted(name for name in folders if not name.startswith(_NOT_THE_USERS))
        for name in sorted(names):
            if name.lower().endswith(wanted) and not name.startswith(_NOT_THE_USERS):
                yield Path(parent, name)


def _suffix(file: File) -> str:
    return Path(file.name).suffix.lower()


def _text(file: File) -> str | None:
    """None for what is not text, or cannot be read: its reader will say which."""
    try:
        return decode(contents(file, MAX_BYTES), name_of(file))
    except InputError:
        return None


def _is_scale(file: File, text: str | None) -> bool:
    if text is None or _suffix(file) not in _MODEL_SUFFIXES:
        return False
    return bool(_SCALE_KEY.search(text)) and not (_YAML_KEY.search(text) or _JSON_KEY.search(text))


def _is_model(file: File, text: str | None, named: bool) -> bool:
    """A broken model must count as one, so that its problems are told."""
    suffix = _suffix(file)
    if suffix not in _MODEL_SUFFIXES:
        if text is None and suffix == ".txt" and named:  # as Notepad saves `dam.yaml`
            text = _text(file)
        return len({key.lower() for key in _YAML_KEY.findall(text or "")}) > 1
    if not (text and text.strip()):
        return True
    if suffix == ".json":
        return bool(_JSON_KEY.search(text)) and '"$defs"' not in text
    return named or bool(_YAML_KEY.search(text))


def _may_be_a_table(file: File) -> bool:
    """Of a file found in a folder. A folder also holds notes and the settings of other programs."""
    if _suffix(file) == ".txt":
        lines = (_text(file) or "").splitlines()[:100]
        return not lines or any(sum(line.count(gap) > 2 for line in lines) > 1 for gap in "\t;,|")
    return _suffix(file) not in _MODEL_SUFFIXES


def _named_files(model: File, text: str) -> Iterator[str]:
    """The files that a model names, even if it has problems."""
    with suppress(InputError):
        parts: list[object] = [read_document(text, name_of(model)).content]
        while parts:
            if isinstance(part := parts.pop(), dict):
                parts += part.values()
                if isinstance(name := part.get("file"), str):
                    yield name.strip().replace("\\", "/")


def _uploads_called(
    names: list[str], files: Iterable[File], problems: list[Problem]
) -> list[Upload]:
    wanted = set(map(bare_name, names))
    found = [file for file in files if isinstance(file, Upload) and bare_name(file.name) in wanted]
    for name, count in Counter(bare_name(file.name) for file in found).items():
        if count > 1:
            message = "Several uploaded files have this name, which a model reads. Rename them."
            problems.append(Problem(message, origin=name))
    return found
