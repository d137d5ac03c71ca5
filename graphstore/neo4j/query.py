"""A user's own Cypher, which may only read."""

import time
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from neo4j import Result, Session
from neo4j.exceptions import ClientError, Neo4jError

from graphstore import queries
from graphstore.datatypes import QueryResult
from graphstore.errors import QueryError
from graphstore.neo4j.faults import code, first_line

# Neo4j counts these as reading, but they reach outside the portfolio.
_NOT_ALLOWED = ("LoadCSV", "TerminateTransactions", "TransactionForeach", "TransactionApply")


def run(
    session: Session, signature: dict[str, str], text: str, seconds: float, deadline: float
) -> QueryResult:
    """The session is for reading, which the server enforces, and nothing is ever committed."""
    if (left := deadline - time.monotonic()) <= 0:
        raise queries.too_slow(seconds)
    tx = session.begin_transaction(signature, timeout=left)
    try:
        planned = tx.run(f"EXPLAIN {text}").consume()
        if planned.query_type != "r" or _reaches_out(planned.plan or {}):
            raise queries.not_read_only()
        result = tx.run(text)
        return queries.answer(result.keys(), _rows(result, seconds, deadline))
    except Neo4jError as error:
        if time.monotonic() > deadline or "TimedOut" in code(error):
            raise queries.too_slow(seconds) from None
        if code(error) == "AccessMode":
            raise queries.not_read_only() from None
        if "Memory" in code(error):
            raise QueryError("The query needs more memory than Neo4j has. Narrow it.") from None
        if not isinstance(error, ClientError):
            raise
        sql = text.lstrip().upper().startswith("SELECT")
        hint = " Neo4j takes Cypher; SQL is for a portfolio file." if sql else ""
        cause = first_line(error).partition(" (line ")[0]
        raise QueryError(f"The query failed: {cause}.{hint}") from None
    finally:
        with suppress(Neo4jError):  # a query that was cut short may yet fail as it is rolled back
            tx.close()


def _rows(result: Result, seconds: float, deadline: float) -> Iterator[list[Any]]:
    for record in result:
        if time.monotonic() > deadline:  # the server looks at its clock only every two seconds
            raise queries.too_slow(seconds)
        yield record.values()


def _reaches_out(plan: Mapping[str, Any]) -> bool:
    operator: str = plan.get("operatorType", "")
    return operator.startswith(_NOT_ALLOWED) or any(map(_reaches_out, plan.get("children", ())))
