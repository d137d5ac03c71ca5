"""From an address to a store, or to a copy."""

import os
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from graphstore import copying
from graphstore.backend import Backend, Transaction
from graphstore.datatypes import Progress, SaveReport
from graphstore.errors import NoPortfolioError, ReadOnlyError, StoreError
from graphstore.sqlite.database import SqliteBackend
from graphstore.store import Store

_MEANT_AS_ADDRESS = re.compile(r"(neo4j|bolt)(\+ss?c?)?:|[\w.-]{2,}:\d+$", re.IGNORECASE)
"""Taken as a file's name, it would make a portfolio that the team never sees."""


def open_store(
    address: str | os.PathLike[str], *, create: bool = False, read_only: bool = False
) -> Store:
    """Open the portfolio in a file, or at an address such as `neo4j://host:7687/database`.

    Neo4j's credentials come from NEO4J_USERNAME and NEO4J_PASSWORD. Where there is no portfolio
    yet, `create` makes an empty one; without it, that raises `NoPortfolioError`.
    """
    if create and read_only:
        raise ReadOnlyError("A portfolio cannot be created for reading only.")
    backend: Backend
    if _is_a_server(address):
        from graphstore.neo4j.database import Neo4jBackend  # the driver is slow to import

        backend = Neo4jBackend(str(address), create=create)
    else:
        backend = SqliteBackend(Path(address), create=create)
    return Store(backend, read_only=read_only)


def copy_store(
    read: Callable[[], copying.WholePortfolio],
    address: str | os.PathLike[str],
    progress: Progress | None = None,
) -> SaveReport:
    """Write what `read` gives to a new or empty store. One that is cut short does not open.

    The target is checked first, since reading may take minutes.
    """
    if _is_a_server(address):
        from graphstore.neo4j import copying as to_neo4j

        to_neo4j.check(str(address))
        contents = read()
        to_neo4j.write(str(address), copying.steps(contents, progress))
        return contents.report()
    with suppress(NoPortfolioError):
        target = SqliteBackend(Path(address), create=False)
        target.read(lambda tx: copying.require_empty(tx, target.address))
    return _copy_to_file(read(), Path(address), progress)


def _copy_to_file(
    contents: copying.WholePortfolio, path: Path, progress: Progress | None
) -> SaveReport:
    """A new file gets its tables in the same transaction as its contents."""
    filled = False

    def fill(tx: Transaction) -> None:
        nonlocal filled
        copying.write_all(tx, contents, str(path), progress)
        filled = True

    new = not path.exists()
    try:
        target = SqliteBackend(path, create=True, fill=fill)
    except BaseException:
        with suppress(OSError):
            if new and path.stat().st_size == 0:
                path.unlink()
        raise
    if not filled:  # it was an empty portfolio already
        target.write(fill, upgrade=True)
    return contents.report()


def _is_a_server(address: str | os.PathLike[str]) -> bool:
    if not isinstance(address, str):
        return False
    if "://" not in address and _MEANT_AS_ADDRESS.match(address):
        raise StoreError("Write a server's address in full, as in neo4j://host:7687.")
    return "://" in address
