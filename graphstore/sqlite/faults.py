"""SQLite's faults in the user's terms."""

import sqlite3

from graphstore.errors import DiskError, ReadOnlyError, StoreError, damaged

NOT_OURS = (
    "is not a damrisk portfolio, or its beginning is damaged. Check the path. If that is right, "
    "restore a backup."
)
_FAULTS = {
    sqlite3.SQLITE_NOTADB: NOT_OURS,
    sqlite3.SQLITE_FULL: "could not be written: the disk is full. Nothing was changed. "
    "Free some space and try again.",
    sqlite3.SQLITE_IOERR: "could not be read or written. Check that its disk is connected and "
    "not full, and try again.",
    sqlite3.SQLITE_READONLY: "cannot be changed: you have no right to write to it or its folder.",
    sqlite3.SQLITE_CANTOPEN: "cannot be opened. Check that it is there, and that you have the "
    "right to use it and its folder.",
    sqlite3.SQLITE_BUSY: "is locked by another program. Close that, or wait for it, and try again.",
}
_NO_RIGHT = sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN
"""The second is how Windows reports a folder in which the journal may not be made."""
_BREAK_OUR_STATEMENTS = (
    sqlite3.SQLITE_ERROR,
    sqlite3.SQLITE_CONSTRAINT,
    sqlite3.SQLITE_MISMATCH,
)
"""Such as "no such column". Our statements are fixed, so it is the file that has changed."""


def code(error: BaseException) -> int:
    """SQLite's primary result code, which is the low byte of the extended one."""
    return getattr(error, "sqlite_errorcode", 0) & 0xFF


def is_ctrl_c(error: BaseException) -> bool:
    """The sqlite3 module swallows a KeyboardInterrupt in a function that SQLite calls."""
    in_our_sum = code(error) == sqlite3.SQLITE_ERROR and str(error).startswith("user-defined")
    return code(error) == sqlite3.SQLITE_INTERRUPT or in_our_sum


def is_damage(error: BaseException) -> bool:
    if not isinstance(error, sqlite3.Error) or is_ctrl_c(error):
        return False
    not_text = str(error).startswith("Could not decode")
    return not_text or code(error) in (sqlite3.SQLITE_CORRUPT, *_BREAK_OUR_STATEMENTS)


def translated(error: sqlite3.Error, address: str, *, is_open: bool) -> BaseException:
    if is_ctrl_c(error):
        return KeyboardInterrupt()
    if is_damage(error):
        return damaged(address, str(error) if code(error) in _BREAK_OUR_STATEMENTS else "")
    if getattr(error, "sqlite_errorname", "") == "SQLITE_READONLY_ROLLBACK":
        return StoreError(
            f"{address} holds half of a save that was cut short. Ask somebody who may write to it "
            "to run any command on it, which undoes that half. Do not delete its journal."
        )
    if code(error) in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
        return DiskError(f"{address} {_FAULTS[code(error)]}")
    kind = ReadOnlyError if is_open and code(error) in _NO_RIGHT else StoreError
    return kind(f"{address} {_FAULTS.get(code(error), f'cannot be used: {error}.')}")
