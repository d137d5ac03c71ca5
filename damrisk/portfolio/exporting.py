"""Stored dams as model files."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from damrisk.arguments import several
from damrisk.files import write_whole
from damrisk.one_dam.reading import Upload, read_model
from damrisk.portfolio.connection import Connection
from engine.errors import DamriskError, InputError
from loaders.models import file_names, model_text


def model_files(
    connection: Connection, dams: str | Iterable[str] | None
) -> Iterator[tuple[str, bytes]]:
    return ((name, data) for _, name, data in _model_files(connection, dams))


def export(
    connection: Connection,
    folder: str | os.PathLike[str],
    dams: str | Iterable[str] | None,
    overwrite: bool,
) -> list[Path]:
    target = Path(folder)
    if target.exists() and not target.is_dir():
        raise DamriskError(f'"{target}" is a file. Export takes a folder.')
    files = [(dam, target / name, data) for dam, name, data in _model_files(connection, dams)]
    for dam, file, data in [] if overwrite else files:
        if file.exists() and not _is_an_export(connection, dam, file.read_bytes(), data):
            raise DamriskError(
                f'"{file}" has contents that the portfolio does not hold, so nothing was '
                "exported. Choose another folder, or overwrite it with --overwrite."
            )
    write_whole({file: data for _, file, data in files}, make_folders=True)
    target.mkdir(parents=True, exist_ok=True)  # also for a portfolio with no dams
    return [file for _, file, _ in files]


def _model_files(
    connection: Connection, dams: str | Iterable[str] | None
) -> Iterator[tuple[str, str, bytes]]:
    names = file_names(dam.id for dam in connection.store.dams())
    chosen = list(names if dams is None else dict.fromkeys(several(dams)))
    progress = connection.reporter("Exporting")
    for done, saved in enumerate(connection.store.load_many(chosen), 1):
        yield saved.dam.id, names[saved.dam.id], model_text(saved.dam).encode()
        if progress:
            progress(done, len(chosen))


def _is_an_export(connection: Connection, dam: str, existing: bytes, latest: bytes) -> bool:
    """Whether these bytes could be written again from the dam's history."""
    existing = existing.replace(b"\r\n", b"\n")  # as Git checks text out on Windows
    if existing == latest:
        return True
    try:
        model = read_model(Upload(dam, existing))
    except InputError:
        return False
    known = {revision.fingerprint for revision in connection.store.history(dam)}
    return model.fingerprint() in known and model_text(model).encode() == existing
