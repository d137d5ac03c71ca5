"""Stored dams as model files, and their links as a sheet."""

from __future__ import annotations

import logging
import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from damrisk.arguments import several
from damrisk.files import write_whole
from damrisk.one_dam.reading import Upload, read_model
from damrisk.portfolio.connection import Connection
from damrisk.present.display.frames import frame
from engine.errors import DamriskError, InputError
from engine.wording import quoted
from graphstore import Store
from graphstore.record import Record
from graphstore.records.kinds import link
from loaders.models import file_names, model_text

LINKS = "links.csv"
LINK_COLUMNS = ("dam", "downstream_dam", *link.Link.model_fields)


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
            raise _not_ours(file)
    contents = {file: data for _, file, data in files}
    sheet = target / LINKS
    links = _exported_links(connection.store, {dam for dam, *_ in files}) if dams is None else []
    is_ours = dams is None and sheet.is_file() and _has_our_links(connection.store, sheet)
    if links and sheet.exists() and not (is_ours or overwrite):
        raise _not_ours(sheet)
    write_whole(contents | ({sheet: _sheet(links)} if links else {}), make_folders=True)
    if is_ours and not links:  # or an import of the folder would bring them back
        sheet.unlink()
    target.mkdir(parents=True, exist_ok=True)  # also for a portfolio with no dams
    return [file for _, file, _ in files]


def _not_ours(file: Path) -> DamriskError:
    return DamriskError(
        f'"{file}" has contents that the portfolio does not hold, so nothing was '
        "exported. Choose another folder, or overwrite it with --overwrite."
    )


def _exported_links(store: Store, dams: set[str]) -> list[Record[link.Link]]:
    """A link to a dam that has no file would stop an import of the folder."""
    stored = store.records(link.KIND)
    if others := [each.dam for each in stored if not {each.dam, each.other_dam} <= dams]:
        logging.getLogger("damrisk").warning(
            "The export leaves out the links from %s, where one of the two dams has no model. "
            "`damrisk links --output FILE` saves every link.",
            quoted("dam", others),
        )
    return [each for each in stored if {each.dam, each.other_dam} <= dams]


def _sheet(links: Iterable[Record[link.Link]]) -> bytes:
    from loaders.export import csv_bytes

    rows = (
        {"dam": each.dam, "downstream_dam": each.other_dam, **dict(each.body)} for each in links
    )
    return csv_bytes(frame(rows, LINK_COLUMNS))


def _has_our_links(store: Store, sheet: Path) -> bool:
    """Whether each of its lines could be written again from the history of the links."""
    histories = store.record_histories(link.KIND).values()
    ever = [each.record for history in histories for each in history if each.record]
    return bool(ever) and set(sheet.read_bytes().splitlines()) <= set(_sheet(ever).splitlines())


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
