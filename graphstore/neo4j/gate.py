"""The portfolio's own node. Writers queue at it, and its format says whether it may be used."""

import re

from neo4j import Session as DriverSession

from graphstore.errors import StoreError, no_portfolio
from graphstore.migrations import check_format
from graphstore.neo4j.link import Session, Statements

OLDEST_SERVER = 5, 26
UNFINISHED_COPY = 1_000_000
"""The format while a copy is written. Older releases take it for a newer one, and refuse it too."""

FORMATS = "MATCH (p:DamriskPortfolio) RETURN p.format"
# Writing to a node locks it until the transaction ends. Writers queue here, so cannot deadlock.
_QUEUE = "MATCH (p:DamriskPortfolio) SET p.lock = true REMOVE p.lock RETURN p.format"


def first_look(session: Session, address: str) -> list[int]:
    """The portfolio's format, if there is one. A server that is too old is refused."""

    def ask(driver_session: DriverSession) -> tuple[list[int], str]:
        result = driver_session.run(FORMATS)
        return result.value(), result.consume().server.agent

    formats, agent = session.call(ask)
    version = re.match(r"Neo4j/(\d+)\.(\d+)", agent)
    if version and (int(version[1]), int(version[2])) < OLDEST_SERVER:
        oldest = ".".join(map(str, OLDEST_SERVER))
        raise StoreError(f"{address} runs {agent}. damrisk needs {oldest} or later.")
    return formats


def queue(tx: Statements) -> list[int]:
    """Wait for other writers. Gives the portfolio's format, if there is one."""
    return tx.run(_QUEUE).value()


def usable_format(address: str, formats: list[int]) -> int:
    if not formats:
        raise no_portfolio(address)
    if formats[0] == UNFINISHED_COPY:
        raise StoreError(
            f"{address} holds an unfinished copy, not a portfolio. If that copy is still running, "
            f"wait for it. Otherwise run it again: damrisk copy --store SOURCE --to {address}"
        )
    return check_format(address, formats[0])
