"""Whom a writer is waiting for, and when to stop waiting.

By default Neo4j lets a transaction wait for a lock for ever, and says nothing.
"""

import getpass
import logging
import os
import re
import socket
import time
from typing import Any, NamedTuple

from graphstore.errors import ReadOnlyError

LONGEST_WAIT = 600.0
"""Seconds to wait for writers that are at work."""
LONGEST_STANDSTILL = 60.0
"""Seconds to wait for one that is doing nothing, as when its computer sleeps."""
_WAIT_IN_SILENCE = 3.0

TRANSACTIONS = """
    SHOW TRANSACTIONS
    YIELD transactionId, status, metaData, username, clientAddress, pageHits, currentQueryId"""


class BusyError(ReadOnlyError):
    """Someone else holds the lock. Questions go on as where the store may not be written."""


class Holder(NamedTuple):
    transaction: str
    who: str
    progress: object
    """Changes while it is at work."""


def signature(session: str) -> dict[str, str]:
    """What the server shows of a transaction of ours to those who wait for it."""
    try:
        user = getpass.getuser()
    except (OSError, KeyError, ImportError):
        user = "someone"
    who = f"{user} on {socket.gethostname()} (damrisk, process {os.getpid()})"
    return {"damrisk_session": session, "damrisk_user": who.encode(errors="replace").decode()}


def own(transactions: list[dict[str, Any]], session: str) -> dict[str, Any] | None:
    ours = (t for t in transactions if (t["metaData"] or {}).get("damrisk_session") == session)
    return next(ours, None)


def holder(transactions: list[dict[str, Any]], session: str) -> Holder | None:
    """Whom the session waits for in the end, since the one in its way may be waiting too."""
    by_id = {each["transactionId"]: each for each in transactions}
    found, waiting = None, own(transactions, session)
    while waiting and (blocked := re.match(r"Blocked by: \[([^,\]]*)", waiting["status"])):
        waiting = by_id.pop(blocked[1], None)
        if waiting is None:  # it has just ended, or this user has no right to see it
            return Holder(blocked[1], "another writer", time.monotonic())
        who = (waiting["metaData"] or {}).get("damrisk_user")
        who = who or f"Neo4j's user {waiting['username']} at {waiting['clientAddress']}"
        committing = waiting["status"] in ("Committing", "Closing", "Rolling back")
        progress = (waiting["pageHits"], waiting["currentQueryId"], committing and time.monotonic())
        found = Holder(blocked[1], " ".join(str(who).split()), progress)
    return found


class Standstill:
    """Outlasts a wait, so that a writer that was given up on is not waited for all over again."""

    def __init__(self) -> None:
        self._last: tuple[Holder | None, float] = None, 0.0

    def seconds(self, holder: Holder) -> float:
        if holder != self._last[0]:
            self._last = holder, time.monotonic()
        return time.monotonic() - self._last[1]


class Wait:
    """One statement's wait for a lock."""

    def __init__(self, address: str, standstill: Standstill) -> None:
        self._address, self._standstill = address, standstill
        self._start = time.monotonic()
        self._named: set[str] = set()

    def behind(self, holder: Holder) -> None:
        """Say who is in the way, or give up."""
        waited, still = time.monotonic() - self._start, self._standstill.seconds(holder)
        locked = f"{self._address} is locked by {holder.who}"
        if still > LONGEST_STANDSTILL:
            raise BusyError(
                f"{locked}, whose save has stood still for {still:.0f} s. Yours was not made. "
                f"Have that program resumed or closed, or run TERMINATE TRANSACTION "
                f"'{holder.transaction}' in Neo4j. Then try again."
            )
        if waited > LONGEST_WAIT:
            raise BusyError(
                f"{locked}, who is still saving after {waited:.0f} s. Your save was not made. "
                "Try again later."
            )
        if waited > _WAIT_IN_SILENCE and holder.who not in self._named:
            self._named.add(holder.who)
            logging.getLogger("damrisk").warning("Waiting: %s.", locked)
