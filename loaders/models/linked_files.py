"""The files that a model names: curves for its tables, and elicitation sheets for its PFMs."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path, PureWindowsPath
from typing import TYPE_CHECKING, Any

from engine.errors import InputError, KeyPath, Problem
from engine.model.places import NOUNS

if TYPE_CHECKING:
    from loaders.curves import Use
    from loaders.tables.row_account import FileAccount

MAX_LINKED_BYTES = 50_000_000
MAX_LINKED_FILES = 200

Map = dict[str, Any]
Folder = Path | Mapping[str, bytes] | None
"""Where a model's files are. An uploaded model has only those that came with it, by name."""


def read_bytes(file: Path, limit: int) -> bytes:
    """Raises ValueError with the end of a sentence that starts with the file."""
    try:
        if not file.is_file():
            cause = "is a folder or a device" if file.exists() else "does not exist"
            raise ValueError(f"{cause}. Check its name and folder.")
        if file.stat().st_size > limit:
            raise ValueError(f"is over {limit / 1e6:g} MB. Thin out its rows.")
        return file.read_bytes()
    except OSError as error:
        remedy = "Check that you may read it, and that no other program has locked it."
        raise ValueError(f"cannot be read ({error.strerror}). {remedy}") from None


def bare_name(name: str) -> str:
    """A browser sends no folders, so uploaded files are told apart by this alone."""
    return PureWindowsPath(name.strip()).name.casefold()


class Linker:
    """Copies the contents of the files into a document, which it does not alter."""

    def __init__(self, folder: Folder) -> None:
        self.folder = folder
        self.failed: dict[KeyPath, list[Problem]] = {}
        """The entries whose file could not be read. Each is left blank in the document."""
        self.notes: list[str] = []
        """A line for each file, on how it was read."""
        self.warnings: list[str] = []
        self._files = 0
        self._content: Any = None
        self._tables: Any = {}
        """The dam's own, once they are read. Any `changes` are laid over them."""

    def linked(self, content: Any) -> Any:
        self._content = content
        model = self._model((), content)
        self._tables = model.get("tables") if isinstance(model, dict) else None
        for section in ("alternatives", "scenarios"):
            if isinstance(model, dict) and isinstance(listed := model.get(section), dict):
                model[section] = {
                    key: item | {"changes": self._model((section, key, "changes"), changes)}
                    if isinstance(item, dict) and (changes := item.get("changes"))
                    else item
                    for key, item in listed.items()
                }
        return model

    def _model(self, path: KeyPath, written: Any) -> Any:
        if not isinstance(written, dict):
            return written
        model = dict(written)
        readers: dict[str, Callable[[Map, str, Map], Map]] = {
            "tables": self._table,
            "pfms": self._pfm,
        }
        for section, read in readers.items():
            if not isinstance(entries := model.get(section), dict):
                continue
            model[section] = dict(entries)
            for key, spec in entries.items():
                if isinstance(spec, dict) and "file" in spec:
                    try:
                        model[section][key] = read(model, key, spec)
                    except InputError as error:
                        model[section][key] = None
                        self._fail((*path, section, key), error)
        return model

    def _fail(self, path: KeyPath, error: InputError) -> None:
        place = f'{NOUNS[str(path[-2])]} "{path[-1]}"'
        self.failed[path] = [
            replace(p, message=f"{place}: {p.message}", path=(*path, *(p.path or ("file",))))
            for p in error.problems
        ]

    def _table(self, model: Map, key: str, spec: Map) -> Map:
        from loaders.curves import read_curve

        changed = self._tables.get(key) if isinstance(self._tables, dict) else None
        # It keeps that table's scale, or part of an alternative's gain would be a change of scale.
        inherited = changed.get("scale") if isinstance(changed, dict) else None
        keys = spec | {"scale": spec.get("scale") or inherited}
        use, is_response = self._uses.get(key), key in self._responses
        table, account = read_curve(*self._open(spec["file"]), keys, use, is_response)
        if inherited and not spec.get("scale"):
            del table["scale"]
        self._tell(f'table "{key}"', account)
        return table

    def _tell(self, part: str, account: "FileAccount") -> None:
        self.notes.append(f"{account.place}, for {part}: {' '.join(account.notes)}")
        self.warnings += [said for said in account.warnings if said not in self.warnings]

    @cached_property
    def _responses(self) -> set[str]:
        from loaders.curves import response_tables

        return response_tables(self._content)

    @cached_property
    def _uses(self) -> "dict[str, Use]":
        from loaders.curves import hazard_uses

        return hazard_uses(self._content)

    def _pfm(self, model: Map, key: str, spec: Map) -> Map:
        from loaders.elicitation import FILE_KEYS, read_elicitation

        if "events" in spec or "p" in spec:
            raise _refusal("its `file` gives its events. Drop `p` and `events`, or the file.")
        sheet = read_elicitation(*self._open(spec["file"]), key, spec)
        if sheet.tables and isinstance(tables := model.get("tables", {}), dict):
            if taken := sorted(tables.keys() & sheet.tables.keys()):
                raise _refusal(f'its sheet needs the table name "{taken[0]}". Rename that table.')
            model["tables"] = tables | sheet.tables
        own = {field: value for field, value in spec.items() if field not in FILE_KEYS}
        self._tell(f'PFM "{key}"', sheet.account)
        return own | {"events": sheet.events}

    def _open(self, name: object) -> tuple[bytes, str]:
        if not isinstance(name, str) or not name.strip():
            raise _refusal("`file` must be a file's name, such as stage.csv.")
        self._files += 1
        if self._files > MAX_LINKED_FILES:
            raise _refusal(f"the model names over {MAX_LINKED_FILES} files. Write rows into it.")
        if not isinstance(self.folder, Path):
            for given, data in (self.folder or {}).items():
                if bare_name(given) == bare_name(name):
                    return data, given
            raise _refusal(f'"{name}" was not uploaded. Upload it together with the model.')
        file = self.folder / name.strip().replace("\\", "/")  # as typed on Windows
        try:
            return read_bytes(file, MAX_LINKED_BYTES), str(file)
        except ValueError as error:
            raise _refusal(f'"{file}" {error}') from None


def _refusal(message: str) -> InputError:
    return InputError([Problem(message)])
