"""Write the user's files whole or not at all. Every file but a portfolio is written here."""

import errno
import os
import shutil
import stat
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from damrisk.interrupts import held_back

_PAUSES_FOR_A_BUSY_FILE = (0.05, 0.1, 0.2, 0.4)
"""Seconds. On Windows, a virus scanner or an indexer holds each new file for a moment."""


def write_whole(contents: Mapping[Path, bytes], *, make_folders: bool = False) -> None:
    """Write all of these files, or leave them all as they were.

    Each is written beside its place under a temporary name. When all are on the disk, they are
    renamed. A link is followed, and a file that is replaced hands on its permissions. A device or
    a pipe cannot be replaced, and is simply written to. An `OSError` names the user's file.
    """
    on_disk = {}
    for file, data in contents.items():
        with _naming(file):
            if stream := _opened_if_a_stream(file):
                with stream:
                    stream.write(data)
            else:
                on_disk[file] = data
    with held_back() as let_ctrl_c_through, ExitStack() as undo, ExitStack() as tidy:
        staged = []
        for file, data in on_disk.items():
            let_ctrl_c_through()
            with _naming(file), _saying_that_nothing_changed():
                if make_folders:
                    _make_folder(file.parent, undo)
                place = Path(os.path.realpath(file))
                staged.append((file, place, _stage(place, data, tidy)))
        with ExitStack() as put_back:
            for number, (file, place, new) in enumerate(staged, 1):
                let_ctrl_c_through()
                with _naming(file), _saying_that_nothing_changed():
                    if number == len(staged):  # nothing can fail after the last
                        _rename(new, place)
                    else:
                        _rename_for_now(new, place, put_back, tidy)
            put_back.pop_all()
        undo.pop_all()


def check_replaceable(file: Path) -> None:
    """Raise the `OSError` of a file that is read-only, or open in Excel. Nothing is changed."""
    with suppress(FileNotFoundError):
        if stat.S_ISREG(file.stat().st_mode):
            try:
                os.close(os.open(file, os.O_WRONLY))
            except PermissionError as error:
                error.add_note(
                    "Is it open in another program? Close it there, or choose another name."
                    if os.access(file, os.W_OK)
                    else "It is read-only for you. Choose another name."
                )
                raise


def _opened_if_a_stream(file: Path) -> BinaryIO | None:
    try:
        mode = file.stat().st_mode
    except FileNotFoundError:
        return None
    if stat.S_ISDIR(mode):  # Windows would only say "Permission denied"
        raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR))
    # /dev/stdout may lead to a file that the shell has opened, and that holds other output too.
    link = file
    while link.is_symlink() and not _is_a_descriptor(link):
        link = link.parent / link.readlink()
    if _is_a_descriptor(link):
        return open(int(link.name), "wb", closefd=False)
    return None if stat.S_ISREG(mode) else file.open("wb")


def _is_a_descriptor(file: Path) -> bool:
    return (
        sys.platform != "win32"
        and file.name.isdecimal()
        and file.parent.resolve() == Path("/dev/fd").resolve()
    )


def _make_folder(folder: Path, undo: ExitStack) -> None:
    for each in reversed([each for each in (folder, *folder.parents) if not each.exists()]):
        each.mkdir(exist_ok=True)
        undo.callback(_remove_if_empty, each)


def _stage(place: Path, data: bytes, tidy: ExitStack) -> Path:
    """The temporary file that holds the data, safely on the disk."""
    check_replaceable(place)
    new = _temporary_beside(place, tidy)
    try:
        stream = new.open("xb")
    except PermissionError as error:
        error.add_note("You may not make files in its folder. Choose another folder.")
        raise
    with stream:
        _hand_on_permissions(place, new)
        stream.write(data)
        stream.flush()
        os.fsync(stream.fileno())  # a network drive may say only now that it is full
    return new


def _hand_on_permissions(old: Path, new: Path) -> None:
    """As far as this user and this kind of disk allow."""
    if not old.exists():
        return
    if sys.platform != "win32":
        known = old.stat()
        with suppress(OSError):
            os.chown(new, -1, known.st_gid)
            os.chown(new, known.st_uid, -1)
    with suppress(OSError):
        shutil.copystat(old, new)  # its times too, but writing renews those


def _rename_for_now(new: Path, place: Path, put_back: ExitStack, tidy: ExitStack) -> None:
    if place.exists():
        earlier = _temporary_beside(place, tidy)
        try:
            os.link(place, earlier)
        except OSError:  # some disks have no hard links
            shutil.copy2(place, earlier)
        _rename(new, place)
        put_back.callback(_put_back, earlier, place)
    else:
        _rename(new, place)
        put_back.callback(_put_back, None, place)


def _put_back(earlier: Path | None, place: Path) -> None:
    try:
        if earlier:
            _rename(earlier, place)
        else:
            place.unlink(missing_ok=True)
    except OSError as error:
        failure = OSError(error.errno, error.strerror, str(place))
        failure.add_note("The writing could not be undone, so some files are new and some are old.")
        raise failure from error


def _rename(source: Path, place: Path) -> None:
    for seconds in _PAUSES_FOR_A_BUSY_FILE:
        with suppress(PermissionError):
            source.replace(place)
            return
        time.sleep(seconds)
    try:
        source.replace(place)
    except PermissionError as error:
        error.add_note("Is it open in another program, or is it somebody else's?")
        raise


def _temporary_beside(place: Path, tidy: ExitStack) -> Path:
    """The name is short whatever the file's own, and an import passes over it."""
    file = place.with_name(f".damrisk-{os.urandom(6).hex()}")
    tidy.callback(_remove_if_there, file)
    return file


def _remove_if_there(file: Path) -> None:
    with suppress(OSError):
        file.unlink()


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()


@contextmanager
def _naming(file: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        error.filename = str(file)
        del error.filename2
        raise


@contextmanager
def _saying_that_nothing_changed() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        error.add_note("No file was written or changed.")
        raise
