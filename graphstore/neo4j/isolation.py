"""Keeps a reader from seeing part of a save.

Neo4j gives readers no snapshot: a save can land between two statements, and even one statement can
meet a large commit half applied. So a writer announces its commit beforehand, in a transaction of
its own, and a reader starts again unless all was quiet from its first statement to its last.
The announcement is a lease, which lapses by itself if the writer is killed.
"""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import wait
from contextlib import contextmanager, suppress
from itertools import count
from threading import Event
from typing import NamedTuple, TypeVar

from neo4j.exceptions import DriverError

from graphstore.errors import StoreError
from graphstore.neo4j.background import in_background
from graphstore.neo4j.link import Link

T = TypeVar("T")

_LEASE_MS = 5000
_FEWEST_TRIES = 5
_LEAST_PATIENCE = 60.0

STATE = """
    MATCH (p:DamriskPortfolio) OPTIONAL MATCH (c:DamriskCommit)
    RETURN p.format, p.token, c.turn, c.until > timestamp()"""
_ANNOUNCE = """
    MATCH (c:DamriskCommit) SET c.turn = c.turn + 1, c.until = timestamp() + $lease RETURN c.turn"""
# The first SET takes the lock, so that the next writer's turn cannot begin after it was read.
_RENEW = """
    MATCH (c:DamriskCommit) SET c.turn = c.turn WITH c WHERE c.turn = $turn
    SET c.until = CASE $lease WHEN 0 THEN 0 ELSE timestamp() + $lease END"""


class State(NamedTuple):
    format: int
    token: str
    turn: int
    committing: bool


def undisturbed(state: Callable[[], State], work: Callable[[State], T]) -> T:
    """The outcome of work during which nothing was committed."""
    start = time.monotonic()
    for tries in count(1):
        while (before := state()).committing:
            time.sleep(0.02)
        try:
            outcome = work(before)
        except DriverError:  # the server is gone, and asking it again would only double the wait
            raise
        except Exception:  # half a save can cause any other fault
            if state() == before:
                raise
        else:
            if state() == before:
                return outcome
        if tries >= _FEWEST_TRIES and time.monotonic() - start > _LEAST_PATIENCE:
            break
    raise StoreError("The portfolio kept changing while it was read. Try again when it is quieter.")


@contextmanager
def announced(link: Link) -> Iterator[None]:
    """Hold readers back. Only the writer that holds the portfolio's lock may."""
    with link.session() as own:
        [[turn]] = own.run(_ANNOUNCE, lease=_LEASE_MS).values()

    def renew(lease: int) -> None:
        # A lease that cannot be ended lapses, and the commit's own outcome is what counts.
        with suppress(StoreError), link.session() as own:
            own.run(_RENEW, turn=turn, lease=lease)

    def keep_renewing() -> None:
        while not over.wait(_LEASE_MS / 5000):
            renew(_LEASE_MS)

    over = Event()
    renewing = in_background(keep_renewing)
    try:
        yield
    finally:
        over.set()
    # After a fault the server may still be committing, so the lease is then left to lapse.
    while not renewing.done():  # on Windows, Ctrl+C cannot end one long wait
        wait([renewing], 0.1)
    renew(0)
